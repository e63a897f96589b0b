"""Running one engine, or several in turn. Those that need Z3 are imported only when they run."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import cached_property, partial
from typing import TYPE_CHECKING

from specc._explorer.budget import Budget, Limits
from specc._explorer.ctl import Checker
from specc._explorer.findings import Declined, Findings, Question, Verdict
from specc._explorer.graph import Graph
from specc._explorer.listing import Listing
from specc._explorer.results import Exploration
from specc._runtime.errors import LimitExceeded, Undecided

if TYPE_CHECKING:
    from specc._finite.system import FiniteSystem

ENGINES = ("auto", "explicit", "runtime", "bdd", "bmc", "induction")

# The runtime lists this much in less time than it takes to load Z3 and lower the machine.
_FIRST_STATES, _FIRST_SECONDS = 400, 1.0
# A search is thin if it is this deep, with fewer states than this at each depth.
_DEEP, _THIN = 100, 10
# Beyond this many states, or this share of the time, decision diagrams are the better bet.
_SLICED_STATES, _SLICED_SHARE = 3_000_000, 0.75
# Where the user sets no limit on states, these end the listing of an infinite machine. The second
# is for a listing that has left out calls, and so cannot be complete however long it goes on.
LISTED_STATES, SAMPLED_STATES = 1_000_000, 10_000
_SECONDS_BEFORE_INDUCTION, _INDUCTION_SECONDS = 2.0, 20.0
# For counting alone, once induction has answered everything else.
_COUNTING_SECONDS = 3.0
# For the properties, when the search has used up its time.
_GRACE_SECONDS = 3.0


class Search:
    """`take` confirms an engine's findings and adds them to `result`. False if they are wrong."""

    def __init__(
        self,
        question: Question,
        listing: Listing,
        result: Exploration,
        take: Callable[[Findings], bool],
    ) -> None:
        self._question = question
        self._budget = question.budget
        self._limits = question.budget.limits
        self._listing = listing
        self._result = result
        self._take = take

    def run(self, engine: str) -> None:
        if engine == "runtime" or not self._listing.start.found:
            self._list(self._budget)
        elif engine in ("auto", "explicit"):
            self._choose(symbolic=engine == "auto")
        else:
            self._attempt(engine, self._budget)

    def _choose(self, *, symbolic: bool) -> None:
        findings = self._begin()
        if self._is_final(findings) or not (findings.stopped or symbolic):
            self._take_listing()
            return
        # What the runtime cannot list, a circuit cannot hold. And it needs many states at once.
        depth = findings.depth or 0
        is_thin = depth > _DEEP and len(self._listing.states) < depth * _THIN
        if not (findings.gaps or is_thin) and self._on_circuit(symbolic=symbolic):
            return
        if not symbolic:
            self._list(self._budget)
            return
        findings = self._list(self._budget.part(seconds=_SECONDS_BEFORE_INDUCTION))
        if self._is_final(findings):
            return
        induced = self._induce()
        if induced and induced.stopped == "interrupt":
            return
        if self._result.is_settled and findings.gaps:
            return
        if findings.stopped:
            settled = self._result.is_settled
            self._list(self._budget.part(seconds=_COUNTING_SECONDS) if settled else self._budget)

    def _begin(self) -> Findings:
        """Lists the first states, and more for as long as few of them wait to be expanded."""
        listing, budget = self._listing, self._budget.part(seconds=_FIRST_SECONDS)
        while True:
            findings = self._go_on(budget.part(states=len(listing.states) + _FIRST_STATES))
            is_wide = len(listing.states) - listing.expanded >= _FIRST_STATES // 4
            if findings.stopped != "states" or self._is_final(findings) or is_wide:
                return findings

    def _on_circuit(self, *, symbolic: bool) -> bool:
        """Whether there is no point in going on."""
        budget = self._budget
        if symbolic and self._limits.states is None:
            budget = budget.part(seconds=budget.seconds_left * _SLICED_SHARE, states=_SLICED_STATES)
        findings = self._attempt("explicit", budget)
        if findings is None or (findings.depth is None and not self._is_final(findings)):
            return False
        if not symbolic or (self._is_final(findings) and findings.stopped != "memory"):
            return True
        left = self._budget.seconds_left
        seconds = left if findings.complete else max(left / 2, left - _INDUCTION_SECONDS)
        findings = self._attempt("bdd", self._budget.part(seconds=seconds))
        if not (self._result.complete or (findings and self._is_final(findings))):
            self._induce()
        return True

    def _induce(self) -> Findings | None:
        seconds = min(_INDUCTION_SECONDS, self._budget.seconds_left / 2)
        earlier = self._result.stopped
        findings = self._attempt("induction", self._budget.part(seconds=seconds))
        if findings and not self._is_final(findings):
            # Its own limits are not ones that the user could raise.
            self._result.stopped = earlier
        return findings

    def _is_final(self, findings: Findings) -> bool:
        """Whether it is complete, or has met one of the user's limits rather than one of ours."""
        match findings.stopped:
            case "states":
                most = self._limits.states
                is_listing = findings is self._listing.findings
                return most is not None and not (is_listing and len(self._listing.states) < most)
            case "depth":
                return self._limits.depth is not None
            case "time":
                return not self._budget.seconds_left
            case None:
                return findings.complete
        return True

    def _list(self, budget: Budget) -> Findings:
        for states in self._stages():
            findings = self._go_on(budget.part(states=states))
            if findings.stopped != "states":
                break
        self._take_listing()
        return findings

    def _go_on(self, part: Budget) -> Findings:
        """Only the user's own limit breaks into a slow step, since nothing is listed after that."""
        with self._budget.stopping(self._listing.findings), self._budget.enforced():
            self._listing.run(part)
        return self._listing.findings

    def _stages(self) -> Iterator[int]:
        if self._limits.states is not None:
            yield self._limits.states
            return
        yield SAMPLED_STATES
        if not self._listing.findings.gaps:
            yield LISTED_STATES

    def _take_listing(self) -> None:
        findings = self._listing.findings
        if self._question.properties:
            self._check_properties(findings)
        self._take(findings)

    def _check_properties(self, findings: Findings) -> None:
        budget = Budget(Limits(seconds=max(self._budget.seconds_left, _GRACE_SECONDS)))
        if findings.stopped == "interrupt":
            budget = budget.part(seconds=_GRACE_SECONDS)
        with budget.stopping(findings):
            graph = Graph(self._listing, partial(budget.look, findings))
            checker = Checker(graph, self._question.fairness)
            for each in self._question.properties:
                try:
                    findings.verdicts[each.name] = checker.verdict(each.formula)
                except (Undecided, LimitExceeded) as error:
                    findings.verdicts[each.name] = Verdict("unknown", reason=str(error))

    def _attempt(self, engine: str, budget: Budget) -> Findings | None:
        """None if the engine declines, or if its findings are not confirmed."""
        question = replace(self._question, budget=budget)
        findings = Findings(engine)
        try:
            with budget.stopping(findings), budget.enforced():
                budget.look(findings)
                findings = self._engine(engine, question)
        except Declined as declined:
            self._result.declined[engine] = str(declined)
            return None
        if self._contradicts_listing(findings):
            reason = "it missed what the runtime had found, so its findings were dropped"
            self._result.declined[engine] = reason
            return None
        if findings.stopped and findings.depth is None and self._listing.states:
            # It has got nowhere, so the listing's start is the best that is known.
            self._listing.findings.stopped = findings.stopped
            self._take_listing()
        return findings if self._take(findings) else None

    def _contradicts_listing(self, findings: Findings) -> bool:
        listed = self._listing.findings
        known = {(each.kind, each.name) for each in listed.faults}
        if not findings.complete:
            return bool(known & findings.excluded)
        too_few = findings.states is not None and findings.states < len(self._listing.states)
        return too_few or not known <= {(each.kind, each.name) for each in findings.faults}

    def _engine(self, engine: str, question: Question) -> Findings:
        if engine == "explicit":
            from specc._explorer import sliced

            return sliced.search(question, self._system)
        if engine == "bdd":
            from specc._explorer.bdd.engine import search

            return search(question, self._system)
        from specc._explorer.bounded.engine import bounded_search, induction

        return (bounded_search if engine == "bmc" else induction)(question)

    @cached_property
    def _system(self) -> FiniteSystem:
        from specc._finite.system import NotFinite, lower

        try:
            return lower(self._question.runtime, self._listing.states)
        except NotFinite as reason:
            raise Declined(str(reason)) from reason
