"""What every step of a search has in common: the operations as steps, and what to look for."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import Literal

from specc._explorer.bounded.loops import BoundedUnroller
from specc._explorer.findings import Declined, FaultKind, Question
from specc._explorer.formulas import as_invariant, negated
from specc._finite.circuit import NotFinite
from specc._finite.domains import Domains
from specc._model import build
from specc._model import expressions as e
from specc._model.calls import dependencies, invariants_in, is_opaque
from specc._model.declarations import Constant, Function, Operation
from specc._model.traversal import Node, invoked_operations
from specc._obligations.exact import ExactRun, always_defined, defined_throughout, exact_run
from specc._obligations.obligation import Assume, Step, closed_formula
from specc._runtime.errors import EvaluationError
from specc._runtime.runtime import Settings, State

_MOST_LISTED_STARTS = 32


@dataclass(frozen=True)
class Goal:
    """Something that a run may meet. A "property" is a state that decides `AG p` or `EF p`."""

    kind: FaultKind | Literal["property"]
    name: str

    @property
    def is_of_a_call(self) -> bool:
        return self.kind in ("transition", "postcondition", "failure")

    def __str__(self) -> str:
        wordings = {"transition": "the transition rule", "postcondition": "the postcondition of"}
        return {"deadlock": "deadlock", "failure": f"whether {self.name} fails"}.get(
            self.kind, f"{wordings.get(self.kind, f'the {self.kind}')} {self.name}"
        )


DEADLOCK = Goal("deadlock", "deadlock")


class Model:
    def __init__(self, question: Question) -> None:
        self.machine = machine = question.machine
        self.runtime = runtime = question.runtime
        if machine.abstract:
            raise Declined("a refinement is run beside its abstract machine")
        self.domains = Domains(runtime)
        self._unroller = BoundedUnroller(runtime, self.domains)
        self.runs = {each: self.run_of(each) for each in machine.operations}
        # What must be true of every state, for each goal that is not about a call.
        self.conditions = {Goal("invariant", c.name): c.condition for c in machine.all_invariants()}
        for each in question.properties:
            if claim := as_invariant(each.formula) or as_invariant(negated(each.formula)):
                self.conditions[Goal("property", each.name)] = claim
        self.goals = [*self.conditions, *self._goals_of_calls(), *[DEADLOCK] * question.deadlock]
        self.claims = {
            goal: build.conjunction([defined_throughout(condition, machine), condition])
            for goal, condition in self.conditions.items()
        }
        self._types = [each.type for each in machine.state]
        self._types += [p.type for each in machine.operations for p in each.parameters]
        self._used = dependencies(*self._parts(), *(e.Bind("", x, None) for x in self._types))
        try:
            constants = {x: runtime.constant(x) for x in self._used if isinstance(x, Constant)}
            sizes = {each: runtime.size(each) for each in machine.given_sets()}
        except EvaluationError as error:
            raise Declined(error.message) from None
        self.settings = Settings(constants, sizes)

    def run_of(self, operation: Operation) -> ExactRun:
        try:
            return exact_run(self.machine, self._unroller.operation(operation))
        except NotFinite as error:
            raise Declined(str(error)) from None

    @cached_property
    def starts(self) -> list[State] | None:
        """The initial states, if they are few."""
        initial = self.runtime.initial(_MOST_LISTED_STARTS)
        return [each.state for each in initial.found] if initial.complete else None

    @property
    def opaque_functions(self) -> list[Function]:
        """Those whose calls the steps do not look into, and so may fail unnoticed."""
        return [each for each in self._used if isinstance(each, Function) and is_opaque(each)]

    @property
    def types_are_decided(self) -> e.Expr:
        """That no type's invariant is ever undefined, which the steps take for granted."""
        used = (each for each in self._used if isinstance(each, Function))
        named = (each for other in self.machine.with_imports() for each in other.types)
        tests = {*invariants_in(*named, *self._types)}.intersection(used)
        ordered = sorted(tests, key=lambda each: each.name)
        return build.conjunction(always_defined(each, self.machine) for each in ordered)

    @cached_property
    def blocked(self) -> dict[Operation, e.Expr]:
        """That an operation has no transition, over the names in `before` of its run."""
        return {
            each: closed_formula(_completing(run), build.FALSE) for each, run in self.runs.items()
        }

    def _goals_of_calls(self) -> Iterator[Goal]:
        operations = self.machine.operations
        yield from (Goal("transition", rule.name) for rule in self.machine.transitions)
        yield from (Goal("postcondition", each.name) for each in operations if each.post)
        yield from (Goal("failure", each.name) for each in operations)

    def _parts(self) -> Iterator[Node | None]:
        machine = self.machine
        own = (*machine.initialisers, *machine.operations)
        called = invoked_operations(*(part for each in own for part in (each.guard, each.body)))
        for each in (*own, *called):
            yield from each.parts()
            yield e.Bind("", each.result, None)
        yield from (rule.condition for rule in machine.transitions)
        yield from self.conditions.values()


def _completing(run: ExactRun) -> tuple[Step, ...]:
    """The steps of the runs that do not fail."""
    steps = list(run.steps)
    for check in sorted(run.checks, key=lambda each: each.position, reverse=True):
        if check.kind == "failure":
            steps.insert(check.position, Assume(check.condition))
    return tuple(steps)
