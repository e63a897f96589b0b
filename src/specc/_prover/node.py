"""What runs in a Dask worker: it passes jobs on to worker processes of its own.

So Dask's threads never share Z3, a job that overruns can be killed, and a crash spares Dask.
"""

import multiprocessing
import sys
import threading
from collections.abc import Sequence
from hashlib import sha256
from importlib import metadata
from pathlib import Path
from time import monotonic

from specc._prover.pools import Lost, PoolFailure
from specc._prover.workers import LocalPool

# After this long a batch hands back the jobs that it has not begun, for others to share.
_SECONDS_PER_BATCH = 1.0
# Nobody says when a run is over, so a process that gets no more jobs is ended.
_IDLE_SECONDS = 3.0

_idle: dict[LocalPool, tuple[str, threading.Timer]] = {}
_lock = threading.Lock()


def installation() -> str:
    """All that a worker must have in common with its client."""
    root, digest = Path(__file__).parents[1], sha256()
    for path in sorted(root.rglob("*.py"), key=lambda each: each.parts):
        digest.update(path.read_bytes().replace(b"\r\n", b"\n"))
    specc = f"specc {metadata.version('specc-rail')} (source {digest.hexdigest()[:12]})"
    python = f"Python {sys.version_info.major}.{sys.version_info.minor}"
    return f"{specc}, Z3 {metadata.version('z3-solver')} and {python}"


def run_batch(
    expected: str, run: str, service: bytes, seconds: float, jobs: Sequence[bytes]
) -> list[bytes | Lost] | str:
    """The answers to the first of the jobs. Or, if it is not as `expected`, the installation."""
    pool = _idle_pool(run)
    if pool is None:
        if (found := installation()) != expected:
            return found
        # Dask starts its workers as daemons, which may have no children. Ours end with them.
        multiprocessing.current_process().daemon = False
        pool = LocalPool(service, 1, seconds)
    replies: list[bytes | Lost] = []
    ends = monotonic() + _SECONDS_PER_BATCH
    try:
        for job in jobs:
            done = list(pool.run([job], _is_wanted))
            if not done:
                raise PoolFailure("the batch was cancelled")
            replies.append(done[0][1])
            if monotonic() > ends:
                break
    except BaseException:
        pool.close()
        raise
    _keep(pool, run)
    return replies


def _is_wanted() -> bool:
    """Dask cannot stop a task that has begun, but it marks one whose client has gone."""
    from distributed import get_worker

    worker = get_worker()
    task = worker.state.tasks.get(worker.get_current_task())
    is_closing = worker.status.name in ("closing", "closed")
    return task is not None and task.state != "cancelled" and not is_closing


def _idle_pool(run: str) -> LocalPool | None:
    with _lock:
        pool = next((each for each, (owner, _) in _idle.items() if owner == run), None)
        if pool:
            _idle.pop(pool)[1].cancel()
        return pool


def _keep(pool: LocalPool, run: str) -> None:
    def retire() -> None:
        with _lock:
            if _idle.get(pool) == (run, timer):
                del _idle[pool]
                pool.close()

    timer = threading.Timer(_IDLE_SECONDS, retire)
    timer.daemon = True
    with _lock:
        _idle[pool] = run, timer
    timer.start()
