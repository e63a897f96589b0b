"""Where an evaluation counts as runaway, and the meter that stops it."""

import math
import mmap
import sys
from collections.abc import Callable, Iterable, Iterator, Sized
from contextlib import contextmanager
from itertools import cycle
from typing import TypeVar

from specc._runtime.errors import LimitExceeded
from specc._runtime.values import Map, Value
from specc._source.cpu import cpu_time

SECONDS = 10.0
RECURSION_DEPTH = 20_000
# Of values within values. Python hashes them on the C stack, and crashes where that runs out.
NESTING = 20_000
# Growth of the process during one evaluation.
MEMORY_BYTES = 1_500_000_000
# In one set, sequence or map.
ITEMS = 5_000_000
INTEGER_BITS = 1_000_000
# Smaller, because every operation on fractions computes a greatest common divisor.
DENOMINATOR_BITS = 100_000
# Candidates of one comprehension. No time limit would see the end of more.
CANDIDATES = 10**9

# Distinct outcomes of one call, and the runs made to find them.
OUTCOMES = 1_000
RUNS = 100_000
# The options of one nondeterministic statement: when listed, and when searched for.
LISTED_OPTIONS = 10_000
SEARCHED_OPTIONS = 16

# Type binds with this many values or fewer are simply enumerated.
SMALL_TYPE = 256
# Beyond this many candidates the solver, if there is one, is asked first.
LARGE_SEARCH = 200_000
# Small values tried where there is no finite set, and the time that they may take.
PROBES = 256
PROBE_SECONDS = 0.5
# Members of a comprehension over an infinite type that the solver is asked for.
SOLVED_ITEMS = 200

# From this size, what is derived from a collection is kept, and it may be indexed.
LARGE_COLLECTION = 24
# An index is built once its collection has been gone through this often without one.
SCANS_BEFORE_INDEX = 2
# The members, in all, of the collections for which something is kept.
KEPT_ITEMS = 500_000
# The largest set that serves as a key, member by member.
INDEXED_MEMBERS = 1_000
# An index that takes longer to build is done without.
INDEX_SECONDS = 1.0
INDEX_SECONDS_EACH = 0.001

_TICKS_PER_LOOK = 16
_SECONDS_PER_MEMORY_LOOK = 0.05
# Building a collection of this size takes as long as many ticks.
_NOTABLE_ITEMS = 10_000
_ASSIGNMENTS_PER_LOOK = 4_000

_S = TypeVar("_S", bound=Sized)


def check_items(count: int) -> None:
    if count > ITEMS:
        raise LimitExceeded(f"this would have more than {ITEMS:,} members")


def nesting_watch() -> Callable[[Value], Value]:
    """A function that passes values through, and now and then measures how deep one is."""
    due = cycle([False] * (_ASSIGNMENTS_PER_LOOK - 1) + [True])

    def watch(value: Value) -> Value:
        if next(due) and _is_too_deep(value):
            raise LimitExceeded(f"this value is nested more than {NESTING:,} deep")
        return value

    return watch


def _is_too_deep(value: Value) -> bool:
    level = [value]
    for _ in range(NESTING):
        level = list({id(part): part for each in level for part in _parts(each)}.values())
        if not level:
            return False
    return True


def _parts(value: Value) -> Iterable[Value]:
    if isinstance(value, Map):
        return (*value, *value.values())
    return value if isinstance(value, tuple | frozenset) else ()


def resident_bytes() -> int:
    try:
        with open("/proc/self/statm", "rb") as statistics:
            return int(statistics.read().split()[1]) * mmap.PAGESIZE
    except OSError:
        if sys.platform != "darwin":
            return 0
        import resource

        return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss


class Meter:
    """Every loop and call says `if next(ticks): look()`."""

    def __init__(self, seconds: float) -> None:
        self.ticks = cycle([False] * (_TICKS_PER_LOOK - 1) + [True])
        self._seconds = seconds
        self._deadline = self._memory_due = math.inf
        self._memory_at_start: int | None = None

    def start(self) -> None:
        now = cpu_time()
        self._deadline = now + self._seconds
        self._memory_due = now + _SECONDS_PER_MEMORY_LOOK
        self._memory_at_start = None

    def stop(self) -> None:
        self._deadline = self._memory_due = math.inf

    def look(self) -> None:
        now = cpu_time()
        if now > self._deadline:
            raise LimitExceeded(f"still not finished after {self._seconds:g} seconds")
        if now > self._memory_due:
            self._memory_due = now + _SECONDS_PER_MEMORY_LOOK
            resident = resident_bytes()
            self._memory_at_start = self._memory_at_start or resident
            if resident - self._memory_at_start > MEMORY_BYTES:
                raise LimitExceeded(f"this needs more than {MEMORY_BYTES / 1e9:g} GB of memory")

    def tick(self) -> None:
        if next(self.ticks):
            self.look()

    def sized(self, collection: _S) -> _S:
        if len(collection) > _NOTABLE_ITEMS:
            check_items(len(collection))
            self.look()
        return collection

    @contextmanager
    def attempt(self, seconds: float) -> Iterator[None]:
        """Gives up quietly on work that runs away or takes longer than `seconds`."""
        deadline = self._deadline
        self._deadline = min(deadline, cpu_time() + seconds)
        try:
            yield
        except (LimitExceeded, RecursionError):
            pass
        finally:
            self._deadline = deadline
        self.look()
