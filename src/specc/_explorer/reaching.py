"""Whether a refuted obligation can really be broken: a brief search from the initial states."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace

from specc._animator import checks
from specc._animator.stepper import Stepper
from specc._explorer.budget import Budget, LimitReached, Limits, Search
from specc._explorer.confirming import Confirmer, Trace, Unconfirmed
from specc._explorer.listing import Listing
from specc._model.declarations import Clause, Machine, Operation
from specc._obligations.obligation import Obligation
from specc._prover.results import Counterexample, Result
from specc._runtime.errors import EvaluationError
from specc._runtime.runtime import Runtime, Settings, State
from specc._runtime.values import Value
from specc._source.cpu import cpu_time
from specc._source.diagnostics import InputError

# The search pauses at each of these, to see whether it has found all that it looks for.
_STAGES = (100, 300, 1_000, 3_000, 10_000)
# States expanded and calls made. Only a model with slow calls uses up its processor time first.
_STEPS = 30_000
_SECONDS = 8.0

_Goal = tuple[Operation | None, Clause]


@dataclass(frozen=True)
class Reach:
    # Ends with the obligation's operation, in a step that breaks its clause.
    trace: Trace | None = None
    visited: int = 0
    # Whether those were all the reachable states.
    complete: bool = False
    # Values from before the counterexample's call, which no visited state has together.
    unseen: Mapping[str, Value] = field(default_factory=dict)
    # Whether the counterexample is for other constants than those of the search.
    other_constants: bool = False
    # Why the machine could not be run.
    obstacle: str | None = None


class _Allowance(Budget):
    """Counted in steps, so that the search ends at the same state on any machine."""

    def __init__(self) -> None:
        super().__init__(Limits())
        self.due = cpu_time() + _SECONDS
        # How many of the states to speak of, if not all.
        self.reported: int | None = None
        self._steps = 0
        self._at_milestone = 0

    def look(self, search: Search) -> None:
        self._steps += 1
        if self._steps > _STEPS:
            raise LimitReached("time")
        if cpu_time() > self.due:
            # The clock never stops twice at the same step, but mostly after the same milestone.
            self.reported = self._at_milestone
            raise LimitReached("time")
        if self._steps.bit_count() == 1:
            self._at_milestone = search.states or 0


def reach(
    refuted: Iterable[Result], settings: Mapping[Machine, Settings]
) -> dict[Obligation, Reach]:
    """For each of the results that is about an invariant or a transition rule."""
    by_machine: dict[Machine, dict[_Goal, list[Result]]] = {}
    for result in refuted:
        if goal := _goal(result):
            goals = by_machine.setdefault(result.obligation.machine, {})
            goals.setdefault(goal, []).append(result)
    found: dict[Obligation, Reach] = {}
    for machine, goals in by_machine.items():
        try:
            found.update(_search(Stepper(machine, settings.get(machine, Settings())), goals))
        except (EvaluationError, InputError) as error:
            failure = error if isinstance(error, EvaluationError) else error.diagnostics[0]
            obligations = (result.obligation for each in goals.values() for result in each)
            found |= dict.fromkeys(obligations, Reach(obstacle=failure.message))
    return found


def _goal(result: Result) -> _Goal | None:
    obligation = result.obligation
    machine, clause, callee = obligation.machine, obligation.clause, obligation.scene.callee
    if clause not in (*machine.all_invariants(), *machine.transitions):
        return None
    assert clause is not None
    if callee in machine.initialisers:
        return None, clause
    return (callee, clause) if isinstance(callee, Operation) else None


def _search(
    stepper: Stepper, goals: Mapping[_Goal, Sequence[Result]]
) -> Iterator[tuple[Obligation, Reach]]:
    budget = _Allowance()
    with stepper.solver.until(budget.due, cpu_time):
        stepper.check_settings()
        listing = Listing(stepper, deadlock=False)
        for states in _STAGES:
            budget.limits = replace(budget.limits, states=states)
            findings = listing.run(budget)
            if findings.stopped != "states" or goals.keys() <= listing.breaches.keys():
                break
    if findings.stopped == "interrupt":
        raise KeyboardInterrupt
    confirmer, seen = Confirmer(stepper), listing.states[: budget.reported]
    for goal, results in goals.items():
        trace = None
        if fault := listing.breaches.get(goal):
            with suppress(Unconfirmed):
                trace = confirmer.violation(fault).trace
        for result in results:
            example = result.counterexample
            other = example is not None and _has_other_constants(example, stepper.runtime)
            unseen = (
                _unseen(example, stepper.machine, seen) if example and not (trace or other) else {}
            )
            yield result.obligation, Reach(trace, len(seen), findings.complete, unseen, other)


def _has_other_constants(example: Counterexample, runtime: Runtime) -> bool:
    settings = example.settings
    try:
        return any(runtime.size(given) != size for given, size in settings.sizes.items()) or any(
            runtime.constant(constant) != value for constant, value in settings.constants.items()
        )
    except EvaluationError:
        return True


def _unseen(example: Counterexample, machine: Machine, seen: Sequence[State]) -> dict[str, Value]:
    """As few of the values as still match no state: what a stronger invariant could rule out."""
    before = example.before
    differences = {
        frozenset(name for name, value in named.items() if before.get(name, value) != value)
        for named in (checks.named(machine, state) for state in seen)
    }
    kept = set(before)
    if not all(differences):
        return {}
    for name in reversed(list(before)):
        if all(each & (kept - {name}) for each in differences):
            kept.remove(name)
    return {name: value for name, value in before.items() if name in kept}
