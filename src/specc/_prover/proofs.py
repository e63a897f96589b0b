"""Attempts to prove one encoding of an obligation. Each goes on from where the last stopped."""

from collections.abc import Callable
from dataclasses import replace

from specc._prover.cache import Cache
from specc._smt.problem import Problem
from specc._smt.queries import Queries
from specc._smt.solver import Answer, Effort, Solver


class Proof:
    def __init__(self, problem: Problem, cache: Cache, in_time: Callable[[], bool]) -> None:
        self.queries = Queries(problem)
        self.used = frozenset(problem.used)
        self._cache = cache
        self._in_time = in_time
        self._open = self.queries.claims
        self._is_done = cache.holds(self.queries.whole)
        # The solver found a model, so no more effort will prove the goal this way.
        self._is_hopeless = False

    @property
    def has_quantifiers(self) -> bool:
        return "(forall " in self.queries.whole or "(exists " in self.queries.whole

    def all_at_once(self, effort: Effort) -> bool:
        if self._is_worth_trying() and self._note(Solver(self.queries.whole, effort).check()):
            self._finish()
        return self._is_done

    def in_turn(self, effort: Effort) -> bool:
        """The claims one after another in one solver, which reads the hypotheses only once."""
        if self._is_worth_trying() and len(self._open) > 1:
            script, denials = self.queries.in_turn(self._open)
            solver = Solver(script, effort)
            self._open = [
                claim
                for claim, denial in zip(self._open, denials, strict=True)
                if not (self._is_worth_trying() and self._note(solver.check_also(denial)))
            ]
            if not self._open:
                self._finish()
        return self._is_done

    def one_by_one(self, effort: Effort) -> bool:
        """Each claim in a fresh solver, with each way of instantiating quantifiers."""
        efforts = [effort]
        if self.has_quantifiers:
            efforts += [replace(effort, models=False), replace(effort, matching=False)]
        if not self._open:
            return self.all_at_once(effort)
        while self._open and self._is_worth_trying():
            script = self.queries.script(self._open[0])
            if not any(
                self._is_worth_trying() and self._note(Solver(script, e).check()) for e in efforts
            ):
                return False
            self._open = self._open[1:]
        if not self._open:
            self._finish()
        return self._is_done

    def _is_worth_trying(self) -> bool:
        return not (self._is_done or self._is_hopeless) and self._in_time()

    def _note(self, answer: Answer) -> bool:
        self._is_hopeless = answer == "sat"
        return answer == "unsat"

    def _finish(self) -> None:
        self._is_done = True
        self._cache.add(self.queries.whole)
