"""The engine: first the reachable states, then all that is asked of them."""

from typing import cast

from specc._animator.steps import Call
from specc._explorer.bdd.moves import count_transitions
from specc._explorer.bdd.reach import Reach, reachable
from specc._explorer.bdd.space import States
from specc._explorer.bdd.temporal import Diagrams
from specc._explorer.ctl import Checker
from specc._explorer.findings import Declined, Fault, FaultKind, Findings, Path, Question, Verdict
from specc._finite.system import FiniteSystem, NotFinite

_Suspects = dict[tuple[FaultKind, str], list[tuple[Call | None, States]]]


def search(question: Question, system: FiniteSystem) -> Findings:
    findings = Findings("bdd")
    with question.budget.stopping(findings):
        try:
            reach = reachable(system, question.budget, findings)
        except NotFinite as error:
            raise Declined(str(error)) from None
        if reach:
            _Examination(question, findings, reach).run()
    return findings


class _Examination:
    def __init__(self, question: Question, findings: Findings, reach: Reach) -> None:
        self._question = question
        self._findings = findings
        self._reach = reach
        self._space = reach.space

    def run(self) -> None:
        reach, findings, space = self._reach, self._findings, self._space
        expanded = reach.expanded
        findings.transitions = count_transitions(space, reach.relations, expanded)
        firing = (each for each in reach.relations if each.enabled(expanded) != space.nothing)
        findings.fired = {each.call.operation for each in firing}
        self._trace(self._suspects())
        findings.complete = findings.stopped is None
        if findings.stopped in ("depth", "states"):
            findings.depth = len(reach.layers.rings) - 1
        if self._question.properties:
            self._check_properties()

    def _suspects(self) -> _Suspects:
        reach, space = self._reach, self._space
        suspects: _Suspects = {}
        expanded = reach.expanded
        for alarm in reach.system.alarms:
            if alarm.kind != "escape":
                call = Call(alarm.operation, alarm.arguments) if alarm.operation else None
                states = reach.gates.where(alarm.raised) & (expanded if call else reach.found)
                if states != space.nothing:
                    key = cast(FaultKind, alarm.kind), alarm.name
                    suspects.setdefault(key, []).append((call, states))
        if self._question.deadlock:
            stuck = reach.found & ~reach.escaping
            for relation in reach.relations:
                space.tick()
                stuck &= ~relation.enabled(stuck)
            if stuck != space.nothing:
                suspects["deadlock", "deadlock"] = [(None, stuck)]
        return suspects

    def _trace(self, suspects: _Suspects) -> None:
        """The nearest faults come first, so a limit costs only the far ones their traces."""
        layers, space, decode = self._reach.layers, self._space, self._reach.system.decode
        goals = {key: space.any_of(s for _, s in cases) for key, cases in suspects.items()}
        depth = 0
        while goals:
            if depth == len(layers.rings):
                layers.add(layers.beyond())
            ring = layers.rings[depth]
            for kind, name in [key for key in goals if goals[key] & ring != space.nothing]:
                del goals[kind, name]
                call, goal = next(c for c in suspects[kind, name] if c[1] & ring != space.nothing)
                start, steps = layers.way_to(goal, depth)
                path = Path(decode(start), tuple((r.call, decode(code)) for r, code in steps))
                self._findings.faults.append(Fault(kind, name, path, call))
            depth += 1

    def _check_properties(self) -> None:
        reach, findings, space = self._reach, self._findings, self._space
        open_ = reach.escaping
        if not findings.complete:
            outside = ~reach.found
            open_ |= space.any_of(r.predecessors(outside, reach.found) for r in reach.relations)
        diagrams = Diagrams(reach, open_)
        checker = Checker(diagrams, self._question.fairness)
        for each in self._question.properties:
            try:
                findings.verdicts[each.name] = checker.verdict(each.formula)
            except NotFinite as error:
                findings.verdicts[each.name] = Verdict("unknown", reason=str(error))
