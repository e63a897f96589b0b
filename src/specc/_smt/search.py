"""Small models of a scoped problem, read back as run-time values."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from itertools import filterfalse

from specc._runtime import values as v
from specc._runtime.runtime import Settings
from specc._smt import arithmetic, terms
from specc._smt.problem import Problem
from specc._smt.readback import Model
from specc._smt.script import Writer
from specc._smt.solver import Effort, Solver
from specc._smt.symbolic import equal
from specc._smt.terms import Term
from specc._smt.values import Unreadable

_FIRST_WISHES = 16
_MOST_SHRINKING_CHECKS = 80
_MOST_SHRINKING_WORK = 3_000_000
_MODEST_SIZES = (1000, 100, 10, 3, 1)


@dataclass(frozen=True)
class Assignment:
    settings: Settings
    inputs: Mapping[str, v.Value]


class Search:
    """Looks for values that meet the hypotheses and break the goal."""

    def __init__(self, problem: Problem, effort: Effort, largest: int | None = None) -> None:
        """`largest` bounds every unknown number, which makes non-linear arithmetic tractable."""
        encoder = problem.encoder
        assert encoder.scoped
        self._problem = problem
        self._writer = Writer()
        sizes = [size for size in encoder.sizes.values() if not size.is_value]
        self._numbers = encoder.scoped.numbers
        self._absences = encoder.scoped.absences
        self._modesties = [
            *(arithmetic.at_most(size, terms.numeral(n)) for size in sizes for n in (4, 3, 2, 1)),
            *(wish for term in self._numbers for wish in _modest(term)),
        ]
        mentioned = [*encoder.scoped.leaves, *sizes, *encoder.values.literals]
        formulas = [*problem.hypotheses, terms.not_(problem.goal)]
        formulas += [_within(largest, term) for term in self._numbers if largest]
        effort = replace(
            effort, preprocess=any(map(arithmetic.is_nonlinear, terms.count_uses(formulas)))
        )
        self._solver = Solver(self._writer.assertions(formulas, mentioned), effort)

    def find(self, wish: Term = terms.TRUE) -> Assignment | None:
        """An unconfirmed guess: the encoding is loose, and only the runtime can tell."""
        assuming = "" if wish is terms.TRUE else self._writer.term(wish)
        if self._solver.check(assuming) != "sat":
            return None
        try:
            return self._assignment()
        except Unreadable:
            return None

    def smaller(self) -> Iterator[Assignment | None]:
        """After `find` has given one: ever smaller ones, and None for each try that fails."""
        most = self._solver.work_done() + _MOST_SHRINKING_WORK
        for found in self._shrinking():
            yield found
            if self._solver.work_done() > most:
                return

    def _shrinking(self) -> Iterator[Assignment | None]:
        # The first few matter most, and may be had only if the rest is free to be rearranged.
        for wish in self._absences[:_FIRST_WISHES]:
            yield (found := self.find(wish))
            if found:
                self._solver.send(f"(assert {self._writer.term(wish)})")
        for wishes in (self._absences[_FIRST_WISHES:], self._modesties):
            # The model is lost whenever a check fails or something is asserted.
            pending = self._keep_granted(wishes) if self.find() else []
            for _ in range(_MOST_SHRINKING_CHECKS):
                if not pending:
                    break
                wish, *pending = pending
                yield (found := self.find(wish))
                if found:
                    pending = self._keep_granted([wish, *pending])

    def each(self) -> Iterator[Assignment]:
        """One after another, those with small numbers first."""
        encoder = self._problem.encoder
        for size in (*_MODEST_SIZES[::-1], None):
            wishes = (_within(size, term) for term in self._numbers if size)
            wish = terms.all_of(wishes)
            while found := self.find(wish):
                yield found
                inputs = self._problem.inputs
                same = [equal(inputs[n], encoder.values.embed(x)) for n, x in found.inputs.items()]
                differs = terms.not_(terms.all_of(same))
                self._solver.send(self._writer.assertions([differs], [*encoder.values.literals]))

    def _keep_granted(self, wishes: list[Term]) -> list[Term]:
        model = self._model()
        granted = [wish for wish in wishes if model.evaluate(wish) is terms.TRUE]
        self._solver.send("".join(f"(assert {self._writer.term(wish)})" for wish in granted))
        return list(filterfalse(set(granted).__contains__, wishes))

    def _assignment(self) -> Assignment:
        problem, model = self._problem, self._model()
        sizes = {
            given: int(model.evaluate(size).number or 1)
            for given, size in problem.encoder.sizes.items()
        }
        constants = {constant: model.value(value) for constant, value in problem.constants.items()}
        inputs = {}
        for name, value in problem.inputs.items():
            try:
                inputs[name] = model.value(value)
            except Unreadable:
                # Nothing constrains it, so it lies on a path that is not taken.
                continue
        return Assignment(Settings(constants, sizes), inputs)

    def _model(self) -> Model:
        return Model(self._solver, self._writer, self._problem.encoder.values.literals)


def _modest(term: Term) -> Iterator[Term]:
    """Wishes for a number that is easy to read."""
    yield arithmetic.is_whole(term)
    yield from (_within(size, term) for size in _MODEST_SIZES)
    yield arithmetic.at_most(terms.ZERO, term)


def _within(size: int, term: Term) -> Term:
    return arithmetic.between(terms.numeral(-size), term, terms.numeral(size))
