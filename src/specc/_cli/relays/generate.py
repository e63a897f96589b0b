"""`specc relay generate`."""

import argparse
from pathlib import Path

from specc._cli import common
from specc._railway.breaches import breaches_of
from specc._railway.relays.circuits import Wiring, size
from specc._railway.relays.generating.machine import machine_text
from specc._railway.relays.generating.patterns import generate
from specc._railway.relays.reading import wiring_of
from specc._railway.relays.writing import show_network, wiring_text
from specc._railway.rules import findings_of
from specc._railway.station import Station, load_station
from specc._railway.table import Bearing, Severity
from specc._source.diagnostics import Diagnostic, InputError
from specc._source.writing import write_atomically
from specc._ui import station_report
from specc._ui.console import counted
from specc._ui.diagnostics import show_diagnostics


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("table", metavar="TABLE", type=Path, help="a control table")
    add(
        "-o",
        "--output",
        metavar="FILE",
        type=Path,
        help="where to write the circuits; a .specc file gets the machine that runs them",
    )
    add("--circuits", metavar="FILE", type=Path, help="run these edited circuits in the machine")


def run(args: argparse.Namespace) -> int:
    is_machine = args.output is not None and args.output.suffix.lower() == ".specc"
    if args.circuits and not is_machine:
        raise InputError(Diagnostic("--circuits needs -o FILE.specc"))
    station = load_station(args.table, args.encoding)
    show_diagnostics(common.make_console(stderr=True), [*station.table.notes, *_cautions(station)])
    generated = generate(station)
    wiring = (
        wiring_of(common.load_source(args.circuits, args)) if args.circuits else generated.wiring
    )
    if is_machine:
        text = machine_text(station, generated, wiring)
    else:
        text = wiring_text(wiring, generated.purposes)
    if args.output:
        write_atomically(args.output, text.encode())
    if args.json:
        common.print_json(
            {
                "ok": True,
                "circuits": _circuits_json(wiring),
                "not_modelled": station_report.not_modelled_json(station.table),
                "files": [str(args.output)] if args.output else [],
            }
        )
    elif args.output:
        common.report_written(args, [args.output])
    else:
        print(text, end="")
    return common.OK


def _cautions(station: Station) -> list[Diagnostic]:
    table, messages = station.table, []
    findings = findings_of(station, breaches_of(station))
    if errors := sum(each.severity is Severity.ERROR for each in findings):
        messages.append(f"the table has {counted(errors, 'error')}, which the circuits inherit")
    if omitted := sum(each.bearing is not Bearing.NONE for each in table.not_modelled):
        messages.append(f"the circuits leave out {counted(omitted, 'condition')} of the table")
    hint = "'specc station check' lists them"
    return [Diagnostic(each, hint=hint, severity="warning") for each in messages]


def _circuits_json(wiring: Wiring) -> list[dict[str, object]]:
    return [
        {
            "relay": each.relay,
            "contacts": size(each.network),
            "expression": show_network(each.network),
            "seconds": wiring.timers.get(each.relay),
        }
        for each in wiring.circuits.values()
    ]
