"""Some reachable states, found by running, to show which values a layout needs room for."""

from collections.abc import Iterator
from contextlib import suppress
from random import Random

from specc._finite.domains import MOST_VALUES
from specc._model import build
from specc._runtime.errors import EvaluationError
from specc._runtime.runtime import Runtime, State

_WALK_LENGTH = 300


class Sampler:
    def __init__(self, runtime: Runtime) -> None:
        # Without a solver: what needs one cannot be lowered anyway.
        self._runtime = Runtime(runtime.machine, runtime.settings)
        self._random = Random(0)
        self._questions = [
            (operation, build.type_binds(operation.parameters), build.enabled(operation))
            for operation in runtime.machine.operations
        ]

    def around(self, start: State) -> Iterator[State]:
        """All the next states, and those beside a random walk."""
        state = start
        for _ in range(_WALK_LENGTH):
            following = list(self._next_states(state))
            yield from following
            others = [each for each in following if each != state]
            state = self._random.choice(others) if others else start

    def _next_states(self, state: State) -> Iterator[State]:
        runtime = self._runtime
        variables = {x.name: value for x, value in zip(runtime.machine.state, state, strict=True)}
        for operation, binds, condition in self._questions:
            with suppress(EvaluationError):
                if binds:
                    calls = runtime.solutions(binds, condition, variables, MOST_VALUES).values
                else:
                    calls = [()] if runtime.evaluate(condition, variables) else []
                for arguments in calls:
                    yield from (
                        each.state for each in runtime.run(operation, arguments, state).found
                    )
