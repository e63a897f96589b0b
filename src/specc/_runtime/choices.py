"""Nondeterminism. Compiled code is deterministic, and is run again for each way to choose."""

from collections.abc import Hashable, Sequence
from dataclasses import dataclass

from specc._runtime.faults import Blocked
from specc._runtime.values import Value


@dataclass(slots=True)
class _Step:
    options: Sequence[Value]
    taken: int = 0

    def advance(self) -> bool:
        self.taken += 1
        return self.taken < len(self.options)


class Trail:
    """The choices that the statements of one run make, in order."""

    def __init__(self, limit: int) -> None:
        # How many outcomes are wanted.
        self.limit = limit
        # Cleared when a statement has more options than it offered.
        self.complete = True
        self._steps: list[_Step] = []
        self._position = 0

    def has_choices(self) -> bool:
        return bool(self._steps)

    def is_replaying(self) -> bool:
        """Whether the next choice was met before, so that its options are known."""
        return self._position < len(self._steps)

    def pick(self, options: Sequence[Value]) -> Value:
        if self._position == len(self._steps):
            if not options:
                raise Blocked
            self._steps.append(_Step(options))
        step = self._steps[self._position]
        self._position += 1
        return step.options[step.taken]

    def select(self, guards: Sequence[bool]) -> Value:
        return self.pick([number for number, holds in enumerate(guards) if holds])

    def advance(self) -> bool:
        """Prepares the next run, if any is left."""
        self._position = 0
        while self._steps and not self._steps[-1].advance():
            self._steps.pop()
        return bool(self._steps)


class Picks:
    """The choices that expressions make. One site, given the same options, always agrees."""

    def __init__(self, limit: int) -> None:
        self.limit = limit
        self._steps: dict[Hashable, _Step] = {}

    def pick(self, site: Hashable, options: Sequence[Value]) -> Value:
        step = self._steps.setdefault((site, *options), _Step(options))
        return options[step.taken]

    def advance(self) -> bool:
        """Prepares the next run, if any is left."""
        while self._steps and not next(reversed(self._steps.values())).advance():
            self._steps.popitem()
        return bool(self._steps)
