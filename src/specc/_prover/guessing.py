"""Values at random, for the obligations that a solver cannot see into, such as deep recursion."""

from fractions import Fraction
from random import Random

from specc._model import types as t
from specc._runtime import values as v
from specc._runtime.runtime import Runtime

_TRIES_FOR_AN_INVARIANT = 12
_DEEPEST = 8
_LARGE_NUMBERS = (10, 12, 31, 100, 255, 1000, 46341, 65536, 2**31 - 1, 2**31)


class NoGuess(Exception):
    """No value of the type was hit upon."""


class Guesser:
    """Seeded, so that a run can be repeated."""

    def __init__(self, runtime: Runtime) -> None:
        self._runtime = runtime
        self._random = Random(0)
        # The most members in a collection. Few atoms are drawn from, so that they often coincide.
        self.size = 1

    def value(self, type_: t.Type, depth: int = 0) -> v.Value:
        random, inside = self._random, depth + 1
        if depth > _DEEPEST * 3:
            raise NoGuess
        count = random.randint(0, self.size if depth < _DEEPEST else 0)
        match type_:
            case t.Named():
                return self._named(type_, inside)
            case t.Union(members) if members:
                return self.value(random.choice(members), inside)
            case t.Record():
                return v.tagged(type_, *(self.value(each.type, inside) for each in type_.fields))
            case t.Product(items):
                return v.tagged(v.Tag.TUPLE, *(self.value(each, inside) for each in items))
            case t.SetOf(element, nonempty) | t.SeqOf(element, nonempty):
                parts = [self.value(element, inside) for _ in range(max(count, nonempty))]
                return frozenset(parts) if isinstance(type_, t.SetOf) else tuple(parts)
            case t.MapOf(key, value):
                return v.Map(
                    (self.value(key, inside), self.value(value, inside)) for _ in range(count)
                )
            case t.Quote(name):
                return v.Quote(name)
            case t.Given():
                return v.Member(type_, random.randint(1, self._runtime.size(type_)))
        return self._number(type_) if type_ in t.NUMBERS else self._atom(type_)

    def _named(self, named: t.Named, depth: int) -> v.Value:
        for _ in range(_TRIES_FOR_AN_INVARIANT):
            value = self.value(named.base, depth)
            if named.invariant is None or self._runtime.belongs(value, named):
                return value
        raise NoGuess

    def _number(self, type_: t.Type) -> v.Value:
        random = self._random
        is_large = self.size > 2 and random.random() < 0.2
        size = random.choice(_LARGE_NUMBERS) if is_large else random.randint(0, 2 * self.size)
        if type_ in (t.NAT, t.NAT1):
            return size + (type_ == t.NAT1 and size == 0)
        return v.number(
            Fraction(size * random.choice((1, -1)), 1 if type_ == t.INT else random.choice((1, 2)))
        )

    def _atom(self, type_: t.Type) -> v.Value:
        serial = self._random.randint(1, self.size + 1)
        if type_ == t.TOKEN:
            return v.tagged(v.Tag.TOKEN, serial)
        if type_ == t.CHAR:
            return "ab0 Z"[serial % 5]
        if type_ == t.BOOL:
            return v.boolean(self._random.random() < 0.5)
        if type_ == t.NIL or isinstance(type_, t.TypeVariable):
            return None if type_ == t.NIL else serial
        raise NoGuess
