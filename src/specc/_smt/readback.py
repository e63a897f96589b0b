"""The solver's current model as run-time values."""

import re
from collections.abc import Mapping
from fractions import Fraction
from functools import cached_property
from itertools import count
from string import ascii_lowercase

from specc._runtime import values as v
from specc._smt import terms
from specc._smt.script import Writer
from specc._smt.solver import Solver
from specc._smt.symbolic import Sym
from specc._smt.terms import Term
from specc._smt.values import Unreadable, read


class Model:
    """Good until the solver is next told or asked anything else."""

    def __init__(self, solver: Solver, writer: Writer, literals: Mapping[Term, v.Value]) -> None:
        self._solver = solver
        self._writer = writer
        self._literals = literals

    def value(self, value: Sym) -> v.Value:
        """Raises `Unreadable`."""
        return read(value, self.evaluate, self._invent)

    def evaluate(self, term: Term) -> Term:
        if term.is_value:
            return term
        text = self._ask(term)
        if term.sort is terms.BOOL:
            return terms.truth(text == "true")
        if term.sort is terms.QUOTE and text in self._quotes:
            return self._quotes[text]
        if not re.fullmatch(r"[-/()\d.\s]+", text):
            raise Unreadable
        numerator, *denominator = (Fraction(each) for each in re.findall(r"[\d.]+", text))
        value = numerator / denominator[0] if denominator else numerator
        return terms.numeral(-value if "-" in text else value)

    @cached_property
    def _quotes(self) -> dict[str, Term]:
        return {self._ask(term): term for term in self._writer.values}

    @cached_property
    def _atoms(self) -> dict[str, v.Value]:
        return {self._ask(term): value for term, value in self._literals.items()}

    def _invent(self, term: Term) -> v.Value:
        """The literal that it is, or else a token, string or number unlike all the others."""

        def made(serial: int) -> v.Value:
            if term.sort is terms.NAME:
                return tuple(ascii_lowercase[serial - 1] if serial <= 26 else f"n{serial}")
            return v.tagged(v.Tag.TOKEN, serial) if term.sort is terms.TOKEN else serial

        name, taken = self._ask(term), self._atoms.values()
        if name not in self._atoms:
            self._atoms[name] = next(each for each in map(made, count(1)) if each not in taken)
        return self._atoms[name]

    def _ask(self, term: Term) -> str:
        return self._solver.send(f"(eval {self._writer.term(term)} :completion true)")
