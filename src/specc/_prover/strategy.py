"""Deciding one obligation: attempts at a proof and at a counterexample, the cheapest first."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import dataclass, field, replace
from functools import cached_property, partial
from time import monotonic

from specc._obligations.obligation import Assume, Fact, Obligation
from specc._prover.cache import Cache
from specc._prover.confirming import Confirmation
from specc._prover.results import Counterexample, Verdict
from specc._prover.solving import settings_in_force
from specc._runtime.errors import Undefined
from specc._runtime.runtime import Runtime, Settings
from specc._smt.mode import Mode
from specc._smt.problem import encode
from specc._smt.queries import Queries
from specc._smt.search import Assignment, Search
from specc._smt.solver import Answer, Effort, Solver, SolverError
from specc._smt.theory import Inexpressible

# In the solver's own units, of which it gets through a few million a second.
_GLANCE = 300_000
_MATCHING_ONLY = "(using-params smt :mbqi false)"
_MODELS_ONLY = "(using-params smt :ematching false)"


@dataclass
class _Encoding:
    queries: Queries
    used: frozenset[Fact]
    # The parts of the goal that are still to be proved, once it has been split.
    open_parts: list[str] | None = None
    # The solver found a model, so no more effort will prove the goal this way.
    hopeless: bool = False
    whole: str = field(init=False)

    def __post_init__(self) -> None:
        self.whole = self.queries.whole()


class Decision:
    def __init__(
        self,
        obligation: Obligation,
        seconds: float,
        cache: Cache,
        preferred: Settings,
        withheld: frozenset[Fact],
    ) -> None:
        self._obligation = obligation
        self._seconds = seconds
        self._deadline = monotonic() + seconds
        self._cache = cache
        self._preferred = preferred
        self._mode = Mode(withheld=withheld)
        self._encodings: dict[int, _Encoding | None] = {}
        self._remark: str | None = None

    def verdict(self) -> Verdict:
        """For an existential obligation, "refuted" gives a witness and "proved" denies one."""
        if self._obligation.obstacle:
            return Verdict("unknown", self._obligation.obstacle)
        for attempt in self._attempts():
            if self._time_left <= 0:
                break
            try:
                if verdict := attempt():
                    return verdict
            except SolverError as error:
                self._remark = f"the solver failed: {error}"
        remark = self._remark or self._obligation.approximate
        if self._time_left <= 0:
            return Verdict("unknown", remark or f"not decided in {self._seconds:g} s")
        return Verdict("unknown", remark or "neither a proof nor a small counterexample was found")

    def glance(self) -> Verdict:
        """Only the first attempt at a proof."""
        with suppress(SolverError):
            if verdict := self._prove_whole(0, _GLANCE):
                return verdict
        return Verdict("unknown")

    def _attempts(self) -> Iterator[Callable[[], Verdict | None]]:
        if self._obligation.existential:
            yield self._run_at_defaults
        yield partial(self._prove_whole, 0, _GLANCE)
        yield self._run_at_defaults
        yield partial(self._refute, 2, pinned=True)
        yield partial(self._refute, 2)
        yield partial(self._prove_parts, 0, _GLANCE)
        yield partial(self._refute, 3, pinned=True)
        yield partial(self._refute, 3)
        yield partial(self._prove_parts, 1, _GLANCE)
        yield partial(self._refute, 2, short_ranges=False)
        yield partial(self._prove_parts, 2, _GLANCE)
        for scope, work in ((5, 5 * _GLANCE), (9, 25 * _GLANCE), (17, 125 * _GLANCE)):
            yield partial(self._prove_parts, 0, work)
            yield partial(self._refute, scope, pinned=True, work=work)
            yield partial(self._refute, scope, work=work)
            yield partial(self._prove_parts, 1, work)
        yield partial(self._refute, 120)
        yield partial(self._prove_parts, 0, 0)

    @property
    def _time_left(self) -> float:
        return self._deadline - monotonic()

    def _encoding(self, variant: int) -> _Encoding | None:
        if variant not in self._encodings:
            mode = (
                self._mode,
                replace(self._mode, spell_out_sizes=False, unfoldings=2, longest_listed_range=200),
                replace(self._mode, unfoldings=6, longest_listed_range=2000, budget=100_000),
            )[variant]
            encoding = None
            try:
                problem = encode(self._obligation, mode)
                encoding = _Encoding(Queries(problem), frozenset(problem.used))
                self._remark = self._remark or problem.omission
            except Inexpressible as error:
                self._remark = self._remark or (None if variant else str(error))
            repeats = encoding and any(
                e and e.whole == encoding.whole for e in self._encodings.values()
            )
            self._encodings[variant] = None if repeats else encoding
        return self._encodings[variant]

    def _prove_whole(self, variant: int, work: int) -> Verdict | None:
        encoding = self._encoding(variant)
        if encoding is None:
            return None
        answer = self._ask(encoding.whole, work, None)
        encoding.hopeless = answer == "sat"
        return Verdict("proved", used=encoding.used) if answer == "unsat" else None

    def _prove_parts(self, variant: int, work: int) -> Verdict | None:
        encoding = self._encoding(variant)
        if encoding is None or encoding.hopeless:
            return None
        if encoding.open_parts is None:
            encoding.open_parts = encoding.queries.parts()
        while encoding.open_parts:
            tactics = (_MATCHING_ONLY, None, _MODELS_ONLY)
            answers = (self._ask(encoding.open_parts[0], work, tactic) for tactic in tactics)
            answer = next((each for each in answers if each != "unknown"), "unknown")
            if answer != "unsat":
                encoding.hopeless = answer == "sat"
                return None
            del encoding.open_parts[0]
        self._cache.add(encoding.whole, "unsat")
        return Verdict("proved", used=encoding.used)

    def _ask(self, script: str, work: int, tactic: str | None) -> Answer:
        if self._cache.holds(script, "unsat"):
            return "unsat"
        if self._time_left <= 0:
            return "unknown"
        answer = Solver(script).check(self._effort(work, tactic))
        if answer == "unsat":
            self._cache.add(script, answer)
        return answer

    def _effort(self, work: int, tactic: str | None = None) -> Effort:
        # Some of the solver's loops count no work, so the clock also stops an early attempt.
        patience = work / _GLANCE * max(1.0, self._seconds / 10) if work else self._time_left
        return Effort(work, min(self._time_left, patience), tactic)

    @cached_property
    def _defaults(self) -> Settings:
        return settings_in_force(Runtime(self._obligation.machine, self._preferred))

    def _run_at_defaults(self) -> Verdict | None:
        is_closed = all(isinstance(step, Assume) for step in self._obligation.steps)
        found = self._confirm(Assignment(self._defaults, {})) if is_closed else None
        return Verdict("refuted", counterexample=found) if found else None

    def _refute(
        self,
        scope: int,
        *,
        pinned: bool = False,
        short_ranges: bool = True,
        work: int = 5 * _GLANCE,
    ) -> Verdict | None:
        """Tries the default constants first, since that is the railway that the user knows."""
        if self._obligation.approximate:
            return None
        if pinned and not (self._defaults.constants or self._defaults.sizes):
            return None
        mode = Mode(
            scope=scope,
            short_ranges=short_ranges,
            pinned=self._defaults if pinned else Settings(),
            longest_listed_range=200,
            budget=int(30_000 * min(self._time_left, 10)),
        )
        try:
            search = Search(encode(self._obligation, mode), self._effort(work))
        except Inexpressible:
            return None
        first = search.find()
        if first is None:
            return None
        guesses = [first]
        shrinking_ends = monotonic() + self._time_left / 3
        for guess in () if self._obligation.existential else search.smaller():
            guesses.append(guess)
            if monotonic() > shrinking_ends:
                break
        found = next(filter(None, map(self._confirm, reversed(guesses))), None)
        return Verdict("refuted", counterexample=found) if found else None

    def _confirm(self, assignment: Assignment) -> Counterexample | None:
        if self._time_left <= 0 or self._obligation.approximate:
            return None
        confirmation = Confirmation(self._obligation, assignment, min(2.0, self._time_left))
        found = confirmation.counterexample()
        if isinstance(confirmation.error, Undefined):
            error = confirmation.error
            cause = f"{error.message} (line {error.span.line})"
            self._remark = (
                self._remark or f"a counterexample runs into something undefined: {cause}"
            )
        return found
