"""Deciding one obligation: attempts at a proof and at a counterexample, the cheapest first."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import replace
from functools import cached_property, partial
from time import monotonic

from specc._obligations.obligation import Assume, Declare, Fact, Obligation, where_reached
from specc._prover.cache import Cache
from specc._prover.confirming import Confirmation
from specc._prover.proofs import Proof
from specc._prover.results import Counterexample, Verdict
from specc._prover.solving import settings_in_force
from specc._runtime.errors import Undefined
from specc._runtime.runtime import Runtime, Settings
from specc._smt.mode import Mode
from specc._smt.problem import encode
from specc._smt.relevance import is_heavy, is_lemma
from specc._smt.search import Assignment, Search
from specc._smt.solver import Effort, SolverError
from specc._smt.theory import Inexpressible

# In the solver's own units, of which it gets through a few million a second.
_GLANCE = 300_000

_LIGHT = Mode(heavy_steps=False, lemmas=False)
_NO_LEMMAS = Mode(lemmas=False)
_USUAL = Mode()
_MONOTONIC = [
    Mode(monotonic="in each factor", range_ends=True, focused=True),
    Mode(monotonic="jointly", range_ends=True),
]
_COUNTING = Mode(range_ends=True, spell_out_sizes=False, unfoldings=2, longest_listed_range=200)
_EXPANDING = Mode(unfoldings=6, longest_listed_range=2000, budget=100_000)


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
        self._withheld = withheld
        self._proofs: list[tuple[Mode, Proof | None]] = []
        self._remark: str | None = None
        self._met_undefined = False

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
        heavy = any(is_heavy(step) for step in self._obligation.steps if isinstance(step, Declare))
        mode = _LIGHT if heavy else _NO_LEMMAS
        with suppress(SolverError):
            if verdict := self._prove(mode, Proof.all_at_once, _GLANCE // 3):
                return verdict
        return Verdict("unknown")

    def _attempts(self) -> Iterator[Callable[[], Verdict | None]]:
        if self._obligation.existential:
            yield self._run_at_defaults
            yield partial(self._refute, 2)
        if self._obligation.clause is None and any(map(is_heavy, self._obligation.steps)):
            yield partial(self._prove, _LIGHT, Proof.all_at_once, _GLANCE // 20, models=False)
        modes = [_NO_LEMMAS, _USUAL] if any(map(is_lemma, self._obligation.steps)) else [_USUAL]
        first = self._proof(modes[0])
        abstractions = _MONOTONIC if first and first.queries.is_nonlinear else []
        # These attempts end quickly, where those with real multiplication use all their time.
        for mode in abstractions:
            yield partial(self._prove, mode, Proof.all_at_once, _GLANCE // 6, models=False)
            yield partial(self._prove, mode, Proof.in_turn, _GLANCE, models=False)
        for largest in (3, 12) if abstractions else ():
            yield partial(self._refute, 2, largest=largest, work=2 * _GLANCE)
        for mode in modes:
            yield partial(self._prove, mode, Proof.all_at_once, _GLANCE // 6, models=False)
            yield partial(self._prove, mode, Proof.in_turn, _GLANCE, models=False)
            yield partial(self._prove, mode, Proof.one_by_one, _GLANCE // 3)
        yield self._run_at_defaults
        yield partial(self._refute, 2, pinned=True)
        yield partial(self._refute, 2)
        yield partial(self._prove, _COUNTING, Proof.one_by_one, _GLANCE)
        yield partial(self._refute, 3, pinned=True)
        yield partial(self._refute, 3)
        yield partial(self._refute, 2, short_ranges=False)
        yield partial(self._prove, _EXPANDING, Proof.one_by_one, _GLANCE)
        for scope, work in ((5, 3 * _GLANCE), (9, 15 * _GLANCE), (17, 75 * _GLANCE)):
            yield from (
                partial(self._prove, mode, Proof.one_by_one, work)
                for mode in [*abstractions, *modes]
            )
            yield partial(self._refute, scope, pinned=True, work=max(work, 5 * _GLANCE))
            yield partial(self._refute, scope, work=max(work, 5 * _GLANCE))
            yield partial(self._prove, _COUNTING, Proof.one_by_one, work)
        yield partial(self._refute, 120)
        yield partial(self._prove, _USUAL, Proof.one_by_one, 0)

    @property
    def _time_left(self) -> float:
        return self._deadline - monotonic()

    def _proof(self, mode: Mode) -> Proof | None:
        """None if the obligation cannot be encoded that way, or comes out as it did another way."""
        for earlier, proof in self._proofs:
            if earlier is mode:
                return proof
        try:
            problem = encode(self._obligation, replace(mode, withheld=self._withheld))
        except Inexpressible as error:
            self._remark = self._remark or (str(error) if mode is _USUAL else None)
            proof = None
        else:
            self._remark = self._remark or problem.omission
            proof = Proof(problem, self._cache, lambda: self._time_left > 0)
            known = (
                each.queries.whole for other, each in self._proofs if each and other is not _LIGHT
            )
            proof = None if proof.queries.whole in known else proof
        self._proofs.append((mode, proof))
        return proof

    def _prove(
        self, mode: Mode, way: Callable[[Proof, Effort], bool], work: int, *, models: bool = True
    ) -> Verdict | None:
        proof = self._proof(mode)
        if proof and way(proof, replace(self._effort(work), models=models)):
            return Verdict("proved", used=proof.used)
        return None

    def _effort(self, work: int) -> Effort:
        # Some of the solver's loops count no work, so the clock also stops an early attempt.
        patience = (
            max(0.5, work / _GLANCE) * max(1, self._seconds / 10) if work else self._time_left
        )
        return Effort(work, min(self._time_left, patience))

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
        largest: int | None = None,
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
            only_defined=self._met_undefined,
            pinned=self._defaults if pinned else Settings(),
            longest_listed_range=200,
            budget=int(30_000 * min(self._time_left, 10)),
        )
        try:
            effort = replace(self._effort(work), seconds=self._time_left / (10 if largest else 4))
            search = Search(encode(self._obligation, mode), effort, largest)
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
        if found is None and self._met_undefined and not mode.only_defined:
            # That fault has an obligation of its own. What is left is whether there is another.
            self._obligation, self._proofs = where_reached(self._obligation), []
            again = partial(
                self._refute,
                scope,
                pinned=pinned,
                short_ranges=short_ranges,
                largest=largest,
                work=work,
            )
            return again() or self._prove(_USUAL, Proof.one_by_one, _GLANCE)
        return Verdict("refuted", counterexample=found) if found else None

    def _confirm(self, assignment: Assignment) -> Counterexample | None:
        if self._time_left <= 0 or self._obligation.approximate:
            return None
        confirmation = Confirmation(self._obligation, assignment, min(2.0, self._time_left))
        found = confirmation.counterexample()
        if isinstance(confirmation.error, Undefined):
            error, self._met_undefined = confirmation.error, True
            cause = f"{error.message} (line {error.span.line})"
            self._remark = (
                self._remark or f"a counterexample runs into something undefined: {cause}"
            )
        if found is None:
            return None
        usual = assignment.settings.constants.items() & self._defaults.constants.items()
        return replace(found, usual=frozenset(constant for constant, _ in usual))
