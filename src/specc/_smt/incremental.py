"""One solver for a formula that grows, whose models are read back as run-time values."""

import re
from collections.abc import Sequence
from dataclasses import replace
from fractions import Fraction
from itertools import count
from string import ascii_lowercase
from time import monotonic

from specc._runtime import values as v
from specc._smt import terms
from specc._smt.encoder import Encoder
from specc._smt.problem import Problem
from specc._smt.queries import Queries
from specc._smt.script import Writer
from specc._smt.solver import Answer, Effort, Solver
from specc._smt.symbolic import Sym
from specc._smt.terms import Term
from specc._smt.values import Unreadable, read

_TIMER_SLACK = 0.05


class Incremental(Solver):
    def __init__(self, encoder: Encoder) -> None:
        super().__init__("", Effort(0, 0, preprocess=False))
        self._encoder = encoder
        self._writer = Writer()
        self._facts: dict[Term, None] = {}
        self._sent: set[Term] = set()
        self._is_asking = False
        self._abstract: dict[str, v.Value] = {}
        self._quotes: dict[str, Term] = {}

    def add(self, fact: Term) -> None:
        if fact not in self._sent:
            self._facts[fact] = None

    def possible(self, formula: Term, seconds: float, read: Sequence[Term] = ()) -> Answer:
        """With the facts so far. After "sat", `value` works for what is made of `read`."""
        if formula is terms.FALSE:
            return "unsat"
        for axiom in self._encoder.finish():
            self.add(axiom)
        facts, self._facts = list(self._facts), {}
        self._sent.update(facts)
        if Queries(Problem(self._encoder, facts, formula)).invites_roots:
            self._effort = replace(self._effort, models=False)
        self._effort = replace(self._effort, seconds=seconds)
        declared = self._writer.assertions(facts, [formula, *read, *self._encoder.values.literals])
        self.send(f"{'(pop)' * self._is_asking}{declared}(push)")
        self.send(f"(assert {self._writer.term(formula)})")
        self._is_asking = True
        self._abstract, self._quotes = {}, {}
        due = monotonic() + seconds - _TIMER_SLACK
        answer = self.check()
        # Z3 takes Ctrl-C for itself while it works, and words it as it may word a timeout.
        is_early = answer == "unknown" and monotonic() < due
        if is_early and "cancel" in self.send("(get-info :reason-unknown)"):
            raise KeyboardInterrupt
        return answer

    def value(self, value: Sym) -> v.Value:
        """Raises `Unreadable`."""
        return read(value, self._evaluate, self._invent)

    def _ask(self, term: Term) -> str:
        return self.send(f"(eval {self._writer.term(term)} :completion true)")

    def _invent(self, term: Term) -> v.Value:
        """The string or token that a term is, or else one that differs from all others."""

        def made(serial: int) -> v.Value:
            if term.sort is terms.NAME:
                return tuple(ascii_lowercase[serial - 1] if serial <= 26 else f"n{serial}")
            return v.tagged(v.Tag.TOKEN, serial)

        literals = self._encoder.values.literals
        self._abstract = self._abstract or {self._ask(x): value for x, value in literals.items()}
        name, taken = self._ask(term), self._abstract.values()
        if name not in self._abstract:
            self._abstract[name] = next(each for each in map(made, count(1)) if each not in taken)
        return self._abstract[name]

    def _evaluate(self, term: Term) -> Term:
        if term.is_value:
            return term
        text = self._ask(term)
        if term.sort is terms.BOOL:
            return terms.truth(text == "true")
        if term.sort is terms.QUOTE:
            self._quotes = self._quotes or {self._ask(x): x for x in self._writer.values}
            if text in self._quotes:
                return self._quotes[text]
        if not re.fullmatch(r"[-/()\d.\s]+", text):
            raise Unreadable
        numerator, *denominator = (Fraction(each) for each in re.findall(r"[\d.]+", text))
        value = numerator / denominator[0] if denominator else numerator
        return terms.numeral(-value if "-" in text else value)
