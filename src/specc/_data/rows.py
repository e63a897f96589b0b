"""The rows of a table as a value, by its layout."""

from collections.abc import Callable, Sequence

from specc._data import building, shapes
from specc._data.building import Builder, Unread
from specc._data.layouts import (
    Column,
    Composite,
    Fixed,
    Layout,
    Related,
    Rows,
    Variants,
    columns_of,
    leaf_columns,
)
from specc._data.nodes import Cell, Kind, Node, Object, Row, Table, is_blank
from specc._data.origins import Datum, Origin, members_of
from specc._data.places import Place, quoted
from specc._model import types as t
from specc._runtime.values import Value

# The row of each table above this one, from the top.
Owners = tuple[Row, ...]


class RowReader:
    """A value is read from one row, or from all the rows that one merged key spans."""

    def __init__(self, builder: Builder, node: Callable[[t.Type, Node, str], Datum]) -> None:
        self._builder, self._log, self._node = builder, builder.log, node

    def table(self, layout: Layout, table: Table, related: Sequence[Related]) -> Datum:
        datum = self._all(layout, table.rows, (), table.place._replace(row=None, column=None))
        if not table.place.sheet.tabular:
            datum[1].place = table.place
        for each in related:
            self._refuse_orphans(each)
        return datum

    def single(self, layout: Layout, row: Row) -> Datum:
        return self._value(layout, [row], ())

    def _all(self, layout: Layout, rows: list[Row], owners: Owners, place: Place) -> Datum:
        if isinstance(layout, Rows):
            return self._collection(layout, rows, owners, place)
        if len(rows) != 1:
            where = rows[1].place if rows else place
            self._log.error(where, f"one row is needed for this value, and there are {len(rows)}")
            return building.unread(place)
        return self._value(layout, rows, owners)

    def _value(self, layout: Layout, rows: list[Row], owners: Owners) -> Datum:
        row = rows[0]
        match layout:
            case Column():
                return self._column(layout, rows)
            case Fixed():
                is_document = not isinstance(layout.node, Cell)
                value, origin = self._node(layout.type, layout.node, "")
                return value, origin if is_document else Origin(row.place)
            case Composite():
                cells = [row.cells[each.index] for each in columns_of(layout) * layout.optional]
                if cells and all(map(is_blank, cells)):
                    return None, Origin(row.place)
                parts = [self._value(each, rows, owners) for each in layout.parts]
                return building.compound(layout.shape, parts, row.place)
            case Variants():
                pairs = [(Cell(x.name, row.place), row.cells[x.index]) for x in layout.columns]
                filled = Object([pair for pair in pairs if not is_blank(pair[1])], row.place)
                return self._node(layout.type, filled if filled.pairs else pairs[0][1], "")
            case Rows():
                return self._collection(layout, rows, owners, row.place)
        return self._related(layout, (*owners, row))

    def _column(self, column: Column, rows: list[Row]) -> Datum:
        cells = [rows[0].cells[column.index]]
        if len(rows) > 1:
            found = (row.cells[column.index] for row in rows)
            distinct = {_merged(cell) or id(cell): cell for cell in found if not is_blank(cell)}
            cells = list(distinct.values()) or cells
        data = [self._node(column.type, cell, column.name) for cell in cells]
        if len(data) == 1:
            return data[0]
        if any(type(value) is Unread for value, _ in data):
            return building.unread(cells[0].place)
        shape = shapes.collection_of(column.type)
        if isinstance(shape, t.SetOf | t.SeqOf):
            items = [each for value, origin in data for each in members_of(value or (), origin)]
            return self._builder.listed(shape, items, cells[0].place)
        for cell, (value, _) in zip(cells, data, strict=True):
            if value != data[0][0]:
                self._log.error(cell.place, f"this differs from {cells[0].place}, under one key")
        return data[0]

    def _collection(self, layout: Rows, rows: list[Row], owners: Owners, place: Place) -> Datum:
        shape = layout.shape
        if not isinstance(shape, t.MapOf):
            items = [self._value(layout.item, [row], owners) for row in rows]
            return self._builder.listed(shape, items, place)
        assert layout.key is not None
        groups: dict[Value, tuple[Datum, list[Row]]] = {}
        for row in rows:
            key = self._key(layout.key, row)
            groups.setdefault(key[0], (key, []))[1].append(row)
        entries = [
            (key, self._entry(layout, key[0], group, owners)) for key, group in groups.values()
        ]
        return self._builder.mapped(entries, place)

    def _key(self, layout: Layout, row: Row) -> Datum:
        if isinstance(layout, Fixed) and layout.type == t.NIL:
            # The want of a key column has been reported.
            return building.unread(row.place)
        if isinstance(layout, Column):
            cell = row.cells[layout.index]
            is_empty = isinstance(cell, Cell) and cell.kind is not Kind.STRING and not cell.text
            if is_empty and not shapes.is_optional(layout.type):
                self._log.error(cell.place, f"this row has no {quoted(layout.name)}, its key")
                return building.unread(cell.place)
        value, origin = self._value(layout, [row], ())
        if not row.place.sheet.tabular:
            origin.place = row.place
        return value, origin

    def _entry(self, layout: Rows, key: Value, rows: list[Row], owners: Owners) -> Datum:
        item = layout.item
        if isinstance(item, Rows):
            # A key with nothing beside it has an empty collection.
            inner = leaf_columns(item)
            filled = [row for row in rows if not all(is_blank(row.cells[x.index]) for x in inner)]
            return self._collection(item, filled, owners, rows[0].place)
        if len(rows) > 1 and not self._continue_one_another(layout, rows):
            first, *again = (_key_cell(layout, row).place for row in rows)
            for place, row in zip(again, rows[1:], strict=True):
                self._builder.refuse_repeat(key, place, first)
                for column in columns_of(item):
                    self._column(column, [row])
            rows = rows[:1]
        return self._value(item, rows, owners)

    def _continue_one_another(self, layout: Rows, rows: list[Row]) -> bool:
        """Whether rows with one key give a member each, or share a merged cell with a list."""
        item = layout.item
        if not any(shapes.collection_of(each.type) for each in columns_of(item)):
            return False
        merges = {_merged(_key_cell(layout, row)) for row in rows}
        if len(merges) == 1 and None not in merges:
            return True
        if not isinstance(item, Column) or isinstance(shapes.collection_of(item.type), t.MapOf):
            return False
        values = (self._column(item, [row])[0] for row in rows)
        return all(type(each) is Unread or (each is not None and len(each) == 1) for each in values)

    def _related(self, related: Related, owners: Owners) -> Datum:
        owner = owners[-1]
        links = related.links
        key = tuple(self._column(x.parent, [owners[x.depth]])[0] for x in links)
        rows = self._groups(related).get(key, [])
        first = related.owners.setdefault(key, owner)
        if rows and first is not owner:
            message = f"this could belong to {first.place} or to {owner.place} of its parent table"
            self._log.error(rows[0].place, message, "give it the keys of all its parents")
        if related.optional and not rows:
            return None, Origin(owner.place)
        place = owner.place if links else related.table.place._replace(row=None, column=None)
        return self._all(related.body, rows, owners, place)

    def _groups(self, related: Related) -> dict[tuple[Value, ...], list[Row]]:
        if related.groups is None:
            related.groups = {}
            columns = [Column(x.index, x.parent.type, x.parent.name) for x in related.links]
            for row in related.table.rows:
                key = tuple(self._key(column, row)[0] for column in columns)
                related.groups.setdefault(key, []).append(row)
        return related.groups

    def _refuse_orphans(self, related: Related) -> None:
        for key, rows in self._groups(related).items():
            if key not in related.owners and not any(type(each) is Unread for each in key):
                named = [
                    f"{link.parent.name} {self._builder.shown(value)}"
                    for link, value in zip(related.links, key, strict=True)
                ]
                for row in rows:
                    place = row.cells[related.links[0].index].place if named else row.place
                    self._log.error(place, f"no parent row has {' and '.join(reversed(named))}")


def _key_cell(layout: Rows, row: Row) -> Node:
    """The last cell of the key. It has none if no column was found for it."""
    columns = columns_of(layout.key) if layout.key else []
    return row.cells[columns[-1].index] if columns else Cell("", row.place)


def _merged(node: Node) -> Place | None:
    return node.merged if isinstance(node, Cell) else None
