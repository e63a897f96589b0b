"""`specc draw`."""

import argparse
from pathlib import Path

from specc._cli import common, shells
from specc._ui.console import styled
from specc._ui.pictures.render import format_of
from specc._ui.repl.display import Consoles, silent_console


def add_arguments(parser: argparse.ArgumentParser) -> None:
    shells.add_shell_arguments(parser)
    parser.add_argument(
        "-o", "--output", type=Path, required=True, metavar="FILE", help=".svg, .png, .pdf or .dot"
    )
    parser.add_argument("--script", type=Path, metavar="FILE", help="draw the state after it")


def run(args: argparse.Namespace) -> int:
    format_of(args.output)
    errors = common.make_console(stderr=True)
    shell = shells.open_shell(args, Consoles(silent_console(), errors, errors))

    def draw() -> None:
        if args.script:
            shell.run_file(args.script)
        shell.warn(shell.easel.draw(shell.running(), args.output))

    drawn = shell.attempt(draw)
    if args.json:
        common.print_json(
            shells.outcome_json(shell) | {"file": str(args.output) if drawn else None}
        )
    elif drawn:
        common.make_console().print(styled(f"drew {args.output}"))
    return shell.exit_code
