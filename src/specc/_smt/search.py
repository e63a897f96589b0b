"""Small models of a scoped problem, read back as run-time values."""

from __future__ import annotations

import re
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from fractions import Fraction
from itertools import count, filterfalse
from string import ascii_lowercase

from specc._runtime import values as v
from specc._runtime.runtime import Settings
from specc._smt import arithmetic, terms
from specc._smt.problem import Problem
from specc._smt.script import Writer
from specc._smt.solver import Effort, Solver
from specc._smt.symbolic import Sym, equal
from specc._smt.terms import Term
from specc._smt.values import Unreadable, read

_FIRST_WISHES = 16
_MOST_SHRINKING_CHECKS = 80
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
        self._abstract: dict[str, v.Value] = {}
        self._quotes: dict[str, Term] = {}

    def find(self, wish: Term = terms.TRUE) -> Assignment | None:
        """An unconfirmed guess: the encoding is loose, and only the runtime can tell."""
        assuming = "" if wish is terms.TRUE else self._writer.term(wish)
        if self._solver.check(assuming) != "sat":
            return None
        try:
            return self._assignment()
        except Unreadable:
            return None

    def smaller(self) -> Iterator[Assignment]:
        """After `find` has given one: ever smaller ones."""
        # The first few matter most, and may be had only if the rest is free to be rearranged.
        for wish in self._absences[:_FIRST_WISHES]:
            if found := self.find(wish):
                yield found
                self._solver.send(f"(assert {self._writer.term(wish)})")
        for wishes in (self._absences[_FIRST_WISHES:], self._modesties):
            # The model is lost whenever a check fails or something is asserted.
            pending = self._keep_granted(wishes) if self.find() else []
            for _ in range(_MOST_SHRINKING_CHECKS):
                if not pending:
                    break
                wish, *pending = pending
                if found := self.find(wish):
                    yield found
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
        granted = [wish for wish in wishes if self._evaluate(wish) is terms.TRUE]
        self._solver.send("".join(f"(assert {self._writer.term(wish)})" for wish in granted))
        return list(filterfalse(set(granted).__contains__, wishes))

    def _assignment(self) -> Assignment:
        problem = self._problem
        literals = problem.encoder.values.literals
        self._abstract = {self._ask(term): value for term, value in literals.items()}
        self._quotes = {self._ask(term): term for term in self._writer.values}
        sizes = {
            given: int(self._evaluate(size).number or 1)
            for given, size in problem.encoder.sizes.items()
        }
        constants = {constant: self._read(value) for constant, value in problem.constants.items()}
        inputs = {}
        for name, value in problem.inputs.items():
            try:
                inputs[name] = self._read(value)
            except Unreadable:
                # Nothing constrains it, so it lies on a path that is not taken.
                continue
        return Assignment(Settings(constants, sizes), inputs)

    def _read(self, value: Sym) -> v.Value:
        return read(value, self._evaluate, self._invent)

    def _invent(self, term: Term) -> v.Value:
        """A token, a string, or a number for a type parameter, that differs from all others."""

        def made(serial: int) -> v.Value:
            if term.sort is terms.NAME:
                return tuple(ascii_lowercase[serial - 1] if serial <= 26 else f"n{serial}")
            return v.tagged(v.Tag.TOKEN, serial) if term.sort is terms.TOKEN else serial

        name, taken = self._ask(term), self._abstract.values()
        if name not in self._abstract:
            self._abstract[name] = next(each for each in map(made, count(1)) if each not in taken)
        return self._abstract[name]

    def _ask(self, term: Term) -> str:
        return self._solver.send(f"(eval {self._writer.term(term)} :completion true)")

    def _evaluate(self, term: Term) -> Term:
        if term.is_value:
            return term
        text = self._ask(term)
        if term.sort is terms.BOOL:
            return terms.truth(text == "true")
        if term.sort is terms.QUOTE and text in self._quotes:
            return self._quotes[text]
        if term.sort is terms.QUOTE or not re.fullmatch(r"[-/()\d.\s]+", text):
            raise Unreadable
        numerator, *denominator = (Fraction(each) for each in re.findall(r"[\d.]+", text))
        value = numerator / denominator[0] if denominator else numerator
        return terms.numeral(-value if "-" in text else value)


def _modest(term: Term) -> Iterator[Term]:
    """Wishes for a number that is easy to read."""
    yield arithmetic.is_whole(term)
    yield from (_within(size, term) for size in _MODEST_SIZES)
    yield arithmetic.at_most(terms.ZERO, term)


def _within(size: int, term: Term) -> Term:
    return arithmetic.between(terms.numeral(-size), term, terms.numeral(size))
