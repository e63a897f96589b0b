"""Where in a data file something is, and messages about such places."""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import Literal, NamedTuple

from specc._source.diagnostics import Diagnostic, InputError
from specc._source.spans import Source, Span


@dataclass(eq=False)
class Sheet:
    """One sheet of a workbook, or a whole file of any other format."""

    file: str
    name: str | None = None
    # False for JSON and YAML, whose rows are lines.
    tabular: bool = True
    semicolons: bool = False
    # By column: its header, and the decimal marks that its numbers show beyond doubt.
    headers: dict[int, str] = field(default_factory=dict)
    decimal_marks: dict[int, set[str]] = field(default_factory=dict)
    # Those that some number, such as 1,234.5, shows to separate thousands.
    group_marks: set[str] = field(default_factory=set)


class Place(NamedTuple):
    """A sheet, a row of it, or a cell. Both count from 1, as a spreadsheet does."""

    sheet: Sheet
    row: int | None = None
    column: int | None = None

    def __str__(self) -> str:
        if not self.sheet.tabular:
            return f"line {self.row}"
        return f"cell {column_name(self.column)}{self.row}" if self.column else f"row {self.row}"


def column_name(column: int) -> str:
    before, letter = divmod(column - 1, 26)
    return (column_name(before) if before else "") + chr(ord("A") + letter)


def quoted(text: str) -> str:
    text = text.replace("\n", "\\n")
    return f"'{text}'" if len(text) <= 60 else f"'{text[:57]}...'"


@dataclass(frozen=True, eq=False)
class _Position(Source):
    """Lets a span give a row and a column where there is no text to count them in."""

    row: int
    column: int

    def position(self, offset: int) -> tuple[int, int]:
        return self.row, self.column


Severity = Literal["error", "warning", "note"]


def diagnostic(
    place: Place, message: str, hint: str | None = None, severity: Severity = "error"
) -> Diagnostic:
    sheet, row, column = place
    where = [f"sheet {quoted(sheet.name)}"] if sheet.name else []
    if sheet.tabular and row:
        header = sheet.headers.get(column or 0)
        where.append(f"{place} ({header})" if header else str(place))
    span = Span(_Position(sheet.file, "", row or 1, column or 1), 0, 0)
    return Diagnostic(f"{', '.join(where)}: {message}" if where else message, span, hint, severity)


def refusal(place: Place, message: str, hint: str | None = None) -> InputError:
    return InputError(diagnostic(place, message, hint))


class Log:
    """Gathers messages, so that one run gives them all."""

    def __init__(self) -> None:
        self._found: dict[str, Diagnostic] = {}
        self.errors = 0

    def add(self, *diagnostics: Diagnostic) -> None:
        for each in diagnostics:
            self._found.setdefault(str(each), each)
            self.errors += each.severity == "error"

    def error(self, place: Place, message: str, hint: str | None = None) -> None:
        self.add(diagnostic(place, message, hint))

    def warn(self, place: Place, message: str, hint: str | None = None) -> None:
        self.add(diagnostic(place, message, hint, "warning"))

    def note(self, place: Place, message: str, hint: str | None = None) -> None:
        self.add(diagnostic(place, message, hint, "note"))

    @property
    def diagnostics(self) -> list[Diagnostic]:
        found = self._found.values()
        return sorted(found, key=lambda each: (each.span.source.path, each.span.line))
