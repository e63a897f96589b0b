"""Asking cvc5 the queries that Z3 found unsatisfiable."""

from __future__ import annotations

import os
import tempfile
from collections.abc import Iterator, Mapping, Sequence
from contextlib import closing, suppress
from dataclasses import dataclass, replace
from itertools import chain
from pathlib import Path

from specc._obligations.obligation import Obligation
from specc._prover.cache import Cache
from specc._prover.pools import Lost, Service
from specc._prover.results import CrossCheck, Verdict
from specc._prover.transcripts import Batch, Transcript
from specc._prover.workers import LocalPool
from specc._smt import second_solver, solver
from specc._smt.script import standalone
from specc._smt.second_solver import Tactic
from specc._source.cpu import cpu_time

# In cvc5's own units, of which it gets through some 100,000 a second.
_FIRST_WORK = 20_000
_GROWTH = 4

_WITNESSED = CrossCheck("no query", "the runtime ran the assumptions on constants that meet them")
_TRIVIAL = CrossCheck("no query", "the goal simplifies to true before any solver sees it")
_INTERRUPTED = CrossCheck("not confirmed", "interrupted")


class SecondOpinion:
    """cvc5 has processes and a time limit of its own, so that it cannot cost a verdict of Z3's."""

    def __init__(self, seconds: float, jobs: int, cache: Cache) -> None:
        self.solver = f"cvc5 {second_solver.version()}"
        self._seconds = seconds
        self._cache = cache
        self._jobs = jobs

    def revised(self, proofs: Mapping[Obligation, Verdict]) -> Iterator[tuple[Obligation, Verdict]]:
        """Each with its cross-check. One that cvc5 contradicts is no longer proved."""
        jobs, obligations = [], list(proofs)
        for position, (obligation, verdict) in enumerate(proofs.items()):
            if verdict.transcript and verdict.transcript.wordings:
                jobs.append(_Job(position, verdict.transcript))
            else:
                yield obligation, unasked(obligation, verdict)
        for job, answer in self._answers(jobs):
            obligation = obligations[job.position]
            check = self._lost(answer) if isinstance(answer, Lost) else answer
            verdict = replace(proofs[obligation], transcript=None, cross_check=check)
            if check.status == "disagreement":
                self._cache.discard(*job.transcript.whole)
                check = replace(check, saved=self._save(obligation, check.query or ""))
                remark = "the solvers disagree: Z3 or its cache gave unsat, and cvc5 gave sat"
                verdict = Verdict(
                    "unknown", remark, seconds=verdict.seconds, fleeting=True, cross_check=check
                )
            yield obligation, verdict

    def _answers(self, jobs: Sequence[_Job]) -> Iterator[tuple[_Job, CrossCheck | Lost]]:
        service = Service(_answer, ())
        with closing(LocalPool(service, self._jobs, self._seconds)) as pool:
            yield from service.answers(pool, jobs)

    def _lost(self, lost: Lost) -> CrossCheck:
        reasons = {
            "overran": f"cvc5 did not decide it in {self._seconds:g} s",
            "died": "cvc5's process died",
            "out of memory": "cvc5 ran out of memory",
            "stuck": "cvc5's process was stuck",
        }
        # The pool's seconds are by the wall clock, and those of an answer are processor time.
        seconds = min(lost.seconds, self._seconds)
        return CrossCheck("not confirmed", reasons[lost.cause], seconds=seconds)

    def _save(self, obligation: Obligation, query: str) -> Path | None:
        remarks = [obligation.id, f"Z3 {solver.version()}: unsat", f"{self.solver}: sat"]
        for folder in (os.curdir, None):
            with suppress(OSError):
                return _new_file(folder, standalone(query, remarks))
        return None


def unasked(obligation: Obligation, verdict: Verdict) -> Verdict:
    """A proof of which cvc5 was not asked, with the reason."""
    if obligation.existential:
        check = _WITNESSED
    else:
        assert verdict.transcript is not None
        check = _INTERRUPTED if verdict.transcript.wordings else _TRIVIAL
    return replace(verdict, transcript=None, cross_check=check)


def _new_file(folder: str | None, text: str) -> Path:
    handle, name = tempfile.mkstemp(".smt2", "specc-disagreement-", folder)
    try:
        with open(handle, "w", encoding="utf-8") as file:
            file.write(text)
    except BaseException:
        os.unlink(name)
        raise
    return Path(name)


@dataclass(frozen=True)
class _Job:
    position: int
    transcript: Transcript


def _answer(job: _Job) -> CrossCheck:
    started = cpu_time()
    return replace(_decide(job.transcript), seconds=cpu_time() - started)


def _decide(transcript: Transcript) -> CrossCheck:
    """Tries each tactic on each wording, with more work each round. The pool keeps the time."""
    tactics = second_solver.tactics(invites_roots=transcript.invites_roots)
    wordings = [_Wording(each, tactics) for each in transcript.wordings]
    work = _FIRST_WORK
    while not all(each.is_hopeless for each in wordings):
        for wording in wordings:
            if check := wording.advance(work):
                return check
        work *= _GROWTH
    failure = next((each.failure for each in wordings if each.failure), None)
    return CrossCheck("not confirmed", failure or "cvc5 gave up")


class _Wording:
    """Queries that must all be unsatisfiable, and how far cvc5 has got with them."""

    def __init__(self, batches: Sequence[Batch], tactics: Sequence[Tactic]) -> None:
        self._rest = chain.from_iterable(batches)
        self._query: str | None = next(self._rest)
        self._tactics = tactics
        # Those with which more work could still decide the query.
        self._hopeful = list(tactics)
        self.failure: str | None = None

    @property
    def is_hopeless(self) -> bool:
        return not self._hopeful

    def advance(self, work: int) -> CrossCheck | None:
        while self._query is not None:
            answer = self._ask(self._query, work)
            if answer == "sat":
                return CrossCheck("disagreement", query=self._query)
            if answer != "unsat":
                return None
            self._query, self._hopeful = next(self._rest, None), list(self._tactics)
        return CrossCheck("confirmed")

    def _ask(self, query: str, work: int) -> solver.Answer:
        for tactic in list(self._hopeful):
            try:
                answer = second_solver.check(query, tactic, work)
            except solver.SolverError as error:
                answer, self.failure = "unknown", f"cvc5 failed: {error}"
            if answer == "unknown":
                self._hopeful.remove(tactic)
            elif answer != "out of work":
                return answer
        return "unknown"
