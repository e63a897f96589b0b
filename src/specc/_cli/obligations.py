"""`specc obligations`."""

import argparse

from specc._cli import common
from specc._obligations.selection import obligations_of
from specc._ui.proof_json import obligation_json
from specc._ui.proof_report import show_obligations


def add_arguments(parser: argparse.ArgumentParser) -> None:
    common.add_model_arguments(parser)
    common.add_only_argument(parser)


def run(args: argparse.Namespace) -> int:
    machines = [each.machine for each in common.load_specifications(args)]
    obligations = obligations_of(machines, args.only)
    if args.json:
        common.print_json({"obligations": [obligation_json(each) for each in obligations]})
    else:
        show_obligations(common.make_console(), obligations)
    return common.OK
