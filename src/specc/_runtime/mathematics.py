"""The values of the mathematical library. They are the same on every platform."""

import operator
from fractions import Fraction
from functools import lru_cache
from math import isqrt

from specc._model.mathematics import DOMAINS, PLACES
from specc._model.operators import Op
from specc._runtime import limits, small_angles
from specc._runtime.errors import LimitExceeded
from specc._runtime.faults import Fault, Words
from specc._runtime.operators import Number, exact

SCALE = 10**PLACES
LARGEST_EXPONENT = 10_000
_FIRST_BITS, _MOST_BITS = 96, 25_000
_RELATIONS = {Op.AT_LEAST: operator.ge, Op.AT_MOST: operator.le, Op.GREATER: operator.gt}
_PERIODIC = (Op.SIN, Op.COS, Op.TAN)
# At any other rational argument these are irrational.
_RATIONAL: dict[Op, tuple[int, int]] = {
    **dict.fromkeys((Op.SIN, Op.TAN, Op.ASIN, Op.ATAN, Op.RADIANS, Op.DEGREES), (0, 0)),
    **dict.fromkeys((Op.COS, Op.EXP), (0, 1)),
    **dict.fromkeys((Op.ACOS, Op.LN), (1, 0)),
}


def in_domain(op: Op, x: Number) -> bool:
    return op not in DOMAINS or all(_RELATIONS[to](x, limit) for to, limit in DOMAINS[op].limits)


def true_value(op: Op, *arguments: Number) -> Number | None:
    """The result, if nothing needs to be cut from it. The arguments are in the domain."""
    match op, arguments:
        case Op.ATAN2, (0, x) if x >= 0:
            return 0
        case Op.SQRT, (x,):
            root = _cut_root(x)
            return root if root * root == x else None
        case Op.LOG10, (x,):
            power = round((x.numerator.bit_length() - x.denominator.bit_length()) * 0.30103)
            return power if Fraction(10) ** power == x else None
        case _, (x,) if op in _RATIONAL and x == _RATIONAL[op][0]:
            return _RATIONAL[op][1]
    return None


def _cut_root(x: Number) -> Number:
    return exact(Fraction(isqrt(x.numerator * SCALE * SCALE // x.denominator), SCALE))


@lru_cache(maxsize=4096)
def cut_value(name: str, *arguments: Number) -> Number:
    """The true value of the function `name`, cut towards zero."""
    op = Op(name)
    if arguments and not in_domain(op, arguments[0]):
        words = Words(name), arguments[0], Words(DOMAINS[op].words)
        raise Fault("argument", "{}({}) is undefined: the argument must be {}", *words)
    if op is Op.SQRT:
        return _cut_root(*arguments)
    if (found := true_value(op, *arguments)) is not None:
        return found
    if op is Op.EXP and abs(int(arguments[0])) >= LARGEST_EXPONENT:
        if arguments[0] < 0:
            return 0
        raise LimitExceeded(f"exp takes numbers below {LARGEST_EXPONENT:,}")
    if op in (Op.SIN, Op.COS):
        bounds = small_angles.scaled_bounds(arguments[0], SCALE, cosine=op is Op.COS)
        if bounds and (units := _settled(op, *bounds)) is not None:
            return exact(Fraction(units, SCALE))
    from specc._runtime.intervals import scaled_bounds

    # An angle's whole turns take up bits before any are left for the result.
    bits = _FIRST_BITS + (int(arguments[0]).bit_length() if op in _PERIODIC else 0)
    while bits <= _MOST_BITS:
        bounds = scaled_bounds(op, [(x, x) for x in arguments], SCALE, bits)
        if bounds and (units := _settled(op, *bounds)) is not None:
            return exact(Fraction(units, SCALE))
        bits *= 2
    raise LimitExceeded(f"the argument of {name} has too many digits to compute with")


def _settled(op: Op, low: int, high: int) -> int | None:
    """The whole part of an irrational number between the two, if they leave it in no doubt."""
    if op in (Op.SIN, Op.COS):
        low, high = max(low, -SCALE), min(high, SCALE)
    if low >= -1 and high <= 1:
        return 0
    if high - low > 1:
        return None
    return low if low >= 0 else high


def rounded(x: Number, places: int) -> Number:
    """Halves go away from zero, as in a spreadsheet."""
    if abs(places) > limits.DENOMINATOR_BITS // 4:
        raise LimitExceeded(f"cannot round to {places} places")
    up, down = (10**places, 1) if places >= 0 else (1, 10**-places)
    numerator, denominator = x.numerator * up, x.denominator * down
    if numerator % denominator == 0:
        return x
    units = (2 * abs(numerator) + denominator) // (2 * denominator)
    return exact(Fraction((units if numerator > 0 else -units) * down, up))
