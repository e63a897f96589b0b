"""Values, with their origins, out of parts that have been read."""

from collections.abc import Iterable, Sequence

from specc._data.names import Members, respelled
from specc._data.origins import Datum, Origin, by_value
from specc._data.places import Log, Place
from specc._data.shapes import Compound
from specc._model import types as t
from specc._runtime.notation import show_briefly
from specc._runtime.values import Map, Tag, Value, tagged


class Unread:
    """Stands for what could not be read, so that reading goes on. It equals nothing else."""


def unread(place: Place) -> Datum:
    return Unread(), Origin(place)


def compound(shape: Compound, parts: Sequence[Datum], place: Place) -> Datum:
    if any(type(value) is Unread for value, _ in parts):
        return unread(place)
    tag = shape if isinstance(shape, t.Record) else Tag.TUPLE
    origin = Origin(place, [origin for _, origin in parts]).adopting()
    return tagged(tag, *(value for value, _ in parts)), origin


class Builder:
    def __init__(self, log: Log, members: Members) -> None:
        self.log = log
        self.members = members

    def shown(self, value: Value) -> str:
        return respelled(show_briefly(value), self.members.spellings())

    def listed(self, shape: t.SetOf | t.SeqOf, items: Sequence[Datum], place: Place) -> Datum:
        if any(type(value) is Unread for value, _ in items):
            return unread(place)
        if isinstance(shape, t.SeqOf):
            origin = Origin(place, [origin for _, origin in items]).adopting()
            return tuple([value for value, _ in items]), origin
        parts = by_value(items)
        for value, origin in parts.items() if len(parts) < len(items) else ():
            first, *again = (each.place or place for each in origin.each())
            for other in again:
                there = "" if other == first else f" in {first}"
                self.log.warn(other, f"the set already has {self.shown(value)}{there}")
        whole = Origin(place, parts).adopting()
        for _, origin in items:
            origin.parent = whole
        return frozenset(parts), whole

    def mapped(self, entries: Iterable[tuple[Datum, Datum]], place: Place) -> Datum:
        values, keys, parts = Map(), dict[Value, Origin](), dict[Value, Origin]()
        for (key, key_origin), (value, origin) in entries:
            if key in keys:
                self.refuse_repeat(key, key_origin.place or place, keys[key].place or place)
            else:
                values[key], keys[key], parts[key] = value, key_origin, origin
        if any(type(each) is Unread for each in (*values, *values.values())):
            return unread(place)
        return values, Origin(place, parts, keys).adopting()

    def refuse_repeat(self, key: Value, place: Place, first: Place) -> None:
        there = "" if place == first else f": it is also in {first}"
        self.log.error(place, f"duplicate key {self.shown(key)}{there}")
