"""The calls that a state allows."""

import time
from collections.abc import Iterator
from dataclasses import dataclass

from specc._animator.checks import named
from specc._animator.stepper import Stepper
from specc._animator.steps import Call
from specc._model import build
from specc._model import statements as s
from specc._model.declarations import Operation
from specc._model.traversal import invoked_operations, walk
from specc._runtime.errors import EvaluationError, Undecided
from specc._runtime.runtime import State

CALL_LIMIT = 200
# The solver finds one call at a time.
_SAMPLE = 10
# After this long, a list of all the operations passes over those that are left.
_SECONDS = 10


@dataclass(frozen=True)
class Offer:
    """The enabled calls of one operation."""

    operation: Operation
    calls: list[Call]
    # False if `calls` is only a sample.
    complete: bool
    # What kept the calls from being listed.
    error: EvaluationError | None = None


class Menu:
    def __init__(self, stepper: Stepper) -> None:
        self._stepper = stepper
        # Made once, because the runtime compiles each new expression.
        self._questions = {each: _Question(each) for each in stepper.machine.operations}

    def offers(self, state: State, limit: int) -> list[Offer]:
        """One for each operation, with at most `limit` calls."""
        return [self.offer(operation, state, limit) for operation in self._questions]

    def samples(self, state: State, seconds: float = _SECONDS) -> Iterator[Offer]:
        """One for each operation, as far as time allows."""
        deadline = time.monotonic() + seconds
        for operation in self._questions:
            if time.monotonic() < deadline:
                with self._stepper.solver.until(min(deadline, time.monotonic() + seconds / 4)):
                    offer = self.sampled(operation, state)
                yield offer
            else:
                late = Undecided("the others took too long; ':why' tests one call", operation.span)
                yield Offer(operation, [], False, late)

    def sampled(self, operation: Operation, state: State) -> Offer:
        """Many calls where they can be enumerated, and a few where it takes the solver."""
        with self._stepper.solver.withheld():
            offer = self.offer(operation, state, CALL_LIMIT)
        if isinstance(offer.error, Undecided):
            return self.offer(operation, state, _SAMPLE)
        return offer

    def offer(self, operation: Operation, state: State, limit: int) -> Offer:
        runtime, question = self._stepper.runtime, self._questions[operation]
        variables = named(runtime.machine, state)
        try:
            if question.binds:
                found = runtime.solutions(question.binds, question.condition, variables, limit)
                arguments, complete = found.values, found.complete
            else:
                enabled = runtime.evaluate(question.condition, variables)
                arguments, complete = [()] if enabled else [], True
            calls = [Call(operation, each) for each in arguments]
            if question.may_block:
                calls = [call for call in calls if not self._stepper.is_blocked(call, state)]
        except EvaluationError as error:
            return Offer(operation, [], False, error)
        return Offer(operation, calls, complete)


class _Question:
    def __init__(self, operation: Operation) -> None:
        self.binds = build.type_binds(operation.parameters)
        self.condition = build.enabled(operation)
        callees = invoked_operations(operation.body)
        self.may_block = any(callee.guard for callee in callees) or any(
            isinstance(node, s.Select) or (isinstance(node, s.Choose) and node.blocking)
            for node in walk(operation.body, *(callee.body for callee in callees))
        )
