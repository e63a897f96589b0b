"""`specc prove`."""

import argparse
from dataclasses import replace

from specc._cli import common
from specc._prover.prove import DEFAULT_TIMEOUT, Options, prove
from specc._ui import exit_codes
from specc._ui.proof_json import report_json
from specc._ui.proof_report import progress_bar, show_report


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


def run(args: argparse.Namespace) -> int:
    specifications = common.load_specifications(args)
    preferred = {
        each.machine: common.settings(each, args, specifications) for each in specifications
    }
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
    if args.json:
        common.print_json(report_json(report, reaches))
    else:
        show_report(common.make_console(), report, reaches, verbose=args.verbose)
    if report.interrupted:
        return exit_codes.INTERRUPTED
    if report.counts["refuted"]:
        return exit_codes.VIOLATED
    return exit_codes.UNDECIDED if report.counts["unknown"] else exit_codes.OK
