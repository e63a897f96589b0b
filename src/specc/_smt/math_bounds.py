"""Facts about the mathematical functions, each given an argument `x` and the result `value`.

Each holds of the true function and the true `pi`, and also of the values that the runtime cuts
from them. So what is proved with them is true on either reading.
"""

from collections.abc import Callable, Iterator
from fractions import Fraction
from functools import reduce

from specc._model.mathematics import DOMAINS, PLACES
from specc._model.operators import Op
from specc._smt import terms
from specc._smt.arithmetic import (
    absolute,
    add,
    at_most,
    between,
    less,
    multiply,
    negate,
    subtract,
    total,
)
from specc._smt.terms import ONE, ZERO, Term, and_, equal, implies, numeral

# More than cutting takes off.
_CUT = numeral(Fraction(1, 10**PLACES))
_DEGREE = Fraction("0.01745329251994329576"), Fraction("0.01745329251994329577")
_FACTORS = {Op.RADIANS: _DEGREE, Op.DEGREES: (1 / _DEGREE[1], 1 / _DEGREE[0])}
_RELATIONS: dict[Op, Callable[[Term, Term], Term]] = {
    Op.AT_MOST: at_most,
    Op.AT_LEAST: lambda a, b: at_most(b, a),
    Op.GREATER: lambda a, b: less(b, a),
}
_ODD = (Op.SIN, Op.TAN, Op.ASIN, Op.ATAN, Op.RADIANS, Op.DEGREES)


def _times(factor: str | Fraction, *others: Term) -> Term:
    return multiply(numeral(Fraction(factor)), reduce(multiply, others, ONE))


def _within(value: Term, size: Term) -> Term:
    return between(negate(size), value, size)


def same_sign(x: Term, value: Term) -> Term:
    return and_(
        implies(at_most(ZERO, x), at_most(ZERO, value)),
        implies(at_most(x, ZERO), at_most(value, ZERO)),
    )


def is_defined(op: Op, x: Term) -> Term:
    limits = DOMAINS[op].limits if op in DOMAINS else ()
    return terms.all_of(_RELATIONS[relation](x, numeral(limit)) for relation, limit in limits)


def linear(op: Op, x: Term, value: Term, pi: Term) -> Iterator[Term]:
    """Where the function is defined."""
    size, height, quarter_turn = absolute(x), absolute(value), _times("1/2", pi)
    match op:
        case Op.RADIANS | Op.DEGREES:
            low, high = (_times(factor, size) for factor in _FACTORS[op])
            yield and_(same_sign(x, value), between(subtract(low, _CUT), height, high))
        case Op.SIN:
            yield and_(_within(value, ONE), at_most(height, size))
            yield implies(at_most(size, pi), same_sign(x, value))
            chord = subtract(_times("0.636", size), _CUT)
            yield implies(at_most(size, quarter_turn), at_most(chord, height))
        case Op.COS:
            yield and_(_within(value, ONE), implies(equal(x, ZERO), equal(value, ONE)))
            yield implies(at_most(size, quarter_turn), at_most(ZERO, value))
            chord = subtract(subtract(ONE, _times("0.637", size)), _CUT)
            yield implies(at_most(size, quarter_turn), at_most(chord, value))
            yield implies(between(quarter_turn, size, pi), at_most(value, ZERO))
        case Op.TAN:
            steep = and_(same_sign(x, value), at_most(subtract(size, _CUT), height))
            yield implies(less(size, quarter_turn), steep)
        case Op.ASIN:
            yield and_(same_sign(x, value), _within(value, quarter_turn))
            yield between(subtract(size, _CUT), height, _times("1.571", size))
        case Op.ACOS:
            yield and_(between(ZERO, value, pi), implies(equal(x, ONE), equal(value, ZERO)))
        case Op.ATAN:
            yield and_(same_sign(x, value), _within(value, quarter_turn), at_most(height, size))
        case Op.SQRT:
            yield and_(at_most(ZERO, value), implies(at_most(ONE, x), between(ONE, value, x)))
            yield implies(at_most(x, ONE), between(subtract(x, _CUT), value, ONE))
            yield implies(at_most(multiply(_CUT, _CUT), x), less(ZERO, value))
        case Op.EXP:
            yield and_(at_most(ZERO, value), at_most(subtract(add(x, ONE), _CUT), value))
            yield same_sign(x, subtract(value, ONE))
            # Further down it is cut to 0.
            yield implies(at_most(numeral(-2 * PLACES - 5), x), less(ZERO, value))
        case Op.LN | Op.LOG10:
            excess = subtract(x, ONE)
            yield and_(same_sign(excess, value), implies(at_most(ONE, x), at_most(value, excess)))


