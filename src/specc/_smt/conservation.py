"""Sums that both sides of each branch change alike, such as a total that is only moved about.

The solver would try each of the paths. Here the sum is followed back one branch at a time.
"""

from collections.abc import Iterable
from fractions import Fraction

from specc._smt import arithmetic, terms
from specc._smt.terms import ONE, Term

# Each term with its factor. The constant is the factor of ONE.
_Sum = dict[Term, int | Fraction]

# Up to this height the solver manages by itself.
_TALL = 12
_STEPS_FOR_EACH_LEVEL = 40


class _GivenUp(Exception):
    pass


def simplified(goal: Term) -> Term:
    """An equivalent formula."""
    heights: dict[Term, int] = {}
    if _height(goal, heights) <= _TALL:
        return goal
    done: dict[Term, Term] = {}

    def visit(term: Term) -> Term:
        if term not in done:
            done[term] = term if heights[term] <= _TALL else rewrite(term)
        return done[term]

    def rewrite(term: Term) -> Term:
        left, right = term.arguments[0], term.arguments[-1]
        if term.op in ("=", "<=") and left.sort in (terms.INT, terms.REAL):
            if total := _Follower(heights, None).result(((left, 1), (right, -1))):
                compare = terms.equal if term.op == "=" else arithmetic.at_most
                return compare(total, terms.ZERO)
        elif term.op == "mod" and isinstance(right.number, int) and right.number > 0:
            total = _Follower(heights, right.number).result(((left, 1),))
            if total and total.sort is terms.INT:
                return arithmetic.of_natural("mod", total, right)
        if term.op == "ite" and term.sort is not terms.BOOL:
            return term
        return terms.make(term.op, tuple(map(visit, term.arguments)), term.sort, term.payload)

    return visit(goal)


def _height(term: Term, heights: dict[Term, int]) -> int:
    """The most choices between numbers that lie on one way down."""
    if term not in heights:
        below = max((_height(each, heights) for each in term.arguments), default=0)
        heights[term] = below + (term.op == "ite" and term.sort in (terms.INT, terms.REAL))
    return heights[term]


def _conjuncts(condition: Term) -> tuple[Term, ...]:
    return condition.arguments if condition.op == "and" else (condition,)


class _Follower:
    """With a modulus, sums count as equal if they leave the same remainder."""

    def __init__(self, heights: dict[Term, int], modulus: int | None) -> None:
        self._heights = heights
        self._modulus = modulus
        self._reduced: dict[frozenset[tuple[Term, int | Fraction]], _Sum] = {}
        self._steps_left = 0

    def result(self, parts: Iterable[tuple[Term, int | Fraction]]) -> Term | None:
        """None if no branch could be taken away."""
        start = self._sum(parts, frozenset())
        self._steps_left = _STEPS_FOR_EACH_LEVEL * max(map(self._height, start), default=0)
        try:
            end = self._reduce(start)
        except _GivenUp:
            return None
        products = (arithmetic.multiply(terms.numeral(by), term) for term, by in end.items())
        return None if end == start else arithmetic.total(products)

    def _height(self, term: Term) -> int:
        return self._heights.get(term, 0)

    def _reduce(self, whole: _Sum) -> _Sum:
        varying = {term: factor for term, factor in whole.items() if term is not ONE}
        key = frozenset(varying.items())
        if key not in self._reduced:
            self._reduced[key] = self._across_last_branch(varying)
        return self._sum([*self._reduced[key].items(), (ONE, whole.get(ONE, 0))], frozenset())

    def _across_last_branch(self, whole: _Sum) -> _Sum:
        choices = [term for term in whole if term.op == "ite"]
        if not choices:
            return whole
        self._steps_left -= 1
        if self._steps_left < 0:
            raise _GivenUp
        condition = max(choices, key=self._height).arguments[0]
        then, otherwise = (
            self._reduce(self._sum(whole.items(), frozenset((fact, *_conjuncts(fact)))))
            for fact in (condition, terms.not_(condition))
        )
        return then if then == otherwise else whole

    def _sum(self, parts: Iterable[tuple[Term, int | Fraction]], facts: frozenset[Term]) -> _Sum:
        """Multiplied out, and with the choices made that `facts` settle."""
        found: _Sum = {}
        pending = list(parts)[::-1]
        while pending:
            term, factor = pending.pop()
            if (inner := _parts(term, facts)) is None:
                found[term] = found.get(term, 0) + factor
            else:
                pending += ((each, factor * by) for each, by in reversed(inner))
        if self._modulus:
            found = {term: factor % self._modulus for term, factor in found.items()}
        return {term: factor for term, factor in found.items() if factor}


def _parts(term: Term, facts: frozenset[Term]) -> list[tuple[Term, int | Fraction]] | None:
    if term.number is not None:
        return None if term is ONE else [(ONE, term.number)]
    match term.op, term.arguments:
        case "+" | "to_real", addends:
            return [(each, 1) for each in addends]
        case "-", (only,):
            return [(only, -1)]
        case "-", (left, right):
            return [(left, 1), (right, -1)]
        case "*", (left, right) if left.number is not None:
            return [(right, left.number)]
        case "*", (left, right) if right.number is not None:
            return [(left, right.number)]
        case "ite", (condition, then, _) if condition in facts:
            return [(then, 1)]
        case "ite", (condition, _, otherwise):
            denials = (terms.not_(each) for each in (condition, *_conjuncts(condition)))
            return None if facts.isdisjoint(denials) else [(otherwise, 1)]
    return None
