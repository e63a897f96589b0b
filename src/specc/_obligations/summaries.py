"""The exact effect of a `for all` loop whose rounds do not disturb one another.

Such a loop needs no invariant: `for all k in set S do m(k) := 0 end` is
`m := m ++ {k |-> 0 | k in set S}`, and likewise for adding, subtracting and removing.
"""

from collections.abc import Callable
from dataclasses import dataclass, replace

from specc._model import build
from specc._model import expressions as e
from specc._model import statements as s
from specc._model import types as t
from specc._model.operators import Op
from specc._model.subtyping import by_kind
from specc._model.traversal import children, free_names, walk, without_narrowing, written_variables

_ACCUMULATING = (Op.ADD, Op.SUBTRACT, Op.UNION, Op.DIFFERENCE)


@dataclass(frozen=True)
class _Effect:
    """Where `condition` holds, `target := target op operand`."""

    target: e.Variable
    condition: e.Expr
    op: Op
    operand: e.Expr


class _Entangled(Exception):
    """One round of the loop may see what another did."""


def summarise(loop: s.ForEach) -> dict[str, e.Expr] | None:
    """Each written variable's value once the members in `loop.done` have had their round."""
    if any(isinstance(node, e.Invoke) or _chooses(node) for node in walk(loop.body)):
        return None
    reader = _Reader(loop)
    try:
        reader.read(loop.body, build.TRUE, set())
    except _Entangled:
        return None
    values: dict[str, e.Expr] = {}
    for effect in reader.effects:
        if any(o.target == effect.target and o.op is not effect.op for o in reader.effects):
            return None
        so_far = values.get(effect.target.name, build.var(effect.target))
        combined = _over_all(effect, replace(loop.bind, domain=build.var(loop.done)))
        operands = (combined, so_far) if effect.op is Op.DOMAIN_BY else (so_far, combined)
        values[effect.target.name] = build.apply(effect.op, effect.target.type, *operands)
    return values


def _chooses(node: object) -> bool:
    return isinstance(node, e.Binder) and node.form is e.Form.CHOICE


def _over_all(effect: _Effect, bind: e.Bind) -> e.Expr:
    def gather(form: e.Form, shape: Callable[[t.Type], t.Type], body: e.Expr) -> e.Expr:
        return e.Binder(form, (bind,), effect.condition, body, type=shape(body.type))

    if effect.op in (Op.ADD, Op.SUBTRACT):
        return build.apply(Op.SUM, t.REAL, gather(e.Form.SEQ, t.SeqOf, effect.operand))
    if effect.op is Op.OVERRIDE:
        types = (bind.type, effect.operand.type)
        maplet = build.apply(Op.TUPLE, t.Product(types), build.var(bind), effect.operand)
        return gather(e.Form.MAP, lambda _: t.MapOf(*types), maplet)
    if isinstance(effect.operand, e.Apply) and effect.operand.op is Op.SET:
        only, *others = effect.operand.operands or (None,)
        if only and not others:
            return gather(e.Form.SET, t.SetOf, only)
    sets = gather(e.Form.SET, t.SetOf, effect.operand)
    return build.apply(Op.DUNION, effect.operand.type, sets)


class _Reader:
    def __init__(self, loop: s.ForEach) -> None:
        self.effects: list[_Effect] = []
        self._member = loop.bind.name
        self._written = set(written_variables(loop.body))
        self._distinct = "seq" not in by_kind(loop.done.type)
        # The maps whose entry for the current member has been read.
        self._peeked: set[str] = set()

    def read(self, statement: s.Statement, condition: e.Expr, assigned: set[str]) -> None:
        match statement:
            case s.Block(parts) | s.Parallel(parts):
                for part in parts:
                    self.read(part, condition, assigned)
            case s.Branch(test, then, otherwise):
                self._require_independent(test, assigned)
                also = set(assigned)
                self.read(then, build.conjunction([condition, test]), assigned)
                self.read(otherwise, build.conjunction([condition, build.negation(test)]), also)
                assigned |= also
            case s.Assign(target, value):
                op, operand = self._update(target.name, value)
                self._require_independent(operand, assigned)
                self.effects.append(_Effect(target, condition, op, operand))
                assigned.add(target.name)
            case s.Assert():
                pass
            case _:
                raise _Entangled
        if any(f.target.name in self._peeked and f.op is not Op.OVERRIDE for f in self.effects):
            raise _Entangled

    def _update(self, name: str, value: e.Expr) -> tuple[Op, e.Expr]:
        match value:
            case e.Narrow(inner):
                return self._update(name, inner)
            case e.Apply(op, (e.Var(own), operand)) if own == name and op in _ACCUMULATING:
                return op, operand
            case e.Apply(Op.DOMAIN_BY, (operand, e.Var(own))) if own == name:
                return Op.DOMAIN_BY, operand
            case e.Apply(Op.OVERRIDE, (e.Var(own), e.Apply(Op.MAP, (key, operand)))):
                if own == name and self._is_member(key):
                    return Op.OVERRIDE, operand
        raise _Entangled

    def _is_member(self, expr: e.Expr) -> bool:
        expr = without_narrowing(expr)
        return self._distinct and isinstance(expr, e.Var) and expr.name == self._member

    def _require_independent(self, node: e.Expr | e.Bind, assigned: set[str]) -> None:
        if isinstance(node, e.Expr) and self._written.isdisjoint(free_names(node)):
            return
        match node:
            case e.Apply(Op.LOOKUP, (e.Var(name), key)) if self._is_member(key):
                if name in assigned:
                    raise _Entangled
                self._peeked.add(name)
            case e.Var() | e.Expansion():
                raise _Entangled
            case _:
                for part in children(node):
                    assert isinstance(part, e.Expr | e.Bind)
                    self._require_independent(part, assigned)
