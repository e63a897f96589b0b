"""Attempts to prove one encoding of an obligation. Each goes on from where the last stopped."""

from collections.abc import Callable
from dataclasses import replace
from functools import cached_property

from specc._prover.cache import Cache
from specc._prover.transcripts import Batch, Transcript
from specc._smt.problem import Problem
from specc._smt.queries import Queries
from specc._smt.solver import Answer, Effort, Solver
from specc._smt.terms import TRUE, Term


class Proof:
    def __init__(self, problem: Problem, cache: Cache, in_time: Callable[[], bool]) -> None:
        self.queries = Queries(problem)
        self.used = frozenset(problem.used)
        self.uses_mathematics = problem.encoder.mathematics.is_used
        self.has_details = problem.encoder.mathematics.has_details
        self._cache = cache
        self._in_time = in_time
        self._is_done = cache.holds(self.queries.whole)
        # The solver found a model, so no more effort will prove the goal this way.
        self._is_hopeless = False
        self._is_trivial = problem.goal is TRUE
        # The scripts of the claims that are proved, each with the denials that were added to it.
        self._answered: list[tuple[str, list[str]]] = []

    @cached_property
    def _open(self) -> list[Term]:
        return self.queries.claims

    def all_at_once(self, effort: Effort) -> bool:
        if self._is_worth_trying() and self._note(self._ask(self.queries.whole, effort)):
            self._finish()
        return self._is_done

    def in_turn(self, effort: Effort) -> bool:
        """The claims one after another in one solver, which reads the hypotheses only once."""
        if self._is_worth_trying():
            script, denials = self.queries.in_turn(self._open)
            solver = Solver(script, self.queries.fitted(effort))
            proved = {
                claim: denial
                for claim, denial in zip(self._open, denials, strict=True)
                if self._is_worth_trying() and self._note(solver.check_also(denial))
            }
            if proved:
                self._answered.append((script, list(proved.values())))
            self._open = [claim for claim in self._open if claim not in proved]
            if not self._open:
                self._finish()
        return self._is_done

    def one_by_one(self, effort: Effort) -> bool:
        """Each claim in a fresh solver, with each way of instantiating quantifiers."""
        efforts = [effort]
        if self.queries.has_quantifiers:
            efforts += [replace(effort, models=False), replace(effort, matching=False)]
        while self._is_worth_trying():
            script = self.queries.script(self._open[0])
            if not any(
                self._is_worth_trying() and self._note(self._ask(script, e)) for e in efforts
            ):
                return False
            self._answered.append((script, []))
            self._open = self._open[1:]
            if not self._open:
                self._finish()
        return self._is_done

    def transcript(self) -> Transcript:
        """Of a finished proof. The cache holds the whole query, however it was first proved."""
        queries, whole = self.queries, Batch(self.queries.whole)
        if self._is_trivial:
            wordings = []
        elif queries.claims == [TRUE]:
            # The hypotheses state every claim, which leaves nothing in the claims to check.
            wordings = [[whole]]
        elif self._open:
            wordings = [[whole], [Batch(*queries.in_turn(queries.claims))]]
        else:
            wordings = [[Batch(*each) for each in self._answered], [whole]]
        return Transcript(wordings, whole, queries.invites_roots)

    def _ask(self, script: str, effort: Effort) -> Answer:
        return Solver(script, self.queries.fitted(effort)).check()

    def _is_worth_trying(self) -> bool:
        return not (self._is_done or self._is_hopeless) and self._in_time()

    def _note(self, answer: Answer) -> bool:
        self._is_hopeless = answer == "sat"
        return answer == "unsat"

    def _finish(self) -> None:
        self._is_done = True
        self._cache.add(self.queries.whole)
