"""Sets that can be counted, searched and walked in order without being built."""

import math
from collections.abc import Callable, Collection, Iterable, Iterator, Sequence
from fractions import Fraction
from typing import Any

from specc._runtime import limits
from specc._runtime.errors import LimitExceeded
from specc._runtime.notation import ascending
from specc._runtime.values import Value

# A frozenset, a sequence, a map (for its keys), a `range` or a `Subsets`.
Members = Any


class Subsets:
    def __init__(self, whole: frozenset[Value]) -> None:
        self.whole = whole

    def __iter__(self) -> Iterator[frozenset[Value]]:
        return map(frozenset, selections(ascending(self.whole), lambda each: (each,)))

    def __contains__(self, value: Value) -> bool:
        return type(value) is frozenset and value <= self.whole


def selections(
    items: Sequence[Value], variants: Callable[[Value], Iterable[Value]]
) -> Iterator[tuple[Value, ...]]:
    """Each way to take some of `items`, each as one of its variants, in lexicographic order."""

    def after(start: int) -> Iterator[tuple[int, Value]]:
        return ((i + 1, each) for i in range(start, len(items)) for each in variants(items[i]))

    yield ()
    pending: list[tuple[tuple[Value, ...], Iterator[tuple[int, Value]]]] = [((), after(0))]
    while pending:
        taken, rest = pending[-1]
        step = next(rest, None)
        if step is None:
            pending.pop()
        else:
            longer = (*taken, step[1])
            yield longer
            pending.append((longer, after(step[0])))


def between(low: int | Fraction, high: int | Fraction) -> range:
    return range(math.ceil(low), math.floor(high) + 1)


def count(members: Members) -> int:
    if type(members) is range:
        return max(0, members.stop - members.start)
    return 1 << len(members.whole) if type(members) is Subsets else len(members)


def among(value: Value, members: Members) -> bool:
    # Asked for anything but an integer, a `range` would search itself from end to end.
    return (type(value) is int or type(members) is not range) and value in members


def all_among(values: Collection[Value], members: Members) -> bool:
    return all(among(each, members) for each in values)


def in_order(members: Members) -> Members:
    """A sequence as it stands, and a set in ascending order."""
    return members if type(members) in (tuple, range, Subsets) else ascending(members)


def built(members: range | Subsets) -> frozenset[Value]:
    # A power set holds its members' members too.
    weight = max(1, len(members.whole) // 4) if isinstance(members, Subsets) else 1
    if count(members) * weight > limits.ITEMS:
        raise LimitExceeded("this set is too large to build")
    return frozenset(members)


def exhaustible(members: Members) -> Members:
    """`members`, for a loop that has to see every one."""
    if count(members) > limits.CANDIDATES:
        raise LimitExceeded(f"there are more than {limits.CANDIDATES:,} candidates to go through")
    return members
