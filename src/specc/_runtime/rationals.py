"""Arithmetic on reals, several times faster than `Fraction`'s own.

Its operators spend most of their time on finding out what kinds of number they have been given, and
on checking a result that is already in its lowest terms. These use its two slots directly.
"""

from collections.abc import Callable
from fractions import Fraction
from math import gcd
from typing import Any

from specc._model.operators import Op
from specc._runtime import operators

# An `int` or a `Fraction`, whose slots the type checker does not know.
Number = Any
# Far within the limits on the size of a number.
_SHORT_BITS = 4096
_new = object.__new__


def _lowest(numerator: int, denominator: int) -> Number:
    """They have no common factor, and the denominator is positive."""
    if denominator == 1:
        result: Number = numerator
    else:
        result = _new(Fraction)
        result._numerator = numerator
        result._denominator = denominator
    if numerator.bit_length() + denominator.bit_length() < _SHORT_BITS:
        return result
    return operators.exact(result)


def _summing(sign: int) -> Callable[[Number, Number], Number]:
    def combine(a: Number, b: Number) -> Number:
        if type(b) is int:
            if type(a) is int:
                return _lowest(a + sign * b, 1)
            return _lowest(a._numerator + sign * b * a._denominator, a._denominator)
        top, bottom = sign * b._numerator, b._denominator
        if type(a) is int:
            return _lowest(a * bottom + top, bottom)
        # Knuth, The Art of Computer Programming, 4.5.1.
        shared = gcd(a._denominator, bottom)
        rest = a._denominator // shared
        total = a._numerator * (bottom // shared) + top * rest
        common = gcd(total, shared)
        return _lowest(total // common, rest * (bottom // common))

    return combine


def multiply(a: Number, b: Number) -> Number:
    if type(a) is int:
        if type(b) is int:
            return _lowest(a * b, 1)
        a, b = b, a
    if type(b) is int:
        common = gcd(b, a._denominator)
        return _lowest(a._numerator * (b // common), a._denominator // common)
    left, right = gcd(a._numerator, b._denominator), gcd(b._numerator, a._denominator)
    return _lowest(
        (a._numerator // left) * (b._numerator // right),
        (a._denominator // right) * (b._denominator // left),
    )


def divide(a: Number, b: Number) -> Number:
    top, bottom = (a, 1) if type(a) is int else (a._numerator, a._denominator)
    over, under = (b, 1) if type(b) is int else (b._numerator, b._denominator)
    if not over:
        return operators.divide(a, b)
    left, right = gcd(top, over) if over > 0 else -gcd(top, over), gcd(bottom, under)
    return _lowest((top // left) * (under // right), (bottom // right) * (over // left))


def negate(a: Number) -> Number:
    return -a if type(a) is int else _lowest(-a._numerator, a._denominator)


def magnitude(a: Number) -> Number:
    return negate(a) if (a if type(a) is int else a._numerator) < 0 else a


def excess(a: Number, b: Number) -> Any:
    """A whole number with the sign of `a - b`."""
    if type(a) is int:
        return a - b if type(b) is int else a * b._denominator - b._numerator
    if type(b) is int:
        return a._numerator - b * a._denominator
    return a._numerator * b._denominator - b._numerator * a._denominator


FUNCTIONS: dict[Op, Callable[..., Number]] = {
    Op.ADD: _summing(1),
    Op.SUBTRACT: _summing(-1),
    Op.MULTIPLY: multiply,
    Op.DIVIDE: divide,
    Op.NEGATE: negate,
    Op.ABS: magnitude,
}
COMPARISONS = frozenset((Op.EQUAL, Op.UNEQUAL, Op.LESS, Op.AT_MOST, Op.GREATER, Op.AT_LEAST))
