"""A file or a folder as named parts: its sheets, or its files."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cache, partial
from pathlib import Path

from specc._data.formats.delimited import read_delimited
from specc._data.formats.documents import read_json, read_yaml
from specc._data.nodes import MAX_BYTES, Grid, Node, Object
from specc._data.places import Log, Place, Sheet, refusal
from specc._source.decoding import NOT_A_FILE, read_source
from specc._source.spans import Source

Content = Grid | Node

_WORKBOOKS = (".xlsx", ".xlsm")
_TEXTS: dict[str, Callable[[Source], Content]] = {
    ".csv": partial(read_delimited, tabs=False),
    ".tsv": partial(read_delimited, tabs=True),
    # What Excel calls tab-separated text.
    ".txt": partial(read_delimited, tabs=True),
    ".json": read_json,
    ".jsonl": partial(read_json, lines=True),
    ".yaml": read_yaml,
    ".yml": read_yaml,
}


@dataclass(eq=False)
class Part:
    name: str
    place: Place
    # A file in a folder is read only if it is wanted.
    content: Callable[[], Content]
    used: bool = False


def ready_part(name: str, content: Content) -> Part:
    return Part(name, content.place, lambda: content)


def open_book(path: Path, encoding: str | None, log: Log) -> list[Part]:
    """Raises `InputError`, as reading a part may."""
    whole = Place(Sheet(str(path)))
    if not path.exists():
        raise refusal(whole, "there is no such file or folder")
    if not (path.is_file() or path.is_dir()):
        raise refusal(whole, NOT_A_FILE)
    parts = []
    for file in sorted(filter(_is_data, path.iterdir())) if path.is_dir() else [path]:
        suffix = file.suffix.lower()
        if suffix in _WORKBOOKS:
            parts += _sheets(file, alone=file is path)
        elif suffix in _TEXTS:
            content = cache(partial(_read_text, file, encoding, log))
            parts.append(Part(file.stem, Place(Sheet(str(file))), content))
        else:
            hint = "data is read from .csv, .tsv, .xlsx, .json and .yaml files, or a folder of them"
            raise refusal(whole, "this kind of file is not read", hint)
    if not parts:
        raise refusal(whole, "there is no data here")
    return parts


def part_names(path: Path, encoding: str | None) -> list[tuple[str, bool]]:
    """The names of a book's parts, and (with True) of the keys at the top of a lone document."""
    if path.suffix.lower() in _WORKBOOKS and path.is_file():
        from specc._data.formats.workbook import sheet_names

        return [(name, False) for name in sheet_names(path)]
    book = open_book(path, encoding, Log())
    content = book[0].content() if path.is_file() and path.suffix.lower() != ".csv" else None
    keys = [(key.text, True) for key, _ in content.pairs] if isinstance(content, Object) else []
    return [*((each.name, False) for each in book), *keys]


def _is_data(file: Path) -> bool:
    # `~$` starts the name of the lock that Excel keeps beside an open workbook.
    known = file.suffix.lower() in (*_WORKBOOKS, *_TEXTS)
    return known and file.is_file() and not file.name.startswith((".", "~$"))


def _sheets(file: Path, *, alone: bool) -> list[Part]:
    from specc._data.formats.workbook import read_workbook

    grids = read_workbook(file)
    by_file = len(grids) == 1 and not alone
    return [ready_part(file.stem if by_file else name, grid) for name, grid in grids.items()]


def _read_text(file: Path, encoding: str | None, log: Log) -> Content:
    source, notes = read_source(file, encoding, MAX_BYTES)
    log.add(*notes)
    return _TEXTS[file.suffix.lower()](source)
