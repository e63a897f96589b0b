"""The limits of a search, and its progress."""

from __future__ import annotations

import math
import signal
import sys
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, replace
from time import monotonic
from typing import Literal, Protocol

from specc._runtime.limits import resident_bytes

Stop = Literal["states", "depth", "time", "memory", "interrupt"]

_SECONDS_PER_LOOK = 0.05
# How long an engine may overrun before it is stopped from outside, and the longest timer there is.
_OVERRUN_SECONDS, _LONGEST_SECONDS = 2.0, 1e8
DEFAULT_SECONDS, DEFAULT_MEGABYTES = 300, 2_000


@dataclass(frozen=True)
class Limits:
    # The most to visit. With None, an engine takes as many as time and memory allow.
    states: int | None = None
    # The most steps from an initial state.
    depth: int | None = None
    seconds: float = math.inf
    # Of the whole process, in bytes.
    memory: float = math.inf


@dataclass(frozen=True)
class Progress:
    engine: str
    states: int | None
    depth: int | None


class LimitReached(BaseException):
    """Like Ctrl-C, it may come at any point, and must pass handlers that are meant for errors."""

    def __init__(self, stop: Stop) -> None:
        super().__init__(stop)
        self.stop: Stop = stop


class Search(Protocol):
    engine: str
    states: int | None
    depth: int | None
    stopped: Stop | None


class Budget:
    """It watches time and memory. Keeping to the limits on states and depth is the engine's job."""

    def __init__(self, limits: Limits, progress: Callable[[Progress], None] | None = None) -> None:
        self.limits = limits
        self._progress = progress
        self._deadline = monotonic() + limits.seconds
        self._due = 0.0

    @property
    def seconds_left(self) -> float:
        return max(0.0, self._deadline - monotonic())

    def part(self, *, seconds: float = math.inf, states: int | None = None) -> Budget:
        """What is left of this budget, within further limits."""
        counts = [each for each in (states, self.limits.states) if each is not None]
        seconds = min(seconds, self.seconds_left)
        limits = replace(self.limits, seconds=seconds, states=min(counts, default=None))
        return Budget(limits, self._progress)

    def look(self, search: Search) -> None:
        """Shows progress, and raises `LimitReached`. It is cheap enough to call for each state."""
        now = monotonic()
        if now > self._deadline:
            raise LimitReached("time")
        if now > self._due:
            self._due = now + _SECONDS_PER_LOOK
            if resident_bytes() > self.limits.memory:
                raise LimitReached("memory")
            if self._progress:
                self._progress(Progress(search.engine, search.states, search.depth))

    @contextmanager
    def enforced(self) -> Iterator[None]:
        """Raises `LimitReached` in a block that overruns without looking. It does not nest."""
        if sys.platform == "win32" or threading.current_thread() is not threading.main_thread():
            yield
            return

        def ring(*_: object) -> None:
            raise LimitReached("time")

        earlier = signal.signal(signal.SIGALRM, ring)
        try:
            delay = min(self.seconds_left + _OVERRUN_SECONDS, _LONGEST_SECONDS)
            signal.setitimer(signal.ITIMER_REAL, delay, _OVERRUN_SECONDS)
            yield
        finally:
            signal.setitimer(signal.ITIMER_REAL, 0)
            signal.signal(signal.SIGALRM, earlier)

    @contextmanager
    def stopping(self, search: Search) -> Iterator[None]:
        """Ends the block at a limit or on Ctrl-C, and notes which in `search.stopped`."""
        try:
            yield
        except LimitReached as reached:
            search.stopped = reached.stop
        except MemoryError:
            search.stopped = "memory"
        except KeyboardInterrupt:
            search.stopped = "interrupt"
