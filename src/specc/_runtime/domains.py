"""The values of a type: all of them in order if it is finite, and a few small ones if not."""

from __future__ import annotations

import math
import string
import sys
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from fractions import Fraction
from heapq import merge
from itertools import chain, combinations, groupby, islice, product, zip_longest
from typing import TYPE_CHECKING

from specc._model import bounds, build
from specc._model import expressions as e
from specc._model import types as t
from specc._model.traversal import free_names
from specc._runtime import limits
from specc._runtime.faults import FAILURES
from specc._runtime.lazy_sets import count, in_order, selections
from specc._runtime.notation import order_key
from specc._runtime.scopes import UNSET, Signature
from specc._runtime.templates import Mode
from specc._runtime.values import FALSE, TRUE, VOID, Map, Member, Quote, Tag, Value, number, tagged

if TYPE_CHECKING:
    from specc._runtime.compiler import Compiler

# Sizes stop here, far beyond what could be enumerated.
_VAST = 2**64
_SURROGATES = range(0xD800, 0xE000)
_SAMPLE_DEPTH = 10
_LONGEST_SAMPLE = 4


@dataclass(frozen=True)
class Finite:
    # No fewer than there are values: an invariant may rule some out.
    size: int
    ascending: Callable[[], Iterable[Value]]


def _listing(*values: Value) -> Finite:
    return Finite(len(values), lambda: values)


def _power(base: int, exponent: int) -> int:
    return min(_VAST, int(base ** min(exponent, _VAST.bit_length())))


def _characters() -> Iterator[str]:
    return map(chr, chain(range(_SURROGATES.start), range(_SURROGATES.stop, sys.maxunicode + 1)))


_BASICS: dict[t.Type, Finite] = {
    t.BOOL: _listing(FALSE, TRUE),
    t.NIL: _listing(None),
    t.UNIT: _listing(VOID),
    t.CHAR: Finite(sys.maxunicode + 1, _characters),
}


