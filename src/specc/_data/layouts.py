"""Which columns and tables make up each part of a value."""

from __future__ import annotations

from dataclasses import dataclass, field

from specc._data.nodes import Node, Row, Table
from specc._data.shapes import Collection, Compound
from specc._model import types as t
from specc._runtime.values import Value


@dataclass(frozen=True)
class Column:
    index: int
    type: t.Type
    name: str


@dataclass(frozen=True)
class Fixed:
    """The same for every row: a whole document, or a blank for a column that is left out."""

    node: Node
    type: t.Type


@dataclass(frozen=True)
class Composite:
    shape: Compound
    parts: list[Layout]
    optional: bool


@dataclass(frozen=True)
class Variants:
    """One of several records: that whose fields are the cells filled in."""

    type: t.Type
    columns: list[Column]


@dataclass(frozen=True)
class Rows:
    """A member for each row, or for a map an entry for each key."""

    shape: Collection
    key: Layout | None
    item: Layout


@dataclass(frozen=True)
class Link:
    """A column of a related table that repeats one of the table `depth` levels from the top."""

    index: int
    depth: int
    parent: Column


@dataclass(eq=False)
class Related:
    """The rows of another table that belong to this row."""

    table: Table
    body: Layout
    links: list[Link]
    optional: bool
    # By the values of the links: the rows, and the row that has taken them.
    groups: dict[tuple[Value, ...], list[Row]] | None = None
    owners: dict[tuple[Value, ...], Row] = field(default_factory=dict)


Layout = Column | Fixed | Composite | Variants | Rows | Related


def columns_of(layout: Layout) -> list[Column]:
    """Those that make one value out of one row."""
    match layout:
        case Column():
            return [layout]
        case Composite():
            return [column for part in layout.parts for column in columns_of(part)]
        case Variants():
            return layout.columns
    return []


def leaf_columns(layout: Layout) -> list[Column]:
    """All that are read from a row, its keys too."""
    if not isinstance(layout, Rows):
        return columns_of(layout)
    return [*(columns_of(layout.key) if layout.key else ()), *leaf_columns(layout.item)]
