"""A value as a table, as related tables or as a document, in the forms that reading takes."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from fractions import Fraction
from typing import Any

from specc._data import shapes
from specc._data.names import Members, folded, key_names, narrow, respelled, type_names
from specc._data.nodes import Cell, Kind
from specc._data.places import Log, Place, Sheet
from specc._data.reading import Reader
from specc._model import types as t
from specc._model.printer import show_text
from specc._runtime.notation import ascending, show_value
from specc._runtime.values import TRUE, Boolean, Map, Member, Quote, Tag, Tagged, Value

# A spreadsheet would take such text for a formula or an error.
_FORMULA = re.compile(r"\s*[-=+@#]")
# Some cut a row at a semicolon, and a workbook has escapes of the form `_x000D_`.
_MISREAD = re.compile(r';(?=[\s"]*[-=+@])|_(?=x[0-9A-Fa-f]{4}_)')
_LITERAL = re.compile(r"""'(?:[^'\\]|\\.)'|"(?:[^"\\]|\\.)*+\"""")
_WORD = re.compile(r"\w+")

Typed = tuple[Value, t.Type]


@dataclass
class Tabulated:
    name: str
    headers: list[str]
    rows: list[list[Typed]]


def _text_in(value: Value) -> str | None:
    is_text = type(value) is tuple and all(type(each) is str for each in value)
    return "".join(value) if is_text else None


def _is_safe(text: str) -> bool:
    return text.isprintable() and not (_FORMULA.match(narrow(text)) or _MISREAD.search(text))


def _escaped(literal: re.Match[str]) -> str:
    return _MISREAD.sub(lambda found: f"\\x{ord(found[0]):02x}", literal[0])


class Speller:
    """Gives a value its plainest text that reads back equal."""

    def __init__(self, members: Members) -> None:
        self._members = members.by_own_names()
        self._names = members.spellings()
        self._literals = {
            own: name if _WORD.fullmatch(name) and name == narrow(name) else show_text(name)
            for own, name in self._names.items()
        }
        self._place = Place(Sheet(""))

    def notation(self, value: Value, type_: t.Type) -> str:
        if value == () and any(map(shapes.is_string, shapes.alternatives(type_))):
            return '""'
        return _LITERAL.sub(_escaped, respelled(show_value(value), self._literals))

    def _plain(self, value: Value) -> str | None:
        if value is None or isinstance(value, Quote):
            return value.name if value else ""
        if isinstance(value, Member):
            return self._names.get(repr(value), repr(value))
        if type(value) is Tagged:
            return _text_in(value[1]) if value[0] is Tag.TOKEN else None
        if (text := _text_in(value)) is not None or isinstance(value, str):
            return value if text is None else text
        if isinstance(value, frozenset | tuple):
            words = [self._plain(each) or show_value(each) for each in _in_order(value)]
            return " ".join(words) if all(map(_WORD.fullmatch, words)) else None
        return None

    def _reads_as(self, text: str, value: Value, type_: t.Type, kind: Kind) -> bool:
        reader = Reader(Log(), self._members)
        found, _ = reader.node(type_, Cell(text, self._place, kind))
        return bool(found == value)

    def cell(self, value: Value, type_: t.Type) -> str:
        if isinstance(value, Fraction):
            text = show_value(value)
            # Three decimals could be taken for thousands.
            return text + "0" if re.fullmatch(r"-?[1-9]\d{0,2}\.\d{3}", text) else text
        plain = self._plain(value)
        if plain is not None and _is_safe(plain) and self._reads_as(plain, value, type_, Kind.TEXT):
            return plain
        return self.notation(value, type_)

    def document(self, value: Value, type_: t.Type) -> Any:
        """Lists, dicts and scalars, for JSON and YAML."""
        shape = shapes.shape_of(type_)
        if value is None or type(value) is int:
            return value
        if isinstance(value, Boolean):
            return value is TRUE
        if isinstance(value, Fraction) and abs(value) < 10**15:
            return float(value) if Fraction(repr(float(value))) == value else show_value(value)
        if isinstance(shape, t.Record):
            fields = zip(shape.fields, value[1:], strict=True)
            return {each.name: self.document(part, each.type) for each, part in fields}
        if isinstance(shape, t.Product):
            return list(map(self.document, value[1:], shape.items))
        if isinstance(shape, t.MapOf):
            return {
                self._string(key, shape.key): self.document(value[key], shape.value)
                for key in ascending(value)
            }
        if isinstance(shape, t.SetOf | t.SeqOf) and not shapes.is_string(shape):
            return [self.document(each, shape.element) for each in _in_order(value)]
        return self._string(value, type_)

    def _string(self, value: Value, type_: t.Type) -> str:
        plain = self._plain(value)
        if plain is not None and self._reads_as(plain, value, type_, Kind.STRING):
            return plain
        return (
            self.cell(value, type_) if isinstance(value, Fraction) else self.notation(value, type_)
        )


