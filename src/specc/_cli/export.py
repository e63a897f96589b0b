"""`specc export`."""

import argparse
import re
from collections.abc import Mapping, Sequence
from pathlib import Path

from specc._animator.stepper import Stepper
from specc._checker.specification import Specification
from specc._cli import common
from specc._cli import prove as prove_command
from specc._codegen.names import file_stem
from specc._codegen.program import translate
from specc._model.declarations import Machine
from specc._obligations.selection import obligations_of
from specc._prover.exporting import smt2_script
from specc._runtime.runtime import Settings
from specc._source.diagnostics import Diagnostic, InputError
from specc._source.writing import make_folder, write_together
from specc._ui import exit_codes
from specc._ui.console import counted, styled
from specc._ui.diagnostics import show_diagnostics
from specc._ui.proof_json import report_json
from specc._ui.proof_report import exit_code_of, show_report

_LONGEST_NAME = 60


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "format",
        choices=["c", "smt2"],
        help="c: C99 for each implementation, once it is proved; "
        "smt2: one SMT-LIB file an obligation",
    )
    prove_command.add_arguments(parser)
    parser.add_argument(
        "-o", "--output", metavar="DIR", type=Path, required=True, help="the folder to write to"
    )
    parser.add_argument(
        "--unproved", action="store_true", help="write C without proving it, marked as such"
    )


def run(args: argparse.Namespace) -> int:
    if args.junit or args.html:
        raise InputError(Diagnostic("--junit and --html are only for 'prove'"))
    if (args.cross_check or args.scheduler) and (args.format == "smt2" or args.unproved):
        message = "--cross-check and --scheduler are only for an export that proves"
        raise InputError(Diagnostic(message, hint="that is 'export c', without --unproved"))
    if args.format == "smt2":
        if args.unproved:
            raise InputError(Diagnostic("--unproved is only for 'export c'"))
        return _write(_smt2_files(args), args)
    if args.only:
        hint = "C needs every obligation proved, or --unproved"
        raise InputError(Diagnostic("--only is only for 'export smt2'", hint=hint))
    specifications = common.load_specifications(args)
    chosen = {
        each.machine: common.settings(each, args, specifications)
        for each in _implementations(specifications, args.paths)
    }
    files = _c_files(chosen, proved=not args.unproved)
    code = common.OK if args.unproved else _demand_proof(chosen, args)
    return code or _write(files, args)


def _write(files: Mapping[str, str], args: argparse.Namespace) -> int:
    make_folder(args.output)
    write_together({args.output / name: text.encode() for name, text in files.items()})
    if args.json:
        common.print_json({"ok": True, "files": [str(args.output / name) for name in files]})
    else:
        common.make_console().print(styled(f"Wrote {counted(len(files), 'file')} to {args.output}"))
    return common.OK


def _implementations(found: Sequence[Specification], paths: Sequence[Path]) -> list[Specification]:
    chosen = [each for each in found if each.machine.kind == "implementation"]
    named = {path.resolve() for path in paths}
    hint = "C is made from a file that begins 'implementation NAME refines MACHINE'"
    for machine in (each.machine for each in found if each not in chosen):
        if Path(machine.span.source.path).resolve() in named:
            message = f"{machine.name} is a {machine.kind}, not an implementation"
            raise InputError(Diagnostic(message, machine.span, hint))
    if not chosen:
        message = f"there is no implementation in {', '.join(map(str, paths))}"
        raise InputError(Diagnostic(message, hint=hint))
    return chosen


def _c_files(chosen: Mapping[Machine, Settings], *, proved: bool) -> dict[str, str]:
    files: dict[str, str] = {}
    stems: list[str] = []
    for machine, settings in chosen.items():
        stepper = Stepper(machine, settings)
        stepper.check_settings()
        stems.append(file_stem(machine.name, stems))
        files |= translate(stepper.runtime, stems[-1], proved=proved).files
    return files


def _demand_proof(chosen: Mapping[Machine, Settings], args: argparse.Namespace) -> int:
    errors = common.make_console(stderr=True)
    report = prove_command.prove_as_asked(chosen, args)
    if report.interrupted:
        raise KeyboardInterrupt
    code = exit_codes.FAULT if report.agreements["disagreement"] else exit_code_of(report)
    if code or args.verbose or args.cross_check:
        show_report(errors, report, verbose=args.verbose)
    else:
        show_diagnostics(errors, report.warnings)
    if code:
        hint = "--unproved writes the C all the same, marked as not proved"
        refusal = Diagnostic("nothing was written, because not everything is proved", hint=hint)
        show_diagnostics(errors, [refusal])
        if args.json:
            common.print_json(report_json(report) | {"ok": False, "files": []})
    return code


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
