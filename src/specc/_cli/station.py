"""`specc station`."""

import argparse
from pathlib import Path

from specc._animator.traces import trace_text
from specc._cli import common
from specc._railway.breaches import breaches_of
from specc._railway.rules import findings_of
from specc._railway.station import Station, load_station
from specc._railway.table import Severity
from specc._railway.verification import SEARCH_SECONDS, verify
from specc._railway.writing import station_text
from specc._source.writing import protect_inputs, write_atomically
from specc._ui import station_report
from specc._ui.console import printable
from specc._ui.diagnostics import show_diagnostics

_CODES = {"safe": common.OK, "unsafe": common.VIOLATED, "unknown": common.UNDECIDED}


def add_arguments(parser: argparse.ArgumentParser) -> None:
    actions = parser.add_subparsers(metavar="ACTION", required=True)
    for name, job, action in (
        ("check", "report the slips in a control table, by row", _check),
        ("verify", "prove the station safe, or play out an accident", _verify),
        ("export", "write the station as a .specc machine", _export),
    ):
        each = actions.add_parser(name, help=job, description=job, allow_abbrev=False)
        each.set_defaults(action=action, positions=None)
        each.add_argument("table", metavar="TABLE", type=Path, help="a .csv, .xlsx or .yml file")
        common.add_format_arguments(each)
        add = each.add_argument
        if name == "export":
            add("-o", "--output", metavar="FILE", type=Path, required=True)
            add("--positions", metavar="FILE", type=Path, help="where to draw the circuits")
        else:
            add("-v", "--verbose", action="store_true", help="list all that is not modelled")
        if name == "verify":
            add("--trace", metavar="FILE", type=Path, help="save the accident as a script")
            add(
                "--timeout",
                metavar="S",
                type=common.seconds,
                default=SEARCH_SECONDS,
                help="seconds to search for an accident (default %(default)g)",
            )


def run(args: argparse.Namespace) -> int:
    station = load_station(args.table, args.encoding, args.positions)
    show_diagnostics(common.make_console(stderr=True), station.table.notes)
    code: int = args.action(station, args)
    return code


def _check(station: Station, args: argparse.Namespace) -> int:
    findings = findings_of(station, breaches_of(station))
    is_sound = all(each.severity is not Severity.ERROR for each in findings)
    if args.json:
        common.print_json({"ok": is_sound, **station_report.table_json(station.table, findings)})
    else:
        station_report.show_check(common.make_console(), station.table, findings, args.verbose)
    return common.OK if is_sound else common.VIOLATED


def _verify(station: Station, args: argparse.Namespace) -> int:
    if args.trace:
        protect_inputs(args.trace)
    verdict = verify(station, args.timeout)
    saving = common.Saving()
    if args.trace and verdict.steps:
        told = zip(verdict.trace, verdict.story, strict=True)
        lines = [f"{call}  -- {printable(' '.join(sentence.split()))}" for call, sentence in told]
        with saving.attempt():
            write_atomically(args.trace, trace_text(lines).encode())
    if args.json:
        saving.print_json(station_report.verdict_json(station.table, verdict))
    else:
        console, saved = common.make_console(), None if saving.failed else args.trace
        station_report.show_verdict(console, station.table, verdict, args.verbose, saved)
    return saving.exit_code(_CODES[verdict.status])


def _export(station: Station, args: argparse.Namespace) -> int:
    write_atomically(args.output, station_text(station).encode())
    common.report_written(args, [args.output])
    return common.OK
