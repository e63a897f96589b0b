"""Worker processes, each of which can be killed when it overruns its time."""

from __future__ import annotations

import io
import multiprocessing
import os
import pickle
import signal
import sys
import threading
import traceback
from collections import deque
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass
from multiprocessing.connection import Connection, wait
from multiprocessing.process import BaseProcess
from time import monotonic
from typing import Any, Generic, TypeVar

from specc._source.stack import make_room

_Job = TypeVar("_Job")
_Answer = TypeVar("_Answer")


@dataclass(frozen=True)
class Lost:
    """A job whose worker gave no answer."""

    overran: bool
    seconds: float


# Limits are on processor time. The wall clock only ends a worker that is stuck without using any.
_HAS_CPU_TIMER = hasattr(signal, "setitimer")
_PATIENCE = 50 if _HAS_CPU_TIMER else 3


class WorkerFault(Exception):
    """A job raised an exception, which is a fault in specc."""


@dataclass
class _Worker(Generic[_Job]):
    process: BaseProcess
    connection: Connection
    job: _Job
    started: float


class Pool(Generic[_Job, _Answer]):
    """`shared` lists the objects that an answer may refer to and that compare by identity."""

    def __init__(
        self, work: Callable[[_Job], _Answer], shared: Sequence[object], size: int, seconds: float
    ) -> None:
        self._work = work
        self._shared = shared
        self._size = size
        self._seconds = seconds
        self._backstop = seconds * _PATIENCE

    def run(self, jobs: Iterable[_Job]) -> Iterator[tuple[_Job, _Answer | Lost]]:
        """Each job with its answer, as they finish. No process outlives the iterator."""
        waiting = deque(jobs)
        busy: dict[Any, _Worker[_Job]] = {}
        try:
            while waiting or busy:
                while waiting and len(busy) < self._size:
                    worker = self._start(waiting.popleft())
                    busy[worker.connection] = worker
                patience = (
                    min(each.started for each in busy.values()) + self._backstop - monotonic()
                )
                ready = wait(list(busy), min(max(patience, 0), 3600))
                for connection, worker in list(busy.items()):
                    if connection in ready or monotonic() - worker.started >= self._backstop:
                        job, answer = worker.job, self._receive(worker, connection in ready)
                        if isinstance(answer, Lost) or not waiting:
                            _stop(busy.pop(connection))
                        else:
                            _give(worker, waiting.popleft())
                        yield job, answer
        finally:
            for worker in busy.values():
                _stop(worker)

    def _start(self, job: _Job) -> _Worker[_Job]:
        # A fork starts in a millisecond and needs no copy of the model, but is safe only on Linux.
        context: Any = multiprocessing.get_context("fork" if sys.platform == "linux" else "spawn")
        ours, theirs = context.Pipe()
        arguments = (theirs, ours, self._work, self._shared, self._seconds)
        process = context.Process(target=_serve, args=arguments, daemon=True)
        process.start()
        theirs.close()
        worker = _Worker(process, ours, job, monotonic())
        _give(worker, job)
        return worker

    def _receive(self, worker: _Worker[_Job], is_ready: bool) -> _Answer | Lost:
        try:
            data = worker.connection.recv_bytes() if is_ready else None
        except (EOFError, OSError):
            data = None
        if data is None:
            worker.process.join(1 if is_ready else 0)
            timed_out = _HAS_CPU_TIMER and worker.process.exitcode == -signal.SIGPROF
            return Lost(timed_out or not is_ready, monotonic() - worker.started)
        unpickler = _Unpickler(io.BytesIO(data))
        unpickler.shared = self._shared
        answer: _Answer | WorkerFault = unpickler.load()
        if isinstance(answer, WorkerFault):
            raise answer
        return answer


def _give(worker: _Worker[_Job], job: _Job) -> None:
    worker.job, worker.started = job, monotonic()
    # If it has died, that shows when its answer is awaited.
    with suppress(OSError):
        worker.connection.send(job)


def _stop(worker: _Worker[_Job]) -> None:
    worker.process.kill()
    worker.process.join()
    worker.connection.close()


class _Pickler(pickle.Pickler):
    positions: dict[int, int]

    def persistent_id(self, obj: object) -> int | None:
        return self.positions.get(id(obj))


class _Unpickler(pickle.Unpickler):
    shared: Sequence[object]

    def persistent_load(self, pid: int) -> object:
        return self.shared[pid]


def _end_with_parent() -> None:
    """A parent that is killed cannot stop a worker that is deep in the solver."""
    if parent := multiprocessing.parent_process():
        parent.join()
        os._exit(1)


def _serve(
    connection: Connection,
    other_end: Connection,
    work: Callable[[Any], object],
    shared: Sequence[object],
    seconds: float,
) -> None:
    other_end.close()
    # Ctrl-C reaches the whole process group, and it is the parent that stops the workers.
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    threading.Thread(target=_end_with_parent, daemon=True).start()
    make_room()
    positions = {id(each): position for position, each in enumerate(shared)}
    with suppress(EOFError, OSError):
        while True:
            job = connection.recv()
            if _HAS_CPU_TIMER:
                signal.signal(signal.SIGPROF, signal.SIG_DFL)
                signal.setitimer(signal.ITIMER_PROF, min(seconds, 1e8))
            try:
                answer = work(job)
            except Exception as error:
                answer = WorkerFault("".join(traceback.format_exception(error)))
            buffer = io.BytesIO()
            pickler = _Pickler(buffer)
            pickler.positions = positions
            pickler.dump(answer)
            connection.send_bytes(buffer.getvalue())
