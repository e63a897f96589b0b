"""What the runtime says of one state: its transitions, and the clauses that it breaks."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field
from operator import itemgetter
from typing import Generic, TypeVar

from specc._animator import checks
from specc._animator.stepper import Stepper
from specc._animator.steps import Call
from specc._model import build
from specc._model.declarations import Clause, Machine, Operation
from specc._model.expressions import Bind, Expr
from specc._model.traversal import free_names, invoked_operations
from specc._runtime import limits
from specc._runtime.errors import LimitExceeded, Undecided, Undefined
from specc._runtime.runtime import Outcome, Outcomes, State
from specc._runtime.values import Value

# Of the calls of one operation in one state, and of the outcomes of one call.
LISTED = limits.RUNS
# The calls that are tried where they cannot be listed.
DEFAULT_SAMPLE = 8
# With more solutions than this among the small values, the solver is not asked if they are all.
_PLAINLY_ENDLESS = 64
_REMEMBERED = 100_000

_T = TypeVar("_T")


class Remembered(Generic[_T]):
    """A function of the state, computed once for each value of the variables that `expr` reads."""

    def __init__(self, machine: Machine, expr: Expr, compute: Callable[[State], _T]) -> None:
        names = free_names(expr)
        read = [index for index, each in enumerate(machine.state) if each.name in names]
        self._compute = compute
        self._known: dict[object, _T] = {}
        self._key: Callable[[State], object] | None = None
        if len(read) < len(machine.state) and not invoked_operations(expr):
            self._key = itemgetter(*read) if read else len

    def __call__(self, state: State) -> _T:
        if self._key is None:
            return self._compute(state)
        key = self._key(state)
        if key not in self._known:
            if len(self._known) == _REMEMBERED:
                self._known.clear()
            self._known[key] = self._compute(state)
        return self._known[key]


@dataclass
class _Offer:
    calls: list[Call]
    complete: bool
    # Those whose precondition or guard is undefined.
    undefined: list[tuple[Call, Undefined]] = field(default_factory=list)


class Moves:
    def __init__(self, stepper: Stepper, sample: int = DEFAULT_SAMPLE) -> None:
        self._solver = stepper.solver
        self._runtime = stepper.runtime
        self._machine = machine = stepper.machine
        self._sample = sample
        # The first reason why something was left out, by the name of the operation or clause.
        self.gaps: dict[str, str] = {}
        self._offers = [self._offering(each) for each in machine.operations]
        self._invariants = [(each, self._testing(each)) for each in machine.all_invariants()]

    def initial(self) -> Outcomes:
        outcomes = self._runtime.initial(LISTED)
        if not outcomes.complete:
            self._note_outcomes("init", outcomes)
        return outcomes

    def runs(self, state: State) -> Iterator[tuple[Call | None, Outcomes]]:
        """Each enabled call with its outcomes. No call stands for those that were left out."""
        for offering in self._offers:
            offer = offering(state)
            for call in offer.calls:
                outcomes = self._runtime.run(call.operation, call.arguments, state, LISTED)
                if not outcomes.complete:
                    self._note_outcomes(call.operation.name, outcomes)
                yield call, outcomes
            for call, error in offer.undefined:
                yield call, Outcomes([], [error], True)
            if not offer.complete:
                yield None, Outcomes([], [], False)

    def broken_invariants(self, state: State) -> list[Clause]:
        return [clause for clause, holds in self._invariants if not holds(state)]

    def broken_by_step(
        self, clauses: Sequence[Clause], call: Call, before: State, outcome: Outcome
    ) -> list[Clause]:
        variables = checks.across(self._machine, before, outcome) | checks.parameters(call)
        return [each for each in clauses if not self._holds(each, variables)]

    def _testing(self, clause: Clause) -> Remembered[bool]:
        def holds(state: State) -> bool:
            return self._holds(clause, checks.named(self._machine, state))

        return Remembered(self._machine, clause.condition, holds)

    def _holds(self, clause: Clause, variables: dict[str, Value]) -> bool:
        try:
            return bool(self._runtime.evaluate(clause.condition, variables))
        except Undefined:
            return False
        except (Undecided, LimitExceeded) as error:
            self.gaps.setdefault(clause.name, f"{clause.name} could not be checked: {error}")
            return True

    def _offering(self, operation: Operation) -> Remembered[_Offer]:
        binds = build.type_binds(operation.parameters)
        condition = build.enabled(operation)
        name = operation.name

        def offer(state: State) -> _Offer:
            variables = checks.named(self._machine, state)
            try:
                try:
                    return self._enabled(operation, binds, condition, variables)
                except Undefined:
                    return self._one_by_one(operation, binds, condition, variables)
            except (Undefined, Undecided, LimitExceeded) as error:
                self.gaps.setdefault(name, f"the calls of {name} could not be listed: {error}")
                return _Offer([], False)

        return Remembered(self._machine, condition, offer)

    def _enabled(
        self,
        operation: Operation,
        binds: Sequence[Bind],
        condition: Expr,
        variables: dict[str, Value],
    ) -> _Offer:
        runtime, name = self._runtime, operation.name
        if not binds:
            enabled = runtime.evaluate(condition, variables)
            return _Offer([Call(operation, ())] if enabled else [], True)
        try:
            with self._solver.withheld():
                found = runtime.solutions(binds, condition, variables, LISTED)
            rows, complete = found.values, found.complete
        except Undecided:
            rows, complete = [], False
        endless = len(rows) > _PLAINLY_ENDLESS or (rows and name in self.gaps)
        if not (complete or endless):
            found = runtime.solutions(binds, condition, variables, len(rows) + self._sample + 1)
            rows, complete = found.values, found.complete
        if not complete:
            rows = rows[: self._sample]
            self.gaps.setdefault(name, self._bounded(operation))
        return _Offer([Call(operation, row) for row in rows], complete)

    def _one_by_one(
        self,
        operation: Operation,
        binds: Sequence[Bind],
        condition: Expr,
        variables: dict[str, Value],
    ) -> _Offer:
        """For a condition that is undefined of some arguments, to learn which."""
        with self._solver.withheld():
            found = self._runtime.solutions(binds, build.TRUE, {}, LISTED) if binds else None
        offer = _Offer([], found is None or found.complete)
        for row in found.values if found else [()]:
            call = Call(operation, row)
            try:
                if self._runtime.evaluate(condition, variables | checks.parameters(call)):
                    offer.calls.append(call)
            except Undefined as error:
                offer.undefined.append((call, error))
        if not offer.complete:
            del offer.calls[self._sample :]
            self.gaps.setdefault(operation.name, self._bounded(operation))
        return offer

    def _bounded(self, operation: Operation) -> str:
        return (
            f"the arguments of {operation.name} cannot all be listed, "
            f"so at most {self._sample:,} calls were tried in each state"
        )

    def _note_outcomes(self, name: str, outcomes: Outcomes) -> None:
        reason = f"the outcomes of {name} cannot all be listed, so only some were tried"
        for error in outcomes.errors:
            if isinstance(error, Undecided | LimitExceeded):
                reason = f"{name} could not be run: {error}"
            elif not isinstance(error, Undefined):
                raise error
        self.gaps.setdefault(name, reason)
