"""`specc relay minimise`."""

import argparse
from pathlib import Path

from specc._cli import common
from specc._railway.relays.minimising.results import SECONDS, minimise
from specc._railway.relays.minimising.rewriting import rewritten
from specc._railway.relays.reading import wiring_of
from specc._source.writing import protect_inputs, write_atomically
from specc._ui import minimising_report
from specc._ui.diagnostics import show_diagnostics


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("file", metavar="FILE", type=Path, help="a file of lines 'RELAY = expression'")
    add("-o", "--output", metavar="FILE", type=Path, help="write the smaller circuits here")
    add(
        "--timeout",
        metavar="S",
        type=common.seconds,
        default=SECONDS,
        help="the most seconds to search, for the whole file (default %(default)g)",
    )


def run(args: argparse.Namespace) -> int:
    errors = common.make_console(stderr=True)
    source = common.load_source(args.file, args)
    wiring = wiring_of(source)
    if args.output:
        protect_inputs(args.output)
    results = minimise(wiring, args.timeout)
    warnings = minimising_report.warnings_of(results)
    show_diagnostics(errors, warnings)
    saving = common.Saving()
    if args.output:
        with saving.attempt():
            write_atomically(args.output, rewritten(source, results).encode())
    saved = None if saving.failed else args.output
    if args.json:
        saving.print_json(minimising_report.results_json(results, warnings, saved))
    else:
        minimising_report.show_results(common.make_console(), results)
        if saved:
            common.report_written(args, [saved])
    return saving.exit_code(common.OK)
