"""Keeping the reals of a long run short."""

from collections.abc import Iterable
from fractions import Fraction

from specc._animator.checks import appended
from specc._runtime.values import Map, Tagged, Value, number

# A real whose denominator has more digits than this is rounded to `PLACES` decimal places.
DIGITS = 100
PLACES = 40
# Where rounding would break an invariant, a real may grow to this.
MOST_DIGITS = 1_000

LONG, TOO_LONG = 10**DIGITS, 10**MOST_DIGITS


def has_long_real(value: Value, old: Value = None, bound: int = LONG) -> bool:
    """Whether a denominator reaches `bound`. Parts that `old` has too are passed over."""
    if type(value) is Fraction:
        return value.denominator >= bound
    if added := appended(value, old):
        value, old = added, None
    known = set(map(id, _parts(old)))
    pending = [each for each in _parts(value) if id(each) not in known]
    while pending:
        part = pending.pop()
        kind = type(part)
        if kind is Fraction:
            if part.denominator >= bound:
                return True
        elif kind is not int:
            pending += _parts(part)
    return False


def _parts(value: Value) -> Iterable[Value]:
    if isinstance(value, tuple | frozenset):
        return value
    return (*value, *value.values()) if type(value) is Map else ()


def rounded(value: Value) -> Value:
    """Members of a set and keys of a map are left alone if rounding would make two of them one."""
    if type(value) is Fraction:
        return number(round(value, PLACES)) if value.denominator >= LONG else value
    if type(value) in (tuple, Tagged):
        return type(value)(map(rounded, value))
    if type(value) is frozenset:
        members = frozenset(map(rounded, value))
        return members if len(members) == len(value) else value
    if type(value) is Map:
        keys = list(map(rounded, value))
        distinct = keys if len(set(keys)) == len(value) else value
        return Map(zip(distinct, map(rounded, value.values()), strict=True))
    return value
