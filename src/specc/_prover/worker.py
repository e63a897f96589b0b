"""One worker process. It is killed when a job overruns, and it ends when its parent does."""

from __future__ import annotations

import gc
import multiprocessing
import os
import signal
import sys
import threading
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from multiprocessing import resource_tracker
from multiprocessing.connection import Connection
from time import monotonic
from typing import Any

from specc._prover.pools import Lost, Service
from specc._source.stack import make_room

HAS_CPU_TIMER = hasattr(signal, "setitimer")
_LONGEST_SECONDS = 1e8
_OUT_OF_MEMORY = 77
# `multiprocessing` reaps every thread's children, and one that loses the race gets no exit code.
_reaping = threading.Lock()


class Worker:
    def __init__(self, service: Service[Any, Any] | bytes, seconds: float) -> None:
        """Call it with `interrupts_deferred`. `service` may be packed already."""
        # A fork starts in a millisecond and needs no copy of the model, but is safe only on Linux.
        forks = sys.platform == "linux" and not isinstance(service, bytes)
        context: Any = multiprocessing.get_context("fork" if forks else "spawn")
        # What is sent when the process says that it has started. Until then it might never read.
        self._unsent = [] if forks else [service if isinstance(service, bytes) else service.packed]
        self.has_started = False
        self.since = monotonic()
        self.connection, theirs = context.Pipe()
        arguments = (theirs, self.connection, service if forks else None, seconds)
        self._process = context.Process(target=_serve, args=arguments, daemon=True)
        if not forks and os.name == "posix":
            # It unblocks Ctrl-C when it starts.
            resource_tracker.ensure_running()
        with theirs, _reaping, _interrupts_blocked():
            self._process.start()

    def give(self, job: bytes) -> None:
        self.since = monotonic()
        self._unsent.append(job)
        if self.has_started:
            self._send()

    def receive(self) -> bytes | Lost | None:
        """Once its connection has something to read. None if it has only now started."""
        try:
            reply: bytes = self.connection.recv_bytes()
        except (EOFError, OSError):
            return self._post_mortem()
        if self.has_started:
            return reply
        self.has_started = True
        self._send()
        return None

    def stop(self) -> None:
        with _reaping:
            self._process.kill()
            self._process.join()
        self.connection.close()

    def _send(self) -> None:
        unsent, self._unsent = self._unsent, []
        # If it has died, that shows when its answer is awaited.
        with suppress(OSError):
            for each in unsent:
                self.connection.send_bytes(each)

    def _post_mortem(self) -> Lost:
        self.stop()
        code, seconds = self._process.exitcode, monotonic() - self.since
        if HAS_CPU_TIMER and code == -signal.SIGPROF:
            return Lost("overran", seconds)
        return Lost("out of memory" if code == _OUT_OF_MEMORY else "died", seconds)


@contextmanager
def interrupts_deferred() -> Iterator[None]:
    """Ctrl-C waits for the end of the block, so that no process is started and then forgotten."""
    earlier = signal.getsignal(signal.SIGINT)
    if threading.current_thread() is not threading.main_thread() or not callable(earlier):
        yield
        return
    pending: list[int] = []
    signal.signal(signal.SIGINT, lambda number, _: pending.append(number))
    try:
        yield
    finally:
        signal.signal(signal.SIGINT, earlier)
        if pending:
            earlier(signal.SIGINT, None)


def _interrupts_blocked() -> ExitStack:
    """A child keeps this for life. To ignore Ctrl-C is not enough, as Z3 sets its own handler."""
    restoring = ExitStack()
    if hasattr(signal, "pthread_sigmask"):
        earlier = signal.pthread_sigmask(signal.SIG_BLOCK, {signal.SIGINT})
        restoring.callback(signal.pthread_sigmask, signal.SIG_SETMASK, earlier)
    return restoring


def _end_with_parent() -> None:
    """A parent that is killed cannot stop a worker that is deep in the solver."""
    if parent := multiprocessing.parent_process():
        parent.join()
        os._exit(1)


def _serve(
    connection: Connection, other_end: Connection, service: Service[Any, Any] | None, seconds: float
) -> None:
    other_end.close()
    # Ctrl-C reaches the whole process group, and it is the parent that stops the workers.
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    signal.signal(signal.SIGTERM, signal.SIG_DFL)
    threading.Thread(target=_end_with_parent, daemon=True).start()
    make_room()
    try:
        connection.send_bytes(b"")
        service = service or Service.unpacked(connection.recv_bytes())
        # Otherwise some job would pay for the collector to go through the whole model.
        gc.freeze()
        while True:
            job = connection.recv_bytes()
            if HAS_CPU_TIMER:
                # The system itself ends the process, whatever it is doing.
                signal.signal(signal.SIGPROF, signal.SIG_DFL)
                signal.setitimer(signal.ITIMER_PROF, min(seconds, _LONGEST_SECONDS))
            connection.send_bytes(service.serve(job))
    except MemoryError:
        os._exit(_OUT_OF_MEMORY)
    except (EOFError, OSError):
        os._exit(0)
