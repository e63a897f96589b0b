"""Breadth-first search for a way to a state."""

import time
from collections import deque
from collections.abc import Iterator
from dataclasses import dataclass

from specc._animator.checks import named
from specc._animator.enabled import Menu
from specc._animator.stepper import OUTCOME_LIMIT, Stepper
from specc._animator.steps import Call
from specc._model.expressions import Expr
from specc._runtime.errors import Undefined
from specc._runtime.runtime import Outcome, State

DEFAULT_MAX_STATES = 100_000
_SECONDS = 30

Move = tuple[Call, Outcome]


@dataclass(frozen=True)
class Found:
    # A shortest way, or None.
    way: list[Move] | None
    states: int
    # Whether every reachable state was seen, so that no way means that there is none.
    complete: bool


class Search:
    def __init__(self, stepper: Stepper, menu: Menu, goal: Expr) -> None:
        self._stepper = stepper
        self._menu = menu
        self._goal = goal
        self._complete = True
        self._reached: dict[State, tuple[State, Move] | None] = {}

    def run(self, start: State, max_states: int) -> Found:
        reached = self._reached
        reached[start] = None
        if self._is_goal(start):
            return Found([], 1, False)
        deadline = time.monotonic() + _SECONDS
        queue = deque([start])
        while queue:
            state = queue.popleft()
            for call, outcome in self._moves(state):
                if time.monotonic() > deadline:
                    return Found(None, len(reached), False)
                if outcome.state in reached:
                    continue
                if len(reached) >= max_states:
                    return Found(None, len(reached), False)
                reached[outcome.state] = state, (call, outcome)
                if self._is_goal(outcome.state):
                    return Found(self._way_to(outcome.state), len(reached), False)
                queue.append(outcome.state)
        return Found(None, len(reached), self._complete)

    def _is_goal(self, state: State) -> bool:
        runtime = self._stepper.runtime
        try:
            return bool(runtime.evaluate(self._goal, named(runtime.machine, state)))
        except Undefined:
            # So that `at(Train1) = 3` can be sought before the train is on the line.
            return False

    def _moves(self, state: State) -> Iterator[Move]:
        runtime = self._stepper.runtime
        for operation in runtime.machine.operations:
            offer = self._menu.sampled(operation, state)
            self._complete &= offer.complete
            for call in offer.calls:
                outcomes = runtime.run(call.operation, call.arguments, state, OUTCOME_LIMIT)
                self._complete &= outcomes.complete and not outcomes.errors
                for outcome in outcomes.found:
                    yield call, outcome

    def _way_to(self, state: State) -> list[Move]:
        way = []
        while link := self._reached[state]:
            state, move = link
            way.append(move)
        return way[::-1]
