"""Why a condition is false: the part at fault, and the values that make it so."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace

from specc._model import expressions as e
from specc._model import types as t
from specc._model.operators import Op
from specc._model.printer import show_expr
from specc._model.traversal import children, free_names, walk, without_narrowing
from specc._runtime.binders import counter_condition
from specc._runtime.errors import EvaluationError
from specc._runtime.runtime import Runtime
from specc._runtime.values import TRUE, Closure, Value, boolean
from specc._source.spans import NOWHERE

_MOST_STEPS = 200
_MOST_VALUES = 8
_CONNECTIVES = (Op.AND, Op.OR, Op.NOT, Op.IMPLIES)


@dataclass(frozen=True)
class Explanation:
    # It is false: a part that is at fault for being true comes under a `not` with its span.
    conjunct: e.Expr
    # The witnesses, parameters and `let` names bound on the way to it.
    bindings: dict[str, Value]
    # Its main operands, and the other variables that it reads.
    values: list[tuple[e.Expr, Value]]


@dataclass(frozen=True)
class _Place:
    """A condition that is `actual`, and would have to be the opposite."""

    expr: e.Expr
    actual: bool
    variables: Mapping[str, Value]
    bindings: dict[str, Value]

    def at(self, expr: e.Expr, *, flip: bool = False) -> _Place:
        return replace(self, expr=expr, actual=self.actual != flip)

    def binding(self, values: dict[str, Value]) -> _Place | None:
        """None if that would give a name two meanings, which no reader could tell apart."""
        if any(self.variables.get(name, value) != value for name, value in values.items()):
            return None
        return _Place(self.expr, self.actual, {**self.variables, **values}, self.bindings | values)


def why_false(runtime: Runtime, condition: e.Expr, variables: Mapping[str, Value]) -> Explanation:
    """Explains a condition that evaluates to false. It stops short at what it cannot evaluate."""
    place = best = _Place(condition, False, variables, {})
    with suppress(EvaluationError):
        for _ in range(_MOST_STEPS):
            deeper = _deeper(runtime, place)
            if deeper is None:
                break
            place = deeper
            if _is_telling(place) or (best.expr.span == NOWHERE and not place.actual):
                best = place
    conjunct = best.expr
    if best.actual:
        conjunct = e.Apply(Op.NOT, (conjunct,), type=t.BOOL, span=conjunct.span)
    # A primed name is the checker's, and means something only beside a conjunct that shows it.
    read = free_names(conjunct)
    bindings = {name: v for name, v in best.bindings.items() if "'" not in name or name in read}
    return Explanation(conjunct, bindings, _values(runtime, best))


def _is_telling(place: _Place) -> bool:
    return place.expr.span != NOWHERE and not isinstance(place.expr, e.Literal)


def _deeper(runtime: Runtime, place: _Place) -> _Place | None:
    def value(expr: e.Expr) -> Value:
        return runtime.evaluate(expr, place.variables)

    actual = place.actual
    match place.expr:
        case e.Apply(Op.NOT, (operand,)):
            return place.at(operand, flip=True)
        case e.Apply(Op.AND | Op.OR as op, operands) if actual == (op is Op.OR):
            settling = (each for each in operands if value(each) is boolean(actual))
            return next(map(place.at, settling), None)
        case e.Apply(Op.IMPLIES, (_, claim)) if not actual:
            return place.at(claim)
        case e.If(condition, then, otherwise):
            return place.at(then if value(condition) is TRUE else otherwise)
        case e.Let(name, bound, body):
            return place.at(body).binding({name: value(bound)})
        case e.Narrow(inner):
            return place.at(inner)
        case e.Binder():
            return _witnessed(runtime, place, place.expr)
        # Under a `not`, the name of a definition or function says more than its body does.
        case e.Expansion(_, parameters, arguments, body) if not actual:
            return _inside(place, parameters, map(value, arguments), body)
        case e.Call(function, arguments) if not actual:
            return _inside(place, function.parameters, map(value, arguments), function.body)
        case e.Is(subject, target) if not actual and not place.expr.shallow:
            part, named = runtime.offender(value(subject), target)
            if isinstance(named, t.Named) and named.invariant and runtime.belongs(part, named.base):
                return _inside(place, named.invariant.parameters, [part], named.invariant.body)
    return None


def _witnessed(runtime: Runtime, place: _Place, binder: e.Binder) -> _Place | None:
    if binder.form is e.Form.FORALL and not place.actual:
        wanted, part = counter_condition(binder), binder.body
    elif binder.form is e.Form.EXISTS and place.actual:
        wanted, part = binder.predicate, binder.predicate
    elif binder.form in (e.Form.CHOICE, e.Form.IOTA):
        wanted, part = binder.predicate, binder.body
    else:
        return None
    row = runtime.witness(binder.binds, wanted, place.variables)
    if row is None:
        return None
    inner = place.at(part).binding({b.name: v for b, v in zip(binder.binds, row, strict=True)})
    # A choice may have gone another way than the least.
    agrees = inner and runtime.evaluate(part, inner.variables) is boolean(place.actual)
    return inner if agrees else None


def _inside(
    place: _Place, parameters: Sequence[e.Variable], arguments: Iterable[Value], body: e.Expr | None
) -> _Place | None:
    bound = {each.name: value for each, value in zip(parameters, arguments, strict=True)}
    if body is None:
        return None
    if isinstance(place.expr, e.Call | e.Is) and not place.bindings:
        # The body reads only its parameters, and no witness has been named that they could hide.
        place = replace(place, variables={})
    return place.at(body).binding(bound)


def _operands(expr: e.Expr) -> Iterator[e.Expr]:
    """What a condition compares or asks about, looking through connectives."""
    if isinstance(expr, e.Apply) and expr.op in _CONNECTIVES:
        for operand in expr.operands:
            yield from _operands(operand)
    elif isinstance(expr, e.Apply | e.Call | e.Is) and getattr(expr, "op", None) is not Op.LOOKUP:
        yield from (part for part in children(expr) if isinstance(part, e.Expr))
    elif isinstance(expr, e.Expansion):
        yield from expr.arguments
    elif isinstance(expr, e.Binder):
        yield from (bind.domain for bind in expr.binds if bind.domain)


def _values(runtime: Runtime, place: _Place) -> list[tuple[e.Expr, Value]]:
    free = free_names(place.expr)
    named = [
        node
        for node in walk(place.expr)
        if isinstance(node, e.Const) or (isinstance(node, e.Var) and node.name in free)
    ]
    found: dict[object, tuple[e.Expr, Value]] = {}
    for candidate in (*_operands(place.expr), *named):
        expr = without_narrowing(candidate)
        if len(found) < _MOST_VALUES and _is_worth_showing(expr, place):
            with suppress(EvaluationError):
                value = runtime.evaluate(expr, place.variables)
                if not isinstance(value, Closure):
                    found.setdefault(show_expr(expr), (expr, value))
    return list(found.values())


def _is_worth_showing(expr: e.Expr, place: _Place) -> bool:
    if isinstance(expr, e.Var):
        return expr.name not in place.bindings
    varies = any(isinstance(node, e.Var | e.Const | e.Call | e.Expansion) for node in walk(expr))
    return varies and (expr.span != NOWHERE or isinstance(expr, e.Const))
