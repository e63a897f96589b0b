"""Data in an exercise, which must be mended and not cut."""

import re
import unicodedata
from collections.abc import Sequence
from contextlib import suppress
from decimal import Decimal, InvalidOperation
from fnmatch import fnmatchcase
from pathlib import Path

from specc._course.marks import NotYet
from specc._data.formats.delimited import read_delimited
from specc._source.decoding import read_source

_Row = dict[str, str]


def _rows(path: Path) -> dict[int, _Row]:
    """By their numbers. The first row names the columns."""
    grid = read_delimited(read_source(path)[0], tabs=path.suffix.lower() == ".tsv")
    texts = {
        number: {at: unicodedata.normalize("NFKC", x.text).strip() for at, x in cells.items()}
        for number, cells in grid.rows.items()
    }
    header = texts.pop(min(texts)) if texts else {}
    return {n: {name: row.get(at, "") for at, name in header.items()} for n, row in texts.items()}


def _number(text: str) -> Decimal:
    is_grouped = re.fullmatch(r"-?[1-9]\d{0,2}(,\d{3})+(\.\d+)?", text)
    return Decimal(text.replace(",", "") if is_grouped else text)


def _same(one: str, other: str) -> bool:
    with suppress(InvalidOperation):
        return one == other or _number(one) == _number(other)
    # A spreadsheet writes TRUE for true.
    return one.lower() == other.lower() in ("true", "false")


def _labels(row: _Row, column: str) -> tuple[str, ...]:
    key = next(iter(row.values()))
    return f"column {column}", f"row {key}", f"cell {key} {column}"


def cell_labels(path: Path) -> set[str]:
    return {x for row in _rows(path).values() for column in row for x in _labels(row, column)}


def demand_rows_kept(answer: Path, original: Path, may_change: Sequence[str]) -> None:
    """The same rows in any order, but for the cells that may change."""

    def fixed(row: _Row) -> _Row:
        return {
            column: value
            for column, value in row.items()
            if not any(fnmatchcase(x, each) for x in _labels(row, column) for each in may_change)
        }

    given = [fixed(each) for each in _rows(original).values()]
    left = {n: {x.casefold(): row[x] for x in row} for n, row in _rows(answer).items()}
    if len(left) != len(given):
        message = f"{answer} has {len(left)} rows below its heading, and must have {len(given)}."
        raise NotYet(message, advice="Mend the rows that are wrong. Do not delete or add any.")
    for row in sorted(given, key=len, reverse=True):
        for name in row:
            if name.casefold() not in next(iter(left.values())):
                raise NotYet(f"{answer} has no column '{name}'.", advice="Put it back.")
        wrong = {
            number: [name for name, value in row.items() if not _same(own[name.casefold()], value)]
            for number, own in left.items()
        }
        closest = min(wrong, key=lambda number: len(wrong[number]))
        for name in wrong[closest]:
            message = f"{answer} row {closest}: '{name}' is changed, but it was right."
            raise NotYet(message, advice=f"Put back '{row[name]}'.")
        del left[closest]
