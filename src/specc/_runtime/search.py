"""Finding the values of some binds that satisfy a predicate."""

from __future__ import annotations

from collections.abc import Callable, Hashable, Iterable, Sequence
from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property
from itertools import islice
from typing import TYPE_CHECKING

from specc._model import build
from specc._model import expressions as e
from specc._model import types as t
from specc._model.declarations import Function
from specc._model.operators import Op
from specc._model.printer import show_bind
from specc._model.subtyping import is_subtype
from specc._model.traversal import free_names
from specc._runtime import limits
from specc._runtime.errors import Undecided
from specc._runtime.faults import FAILURES, Arguments, Failure, Fault, Words, foremost
from specc._runtime.notation import order_key
from specc._runtime.plans import Plan, Row, TooMany
from specc._runtime.scopes import UNSET, Signature
from specc._runtime.templates import Mode
from specc._runtime.values import Value

if TYPE_CHECKING:
    from specc._runtime.compiler import Compiler


@dataclass(frozen=True)
class Solutions:
    values: list[tuple[Value, ...]]
    # Whether there are no others.
    complete: bool


class Search:
    """The methods take `outer`: the values of the variables in `signature`."""

    def __init__(
        self, compiler: Compiler, binds: Sequence[e.Bind], predicate: e.Expr, signature: Signature
    ) -> None:
        self._compiler = compiler
        self._binds = tuple(binds)
        self._predicate = predicate
        self.signature = signature

    @staticmethod
    def free_names(binds: Sequence[e.Bind], predicate: e.Expr) -> frozenset[str]:
        return free_names(e.Binder(e.Form.EXISTS, tuple(binds), predicate, build.TRUE, type=t.BOOL))

    @cached_property
    def _plan(self) -> Plan:
        return Plan(self._compiler, self._binds, self._predicate, self.signature)

    @cached_property
    def _holds(self) -> Callable[..., bool]:
        signature = self.signature.extended(bind.name for bind in self._binds)
        return self._compiler.function(self._predicate, Mode.TRUTH, signature)

    @cached_property
    def _has_effects(self) -> bool:
        return self._compiler.has_effects(self._predicate, *self._binds)

    def exists(self, outer: Row) -> bool:
        return bool(self.some(outer, 1).values)

    def unique(self, outer: Row) -> bool:
        return len(self._settled(outer, 2)) == 1

    def only(self, outer: Row) -> Row:
        found = self._settled(outer, 2)
        if len(found) != 1:
            amount = Words("more than one value" if found else "no value")
            raise Fault("iota", "{} satisfies the condition of this iota", amount)
        return found[0]

    def every(self, outer: Row) -> list[Row]:
        found = self.some(outer, limits.ITEMS, limits.SOLVED_ITEMS)
        if not found.complete:
            raise self._endless("there may be infinitely many")
        return sorted(found.values, key=order_key)

    def choice(self, outer: Row, site: Hashable) -> Row:
        row = self._picked(outer, site)
        if row is None:
            raise Fault("choice", "there is no value to choose")
        return row

    def result(self, outer: Row, function: Function, arguments: Row) -> Row:
        row = self._picked(outer, function)
        if row is None:
            template = "no result satisfies the postcondition of {}{}"
            raise Fault("feasibility", template, Words(function.name), Arguments(arguments))
        return row

    def option(self, outer: Row, blocking: bool) -> Value:
        trail = self._compiler.trail
        if trail.is_replaying() and not self._has_effects:
            return trail.pick(())
        listed = max(trail.limit, limits.LISTED_OPTIONS)
        found = self.least(outer, listed, min(trail.limit, limits.SEARCHED_OPTIONS))
        if not (found.values or blocking):
            raise Fault("feasibility", "no outcome satisfies this")
        trail.complete &= found.complete
        return trail.pick(found.values)

    def _picked(self, outer: Row, site: Hashable) -> Row | None:
        found = self.least(outer, 1, exact=False).values
        picks = self._compiler.picks
        if not (found and picks):
            return found[0] if found else None
        with suppress(*FAILURES):
            others = self.least(outer, picks.limit, min(picks.limit, limits.SEARCHED_OPTIONS))
            found = list(dict.fromkeys(found + others.values))
        row: Row = picks.pick(site, found)
        return row

    def _settled(self, outer: Row, limit: int) -> list[Row]:
        found = self.some(outer, limit)
        if len(found.values) < limit and not found.complete:
            raise self._endless("there may be another")
        return found.values

    def _endless(self, reason: str) -> Undecided:
        binds = ", ".join(show_bind(bind) for bind in self._binds if bind.domain is None)
        return Undecided(f"cannot go through every value of {binds}: {reason}")

    def some(self, outer: Row, limit: int, searched: int | None = None) -> Solutions:
        """Any `limit` solutions. An undefined candidate matters only if there are fewer.

        `searched` is the limit where the candidates cannot be listed.
        """
        if self._has_effects:
            return self.least(outer, limit, searched, exact=False)

        def scan(rows: Iterable[Row]) -> Solutions:
            found: list[Row] = []
            failed: Failure | None = None
            holds = self._holds
            for row in rows:
                try:
                    if holds(*outer, *row):
                        found.append(row)
                except FAILURES as error:
                    failed = foremost(failed, error, row)
                if len(found) == limit:
                    return Solutions(found, False)
            if failed:
                raise failed[1]
            return Solutions(found, True)

        return self._find(outer, scan, searched or limit, ordered=False)

    def least(
        self,
        outer: Row,
        limit: int,
        searched: int | None = None,
        *,
        exact: bool = True,
        tolerant: bool = False,
    ) -> Solutions:
        """The least `limit` solutions.

        Unless `exact`, it does not look for one more to see if they are complete. Unless
        `tolerant`, an undefined candidate among them is an error.
        """

        def scan(rows: Iterable[Row]) -> Solutions:
            holds = self._holds
            found = []
            for row in rows if self._plan.keeps_order else sorted(rows, key=order_key):
                try:
                    if holds(*outer, *row):
                        found.append(row)
                except FAILURES:
                    if not tolerant:
                        raise
                if len(found) == limit + exact:
                    return Solutions(found[:limit], False)
            return Solutions(found, True)

        return self._find(outer, scan, searched or limit, ordered=True)

    def _find(
        self, outer: Row, scan: Callable[[Iterable[Row]], Solutions], limit: int, *, ordered: bool
    ) -> Solutions:
        solving = self._compiler.host.solve is not None and not self._has_effects
        try:
            return scan(self._plan.rows(outer, ordered, limits.LARGE_SEARCH if solving else None))
        except TooMany as excess:
            finite = excess.finite
        try:
            return self._beyond_listing(outer, limit, ordered)
        except Undecided:
            if finite:
                with suppress(TooMany):
                    return scan(self._plan.rows(outer, ordered, None))
            raise

    def _beyond_listing(self, outer: Row, limit: int, ordered: bool) -> Solutions:
        if self._has_effects:
            raise self._endless("the condition calls an operation")
        found, failed = self._probe(outer, limit, ordered)
        if len(found) >= limit:
            return Solutions(found[:limit], False)
        try:
            solved = self._solve(outer, self._predicate, limit)
        except Undecided:
            if not found:
                raise
            return Solutions(found, False)
        if ordered and limit == 1 and solved.values:
            return Solutions([self._lowered(outer, solved.values[0])], solved.complete)
        found = list(dict.fromkeys(found + solved.values))
        if failed and not (found and ordered) and len(found) < limit:
            raise failed
        complete = solved.complete and len(found) <= limit
        return Solutions(sorted(found[:limit], key=order_key), complete)

    def _probe(self, outer: Row, limit: int, ordered: bool) -> tuple[list[Row], Exception | None]:
        """The solutions among a few small values, and the first of those that was undefined."""
        found: list[Row] = []
        tried: list[Row] = []
        failed = None
        # Counting up meets the least first. Other types have to be tried on both sides.
        hasty = not ordered or all(is_subtype(bind.type, t.NAT) for bind in self._binds)
        with self._compiler.meter.attempt(limits.PROBE_SECONDS):
            for row in islice(self._plan.probes(outer), limits.PROBES):
                tried.append(row)
                try:
                    if self._holds(*outer, *row):
                        found.append(row)
                except Undecided:
                    break
                except FAILURES as error:
                    failed = failed or error
                if hasty and len(found) == limit:
                    break
        # Where even the least value tried will do there may be no least, so the simplest leads.
        if found and min(tried, key=order_key) not in found:
            found.sort(key=order_key)
        return found, failed

    def _solve(self, outer: Row, predicate: e.Expr, limit: int) -> Solutions:
        compiler = self._compiler
        if compiler.host.solve is None:
            raise self._endless("there are too many")
        named = dict(zip(compiler.positions, compiler.state, strict=True))
        named.update(zip(self.signature.names, outer, strict=True))
        used = Search.free_names(self._binds, predicate)
        variables = {name: named[name] for name in used if named.get(name, UNSET) is not UNSET}
        solved = compiler.host.solve(self._binds, predicate, variables, limit)
        if not all(self._may_hold(outer, row) for row in solved.values):
            raise self._endless("the solver's answer does not satisfy the condition")
        return solved

    def _may_hold(self, outer: Row, row: Row) -> bool:
        try:
            return self._holds(*outer, *row)
        except Undecided:
            return True

    def _lowered(self, outer: Row, row: Row) -> Row:
        """The least solution, by bisection, if the one bind is over natural numbers."""
        if len(self._binds) != 1 or not is_subtype(self._binds[0].type, t.NAT):
            return row
        subject = build.var(self._binds[0])
        # Most have one solution, which the first question shows.
        low, most = 0, row[0] - 1
        with suppress(Undecided):
            while low < row[0]:
                bound = build.relation(Op.AT_MOST, subject, build.integer(most))
                lower = self._solve(outer, build.conjunction([bound, self._predicate]), 1).values
                row, low = (lower[0], low) if lower else (row, most + 1)
                most = (low + row[0] - 1) // 2
        return row
