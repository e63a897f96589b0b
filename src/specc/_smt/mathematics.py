"""The mathematical library as plain functions, which the solver knows only by bounds."""

from __future__ import annotations

import operator
from collections import defaultdict
from collections.abc import Callable, Collection, Sequence
from contextlib import suppress
from fractions import Fraction
from itertools import product

from specc._model.mathematics import INEXACT
from specc._model.operators import Op
from specc._runtime.errors import LimitExceeded
from specc._runtime.mathematics import (
    LARGEST_EXPONENT,
    SCALE,
    cut_value,
    in_domain,
    rounded,
    true_value,
)
from specc._runtime.operators import Number
from specc._smt import math_bounds, terms
from specc._smt.arithmetic import absolute, add, at_most, between, floor, multiply, negate, subtract
from specc._smt.math_bounds import same_sign
from specc._smt.terms import ZERO, Term, and_, implies, numeral
from specc._smt.theory import Theory

_Range = tuple[Number, Number]

_BITS = 128
_MOST_COMPARED = 12
_MOST_LANDMARKS = 16
_MOST_PLACES = 100
_TURNING = (Op.SIN, Op.COS, Op.TAN, Op.ASIN, Op.ACOS, Op.ATAN, Op.ATAN2)
_ARITHMETIC: dict[object, Callable[..., Number]] = {
    "+": operator.add,
    "-": lambda a, b=None: -a if b is None else a - b,
    "*": operator.mul,
    "/": Fraction,
    "to_real": operator.pos,
}


