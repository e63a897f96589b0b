import operator
from fractions import Fraction
from random import Random

import mpmath
import pytest

from specc._model.operators import Op
from specc._runtime import rationals, small_angles
from specc._runtime.errors import LimitExceeded
from specc._runtime.values import number

PYTHON = {
    Op.ADD: operator.add,
    Op.SUBTRACT: operator.sub,
    Op.MULTIPLY: operator.mul,
    Op.DIVIDE: operator.truediv,
    Op.NEGATE: operator.neg,
    Op.ABS: abs,
}


def numbers(count):
    random = Random(0)
    small = [Fraction(top, bottom) for top in range(-6, 7) for bottom in (1, 2, 3, 4, 6)]
    large = [
        Fraction(random.randint(-(10**30), 10**30), random.choice((1, 3, 7)) * 10**places)
        for places in range(count)
    ]
    return list(dict.fromkeys(map(number, small + large)))


def parts(value):
    return type(value), value.numerator, value.denominator, hash(value)


@pytest.mark.parametrize("op", rationals.FUNCTIONS)
def test_arithmetic_is_that_of_fractions_in_lowest_terms(op):
    values = numbers(25)
    cases = [(a, b) for a in values for b in values if b or op is not Op.DIVIDE]
    for case in [(a,) for a in values] if op in (Op.NEGATE, Op.ABS) else cases:
        expected = number(PYTHON[op](*map(Fraction, case)))
        assert parts(rationals.FUNCTIONS[op](*case)) == parts(expected), case


def test_excess_has_the_sign_of_the_difference():
    values = numbers(25)
    for a in values:
        for b in values:
            excess = rationals.excess(a, b)
            assert (excess < 0, excess == 0) == (a < b, a == b)


def test_a_product_that_is_too_long_is_refused():
    with pytest.raises(LimitExceeded):
        rationals.multiply(Fraction(1, 2**60_000), Fraction(1, 2**60_000))


@pytest.mark.parametrize("cosine", [False, True])
def test_small_angles_are_bounded_truly_and_closely(cosine):
    random, scale = Random(0), 10**34
    angles = [Fraction(random.randint(-(10**9), 10**9), 10 ** (9 + n % 45)) for n in range(400)]
    with mpmath.workdps(150):
        for x in [-1, 0, 1, Fraction(999_999, 10**6), *angles]:
            low, high = small_angles.scaled_bounds(x, scale, cosine=cosine)
            true = (mpmath.cos if cosine else mpmath.sin)(mpmath.mpf(x.numerator) / x.denominator)
            assert low < true * scale < high <= low + 2
    assert small_angles.scaled_bounds(Fraction(11, 10), scale, cosine=cosine) is None
