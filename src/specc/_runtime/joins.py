"""Going through only those members of a large collection that a condition might not reject.

The caller still evaluates the whole condition for each. So an index can change nothing but the
time: it leaves out only what `join_plans` has shown to be false and defined, and keeps the order.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import cached_property
from heapq import merge
from itertools import chain, filterfalse, groupby
from operator import length_hint
from typing import TYPE_CHECKING

from specc._model import expressions as e
from specc._model.operators import Op
from specc._model.traversal import free_names
from specc._runtime import limits
from specc._runtime.errors import LimitExceeded
from specc._runtime.join_plans import Problem, Role, Step, plan
from specc._runtime.lazy_sets import Members, Subsets, count, in_order
from specc._runtime.program import Unit, tuple_of
from specc._runtime.reuse import Entry
from specc._runtime.scopes import Signature
from specc._runtime.templates import Mode
from specc._runtime.values import Value

if TYPE_CHECKING:
    from specc._runtime.compiler import Compiler

# The keys and the sets of one side of a way, or None if one of its tests is false.
_Keys = tuple[tuple[Value, ...], tuple[Members, ...]] | None
_Side = Callable[..., _Keys]
_RUNAWAY = (LimitExceeded, RecursionError, MemoryError)
_MODES = {
    Role.TEST: Mode.TRUTH,
    Role.NEED: Mode.MEMBERS,
    Role.KEY: Mode.VALUE,
    Role.SET: Mode.MEMBERS,
}
# Up to this many candidates are sorted at once. More are merged only as far as they are wanted.
_FEW = 32


def split_domain(domain: e.Expr) -> tuple[e.Expr, e.Expr | None]:
    """`S \\ {x}` as its two operands, since one index of `S` serves for every `x`."""
    match domain:
        case e.Apply(Op.DIFFERENCE, (whole, e.Apply(Op.SET) as left_out)):
            return whole, left_out
    return domain, None


def without(values: Iterable[Value], left_out: frozenset[Value]) -> Iterable[Value]:
    return filterfalse(left_out.__contains__, values)


class _Index:
    """For one way. Every list holds ascending positions in the collection."""

    def __init__(self) -> None:
        # Those of which nothing is known, as a step is undefined for them or a set is too large.
        self.doubtful: list[int] = []
        self._by_key: dict[Value, list[int]] = {}
        self._by_member: dict[Value, list[int]] = {}

    def add(self, position: int, key: Value, sets: Sequence[Members]) -> None:
        if any(count(each) > limits.INDEXED_MEMBERS for each in sets):
            self.doubtful.append(position)
            return
        self._by_key.setdefault(key, []).append(position)
        for number, members in enumerate(sets):
            for member in members:
                self._by_member.setdefault((key, number, member), []).append(position)

    def find(self, key: Value, sets: Sequence[Members]) -> list[list[int]]:
        """The matches by whichever set has fewest."""
        best = [self._by_key.get(key, [])]
        fewest = len(best[0])
        for number, members in enumerate(sets):
            if fewest and count(members) <= min(fewest, limits.INDEXED_MEMBERS):
                found = [self._by_member.get((key, number, each), []) for each in members]
                if (size := sum(map(len, found))) < fewest:
                    best, fewest = found, size
        return best


class Join:
    """`known` holds the values of the variables in `names`."""

    def __init__(self, compiler: Compiler, problem: Problem) -> None:
        self._compiler = compiler
        self._problem = problem
        self.names = problem.names()
        self._calls = 0
        self._abandoned = False

    def candidates(self, domain: Members, known: Sequence[Value], ordered: bool) -> Iterable[Value]:
        self._calls += 1
        size = count(domain)
        unsuited = type(domain) is Subsets or size > limits.ITEMS or self._abandoned
        if unsuited or self._calls <= limits.SCANS_BEFORE_INDEX or not self._sides:
            return self._all(domain, ordered)
        # Equal ranges are made afresh each time.
        ranged = type(domain) is range
        inputs = [None if ranged else domain, *[known[i] for i in self._read]]
        entry = self._compiler.ledger.entry((self, ordered, ranged and domain), size, inputs)
        if type(entry.product) is not tuple and not self._is_due(entry):
            entry.product = iter(self._all(domain, ordered))
            scan: Iterator[Value] = entry.product
            return scan
        if type(entry.product) is not tuple:
            entry.product = self._built(list(self._all(domain, ordered)), inputs[1:])
        items, indexes = entry.product
        return self._all(domain, ordered) if self._abandoned else self._found(items, indexes, known)

    def _all(self, domain: Members, ordered: bool) -> Iterable[Value]:
        if not ordered or type(domain) in (tuple, range, Subsets):
            values: Iterable[Value] = domain
        else:
            values = self._compiler.ledger.derived(in_order, domain)
        return values

    @staticmethod
    def _is_due(entry: Entry) -> bool:
        """Whether scanning has cost as much as an index would. A scan may have stopped early."""
        if entry.product is not None:
            entry.spent += entry.size - length_hint(entry.product)
        return entry.spent >= limits.SCANS_BEFORE_INDEX * entry.size

    def _built(self, items: list[Value], read: list[Value]) -> tuple[list[Value], list[_Index]]:
        meter, indexes = self._compiler.meter, [_Index() for _ in self._sides]
        finished = False
        # Keys are computed where the condition might never have asked for them.
        with meter.attempt(limits.INDEX_SECONDS + limits.INDEX_SECONDS_EACH * len(items)):
            for (inner, _), index in zip(self._sides, indexes, strict=True):
                for position, item in enumerate(items):
                    meter.tick()
                    try:
                        if keys := inner(*read, item):
                            index.add(position, *keys)
                    except _RUNAWAY:
                        raise LimitExceeded("a key runs away") from None
                    except Exception:
                        # Not only a fault: ahead of its guard, a value may be of the wrong kind.
                        index.doubtful.append(position)
            finished = True
        self._abandoned |= not finished
        return items, indexes

    def _found(
        self, items: list[Value], indexes: list[_Index], known: Sequence[Value]
    ) -> Iterable[Value]:
        runs: list[list[int]] = []
        try:
            for (_, outer), index in zip(self._sides, indexes, strict=True):
                runs.append(index.doubtful)
                if keys := outer(*known):
                    runs += index.find(*keys)
        except Exception as error:
            self._abandoned |= isinstance(error, _RUNAWAY)
            return items
        runs = [run for run in runs if run]
        positions: Iterable[int]
        if len(runs) == 1:
            positions = runs[0]
        elif sum(map(len, runs)) <= _FEW:
            positions = sorted(set(chain(*runs)))
        else:
            positions = (position for position, _ in groupby(merge(*runs)))
        return map(items.__getitem__, positions)

    @cached_property
    def _ways(self) -> list[tuple[Sequence[Step], Sequence[Step]]]:
        return [(way.inner, way.outer) for way in plan(self._compiler, self._problem)]

    @cached_property
    def _read(self) -> list[int]:
        """Which of `names` the indexes depend on."""
        read = {name for inner, _ in self._ways for _, expr in inner for name in free_names(expr)}
        return [position for position, name in enumerate(self.names) if name in read]

    @cached_property
    def _sides(self) -> list[tuple[_Side, _Side]]:
        read = (*[self.names[i] for i in self._read], self._problem.bind.name)
        return [(self._side(a, read), self._side(b, self.names)) for a, b in self._ways]

    def _side(self, steps: Sequence[Step], names: tuple[str, ...]) -> _Side:
        program, signature = self._compiler.program, Signature(names, frozenset(names))

        def write() -> Unit:
            writer, scope = self._compiler.writer(), signature.scope()
            lines = []
            locals_: dict[Role, list[str]] = {role: [] for role in Role}
            for role, expr in steps:
                code, local = writer.code(expr, scope, _MODES[role]), program.local()
                lines.append(f"if not {code}: return" if role is Role.TEST else f"{local} = {code}")
                locals_[role].append(local)
            result = f"return {tuple_of(locals_[Role.KEY])}, {tuple_of(locals_[Role.SET])}"
            return signature.parameters(), [*lines, result]

        return program.function(program.unit(object(), write))
