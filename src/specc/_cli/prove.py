"""`specc prove`."""

import argparse
from collections.abc import Callable, Mapping
from contextlib import nullcontext, suppress
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING

from specc._animator.settings import DataSettings
from specc._cli import common
from specc._cli.output import json_text
from specc._model.declarations import Machine
from specc._prover.prove import DEFAULT_TIMEOUT, Options, prove
from specc._prover.results import Report
from specc._runtime.runtime import Settings
from specc._smt import second_solver, solver
from specc._source.diagnostics import InputError
from specc._ui import exit_codes
from specc._ui.diagnostics import show_diagnostics
from specc._ui.proof_json import report_json
from specc._ui.proof_report import exit_code_of, progress_bar, show_report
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
    parser.add_argument(
        "--scheduler", metavar="ADDRESS", help="prove on the Dask cluster at tcp://HOST:PORT"
    )
    parser.add_argument("--no-cache", action="store_true", help="neither read nor write the cache")
    parser.add_argument(
        "--no-reach",
        action="store_true",
        help="do not search for a run that breaks what is refuted",
    )
    parser.add_argument("--cross-check", action="store_true", help="have cvc5 check what Z3 proves")
    parser.add_argument("-v", "--verbose", action="store_true", help="list what is proved too")
    parser.add_argument("--junit", metavar="FILE", type=Path, help="write JUnit XML, for CI")
    parser.add_argument("--html", metavar="FILE", type=Path, help="write a page for a reviewer")


def run(args: argparse.Namespace) -> int:
    saving = common.Saving()
    if args.junit or args.html:
        destinations = _destinations(args)
        with destinations.reporting_failure():
            done = _prove(args, when_loaded=destinations.claim)
        with saving.attempt(), destinations.reporting_failure():
            done = destinations.write(done)
    else:
        with args.memory.watching() if args.memory else nullcontext():
            done = _prove(args)
    report = done.report
    if args.json:
        saving.print_json(report_json(report, done.reaches))
    else:
        show_report(common.make_console(), report, done.reaches, verbose=args.verbose)
    if report.agreements["disagreement"]:
        return exit_codes.FAULT
    if report.interrupted:
        return exit_codes.INTERRUPTED
    if _may_be_remembered(args, report):
        _remember(args, done)
    return saving.exit_code(exit_code_of(report))


def _may_be_remembered(args: argparse.Namespace, report: Report) -> bool:
    does_more = args.junit or args.html or args.data or args.cross_check
    return args.memory and not (does_more or any(x.verdict.fleeting for x in report.results))


def _remember(args: argparse.Namespace, done: Run) -> None:
    """Keeps the report as a later run will give it, which takes no time over the proofs."""
    results = [replace(x, verdict=replace(x.verdict, seconds=0.0)) for x in done.report.results]
    report = replace(done.report, results=results, seconds=0.0)
    out, errors = common.make_console(), common.make_console(stderr=True)
    with errors.capture() as notes:
        show_diagnostics(errors, done.notes)
    if args.json:
        text = json_text(report_json(report, done.reaches)) + "\n"
    else:
        with out.capture() as shown:
            show_report(out, report, done.reaches, verbose=args.verbose)
        text = shown.get()
    args.memory.keep(
        exit_code_of(report), notes.get(), text, undecided=bool(report.counts["unknown"])
    )


def prove_as_asked(preferred: Mapping[Machine, Settings], args: argparse.Namespace) -> Report:
    options = Options(tuple(args.only), args.timeout, args.jobs, not args.no_cache, preferred)
    options = replace(options, cross_check=args.cross_check, scheduler=args.scheduler)
    with progress_bar(common.make_console(stderr=True)) as progress:
        return prove(list(preferred), options, progress)


def _prove(args: argparse.Namespace, when_loaded: Callable[[], None] = lambda: None) -> Run:
    if args.cross_check:
        # It may be missing, which should be said before any work.
        second_solver.version()
    specifications = common.load_specifications(args)
    preferred = {
        each.machine: common.settings(each, args, specifications) for each in specifications
    }
    when_loaded()
    report = prove_as_asked(preferred, args)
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
        *((f"--{n}", str(x)) for n in ("encoding", "jobs", "scheduler") if (x := getattr(args, n))),
    ]
    solvers = [("solver", f"Z3 {solver.version()}")]
    if args.cross_check:
        with suppress(InputError):
            solvers.append(("second solver", f"cvc5 {second_solver.version()}"))
    paths = list(map(str, args.paths))
    return Destinations(args.junit, args.html, Provenance(paths, options, solvers))
