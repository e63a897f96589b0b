"""Quantifiers, comprehensions and choices."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import TYPE_CHECKING

from specc._model import build
from specc._model import expressions as e
from specc._model.bounds import candidates, is_finite, premise_of
from specc._model.operators import Op
from specc._model.subtyping import by_kind
from specc._model.traversal import free_reads
from specc._obligations.partial import is_keyed_by_its_bind
from specc._smt import maps, sequences, sets, terms
from specc._smt.canonical import canonical, has_shape, is_total
from specc._smt.ordering import ascending
from specc._smt.outlines import choose, the_member
from specc._smt.symbolic import (
    JUNK,
    Struct,
    Sym,
    SymMap,
    SymSeq,
    SymSet,
    as_number,
    as_seq,
    as_set,
    boolean,
    listed_set,
    struct,
)
from specc._smt.terms import Term
from specc._smt.theory import Inexpressible
from specc._smt.witnesses import likely_witnesses

if TYPE_CHECKING:
    from specc._smt.encoder import Encoder, Env

    # The scope in which a binder's names stand for one member.
    _Naming = Callable[[Sym], Env]


class Binders:
    def __init__(self, encoder: Encoder) -> None:
        self._encoder = encoder

    def value(self, expr: e.Binder, env: Env) -> Sym:
        encoder = self._encoder
        if expr.form is e.Form.SEQ:
            return self._sequence(expr, env)
        source, naming = self._ranging(expr, env)

        is_listed = source.listed is not None
        if expr.form in e.COMPREHENSIONS and not is_listed:
            naming = self._canonically(naming, expr, env)

        def holds(member: Sym) -> Term:
            scope = encoder.under(naming(member), lambda: source.contains(member))
            return encoder.test(expr.predicate, scope)

        def inside(member: Sym) -> Env:
            return encoder.under(naming(member), lambda: chosen.contains(member))

        def body(member: Sym) -> Sym:
            return encoder.value(expr.body, inside(member))

        chosen = source if build.is_true(expr.predicate) else sets.where(source, holds)
        if (
            expr.form in e.COMPREHENSIONS
            and is_listed
            and chosen is not source
            and self._has_axioms
        ):
            # The predicate is then asked only of the members as listed, so it has one answer.
            chosen = listed_set(encoder.theory, [(x.guard, x.value) for x in chosen.members()])
        if expr.form in (e.Form.IOTA, e.Form.CHOICE):
            encoder.expect(env, lambda: chosen.nonempty)
        match expr.form:
            case e.Form.FORALL:
                return boolean(chosen.every(lambda member: encoder.test(expr.body, inside(member))))
            case e.Form.EXISTS:
                return boolean(chosen.nonempty)
            case e.Form.EXISTS1:
                return boolean(terms.and_(chosen.nonempty, terms.not_(sets.at_least(chosen, 2))))
            case e.Form.IOTA:
                return body(the_member(chosen))
            case e.Form.CHOICE if encoder.spread:
                if len(expr.binds) > 1 and not all(bind.domain for bind in expr.binds):
                    raise Inexpressible("a `let be st` binds several names, some to types")
                return body(ascending(chosen, encoder.values, encoder.counting).at(terms.ONE))
            case e.Form.CHOICE:
                return body(choose(chosen, expr.span))
            case e.Form.SET:
                return chosen if _gives_its_bind(expr) else sets.image(chosen, body)
        return self._map(expr, chosen, inside, env)

    @property
    def _has_axioms(self) -> bool:
        """Whether this is for a proof. A search and a circuit list every collection."""
        return not (self._encoder.scoped or self._encoder.spread)

    def _is_total(self, expr: e.Binder, env: Env) -> bool:
        """Whether equal members give equal results on every path, if they have their shape."""
        parts, own = (expr.predicate, expr.body), {bind.name for bind in expr.binds}
        reads = (x for part in parts for x in free_reads(part) if x.name not in own)
        return is_total(*parts) and all(
            x.name in env and has_shape(env[x.name], x.type, self._encoder.shapes) for x in reads
        )

    def _canonically(self, naming: _Naming, expr: e.Binder, env: Env) -> _Naming:
        if not self._has_axioms:
            return naming
        shapes, binds, total = self._encoder.shapes, expr.binds, self._is_total(expr, env)

        def named(member: Sym) -> Env:
            scope = naming(member)
            if total and all(has_shape(scope[x.name], x.type, shapes) for x in binds):
                return scope
            return {**scope, **{x.name: canonical(scope[x.name], x.type, shapes) for x in binds}}

        return named

    def _ranging(self, expr: e.Binder, env: Env) -> tuple[SymSet, _Naming]:
        """What the binds range over together, and the names that one such member gives."""
        limit = expr.predicate
        if expr.form is e.Form.FORALL:
            limit = build.conjunction([limit, premise_of(expr.body)])
        plan = self._plan(expr, limit)
        names = [bind.name for bind, _ in plan]

        def domain(bind: e.Bind, bounds: e.Expr | None, scope: Env) -> SymSet:
            if bind.domain:
                return self._members(bind.domain, env)
            return self._of_type(bind, bounds, expr, scope)

        if len(plan) == 1:
            return domain(*plan[0], env), lambda member: {**env, names[0]: member}
        fixed = {bind: domain(bind, None, env) for bind, _ in plan if bind.domain}

        def extending(values: list[Sym]) -> SymSet:
            bind, bounds = plan[len(values)]
            own = fixed.get(bind) or domain(bind, bounds, {**env, **dict(zip(names, values))})  # noqa: B905
            if len(values) + 1 < len(plan):
                return sets.flat_map(own, lambda value: extending([*values, value]))
            return sets.image(own, lambda value: struct(len(plan), [*values, value]))

        def inside(member: Sym) -> Env:
            return {**env, **{name: _part(member, i) for i, name in enumerate(names)}}

        return extending([]), inside

    def _plan(self, expr: e.Binder, limit: e.Expr) -> list[tuple[e.Bind, e.Expr | None]]:
        """The binds in an order in which each type bind's bounds read only earlier ones."""
        plan: list[tuple[e.Bind, e.Expr | None]] = [(b, None) for b in expr.binds if b.domain]
        remaining = [bind for bind in expr.binds if bind.domain is None]
        while remaining:
            names = [bind.name for bind in remaining]
            found = (
                (bind, bounds)
                for bind in remaining
                if (bounds := candidates(bind, limit, names, ranges=self._wants_range(expr, bind)))
            )
            finite = (bind for bind in remaining if is_finite(bind.type))
            plan.append(next(found, None) or (next(finite, remaining[0]), None))
            remaining.remove(plan[-1][0])
        return plan

    def _wants_range(self, expr: e.Binder, bind: e.Bind) -> bool:
        needs_one = expr.form in e.COMPREHENSIONS and not is_finite(bind.type)
        return needs_one or self._encoder.mode.scope is not None

    def _members(self, domain: e.Expr, env: Env) -> SymSet:
        return as_set(self._encoder.theory, self._encoder.value(build.members_of(domain), env))

    def _of_type(self, bind: e.Bind, bounds: e.Expr | None, expr: e.Binder, env: Env) -> SymSet:
        encoder = self._encoder

        def typed(values: SymSet) -> SymSet:
            return sets.where(values, lambda value: encoder.membership.belongs(value, bind.type))

        if bounds and encoder.shapes.all_values(bind.type) is None:
            whole = typed(as_set(encoder.theory, encoder.value(bounds, env)))
        elif expr.form in e.COMPREHENSIONS and not is_finite(bind.type):
            raise Inexpressible("a comprehension ranges over an infinite type")
        else:
            whole = encoder.membership.universe(bind.type)
        if expr.form is not e.Form.EXISTS or whole.listed is not None:
            return whole
        # The solver cannot make up a collection or a new token. Naming a few changes nothing.
        guesses = likely_witnesses(bind, expr.predicate, env.keys() - {b.name for b in expr.binds})
        likely = encoder.each(guesses, env)
        if "token" in by_kind(bind.type) and not bounds and not encoder.scoped:
            likely.append(encoder.shapes.fresh_token())
        return sets.union(typed(sets.set_of(encoder.theory, likely)), whole) if likely else whole

    def _map(self, expr: e.Binder, chosen: SymSet, inside: _Naming, env: Env) -> Sym:
        def half(position: int) -> Callable[[Sym], Sym]:
            pair = expr.body
            if isinstance(pair, e.Apply) and pair.op is Op.TUPLE:
                return lambda member: self._encoder.value(pair.operands[position], inside(member))
            return lambda member: _part(self._encoder.value(pair, inside(member)), position)

        def may_differ_for_equal_keys() -> bool:
            if chosen.listed is None or not self._has_axioms:
                return False
            shapes, type_ = self._encoder.shapes, expr.binds[0].type
            shaped = (has_shape(each.value, type_, shapes) for each in chosen.listed)
            return not (self._is_total(expr, env) and all(shaped))

        if is_keyed_by_its_bind(expr) and not may_differ_for_equal_keys():
            return SymMap(chosen, half(1))
        return maps.indexed(chosen, half(0), half(1))

    def _sequence(self, expr: e.Binder, env: Env) -> Sym:
        encoder = self._encoder
        (bind,) = expr.binds
        source: SymSet | SymSeq
        if bind.domain and "seq" in by_kind(bind.domain.type):
            source = as_seq(encoder.theory, encoder.value(bind.domain, env))
            is_listed = source.longest is not None
        else:
            source = self._ranging(expr, env)[0]
            is_listed = source.listed is not None
        # Elements are made on demand, even for places beyond the end, so nothing is expected here.
        env = encoder.under(env, lambda: terms.FALSE)

        def plainly(member: Sym) -> Env:
            return {**env, bind.name: member}

        naming = plainly if is_listed else self._canonically(plainly, expr, env)

        def holds(member: Sym) -> Term:
            return encoder.test(expr.predicate, naming(member))

        def in_order(members: SymSet, test: Callable[[Sym], Term]) -> SymSeq:
            kept = members if build.is_true(expr.predicate) else sets.where(members, test)
            return ascending(kept, encoder.values, encoder.counting)

        if isinstance(source, SymSet):
            picked = in_order(source, holds)
        elif build.is_true(expr.predicate):
            picked = source
        else:
            element = source.at
            indices = in_order(source.indices, lambda i: holds(element(as_number(i))))
            picked = sequences.transform(indices, lambda i: element(as_number(i)))
        return sequences.transform(picked, lambda x: encoder.value(expr.body, naming(x)))


def _gives_its_bind(expr: e.Binder) -> bool:
    names: Sequence[str] = [bind.name for bind in expr.binds]
    return isinstance(expr.body, e.Var) and names == [expr.body.name]


def _part(value: Sym, position: int) -> Sym:
    return value.part(position) if isinstance(value, Struct) else JUNK
