"""The rows of a sheet under its header, whichever notation that is of."""

import re
from collections.abc import Callable, Collection, Iterator, Mapping
from dataclasses import dataclass
from statistics import median_low

from specc._data.nodes import Cell, Grid, Kind
from specc._data.places import column_name, refusal
from specc._railway.table import Bearing
from specc._railway.tables.remarks import Remarks, Subject
from specc._railway.tables.spelling import is_ditto, is_nothing, normalised

_HEADERS_TO_RECOGNISE = 3
# What programs write in place of an empty header.
_PLACEHOLDER = re.compile(r"(Unnamed: |Column ?|列|\.\.\.)[0-9]+")
# A spreadsheet takes a cell of (21) for a negative number.
_NEGATIVE = re.compile("-[0-9]+")


@dataclass(frozen=True)
class Headers:
    """Those of one notation."""

    recognise: Callable[[str], str | None]
    required: Collection[str]
    usual: Collection[str]
    spanning: Collection[str] = ()
    """Those that also head the columns to their right that have no header."""
    naming: Collection[str] = ()
    """Those in which a blank may be a ditto too, so that a ditto mark looks past it."""

    def found_in(self, texts: Mapping[int, str]) -> dict[int, str]:
        found = {at: name for at, text in texts.items() if (name := self.recognise(text))}
        return found if len(set(found.values())) >= _HEADERS_TO_RECOGNISE else {}

    def fit(self, grid: Grid) -> bool:
        return any(self.found_in(_texts(cells)) for cells in grid.rows.values())


@dataclass(frozen=True)
class Line:
    row: int
    cells: Mapping[str, Mapping[int, str]]
    """By header, and then by how far to the right of it. Ditto marks are resolved."""

    def text(self, header: str) -> str:
        return " ".join(self.cells.get(header, {}).values())

    def part(self, header: str, offset: int) -> str:
        return self.cells.get(header, {}).get(offset, "")

    def __str__(self) -> str:
        return " ".join(filter(None, map(self.text, self.cells)))


def read_lines(grid: Grid, headers: Headers, remarks: Remarks) -> Iterator[Line]:
    """Skips titles and repeated headers. Raises `InputError` if a column is missing."""
    layout: _Layout | None = None
    above: dict[tuple[str, int], str] = {}
    # A header may be written without the blank cells at its end.
    width = usual_width = median_low(grid.widths.values() or [0])
    for row, cells in grid.rows.items():
        # The lower part of a row whose cells are all merged downwards.
        if all(cell.merged and cell.merged.row != row for cell in cells.values()):
            continue
        texts = _texts(cells)
        if found := headers.found_in(texts):
            # A second line of headers lies under those that are merged downwards.
            if not any((first := cells[at].merged) and first.row != row for at in found):
                titles = {at: x for at, x in texts.items() if not _PLACEHOLDER.fullmatch(x)}
                layout = _Layout(headers, found, titles, cells)
                width = max(usual_width, grid.widths.get(row, 0))
        elif layout:
            subject = Subject(remarks, row)
            if (count := grid.widths.get(row, 0)) > width:
                cause = "a stray delimiter moves all that follows it into the wrong columns"
                subject.warn("too-many-cells", f"has {count} cells, and the table {width}: {cause}")
            line: dict[str, dict[int, str]] = {}
            for column, text in texts.items():
                key = layout.key(column)
                if cells[column].kind is Kind.BROKEN:
                    subject.unreadable(f"{column_name(column)}{row}", "as a cell", text)
                elif key is None:
                    layout.omit(subject, column, text)
                elif is_ditto(text) and not above:
                    subject.unreadable(text, f"in column {column_name(column)}", "nothing is above")
                elif meant := above.get(key) if is_ditto(text) else text:
                    line.setdefault(key[0], {})[key[1]] = meant
            if line:
                above = _carried(above, line, headers.naming)
                yield Line(row, line)


def _carried(
    above: Mapping[tuple[str, int], str],
    line: Mapping[str, Mapping[int, str]],
    naming: Collection[str],
) -> dict[tuple[str, int], str]:
    """What a ditto mark would repeat. Under a blank it repeats a name, but never a lock."""
    kept = {key: text if key[0] in naming else "" for key, text in above.items()}
    return kept | {(name, at): text for name, parts in line.items() for at, text in parts.items()}


def _texts(cells: Mapping[int, Cell]) -> dict[int, str]:
    """A range that is merged across counts in its first column only."""
    texts = {
        column: normalised(cell.text)
        for column, cell in cells.items()
        if cell.merged is None or cell.merged.column == column
    }
    return {
        column: f"({text[1:]})" if _NEGATIVE.fullmatch(text) else text
        for column, text in texts.items()
        if not is_nothing(text)
    }


class _Layout:
    def __init__(
        self,
        headers: Headers,
        found: Mapping[int, str],
        texts: Mapping[int, str],
        cells: Mapping[int, Cell],
    ) -> None:
        self._headers, self._found, self._texts = headers, found, texts
        self._starts: dict[str, int] = {}
        for before, (column, name) in zip([None, *found.values()], found.items(), strict=False):
            is_spread = name in headers.spanning and before == name
            if self._starts.setdefault(name, column) != column and not is_spread:
                raise refusal(cells[column].place, f"there is a second column '{texts[column]}'")
        if missing := [name for name in headers.required if name not in self._starts]:
            place = cells[min(found)].place._replace(column=None)
            raise refusal(place, f"this header has no column for {', '.join(missing)}")

    def key(self, column: int) -> tuple[str, int] | None:
        headed = max((each for each in self._texts if each <= column), default=0)
        name = self._found.get(headed)
        if name is None or (headed != column and name not in self._headers.spanning):
            return None
        return name, column - self._starts[name]

    def omit(self, subject: Subject, column: int, text: str) -> None:
        title = self._texts.get(column, column_name(column))
        if missing := [name for name in self._headers.usual if name not in self._starts]:
            # It may be one of those, misspelt.
            problem = f"that column is not known, and there is none for {', '.join(missing)}"
            subject.unreadable(text, f"in column {title}", problem)
        else:
            subject.omit(text, f"column {title} is not read", Bearing.NONE)
