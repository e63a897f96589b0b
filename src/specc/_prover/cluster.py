"""The pool that is a Dask cluster. Dask is spoken to from a thread, so that nothing can hang us."""

from __future__ import annotations

import asyncio
import logging
import operator
import pkgutil
import re
import threading
import warnings
from collections import deque
from collections.abc import Coroutine, Iterator, Sequence
from contextlib import ExitStack, suppress
from importlib.util import find_spec
from queue import Empty, SimpleQueue
from time import monotonic
from typing import Any
from uuid import uuid4

from specc._prover.node import installation
from specc._prover.pools import Lost, PoolFailure, Service
from specc._source.diagnostics import Diagnostic, InputError

_SECONDS_TO_CONNECT = 10.0
_SECONDS_FOR_A_REPLY = 60.0
_SECONDS_WITHOUT_WORKERS = 30.0
_SECONDS_TO_CLOSE = 3.0
_SECONDS_PER_LOOK = 0.25
_LARGEST_BATCH = 200

# Only with a host and a port. Dask would otherwise look for a network, or start a cluster itself.
_ADDRESS = re.compile(r"(?:(?:tcp|tls)://)?(?:[\w.-]+|\[[0-9a-f:.]+\]):(\d{1,5})/?", re.A | re.I)


def check_scheduler(address: str) -> None:
    """All that can be said without connecting."""
    match = _ADDRESS.fullmatch(address)
    if not (match and 0 < int(match[1]) < 2**16):
        hint = "write it as tcp://HOST:PORT or tls://HOST:PORT"
        raise InputError(Diagnostic(f"{address!r} is not the address of a scheduler", hint=hint))
    if not find_spec("distributed"):
        hint = "install it with: pip install 'specc-rail[cluster]'"
        raise InputError(Diagnostic("proving on a cluster needs Dask", hint=hint))


class ClusterPool:
    """A job gets `seconds` of processor time."""

    def __init__(self, service: Service[Any, Any], address: str, seconds: float) -> None:
        check_scheduler(address)
        self._service = service
        self._address = address.rstrip("/")
        self._seconds = seconds
        self._session: _Session | None = None
        self._quiet = ExitStack()

    def run(self, jobs: Sequence[bytes]) -> Iterator[tuple[int, bytes | Lost]]:
        if not jobs:
            return
        if self._session is None:
            self._hush()
            self._session = _Session(self._address, self._service.packed, self._seconds)
            self._session.start()
        self._session.waiting.extend(enumerate(jobs))
        for _ in jobs:
            yield self._session.next_reply()

    def close(self) -> None:
        with self._quiet:
            if self._session:
                self._session.is_over = True
                with suppress(RuntimeError, KeyboardInterrupt):
                    self._session.join(_SECONDS_TO_CLOSE)

    def _hush(self) -> None:
        """What goes wrong is told once, in our words, and not in Dask's log."""
        import distributed

        self._quiet.enter_context(warnings.catch_warnings())
        warnings.filterwarnings("ignore", module="distributed")
        for name in (distributed.__name__, "distributed.client", "tornado", "asyncio"):
            logger = logging.getLogger(name)
            self._quiet.callback(logger.setLevel, logger.level)
            logger.setLevel(logging.CRITICAL + 1)


