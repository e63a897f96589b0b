"""Short ways to make well-typed expressions."""

from collections.abc import Iterable

from specc._model import expressions as e
from specc._model import types as t
from specc._model.declarations import Operation
from specc._model.operators import Op
from specc._model.subtyping import by_kind, is_subtype, kind_of, members

TRUE = e.Literal(True, type=t.BOOL)
FALSE = e.Literal(False, type=t.BOOL)
NIL = e.Literal(None, type=t.NIL)


def is_true(expr: e.Expr) -> bool:
    return isinstance(expr, e.Literal) and expr.value is True


def is_false(expr: e.Expr) -> bool:
    return isinstance(expr, e.Literal) and expr.value is False


def integer(value: int) -> e.Expr:
    return e.Literal(value, type=t.NAT1 if value > 0 else t.NAT if value == 0 else t.INT)


def var(variable: e.Variable | e.Bind) -> e.Var:
    return e.Var(variable.name, type=variable.type, span=variable.span)


def type_binds(variables: Iterable[e.Variable]) -> tuple[e.Bind, ...]:
    """Each variable ranges over its whole type."""
    return tuple(e.Bind(each.name, each.type, None, each.span) for each in variables)


def apply(op: Op, type_: t.Type, *operands: e.Expr) -> e.Expr:
    return e.Apply(op, operands, type=type_)


def relation(op: Op, *operands: e.Expr) -> e.Expr:
    return e.Apply(op, operands, type=t.BOOL)


def set_of(*elements: e.Expr) -> e.Expr:
    return apply(Op.SET, t.SetOf(t.union_of(*(each.type for each in elements))), *elements)


def members_of(collection: e.Expr) -> e.Expr:
    """A set as it is, and a sequence as the set of its elements."""
    if "seq" not in by_kind(collection.type):
        return collection
    element = by_kind(collection.type)["seq"]
    return apply(Op.ELEMS, t.SetOf(t.components(element)[0]), collection)


def negation(expr: e.Expr) -> e.Expr:
    if isinstance(expr, e.Literal):
        return FALSE if expr.value else TRUE
    if isinstance(expr, e.Apply) and expr.op is Op.NOT:
        return expr.operands[0]
    return relation(Op.NOT, expr)


def conjunction(parts: Iterable[e.Expr]) -> e.Expr:
    kept = [part for part in parts if not is_true(part)]
    return relation(Op.AND, *kept) if len(kept) > 1 else kept[0] if kept else TRUE


def disjunction(parts: Iterable[e.Expr]) -> e.Expr:
    kept = [part for part in parts if not is_false(part)]
    return relation(Op.OR, *kept) if len(kept) > 1 else kept[0] if kept else FALSE


def implication(premise: e.Expr, claim: e.Expr) -> e.Expr:
    return claim if is_true(premise) or is_true(claim) else relation(Op.IMPLIES, premise, claim)


def conditional(condition: e.Expr, then: e.Expr, otherwise: e.Expr) -> e.Expr:
    if isinstance(condition, e.Literal):
        return then if condition.value else otherwise
    return e.If(condition, then, otherwise, type=t.union_of(then.type, otherwise.type))


def let(name: str, value: e.Expr, body: e.Expr) -> e.Expr:
    return e.Let(name, value, body, type=body.type, span=body.span)


def forall(binds: Iterable[e.Bind], claim: e.Expr) -> e.Expr:
    return e.Binder(e.Form.FORALL, tuple(binds), TRUE, claim, type=t.BOOL)


def exists(binds: Iterable[e.Bind], predicate: e.Expr) -> e.Expr:
    bound = tuple(binds)
    return e.Binder(e.Form.EXISTS, bound, predicate, TRUE, type=t.BOOL) if bound else predicate


def enabled(operation: Operation) -> e.Expr:
    """That its `pre` and its `when` hold."""
    return conjunction(filter(None, (operation.pre, operation.guard)))


def conjuncts(expr: e.Expr) -> list[e.Expr]:
    if isinstance(expr, e.Apply) and expr.op is Op.AND:
        return [part for operand in expr.operands for part in conjuncts(operand)]
    return [] if is_true(expr) else [expr]


def membership(value: e.Expr, target: t.Type) -> e.Expr:
    """The test of a `Narrow`: what `value`'s own type leaves to be shown of being a `target`."""
    if is_subtype(value.type, target):
        return TRUE
    if isinstance(target, t.Named) and target.invariant and is_subtype(value.type, target.base):
        return e.Call(target.invariant, (value,), type=t.BOOL, span=value.span)
    shallow = _kind_decides(value.type, target)
    return e.Is(value, target, shallow, type=t.BOOL, span=value.span)


def _kind_decides(source: t.Type, target: t.Type) -> bool:
    wanted = {kind_of(member) for member in members(target)}
    if any(isinstance(kind, t.TypeVariable) or kind == "?" for kind in wanted):
        return False

    def decided(part: t.Type, seen: frozenset[t.Type]) -> bool:
        if part in seen or is_subtype(part, target):
            return True
        if isinstance(part, t.Union | t.Named):
            return all(decided(each, seen | {part}) for each in t.components(part))
        return not (part == t.ANY or isinstance(part, t.TypeVariable) or kind_of(part) in wanted)

    return decided(source, frozenset())
