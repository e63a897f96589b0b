"""Proving machines: all their obligations, with no proof left resting on something unproved."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import closing
from dataclasses import dataclass, field, replace
from functools import cached_property
from time import monotonic

from specc._model import types as t
from specc._model.declarations import Machine
from specc._obligations.generate import generate
from specc._obligations.obligation import Fact, Obligation
from specc._obligations.selection import assumed_by, foundations, selected, with_imports
from specc._prover.cache import Cache, default_folder
from specc._prover.cross_checking import SecondOpinion, unasked
from specc._prover.ledger import Ledger
from specc._prover.pools import Lost, Pool, PoolFailure, Service
from specc._prover.results import Report, Result, Verdict
from specc._prover.strategy import Decision
from specc._prover.workers import LocalPool, cores
from specc._runtime.runtime import Settings
from specc._smt import solver
from specc._source.diagnostics import Diagnostic, InputError
from specc._source.spans import NOWHERE

DEFAULT_TIMEOUT = 10.0
# A worker keeps to the time limit by itself. It is killed if it is this much later still.
_GRACE_SECONDS = 1.0
_INTERRUPTED = Verdict("unknown", "interrupted", fleeting=True)
_FALLS = {
    "died": "the solver's process died, each time that it was tried",
    "out of memory": "the solver ran out of memory, each time that it was tried",
    "stuck": "the solver's process stood still, each time that it was tried",
}


@dataclass(frozen=True)
class Options:
    # Glob patterns over ids. With none, everything is proved.
    only: tuple[str, ...] = ()
    timeout: float = DEFAULT_TIMEOUT
    jobs: int | None = None
    cache: bool = True
    # The constants at which a counterexample is looked for first, where not the defaults.
    preferred: Mapping[Machine, Settings] = field(default_factory=dict)
    # Whether cvc5 answers the queries of each proof too.
    cross_check: bool = False
    # The address of a Dask scheduler, whose workers then take the place of local ones.
    scheduler: str | None = None


# Called with each result as it comes, how many are done, and how many there are.
Progress = Callable[[Result, int, int], None]


def prove(
    machines: Sequence[Machine], options: Options | None = None, on_result: Progress | None = None
) -> Report:
    return _Run(with_imports(machines), options or Options(), on_result).report()


@dataclass(frozen=True)
class _Job:
    position: int
    withheld: frozenset[Fact] = frozenset()


@dataclass(frozen=True)
class _Work:
    """What a worker does. The sanity checks come after the obligations that are required."""

    obligations: Sequence[Obligation]
    required: int
    options: Options

    @cached_property
    def cache(self) -> Cache:
        """That of the machine on which the worker runs."""
        return _cache(self.options)

    def __call__(self, job: _Job) -> Verdict:
        obligation, started = self.obligations[job.position], monotonic()
        preferred = self.options.preferred.get(obligation.machine, Settings())
        decision = Decision(obligation, self.options.timeout, self.cache, preferred, job.withheld)
        verdict = decision.verdict() if job.position < self.required else decision.glance()
        if self.options.cross_check and decision.proof and not obligation.existential:
            verdict = replace(verdict, transcript=decision.proof.transcript())
        return replace(verdict, seconds=monotonic() - started)


class _Run:
    def __init__(
        self, machines: list[Machine], options: Options, progress: Progress | None
    ) -> None:
        self._started = monotonic()
        self._progress = progress
        self._timeout = options.timeout
        generated = {machine: generate(machine) for machine in machines}
        self._required = [each for own in generated.values() for each in own.required]
        self._all = [*self._required, *(x for own in generated.values() for x in own.sanity)]
        # A cross-check needs the queries, which a ledger does not keep.
        recalls = options.cache and not options.cross_check
        self._ledgers = {m: Ledger(m, own) for m, own in generated.items()} if recalls else {}
        self._asked = set(selected(self._required, options.only))
        self._verdicts: dict[Obligation, Verdict] = {}
        self._expected: set[Obligation] = set()
        # For each obligation, the unproved facts that its earlier proofs used.
        self._withheld: dict[Obligation, frozenset[Fact]] = {}
        work = _Work(self._all, len(self._required), options)
        self._service = Service(work, _identities(machines, self._all))
        self._pool = _pool(self._service, options)
        self._second = (
            SecondOpinion(options.timeout, options.jobs or cores(), _cache(options))
            if options.cross_check
            else None
        )
        self._positions = {obligation: position for position, obligation in enumerate(self._all)}
        owners = {(each.machine, each.owner) for each in self._asked}
        sanity = self._all[len(self._required) :]
        self._sanity = [s for s in sanity if not options.only or (s.machine, s.owner) in owners]

    def report(self) -> Report:
        interrupted, unreached, failures = False, _INTERRUPTED, []
        try:
            with closing(self._pool):
                wanted = self._asked | assumed_by(self._asked)
                wanted |= foundations(self._asked, self._required)
                first = [each for each in self._required if each in wanted or each.existential]
                self._decide([*first, *self._sanity])
                self._settle()
                self._cross_check()
        except KeyboardInterrupt:
            interrupted = True
        except PoolFailure as failure:
            if not self._verdicts:
                raise InputError(failure.diagnostic) from None
            unreached = replace(_INTERRUPTED, remark=failure.diagnostic.message)
            failures.append(replace(failure.diagnostic, severity="warning"))
        for ledger in self._ledgers.values():
            ledger.save()
        if interrupted or failures:
            self._withdraw_unsupported(unreached)
            self._verdicts.update({o: unasked(o, v) for o, v in self._unchecked().items()})
        self._withdraw_vacuous()
        results = [
            Result(each, self._verdicts.get(each, unreached))
            for each in self._required
            if each in self._asked or (each in self._verdicts and not self._is_proved(each))
        ]
        reported = {each.obligation for each in results}
        left_out = tuple(each for each in self._required if each not in reported)
        seconds = monotonic() - self._started
        second = self._second.solver if self._second else None
        warnings = [*self._warnings(), *failures]
        return Report(results, warnings, seconds, interrupted, left_out, second)

    def _decide(self, obligations: Sequence[Obligation]) -> None:
        self._expected.update(each for each in obligations if self._is_required(each))
        done = sum(each in self._verdicts for each in self._expected)
        jobs = [_Job(self._positions[o], self._withheld.get(o, frozenset())) for o in obligations]
        for job, verdict in self._answers(jobs):
            obligation = self._all[job.position]
            if obligation.existential:
                verdict = _inverted(verdict)
            if earlier := self._verdicts.get(obligation):
                verdict = _retried(earlier, verdict, job.withheld)
            self._verdicts[obligation] = verdict
            if self._progress and self._is_required(obligation):
                done += earlier is None
                self._progress(Result(obligation, verdict), done, len(self._expected))

    def _answers(self, jobs: Sequence[_Job]) -> Iterator[tuple[_Job, Verdict]]:
        fresh = []
        for job in jobs:
            ledger = self._ledger(job)
            if ledger and (recalled := ledger.answers.get(self._all[job.position])):
                yield job, recalled
            else:
                fresh.append(job)
        for job, answer in self._service.answers(self._pool, fresh):
            if isinstance(answer, Lost):
                answer = self._lost(answer)
            elif ledger := self._ledger(job):
                ledger.note(self._all[job.position], answer)
            yield job, answer

    def _ledger(self, job: _Job) -> Ledger | None:
        return None if job.withheld else self._ledgers.get(self._all[job.position].machine)

    def _is_required(self, obligation: Obligation) -> bool:
        return self._positions[obligation] < len(self._required)

    def _lost(self, lost: Lost) -> Verdict:
        if lost.cause == "overran":
            return Verdict("unknown", f"not decided in {self._timeout:g} s", seconds=lost.seconds)
        return Verdict("unknown", _FALLS[lost.cause], seconds=lost.seconds, fleeting=True)

    def _is_proved(self, obligation: Obligation) -> bool:
        return obligation in self._verdicts and self._verdicts[obligation].status == "proved"

    def _unestablished(self) -> frozenset[Fact]:
        unproved = (each for each in self._required if not self._is_proved(each))
        return frozenset(fact for each in unproved for fact in each.supports)

    def _unsupported(self, missing: frozenset[Fact]) -> list[Obligation]:
        return [each for each, verdict in self._verdicts.items() if verdict.used & missing]

    def _settle(self) -> None:
        """Proofs first assume every lemma and contract. Those that had no right to are redone."""
        while True:
            used = {fact for verdict in self._verdicts.values() for fact in verdict.used}
            undecided = [o for o in self._required if o not in self._verdicts and o.supports & used]
            if undecided:
                self._decide(undecided)
                continue
            missing = self._unestablished()
            again = self._unsupported(missing)
            if not again:
                return
            # Only what it used itself, so that its verdict does not depend on what else is asked.
            for each in again:
                earlier = self._withheld.get(each, frozenset())
                self._withheld[each] = earlier | (self._verdicts[each].used & missing)
            self._decide(again)

    def _unchecked(self) -> dict[Obligation, Verdict]:
        proofs = filter(self._is_proved, self._required if self._second else ())
        return {o: self._verdicts[o] for o in proofs if not self._verdicts[o].cross_check}

    def _cross_check(self) -> None:
        """What rested on a disputed proof is done again without it, and then checked in turn."""
        while self._second and (proofs := self._unchecked()):
            for done, (obligation, verdict) in enumerate(self._second.revised(proofs), 1):
                self._verdicts[obligation] = verdict
                if self._progress:
                    self._progress(Result(obligation, verdict), done, len(proofs))
            self._settle()

    def _withdraw_unsupported(self, instead: Verdict) -> None:
        while unsupported := self._unsupported(self._unestablished()):
            self._verdicts.update(dict.fromkeys(unsupported, instead))

    def _withdraw_vacuous(self) -> None:
        """From contradictory assumptions anything follows, so nothing is called proved."""
        contradictory = {
            each.machine
            for each, verdict in self._verdicts.items()
            if each.kind == "consistency" and verdict.status == "refuted"
        }
        for each, verdict in self._verdicts.items() if contradictory else ():
            vacuous = verdict.status == "proved" or not self._is_required(each)
            if vacuous and not contradictory.isdisjoint(each.machine.with_imports()):
                self._verdicts[each] = Verdict("unknown", "the assumptions contradict each other")

    def _warnings(self) -> list[Diagnostic]:
        hint = "what is proved about it is true only because it says nothing"
        return [
            Diagnostic(each.reason, each.span, hint, "warning")
            for each in self._sanity
            if each in self._verdicts and self._verdicts[each].status == "refuted"
        ]


def _inverted(verdict: Verdict) -> Verdict:
    """A counterexample to "there is none" is the witness that an existential obligation needs."""
    if verdict.status == "refuted":
        return Verdict("proved", seconds=verdict.seconds)
    if verdict.status == "proved":
        return replace(verdict, status="refuted", remark="no constants meet them all")
    return verdict


def _retried(earlier: Verdict, verdict: Verdict, withheld: frozenset[Fact]) -> Verdict:
    remark = verdict.remark
    if verdict.status == "unknown":
        missing = ", ".join(sorted(map(str, withheld)))
        remark = f"it rests on what is not proved: {missing}"
    return replace(verdict, remark=remark, seconds=earlier.seconds + verdict.seconds)


def _pool(service: Service[_Job, Verdict], options: Options) -> Pool:
    seconds = options.timeout + _GRACE_SECONDS
    if options.scheduler is None:
        return LocalPool(service, options.jobs or cores(), seconds)
    from specc._prover.cluster import ClusterPool

    return ClusterPool(service, options.scheduler, seconds)


def _cache(options: Options) -> Cache:
    return Cache(default_folder() if options.cache else None, solver.version())


def _identities(machines: Sequence[Machine], obligations: Sequence[Obligation]) -> list[object]:
    """The parts of the model that a counterexample refers to."""
    declared = [named for machine in machines for named in machine.types]
    callees = [each.scene.callee for each in obligations if each.scene.callee]
    constants = [constant for machine in machines for constant in machine.constants]
    sources = {NOWHERE.source, *(each.span.source for each in obligations)}
    return [*t.reachable_types(*declared), *dict.fromkeys(callees), *constants, *sources]
