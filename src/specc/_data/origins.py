"""Where each part of a value came from: a tree of the same shape as the value."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence

from specc._data.places import Place
from specc._runtime.values import Map, Value


class Origin:
    """`parts` is a list for a sequence, record or tuple; by member for a set; by key for a map."""

    __slots__ = ("keys", "parent", "parts", "place")

    def __init__(
        self,
        place: Place | None,
        parts: Sequence[Origin] | dict[Value, Origin] = (),
        keys: dict[Value, Origin] | None = None,
    ) -> None:
        self.place = place
        self.parts = parts
        self.keys = keys
        # The origin, in the data, of what holds this.
        self.parent: Origin | None = None

    def adopting(self) -> Origin:
        for part in self.parts.values() if isinstance(self.parts, dict) else self.parts:
            part.parent = self
        for key in self.keys.values() if self.keys else ():
            key.parent = self
        return self

    def part(self, key: Value) -> Origin:
        """By member or key, or by position from 1."""
        if isinstance(self.parts, dict):
            return self.parts.get(key, UNKNOWN)
        is_position = type(key) is int and 1 <= key <= len(self.parts)
        return self.parts[key - 1] if is_position else UNKNOWN

    def key(self, key: Value) -> Origin:
        return self.keys.get(key, UNKNOWN) if self.keys else UNKNOWN

    def each(self) -> Sequence[Origin]:
        return (self,)

    def ancestors(self) -> Iterator[Origin]:
        origin = self.parent
        while origin:
            yield origin
            origin = origin.parent


class Several(Origin):
    """One value that stands in several places, as a member of `rng m` may."""

    __slots__ = ("origins",)

    def __init__(self, origins: Sequence[Origin]) -> None:
        super().__init__(None)
        self.origins = origins

    def part(self, key: Value) -> Origin:
        return merged(each.part(key) for each in self.origins)

    def key(self, key: Value) -> Origin:
        return merged(each.key(key) for each in self.origins)

    def each(self) -> Sequence[Origin]:
        return self.origins


UNKNOWN = Origin(None)
# A value and its origin.
Datum = tuple[Value, Origin]


def merged(origins: Iterable[Origin]) -> Origin:
    found = list(dict.fromkeys(x for each in origins for x in each.each() if x is not UNKNOWN))
    return Several(found) if len(found) > 1 else found[0] if found else UNKNOWN


def by_value(data: Iterable[Datum]) -> dict[Value, Origin]:
    groups: dict[Value, list[Origin]] = {}
    for value, origin in data:
        groups.setdefault(value, []).append(origin)
    return {
        value: found[0] if len(found) == 1 else merged(found) for value, found in groups.items()
    }


def members_of(value: Value, origin: Origin) -> Iterator[Datum]:
    """Of a set or sequence, or the range of a map."""
    if isinstance(value, Map):
        return ((each, origin.part(key)) for key, each in value.items())
    if isinstance(value, frozenset):
        return ((each, origin.part(each)) for each in value)
    return ((each, origin.part(position)) for position, each in enumerate(value, start=1))
