"""The library's values, against mpmath at far higher precision."""

import random
from fractions import Fraction

import mpmath
import pytest
from runtime.running import Model, table

from specc._model.mathematics import INEXACT, parameters
from specc._runtime.errors import LimitExceeded
from specc._runtime.mathematics import cut_value, in_domain
from specc._source.diagnostics import InputError

EDGES = [Fraction(1, 10**40), 1 - Fraction(1, 10**40), Fraction(355, 226), Fraction(355, 113), 700]


def reference(op, arguments):
    with mpmath.workdps(420):
        numbers = [mpmath.mpf(x.numerator) / x.denominator for x in arguments]
        return Fraction(int(getattr(mpmath, op.value)(*numbers) * 10**18), 10**18)


@pytest.mark.parametrize("op", INEXACT, ids=lambda op: op.value)
def test_the_value_is_the_true_one_cut_towards_zero(op):
    chance = random.Random(9)
    drawn = [
        Fraction(chance.randint(1, 10**6), 7 * 10 ** chance.randint(3, 8) + 3) for _ in range(60)
    ]
    samples = [sign * x for x in (*EDGES[op.value == "log10" :], *drawn) for sign in (1, -1)]
    for x in filter(lambda x: in_domain(op, x), samples):
        arguments = (x, chance.choice(samples))[: len(parameters(op))]
        assert cut_value(op.value, *arguments) == reference(op, arguments), arguments


@pytest.mark.parametrize(
    ("text", "shown"),
    table("""
    [sin(0), cos(0), tan(0), asin(0), acos(1), atan(0), exp(0), ln(1)] -- [0, 1, 0, 0, 0, 0, 1, 0]
    [log10(0.001), log10(1), log10(10 ** 300), sqrt(0), sqrt(0.25)] -- [-3, 0, 300, 0, 0.5]
    [atan2(0, 0), atan2(0, 2), atan2(0, -2) - pi, acos(-1) - pi, 2 * asin(1) - pi]
      -- [0, 0, 0, 0, 0]
    [atan2(1, 0) * 2 - pi, atan2(-1, 0) * 2 + pi, exp(-(10 ** 9))] -- [0, 0, 0]
    [round(0.5), round(-0.5), round(0.49), round(1 / 3, 2), round(-150, -2)]
      -- [1, -1, 0, 0.33, -200]
    [ceiling(1.2), ceiling(-1.2), ceiling(3)] -- [2, -1, 3]
    let pi = 3, sin = [4] in pi + sin(1) -- 7
    """),
)
def test_values(text, shown):
    assert Model().show(text) == shown


@pytest.mark.parametrize("text", ["sqrt(-1)", "asin(1.1)", "acos(-2)", "ln(0)", "log10(-1)"])
def test_outside_its_domain_a_function_is_undefined(text):
    assert Model().error(text).message.startswith(f"{text} is undefined")


@pytest.mark.parametrize("text", ["exp(10 ** 9)", "round(1 / 3, 10 ** 9)", "sin(10 ** 100000)"])
def test_what_would_take_too_long_is_refused(text):
    assert Model().error(text, LimitExceeded).span.text == text


@pytest.mark.parametrize(
    ("text", "hint"),
    [("atan2(1)", "write atan2(y, x)"), ("sin", "apply it to numbers: sin(x)"), ("log(2)", "'ln'")],
)
def test_a_wrong_use_gets_a_hint(text, hint):
    with pytest.raises(InputError) as caught:
        Model().parse(text)
    assert hint in caught.value.diagnostics[0].hint
