"""`specc prove`."""

import argparse
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING

from specc._animator.settings import DataSettings
from specc._cli import common
from specc._prover.prove import DEFAULT_TIMEOUT, Options, prove
from specc._smt import solver
from specc._ui import exit_codes
from specc._ui.proof_json import report_json
from specc._ui.proof_report import progress_bar, show_report
from specc._ui.reports.run import Provenance, Run

if TYPE_CHECKING:
    from specc._ui.reports.destinations import Destinations


def add_arguments(parser: argparse.ArgumentParser) -> None:
    common.add_model_arguments(parser)
    common.add_only_argument(parser)
    parser.add_argument(
        "--timeout",
        metavar="S",
        type=common.seconds,
        default=DEFAULT_TIMEOUT,
        help=f"seconds for each obligation (default {DEFAULT_TIMEOUT:g})",
    )
    parser.add_argument(
        "-j",
        "--jobs",
        metavar="N",
        type=common.positive_integer,
        help="how many to prove at once (default: one for each core)",
    )
    parser.add_argument("--no-cache", action="store_true", help="neither read nor write the cache")
    parser.add_argument(
        "--no-reach",
        action="store_true",
        help="do not search for a run that breaks what is refuted",
    )
    parser.add_argument("-v", "--verbose", action="store_true", help="list what is proved too")
    parser.add_argument("--junit", metavar="FILE", type=Path, help="write JUnit XML, for CI")
    parser.add_argument("--html", metavar="FILE", type=Path, help="write a page for a reviewer")


def run(args: argparse.Namespace) -> int:
    if args.junit or args.html:
        destinations = _destinations(args)
        with destinations.reporting_failure():
            done = destinations.write(_prove(args, when_loaded=destinations.claim))
    else:
        done = _prove(args)
    report = done.report
    if args.json:
        common.print_json(report_json(report, done.reaches))
    else:
        show_report(common.make_console(), report, done.reaches, verbose=args.verbose)
    if report.interrupted:
        return exit_codes.INTERRUPTED
    if report.counts["refuted"]:
        return exit_codes.VIOLATED
    return exit_codes.UNDECIDED if report.counts["unknown"] else exit_codes.OK


def _prove(args: argparse.Namespace, when_loaded: Callable[[], None] = lambda: None) -> Run:
    specifications = common.load_specifications(args)
    preferred = {
        each.machine: common.settings(each, args, specifications) for each in specifications
    }
    when_loaded()
    options = Options(tuple(args.only), args.timeout, args.jobs, not args.no_cache, preferred)
    with progress_bar(common.make_console(stderr=True)) as progress:
        report = prove(list(preferred), options, progress)
    reaches = {}
    refuted = [each for each in report.results if each.status == "refuted"]
    if refuted and not (report.interrupted or args.no_reach):
        from specc._explorer.reaching import reach

        try:
            reaches = reach(refuted, preferred)
        except KeyboardInterrupt:
            report = replace(report, interrupted=True)
    data = (each.data for each in preferred.values() if isinstance(each, DataSettings))
    notes = [note for each in specifications for note in each.notes]
    notes += (note for each in data if each for note in each.notes)
    return Run(preferred, report, reaches, list(dict.fromkeys(notes)))


def _destinations(args: argparse.Namespace) -> "Destinations":
    from specc._ui.reports.destinations import Destinations

    options = [
        ("timeout", f"{args.timeout:g} s for each obligation"),
        ("cache", "off" if args.no_cache else "on"),
        ("search for runs", "off" if args.no_reach else "on"),
        *((f"--{name}", each) for name in ("only", "set", "data") for each in getattr(args, name)),
        *((f"--{name}", str(x)) for name in ("encoding", "jobs") if (x := getattr(args, name))),
    ]
    solvers = [("solver", f"Z3 {solver.version()}")]
    paths = list(map(str, args.paths))
    return Destinations(args.junit, args.html, Provenance(paths, options, solvers))
