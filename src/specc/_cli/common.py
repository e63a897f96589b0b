"""What the commands share: their arguments, loading, settings, output and exit codes."""

import argparse
import math
from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING

from specc._animator.settings import check_types
from specc._animator.text import typed_text
from specc._checker.loader import load
from specc._checker.specification import Specification
from specc._cli.output import Saving, print_json
from specc._runtime.runtime import Runtime, Settings
from specc._source.decoding import read_source
from specc._source.diagnostics import Diagnostic, InputError
from specc._source.spans import Source
from specc._ui.console import make_console, styled
from specc._ui.diagnostics import show_diagnostics
from specc._ui.exit_codes import BAD_INPUT, OK, UNDECIDED, VIOLATED
from specc._ui.opening import Request, is_table, only_model

if TYPE_CHECKING:
    from specc._data.loading import Dataset

__all__ = [
    "BAD_INPUT",
    "OK",
    "UNDECIDED",
    "VIOLATED",
    "Saving",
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


def load_source(path: Path, args: argparse.Namespace) -> Source:
    """Shows any doubt about its encoding on standard error."""
    source, notes = read_source(path, args.encoding)
    show_diagnostics(make_console(stderr=True), notes)
    return source


def load_specifications(args: argparse.Namespace) -> list[Specification]:
    """Loads `args.paths`, and shows their warnings and notes on standard error."""
    for path in args.paths:
        if is_table(path) and path.is_file():
            hint = "for a control table, see 'specc station --help'; data goes after --data"
            raise InputError(Diagnostic(f"{path} is a table, not a model", hint=hint))
    specifications = load(args.paths, args.encoding)
    notes = dict.fromkeys(note for each in specifications for note in each.notes)
    show_diagnostics(make_console(stderr=True), notes)
    return specifications


def load_specification(args: argparse.Namespace) -> Specification:
    """The one model that a command runs. For a control table it also sets `args.station`."""
    if not is_table(args.paths[0]):
        return only_model(load_specifications(args), args.paths[0])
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
    request = Request(args.set, args.data, args.encoding)
    found, data = request.settings(specification, own_settings(args), among)
    show_diagnostics(make_console(stderr=True), data.notes if data else ())
    return found, data


def report_written(args: argparse.Namespace, files: Sequence[Path]) -> None:
    if args.json:
        print_json({"ok": True, "files": list(map(str, files))})
    else:
        make_console().print(styled(f"Wrote {', '.join(map(str, files))}"))
