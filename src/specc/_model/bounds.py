"""Finite sets that hold every value of a variable which can satisfy a predicate.

`exists n : nat & n < 5 and ...` ranges over an infinite type, yet only five values matter. The
runtime needs such a set to enumerate, and the solver does better with one.
"""

from collections.abc import Collection, Sequence

from specc._model import build
from specc._model import expressions as e
from specc._model import types as t
from specc._model.operators import Op
from specc._model.subtyping import by_kind, is_subtype
from specc._model.traversal import free_names, substitute, with_arguments, without_narrowing

_MIRRORED = {
    Op.LESS: Op.GREATER,
    Op.AT_MOST: Op.AT_LEAST,
    Op.GREATER: Op.LESS,
    Op.AT_LEAST: Op.AT_MOST,
    Op.EQUAL: Op.EQUAL,
}


def premise_of(claim: e.Expr) -> e.Expr:
    """A condition that holds wherever `claim` is false: what bounds a `forall`."""
    if isinstance(claim, e.Apply) and claim.op is Op.IMPLIES:
        return build.conjunction([claim.operands[0], premise_of(claim.operands[1])])
    if isinstance(claim, e.Apply) and claim.op is Op.NOT:
        return claim.operands[0]
    return build.TRUE


def candidates(
    bind: e.Bind, predicate: e.Expr, unknown: Collection[str] = (), *, ranges: bool = True
) -> e.Expr | None:
    """A set with every value of `bind.type` for which `predicate` can hold, if one is evident.

    It may hold other values too, even of other types, so the caller still tests both. It reads
    neither the bound name nor those in `unknown`. It can be undefined where only a conjunct that
    reads one of those protects it. Without `ranges`, inequalities and subsets are not used.
    """
    subject = build.var(bind)
    facts = [*build.conjuncts(predicate), *_type_facts(subject, bind.type)]
    return _Search(bind, frozenset((bind.name, *unknown)), ranges).within(facts)


def _type_facts(subject: e.Expr, type_: t.Type) -> list[e.Expr]:
    if type_ in (t.NAT, t.NAT1):
        return [build.relation(Op.AT_LEAST, subject, build.integer(int(type_ == t.NAT1)))]
    if not isinstance(type_, t.Named) or t.is_recursive(type_):
        return []
    invariant = type_.invariant
    if invariant is None or invariant.body is None:
        return _type_facts(subject, type_.base)
    own = substitute(invariant.body, {invariant.parameters[0].name: subject})
    return [*build.conjuncts(own), *_type_facts(subject, type_.base)]


class _Search:
    def __init__(self, bind: e.Bind, unknown: frozenset[str], ranges: bool) -> None:
        self._bind = bind
        self._unknown = unknown
        self._ranges = ranges

    def within(self, facts: Sequence[e.Expr]) -> e.Expr | None:
        guards: list[e.Expr] = []
        for fact in facts:
            if self._is_known(fact):
                guards.append(fact)
            elif listed := self._listed_by(fact):
                return build.conditional(build.conjunction(guards), listed, build.set_of())
        bounded = self._ranges and (self._between(facts) or self._subsets(facts))
        if not bounded:
            return None
        return build.conditional(build.conjunction(guards), bounded, build.set_of())

    def _is_known(self, expr: e.Expr) -> bool:
        return self._unknown.isdisjoint(free_names(expr))

    def _is_subject(self, expr: e.Expr) -> bool:
        expr = without_narrowing(expr)
        return isinstance(expr, e.Var) and expr.name == self._bind.name

    def _comparison(self, fact: e.Expr) -> tuple[Op | None, e.Expr]:
        """`fact` read as `subject op other`, where `other` is known."""
        if isinstance(fact, e.Apply) and len(fact.operands) == 2:
            left, right = fact.operands
            if self._is_subject(left) and self._is_known(right):
                return fact.op, right
            if self._is_subject(right) and self._is_known(left):
                return _MIRRORED.get(fact.op), left
        return None, fact

    def _listed_by(self, fact: e.Expr) -> e.Expr | None:
        op, other = self._comparison(fact)
        if op is Op.EQUAL:
            return build.set_of(other)
        if op is Op.IN:
            return other
        match fact:
            case e.Apply(Op.OR, operands):
                return self._either([self.within(build.conjuncts(each)) for each in operands])
            case e.If(condition, then, otherwise):
                a, b = self.within(build.conjuncts(then)), self.within(build.conjuncts(otherwise))
                if a and b and self._is_known(condition):
                    return build.conditional(condition, a, b)
                return self._either([a, b])
            case e.Let(name, value, body) if name not in self._unknown:
                if self._is_known(value):
                    inner = self.within(build.conjuncts(body))
                    return inner and build.let(name, value, inner)
                return self._hiding([name]).within(build.conjuncts(body))
            case e.Binder(e.Form.EXISTS, binds, predicate):
                return self._for_some(binds, predicate)
            case e.Expansion(_, _, arguments, body) if any(map(self._is_subject, arguments)):
                return self.within(build.conjuncts(with_arguments(body, fact, arguments)))
        return None

    def _hiding(self, names: Collection[str]) -> "_Search":
        return _Search(self._bind, self._unknown.union(names), self._ranges)

    def _for_some(self, binds: tuple[e.Bind, ...], predicate: e.Expr) -> e.Expr | None:
        names = [bind.name for bind in binds]
        if not self._unknown.isdisjoint(names):
            return None
        facts = build.conjuncts(predicate)
        if found := self._hiding(names).within(facts):
            return found
        if all(b.domain and self._is_known(b.domain) for b in binds) and (
            found := self.within(facts)
        ):
            each = e.Binder(e.Form.SET, binds, build.TRUE, found, type=t.SetOf(found.type))
            return build.apply(Op.DUNION, found.type, each)
        return None

    @staticmethod
    def _either(alternatives: list[e.Expr | None]) -> e.Expr | None:
        sets = [each for each in alternatives if each]
        if len(sets) < len(alternatives):
            return None
        return build.apply(Op.DUNION, t.union_of(*(s.type for s in sets)), build.set_of(*sets))

    def _between(self, facts: Sequence[e.Expr]) -> e.Expr | None:
        if not is_subtype(self._bind.type, t.INT):
            return None
        compared = [self._comparison(fact) for fact in facts]
        lows = [other for op, other in compared if op in (Op.GREATER, Op.AT_LEAST)]
        highs = [other for op, other in compared if op in (Op.LESS, Op.AT_MOST)]
        if not (lows and highs):
            return None
        low = build.apply(Op.MAX, t.REAL, build.set_of(*lows))
        high = build.apply(Op.MIN, t.REAL, build.set_of(*highs))
        return build.apply(Op.RANGE, t.SetOf(t.INT), low, high)

    def _subsets(self, facts: Sequence[e.Expr]) -> e.Expr | None:
        for op, other in map(self._comparison, facts):
            if op in (Op.SUBSET, Op.PSUBSET) and "set" in by_kind(other.type):
                return build.apply(Op.POWER, t.SetOf(other.type), other)
        return None


def is_finite(type_: t.Type) -> bool:
    """Whether a type evidently has finitely many values, whatever the constants are."""
    if isinstance(type_, t.Named | t.Record) and t.is_recursive(type_):
        return False
    if isinstance(type_, t.Named) and candidates(e.Bind("value", type_, None), build.TRUE):
        return True
    if isinstance(type_, t.SeqOf | t.FunctionType | t.TypeVariable):
        return False
    if isinstance(type_, t.Basic):
        return type_ in (t.BOOL, t.CHAR, t.NIL)
    return all(map(is_finite, t.components(type_)))
