"""The state of a forward symbolic execution.

Every assignment names a new value, and the two sides of a branch are merged with `if`, so the
steps grow in proportion to the text of the operation rather than to its number of paths.
"""

from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, replace

from specc._model import build
from specc._model import expressions as e
from specc._model import types as t
from specc._model.declarations import Clause
from specc._model.traversal import free_names, substitute
from specc._obligations.collector import Collector
from specc._obligations.context import Context
from specc._obligations.definedness import Definedness
from specc._obligations.obligation import Assume, Fact
from specc._obligations.overflow import Overflow
from specc._source.spans import NOWHERE, Span


@dataclass(frozen=True)
class Point:
    """A place in a body: the condition for getting there, and the variables' values there."""

    reached: e.Expr
    values: Mapping[str, e.Expr]


class Path:
    def __init__(
        self,
        collector: Collector,
        context: Context,
        values: Mapping[str, e.Expr],
        definedness: Definedness | None = None,
    ):
        self.context = context
        self.point = Point(build.TRUE, values)
        self._collector = collector
        self._definedness = definedness or Definedness(collector)
        self.is_silent = False
        is_code = collector.machine.kind == "implementation"
        self._overflow = Overflow(collector) if is_code else None

    @property
    def is_dead(self) -> bool:
        return build.is_false(self.point.reached)

    @contextmanager
    def silent(self, silent: bool) -> Iterator[None]:
        """Adds no obligations for a stretch whose own have been generated elsewhere."""
        was, self.is_silent = self.is_silent, silent
        yield
        self.is_silent = was

    def now(self, expr: e.Expr) -> e.Expr:
        """`expr` over the current values."""
        return substitute(expr, self.point.values)

    def here(self) -> Context:
        scene, values = self.context.scene, self.point.values
        state, result = self._collector.machine.state, values.get(e.RESULT)
        scene = replace(scene, state=state, values=values, bound={}, result=result)
        return self.context.assuming(self.point.reached).with_scene(scene)

    def checked(self, expr: e.Expr) -> e.Expr:
        """`expr` over the current values, with obligations that it is defined."""
        current = self.now(expr)
        self.require_assigned(expr)
        if not self.is_silent:
            self._definedness.check(current, self.here())
        return current

    def require_assigned(self, expr: e.Expr) -> None:
        for name in sorted(free_names(expr)):
            assigned = self.point.values.get(_assigned_flag(name), build.TRUE)
            if not build.is_true(assigned):
                self.require("assigned", assigned, expr.span, f"{name} has been given a value")
                self.assume(assigned)

    def computed(self, expr: e.Expr) -> e.Expr:
        """As `checked`, for what an implementation turns into code."""
        current = self.checked(expr)
        if self._overflow and not self.is_dead:
            self._overflow.check(current, self.here())
        return current

    def require_fit(self, value: e.Expr) -> None:
        if self._overflow:
            self._overflow.require_fit(value, self.here())

    def check_candidates(self, binds: Sequence[e.Bind], predicate: e.Expr) -> None:
        if not self.is_silent:
            # In VDM-SL the predicate includes the state invariant, which has its own checks.
            machine = self._collector.machine
            spans = (clause.condition.span for clause in machine.invariants if machine.stepwise)
            covered = [span for span in spans if span != NOWHERE]
            self._definedness.candidates(binds, predicate, self.here(), covered)

    def require(
        self,
        kind: str,
        goal: e.Expr,
        span: Span,
        reason: str,
        *,
        clause: Clause | None = None,
        approximate: str | None = None,
        obstacle: str | None = None,
    ) -> None:
        if not (self.is_silent or self.is_dead):
            context = self.here()
            context = replace(context, approximate=context.approximate or approximate)
            self._collector.add(kind, context, goal, span, reason, clause=clause, obstacle=obstacle)

    def assume(self, condition: e.Expr, *, chosen: bool = False, needs: Fact | None = None) -> None:
        if not build.is_true(guarded := build.implication(self.point.reached, condition)):
            facts = frozenset([needs] if needs else [])
            self.context = self.context.extended([Assume(guarded, None, facts, chosen)])

    def approximate(self, why: str) -> None:
        self.context = replace(self.context, approximate=self.context.approximate or why)

    def named(self, stem: str, value: e.Expr) -> e.Expr:
        if isinstance(value, e.Var | e.Literal | e.Const):
            return value
        self.context, name = self.context.defining(stem, value, self.point.reached)
        return name

    def unknown(
        self, stem: str, type_: t.Type, domain: e.Expr | None = None, *, chosen: bool = False
    ) -> e.Expr:
        members = domain and build.members_of(domain)
        self.context, name = self.context.declaring(
            stem, type_, members, self.point.reached, chosen=chosen
        )
        return name

    def set(self, name: str, value: e.Expr) -> None:
        self.point = replace(self.point, values={**self.point.values, name: value})

    def set_all(self, values: Mapping[str, e.Expr]) -> None:
        self.point = replace(self.point, values={**self.point.values, **values})

    def assign(self, name: str, value: e.Expr) -> None:
        self.set(name, self.named(name, value))
        if _assigned_flag(name) in self.point.values:
            self.set(_assigned_flag(name), build.TRUE)

    def havoc(self, variable: e.Variable) -> e.Expr:
        """Gives the variable any value. While it is unassigned, its type may even be empty."""
        assigned = self.point.values.get(_assigned_flag(variable.name), build.TRUE)
        guard = build.conjunction([self.point.reached, assigned])
        self.context, value = self.context.declaring(variable.name, variable.type, None, guard)
        self.set(variable.name, value)
        return value

    def declare_unassigned(self, variable: e.Variable) -> None:
        self.context, value = self.context.declaring(
            variable.name, variable.type, None, build.FALSE
        )
        self.set(variable.name, value)
        self.set(_assigned_flag(variable.name), build.FALSE)

    def forget(self, *names: str) -> None:
        gone = {*names, *map(_assigned_flag, names)}
        values = {name: value for name, value in self.point.values.items() if name not in gone}
        self.point = replace(self.point, values=values)

    def enter(self, start: Point, condition: e.Expr) -> Point:
        self.point = replace(start, reached=build.conjunction([start.reached, condition]))
        return self.point

    def join(self, ends: Sequence[Point], reached: e.Expr | None = None) -> None:
        """Continues from whichever of `ends` is reached. No two of them are."""
        live = [end for end in ends if not build.is_false(end.reached)]
        if len(live) <= 1:
            self.point = replace((live or ends)[0], reached=reached or (live or ends)[0].reached)
            return
        if reached is None:
            either = build.disjunction(end.reached for end in live)
            self.context, reached = self.context.defining("reached", either)
        self.point = Point(reached, {})
        for name in dict.fromkeys(name for end in live for name in end.values):
            *others, last = [end for end in live if name in end.values]
            if len(others) + 1 < len(live) and name != e.RESULT:
                # It has no value on some way here, so nothing reads it, and its type may be empty.
                continue
            value = last.values[name]
            for end in reversed(others):
                if end.values[name] is not value:
                    value = build.conditional(end.reached, end.values[name], value)
            self.set(name, self.named(name, value))


def _assigned_flag(name: str) -> str:
    # No user's name holds a `#`, so the executor keeps its own values under such names.
    return f"{name}#assigned"
