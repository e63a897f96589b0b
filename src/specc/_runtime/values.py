"""Run-time values. All are immutable and hashable, and Python's `==` is the language's `=`.

| language | Python |
| --- | --- |
| bool | `TRUE` and `FALSE`, since Python's own would equal 1 and 0 |
| number | `int`, or a `Fraction` that is not whole |
| char | `str` of length 1 |
| nil, quote, member of a given set | `None`, `Quote`, `Member` |
| set, sequence, map | `frozenset`, `tuple`, `Map` |
| record, tuple, token | `Tagged` |
| function | `Closure` |
| what an operation with no result returns | `VOID` |
"""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, field
from enum import Enum
from fractions import Fraction
from typing import Any, ClassVar, NoReturn
from weakref import WeakValueDictionary

from specc._model.expressions import Expr
from specc._model.types import Given, Record
from specc._runtime.errors import Undecided

Value = Any


class Boolean(Enum):
    FALSE = False
    TRUE = True

    __hash__ = object.__hash__

    def __bool__(self) -> bool:
        return self is TRUE


TRUE, FALSE = Boolean.TRUE, Boolean.FALSE


class Quote:
    """Interned, so that quotes compare and hash at the speed of identity."""

    __slots__ = ("name",)
    name: str
    _interned: ClassVar[dict[str, Quote]] = {}

    def __new__(cls, name: str) -> Quote:
        if name not in cls._interned:
            quote = cls._interned[name] = super().__new__(cls)
            quote.name = name
        return cls._interned[name]

    def __reduce__(self) -> tuple[type[Quote], tuple[str]]:
        return Quote, (self.name,)

    def __repr__(self) -> str:
        return f"<{self.name}>"


class Member:
    """Interned as quotes are, for as long as anything refers to it."""

    __slots__ = ("__weakref__", "given", "number")
    __match_args__ = ("given", "number")
    given: Given
    # From 1.
    number: int
    _interned: ClassVar[WeakValueDictionary[tuple[Given, int], Member]] = WeakValueDictionary()

    def __new__(cls, given: Given, number: int) -> Member:
        member = cls._interned.get((given, number))
        if member is None:
            member = super().__new__(cls)
            member.given, member.number = given, number
            cls._interned[given, number] = member
        return member

    def __reduce__(self) -> tuple[type[Member], tuple[Given, int]]:
        return Member, (self.given, self.number)

    def __repr__(self) -> str:
        return f"{self.given.name}{self.number}"


class Tag(Enum):
    TUPLE = "mk_"
    TOKEN = "mk_token"

    __hash__ = object.__hash__


class Tagged(tuple[Any, ...]):
    """A `Record` or a `Tag`, then the fields. No tag is a value, so it equals no sequence."""

    __slots__ = ()


class Map(dict[Value, Value]):
    """A dict that nothing changes once it is built."""

    __slots__ = ("_hash",)

    def __hash__(self) -> int:  # type: ignore[override]
        try:
            return self._hash
        except AttributeError:
            self._hash: int = hash(frozenset(self.items()))
            return self._hash

    def __missing__(self, key: Value) -> Value:
        # The error carries the map too, so that compiled code can say plain `m[k]`.
        raise KeyError(key, self)

    def __reduce__(self) -> tuple[type[Map], tuple[list[tuple[Value, Value]]]]:
        # The cached hash would be wrong in another process.
        return Map, (list(self.items()),)


@dataclass(frozen=True, slots=True)
class Closure:
    """The function `source`, with the `captured` values of its free `names`."""

    source: Expr
    names: tuple[str, ...]
    captured: tuple[Value, ...]
    # Both take `captured` and then the arguments. `pre` gives a Python truth value.
    code: Callable[..., Value] = field(compare=False)
    pre: Callable[..., bool] = field(compare=False)

    def __reduce__(self) -> tuple[Any, ...]:
        # Compiled code stays in its process. Elsewhere the function can only be shown.
        return Closure, (self.source, self.names, self.captured, _left_behind, _left_behind)


def _left_behind(*_: Value) -> NoReturn:
    raise Undecided("a function from a counterexample cannot be run again")


class Void(Enum):
    VOID = "()"


VOID = Void.VOID


def boolean(truth: bool) -> Boolean:
    return TRUE if truth else FALSE


def number(exact: int | Fraction) -> int | Fraction:
    return exact.numerator if exact.denominator == 1 else exact


def tagged(tag: Record | Tag, *parts: Value) -> Tagged:
    return Tagged((tag, *parts))
