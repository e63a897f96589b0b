"""Stops the solver after so much processor time. Its own timer goes by the wall clock."""

import os
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager

from specc._source.cpu import cpu_time

_SECONDS_PER_LOOK = 0.02


class _Watch:
    """One thread for all the alarms, which ends when there are none."""

    def __init__(self) -> None:
        self.reset()

    def reset(self) -> None:
        self._lock = threading.Lock()
        self._alarms: dict[Callable[[], None], float] = {}
        self._is_running = False

    @contextmanager
    def alarm(self, seconds: float, ring: Callable[[], None]) -> Iterator[None]:
        """Calls `ring` again and again once the block has used its time, and never after it."""
        try:
            with self._lock:
                self._alarms[ring] = cpu_time() + seconds
                if not self._is_running:
                    threading.Thread(target=self._run, daemon=True).start()
                    self._is_running = True
            yield
        finally:
            with self._lock:
                self._alarms.pop(ring, None)

    def _run(self) -> None:
        while True:
            time.sleep(_SECONDS_PER_LOOK)
            with self._lock:
                if not self._alarms:
                    self._is_running = False
                    return
                for ring, due in self._alarms.items():
                    if cpu_time() > due:
                        ring()


_watch = _Watch()
alarm = _watch.alarm
if hasattr(os, "register_at_fork"):
    os.register_at_fork(after_in_child=_watch.reset)
