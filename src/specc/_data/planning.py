"""Giving each column of a table its meaning, as a type directs."""

from __future__ import annotations

import re
from collections.abc import Callable, Sequence

from specc._checker.wording import one_of, type_text
from specc._data import shapes
from specc._data.formats.books import Part
from specc._data.headers import as_names_and_values, table_in, table_of
from specc._data.keys import Parent, key_column, links_to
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
from specc._data.names import folded, key_names, singulars, type_names
from specc._data.nodes import (
    Array,
    Cell,
    Grid,
    Kind,
    Node,
    Object,
    Row,
    Table,
    has_rows,
    is_blank,
    is_rows,
)
from specc._data.places import Log, Place, quoted
from specc._model import types as t

_SAMPLE_ROWS = 5
UNIT = re.compile(r"(.+?)\s*[(\[（［][^()\[\]]*[)\]）］]\s*", re.DOTALL)


def expected_headers(type_: t.Type, name: str) -> set[str]:
    keys, item = shapes.levels_of(type_)
    names = set(shapes.field_headers(item)).union(*map(shapes.field_headers, keys))
    if not shapes.field_headers(item):
        names |= {"value", *key_names([*singulars(name), *type_names(item)])}
    return names.union(*(key_names(["", *type_names(each)]) for each in keys))


def find_table(content: Grid | Array | Object, type_: t.Type, name: str, log: Log) -> Table:
    names = expected_headers(type_, name)
    if not isinstance(content, Grid):
        return table_of(content, log)
    pairs = shapes.compound_of(type_) and as_names_and_values(content, names, log)
    return table_of(pairs, log) if pairs else table_in(content, names, log)


