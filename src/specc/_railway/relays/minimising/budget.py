"""Limits on a search. Work is counted, so that the same input stops at the same point."""

from __future__ import annotations

from dataclasses import dataclass
from time import monotonic


@dataclass
class Budget:
    work: float
    """In units of roughly a microsecond."""
    due: float
    """The clock ends a search only on a machine that is too slow for the work."""

    @property
    def seconds_left(self) -> float:
        return self.due - monotonic()

    @property
    def is_spent(self) -> bool:
        return self.work <= 0 or self.seconds_left <= 0
