"""`specc validate`."""

import argparse
import gc
from pathlib import Path

from specc._animator.late_solver import LateSolver
from specc._animator.settings import faulty_rows
from specc._cli import common
from specc._data.loading import load_data
from specc._data.validation.validating import validate
from specc._runtime.errors import MissingValue
from specc._runtime.runtime import Runtime
from specc._source.diagnostics import Diagnostic, InputError
from specc._source.writing import protect_inputs, write_atomically
from specc._ui import exit_codes
from specc._ui.diagnostics import diagnostic_json
from specc._ui.failures import interpret
from specc._ui.opening import only_model
from specc._ui.validation_report import report_csv, show_report, violation_json

_DEFAULT_TIMEOUT = 600.0


def add_arguments(parser: argparse.ArgumentParser) -> None:
    common.add_model_arguments(parser, several=False)
    parser.add_argument(
        "--csv",
        metavar="FILE",
        type=Path,
        nargs="?",
        const=Path("-"),
        help="write the violations as CSV, by default to standard output",
    )
    parser.add_argument(
        "--timeout",
        metavar="S",
        type=common.seconds,
        default=_DEFAULT_TIMEOUT,
        help=f"seconds for each rule (default {_DEFAULT_TIMEOUT:g})",
    )


def run(args: argparse.Namespace) -> int:
    prints_csv = args.csv == Path("-")
    if prints_csv and args.json:
        raise InputError(Diagnostic("--json and --csv cannot share standard output"))
    # Not a control table: its machine has no rules left to break, so any table would pass.
    specification = only_model(common.load_specifications(args), args.paths[0])
    settings, data = common.unchecked_settings(specification, args)
    data = data or load_data({}, {})
    if args.csv and not prints_csv:
        protect_inputs(args.csv, data.paths)
    # The data is here to stay, and sweeping it again and again would take longer than the rules.
    gc.freeze()
    try:
        report = validate(specification.machine, settings, data, LateSolver(), args.timeout)
    except MissingValue as error:
        # The rows that break a type can be mended while the value is being found.
        rows = faulty_rows(Runtime(specification.machine, settings))
        raise InputError(*rows, *interpret(error)[1]) from error
    finally:
        gc.unfreeze()
    codes = (
        exit_codes.UNDECIDED if x.undecided else exit_codes.VIOLATED for x in report.violations
    )
    code = exit_codes.worst(*codes)
    if prints_csv:
        print(report_csv(report).decode(), end="")
        return code
    saving = common.Saving()
    if args.csv:
        with saving.attempt():
            write_atomically(args.csv, report_csv(report))
    if args.json:
        violations = [violation_json(each) for each in report.violations]
        notes = [diagnostic_json(each) for each in data.notes]
        saving.print_json({"ok": code == common.OK, "violations": violations, "diagnostics": notes})
    else:
        show_report(common.make_console(), report)
    return saving.exit_code(code)
