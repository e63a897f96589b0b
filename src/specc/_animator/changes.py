"""What differs between two states, down to map entries, record fields and set members."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Literal

from specc._model.declarations import Machine
from specc._model.types import Record
from specc._runtime.notation import order_key, show_value
from specc._runtime.runtime import State
from specc._runtime.values import Map, Tagged, Value


@dataclass(frozen=True)
class Change:
    # Such as `at(Train1)` or `route.locked`.
    place: str
    # A map's entry is added or removed. A set gains `after` and loses `before`.
    kind: Literal["replaced", "added", "removed", "members"]
    before: Value = None
    after: Value = None


def changes(
    machine: Machine, before: State, after: State, *, abstract: bool = False
) -> list[Change]:
    """Those of the concrete state, or else those of the abstract state."""
    parts = list(zip(machine.state, before, after, strict=True))
    split = len(parts) - len(machine.concrete_state())
    parts = parts[:split] if abstract else parts[split:]
    return [change for each, old, new in parts for change in _between(each.name, old, new)]


def _between(place: str, old: Value, new: Value) -> Iterator[Change]:
    if old == new:
        return
    if isinstance(old, Map) and isinstance(new, Map):
        yield from _between_maps(place, old, new)
    elif isinstance(old, frozenset) and isinstance(new, frozenset):
        yield Change(place, "members", old - new, new - old)
    elif _record(old) and _record(old) is _record(new):
        for field, a, b in zip(old[0].fields, old[1:], new[1:], strict=True):
            yield from _between(f"{place}.{field.name}", a, b)
    elif _one_element_differs(old, new):
        for index, (a, b) in enumerate(zip(old, new, strict=True), 1):
            yield from _between(f"{place}({index})", a, b)
    else:
        yield Change(place, "replaced", old, new)


def _between_maps(place: str, old: Map, new: Map) -> Iterator[Change]:
    for key in sorted({key for key, _ in old.items() ^ new.items()}, key=order_key):
        entry = f"{place}({show_value(key)})"
        if key not in old:
            yield Change(entry, "added", after=new[key])
        elif key not in new:
            yield Change(entry, "removed", before=old[key])
        else:
            yield from _between(entry, old[key], new[key])


def _record(value: Value) -> Record | None:
    return value[0] if isinstance(value, Tagged) and isinstance(value[0], Record) else None


def _one_element_differs(old: Value, new: Value) -> bool:
    if type(old) is not tuple or type(new) is not tuple or len(old) != len(new):
        return False
    # A string reads better whole.
    return not isinstance(old[0], str) and sum(a != b for a, b in zip(old, new, strict=True)) == 1
