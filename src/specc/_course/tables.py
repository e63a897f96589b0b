"""Tables in an exercise: data that is mended and not cut, and control tables that still work."""

import re
import unicodedata
from collections.abc import Iterator, Sequence
from contextlib import suppress
from decimal import Decimal, InvalidOperation
from fnmatch import fnmatchcase
from itertools import combinations
from pathlib import Path

from specc._course.marks import NotYet
from specc._data.formats.delimited import read_delimited
from specc._railway.table import Route, Table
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


def demand_routes_kept(answer: Table, original: Table) -> None:
    advice = "Mend the locking. The routes and their track must stay as they were."
    for name in sorted(answer.routes.keys() ^ original.routes.keys()):
        fault = "is missing" if name in original.routes else "is not in the exercise"
        raise NotYet(f"route {name} {fault}.", advice=advice)
    for name in sorted(answer.points.keys() ^ original.points.keys()):
        fault = "are missing" if name in original.points else "are not in the exercise"
        raise NotYet(f"points {name} {fault}.", advice=advice)
    for name, given in original.routes.items():
        own = answer.routes[name]
        if (own.kind, own.origin, own.path[-1:]) != (given.kind, given.origin, given.path[-1:]):
            message = f"row {own.row}: route {name} has another kind, start or end than it had."
            raise NotYet(message, advice=advice)


def demand_no_needless_locking(answer: Table, solution: Table) -> None:
    for fault in _astray(answer, solution):
        raise NotYet(f"{fault}.", advice="Follow the route on the track plan.")
    for fault in _needless(answer, solution):
        advice = "A station that locks everything is safe, but of no use. Lock only what is needed."
        raise NotYet(f"{fault}.", advice=advice)


def _astray(answer: Table, solution: Table) -> Iterator[str]:
    for name, wanted in solution.routes.items():
        own = answer.routes[name]
        row = f"row {own.row}: route {name}"
        if own.path != wanted.path:
            yield f"{row} does not list the track circuits that its trains run over"
        for points, lie in wanted.points.items():
            if own.points.get(points, lie) != lie:
                yield f"{row} sets points {points} the wrong way"


def _exclusive(one: Route, other: Route) -> bool:
    opposed = any(other.points.get(name, lie) != lie for name, lie in one.points.items())
    return opposed or one.name in other.conflicts or other.name in one.conflicts


def _needless(answer: Table, solution: Table) -> Iterator[str]:
    for a, b in combinations(solution.routes, 2):
        if _exclusive(answer.routes[a], answer.routes[b]) > _exclusive(
            solution.routes[a], solution.routes[b]
        ):
            yield f"routes {a} and {b} lock each other, but they are safe together"
    for name, wanted in solution.routes.items():
        own = answer.routes[name]
        row = f"row {own.row}: route {name}"
        for what, mine, theirs in (
            ("lock points", own.points, wanted.points),
            ("detect", own.detected, wanted.detected),
            ("have approach locking on", own.approach, wanted.approach),
        ):
            yield from (f"{row} need not {what} {x}" for x in mine if x not in theirs)
        if len(own.releases) < len(wanted.releases):
            yield f"{row} holds its track for longer than it needs to"
    for name, each in answer.points.items():
        for circuit in each.detectors or ():
            if circuit not in (solution.points[name].detectors or ()):
                yield f"row {each.row}: points {name} need not be locked by {circuit}"
