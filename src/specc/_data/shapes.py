"""What a type asks of the data, with its names and invariants set aside."""

from functools import lru_cache

from specc._data.names import folded
from specc._model import types as t
from specc._model.subtyping import members

Collection = t.SetOf | t.SeqOf | t.MapOf
Compound = t.Record | t.Product

alternatives = lru_cache(maxsize=1024)(members)


def is_optional(type_: t.Type) -> bool:
    return t.NIL in alternatives(type_)


def is_string(shape: t.Type | None) -> bool:
    return isinstance(shape, t.SeqOf) and alternatives(shape.element) == (t.CHAR,)


def shape_of(type_: t.Type) -> t.Type | None:
    """The one alternative that is not nil, if there is just one."""
    found = [each for each in alternatives(type_) if each != t.NIL]
    return found[0] if len(found) == 1 else None


def collection_of(type_: t.Type) -> Collection | None:
    shape = shape_of(type_)
    return shape if isinstance(shape, Collection) and not is_string(shape) else None


def compound_of(type_: t.Type) -> Compound | None:
    shape = shape_of(type_)
    return shape if isinstance(shape, Compound) else None


def records_of(type_: t.Type) -> list[t.Record]:
    return [each for each in alternatives(type_) if isinstance(each, t.Record)]


def parts_of(shape: Compound) -> list[t.RecordField]:
    """A tuple's parts are named by their positions."""
    if isinstance(shape, t.Record):
        return list(shape.fields)
    return [t.RecordField(str(i), each) for i, each in enumerate(shape.items, start=1)]


def levels_of(type_: t.Type) -> tuple[list[t.Type], t.Type]:
    """The types of the keys that lead to one row of a table, and that of the rest of the row."""
    keys: list[t.Type] = []
    seen = set()
    while (shape := collection_of(type_)) and shape not in seen:
        seen.add(shape)
        if not isinstance(shape, t.MapOf):
            return keys, shape.element
        keys.append(shape.key)
        type_ = shape.value
    return keys, type_


@lru_cache(maxsize=1024)
def field_headers(type_: t.Type) -> frozenset[str]:
    """The folded headers that name a field of a record, or a field of a field."""

    def below(type_: t.Type, prefix: str, within: tuple[t.Type, ...]) -> set[str]:
        found = set()
        for shape in alternatives(type_):
            is_named = isinstance(shape, t.Record) or prefix
            if isinstance(shape, Compound) and is_named and shape not in within:
                for part in parts_of(shape):
                    path = prefix + folded(part.name)
                    found |= {path, *below(part.type, path, (*within, shape))}
        return found

    return frozenset(below(type_, "", ()))
