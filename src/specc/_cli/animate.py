"""`specc animate`."""

import argparse
import gc
import sys
from pathlib import Path

from specc._cli import common, shells
from specc._source.diagnostics import Diagnostic, InputError
from specc._source.spans import Source
from specc._ui.console import styled
from specc._ui.pictures.render import format_of
from specc._ui.repl.display import Consoles
from specc._ui.repl.piped import decoded_lines, run_piped
from specc._ui.repl.proving import open_by_id
from specc._ui.repl.shell import Shell


def add_arguments(parser: argparse.ArgumentParser) -> None:
    shells.add_shell_arguments(parser)
    parser.add_argument("--script", type=Path, metavar="FILE", help="run its lines and exit")
    parser.add_argument("--load", type=Path, metavar="FILE", help="run its lines and stay")
    parser.add_argument(
        "--counterexample", metavar="ID", help="prove that obligation, and open its counterexample"
    )
    parser.add_argument("--watch", type=Path, metavar="FILE", help="redraw it at each step")


def run(args: argparse.Namespace) -> int:
    interactive = args.script is None and sys.stdin is not None and sys.stdin.isatty()
    if interactive and args.json:
        raise InputError(Diagnostic("--json needs --script, or lines on standard input"))
    out = common.make_console(stderr=args.json)
    errors = out if interactive else common.make_console(stderr=True)
    shell = shells.open_shell(args, Consoles(out, out, errors), interactive=interactive)
    if args.watch:
        format_of(args.watch)
        shell.easel.watched = args.watch
    if interactive:
        return _converse(shell, args)
    if shell.attempt(lambda: _run_lines(shell, args)):
        shell.attempt(shell.finish)
    if args.json:
        common.print_json(shells.outcome_json(shell))
    return shell.exit_code


def _run_opening(shell: Shell, args: argparse.Namespace) -> None:
    if args.counterexample is not None:
        open_by_id(shell, args.counterexample)
    if args.load:
        shell.run_file(args.load)


def _run_lines(shell: Shell, args: argparse.Namespace) -> None:
    _run_opening(shell, args)
    if args.script and args.script.is_fifo():
        # Such as /dev/stdin, or a shell's `<(...)`.
        with args.script.open("rb") as pipe:
            text = "\n".join(decoded_lines(pipe, args.encoding))
        shell.run_script(Source(str(args.script), text))
    elif args.script:
        shell.run_file(args.script)
    elif sys.stdin is not None and not shell.finished:
        run_piped(shell, sys.stdin.buffer)


def _converse(shell: Shell, args: argparse.Namespace) -> int:
    from specc._ui.repl.terminal import Terminal

    advice = "  :help lists the commands, and Tab completes"
    shell.out.print(styled((shell.session.machine.name, "bold"), (advice, "dim")))
    # The model and the libraries are here to stay. Sweeping them would stall a step now and then.
    gc.freeze()
    Terminal(shell).run(lambda: _run_opening(shell, args))
    return common.OK
