"""Cells, arrays and objects as values of a type."""

from __future__ import annotations

import re
from collections.abc import Sequence
from functools import lru_cache

from specc._data import building, pieces, scalars, shapes
from specc._data.building import Builder
from specc._data.formats.books import Part
from specc._data.headers import table_of
from specc._data.names import Members, folded
from specc._data.nodes import MAX_DEPTH, Array, Cell, Kind, Node, Object, Table, has_rows, is_blank
from specc._data.numerals import Misfit, refuse_cut_thousands
from specc._data.origins import Datum, Origin
from specc._data.places import Log, quoted
from specc._data.planning import Planner
from specc._data.rows import RowReader
from specc._model import types as t
from specc._runtime.values import Quote, Tag, tagged

# What a token may hold.
_ANYTHING = (t.NIL, t.REAL, t.BOOL, t.STRING, t.SetOf(t.ANY), t.SeqOf(t.ANY), t.MapOf(t.ANY, t.ANY))


@lru_cache(maxsize=1024)
def _choices(type_: t.Type) -> tuple[list[str], list[t.Type], bool]:
    """A type's quotes; its other alternatives, the narrowest first; and whether one is a name."""
    found = shapes.alternatives(type_)
    found = _ANYTHING if t.ANY in found else found
    quotes = [each.name for each in found if isinstance(each, t.Quote)]
    others = [each for each in found if each != t.NIL and not isinstance(each, t.Quote)]

    def breadth(shape: t.Type) -> int:
        if scalars.is_name(shape):
            return 3 if shape == t.CHAR else 4
        return 0 if shape in t.NUMBERS else 1 if shape == t.BOOL else 2

    return quotes, sorted(others, key=breadth), any(map(scalars.is_name, others))


