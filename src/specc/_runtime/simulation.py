"""Running a refinement: each concrete step, with a step of the abstract machine that matches it.

The concrete body runs first. Then each level above it runs from the same state as before, and
takes its first outcome that has the same result and keeps the linking invariants.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING

from specc._model import build
from specc._model import expressions as e
from specc._model import types as t
from specc._model.declarations import Clause, Machine, Operation
from specc._model.operators import Op
from specc._model.traversal import free_names
from specc._runtime import limits
from specc._runtime.errors import EvaluationError, LimitExceeded, Undecided, Undefined, Unmatched
from specc._runtime.notation import show_value
from specc._runtime.outcomes import Outcome, Outcomes
from specc._runtime.steering import steered
from specc._runtime.values import Value

if TYPE_CHECKING:
    from specc._runtime.runtime import Runtime

# How many abstract outcomes are tried, and how many ways to resolve its `let ... be st`.
_OUTCOMES, _RESOLUTIONS = 1_000, 200
# The parameter by which a steered operation learns the concrete result. No user can write it.
_WANTED = "'result"


@dataclass(frozen=True)
class _Step:
    """What an abstract operation has to match."""

    arguments: Sequence[Value]
    # The levels below have made their step, and the rest of the state is as it was.
    below: Outcome
    starting: bool


def _links(machine: Machine, level: Machine) -> list[tuple[Clause, e.Expr]]:
    """The conjuncts of the invariants below `level` that read its variables, and none above."""
    own = {each.name for each in level.concrete_state()}
    above = {each.name for each in level.state} - own
    levels = machine.levels()
    return [
        (clause, part)
        for lower in reversed(levels[: levels.index(level)])
        for clause in lower.invariants
        for part in build.conjuncts(clause.condition)
        if free_names(part) & own and not free_names(part) & above
    ]


class Simulation:
    def __init__(self, runtime: Runtime) -> None:
        self._runtime = runtime
        self._names = [each.name for each in runtime.machine.state]
        machine = runtime.machine
        links = {level: _links(machine, level) for level in machine.levels()[1:]}
        self._links = {
            operation: links[level]
            for level in links
            for operation in (*level.initialisers, *level.operations)
        }
        self._steered: dict[Operation, Operation] = {}

    def completed(
        self, abstract: Operation, arguments: Sequence[Value], concrete: Outcomes, *, starting: bool
    ) -> Outcomes:
        """The outcomes of a concrete body, with their abstract state. One with none is an error."""
        found, complete = [], concrete.complete
        errors = {(each.message, each.span): each for each in concrete.errors}
        for outcome in concrete.found:
            try:
                found.append(self._match(abstract, _Step(arguments, outcome, starting)))
            except EvaluationError as error:
                complete &= isinstance(error, Undefined)
                out_of_time = isinstance(error, LimitExceeded)
                if not (out_of_time and found):
                    errors.setdefault((error.message, error.span), error)
                if out_of_time:
                    break
        return Outcomes(found, list(errors.values()), complete)

    def _match(self, operation: Operation, step: _Step) -> Outcome:
        variables = self._variables(step.below)
        variables.update(zip((p.name for p in operation.parameters), step.arguments, strict=True))
        if operation.guard and not self._runtime.evaluate(operation.guard, variables):
            reason = f"the guard of {operation.name} is false"
            raise Unmatched(reason, operation.guard.span, None, operation.guard, variables)
        failures: list[EvaluationError] = []
        complete = True
        for outcomes, is_last in self._attempts(operation, step):
            complete &= outcomes.complete or not is_last
            for outcome in outcomes.found:
                try:
                    if self._mismatch(operation, step, outcome) is None:
                        above = operation.abstract
                        return (
                            self._match(above, replace(step, below=outcome)) if above else outcome
                        )
                except (Undefined, Undecided) as error:
                    failures.append(error)
        # An outcome that could not be judged might have matched.
        failures.sort(key=lambda error: not isinstance(error, Undecided))
        if failures:
            raise failures[0]
        raise self._refusal(operation, step, complete)

    def _attempts(self, operation: Operation, step: _Step) -> Iterator[tuple[Outcomes, bool]]:
        """Ever wider searches. Those marked as last together hold any outcome that matches."""

        def narrowed(limit: int) -> Outcomes:
            arguments = (*step.arguments, step.below.result)
            return self._run(
                self._towards_links(operation), replace(step, arguments=arguments), limit
            )

        def all_that_may_match() -> Outcomes:
            outcomes = narrowed(_OUTCOMES)
            # A link may be undefined of a candidate, which is then only no match.
            return self._run(operation, step, _OUTCOMES) if outcomes.errors else outcomes

        yield narrowed(1), False
        resolutions = self._runtime.each_choice(all_that_may_match, _RESOLUTIONS)
        for count, outcomes in enumerate(resolutions, 1):
            # An expression with this many candidates may have more, which are not offered.
            complete = outcomes.complete and count < limits.SEARCHED_OPTIONS
            yield replace(outcomes, complete=complete), True

    def _run(self, operation: Operation, step: _Step, limit: int) -> Outcomes:
        outcomes = self._runtime.run_body(
            operation, step.arguments, step.below.state, limit, starting=step.starting
        )
        for error in outcomes.errors:
            if not isinstance(error, Undefined | Undecided):
                raise error
        return outcomes

    def _towards_links(self, operation: Operation) -> Operation:
        if operation not in self._steered:
            wanted = e.Variable(_WANTED, operation.result)
            goal = [part for _, part in self._links[operation]]
            if operation.result != t.UNIT:
                result = e.Var(e.RESULT, type=operation.result)
                goal.insert(0, build.relation(Op.EQUAL, result, build.var(wanted)))
            narrowed = steered(operation, goal, self._names)
            self._steered[operation] = replace(narrowed, parameters=(*operation.parameters, wanted))
        return self._steered[operation]

    def _variables(self, outcome: Outcome) -> dict[str, Value]:
        return dict(zip(self._names, outcome.state, strict=True))

    def _mismatch(self, operation: Operation, step: _Step, outcome: Outcome) -> Unmatched | None:
        name, variables = operation.name, self._variables(outcome)
        if outcome.result != step.below.result:
            ours, theirs = show_value(step.below.result), show_value(outcome.result)
            reason = f"the result is {ours}, where that of {name} is {theirs}"
            return Unmatched(reason, operation.span)
        for clause, part in self._links[operation]:
            reason = f"no outcome of {name} keeps the invariant {clause.name}"
            try:
                if not self._runtime.evaluate(part, variables):
                    return Unmatched(reason, clause.span, clause, part, variables)
            except Undefined as error:
                return Unmatched(f"{reason}: {error.message}", error.span, clause)
        return None

    def _refusal(self, operation: Operation, step: _Step, complete: bool) -> EvaluationError:
        """Why nothing matched, shown on the abstract outcome that comes nearest."""
        name, span = operation.name, operation.span
        message = f"no outcome of {name} was found to match, but not all could be tried"
        undecided = Undecided(message, span)
        if not complete:
            return undecided
        samples = self._run(operation, step, _OUTCOMES)
        same_result = [each for each in samples.found if each.result == step.below.result]
        only = samples.found if samples.complete and len(samples.found) == 1 else []
        if nearest := same_result or only:
            return self._mismatch(operation, step, nearest[0]) or undecided
        if samples.found:
            links = " and keeps the invariants" if self._links[operation] else ""
            shown = show_value(step.below.result)
            return Unmatched(f"no outcome of {name} has the result {shown}{links}", span)
        return samples.errors[0] if samples.errors else Unmatched(f"{name} is blocked", span)
