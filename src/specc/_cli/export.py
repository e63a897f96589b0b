"""`specc export`."""

import argparse
import re
from pathlib import Path

from specc._cli import common
from specc._obligations.selection import obligations_of
from specc._prover.exporting import smt2_script
from specc._runtime.runtime import Settings
from specc._ui.console import counted, styled
from specc._ui.files import write_atomically

_LONGEST_NAME = 60


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("format", choices=["smt2"], help="smt2: one SMT-LIB file an obligation")
    common.add_model_arguments(parser)
    common.add_only_argument(parser)
    parser.add_argument(
        "-o", "--output", metavar="DIR", type=Path, required=True, help="the folder to write to"
    )


def run(args: argparse.Namespace) -> int:
    files = _smt2_files(args)
    args.output.mkdir(parents=True, exist_ok=True)
    for name, text in files.items():
        write_atomically(args.output / name, text.encode())
    if args.json:
        common.print_json({"files": [str(args.output / name) for name in files]})
    else:
        common.make_console().print(styled(f"Wrote {counted(len(files), 'file')} to {args.output}"))
    return common.OK


def _smt2_files(args: argparse.Namespace) -> dict[str, str]:
    specifications = common.load_specifications(args)
    preferred = {
        each.machine: common.settings(each, args, specifications) for each in specifications
    }
    files: dict[str, str] = {}
    taken: set[str] = set()
    for obligation in obligations_of(preferred, args.only):
        stem = name = re.sub(r"[^\w.-]", "_", obligation.id.replace("/", "."))[:_LONGEST_NAME]
        # Some file systems ignore case, and two files may hold machines of one name.
        while name.casefold() in taken:
            name = f"{stem}-{len(taken)}" if name == stem else name + "_"
        taken.add(name.casefold())
        files[f"{name}.smt2"] = smt2_script(
            obligation, preferred.get(obligation.machine, Settings())
        )
    return files
