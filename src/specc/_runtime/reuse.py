"""Work kept for the next time that the very same values are met.

Values never change, so identity is a safe key for as long as the value is held, and a quick one.
"""

from __future__ import annotations

from collections import OrderedDict
from collections.abc import Callable, Collection, Hashable, Sequence
from typing import Any, TypeVar

from specc._runtime import limits
from specc._runtime.operators import range_to
from specc._runtime.values import Map, Value

_T = TypeVar("_T")
# These stay however large they are, so that no loop can evict what it is using.
_FEWEST_ENTRIES = 16


def new_cell(inputs: int) -> list[Value]:
    """The last result of one expression, then the inputs that gave it."""
    return [object()] * (1 + inputs)


def keep(cell: list[Value], *result_and_inputs: Value) -> Value:
    cell[:] = result_and_inputs
    return result_and_inputs[0]


class Entry:
    __slots__ = ("inputs", "product", "size", "spent")

    def __init__(self, inputs: Sequence[Value], size: int) -> None:
        self.inputs = inputs
        self.size = size
        self.product: Any = None
        # How much work has been done for want of the product.
        self.spent = 0


class Ledger:
    """What has been derived from large collections lately."""

    def __init__(self) -> None:
        self._entries: OrderedDict[Hashable, Entry] = OrderedDict()
        self._size = 0

    def entry(self, purpose: Hashable, size: int, inputs: Sequence[Value]) -> Entry:
        key = (purpose, *map(id, inputs))
        entries = self._entries
        if found := entries.get(key):
            entries.move_to_end(key)
            return found
        while self._size + size > limits.KEPT_ITEMS and len(entries) >= _FEWEST_ENTRIES:
            self._size -= entries.popitem(last=False)[1].size
        self._size += size
        return entries.setdefault(key, Entry(inputs, size))

    def derived(self, derive: Callable[[Value], _T], source: Collection[Value]) -> _T:
        if len(source) < limits.LARGE_COLLECTION:
            return derive(source)
        entry = self.entry(derive, len(source), (source,))
        if entry.product is None:
            entry.product = derive(source)
        product: _T = entry.product
        return product

    def repaid(self, derive: Callable[[Value], _T], source: Collection[Value]) -> _T | None:
        """Like `derived`, but None at first: a product costs more than it saves in one use."""
        entry = self.entry(derive, len(source), (source,))
        entry.spent += 1
        if entry.product is None and entry.spent > limits.SCANS_BEFORE_INDEX:
            entry.product = derive(source)
        product: _T | None = entry.product
        return product

    def range_to(self, whole: Map, values: frozenset[Value]) -> Map:
        large = len(whole) >= max(limits.LARGE_COLLECTION, len(values))
        keys = self.repaid(_keys_by_value, whole) if large else None
        if keys is None:
            return range_to(whole, values)
        return Map({key: value for value in values for key in keys.get(value, ())})


def range_of(whole: Map) -> frozenset[Value]:
    return frozenset(whole.values())


def _keys_by_value(whole: Map) -> dict[Value, list[Value]]:
    keys: dict[Value, list[Value]] = {}
    for key, value in whole.items():
        keys.setdefault(value, []).append(key)
    return keys
