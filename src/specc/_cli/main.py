"""The `specc` command: picks a subcommand, and turns whatever stops it into an exit code.

A subcommand is a module with `add_arguments(parser)` and `run(args) -> int`. It is imported only
when it runs, so that no command pays for another's dependencies.
"""

import argparse
import gc
import io
import os
import sys
from collections.abc import Sequence
from contextlib import suppress
from importlib import import_module
from typing import NoReturn, TextIO

from specc import __version__
from specc._source.diagnostics import Diagnostic, InputError
from specc._source.reads import Reads, recording
from specc._source.stack import make_room
from specc._ui import exit_codes

COMMANDS = {
    "check": "parse and type-check",
    "format": "lay out models in the house style",
    "eval": "print the value of an expression",
    "obligations": "list the proof obligations, each with its reason",
    "prove": "discharge the proof obligations",
    "animate": "step through a model in the REPL, or run a script",
    "explore": "search the reachable states, and check the temporal properties",
    "draw": "draw a state, a trace or the state graph",
    "plot": "plot expressions over a range or along a trace",
    "validate": "check data against a model's types and assumptions",
    "station": "check a control table, verify its station, or write it as a machine",
    "relay": "generate, minimise, compare and draw relay circuits",
    "export": "write an implementation as C, or obligations as SMT-LIB",
    "course": "check an exercise of the course, or copy the course",
    "lsp": "serve an editor, as a language server on standard streams",
}


class _Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        raise InputError(Diagnostic(message, hint=f"see '{self.prog} --help'"))


def main(argv: Sequence[str] | None = None) -> int:
    arguments = [_as_text(each) for each in sys.argv[1:]] if argv is None else list(argv)
    _prepare_process()
    try:
        try:
            with recording(Reads()):
                return _run_reporting_errors(arguments)
        finally:
            sys.stdout.flush()
    except KeyboardInterrupt:
        return exit_codes.INTERRUPTED
    except BrokenPipeError:
        return exit_codes.PIPE_CLOSED
    except OSError as error:
        with suppress(OSError):
            print(f"error: cannot write standard output: {error.strerror}", file=sys.stderr)
        return exit_codes.BAD_INPUT
    finally:
        _drop_unwritable(sys.stdout)
        _drop_unwritable(sys.stderr)


def _drop_unwritable(stream: TextIO) -> None:
    """Otherwise Python complains when it flushes at exit, and changes the exit code."""
    try:
        stream.flush()
    except OSError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), stream.fileno())


def _run_reporting_errors(arguments: list[str]) -> int:
    try:
        return _run(arguments)
    except BrokenPipeError:
        raise
    except KeyboardInterrupt:
        code, diagnostics = exit_codes.INTERRUPTED, [Diagnostic("interrupted")]
    except Exception as error:
        from specc._ui.failures import interpret

        code, found = interpret(error)
        diagnostics = list(found)
    from specc._cli.output import report_failure

    # If standard output is what failed, this fails too, and says so better.
    sys.stdout.flush()
    report_failure(diagnostics, as_json="--json" in arguments)
    return code


def _run(arguments: list[str]) -> int:
    name = arguments[0] if arguments else None
    if name not in COMMANDS:
        return _run_without_command(arguments)
    memory = None
    if name == "prove" and "--no-cache" not in arguments:
        from specc._cli.remembering import Memory

        memory = Memory(arguments)
        if (remembered := memory.replay()) is not None:
            return remembered
    command = import_module(f"specc._cli.{name}")
    parser = _Parser(prog=f"specc {name}", description=COMMANDS[name], allow_abbrev=False)
    parser.set_defaults(memory=memory)
    command.add_arguments(parser)
    args, extra = parser.parse_known_args(getattr(command, "arrange", list)(arguments[1:]))
    if extra and getattr(args, "several_paths", False) and not any(a[:1] == "-" for a in extra):
        # argparse takes no more paths once an option has come between them.
        args.paths += map(type(args.paths[0]), extra)
    elif extra:
        parser.error(f"unrecognised arguments: {' '.join(extra)}")
    code: int = command.run(args)
    return code


def _run_without_command(arguments: list[str]) -> int:
    listing = "\n".join(f"  {name:<13}{job}" for name, job in COMMANDS.items())
    parser = _Parser(
        prog="specc",
        usage="specc COMMAND [ARGUMENTS]",
        description=f"Write, prove and animate railway signalling models.\n\ncommands:\n{listing}",
        epilog="'specc COMMAND --help' describes one command.",
        formatter_class=argparse.RawDescriptionHelpFormatter,
    )
    parser.add_argument("--version", action="version", version=f"specc {__version__}")
    if not arguments:
        parser.print_help(sys.stderr)
        return exit_codes.BAD_INPUT
    if arguments[0].startswith("-"):
        parser.parse_known_args(arguments)
        parser.error("the command must come first")
    from specc._checker.wording import nearest

    hint = nearest(arguments[0], COMMANDS) or f"the commands are {', '.join(COMMANDS)}"
    raise InputError(Diagnostic(f"there is no command '{arguments[0]}'", hint=hint))


def _as_text(argument: str) -> str:
    """An argument that an ASCII locale could not decode, read as UTF-8 unless it is a path."""
    with suppress(UnicodeError):
        if not os.path.exists(argument):
            return argument.encode("utf-8", "surrogateescape").decode()
    return argument


def _prepare_process() -> None:
    make_room()
    # Starting up and encoding make many objects and few cycles, so collections are mostly wasted.
    gc.set_threshold(50_000, 20, 20)
    _prepare_streams()


def _prepare_streams() -> None:
    for name, mode in (("stdin", "r"), ("stdout", "w"), ("stderr", "w")):
        if getattr(sys, name) is None:
            # It was closed. Only to standard output is writing then an error.
            flags = os.O_RDONLY if name == "stdout" else os.O_RDWR
            setattr(sys, name, os.fdopen(os.open(os.devnull, flags), mode))
    output: TextIO = sys.stdout
    is_own = output is sys.__stdout__
    if is_own and isinstance(output.buffer, io.RawIOBase):
        # Under PYTHONUNBUFFERED, the part of a write that found no room would be lost in silence.
        sys.stdout = os.fdopen(output.fileno(), "w", buffering=1, closefd=False)
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(encoding="utf-8", errors="backslashreplace")