class Mathematics:
    def __init__(self, theory: Theory, *, detailed: bool, opaque: bool = False) -> None:
        """`detailed` adds series and the definition of `round`, which slow the solver."""
        self._theory = theory
        self._detailed = detailed
        self._opaque = opaque
        self.is_used = False
        # Whether `detailed` would make any difference.
        self.has_details = False
        self._applied: dict[object, dict[Term, Term]] = defaultdict(dict)
        self._ranges: dict[Term, _Range | None] = {}

    def apply(self, op: Op, arguments: Sequence[Term], *, as_run: bool) -> Term:
        """`as_run` asks for the runtime's own value where that is known, and is not for proofs."""
        self.has_details = True
        if op is Op.ROUND:
            return self._round(*arguments, exactly=as_run or self._detailed)
        numbers = [each.number for each in arguments if each.number is not None]
        if len(numbers) == len(arguments) and all(in_domain(op, x) for x in numbers):
            with suppress(LimitExceeded):
                found = cut_value(op.value, *numbers) if as_run else true_value(op, *numbers)
                if found is not None:
                    self._compare(op, arguments, numeral(found))
                    return numeral(found)
        if op is Op.SQRT and arguments[0].op == "*" and arguments[0].sort is terms.INT:
            side, other = arguments[0].arguments
            if side is other:
                return absolute(side)
        arguments = [terms.to_real(each) for each in arguments]
        value = self._theory.function(op, op.value, terms.REAL, *arguments)
        self.is_used = True
        if value not in self._ranges and not self._opaque:
            self._describe(op, arguments, value)
        return value

    def _pi(self, op: Op) -> Term:
        """For the facts about `op`, most of which do not mention it."""
        return self.apply(Op.PI, (), as_run=False) if op in _TURNING else ZERO

    def _describe(self, op: Op, arguments: Sequence[Term], value: Term) -> None:
        assume = self._theory.assume
        span = self._ranges[value] = self._enclosure(op, arguments)
        if span:
            assume(between(numeral(span[0]), value, numeral(span[1])))
        if op is Op.ATAN2:
            assume(math_bounds.of_angle(arguments[0], arguments[1], value, self._pi(op)))
        elif arguments:
            (x,) = arguments
            facts = [*math_bounds.linear(op, x, value, self._pi(op))]
            if not span and (self._detailed or op is Op.SQRT):
                facts += math_bounds.polynomial(op, x, value)
            assume(implies(math_bounds.is_defined(op, x), terms.all_of(facts)))
            self._compare(op, arguments, value)

    def finish(self, literals: Collection[Number]) -> None:
        """Bounds each function at the model's own numbers, which claims tend to compare with."""
        if not self._detailed:
            return
        sizes = sorted({1, *(max(x, -x) for x in literals)})[:_MOST_LANDMARKS]
        for op in INEXACT:
            landmarks = {*sizes, *(size * size if op is Op.SQRT else -size for size in sizes)}
            for x, value in list(self._applied[op].items()):
                for landmark in [] if self._range(x) else sorted(landmarks):
                    self._theory.assume(self._beside(op, x, value, landmark))
        for x, sine in self._applied[Op.SIN].items():
            if cosine := self._applied[Op.COS].get(x):
                self._theory.assume(math_bounds.on_the_circle(sine, cosine))

    def _beside(self, op: Op, x: Term, value: Term, landmark: Number) -> Term:
        at, pi = numeral(landmark), self._pi(op)
        if not (span := self._enclosure(op, [at])):
            return terms.TRUE
        exact = true_value(op, landmark)
        low, high = map(numeral, span if exact is None else (exact, exact))
        return and_(
            implies(math_bounds.no_higher(op, x, at, pi), at_most(value, high)),
            implies(math_bounds.no_higher(op, at, x, pi), at_most(low, value)),
        )

    def _compare(self, op: Op, arguments: Sequence[Term], value: Term) -> None:
        if len(arguments) != 1:
            return
        x, earlier = terms.to_real(arguments[0]), self._applied[op]
        for y, other in [] if x in earlier else list(earlier.items())[-_MOST_COMPARED:]:
            facts = math_bounds.compared(op, x, value, y, other, self._pi(op))
            self._theory.assume(terms.all_of(facts))
        earlier[x] = value

    def _enclosure(self, op: Op, arguments: Sequence[Term]) -> _Range | None:
        """Close bounds, where the arguments are made of numbers alone."""
        spans = [span for span in map(self._range, arguments) if span]
        ends = [end for span in spans for end in span]
        if len(spans) < len(arguments) or not all(in_domain(op, end) for end in ends):
            return None
        if op is Op.ATAN2 and _may_jump(*spans):
            return None
        largest = LARGEST_EXPONENT if op is Op.EXP else SCALE
        if not all(-largest <= end <= largest for end in ends):
            return None
        from specc._runtime.intervals import scaled_bounds

        found = scaled_bounds(op, spans, SCALE, _BITS)
        return (Fraction(found[0], SCALE), Fraction(found[1], SCALE)) if found else None

    def _range(self, term: Term) -> _Range | None:
        if term.number is not None:
            return term.number, term.number
        if term not in self._ranges and term.op in _ARITHMETIC:
            spans = [span for span in map(self._range, term.arguments) if span]
            is_known = len(spans) == len(term.arguments)
            self._ranges[term] = _combined(str(term.op), spans) if is_known else None
        return self._ranges.get(term)

    def _round(self, x: Term, places: Term, *, exactly: bool) -> Term:
        places = floor(places)
        if places.number is None or abs(int(places.number)) > _MOST_PLACES:
            value = self._theory.function(Op.ROUND, "round", terms.REAL, terms.to_real(x), places)
            near = at_most(absolute(subtract(value, x)), numeral(Fraction(1, 2)))
            self._theory.assume(and_(same_sign(x, value), implies(at_most(ZERO, places), near)))
            return value
        count = int(places.number)
        if x.number is not None:
            return numeral(rounded(x.number, count))
        if x.sort is terms.INT and count >= 0:
            return x
        unit, half = numeral(Fraction(10) ** -count), numeral(Fraction(1, 2))
        if exactly or count <= 0:
            units = floor(add(multiply(numeral(Fraction(10) ** count), absolute(x)), half))
            return multiply(unit, terms.ite(at_most(ZERO, x), units, negate(units)))
        x, earlier = terms.to_real(x), self._applied[Op.ROUND, count]
        value = self._theory.function((Op.ROUND, count), "round", terms.REAL, x)
        if x not in earlier:
            error = multiply(half, unit)
            facts = [between(subtract(x, error), value, add(x, error)), same_sign(x, value)]
            for y, other in list(earlier.items())[-_MOST_COMPARED:]:
                facts.append(implies(at_most(x, y), at_most(value, other)))
                facts.append(implies(at_most(y, x), at_most(other, value)))
            for fact in facts:
                self._theory.assume(fact)
            earlier[x] = value
        return value


def _may_jump(y: _Range, x: _Range) -> bool:
    """The angle jumps where `y` changes sign, and along `y = 0` where `x` does."""
    return x[0] < 0 <= x[1] if y == (0, 0) else y[0] <= 0 <= y[1]


def _combined(op: str, spans: Sequence[_Range]) -> _Range | None:
    if op == "/" and spans[1][0] <= 0 <= spans[1][1]:
        return None
    corners = [_ARITHMETIC[op](*corner) for corner in product(*spans)]
    return min(corners), max(corners)
