"""`card` and `sum`.

A listed set is added up member by member, and a union or difference from its pieces. Any other
total is a new symbol, with facts that tie it to the set and to the other totals in the query.
"""

from collections.abc import Callable
from dataclasses import dataclass
from itertools import combinations

from specc._smt import arithmetic, sets, terms
from specc._smt.outlines import extreme, function_of, outline_of
from specc._smt.symbolic import Scalar, Sym, SymSet, equal, number, struct
from specc._smt.terms import ONE, ZERO, Term
from specc._smt.theory import Inexpressible, Theory

Weight = Callable[[Sym], Term]
_MOST_TOTALS_RELATED = 8


def _one(_: Sym) -> Term:
    return ONE


@dataclass(frozen=True)
class _Total:
    term: Term
    members: SymSet
    weight: Weight
    live: frozenset[int]


class Counting:
    def __init__(self, theory: Theory) -> None:
        self._theory = theory
        self._sizes: dict[SymSet, Term] = {}
        self._totals: dict[Term, _Total] = {}
        self._compared: list[tuple[SymSet, SymSet, frozenset[int]]] = []
        self._is_needed = False
        # Sizes up to this one are tied to the quantifiers that say the same.
        self._spelled_out = 2

    def size(self, members: SymSet) -> Term:
        if members not in self._sizes:
            self._sizes[members] = self.total(members, _one)
        return self._sizes[members]

    def at_least(self, members: SymSet, size: int) -> Term:
        self._spelled_out = max(self._spelled_out, size)
        return sets.at_least(members, size)

    def note_comparison(self, a: SymSet, b: SymSet) -> None:
        """If the size of one of these matters, so may that of the other."""
        self._compared.append((a, b, frozenset(self._theory.live)))

    def total(self, members: SymSet, weight: Weight) -> Term:
        if members.bounds and weight is _one:
            low, high = members.bounds
            term = arithmetic.larger(ZERO, arithmetic.add(arithmetic.subtract(high, low), ONE))
        elif members.listed is not None:
            distinct = sets.distinct_members(members)
            term = arithmetic.total(terms.ite(g, weight(value), ZERO) for g, value in distinct)
        elif pieces := members.pieces():
            signed = []
            for guard, sign, part in pieces:
                term = self.size(part) if weight is _one else self.total(part, weight)
                signed.append(terms.ite(guard, term if sign > 0 else arithmetic.negate(term), ZERO))
            return arithmetic.total(signed)
        else:
            term = self._symbol(members, weight)
            self._is_needed = True
            if term not in self._totals:
                self._totals[term] = _Total(term, members, weight, frozenset(self._theory.live))
                self._bound_image(members, weight, term)
            return term
        if members.listed is None:
            self._totals.setdefault(
                term, _Total(term, members, weight, frozenset(self._theory.live))
            )
        return term

    def finish(self) -> None:
        """Adds the facts about all the totals that have been asked for."""
        if not self._is_needed:
            return
        self._follow_comparisons()
        totals = list(self._totals.values())
        for each in totals:
            with self._theory.reviving(each.live):
                self._describe(each.term, each.members, each.weight, self._spelled_out)
                self._bound_by_extremes(each)
        for a, b in combinations(totals[-_MOST_TOTALS_RELATED:], 2):
            with self._theory.reviving(a.live | b.live):
                self._relate(a, b)

    def _symbol(self, members: SymSet, weight: Weight) -> Term:
        weighed = sets.image(members, lambda value: struct(2, [value, number(weight(value))]))
        whole = all(weight(member.value).sort is terms.INT for member in members.members())
        name = "card" if weight is _one else "sum"
        return function_of(
            self._theory, name, terms.INT if whole else terms.REAL, outline_of(weighed)
        )

    def _bound_image(self, members: SymSet, weight: Weight, size: Term) -> None:
        if weight is not _one or members.preimage is None:
            return
        source, function = members.preimage
        injective = source.every(
            lambda a: source.every(
                lambda b: terms.implies(equal(function(a), function(b)), equal(a, b))
            )
        )
        whole = self.size(source)
        self._theory.assume(arithmetic.at_most(size, whole))
        self._theory.assume(terms.equal(injective, terms.equal(size, whole)))

    def _follow_comparisons(self) -> None:
        for a, b, live in self._compared[:]:
            with self._theory.reviving(live):
                for counted, other in ((a, b), (b, a)):
                    if counted.listed is None and self._symbol(counted, _one) in self._totals:
                        size = self.size(other)
                        self._totals.setdefault(size, _Total(size, other, _one, live))

    def _describe(self, term: Term, members: SymSet, weight: Weight, up_to: int) -> None:
        assume = self._theory.assume
        if weight is _one:
            assume(arithmetic.at_most(ZERO, term))
            for size in range(1, up_to + 1):
                enough = arithmetic.at_most(terms.numeral(size), term)
                assume(terms.equal(enough, sets.at_least(members, size)))
            return
        weightless = members.every(lambda value: terms.equal(weight(value), ZERO))
        assume(terms.implies(weightless, terms.equal(term, ZERO)))
        single = terms.not_(sets.at_least(members, 2))
        assume(terms.implies(single, members.every(lambda value: terms.equal(term, weight(value)))))
        positive = members.every(lambda value: arithmetic.at_most(ZERO, weight(value)))
        covers = members.every(lambda value: arithmetic.at_most(weight(value), term))
        assume(terms.implies(positive, terms.and_(arithmetic.at_most(ZERO, term), covers)))

    def _bound_by_extremes(self, total: _Total) -> None:
        members = total.members
        if total.weight is _one and not total.term.free and _holds_integers(members):
            spread = arithmetic.subtract(
                extreme(members, greatest=True), extreme(members, greatest=False)
            )
            fits = arithmetic.at_most(total.term, arithmetic.add(spread, ONE))
            self._theory.assume(terms.implies(arithmetic.at_most(ONE, total.term), fits))

    def _relate(self, a: _Total, b: _Total) -> None:
        """Splits two totals into what they share and what each has alone."""
        if (a.weight is _one) != (b.weight is _one):
            return

        def is_shared(value: Sym) -> Term:
            alike = terms.equal(a.weight(value), b.weight(value))
            return terms.and_(a.members.contains(value), b.members.contains(value), alike)

        try:
            if a.members.some(is_shared) is terms.FALSE:
                return
        except Inexpressible:
            return
        shared = self._part(sets.where(a.members, is_shared), a.weight)
        for each in (a, b):
            alone = sets.where(each.members, lambda value: terms.not_(is_shared(value)))
            split = arithmetic.add(shared, self._part(alone, each.weight))
            self._theory.assume(terms.equal(each.term, split))
        if a.weight is not _one:
            self._dominate(a, b)
            self._dominate(b, a)

    def _part(self, members: SymSet, weight: Weight) -> Term:
        term = self._symbol(members, weight)
        self._describe(term, members, weight, 2)
        return term

    def _dominate(self, small: _Total, large: _Total) -> None:
        def is_covered(value: Sym) -> Term:
            lighter = arithmetic.at_most(small.weight(value), large.weight(value))
            return terms.and_(large.members.contains(value), lighter)

        def is_harmless(value: Sym) -> Term:
            positive = arithmetic.at_most(ZERO, large.weight(value))
            return terms.or_(small.members.contains(value), positive)

        premise = terms.and_(small.members.every(is_covered), large.members.every(is_harmless))
        self._theory.assume(terms.implies(premise, arithmetic.at_most(small.term, large.term)))


def _holds_integers(members: SymSet) -> bool:
    return all(
        isinstance(value, Scalar) and value.kind == "number" and value.term.sort is terms.INT
        for _, _, value in members.members()
    )
