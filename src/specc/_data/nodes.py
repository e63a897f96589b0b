"""What a data file holds, before a type gives it a meaning."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, field
from enum import Enum, auto

from specc._data.places import Place

# Cells, or parts of a document with its aliases expanded, in one file.
MAX_NODES = 10_000_000
MAX_BYTES = 128 * 2**20
MAX_DEPTH = 100


class Kind(Enum):
    TEXT = auto()
    # Text that JSON or YAML has in quotation marks.
    STRING = auto()
    # A part of a cell that holds a list, a tuple or a record.
    PIECE = auto()
    # The format itself says that it is a number, so its point is a decimal point.
    NUMBER = auto()
    NULL = auto()
    # A key that this row of a document lacks.
    ABSENT = auto()
    # A spreadsheet's date or time, in ISO 8601.
    DATE = auto()
    # A spreadsheet's number that shows with an exponent, as a typed `1E2` does.
    SCIENTIFIC = auto()
    # It has no value, and its text says why.
    BROKEN = auto()


@dataclass(slots=True)
class Cell:
    text: str
    place: Place
    kind: Kind = Kind.TEXT
    # The first cell of the merged range that this is in.
    merged: Place | None = None

    def piece(self, text: str) -> Cell:
        return Cell(text, self.place, Kind.PIECE)


@dataclass(slots=True)
class Array:
    items: list[Node]
    place: Place


@dataclass(slots=True)
class Object:
    pairs: list[tuple[Cell, Node]]
    place: Place


Node = Cell | Array | Object


@dataclass(slots=True)
class Row:
    cells: list[Node]
    place: Place


@dataclass(slots=True)
class Title:
    """A row above the header."""

    row: Row
    # Whether its form alone shows that it is not data.
    evident: bool


@dataclass(eq=False)
class Table:
    """Every row has a cell for each header."""

    headers: list[Cell]
    rows: list[Row]
    # Of the header.
    place: Place
    titles: list[Title] = field(default_factory=list)


@dataclass(eq=False)
class Grid:
    """A sheet as it was saved: the cells that are not blank, by row and then by column."""

    rows: dict[int, dict[int, Cell]]
    place: Place
    # For delimited text: the same as a single column.
    uncut: Callable[[], Grid] | None = None
    # For delimited text: how many cells each row has, with the blank ones.
    widths: dict[int, int] = field(default_factory=dict)


def is_blank(node: Node) -> bool:
    return isinstance(node, Cell) and (node.kind is Kind.NULL or not node.text.strip())


def is_rows(node: Node | Grid) -> bool:
    return isinstance(node, Array) and all(isinstance(each, Object) for each in node.items)


def has_rows(node: Node) -> bool:
    return isinstance(node, Array) and bool(node.items) and is_rows(node)
