"""What all pools of workers have in common. They carry jobs and answers as bytes."""

from __future__ import annotations

import io
import pickle
import traceback
import zlib
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Generic, Literal, Protocol, TypeVar

from specc._source.diagnostics import Diagnostic

_Job = TypeVar("_Job")
_Answer = TypeVar("_Answer")


@dataclass(frozen=True)
class Lost:
    """A job that got no answer. It overran its processor time, or one worker after another fell."""

    cause: Literal["overran", "died", "out of memory", "stuck"]
    seconds: float


class WorkerFault(Exception):
    """A job raised an exception, which is a fault in specc."""


class PoolFailure(Exception):
    """No more jobs can be done. The answers so far stand."""

    def __init__(self, message: str, hint: str | None = None) -> None:
        super().__init__(message, hint)
        self.diagnostic = Diagnostic(message, hint=hint)


class Pool(Protocol):
    def run(self, jobs: Sequence[bytes]) -> Iterator[tuple[int, bytes | Lost]]:
        """The position of each job with its answer, once each, as they finish."""

    def close(self) -> None:
        """Ends whatever the pool has started."""


class Service(Generic[_Job, _Answer]):
    """`shared` lists the objects that an answer may refer to and that compare by identity."""

    def __init__(self, work: Callable[[_Job], _Answer], shared: Sequence[object]) -> None:
        self._work = work
        self._shared = shared

    def answers(self, pool: Pool, jobs: Sequence[_Job]) -> Iterator[tuple[_Job, _Answer | Lost]]:
        for position, reply in pool.run([pickle.dumps(job) for job in jobs]):
            yield jobs[position], reply if isinstance(reply, Lost) else self._read(reply)

    def serve(self, job: bytes) -> bytes:
        """In a worker."""
        answer: _Answer | WorkerFault
        try:
            answer = self._work(pickle.loads(job))
        except MemoryError:
            raise
        except Exception as error:
            answer = WorkerFault("".join(traceback.format_exception(error)))
        buffer = io.BytesIO()
        pickler = _Pickler(buffer)
        pickler.positions = self._positions
        pickler.dump(answer)
        return buffer.getvalue()

    @cached_property
    def packed(self) -> bytes:
        """For a worker that is not a fork of this process."""
        return zlib.compress(pickle.dumps(Service(self._work, self._shared)), 1)

    @staticmethod
    def unpacked(packed: bytes) -> Service[_Job, _Answer]:
        service: Service[_Job, _Answer] = pickle.loads(zlib.decompress(packed))
        return service

    @cached_property
    def _positions(self) -> dict[int, int]:
        return {id(each): position for position, each in enumerate(self._shared)}

    def _read(self, reply: bytes) -> _Answer:
        unpickler = _Unpickler(io.BytesIO(reply))
        unpickler.shared = self._shared
        answer: _Answer | WorkerFault = unpickler.load()
        if isinstance(answer, WorkerFault):
            raise answer
        return answer


class _Pickler(pickle.Pickler):
    positions: dict[int, int]

    def persistent_id(self, obj: object) -> int | None:
        return self.positions.get(id(obj))


class _Unpickler(pickle.Unpickler):
    shared: Sequence[object]

    def persistent_load(self, pid: int) -> object:
        return self.shared[pid]
