"""What the commands share: their arguments, loading, settings, output and exit codes."""

import argparse
import math
import os
from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING

from specc._animator.settings import check_types, read_settings, settable_names
from specc._animator.text import split_assignment
from specc._checker.loader import load
from specc._checker.specification import Specification
from specc._cli.output import print_json
from specc._data.files import DataFile
from specc._model.declarations import Constant, Machine
from specc._railway.tables import TABLE_SUFFIXES
from specc._runtime.runtime import Runtime, Settings
from specc._source.diagnostics import Diagnostic, InputError
from specc._source.spans import Source, Span
from specc._ui.console import make_console, styled
from specc._ui.diagnostics import show_diagnostics
from specc._ui.exit_codes import BAD_INPUT, OK, UNDECIDED, VIOLATED

if TYPE_CHECKING:
    from specc._data.loading import Dataset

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
    "own_settings",
    "positive_integer",
    "print_json",
    "seconds",
    "settings",
    "typed_text",
    "unchecked_settings",
]


def add_model_arguments(parser: argparse.ArgumentParser, *, several: bool = True) -> None:
    """PATH (`args.paths`, always a list), `--set`, `--data`, `--encoding` and `--json`."""
    parser.set_defaults(several_paths=several, station=None)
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
    parser.add_argument(
        "--data",
        metavar="NAME=FILE",
        action="append",
        default=[],
        help="read a constant from a .csv, .tsv, .xlsx, .json or .yaml file, or a folder of them",
    )
    add_format_arguments(parser)


def add_format_arguments(parser: argparse.ArgumentParser) -> None:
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


def seconds(text: str) -> float:
    try:
        found = float(text)
    except ValueError:
        found = math.nan
    if not 0 < found < math.inf:
        raise argparse.ArgumentTypeError(f"`{text}` is not a number of seconds above 0")
    return found


def load_specifications(args: argparse.Namespace) -> list[Specification]:
    """Loads `args.paths`, and shows their warnings and notes on standard error."""
    for path in args.paths:
        if path.suffix.lower() in TABLE_SUFFIXES and path.is_file():
            hint = "for a control table, see 'specc station --help'"
            raise InputError(Diagnostic(f"{path} is a table, not a model", hint=hint))
    specifications = load(args.paths, args.encoding)
    notes = dict.fromkeys(note for each in specifications for note in each.notes)
    show_diagnostics(make_console(stderr=True), notes)
    return specifications


def load_specification(args: argparse.Namespace) -> Specification:
    """The one model that a command runs. For a control table it also sets `args.station`."""
    if args.paths[0].suffix.lower() not in TABLE_SUFFIXES or args.paths[0].is_dir():
        return only_model(load_specifications(args), args)
    from specc._railway.station import load_station

    if args.data:
        raise InputError(Diagnostic("a control table takes no --data"))
    station = load_station(args.paths[0], args.encoding, getattr(args, "positions", None))
    show_diagnostics(make_console(stderr=True), station.table.notes)
    args.station = station
    return station.specification


def own_settings(args: argparse.Namespace) -> Settings:
    """Those that come with what `load_specification` loaded."""
    found: Settings = args.station.settings if args.station else Settings()
    return found


def only_model(found: Sequence[Specification], args: argparse.Namespace) -> Specification:
    """The one model in `args.paths`. In a folder, that is the one which no other imports.

    Of several such, it is the one that is named after the folder.
    """
    imported = {machine for each in found for machine in each.machine.imports}
    tops = [each for each in found if each.machine not in imported]
    folder = args.paths[0].resolve().name
    tops = [each for each in tops if Path(each.machine.span.source.path).stem == folder] or tops
    if len(tops) != 1:
        files = dict.fromkeys(each.machine.span.source.path for each in tops)
        message = f"{args.paths[0]} holds {len(tops)} models, and this command runs one"
        raise InputError(Diagnostic(message, hint=f"name one of {', '.join(files)}"))
    return tops[0]


def settings(
    specification: Specification, args: argparse.Namespace, among: Sequence[Specification] = ()
) -> Settings:
    """What `--set` and `--data` say, once it is known to be of the right types."""
    found, _ = unchecked_settings(specification, args, among)
    if found.constants:
        check_types(Runtime(specification.machine, found))
    return found


def unchecked_settings(
    specification: Specification, args: argparse.Namespace, among: Sequence[Specification] = ()
) -> tuple[Settings, "Dataset | None"]:
    """A name that only another of `among` declares is left for that one."""
    machine = specification.machine
    others = {name for each in among for name in settable_names(each.machine)}
    others.difference_update(settable_names(machine))
    texts = [typed_text("--set", text) for text in args.set if _name_in(text) not in others]
    files = _data_files(machine, [x for x in args.data if _name_in(x) not in others], args, among)
    if not files:
        return read_settings(specification, texts, own_settings(args)), None
    from specc._animator.data import with_data

    if twice := {each.name for each in files}.intersection(map(_name_in, args.set)):
        raise InputError(Diagnostic(f"'{min(twice)}' is given by both --set and --data"))
    # The data must keep within the sizes, and a value may read the data.
    givens = {each.name for each in machine.given_sets()}
    sizes = read_settings(
        specification, [x for x in texts if _name_in(x.text) in givens], Settings()
    )
    found, data = with_data(machine, sizes, files)
    show_diagnostics(make_console(stderr=True), data.notes)
    values = [each for each in texts if _name_in(each.text) not in givens]
    return read_settings(specification, values, found), data


def _name_in(assignment: str) -> str:
    return assignment.partition("=")[0].strip()


def _data_files(
    machine: Machine, texts: Sequence[str], args: argparse.Namespace, among: Sequence[Specification]
) -> dict[Constant, DataFile]:
    if not texts:
        return {}
    from specc._animator.data import files_for

    whole: dict[Constant, DataFile] = {}
    named: dict[Constant, DataFile] = {}
    for text in texts:
        if "=" in text and not os.path.exists(text):
            name, file = split_assignment(typed_text("--data", text))
            found = files_for(machine, name, Path(os.path.expanduser(file.text)), args.encoding)
            if found.keys() & named.keys():
                raise InputError(Diagnostic(f"'{name.text}' is given twice", name))
            named |= found
        else:
            machines = [each.machine for each in among] or [machine]
            found = files_for(machine, None, Path(text), args.encoding, machines)
            set_names = set(map(_name_in, args.set))
            whole |= {each: file for each, file in found.items() if each.name not in set_names}
    return whole | named


def report_written(args: argparse.Namespace, files: Sequence[Path]) -> None:
    if args.json:
        print_json({"ok": True, "files": list(map(str, files))})
    else:
        make_console().print(styled(f"Wrote {', '.join(map(str, files))}"))


def typed_text(origin: str, text: str) -> Span:
    """An argument as a source of its own, so that an error can point into it."""
    return Span(Source(origin, text), 0, len(text))
