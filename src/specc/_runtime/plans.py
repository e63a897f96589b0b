"""The candidates for some binds: an order to take them in, and a finite set for each."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator
from contextlib import suppress
from dataclasses import dataclass
from typing import TYPE_CHECKING

from specc._model import bounds
from specc._model import expressions as e
from specc._runtime import limits
from specc._runtime.domains import share
from specc._runtime.faults import FAILURES
from specc._runtime.join_plans import Problem
from specc._runtime.joins import Join, split_domain, without
from specc._runtime.lazy_sets import Members, count, in_order
from specc._runtime.scopes import Signature
from specc._runtime.templates import Mode
from specc._runtime.values import Value

if TYPE_CHECKING:
    from specc._runtime.compiler import Compiler

Row = tuple[Value, ...]
# How much a bind multiplies the breadth of the search, and its values.
_Source = tuple[int, Iterable[Value]]


class TooMany(Exception):
    def __init__(self, *, finite: bool) -> None:
        self.finite = finite


@dataclass(frozen=True)
class _Step:
    # Among the binds as they were written.
    position: int
    bind: e.Bind
    # For a type bind, a set that holds all that can satisfy the predicate. It takes the outer
    # variables and then the values of the earlier steps.
    candidates: Callable[..., Members] | None
    # The variables that have values by now.
    known: tuple[str, ...]


class Plan:
    def __init__(
        self, compiler: Compiler, binds: tuple[e.Bind, ...], predicate: e.Expr, signature: Signature
    ) -> None:
        self._compiler = compiler
        self._domains = {
            bind: [
                compiler.function(part, Mode.MEMBERS, signature)
                for part in split_domain(bind.domain)
                if part
            ]
            for bind in binds
            if bind.domain
        }
        self._predicate = predicate
        self._joins: dict[e.Bind, Join | None] = {}
        self._steps: list[_Step] = []
        waiting = list(binds)
        while waiting:
            bind, bound = self._next(waiting, predicate)
            candidates = compiler.function(bound, Mode.MEMBERS, signature) if bound else None
            self._steps.append(_Step(binds.index(bind), bind, candidates, signature.names))
            signature = signature.extended([bind.name])
            waiting.remove(bind)
        positions = [step.position for step in self._steps]
        self._written_order = [positions.index(i) for i in range(len(binds))]
        # Whether ordered rows come out in ascending order.
        self.keeps_order = positions == sorted(positions)

    def _next(self, waiting: list[e.Bind], predicate: e.Expr) -> tuple[e.Bind, e.Expr | None]:
        """The bind to take next: one whose values are listed, or else bounded, or else fewest."""
        unknown = [bind.name for bind in waiting]
        # Looking at a part of the predicate would repeat its effects.
        pure = not self._compiler.has_effects(predicate)
        for ranges in (False, True):
            for bind in waiting:
                if bind.domain:
                    return bind, None
                if pure and (bound := bounds.candidates(bind, predicate, unknown, ranges=ranges)):
                    return bind, bound
        size = self._compiler.domains.size
        return min(waiting, key=lambda bind: max(size(bind.type), limits.SMALL_TYPE)), None

    def rows(self, outer: Row, ordered: bool, most: int | None) -> Iterator[Row]:
        """Every candidate. Raises `TooMany` if type binds make them infinite or over `most`."""
        domains = self._evaluated(outer)

        def values(step: _Step, earlier: Row, breadth: int) -> _Source:
            if step.bind.domain:
                # However large, a set that is in hand is no reason to ask the solver.
                return 1, self._members(step, (*outer, *earlier), ordered, *domains[step.bind])
            source = self._finite(step, (*outer, *earlier))
            if source is None or (most and source[0] * breadth > most):
                raise TooMany(finite=source is not None)
            return source

        return self._combinations(values)

    def probes(self, outer: Row) -> Iterator[Row]:
        """Some candidates, with small values where there are too many."""
        domains = self._evaluated(outer)
        free = sum(not (step.bind.domain or step.candidates) for step in self._steps)
        few = share(limits.PROBES, free)

        def values(step: _Step, earlier: Row, breadth: int) -> _Source:
            if step.bind.domain:
                return 1, self._members(step, (*outer, *earlier), True, *domains[step.bind])
            source = self._finite(step, (*outer, *earlier)) if step.candidates else None
            return source or (1, self._compiler.domains.samples(step.bind.type, few))

        return self._combinations(values)

    def _evaluated(self, outer: Row) -> dict[e.Bind, list[Members]]:
        domains = {bind: [part(*outer) for part in parts] for bind, parts in self._domains.items()}
        for parts in domains.values():
            if type(parts[0]) is tuple:
                # A value that a sequence repeats is still one candidate.
                parts[0] = self._compiler.ledger.derived(frozenset, parts[0])
        return domains

    def _members(
        self, step: _Step, known: Row, ordered: bool, domain: Members, left_out: Members = None
    ) -> Iterable[Value]:
        if count(domain) >= limits.LARGE_COLLECTION and (join := self._join(step)):
            compiler, named = self._compiler, dict(zip(step.known, known, strict=True))
            read = [
                named[name] if name in named else compiler.state[compiler.positions[name]]
                for name in join.names
            ]
            values = join.candidates(domain, read, ordered)
        else:
            values = in_order(domain) if ordered else domain
        return without(values, left_out) if left_out else values

    def _join(self, step: _Step) -> Join | None:
        if step.bind not in self._joins:
            compiler, binds = self._compiler, [each.bind for each in self._steps]
            place = binds.index(step.bind)
            earlier, later = binds[:place], binds[place + 1 :]
            # Otherwise what is passed over might have been too much to list.
            listed = all(
                b.domain or compiler.domains.size(b.type) <= limits.SMALL_TYPE for b in later
            )
            suited = listed and not compiler.has_effects(self._predicate, *binds)
            problem = Problem(step.bind, earlier, later, (self._predicate, True))
            self._joins[step.bind] = Join(compiler, problem) if suited else None
        return self._joins[step.bind]

    def _finite(self, step: _Step, known: Row) -> _Source | None:
        domains, type_ = self._compiler.domains, step.bind.type
        if step.candidates:
            # The set can be undefined where the predicate is not.
            with suppress(*FAILURES):
                within = step.candidates(*known)
                if count(within) <= domains.size(type_) or not domains.finite(type_):
                    return count(within), domains.belonging(type_, in_order(within))
        finite = domains.finite(type_)
        return (finite.size, domains.ascending(type_)) if finite else None

    def _combinations(self, values: Callable[[_Step, Row, int], _Source]) -> Iterator[Row]:
        steps, tick = self._steps, self._compiler.meter.tick

        def extended(earlier: Row, breadth: int) -> Iterator[Row]:
            size, source = values(steps[len(earlier)], earlier, breadth)
            last = len(earlier) + 1 == len(steps)
            for value in source:
                if last:
                    yield (*earlier, value)
                else:
                    tick()
                    yield from extended((*earlier, value), breadth * size)

        rows = extended((), 1) if steps else iter([()])
        return rows if self.keeps_order else map(self._as_written, rows)

    def _as_written(self, row: Row) -> Row:
        self._compiler.meter.tick()
        return tuple([row[i] for i in self._written_order])