class Reader(Builder):
    """Logs whatever does not fit its type, and reads on."""

    def __init__(self, log: Log, members: Members) -> None:
        super().__init__(log, members)
        self._depth = 0

    def table(self, type_: t.Type, table: Table, name: str, book: Sequence[Part] = ()) -> Datum:
        planner = Planner(table, name, self.log, is_of, book)
        layout = planner.plan(type_)
        return RowReader(self, self.node).table(layout, table, planner.related)

    def node(self, type_: t.Type, node: Node, name: str = "") -> Datum:
        """`name` is that of the field or constant."""
        self._depth += 1
        try:
            if self._depth > MAX_DEPTH:
                raise Misfit(f"this is nested more than {MAX_DEPTH} deep")
            return self._read(type_, node, name)
        except Misfit as misfit:
            self.log.error(node.place, misfit.message or _complaint(type_, node, name), misfit.hint)
            return building.unread(node.place)
        finally:
            self._depth -= 1

    def _read(self, type_: t.Type, node: Node, name: str) -> Datum:
        quotes, others, has_name = _choices(type_)
        misfit = Misfit()
        if isinstance(node, Cell):
            if node.kind is Kind.BROKEN:
                raise Misfit(node.text)
            if _is_nil(type_, node, has_name):
                return None, Origin(node.place)
            text = node.text.strip()
            if type_ == t.ANY and re.fullmatch(r"<\w+>", text):
                return Quote(text[1:-1]), Origin(node.place)
            if quotes:
                try:
                    return scalars.read_quote(node, quotes), Origin(node.place)
                except Misfit as error:
                    misfit = error
        if len(others) == 1 and not quotes:
            return self._as(others[0], node, name, strict=False)
        return self._one_of(others, node, name, misfit, has_name=has_name)

    def _one_of(
        self, choices: list[t.Type], node: Node, name: str, misfit: Misfit, *, has_name: bool
    ) -> Datum:
        if isinstance(node, Cell) and has_name:
            # Unless it is bracketed, any text would pass for a list or a record of one member.
            text = node.text.strip()
            is_marked = text.startswith(("mk_", "[", "{", "("))
            is_plain = node.kind is not Kind.STRING
            choices = [
                each
                for each in choices
                if scalars.is_name(each) or (is_plain if isinstance(each, t.Basic) else is_marked)
            ]
        fitting: list[tuple[t.Type, Datum, Log]] = []
        nearest: Log | None = None
        for shape in choices:
            trial = Reader(Log(), self.members)
            trial._depth = self._depth
            try:
                datum = trial._as(shape, node, name, strict=has_name, in_union=True)
            except Misfit as error:
                misfit = error if error.message else misfit
                continue
            if not trial.log.errors:
                fitting.append((shape, datum, trial.log))
                if not isinstance(shape, t.Record):
                    break
            elif not isinstance(node, Cell) and (not nearest or trial.log.errors < nearest.errors):
                nearest = trial.log
        if (
            len(records := [shape.name for shape, _, _ in fitting if isinstance(shape, t.Record)])
            > 1
        ):
            hint = f"write it as mk_{records[0]}(...)"
            raise Misfit(f"this could be any of {', '.join(records)}", hint)
        if not (log := fitting[0][2] if fitting else nearest):
            raise misfit
        self.log.add(*log.diagnostics)
        return fitting[0][1] if fitting else building.unread(node.place)

    def _as(
        self, shape: t.Type, node: Node, name: str, *, strict: bool, in_union: bool = False
    ) -> Datum:
        if isinstance(shape, t.Basic | t.Given) or shapes.is_string(shape):
            if not isinstance(node, Cell):
                raise Misfit
            return self._scalar(shape, node, strict=strict)
        if isinstance(node, Cell):
            node = self._opened(shape, node, in_union=in_union)
        if isinstance(shape, shapes.Compound):
            return self._compound(shape, node, name)
        if isinstance(shape, t.MapOf):
            return self._map(shape, node, name)
        if not (isinstance(shape, t.SetOf | t.SeqOf) and isinstance(node, Array)):
            raise Misfit
        is_nested = any(isinstance(each, t.MapOf) for each in shapes.alternatives(shape.element))
        if has_rows(node) and not is_nested and len(shapes.records_of(shape.element)) <= 1:
            return self.table(shape, table_of(node, self.log), name)
        items = [self.node(shape.element, each, name) for each in node.items]
        return self.listed(shape, items, node.place)

    def _scalar(self, shape: t.Type, cell: Cell, *, strict: bool) -> Datum:
        origin, text = Origin(cell.place), cell.text.strip()
        if not scalars.is_name(shape):
            if shape != t.BOOL and shape not in t.NUMBERS:
                raise Misfit
            return scalars.read_basic(shape, cell, self.log, strict=strict), origin
        is_string = isinstance(shape, t.SeqOf)
        may_be_empty = cell.kind is Kind.STRING and shape == t.CHAR
        may_be_empty |= is_string and cell.kind not in (Kind.NULL, Kind.ABSENT)
        if not text and not may_be_empty:
            raise Misfit
        if shape == t.TOKEN and text.startswith("mk_token("):
            inner = pieces.unwrapped(pieces.constructor(text)[1], round_too=True)
            held = self._read(t.CHAR if inner[:1] == "'" else t.ANY, cell.piece(inner), "")[0]
            return tagged(Tag.TOKEN, held), origin
        return scalars.read_name(shape, cell, self.members, self.log), origin

    def _opened(self, shape: t.Type, cell: Cell, *, in_union: bool) -> Array | Object:
        """The pieces of a cell that holds several values."""
        text = "" if is_blank(cell) else cell.text.strip()
        if isinstance(shape, shapes.Compound):
            tag, text = pieces.constructor(text)
            own = shape.name.rpartition("`")[2] if isinstance(shape, t.Record) else ""
            if (tag is not None and tag.rpartition("`")[2] != own) or not text:
                raise Misfit
        elif in_union and text.startswith("{" if isinstance(shape, t.SeqOf) else "["):
            raise Misfit
        is_round = isinstance(shape, shapes.Compound) or cell.kind is Kind.PIECE
        inner = pieces.unwrapped(text, round_too=is_round)
        if isinstance(shape, t.MapOf):
            listed = [] if inner == "|->" else pieces.split_list(inner, pairs=True)
            pairs = [map(cell.piece, pieces.split_pair(each)) for each in listed]
            return Object([(key, value) for key, value in pairs], cell.place)
        commas = True
        if isinstance(shape, t.SetOf | t.SeqOf):
            commas = _cuts_at_commas(shape, inner, cell)
            if any(each in t.NUMBERS for each in shapes.alternatives(shape.element)):
                refuse_cut_thousands(inner, commas=commas, bracketed=inner != text)
        texts = pieces.split_list(inner, commas=commas)
        return Array([cell.piece(each) for each in texts], cell.place)

    def _compound(self, shape: shapes.Compound, node: Array | Object, name: str) -> Datum:
        if isinstance(node, Object) or (has_rows(node) and isinstance(shape, t.Record)):
            return self.table(shape, table_of(node, self.log), name)
        parts = shapes.parts_of(shape)
        if len(parts) != len(node.items):
            count = f"{len(parts)} parts, not {len(node.items)}"
            raise Misfit(f"a value of type {scalars.wanted(shape)} has {count}")
        data = [self.node(x.type, item, x.name) for x, item in zip(parts, node.items, strict=True)]
        return building.compound(shape, data, node.place)

    def _map(self, shape: t.MapOf, node: Array | Object, name: str) -> Datum:
        pairs: list[tuple[Node, Node]]
        if isinstance(node, Object):
            pairs = list(node.pairs)
        elif has_rows(node):
            return self.table(shape, table_of(node, self.log), name)
        else:
            arrays = [each.items for each in node.items if isinstance(each, Array)]
            pairs = [(each[0], each[1]) for each in arrays if len(each) == 2]
            if len(pairs) < len(node.items):
                raise Misfit(hint="write a map as an object, or as an array of rows")
        entries = []
        for key, held in pairs:
            value, origin = self.node(shape.value, _with_key(shape, key, held), name)
            # An entry is where its key is, whichever line its value starts on.
            origin.place = key.place
            entries.append((self.node(shape.key, key, "key"), (value, origin)))
        return self.mapped(entries, node.place)


