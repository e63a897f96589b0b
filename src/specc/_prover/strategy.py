"""Deciding one obligation: attempts at a proof and at a counterexample, the cheapest first."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import replace
from functools import partial

from specc._obligations.obligation import Declare, Fact, Obligation, where_reached
from specc._prover.cache import Cache
from specc._prover.clock import GLANCE, Clock
from specc._prover.proofs import Proof
from specc._prover.refuting import Refuter, Scope
from specc._prover.results import Verdict
from specc._runtime.runtime import Settings
from specc._smt.mode import Mode
from specc._smt.problem import encode
from specc._smt.relevance import is_heavy, is_lemma
from specc._smt.slicing import near_goal
from specc._smt.solver import Effort, SolverError
from specc._smt.theory import Inexpressible

_NEAR, _FARTHER = Mode(radius=1), Mode(radius=4)
_LIGHT = Mode(light=True, lemmas=False)
_ALONE = Mode(alone=True, lemmas=False)
_NO_LEMMAS = Mode(lemmas=False)
_USUAL = Mode()
_MONOTONIC = [
    Mode(monotonic="in each factor", range_ends=True, focused=True),
    Mode(monotonic="jointly", range_ends=True),
]
_COUNTING = Mode(range_ends=True, spell_out_sizes=False, unfoldings=2, longest_listed_range=200)
_SERIES = Mode(series=True)
_OPAQUE = Mode(opaque=True)
_EXPANDING = Mode(unfoldings=6, longest_listed_range=2000, budget=100_000)

_FEW_STEPS = 12
_FEW_HEAVY_STEPS = 12

_Attempt = Callable[[], Verdict | None]


def _is_partial(mode: Mode) -> bool:
    """Whether it is only glanced at, so that the same query still deserves a full attempt."""
    return mode.light or mode.radius is not None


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
        self._clock = Clock(seconds)
        self._cache = cache
        self._refuter = Refuter(obligation, self._clock, preferred)
        self._withheld = withheld
        self._proofs: list[tuple[Mode, Proof | None]] = []
        self._remark: str | None = None
        # The attempt that succeeded.
        self.proof: Proof | None = None
        self._solver_failed = False

    def verdict(self) -> Verdict:
        """For an existential obligation, "refuted" gives a witness and "proved" denies one."""
        if self._obligation.obstacle:
            return Verdict("unknown", self._obligation.obstacle)
        for attempt in self._attempts():
            if self._clock.left <= 0:
                return self._unknown(f"not decided in {self._clock.seconds:g} s")
            try:
                if verdict := attempt():
                    return verdict
            except SolverError as error:
                self._remark = f"the solver failed: {error}"
                self._solver_failed = True
        if self._clock.left <= 0:
            return self._unknown(f"not decided in {self._clock.seconds:g} s")
        return self._unknown("neither a proof nor a small counterexample was found")

    def glance(self) -> Verdict:
        """Only one brief attempt at a proof."""
        declared = (step for step in self._obligation.steps if isinstance(step, Declare))
        mode = (
            _NEAR if self._proof(_NEAR) else _LIGHT if any(map(is_heavy, declared)) else _NO_LEMMAS
        )
        with suppress(SolverError):
            if verdict := self._prove(mode, Proof.all_at_once, GLANCE // 3):
                return verdict
        return Verdict("unknown", fleeting=self._clock.left <= 0)

    def _unknown(self, otherwise: str) -> Verdict:
        if error := self._refuter.undefined:
            cause = f"{error.message} (line {error.span.line})"
            otherwise = f"a counterexample runs into something undefined: {cause}"
        remark = self._remark or self._obligation.approximate or otherwise
        return Verdict("unknown", remark, fleeting=self._solver_failed)

    def _attempts(self) -> Iterator[_Attempt]:
        steps = self._obligation.steps
        if self._obligation.existential:
            yield from (self._refute, partial(self._refute, Scope(2)))
        else:
            for mode in (_NEAR, _FARTHER):
                yield partial(self._prove, mode, Proof.all_at_once, GLANCE // 6, models=False)
        if self._obligation.clause is None and (
            len(steps) > _FEW_STEPS or any(map(is_heavy, steps))
        ):
            yield partial(self._prove, _LIGHT, Proof.all_at_once, GLANCE // 20, models=False)
        if sum(map(is_heavy, steps)) > _FEW_HEAVY_STEPS:
            yield partial(self._prove, _ALONE, Proof.all_at_once, GLANCE // 6, models=False)
        modes = [_NO_LEMMAS, _USUAL] if any(map(is_lemma, steps)) else [_USUAL]
        first = self._proof(modes[0])
        if first and first.uses_mathematics and first.queries.has_quantifiers:
            # Under quantifiers the bounds swamp the solver, and most claims need few of them.
            yield from self._by_matching(_OPAQUE)
            yield partial(self._prove, _OPAQUE, Proof.in_turn, 4 * GLANCE, models=False)
            yield partial(self._prove, _SERIES, Proof.one_by_one, GLANCE // 3)
            # Each member of a collection brings its own bounds, so even two can be too many.
            yield partial(self._refute, Scope(1, pinned=True))
        abstractions = _MONOTONIC if first and first.queries.is_nonlinear else []
        # These end quickly, where attempts with real multiplication use all the time they get.
        for mode in abstractions:
            yield from self._by_matching(mode)
        for largest in (3, 12) if abstractions else ():
            yield partial(self._refute, Scope(2, largest_number=largest, work=2 * GLANCE))
        for mode in modes:
            yield from self._by_matching(mode)
            yield partial(self._prove, mode, Proof.one_by_one, GLANCE // 3)
        yield self._refute
        yield from self._searches(Scope(2))
        yield partial(self._prove, modes[0], Proof.one_by_one, GLANCE)
        made = [proof for _, proof in self._proofs if proof]
        is_plain = made and not any(each.has_details for each in made)
        specialised = [_COUNTING] if is_plain else [_SERIES, _COUNTING]
        for mode in specialised:
            yield partial(self._prove, mode, Proof.one_by_one, GLANCE)
        yield from self._searches(Scope(3))
        yield self._try_luck
        yield partial(self._refute, Scope(2, short_ranges=False))
        yield partial(self._prove, _EXPANDING, Proof.one_by_one, GLANCE)
        for members, work in ((5, 3 * GLANCE), (9, 15 * GLANCE), (17, 75 * GLANCE)):
            for mode in (*abstractions, *modes):
                yield partial(self._prove, mode, Proof.one_by_one, work)
            yield from self._searches(Scope(members, work=max(work, Scope.work)))
            for mode in specialised:
                yield partial(self._prove, mode, Proof.one_by_one, work)
        yield partial(self._refute, Scope(120))
        yield partial(self._prove, _USUAL, Proof.one_by_one, 0)

    def _by_matching(self, mode: Mode) -> Iterator[_Attempt]:
        yield partial(self._prove, mode, Proof.all_at_once, GLANCE // 6, models=False)
        yield partial(self._prove, mode, Proof.in_turn, GLANCE, models=False)

    def _searches(self, scope: Scope) -> Iterator[_Attempt]:
        yield partial(self._refute, replace(scope, pinned=True))
        yield partial(self._refute, scope)

    def _proof(self, mode: Mode) -> Proof | None:
        """None if the obligation cannot be encoded that way, or comes out as it did another way."""
        for earlier, proof in self._proofs:
            if earlier is mode:
                return proof
        part = near_goal(self._obligation, mode.radius) if mode.radius else self._obligation
        if part is None:
            return None
        try:
            options = replace(mode, withheld=self._withheld, deadline=self._clock.deadline)
            problem = encode(part, options)
        except Inexpressible as error:
            self._remark = self._remark or (str(error) if mode is _USUAL else None)
            proof = None
        else:
            self._remark = self._remark or problem.omission
            proof = Proof(problem, self._cache, lambda: self._clock.left > 0)
            known = (p.queries.whole for other, p in self._proofs if p and not _is_partial(other))
            proof = None if proof.queries.whole in known else proof
        self._proofs.append((mode, proof))
        return proof

    def _prove(
        self, mode: Mode, way: Callable[[Proof, Effort], bool], work: int, *, models: bool = True
    ) -> Verdict | None:
        proof = self._proof(mode)
        if proof and way(proof, replace(self._clock.effort(work), models=models)):
            self.proof = proof
            return Verdict("proved", used=proof.used)
        return None

    def _refute(self, scope: Scope | None = None) -> Verdict | None:
        refuter, was_defined = self._refuter, self._refuter.undefined is None
        if found := refuter.within(scope) if scope else refuter.at_defaults():
            return Verdict("refuted", counterexample=found)
        if was_defined and refuter.undefined:
            # That fault has an obligation of its own. What is left is whether there is another.
            self._obligation, self._proofs = where_reached(self._obligation), []
            return self._prove(_USUAL, Proof.one_by_one, GLANCE)
        return None

    def _try_luck(self) -> Verdict | None:
        found = self._refuter.by_chance()
        return Verdict("refuted", counterexample=found) if found else None
