"""Making a value fit where a type is wanted: as it is, by a `Narrow`, or not at all."""

from collections.abc import Sequence
from dataclasses import replace

from specc._checker.overlap import is_literal, may_overlap
from specc._checker.scope import Scope
from specc._checker.wording import one_of, type_text
from specc._model import build
from specc._model import expressions as e
from specc._model import types as t
from specc._model.function_types import functions_agree, functions_among
from specc._model.operators import Op
from specc._model.subtyping import by_kind, element_type, is_subtype, members
from specc._syntax import tree

_ENUMERATIONS = (Op.SET, Op.SEQ, Op.MAP, Op.TUPLE)


def expect(node: tree.Node, target: t.Type, scope: Scope, role: str) -> e.Expr:
    return coerce(scope.check(node), target, scope, role)


def condition(node: tree.Node | None, scope: Scope, role: str = "a condition") -> e.Expr:
    return build.TRUE if node is None else expect(node, t.BOOL, scope, role)


def coerce(value: e.Expr, target: t.Type, scope: Scope, role: str) -> e.Expr:
    """`value` as a `target`. `role` says what it is for, as in "the result of 'f'"."""
    if is_subtype(value.type, target):
        return value
    match value, target:
        # A new record is held to the invariant of the instance that it is made for.
        case e.Narrow(e.Make(record) as made), t.Named(_, base) if base is record:
            value = made
    if (
        scope.subject
        and _is_subject(value, scope.subject[0])
        and is_subtype(scope.subject[1], target)
    ):
        return e.Narrow(value, True, type=target, span=value.span)
    if misfit := _misfit(value, target, scope):
        part, wanted = misfit
        whole = role if wanted == target else f"this part of {role}"
        message = f"{whole} must be {type_text(wanted)}, but this is {type_text(part.type)}"
        scope.error(message, part.span, quote_hint(part.type, wanted))
        return e.Narrow(value, type=target, span=value.span)
    return narrow(value, target, scope)


def _is_subject(value: e.Expr, subject: e.Expr) -> bool:
    if isinstance(value, e.Var) and isinstance(subject, e.Var):
        return value.name == subject.name
    return (
        isinstance(value, e.Make) and isinstance(subject, e.Make) and value.values is subject.values
    )


def _misfit(value: e.Expr, target: t.Type, scope: Scope) -> tuple[e.Expr, t.Type] | None:
    """The part of `value` that cannot fit, and the type that it lacks."""
    # VDM-SL accepts a value if it may fit, even where a branch or a member of it cannot.
    for part, wanted in [] if scope.vdm else _parts(value, target):
        if not is_subtype(part.type, wanted) and (found := _misfit(part, wanted, scope)):
            return found
    if may_overlap(value.type, target, scope) or (scope.vdm and value.type == t.NIL):
        return None
    return value, target


def _parts(value: e.Expr, target: t.Type) -> list[tuple[e.Expr, t.Type]]:
    kinds = by_kind(target)
    match value:
        case _ if "?" in kinds:
            return []
        case e.If():
            return [(value.then, target), (value.otherwise, target)]
        case e.Let():
            return [(value.body, target)]
        case e.Apply(Op.SET | Op.UNION | Op.SEQ | Op.CONCAT as op, operands):
            whole = kinds.get("set" if op in (Op.SET, Op.UNION) else "seq")
            wanted = whole and (element_type(whole) if op in (Op.SET, Op.SEQ) else whole)
            return [(each, wanted) for each in operands if wanted]
        case e.Apply(Op.MAP, operands) if isinstance(map_ := kinds.get("map"), t.MapOf):
            return [(each, map_.value if i % 2 else map_.key) for i, each in enumerate(operands)]
        case e.Apply(Op.OVERRIDE | Op.MUNION, operands) if "map" in kinds:
            return [(each, kinds["map"]) for each in operands]
        case e.Apply(Op.TUPLE, operands) if len(operands) in kinds:
            return list(zip(operands, t.components(kinds[len(operands)]), strict=True))
    return []


def quote_hint(found: t.Type, wanted: t.Type) -> str | None:
    """The quote that may have been meant, where a literal in `found` is not in `wanted`."""
    known = [each.name for each in t.reachable_types(wanted) if isinstance(each, t.Quote)]
    for each in t.reachable_types(found):
        if isinstance(each, t.Quote) and each.inferred and each.name not in known:
            return one_of(each.name, known, "<{}>")
    return None


def narrow(value: e.Expr, target: t.Type, scope: Scope) -> e.Expr:
    """`value` as a `target`, with no complaint if it cannot be one."""
    if is_subtype(value.type, target):
        return value
    if isinstance(value, e.Unsupported):
        return replace(value, type=target)
    if functions_agree(value.type, target):
        return e.Narrow(value, type=target, span=value.span)
    if (
        isinstance(value, e.Apply)
        and value.op in _ENUMERATIONS
        and (parts := _parts(value, target))
    ):
        operands = tuple(narrow(part, wanted, scope) for part, wanted in parts)
        type_ = enumeration_type(value.op, operands)
        if functions_agree(type_, target):
            return narrow(replace(value, operands=operands, type=type_), target, scope)
    ours, theirs = functions_among(members(value.type)), functions_among(members(target))
    if len(ours) == len(theirs) == 1 and len(ours[0].parameters) == len(theirs[0].parameters):
        if len(members(value.type)) > 1:
            value = e.Narrow(value, type=ours[0], span=value.span)
        wrapped = _wrapped(value, ours[0], theirs[0], scope)
        return (
            wrapped
            if is_subtype(theirs[0], target)
            else e.Narrow(wrapped, type=target, span=value.span)
        )
    return scope.unsupported("changing the type of a function inside a value", value.span, target)


def enumeration_type(op: Op, operands: Sequence[e.Expr]) -> t.Type:
    types = [each.type for each in operands]
    if op is Op.TUPLE:
        return t.Product(tuple(types))
    if op is Op.MAP:
        return t.MapOf(t.union_of(*types[::2]), t.union_of(*types[1::2]), len(types) <= 2)
    return (t.SetOf if op is Op.SET else t.SeqOf)(t.union_of(*types), bool(types))


def _wrapped(value: e.Expr, own: t.FunctionType, wanted: t.FunctionType, scope: Scope) -> e.Expr:
    span = value.span
    function = scope.temporary("f", own, span)
    parameters = tuple(scope.temporary("x", each, span) for each in wanted.parameters)
    pairs = list(zip(map(build.var, parameters), own.parameters, strict=True))
    operands = (build.var(function), *(narrow(each, type_, scope) for each, type_ in pairs))
    result = e.Apply(Op.APPLY, operands, type=own.result, span=span)
    pre = e.Apply(Op.PRECONDITION, operands, type=t.BOOL, span=span)
    body = narrow(result, wanted.result, scope)
    adapter = e.Lambda(parameters, body, pre, type=wanted, span=span)
    return build.let(function.name, value, adapter)


def stray_part(value: e.Expr, other: t.Type, scope: Scope) -> tuple[e.Expr, t.Type] | None:
    """A literal in an enumeration that nothing of type `other` could hold, such as a typo."""
    if scope.names.interactive or is_literal(other) or not isinstance(value, e.Apply):
        return None
    found = _misfit(value, other, scope)
    is_quote = found and isinstance(found[0], e.Literal) and isinstance(found[0].type, t.Quote)
    return found if found and is_quote and not is_literal(found[1]) else None
