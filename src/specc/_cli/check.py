"""`specc check`."""

import argparse

from specc._checker.specification import Specification
from specc._cli import common
from specc._ui.console import counted, styled
from specc._ui.diagnostics import diagnostic_json


def add_arguments(parser: argparse.ArgumentParser) -> None:
    common.add_model_arguments(parser)


def run(args: argparse.Namespace) -> int:
    specifications = common.load_specifications(args)
    for specification in specifications:
        common.settings(specification, args, among=specifications)
    if args.json:
        notes = dict.fromkeys(note for each in specifications for note in each.notes)
        models = [
            {"name": each.machine.name, "files": [source.path for source in each.sources]}
            for each in specifications
        ]
        diagnostics = [diagnostic_json(note) for note in notes]
        common.print_json({"ok": True, "models": models, "diagnostics": diagnostics})
    else:
        console = common.make_console()
        for each in specifications:
            console.print(styled(("ok", "green"), f"  {each.machine.name}{_contents(each)}"))
    return common.OK


def _contents(specification: Specification) -> str:
    machine = specification.machine
    counts = {
        "type": len(machine.types),
        "constant": len(machine.constants),
        "function": len(machine.functions),
        "variable": len(machine.state),
        "invariant": len(machine.invariants),
        "operation": len(machine.operations),
    }
    listed = ", ".join(counted(count, noun) for noun, count in counts.items() if count)
    return listed and f": {listed}"
