"""The pool of worker processes on this machine. A job whose worker falls goes to a fresh one."""

from __future__ import annotations

import os
from collections import Counter, deque
from collections.abc import Callable, Iterator, Sequence
from multiprocessing.connection import wait
from time import monotonic
from typing import Any

from specc._prover.pools import Lost, PoolFailure, Service
from specc._prover.worker import HAS_CPU_TIMER, Worker, interrupts_deferred

_TRIES = 3
# Limits are on processor time. After so many times as long by the wall clock, a worker is stuck.
_PATIENCE = 30 if HAS_CPU_TIMER else 2
_SECONDS_TO_START = 120
_SECONDS_PER_LOOK = 0.5


def cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


class LocalPool:
    """A job gets `seconds` of processor time. `service` may be packed already."""

    def __init__(self, service: Service[Any, Any] | bytes, size: int, seconds: float) -> None:
        self._service = service
        self._size = size
        self._seconds = seconds
        self._backstop = seconds * _PATIENCE * max(1, size / cores())
        # Each with the position of its job, unless it is idle.
        self._workers: dict[Worker, int | None] = {}
        self._has_answered = False

    def run(
        self, jobs: Sequence[bytes], is_wanted: Callable[[], bool] = lambda: True
    ) -> Iterator[tuple[int, bytes | Lost]]:
        waiting = deque(range(len(jobs)))
        falls: Counter[int] = Counter()
        self._hand_out(jobs, waiting)
        while is_wanted() and (busy := {w: p for w, p in self._workers.items() if p is not None}):
            ready = wait([worker.connection for worker in busy], _SECONDS_PER_LOOK)
            done = []
            for worker, position in busy.items():
                reply = worker.receive() if worker.connection in ready else self._if_stuck(worker)
                if reply is None:
                    continue
                self._workers[worker] = None
                if isinstance(reply, Lost):
                    self._dismiss(worker)
                    falls[position] += 1
                    if reply.cause != "overran" and falls[position] < _TRIES:
                        waiting.appendleft(position)
                        continue
                    if not (worker.has_started or self._has_answered):
                        raise PoolFailure("each worker process ends as soon as it starts")
                self._has_answered = True
                done.append((position, reply))
            try:
                self._hand_out(jobs, waiting)
            except PoolFailure:
                yield from done
                raise
            yield from done

    def close(self) -> None:
        with interrupts_deferred():
            for worker in list(self._workers):
                self._dismiss(worker)

    def _hand_out(self, jobs: Sequence[bytes], waiting: deque[int]) -> None:
        idle = [worker for worker, position in self._workers.items() if position is None]
        while waiting and (worker := idle.pop() if idle else self._another()):
            self._workers[worker] = position = waiting.popleft()
            worker.give(jobs[position])

    def _another(self) -> Worker | None:
        if len(self._workers) >= self._size:
            return None
        try:
            with interrupts_deferred():
                worker = Worker(self._service, self._seconds)
                self._workers[worker] = None
        except OSError as error:
            if not self._workers:
                raise PoolFailure(f"cannot start a worker process: {error.strerror}") from None
            self._size = len(self._workers)
            return None
        return worker

    def _if_stuck(self, worker: Worker) -> Lost | None:
        seconds = monotonic() - worker.since
        patience = self._backstop if worker.has_started else _SECONDS_TO_START
        return Lost("stuck", seconds) if seconds > patience else None

    def _dismiss(self, worker: Worker) -> None:
        with interrupts_deferred():
            worker.stop()
            del self._workers[worker]
