"""The symbols, bound variables and axioms of one query.

Soundness rests on one rule: each axiom only pins down new symbols, and is true when the sorts
hold the language's real values and the symbols get their intended meaning. So if the solver finds
no model, there is no real counterexample either.
"""

from __future__ import annotations

from collections.abc import Callable, Hashable, Iterable, Iterator, Sequence
from contextlib import AbstractContextManager, contextmanager, nullcontext
from itertools import count

from specc._smt import terms
from specc._smt.script import identifier
from specc._smt.terms import Sort, Symbol, Term
from specc._source.cpu import cpu_time

# The sort of the pseudo-terms that describe a value's structure and are never written out.
OUTLINE = Sort("outline")


class Inexpressible(Exception):
    """The encoding has no way to say this. The message says what."""


class TooLarge(Inexpressible):
    pass


class Supply:
    """Gives out the unknowns that stand for any one member of a set."""

    def __init__(self, make: Callable[[Sort], Term]) -> None:
        self._make = make
        self.given: tuple[Term, ...] = ()

    def __call__(self, sort: Sort) -> Term:
        term = self._make(sort)
        self.given += (term,)
        return term


# Opens a supply, whose unknowns may be used until it is closed.
Draw = Callable[[], AbstractContextManager[Supply]]


class Theory:
    def __init__(self, budget: int, deadline: float) -> None:
        self.axioms: dict[Term, None] = {}
        self.live: set[int] = set()
        # The symbols that stand for a function of a whole value, such as `max`.
        self.aggregates: set[Symbol | str] = set()
        self._budget = budget
        self._deadline = deadline
        self._symbols: dict[Hashable, Symbol] = {}
        self._serial = count()

    def spend(self, steps: int = 1) -> None:
        self._budget -= steps
        if self._budget < 0:
            raise TooLarge("the formula is too large")
        if self._budget % 256 < steps and cpu_time() > self._deadline:
            raise TooLarge("the formula is too large for the time allowed")

    def name(self, hint: str) -> str:
        return f"{identifier(hint).lstrip('0123456789._') or 'x'}!{next(self._serial)}"

    def function(self, key: Hashable, hint: str, result: Sort, *arguments: Term) -> Term:
        """An application of the uninterpreted function that `key` and the sorts stand for."""
        sorts = tuple(argument.sort for argument in arguments)
        if (key, sorts, result) not in self._symbols:
            self._symbols[key, sorts, result] = Symbol(self.name(hint), sorts, result)
        return self._symbols[key, sorts, result](*arguments)

    def constant(self, hint: str, sort: Sort) -> Term:
        return Symbol(self.name(hint), (), sort)()

    def assume(self, fact: Term) -> None:
        """Adds an axiom, which holds whatever the bound variables in it are."""
        if fact is not terms.TRUE:
            self.axioms[terms.forall(terms.ordered(fact.free), fact)] = None

    @contextmanager
    def bound(self) -> Iterator[Supply]:
        """Variables for a quantifier.

        Each takes the lowest number not in use, so that a conjunct which an operation leaves
        alone is the very same term in the hypothesis and in the goal.
        """
        taken: list[int] = []

        def variable(sort: Sort) -> Term:
            taken.append(next(index for index in count() if index not in self.live))
            self.live.add(taken[-1])
            return terms.variable(taken[-1], sort)

        try:
            yield Supply(variable)
        finally:
            self.live.difference_update(taken)

    @contextmanager
    def reviving(self, indices: Iterable[int]) -> Iterator[None]:
        """Lets a value be used again after the quantifiers around it have been closed."""
        revived = set(indices) - self.live
        self.live |= revived
        try:
            yield
        finally:
            self.live -= revived

    def witnesses(self, key: Hashable, hint: str, arguments: Sequence[Term]) -> Draw:
        """Skolem functions of `arguments`, the same ones each time that `key` is given."""
        serial = count()

        def witness(sort: Sort) -> Term:
            return self.function((key, next(serial)), hint, sort, *arguments)

        return lambda: nullcontext(Supply(witness))


def outline(label: str, *parts: Term) -> Term:
    return terms.make(label, parts, OUTLINE)


def outline_over(variables: Sequence[Term], *parts: Term) -> Term:
    return terms.make("forall", (*variables, outline("", *parts)), OUTLINE)


def abstract(whole: Term) -> tuple[Term, list[Term]]:
    """Splits an outline into a template and the terms that fill its holes.

    The two together determine the value. A function named after the template and applied to the
    fillers is thus shared by `card m(k)` for every `k`, bound or not.
    """
    fillers: dict[Term, Term] = {}

    def visit(term: Term, bound: dict[Term, Term], seen: dict[Term, Term]) -> Term:
        if term in bound:
            return bound[term]
        if term not in seen:
            seen[term] = convert(term, bound, seen)
        return seen[term]

    def convert(term: Term, bound: dict[Term, Term], seen: dict[Term, Term]) -> Term:
        structural = term.sort in (OUTLINE, terms.BOOL) and term.op != "variable"
        if not structural and term.free.isdisjoint(bound):
            return fillers.setdefault(term, terms.make("hole", (), term.sort, len(fillers)))
        if term.op in terms.BINDERS:
            depth = 1 + max((int(str(each.payload)) for each in bound.values()), default=0)
            own = enumerate(term.arguments[:-1], depth)
            bound = bound | {each: terms.make("bound", (), each.sort, i) for i, each in own}
            seen = {}
        parts = tuple(visit(argument, bound, seen) for argument in term.arguments)
        return terms.make(term.op, parts, term.sort, term.payload)

    return visit(whole, {}, {}), list(fillers)
