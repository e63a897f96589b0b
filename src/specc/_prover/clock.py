"""The processor time that is left for one obligation."""

from specc._smt.solver import Effort
from specc._source.cpu import cpu_time

# In the solver's own units, of which it gets through a few million a second.
GLANCE = 300_000


class Clock:
    def __init__(self, seconds: float) -> None:
        self.seconds = seconds
        self.deadline = cpu_time() + seconds

    @property
    def left(self) -> float:
        return self.deadline - cpu_time()

    def effort(self, work: int) -> Effort:
        """With no limit on work, all the time that is left."""
        # Some of the solver's loops count no work, so the clock also stops an early attempt.
        patience = max(0.5, work / GLANCE) * max(1, self.seconds / 10) if work else self.left
        return Effort(work, min(self.left, patience), by_cpu=True)
