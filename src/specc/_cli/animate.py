"""`specc animate`."""

import argparse
import gc
import sys
from pathlib import Path

from specc._cli import common, driving, shells
from specc._railway.tables import TABLE_SUFFIXES
from specc._source.decoding import decode_source, read_stream
from specc._source.diagnostics import Diagnostic, InputError
from specc._ui.console import styled
from specc._ui.pictures.render import format_of
from specc._ui.repl.display import Consoles
from specc._ui.repl.piped import run_piped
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
    parser.add_argument("--web", action="store_true", help="serve the panel for a browser")
    parser.add_argument("--port", type=_port, metavar="N", help="for --web (default: any free one)")
    parser.add_argument("--no-browser", action="store_true", help="for --web: only print the URL")
    parser.add_argument(
        "--positions", type=Path, metavar="FILE", help="where to draw the circuits of a table"
    )
    driving.add_arguments(parser)


arrange = driving.arrange


def _port(text: str) -> int:
    if not text.isdecimal() or int(text) > 65535:
        raise argparse.ArgumentTypeError(f"'{text}' is not a port, from 0 to 65535")
    return int(text)


def run(args: argparse.Namespace) -> int:
    if args.positions and args.paths[0].suffix.lower() not in TABLE_SUFFIXES:
        raise InputError(Diagnostic("--positions is only for a control table"))
    driving.check_usage(args)
    if args.web:
        return _serve(args)
    if args.port is not None or args.no_browser:
        raise InputError(Diagnostic("--port and --no-browser need --web"))
    stays = args.stay if args.drive else args.script is None
    interactive = stays and sys.stdin is not None and sys.stdin.isatty()
    if interactive and args.json:
        raise InputError(Diagnostic("--json needs --script, or lines on standard input"))
    out = common.make_console(stderr=args.json)
    errors = out if interactive else common.make_console(stderr=True)
    shell = shells.open_shell(args, Consoles(out, out, errors), interactive=interactive)
    _watch(shell, args)
    driving.prepare(shell, args)
    if interactive:
        return _converse(shell, args)
    ran, written = _run_given(shell, args)
    if shell.drives and shell.drives[-1].stop and args.drive and not stays:
        errors.print("add --stay to look at this state in the REPL", style="dim")
    goes_on = stays and (ran or (args.stay and shell.drives))
    if goes_on and sys.stdin is not None and not shell.finished:
        ran = shell.attempt(lambda: run_piped(shell, sys.stdin.buffer))
    if ran:
        shell.attempt(shell.finish)
    if args.json:
        common.print_json(shells.outcome_json(shell) | driving.outcome_json(shell, written))
    return shell.exit_code


def _watch(shell: Shell, args: argparse.Namespace) -> None:
    if args.watch:
        format_of(args.watch)
        shell.easel.watched = args.watch


def _run_opening(shell: Shell, args: argparse.Namespace) -> None:
    if args.counterexample is not None:
        open_by_id(shell, args.counterexample)
    if args.load:
        shell.run_file(args.load)


def _run_given(shell: Shell, args: argparse.Namespace) -> tuple[bool, list[Path]]:
    """Whether all that the options ask for was run, and the files that record it."""
    try:
        ran = shell.attempt(lambda: _run_lines(shell, args))
    except (KeyboardInterrupt, BrokenPipeError):
        driving.write_outputs(shell, args)
        raise
    return ran, driving.write_outputs(shell, args)


def _run_lines(shell: Shell, args: argparse.Namespace) -> None:
    _run_opening(shell, args)
    if args.script:
        _run_script(shell, args)
    if args.drive:
        driving.drive(shell, args)


def _run_script(shell: Shell, args: argparse.Namespace) -> None:
    if args.script.is_fifo():
        # Such as /dev/stdin, or a shell's `<(...)`.
        with args.script.open("rb") as pipe:
            data = read_stream(str(args.script), pipe)
        source, notes = decode_source(str(args.script), data, args.encoding)
        shell.warn(notes)
        shell.run_script(source)
    else:
        shell.run_file(args.script)


def _converse(shell: Shell, args: argparse.Namespace) -> int:
    from specc._ui.repl.terminal import Terminal

    advice = "  :help lists the commands, and Tab completes"
    shell.out.print(styled((shell.session.machine.name, "bold"), (advice, "dim")))
    # The model and the libraries are here to stay. Sweeping them would stall a step now and then.
    gc.freeze()

    def opening() -> None:
        _run_given(shell, args)

    Terminal(shell).run(opening)
    return common.OK


def _serve(args: argparse.Namespace) -> int:
    from specc._ui.web import launch
    from specc._ui.web.desk import rewind
    from specc._ui.web.transcript import Transcript

    if args.json:
        raise InputError(Diagnostic("--json cannot be used with --web"))
    transcript = Transcript()
    shell = shells.open_shell(args, transcript.consoles, interactive=True)
    _watch(shell, args)
    if args.station:
        shell.session = launch.with_fleet(shell.session)
    if shell.attempt(lambda: _run_opening(shell, args)) and args.script:
        shell.attempt(lambda: _run_script(shell, args))
        rewind(shell.session)
    if args.drive and shell.exit_code != common.BAD_INPUT:
        shell.session.move(len(shell.session.steps))
        shell.attempt(lambda: driving.drive(shell, args))
    if shell.exit_code == common.BAD_INPUT:
        raise InputError(*shell.diagnostics)
    desk = launch.desk_for(shell, transcript, args.station)
    launch.serve(desk, args.port or 0, browse=not args.no_browser and sys.stdout.isatty())
    return common.OK
