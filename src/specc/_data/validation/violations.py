"""A violation, and the rows that it names."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from typing import Literal

from specc._data.origins import Origin
from specc._data.places import Place, Sheet
from specc._source.spans import Span


@dataclass(frozen=True)
class Rule:
    kind: Literal["type", "assumption", "constant"]
    name: str
    description: str | None
    span: Span


@dataclass(frozen=True)
class Rows:
    sheet: Sheet
    numbers: tuple[int, ...]

    def __str__(self) -> str:
        sheet, numbers = self.sheet, self.numbers
        name = f"{sheet.file}#{sheet.name}" if sheet.name else sheet.file
        noun = ("row" if sheet.tabular else "line") + ("s" if len(numbers) > 1 else "")
        return f"{name} {noun} {', '.join(map(str, numbers))}" if numbers else name


@dataclass
class Violation:
    rule: Rule
    # What is wrong, as "x > 0 is false".
    reason: str
    # Of the part of the rule that is at fault.
    span: Span
    # In the language's notation.
    values: dict[str, str]
    # The first is the table of the row at fault, and the others those of the rows that it involves.
    places: list[Rows]
    undecided: bool = False
    # The later rules that this fault leaves with no value for these rows.
    follow_on: list[str] = field(default_factory=list)

    @property
    def details(self) -> str:
        values = ", ".join(f"{name} = {value}" for name, value in self.values.items())
        found = f"{self.reason}, where {values}" if values else self.reason
        if self.follow_on:
            found += f"; this leaves {', '.join(self.follow_on)} undefined"
        return found

    @property
    def message(self) -> str:
        return f"{self.rule.description}: {self.details}" if self.rule.description else self.details


def _leaves(origin: Origin) -> Iterator[Origin]:
    """A record that a rule has made out of several rows stands for all of them."""
    for each in origin.each():
        if each.place:
            yield each
        elif isinstance(each.parts, list) and len(each.parts) <= 10:
            for part in each.parts:
                yield from _leaves(part)


def rows_of(origins: Sequence[Origin]) -> list[Rows]:
    """The rows of `origins`, which come in order of importance.

    Where one holds another, the inner is the one at fault.
    """
    placed = [(leaf.place, leaf) for each in origins for leaf in _leaves(each) if leaf.place]
    sheets: dict[Sheet, set[int]] = {}
    holders: set[Place] = set()
    main = next((place for place, _ in placed if place.row), None)
    for place, origin in placed:
        if place.row:
            sheets.setdefault(place.sheet, set()).add(place.row)
            above = {Place(*each.place[:2]) for each in origin.ancestors() if each.place}
            above.discard(Place(place.sheet, place.row))
            holders.update(each for each in above if each.sheet is place.sheet)
            if main and Place(main.sheet, main.row) in above:
                main = place
    if main is None:
        return [Rows(sheet, ()) for sheet in dict.fromkeys(place.sheet for place, _ in placed)]
    return [
        Rows(sheet, tuple(sorted(row for row in sheets[sheet] if Place(sheet, row) not in holders)))
        for sheet in dict.fromkeys([main.sheet, *sheets])
    ]
