"""A file as a control table. Its header tells the notation."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from pathlib import Path

from specc._data.formats.books import Part, open_book
from specc._data.nodes import Grid
from specc._data.places import Log, Place, Sheet, quoted, refusal
from specc._railway.table import Table
from specc._railway.tables import TABLE_SUFFIXES, columns
from specc._railway.tables.japanese import rows
from specc._railway.tables.japanese.station import read_japanese
from specc._railway.tables.swtbahn import read_swtbahn
from specc._source.collecting import not_collecting
from specc._source.diagnostics import InputError

_NOTATIONS = ((columns.HEADERS, columns.read_columns), (rows.HEADERS, read_japanese))


def read_table(path: Path, encoding: str | None = None) -> Table:
    """Raises `InputError` for a file that is no control table, or has no routes."""
    whole, log = Place(Sheet(str(path))), Log()
    if path.is_dir() or (path.exists() and path.suffix.lower() not in TABLE_SUFFIXES):
        hint = f"a control table is a file that ends in {', '.join(TABLE_SUFFIXES)}"
        raise refusal(whole, "this is not a control table", hint)
    with not_collecting():
        table = _read(path, open_book(path, encoding, log), log)
    if not table.routes:
        first = next((f"row {each.row}: {each.message}" for each in table.findings), None)
        raise refusal(whole, "this control table has no routes", first)
    return replace(table, notes=tuple(log.diagnostics))


def _read(path: Path, parts: Sequence[Part], log: Log) -> Table:
    found: list[tuple[Part, Grid, Callable[[Path, Grid], Table]]] = []
    others = []
    for part in parts:
        content = part.content()
        if not isinstance(content, Grid):
            return read_swtbahn(path, content)
        if reader := next((each for headers, each in _NOTATIONS if headers.fit(content)), None):
            found.append((part, content, reader))
        else:
            others.append(part)
    if not found:
        hint = "its header has kind, name, from, to and tracks, or 名称, 番号, 鎖錠 and 信号制御"
        log.error(parts[0].place, "this is not a control table: no row is its header", hint)
        # With any note on the encoding, which may be the cause.
        raise InputError(*log.diagnostics)
    (first, grid, read), *more = found
    if more:
        message = f"this is a second control table, after sheet {quoted(first.name)}"
        raise refusal(
            more[0][0].place, message, "keep a station on one sheet, in a file of its own"
        )
    for part in others:
        log.note(part.place, "this sheet is not a control table, and is not read")
    return read(path, grid)