class Planner:
    """For one table. It logs what it cannot place, and its layout is then of no use."""

    def __init__(
        self,
        table: Table,
        name: str,
        log: Log,
        is_of: Callable[[t.Type, Node], bool],
        book: Sequence[Part] = (),
        parents: Sequence[Parent] = (),
    ) -> None:
        self._table, self._name, self._log, self._book = table, name, log, book
        self._is_of, self._parents = is_of, parents
        self._free = {index: folded(cell.text) for index, cell in enumerate(table.headers)}
        self._keys: list[Column] = []
        self._sought: list[str] = []
        self._item: t.Type = t.ANY
        self._is_single = True
        self._noun = "column" if table.place.sheet.tabular else "key"
        self.related: list[Related] = []

    def plan(self, type_: t.Type) -> Layout:
        self._item = shapes.levels_of(type_)[1]
        self._drop_units()
        shape = shapes.collection_of(type_)
        self._is_single = shape is None
        layout = self._rows(shape) if shape else self._rest(type_)
        depth = len(self._parents)
        linked = {x.parent.index for each in self.related for x in each.links if x.depth == depth}
        for index in self._free.keys() - linked:
            self._refuse_column(index)
        self._pass_titles(layout)
        return layout

    def _pass_titles(self, layout: Layout) -> None:
        """Sorting a sheet with its header leaves data above it, which must not go unread."""
        titles = self._table.titles
        data = [x.row for x in titles if not x.evident and self._could_be_data(x.row, layout)]
        for row in data:
            hint = "move the header to the top; a title is one cell with an empty row beneath it"
            self._log.error(row.place, "this row is above the header, but fits the columns", hint)
        if titles and not data:
            first, last = titles[0].row.place, titles[-1].row.place
            rows = "this row is" if len(titles) == 1 else f"rows {first.row} to {last.row} are"
            self._log.note(first, f"{rows} above the header, and taken as a title")

    def _could_be_data(self, row: Row, layout: Layout) -> bool:
        def fits(part: Layout) -> bool:
            if isinstance(part, Column):
                return self._is_of(part.type, row.cells[part.index])
            is_empty = all(is_blank(row.cells[each.index]) for each in leaf_columns(part))
            if isinstance(part, Composite):
                return (part.optional and is_empty) or all(map(fits, part.parts))
            if isinstance(part, Rows) and part.key:
                inner = leaf_columns(part.item) if isinstance(part.item, Rows) else []
                is_bare_key = bool(inner) and all(is_blank(row.cells[x.index]) for x in inner)
                return fits(part.key) and (is_bare_key or fits(part.item))
            return fits(part.item) if isinstance(part, Rows) else True

        return bool(leaf_columns(layout)) and fits(layout)

    def _header(self, index: int) -> Cell:
        return self._table.headers[index]

    def _drop_units(self) -> None:
        fields = shapes.field_headers(self._item)
        for index in self._free:
            header = self._header(index)
            found = UNIT.fullmatch(header.text)
            if found and (name := folded(found[1])) in fields.difference(self._free.values()):
                self._free[index] = name
                self._log.note(header.place, f"this is read as {quoted(found[1])}, unconverted")

    def _refuse_column(self, index: int) -> None:
        header = self._header(index)
        text = header.text.strip()
        others = [each for each in self._table.headers if each is not header]
        if twin := next((each for each in others if folded(each.text) == folded(text)), None):
            self._log.error(
                header.place, f"{quoted(text)} repeats the {self._noun} in {twin.place}"
            )
        else:
            hint = one_of(text, self._sought) or "remove it"
            self._log.error(header.place, f"unknown {self._noun} {quoted(text)}", hint)

    def _take(self, index: int, type_: t.Type) -> Column:
        del self._free[index]
        return Column(index, type_, self._header(index).text.strip())

    def _find(self, path: str) -> int | None:
        found = [index for index, name in self._free.items() if name == folded(path)]
        exact = [index for index in found if self._header(index).text.strip() == path]
        return next(iter(exact or found), None)

    def _lacking(self, message: str, hint: str | None = None) -> Layout:
        self._log.error(self._table.place, message, hint)
        return self._blank(t.NIL)

    def _blank(self, type_: t.Type) -> Layout:
        return Fixed(Cell("", self._table.place, Kind.ABSENT), type_)

    def _rows(self, shape: shapes.Collection) -> Layout:
        if not isinstance(shape, t.MapOf):
            return Rows(shape, None, self._rest(shape.element))
        key = self._key(shape)
        self._keys += columns_of(key)
        inner = shapes.collection_of(shape.value)
        is_listed = len(self._free) <= 1 and not self._has_fields(self._item)
        item = self._rows(inner) if inner and not is_listed else self._rest(shape.value)
        return Rows(shape, key, item)

    def _has_fields(self, type_: t.Type) -> bool:
        return not shapes.field_headers(type_).isdisjoint(self._free.values())

    def _key(self, shape: t.MapOf) -> Layout:
        fields = shapes.field_headers(self._item)
        compound = shapes.compound_of(shape.key)
        spare = [index for index, name in self._free.items() if name not in fields]
        if compound and any(name.startswith("key") for name in self._free.values()):
            return self._field(shape.key, "key")
        if isinstance(compound, t.Record) and self._has_fields(compound):
            shared = {index: name for index, name in self._free.items() if name in fields}
            layout = self._composite(shape.key, compound, "")
            self._free.update(shared)
            return layout
        if isinstance(compound, t.Product) and len(spare) >= len(compound.items) + (not fields):
            return self._positional(compound, spare)
        index = key_column(shape, self._free, self._name, self._fits)
        if index is None:
            hint = f"add a {self._noun} 'key' that holds the {type_text(shape.key)} of each row"
            return self._lacking(f"it is not evident which {self._noun} identifies a row", hint)
        if index in spare:
            return self._take(index, shape.key)
        return Column(index, shape.key, self._header(index).text.strip())

    def _fits(self, index: int, type_: t.Type) -> bool:
        return all(self._is_of(type_, row.cells[index]) for row in self._table.rows[:_SAMPLE_ROWS])

    def _positional(self, shape: t.Product, indices: list[int]) -> Layout:
        """A tuple's parts are in order, except those whose headers name them or their types."""
        named: dict[int, int] = {}
        for position, item in enumerate(shape.items):
            names = {str(position + 1)} | (
                type_names(item) if shape.items.count(item) == 1 else set()
            )
            left = [index for index in indices if index not in named.values()]
            if found := [index for index in left if self._free[index] in names]:
                named[position] = found[0]
        rest = (index for index in indices if index not in named.values())
        parts: list[Layout] = [
            self._take(named[position] if position in named else next(rest), item)
            for position, item in enumerate(shape.items)
        ]
        return Composite(shape, parts, optional=False)

    def _rest(self, type_: t.Type) -> Layout:
        """What is left of a row once its keys are taken."""
        compound, free = shapes.compound_of(type_), list(self._free)
        if isinstance(compound, t.Record):
            whole = {"value", *type_names(type_)}.difference(shapes.field_headers(type_))
            if not (len(free) == 1 and self._free[free[0]] in whole):
                return self._composite(type_, compound, "")
        elif compound and len(free) >= len(compound.items):
            return self._positional(compound, free)
        elif self._has_fields(type_):
            fields = shapes.field_headers(type_)
            columns = [self._take(index, t.ANY) for index in free if self._free[index] in fields]
            return Variants(type_, columns)
        if not free:
            return self._lacking(f"there is no {self._noun} for the {type_text(type_)}")
        names = expected_headers(t.SeqOf(type_), self._name)
        index = next((index for index in free if self._free[index] in names), free[0])
        return self._take(index, type_)

    def _composite(self, type_: t.Type, shape: shapes.Compound, prefix: str) -> Layout:
        parts = [self._field(each.type, prefix + each.name) for each in shapes.parts_of(shape)]
        return Composite(shape, parts, shapes.is_optional(type_))

    def _field(self, type_: t.Type, path: str) -> Layout:
        if (index := self._find(path)) is not None:
            return self._take(index, type_)
        compound = shapes.compound_of(type_)
        if compound and any(name.startswith(folded(path)) for name in self._free.values()):
            return self._composite(type_, compound, path + ".")
        is_collection = shapes.collection_of(type_) is not None
        if (compound or is_collection) and (part := self._part_named(path)):
            return self._from_part(part, type_, path)
        if (
            isinstance(compound, t.Record)
            and self._book
            and self._is_made_of_tables(compound, path)
        ):
            return self._composite(type_, compound, path + ".")
        self._sought.append(path)
        is_document = not self._table.place.sheet.tabular
        message = f"there is no {self._noun} {quoted(path)}"
        if shapes.is_optional(type_) or (is_collection and is_document and not self._book):
            if not (is_document and shapes.is_optional(type_)):
                taken = "nil" if shapes.is_optional(type_) else "empty"
                self._log.warn(self._table.place, f"{message}, so it is {taken}")
            return self._blank(type_)
        if is_collection:
            hint = f"add one, or a sheet or a file in the folder named {quoted(path)}"
            return self._lacking(message, hint)
        return self._lacking(message)

    def _is_made_of_tables(self, shape: t.Record, path: str) -> bool:
        if t.is_recursive(shape):
            return False
        for each in shape.fields:
            inner, below = shapes.compound_of(each.type), f"{path}.{each.name}"
            if self._part_named(below):
                return True
            if isinstance(inner, t.Record) and self._is_made_of_tables(inner, below):
                return True
        return False

    def _part_named(self, path: str) -> Part | None:
        """That named after the most of the way to a field: `areas.circuits`, then `circuits`."""
        way = [*(each.name for each in self._parents), self._name, *path.split(".")]
        for start in range(len(way)):
            name = folded("".join(way[start:]))
            found = [each for each in self._book if folded(each.name) == name and not each.used]
            if len(found) > 1:
                message = f"{quoted(found[1].name)} is also in {found[0].place.sheet.file}"
                self._log.error(found[1].place, message, "remove one of them")
            if found:
                return found[0]
        return None

    def _as_parent(self) -> Parent:
        if self._keys or self._is_single:
            return Parent(self._name, self._item, self._keys, keyed=True)
        shape = shapes.compound_of(self._item)
        fields = {folded(each.name): each.type for each in shapes.parts_of(shape)} if shape else {}
        columns = [
            Column(index, fields.get(folded(cell.text), t.STRING), cell.text.strip())
            for index, cell in enumerate(self._table.headers)
            if folded(cell.text) in fields or index in self._free
        ]
        return Parent(self._name, self._item, columns, keyed=False)

    def _from_part(self, part: Part, type_: t.Type, path: str) -> Layout:
        part.used = True
        content, name = part.content(), path.rpartition(".")[2]
        parents = [*self._parents, self._as_parent()]
        owners = [each for each in parents if each.columns]
        if not isinstance(content, Grid) and not has_rows(content):
            if owners and not is_rows(content):
                self._log.error(content.place, "a related table must be an array of objects")
            return Fixed(content, type_)
        assert not isinstance(content, Cell)
        as_rows = t.SeqOf(type_) if owners and not shapes.collection_of(type_) else type_
        table = find_table(content, as_rows, name, self._log)
        planner = Planner(table, name, self._log, self._is_of, self._book, parents)
        fields = shapes.field_headers(shapes.levels_of(type_)[1])
        links = links_to(parents, planner._free, fields)
        if links is None:
            owner = owners[-1]
            hint = f"start the table with a column {quoted(owner.columns[0].name)}, as there"
            message = f"no column says to which row of {quoted(owner.name)} a row belongs"
            self._log.error(table.place, message, hint)
            return self._blank(t.NIL)
        for link in links:
            if planner._free[link.index] not in fields:
                del planner._free[link.index]
        related = Related(table, planner.plan(type_), links, shapes.is_optional(type_))
        self.related += [related, *planner.related]
        return related


def empty_table(place: Place) -> Table:
    """For a record whose fields are all tables of their own."""
    return table_of(Object([], place), Log())
