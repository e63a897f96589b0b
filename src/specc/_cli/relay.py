"""`specc relay`. Each action is a module with `add_arguments(parser)` and `run(args) -> int`."""

import argparse
from importlib import import_module

from specc._cli import common

_ACTIONS = {
    "generate": "make circuits from a control table, or a machine that runs them with trains",
    "minimise": "find the fewest contacts for each circuit",
    "compare": "combine old and new circuits, with the fewest contacts added and removed",
    "draw": "draw circuits, or an alteration",
}


def add_arguments(parser: argparse.ArgumentParser) -> None:
    actions = parser.add_subparsers(metavar="ACTION", required=True)
    for name, job in _ACTIONS.items():
        action = import_module(f"specc._cli.relays.{name}")
        each = actions.add_parser(name, help=job, description=job, allow_abbrev=False)
        each.set_defaults(action=action.run)
        action.add_arguments(each)
        common.add_format_arguments(each)


def run(args: argparse.Namespace) -> int:
    code: int = args.action(args)
    return code
