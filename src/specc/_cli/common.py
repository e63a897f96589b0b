"""What the commands share: their arguments, loading, settings, output and exit codes."""

import argparse
from collections.abc import Sequence
from pathlib import Path

from specc._animator.settings import check_types, read_settings, settable_names
from specc._checker.loader import load
from specc._checker.specification import Specification
from specc._cli.output import print_json
from specc._runtime.runtime import Runtime, Settings
from specc._source.diagnostics import Diagnostic, InputError
from specc._source.spans import Source, Span
from specc._ui.console import make_console
from specc._ui.diagnostics import show_diagnostics
from specc._ui.exit_codes import BAD_INPUT, OK, UNDECIDED, VIOLATED

__all__ = [
    "BAD_INPUT",
    "OK",
    "UNDECIDED",
    "VIOLATED",
    "add_model_arguments",
    "add_only_argument",
    "load_specification",
    "load_specifications",
    "make_console",
    "only_model",
    "positive_integer",
    "print_json",
    "settings",
    "typed_text",
]


def add_model_arguments(parser: argparse.ArgumentParser, *, several: bool = True) -> None:
    """PATH (`args.paths`, always a list), `--set`, `--encoding` and `--json`."""
    parser.set_defaults(several_paths=several)
    parser.add_argument(
        "paths",
        metavar="PATH",
        type=Path,
        nargs="+" if several else 1,
        help="a .specc or .vdmsl file, or a folder of them",
    )
    parser.add_argument(
        "--set",
        metavar="NAME=VALUE",
        action="append",
        default=[],
        help="give a constant its value, or a given set its size",
    )
    parser.add_argument("--encoding", help="read files in this encoding instead of detecting it")
    parser.add_argument("--json", action="store_true", help="print one JSON object")


def add_only_argument(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--only",
        metavar="GLOB",
        action="append",
        default=[],
        help="only the obligations whose id matches, such as '*/enter/*'",
    )


def positive_integer(text: str) -> int:
    if not text.isdecimal() or int(text) < 1:
        raise argparse.ArgumentTypeError(f"'{text}' is not a whole number from 1 up")
    return int(text)


def load_specifications(args: argparse.Namespace) -> list[Specification]:
    """Loads `args.paths`, and shows their warnings and notes on standard error."""
    specifications = load(args.paths, args.encoding)
    notes = dict.fromkeys(note for each in specifications for note in each.notes)
    show_diagnostics(make_console(stderr=True), notes)
    return specifications


def load_specification(args: argparse.Namespace) -> Specification:
    return only_model(load_specifications(args), args)


def only_model(found: Sequence[Specification], args: argparse.Namespace) -> Specification:
    """The one model in `args.paths`. In a folder, that is the one which no other imports."""
    imported = {machine for each in found for machine in each.machine.imports}
    tops = [each for each in found if each.machine not in imported]
    if len(tops) != 1:
        files = dict.fromkeys(each.machine.span.source.path for each in tops)
        message = f"{args.paths[0]} holds {len(tops)} models, and this command runs one"
        raise InputError(Diagnostic(message, hint=f"name one of {', '.join(files)}"))
    return tops[0]


def settings(
    specification: Specification, args: argparse.Namespace, among: Sequence[Specification] = ()
) -> Settings:
    """What `--set` says. A name that only another of `among` declares is left for that one."""
    others = {name for each in among for name in settable_names(each.machine)}
    others.difference_update(settable_names(specification.machine))
    own = [text for text in args.set if text.partition("=")[0].strip() not in others]
    found = read_settings(specification, [typed_text("--set", text) for text in own], Settings())
    if found.constants:
        check_types(Runtime(specification.machine, found))
    return found


def typed_text(origin: str, text: str) -> Span:
    """An argument as a source of its own, so that an error can point into it."""
    return Span(Source(origin, text), 0, len(text))