def _in_order(value: Value) -> Sequence[Value]:
    return value if isinstance(value, tuple) else ascending(value)


def tabulate(value: Value, type_: t.Type, name: str, *, related: bool) -> list[Tabulated]:
    """With `related`, a field that holds records is a table of its own where it can be."""
    tabulator = _Tabulator(related=related)
    tabulator.add(name, type_, [], [([], value)])
    return [each for each in tabulator.tables if each.headers]


_Owned = list[tuple[list[Typed], Value]]


class _Tabulator:
    def __init__(self, *, related: bool) -> None:
        self._related = related
        self.tables: list[Tabulated] = []

    def add(self, name: str, type_: t.Type, links: list[str], owned: _Owned) -> None:
        """`owned` has each value, after the keys of the row that it belongs to."""
        shape = None if shapes.is_optional(type_) else shapes.collection_of(type_)
        item = t.components(shape)[-1] if shape else type_
        record = None if shapes.is_optional(item) else shapes.compound_of(item)
        entries = [each for keys, value in owned for each in _entries(keys, value, shape)]
        if isinstance(shape, t.MapOf):
            links = [*links, _key_header(shape, item, links, name)]
        table = Tabulated(name, list(links), [list(keys) for keys, _ in entries])
        self.tables.append(table)
        if not isinstance(record, t.Record) or not record.fields:
            table.headers.append("value")
            for row, (_, value) in zip(table.rows, entries, strict=True):
                row.append((value, item))
            return
        may_relate = self._related and (shape is None or isinstance(shape, t.MapOf))
        for path, field_type, values in _columns(record, "", [value for _, value in entries]):
            inner = shapes.shape_of(shapes.levels_of(field_type)[1])
            is_table = shapes.collection_of(field_type) and isinstance(inner, t.Record)
            is_new = all(folded(path) != folded(each.name) for each in self.tables)
            if may_relate and is_table and is_new and not shapes.is_optional(field_type):
                pairs = zip(entries, values, strict=True)
                self.add(path, field_type, links, [(keys, x) for (keys, _), x in pairs])
            else:
                table.headers.append(path)
                for row, value in zip(table.rows, values, strict=True):
                    row.append((value, field_type))


def _entries(keys: list[Typed], value: Value, shape: shapes.Collection | None) -> _Owned:
    if isinstance(shape, t.MapOf):
        assert isinstance(value, Map)
        return [([*keys, (key, shape.key)], value[key]) for key in ascending(value)]
    return [(keys, each) for each in _in_order(value)] if shape else [(keys, value)]


def _key_header(shape: t.MapOf, item: t.Type, links: list[str], table: str) -> str:
    """After the key's type, unless that could be taken for anything else."""
    own = shape.key.name.rpartition("`")[2] if isinstance(shape.key, t.Named) else ""
    records = [each for each in t.reachable_types(item) if isinstance(each, t.Record)]
    taken = {*map(folded, links), *key_names([""]), "value", *type_names(item)}
    taken.update(folded(each.name) for record in records for each in record.fields)
    if own and folded(own) not in taken:
        return own
    return f"{table} key" if links else "key"


def _columns(
    record: t.Record, prefix: str, values: list[Value]
) -> Iterator[tuple[str, t.Type, list[Value]]]:
    for position, each in enumerate(record.fields, start=1):
        parts = [value[position] for value in values]
        inner = None if shapes.is_optional(each.type) else shapes.shape_of(each.type)
        if isinstance(inner, t.Record) and inner.fields and not t.is_recursive(inner):
            yield from _columns(inner, f"{prefix}{each.name}.", parts)
        else:
            yield prefix + each.name, each.type, parts