def is_of(type_: t.Type, node: Node) -> bool:
    trial = Reader(Log(), Members())
    trial.node(type_, node)
    return not trial.log.errors


def _with_key(shape: t.MapOf, key: Node, held: Node) -> Node:
    """A record that has a field for its own key need not repeat it."""
    record = shapes.compound_of(shape.value)
    if isinstance(held, Object) and isinstance(record, t.Record) and record.fields:
        first = record.fields[0]
        is_key = first.type == shape.key and folded(first.name) in ("id", "name", "key")
        if is_key and all(folded(each.text) != folded(first.name) for each, _ in held.pairs):
            return Object([(Cell(first.name, key.place), key), *held.pairs], held.place)
    return held


def _is_nil(type_: t.Type, cell: Cell, has_name: bool) -> bool:
    if not (shapes.is_optional(type_) or type_ == t.ANY):
        return False
    if cell.kind is Kind.STRING and has_name:
        return not cell.text and not any(map(shapes.is_string, shapes.alternatives(type_)))
    return is_blank(cell) or cell.text.strip() == "nil"


def _cuts_at_commas(shape: t.SetOf | t.SeqOf, text: str, cell: Cell) -> bool:
    """False for a list such as `1,5 2,5`, whose commas are decimal marks."""
    found = shapes.alternatives(shape.element)
    if not any(each in found for each in (t.REAL, t.RAT)) or not re.search(r"\d,\d", text):
        return True
    if "." in text:
        return True
    if re.search(r"[^,][;\s]", text):
        return False
    if text.count(",") == 1 or cell.place.sheet.semicolons:
        hint = "put a space after each comma of a list, or write a decimal point"
        raise Misfit(f"{quoted(text)} is ambiguous: its comma may be a decimal mark", hint)
    return True


def _complaint(type_: t.Type, node: Node, name: str) -> str:
    wanted = scalars.wanted(type_)
    if not isinstance(node, Cell):
        what = "array" if isinstance(node, Array) else "object"
        return f"this {what} is not of type {wanted}"
    field = "" if node.place.sheet.tabular or not name else f" for {quoted(name)}"
    if is_blank(node) and not node.text.strip():
        return f"there is no value{field}, and one of type {wanted} is needed"
    return f"{quoted(node.text.strip())}{field} is not of type {wanted}"
