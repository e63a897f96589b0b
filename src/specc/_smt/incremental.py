"""One solver for a formula that grows, whose models are read back as run-time values."""

from collections.abc import Sequence
from dataclasses import replace
from time import monotonic

from specc._runtime import values as v
from specc._smt import terms
from specc._smt.encoder import Encoder
from specc._smt.problem import Problem
from specc._smt.queries import Queries
from specc._smt.readback import Model
from specc._smt.script import Writer
from specc._smt.solver import Answer, Effort, Solver
from specc._smt.symbolic import Sym
from specc._smt.terms import Term

_TIMER_SLACK = 0.05


class Incremental(Solver):
    def __init__(self, encoder: Encoder) -> None:
        super().__init__("", Effort(0, 0, preprocess=False))
        self._encoder = encoder
        self._writer = Writer()
        self._facts: dict[Term, None] = {}
        self._sent: set[Term] = set()
        self._is_asking = False
        self._model = Model(self, self._writer, encoder.values.literals)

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
        self._model = Model(self, self._writer, self._encoder.values.literals)
        due = monotonic() + seconds - _TIMER_SLACK
        answer = self.check()
        # Z3 takes Ctrl-C for itself while it works, and words it as it may word a timeout.
        is_early = answer == "unknown" and monotonic() < due
        if is_early and "cancel" in self.send("(get-info :reason-unknown)"):
            raise KeyboardInterrupt
        return answer

    def value(self, value: Sym) -> v.Value:
        """Raises `Unreadable`."""
        return self._model.value(value)
