"""Reading where the user wants circuits drawn."""

from collections.abc import Mapping
from difflib import get_close_matches
from pathlib import Path

from specc._data.formats.books import open_book
from specc._data.headers import header_row, matches, table_in
from specc._data.names import folded, narrow
from specc._data.nodes import Cell, Grid, Kind
from specc._data.numerals import Misfit, read_number
from specc._data.places import Log, Place, quoted, refusal
from specc._railway.plan import Spot
from specc._railway.table import Table
from specc._source.diagnostics import InputError

_COLUMNS = ("name", "x", "y")
_FORM = "positions are a CSV or xlsx file with the columns name, x and y"
_FARTHEST = 100_000


def read_positions(path: Path, table: Table, encoding: str | None = None) -> Mapping[str, Spot]:
    """The middles of some circuits. Raises `InputError` with every fault of the file."""
    log = Log()
    circuits = {
        circuit
        for route in table.routes.values()
        for circuit in (*route.way, *route.detected, *route.approach)
    }
    by_spelling = {narrow(circuit): circuit for circuit in sorted(circuits)}
    positions: dict[str, Spot] = {}
    places: dict[str, Place] = {}
    taken: dict[Spot, str] = {}
    for name, *numbers in _rows(path, encoding, log):
        text = name.text.strip()
        circuit = text if text in circuits else by_spelling.get(narrow(text))
        x, y = (_coordinate(cell, log) for cell in numbers)
        if circuit is None:
            close = get_close_matches(narrow(text), by_spelling, 1)
            message = f"the table has no circuit {quoted(text)}" if text else "the name is missing"
            hint = f"did you mean {quoted(by_spelling[close[0]])}?" if close else None
            log.error(name.place, message, hint)
        elif (first := places.setdefault(circuit, name.place)) != name.place:
            log.error(name.place, f"{quoted(text)} already has a position, in row {first.row}")
        elif x is not None and y is not None:
            positions[circuit] = x, y
            if (other := taken.setdefault((x, y), circuit)) != circuit:
                log.error(name.place, f"{quoted(text)} has the same position as {quoted(other)}")
    if log.errors:
        raise InputError(*log.diagnostics)
    return positions


def _rows(path: Path, encoding: str | None, log: Log) -> list[list[Cell]]:
    """The name, x and y of each row, from the first sheet that has most of those columns."""
    book = open_book(path, encoding, log)
    grids = [content for part in book if isinstance(content := part.content(), Grid)]
    if not grids:
        raise refusal(book[0].place, "this is not a table", _FORM)
    grid = max(grids, key=lambda each: matches(each.rows[header_row(each, _COLUMNS)], _COLUMNS))
    found = table_in(grid, _COLUMNS, log)
    headers = [folded(cell.text) for cell in found.headers]
    for column in _COLUMNS:
        if headers.count(column) != 1:
            many = "more than one" if column in headers else "no"
            raise refusal(found.place, f"there is {many} column '{column}'", _FORM)
    rows = [[row.cells[headers.index(column)] for column in _COLUMNS] for row in found.rows]
    cells = [[cell for cell in row if isinstance(cell, Cell)] for row in rows]
    return [row for row in cells if any(cell.text.strip() for cell in row)]


def _coordinate(cell: Cell, log: Log) -> float | None:
    if cell.kind is Kind.BROKEN or not cell.text.strip():
        log.error(cell.place, cell.text.strip() or "the number is missing")
        return None
    try:
        number = read_number(cell, log, whole=False)
    except Misfit as misfit:
        log.error(cell.place, misfit.message or f"{quoted(cell.text)} is not a number", misfit.hint)
        return None
    if not -_FARTHEST <= number <= _FARTHEST:
        hint = "parallel tracks are 1 apart"
        log.error(cell.place, f"{quoted(cell.text)} is further than {_FARTHEST:,} from 0", hint)
        return None
    return float(number)
