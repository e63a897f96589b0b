"""Which values of a bind a condition is sure to reject, and to reject without an error.

A condition is read as a few ways of being met. Each is a prefix of its evaluation, taken apart
into inner steps, which read the bind and go into an index, and outer steps, which do not and make
the look-up. Where every step is defined, a false test or unequal keys mean that the evaluation
stops at false within that prefix. Reading stops at whatever cannot be taken apart.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from enum import Enum, auto
from typing import TYPE_CHECKING

from specc._model import build
from specc._model import expressions as e
from specc._model import types as t
from specc._model.operators import Op
from specc._model.subtyping import members
from specc._model.traversal import children, free_names, walk
from specc._runtime import join_terms as terms
from specc._runtime.join_terms import Claim

if TYPE_CHECKING:
    from specc._runtime.compiler import Compiler

_MOST_WAYS = 8
_MOST_STEPS = 1_000


class Role(Enum):
    # It must be true.
    TEST = auto()
    # It need only be defined.
    NEED = auto()
    # It must equal the key in the same place on the other side.
    KEY = auto()
    # It must have a member in common with the set in the same place on the other side.
    SET = auto()


Step = tuple[Role, e.Expr]


@dataclass(frozen=True)
class Way:
    inner: tuple[Step, ...] = ()
    outer: tuple[Step, ...] = ()

    def has(self, *roles: Role) -> bool:
        return any(role in roles for role, _ in (*self.inner, *self.outer))

    @property
    def linked(self) -> bool:
        return self.has(Role.KEY, Role.SET)


@dataclass(frozen=True)
class Problem:
    bind: e.Bind
    # The binds beside it: those that have a value by now, and those that have none yet.
    earlier: Sequence[e.Bind]
    later: Sequence[e.Bind]
    claim: Claim

    def names(self) -> tuple[str, ...]:
        """The variables that a plan may read, apart from the bind."""
        read = free_names(self.claim[0]).union(
            *(free_names(b.domain) for b in self.later if b.domain)
        )
        return tuple(sorted(read.difference(each.name for each in (self.bind, *self.later))))


def plan(compiler: Compiler, problem: Problem) -> list[Way]:
    """Empty if no index would help.

    An index serves only while the variables of its inner steps stay the same. Their types suggest
    which will, and a wrong guess costs only time.
    """
    types = {n.name: n.type for n in walk(problem.claim[0]) if isinstance(n, e.Var)}
    outside = set(types).difference(each.name for each in (*problem.earlier, *problem.later))
    maps = {name for name in outside if _is_map(types[name])}
    few = {name for name, type_ in types.items() if _has_few_values(type_)}
    tables = {name for name in outside if _holds_table(types[name])}
    for fixed, lasting in ((maps, few | tables), (set[str](), few | outside)):
        ways = _Reader(compiler, problem, fixed, lasting).follow(Way(), [problem.claim])
        if any(way.linked for way in ways) and all(w.linked or w.has(Role.TEST) for w in ways):
            return ways
    return []


def _is_map(type_: t.Type) -> bool:
    return all(isinstance(each, t.MapOf) for each in members(type_))


def _has_few_values(type_: t.Type) -> bool:
    return all(isinstance(each, t.Quote) or each in (t.BOOL, t.NIL) for each in members(type_))


def _holds_table(type_: t.Type) -> bool:
    listed = any(
        isinstance(each, t.SetOf | t.SeqOf) and each.element != t.CHAR for each in members(type_)
    )
    return listed or any(isinstance(each, t.MapOf) for each in t.reachable_types(type_))


class _Reader:
    """A method that gives None has met something that it cannot take apart."""

    def __init__(
        self, compiler: Compiler, problem: Problem, fixed: set[str], lasting: set[str]
    ) -> None:
        self._compiler = compiler
        self._name = problem.bind.name
        self._later = {bind.name: bind for bind in problem.later}
        # What an inner step may read: freely, and where it cannot be taken apart further.
        self._fixed = fixed | {self._name}
        self._lasting = (lasting | self._fixed).difference(self._later)
        self._spare_ways = _MOST_WAYS - 1
        self._steps = 0

    def follow(self, way: Way, claims: list[Claim]) -> list[Way]:
        if not claims or self._is_tired():
            return [way]
        claim, *rest = claims
        expr, wanted = claim
        if way.linked and not free_names(expr).isdisjoint(self._later):
            return [way]
        if self._is_outer(expr) or self._is_inner(expr, self._fixed):
            tested = self._with(way, Role.TEST, expr if wanted else build.negation(expr))
            return self.follow(tested, rest) if tested else [way]
        if (options := terms.alternatives(claim)) and len(options) - 1 <= self._spare_ways:
            self._spare_ways -= len(options) - 1
            return [each for option in options for each in self.follow(way, [*option, *rest])]
        if opened := self._opened(way, expr):
            return self.follow(opened[0], [(opened[1], wanted), *rest])
        if linked := self._linked(way, claim):
            # Nothing is known of how the body of a quantifier goes on.
            return [linked] if isinstance(expr, e.Binder) else self.follow(linked, rest)
        needed = self._needing(way, expr)
        return self.follow(needed, [*self._fields(claim), *rest]) if needed else [way]

    def _is_tired(self) -> bool:
        self._steps += 1
        return self._steps > _MOST_STEPS

    def _is_outer(self, expr: e.Expr) -> bool:
        return free_names(expr).isdisjoint((self._name, *self._later))

    def _is_inner(self, expr: e.Expr, readable: set[str]) -> bool:
        return self._name in free_names(expr) and free_names(expr) <= readable

    def _with(self, way: Way, role: Role, expr: e.Expr) -> Way | None:
        traits = self._compiler.traits
        # Once some are ruled out, it is cheaper to leave a costly step to those that remain.
        costly = way.linked and role in (Role.TEST, Role.NEED) and traits.loops(expr)
        if costly or not traits.is_steady(expr):
            return None
        if self._name in free_names(expr):
            return replace(way, inner=(*way.inner, (role, expr)))
        return replace(way, outer=(*way.outer, (role, expr)))

    def _opened(self, way: Way, expr: e.Expr) -> tuple[Way, e.Expr] | None:
        inside = terms.unfolded(expr, checked=self._compiler.checked)
        needed = self._needing(way, *inside[0]) if inside else None
        return (needed, inside[1]) if inside and needed else None

    def _needing(self, way: Way, *exprs: e.Expr) -> Way | None:
        """`way`, with steps that are defined only if `exprs` are."""
        for expr in exprs:
            needed = None if self._is_tired() else self._need(way, expr)
            if needed is None:
                return None
            way = needed
        return way

    def _need(self, way: Way, expr: e.Expr) -> Way | None:
        if isinstance(expr, e.Fail):
            return None
        if isinstance(expr, e.Var) and not self._is_outer(expr):
            return way
        if self._is_outer(expr) or self._is_inner(expr, self._fixed):
            return self._with(way, Role.NEED, expr)
        parts = [part for part in children(expr) if isinstance(part, e.Expr)]
        if terms.is_total(expr) and (needed := self._needing(way, *parts)):
            return needed
        if (opened := self._opened(way, expr)) and (needed := self._needing(*opened)):
            return needed
        whole = self._for_all_later(expr)
        return self._with(way, Role.NEED, whole) if whole else None

    def _for_all_later(self, expr: e.Expr) -> e.Expr | None:
        """What is defined if `expr` is for all values of the later binds, if that is cheap."""
        binds = [bind for name, bind in self._later.items() if name in free_names(expr)]
        read = free_names(expr).difference(self._later)
        large = [bind for bind in binds if bind.domain and not _has_few_values(bind.type)]
        if not read <= self._lasting or len(large) + (self._name in read) > 1:
            return None
        return build.forall(binds, build.let("", expr, build.TRUE)) if binds else expr

    def _linked(self, way: Way, claim: Claim) -> Way | None:
        if pair := terms.equated(claim):
            return self._link(way, Role.KEY, *pair)
        if pair := terms.contained(claim):
            return self._link(way, Role.SET, build.set_of(pair[0]), pair[1])
        if (pair := terms.witnessed(claim)) and (linked := self._link(way, Role.SET, *pair)):
            return linked
        common = terms.inhabited(claim)
        while common and (opened := self._opened(way, common)):
            way, common = opened
        if isinstance(common, e.Apply) and common.op is Op.INTER:
            return self._link(way, Role.SET, *common.operands)
        return None

    def _link(self, way: Way, role: Role, *pair: e.Expr) -> Way | None:
        inner, outer = sorted(pair, key=self._is_outer)
        if not (self._is_outer(outer) and self._is_inner(inner, self._lasting)):
            return None
        half = self._with(way, role, inner)
        return half and self._with(half, role, outer)

    def _fields(self, claim: Claim) -> list[Claim]:
        pair = terms.equated(claim) or ()
        for sides in (pair, pair[::-1]) if pair else ():
            made = sides[0]
            while inside := terms.unfolded(made, checked=self._compiler.checked):
                made = inside[1]
            if fields := terms.fieldwise(made, sides[1]):
                return fields
        return []
