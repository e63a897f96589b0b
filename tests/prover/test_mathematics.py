"""The prover's bounds hold of the true functions and of their cut values."""

import random
from fractions import Fraction
from itertools import product

import mpmath
import pytest
from proving import failures_in

from specc._model.mathematics import INEXACT, parameters
from specc._model.operators import Op
from specc._runtime.mathematics import cut_value, in_domain, true_value
from specc._smt import math_bounds
from specc._smt.terms import TRUE, numeral

UNARY = [op for op in INEXACT if len(parameters(op)) == 1]


def cut(op, *arguments):
    return cut_value(op.value, *arguments)


def true(op, *arguments):
    if (exact := true_value(op, *arguments)) is not None:
        return exact
    with mpmath.workdps(200):
        numbers = [mpmath.mpf(x.numerator) / x.denominator for x in arguments]
        return Fraction(int(getattr(mpmath, op.value)(*numbers) * 10**190), 10**190)


def samples(count):
    chance, pi, tiny = random.Random(3), cut(Op.PI), Fraction(1, 10**18)
    corners = [0, tiny * tiny, tiny, Fraction(1, 10**6), 1, pi / 2, pi, 41]
    near = [x + step * tiny / 3 for x in corners for step in (-2, 0, 2)]
    drawn = [Fraction(chance.randint(0, 3500), chance.choice((1000, 100))) for _ in range(count)]
    return [sign * x for x in (*near, *drawn) for sign in (1, -1)]


@pytest.mark.parametrize("value", [cut, true])
@pytest.mark.parametrize("op", UNARY, ids=lambda op: op.value)
def test_every_bound_holds_at_its_corners_and_between(op, value):
    pi = numeral(value(Op.PI))
    points = [(numeral(x), numeral(value(op, x))) for x in samples(40) if in_domain(op, x)]
    chance = random.Random(4)
    for position, point in enumerate(points):
        facts = [*math_bounds.linear(op, *point, pi), *math_bounds.polynomial(op, *point)]
        for other in (*points[position + 1 : position + 3], *chance.sample(points, 3)):
            facts += math_bounds.compared(op, *point, *other, pi)
        assert all(fact is TRUE for fact in facts), point[0].number


@pytest.mark.parametrize("value", [cut, true])
def test_the_bounds_on_two_functions_or_arguments_hold(value):
    for x in samples(20):
        pair = (numeral(value(op, x)) for op in (Op.SIN, Op.COS))
        assert math_bounds.on_the_circle(*pair) is TRUE
    for y, x in product((-2, Fraction(-1, 10**30), 0, Fraction(1, 10**30), 3), repeat=2):
        angle, pi = value(Op.ATAN2, y, x), value(Op.PI)
        assert math_bounds.of_angle(*map(numeral, (y, x, angle, pi + Fraction(1, 10**189)))) is TRUE


def status(claim, **options):
    model = f"machine M functions f(x, y : real, n : nat) : bool == {claim} post RESULT;"
    return failures_in(model, **options)


@pytest.mark.parametrize(
    "claim",
    [
        "abs sin(x) <= 1 and abs sin(x) <= abs x and sin(-x) = -sin(x)",
        "abs x <= 0.1 => cos(x) >= 0.99",
        "0 <= x and x <= y => sqrt(x) <= sqrt(y)",
        "x >= 4 => sqrt(x) >= 2",
        "sqrt(n * n) = n and sqrt(6.25) = 2.5",
        "abs (9.8 * sin(radians(0.025 * 32)) - 0.13683) < 0.00001",
        "0 <= x and x <= 32 => sin(radians(0.025 * x)) <= 0.014",
        "abs x <= 1 => abs asin(x) <= pi / 2 and acos(x) >= 0",
        "x <= 3 => exp(x) <= 20.1",
        "abs (sin(x) * sin(x) + cos(x) * cos(x) - 1) < 0.000001",
        "abs (round(x, 2) - x) <= 0.005 and (x <= 100 => round(x, 1) <= 100)",
        "ceiling(x) >= x and abs atan2(y, x) <= pi",
        "forall i in set {1, ..., n} & sin(i) <= i",
    ],
)
def test_a_true_bound_is_proved(claim):
    assert status(claim) == {}


@pytest.mark.parametrize(
    "claim",
    ["sin(x) < 0.9", "sin(x) <= x", "x <= y => cos(x) <= cos(y)", "round(x, 1) >= x", "pi = 3.14"],
)
def test_a_false_bound_is_refuted(claim):
    assert status(claim) == {"f/postcondition": "refuted"}


@pytest.mark.parametrize("x", ["cos(pi / 2)", "pi - pi", "sqrt(2) - sqrt(2)"])
def test_an_angle_that_may_be_at_the_origin_is_not_taken_for_a_half_turn(x):
    assert status(f"atan2(0, {x}) > 3") == {"f/postcondition": "refuted"}
    assert status(f"atan2(0, {x} - 1) > 3") == {}


@pytest.mark.parametrize(
    "claim",
    [
        # True only of the cut values.
        "pi = 3.141592653589793238",
        "sin(pi) = 0 and cos(pi) > -1",
        "exp(-50) = 0",
        # True only of the true functions.
        "exp(x) > 0",
        "sqrt(2) * sqrt(2) = 2",
        "x > 0 => sqrt(x) > 0",
    ],
)
def test_what_holds_on_one_reading_only_is_not_proved(claim):
    assert status(claim, timeout=0.7).keys() == {"f/postcondition"}


@pytest.mark.parametrize("call", ["sqrt(x)", "asin(x)", "acos(x)", "ln(n)", "log10(n)"])
def test_a_partial_function_has_an_obligation(call):
    assert status(f"{call} = {call}")["f/argument"] == "refuted"


TILTING = """
machine Tilting
state
  pitch, pull : map nat to real;
invariants
  small: dom pull = dom pitch and forall k in set dom pitch & abs pitch(k) <= 0.08;
  nearly: forall k in set dom pitch & abs (pull(k) - pitch(k)) <= TOLERANCE;
lemmas
  small_sine: forall x : real & abs x <= 0.08 => abs (sin(x) - x) <= TOLERANCE;
init
  pitch := {|->} || pull := {|->}
operations
  settle(yaw : real)
    do
      pitch := {k |-> if abs yaw <= 1 then pitch(k) / 2 else sin(pitch(k) * yaw) / 20
                | k in set dom pitch};
      pull := {k |-> sin(pitch(k)) | k in set dom pitch}
  end
"""


def test_a_lemma_carries_a_bound_under_a_quantifier():
    assert failures_in(TILTING.replace("TOLERANCE", "0.0001"), only=("*/nearly",)) == {}


def test_a_false_lemma_carries_nothing():
    found = failures_in(TILTING.replace("TOLERANCE", "0.00001"), only=("*/nearly",), timeout=1)
    assert found.keys() == {"small_sine/lemma", "settle/invariant/nearly"}