class Domains:
    def __init__(self, compiler: Compiler) -> None:
        self._compiler = compiler
        self._finite: dict[t.Type, Finite | None] = {}
        self._listed: dict[t.Type, tuple[Value, ...]] = {}
        self._samples: dict[tuple[t.Type, int, int], list[Value]] = {}

    def finite(self, type_: t.Type) -> Finite | None:
        if type_ not in self._finite:
            self._finite[type_] = self._enumeration(type_)
        return self._finite[type_]

    def size(self, type_: t.Type) -> int:
        """An upper bound, which is vast where the type is infinite or cannot be listed."""
        try:
            finite = self.finite(type_)
            if finite and finite.size <= limits.SMALL_TYPE:
                return len(self.listed(type_))
        except FAILURES:
            return _VAST
        return finite.size if finite else _VAST

    def listed(self, type_: t.Type) -> tuple[Value, ...]:
        if type_ not in self._listed:
            finite = self.finite(type_)
            assert finite
            limits.check_items(finite.size)
            self._listed[type_] = tuple(self._ticking(finite.ascending()))
        return self._listed[type_]

    def ascending(self, type_: t.Type) -> Iterable[Value]:
        finite = self.finite(type_)
        assert finite
        return self.listed(type_) if finite.size <= limits.SMALL_TYPE else finite.ascending()

    def _ticking(self, values: Iterable[Value]) -> Iterator[Value]:
        for value in values:
            self._compiler.meter.tick()
            yield value

    def belonging(self, type_: t.Type, values: Iterable[Value]) -> Iterator[Value]:
        return filter(self._compiler.tests.predicate(type_), self._ticking(values))

    def _enumeration(self, type_: t.Type) -> Finite | None:
        match type_:
            case t.Quote(name):
                return _listing(Quote(name))
            case t.Given():
                size = self._compiler.host.size(type_)
                return Finite(size, lambda: (Member(type_, n) for n in range(1, size + 1)))
            case t.Named():
                return self._named(type_)
            case t.Basic() | t.TypeVariable() | t.FunctionType():
                return _BASICS.get(type_)
        parts = t.components(type_)
        sizes = [finite.size for finite in map(self.finite, parts) if finite]
        if len(sizes) < len(parts):
            return None
        if isinstance(type_, t.Union):
            return Finite(sum(sizes), lambda: self._merged(parts))
        if isinstance(type_, t.Product | t.Record):
            tag = _tag(type_)
            size = min(_VAST, math.prod(sizes))
            return Finite(size, lambda: (tagged(tag, *row) for row in self._rows(parts)))
        if isinstance(type_, t.SeqOf):
            return None if sizes[0] else _listing() if type_.nonempty else _listing(())
        assert isinstance(type_, t.SetOf | t.MapOf)
        size = _power(2 if isinstance(type_, t.SetOf) else sizes[1] + 1, sizes[0])
        return Finite(size, lambda: self._collections(type_))

    def _named(self, type_: t.Named) -> Finite | None:
        base = None if t.is_recursive(type_) else self.finite(type_.base)
        if type_.invariant is None:
            return base
        bound = bounds.candidates(e.Bind("", type_, None), build.TRUE)
        if bound and not free_names(bound):
            within = self._compiler.function(bound, Mode.MEMBERS, Signature(()))()
            if base is None or count(within) < base.size:
                size = min(_VAST, count(within))
                return Finite(size, lambda: self.belonging(type_, in_order(within)))
        return base and Finite(base.size, lambda: self.belonging(type_, self.ascending(type_.base)))

    def _merged(self, alternatives: tuple[t.Type, ...]) -> Iterator[Value]:
        merged = merge(*map(self.ascending, alternatives), key=order_key)
        return (value for value, _ in groupby(merged))

    def _rows(self, parts: tuple[t.Type, ...]) -> Iterator[tuple[Value, ...]]:
        if not parts:
            return iter([()])
        firsts = self._ticking(self.ascending(parts[0]))
        return ((first, *rest) for first in firsts for rest in self._rows(parts[1:]))

    def _collections(self, type_: t.SetOf | t.MapOf) -> Iterator[Value]:
        if isinstance(type_, t.SetOf):
            subsets = selections(self.listed(type_.element), lambda each: (each,))
            return map(frozenset, islice(subsets, int(type_.nonempty), None))
        maplets = selections(
            self.listed(type_.key), lambda key: ((key, v) for v in self.ascending(type_.value))
        )
        return self.belonging(type_, map(Map, maplets)) if type_.injective else map(Map, maplets)

    def samples(self, type_: t.Type, wanted: int, depth: int = _SAMPLE_DEPTH) -> list[Value]:
        """Up to `wanted` values of any type, the simplest first."""
        key = (type_, wanted, depth)
        if key not in self._samples:
            belongs = self._compiler.tests.predicate(type_)
            found = {}
            for value in self._ticking(islice(self._simple(type_, wanted, depth), wanted)):
                try:
                    found[value] = belongs(value)
                except FAILURES:
                    continue
            self._samples[key] = [value for value, fits in found.items() if fits]
        return self._samples[key]

    def _simple(self, type_: t.Type, wanted: int, depth: int) -> Iterable[Value]:
        if type_ in t.NUMBERS:
            return _simple_numbers(type_, wanted)
        if type_ == t.CHAR:
            return string.ascii_letters + string.digits + " " + string.punctuation
        if type_ == t.TOKEN:
            return (tagged(Tag.TOKEN, n + 1) for n in range(wanted))
        if self.size(type_) < _VAST:
            return self.ascending(type_)
        parts = t.components(type_)
        if isinstance(type_, t.Named):
            deeper = depth - t.is_recursive(type_)
            return self.samples(type_.base, wanted, deeper) if deeper > 0 else ()
        if isinstance(type_, t.Union):
            each = [self.samples(part, wanted, depth) for part in parts]
            return (v for row in zip_longest(*each, fillvalue=UNSET) for v in row if v is not UNSET)
        if isinstance(type_, t.Product | t.Record):
            few = share(wanted, len(parts))
            rows = product(*(self.samples(part, few, depth) for part in parts))
            return (tagged(_tag(type_), *row) for row in rows)
        if isinstance(type_, t.SetOf | t.SeqOf | t.MapOf):
            items = [self.samples(part, share(wanted, 3), depth) for part in parts]
            return (x for n in range(_LONGEST_SAMPLE + 1) for x in _of_size(type_, n, items))
        return ()


def share(total: int, parts: int) -> int:
    """How many values each of `parts` may have, for about `total` combinations."""
    return max(2, int(total ** (1 / max(parts, 1))))


def _tag(type_: t.Product | t.Record) -> t.Record | Tag:
    return type_ if isinstance(type_, t.Record) else Tag.TUPLE


def _simple_numbers(type_: t.Type, wanted: int) -> Iterable[Value]:
    if type_ in (t.NAT, t.NAT1):
        return range(type_ == t.NAT1, wanted + 1)
    step = Fraction(1, 1 if type_ == t.INT else 2)
    return chain([0], (number(sign * n * step) for n in range(1, wanted) for sign in (1, -1)))


def _of_size(type_: t.Type, size: int, items: list[list[Value]]) -> Iterable[Value]:
    if isinstance(type_, t.SeqOf):
        return product(items[0], repeat=size)
    chosen = combinations(items[0], size)
    if isinstance(type_, t.SetOf):
        return map(frozenset, chosen)
    return (
        Map(zip(keys, values, strict=True))
        for keys in chosen
        for values in product(items[1], repeat=size)
    )
