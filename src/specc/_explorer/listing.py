"""The explicit engine on the runtime: the slowest, and the only one that takes any machine."""

from array import array
from collections.abc import Iterator

from specc._animator import checks
from specc._animator.stepper import Stepper
from specc._animator.steps import Call
from specc._explorer.budget import Budget, LimitReached
from specc._explorer.findings import Fault, FaultKind, Findings, Path
from specc._explorer.moves import DEFAULT_SAMPLE, Moves
from specc._model.declarations import Clause, Operation
from specc._runtime.errors import Undefined
from specc._runtime.runtime import Outcome, State
from specc._runtime.values import Value


class Listing:
    """A breadth-first search that can be resumed. States and edges are numbered as they are met."""

    def __init__(self, stepper: Stepper, *, deadlock: bool, sample: int = DEFAULT_SAMPLE) -> None:
        self.runtime = stepper.runtime
        machine = stepper.machine
        self._deadlock = deadlock
        self._moves = Moves(stepper, sample)
        self.start = self._moves.initial()
        self.findings = Findings("explicit", states=0, transitions=0, fired=set())

        self.states: list[State] = []
        self._numbers: dict[State, int] = {}
        # Equal values are kept once, so that a state costs one pointer for each variable.
        self._values: dict[Value, Value] = {}
        # By what call, and from what state, each was first reached.
        self._ways_in: list[Call | None] = []
        self._parents = array("I")
        self.initial_count = 0
        # The edges of state `n` are from `first_edge[n]` up to `first_edge[n + 1]`.
        self.first_edge = array("q", [0])
        self.sources, self.targets = array("I"), array("I")
        self.labels: list[Call] = []
        self._calls: dict[Call, Call] = {}
        # The states that were expanded, but with something left out.
        self.sampled: set[int] = set()
        # The invariants that a state breaks, if it breaks any.
        self.broken: dict[int, list[Clause]] = {}
        # The first step by which each operation breaks a clause that held. None stands for `init`.
        self.breaches: dict[tuple[Operation | None, Clause], Fault] = {}

        self._faults: dict[tuple[FaultKind, str], Fault] = {}
        self._depth, self._depth_ends = -1, 0
        self._too_deep = False
        self._rules = [rule for level in machine.levels() for rule in level.transitions]
        self._unbroken = {
            each: [*self._rules, *checks.postconditions(each)] for each in machine.operations
        }

    @property
    def expanded(self) -> int:
        return len(self.first_edge) - 1

    @property
    def has_all_initial(self) -> bool:
        return self.start.complete and self._depth >= 0

    def run(self, budget: Budget) -> Findings:
        findings = self.findings
        findings.stopped = None
        with budget.stopping(findings):
            if self._depth < 0:
                self._begin(budget)
            while self.expanded < len(self.states):
                budget.look(findings)
                if self.expanded == self._depth_ends:
                    self._depth, self._depth_ends = self._depth + 1, len(self.states)
                    findings.depth = self._depth
                self._expand(self.expanded, budget)
            if self._too_deep:
                raise LimitReached("depth")
        findings.transitions = len(self.targets)
        findings.faults = list(self._faults.values())
        findings.gaps = list(self._moves.gaps.values())
        findings.complete = not (findings.stopped or findings.gaps)
        return findings

    def edges(self, number: int) -> range:
        """Those of a state that was cut short are there too."""
        if number > self.expanded:
            return range(0)
        end = self.first_edge[number + 1] if number < self.expanded else len(self.targets)
        return range(self.first_edge[number], end)

    def path_to(self, number: int) -> Path:
        steps = []
        while call := self._ways_in[number]:
            steps.append((call, self.states[number]))
            number = self._parents[number]
        return Path(self.states[number], tuple(reversed(steps)))

    def _begin(self, budget: Budget) -> None:
        for outcome in self.start.found[self.initial_count :]:
            budget.look(self.findings)
            self._check_room(budget)
            self.initial_count += 1
            number = self._add(outcome.state, None, 0)
            for clause in self.broken.get(number, ()):
                self._record("invariant", clause, None, number)
        self._depth, self._depth_ends = 0, len(self.states)
        self.findings.depth = 0

    def _check_room(self, budget: Budget) -> None:
        if budget.limits.states is not None and len(self.states) >= budget.limits.states:
            raise LimitReached("states")

    def _add(self, state: State, call: Call | None, parent: int) -> int:
        keep = self._values.setdefault
        state = tuple([keep(value, value) for value in state])
        number = self._numbers[state] = len(self.states)
        self._ways_in.append(call)
        self._parents.append(parent)
        self.states.append(state)
        self.findings.states = number + 1
        if broken := self._moves.broken_invariants(state):
            self.broken[number] = broken
        return number

    def _expand(self, number: int, budget: Budget) -> None:
        # An earlier attempt may have been cut short.
        first = self.first_edge[number]
        del self.sources[first:], self.targets[first:], self.labels[first:]
        is_stuck = True
        for call, outcome in self._transitions(number, budget):
            is_stuck = False
            target = self._numbers.get(outcome.state)
            if target is None and self._depth == budget.limits.depth:
                self._too_deep = True
                self.sampled.add(number)
                continue
            if target is None:
                self._check_room(budget)
                target = self._add(outcome.state, call, number)
            self.labels.append(call)
            self.sources.append(number)
            self.targets.append(target)
            self._check_step(number, call, outcome, target)
        if is_stuck and self._deadlock and number not in self.sampled:
            self._record("deadlock", None, None, number)
        self.first_edge.append(len(self.targets))

    def _transitions(self, number: int, budget: Budget) -> Iterator[tuple[Call, Outcome]]:
        fired = self.findings.fired
        assert fired is not None
        for call, outcomes in self._moves.runs(self.states[number]):
            budget.look(self.findings)
            if not outcomes.complete:
                self.sampled.add(number)
            if call is None:
                continue
            call = self._calls.setdefault(call, call)
            for error in outcomes.errors:
                if isinstance(error, Undefined):
                    self._record("failure", error.clause, call, number)
            for outcome in outcomes.found:
                fired.add(call.operation)
                yield call, outcome

    def _check_step(self, number: int, call: Call, outcome: Outcome, target: int) -> None:
        for clause in self.broken.get(target, ()):
            if clause not in self.broken.get(number, ()):
                self._record("invariant", clause, call, number, self.states[target])
        if clauses := self._unbroken[call.operation]:
            for clause in self._moves.broken_by_step(clauses, call, self.states[number], outcome):
                clauses.remove(clause)
                kind: FaultKind = "transition" if clause in self._rules else "postcondition"
                self._record(kind, clause, call, number)

    def _record(
        self,
        kind: FaultKind,
        clause: Clause | None,
        call: Call | None,
        number: int,
        after: State | None = None,
    ) -> None:
        operation = call.operation if call else None
        named = clause if kind in ("invariant", "transition") else operation
        name = named.name if named else kind
        if (kind, name) in self._faults and (not clause or (operation, clause) in self.breaches):
            return
        fault = Fault(kind, name, self.path_to(number), call)
        if call and after is not None:
            fault = Fault(kind, name, Path(fault.path.start, (*fault.path.steps, (call, after))))
        self._faults.setdefault((kind, name), fault)
        if clause:
            self.breaches.setdefault((operation, clause), fault)