def polynomial(op: Op, x: Term, value: Term) -> Iterator[Term]:
    """Where the function is defined. These are the first terms of its series."""
    size = absolute(x)
    mirrored = terms.ite(at_most(ZERO, x), value, negate(value))

    def series(base: Term, *factors: str) -> Term:
        return total(_times(factor, *[base] * power) for power, factor in enumerate(factors))

    def above(low: Term, subject: Term) -> Term:
        return at_most(subtract(low, _CUT), subject)

    match op:
        case Op.SIN:
            yield above(series(size, "0", "1", "0", "-1/6"), mirrored)
            yield above(mirrored, series(size, "0", "1", "0", "-1/6", "0", "1/120"))
        case Op.COS:
            yield above(series(x, "1", "0", "-1/2"), value)
            yield above(value, series(x, "1", "0", "-1/2", "0", "1/24"))
        case Op.TAN | Op.ASIN:
            yield implies(at_most(size, ONE), above(mirrored, series(size, "0", "1", "0", "0.571")))
        case Op.ATAN:
            yield above(series(size, "0", "1", "0", "-1/3"), mirrored)
        case Op.EXP:
            yield implies(at_most(x, ONE), at_most(value, series(x, "1", "1", "1")))
            yield implies(at_most(ZERO, x), above(series(x, "1", "1", "1/2"), value))
        case Op.LN:
            yield at_most(subtract(x, ONE), multiply(x, add(value, _CUT)))
        case Op.SQRT:
            beyond = add(value, _CUT)
            yield and_(at_most(multiply(value, value), x), less(x, multiply(beyond, beyond)))


def on_the_circle(sine: Term, cosine: Term) -> Term:
    squares = add(multiply(sine, sine), multiply(cosine, cosine))
    return between(subtract(ONE, _times("4", _CUT)), squares, ONE)


def of_angle(y: Term, x: Term, value: Term, pi: Term) -> Term:
    """Of `atan2`."""
    return and_(
        _within(value, pi),
        implies(at_most(ZERO, y), at_most(ZERO, value)),
        implies(less(y, ZERO), at_most(value, ZERO)),
        implies(at_most(ZERO, x), _within(value, _times("1/2", pi))),
    )


def no_higher(op: Op, a: Term, b: Term, pi: Term) -> Term:
    """A condition under which the function is at most as large at `a` as at `b`."""
    quarter_turn = _times("1/2", pi)
    match op:
        case Op.COS:
            return between(absolute(b), absolute(a), pi)
        case Op.SIN:
            return and_(at_most(negate(quarter_turn), a), between(a, b, quarter_turn))
        case Op.TAN:
            return and_(less(negate(quarter_turn), a), at_most(a, b), less(b, quarter_turn))
    ordered = at_most(b, a) if op is Op.ACOS else at_most(a, b)
    return and_(is_defined(op, a), is_defined(op, b), ordered)


def compared(op: Op, x: Term, at_x: Term, y: Term, at_y: Term, pi: Term) -> Iterator[Term]:
    yield implies(no_higher(op, x, y, pi), at_most(at_x, at_y))
    yield implies(no_higher(op, y, x, pi), at_most(at_y, at_x))
    if op in (*_ODD, Op.COS):
        opposite = and_(is_defined(op, x), equal(x, negate(y)))
        yield implies(opposite, equal(at_x, at_y if op is Op.COS else negate(at_y)))
    if op in (Op.SIN, Op.COS, Op.ATAN):
        yield _within(subtract(at_x, at_y), add(absolute(subtract(x, y)), _CUT))