class _Session(threading.Thread):
    """Each thread of each Dask worker is a lane, which has one batch at a time."""

    def __init__(self, address: str, service: bytes, seconds: float) -> None:
        super().__init__(daemon=True)
        self.waiting: deque[tuple[int, bytes]] = deque()
        self.is_over = False
        self._replies: SimpleQueue[tuple[int, bytes | Lost] | BaseException] = SimpleQueue()
        self._address = address
        self._service = service
        self._seconds = seconds
        self._installation = installation()
        self._key = f"specc-{uuid4().hex}"
        self._lanes: set[tuple[str, int]] = set()
        self._tasks: set[asyncio.Task[None]] = set()
        self._client: Any = None

    def next_reply(self) -> tuple[int, bytes | Lost]:
        while True:
            # On Windows, Ctrl-C does not end a wait that has no limit.
            with suppress(Empty):
                reply = self._replies.get(timeout=_SECONDS_PER_LOOK)
                if isinstance(reply, BaseException):
                    raise reply
                return reply

    def run(self) -> None:
        asyncio.run(self._converse())

    async def _converse(self) -> None:
        self._begin(self._supervise())
        while not self.is_over:
            await asyncio.sleep(_SECONDS_PER_LOOK / 5)
        for task in self._tasks:
            task.cancel()
        if self._client:
            with suppress(Exception):
                await asyncio.wait_for(self._client.close(), _SECONDS_TO_CLOSE)

    def _begin(self, work: Coroutine[Any, Any, None]) -> asyncio.Task[None]:
        """However it fails, that is the next reply, so that nobody waits for it in vain."""

        def ended(task: asyncio.Task[None]) -> None:
            self._tasks.discard(task)
            if error := self._gone() if task.cancelled() else task.exception():
                self._replies.put(error)

        task = asyncio.create_task(work)
        task.add_done_callback(ended)
        self._tasks.add(task)
        return task

    async def _connect(self) -> Any:
        from distributed import Client

        try:
            self._client = Client(
                self._address, asynchronous=True, set_as_default=False, timeout=_SECONDS_TO_CONNECT
            )
            return await asyncio.wait_for(self._client, 2 * _SECONDS_TO_CONNECT)
        except Exception as error:
            is_silent = isinstance(error, OSError) and "Timed out" in str(error)
            detail = "" if is_silent or not str(error) else f": {_first_line(error)}"
            hint = "check the address, and that 'dask scheduler' runs there"
            raise PoolFailure(f"no scheduler answers at {self._address}{detail}", hint) from None

    async def _supervise(self) -> None:
        client = await self._connect()
        # As a task, the model outlives any worker, and goes once to each that needs it.
        model = client.submit(bytes, self._service, key=self._key)
        running: dict[tuple[str, int], asyncio.Task[None]] = {}
        staffed = monotonic()
        while not self.is_over:
            threads = await self._threads(client, model)
            self._lanes = {(worker, n) for worker, count in threads.items() for n in range(count)}
            running = {lane: task for lane, task in running.items() if not task.done()}
            for lane in self._lanes - running.keys():
                running[lane] = self._begin(self._feed(client, model, lane))
            staffed = monotonic() if threads else staffed
            if monotonic() - staffed > _SECONDS_WITHOUT_WORKERS:
                raise PoolFailure(
                    f"the cluster at {self._address} has had no workers"
                    f" for {_SECONDS_WITHOUT_WORKERS:g} s",
                    f"start some with: dask worker {self._address}",
                )
            await asyncio.sleep(_SECONDS_PER_LOOK)

    async def _threads(self, client: Any, model: Any) -> dict[str, int]:
        with suppress(OSError):
            if client.status == "running" and not model.cancelled():
                return dict(await asyncio.wait_for(client.nthreads(), _SECONDS_FOR_A_REPLY))
        raise self._gone()

    def _gone(self) -> PoolFailure:
        return PoolFailure(f"lost the scheduler at {self._address}")

    async def _feed(self, client: Any, model: Any, lane: tuple[str, int]) -> None:
        while lane in self._lanes and not self.is_over:
            # Batches shrink towards the end, so that all lanes finish together.
            size = min(_LARGEST_BATCH, -(-len(self.waiting) // (2 * len(self._lanes))))
            batch = [self.waiting.popleft() for _ in range(size)]
            if not batch:
                await asyncio.sleep(_SECONDS_PER_LOOK / 5)
                continue
            replies = await self._ask(client, model, lane[0], [job for _, job in batch])
            self.waiting.extendleft(reversed(batch[len(replies) :]))
            for (position, _), reply in zip(batch, replies, strict=False):
                self._replies.put((position, reply))

    async def _ask(
        self, client: Any, model: Any, worker: str, jobs: list[bytes]
    ) -> Sequence[bytes | Lost]:
        from dask.task_spec import Task
        from distributed import KilledWorker

        # By name, so that the scheduler needs no specc, and a worker without it can say so.
        entry = Task(None, pkgutil.resolve_name, "specc._prover.node:run_batch")
        arguments = (self._installation, self._key, model, self._seconds, jobs)
        placing = {"key": f"specc-{uuid4().hex}", "workers": [worker], "allow_other_workers": True}
        started = monotonic()
        hint = "install the same on every worker"
        try:
            replies: list[bytes | Lost] | str = await client.submit(
                operator.call, entry, *arguments, **placing
            )
        except KilledWorker:
            # Dask has tried it on several workers by now.
            return [Lost("died", monotonic() - started)]
        except (ImportError, AttributeError) as error:
            message = f"the worker at {worker} cannot run specc: {_first_line(error)}"
            raise PoolFailure(message, f"{hint} as here: {self._installation}") from None
        except PoolFailure as error:
            raise PoolFailure(f"the worker at {worker} failed: {error.args[0]}") from None
        except Exception as error:
            if client.status != "running" or model.cancelled() or isinstance(error, OSError):
                raise self._gone() from None
            raise PoolFailure(f"the cluster failed: {_first_line(error)}") from None
        if isinstance(replies, str):
            message = f"the worker at {worker} has {replies}"
            raise PoolFailure(message, f"{hint} as here: {self._installation}")
        return replies


def _first_line(error: Exception) -> str:
    return str(error).partition("\n")[0] or type(error).__name__
