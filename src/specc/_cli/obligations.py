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
    specifications = common.load_specifications(args)
    # No obligation depends on the settings, but a mistake in them is not passed over.
    for specification in specifications:
        common.settings(specification, args, among=specifications)
    machines = [each.machine for each in specifications]
    obligations = obligations_of(machines, args.only)
    if args.json:
        common.print_json({"obligations": [obligation_json(each) for each in obligations]})
    else:
        show_obligations(common.make_console(), obligations)
    return common.OK
