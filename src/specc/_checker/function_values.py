"""Functions as values: making them, applying them and combining them."""

from collections.abc import Sequence
from dataclasses import replace

from specc._checker.fitting import coerce, narrow
from specc._checker.kinds import as_kind, cover, is_only, once, restrict
from specc._checker.scope import Scope
from specc._checker.wording import counted
from specc._model import build
from specc._model import expressions as e
from specc._model import types as t
from specc._model.operators import Op
from specc._model.subtyping import members
from specc._source.spans import Span


def curried(
    parameters: Sequence[e.Variable],
    groups: Sequence[int],
    body: e.Expr,
    result: t.Type,
    pre: e.Expr | None,
    span: Span,
) -> e.Expr:
    """A lambda for each group of parameters. The precondition belongs to the last."""
    end = len(parameters)
    for size in reversed(groups):
        own = tuple(parameters[end - size : end])
        result = t.FunctionType(tuple(each.type for each in own), result)
        body, pre, end = e.Lambda(own, body, pre, type=result, span=span), None, end - size
    return body


def _signatures(value: e.Expr) -> list[t.FunctionType]:
    return [each for each in members(value.type) if isinstance(each, t.FunctionType)]


def apply_function(
    op: Op, value: e.Expr, arguments: Sequence[e.Expr], scope: Scope, span: Span
) -> e.Expr:
    """`APPLY` or `PRECONDITION`. The arguments must suit every function that `value` may be."""
    signatures = _signatures(value)
    if wrong := [each for each in signatures if len(each.parameters) != len(arguments)]:
        if len(wrong) < len(signatures):
            return scope.unsupported("a choice of functions that differ in their parameters", span)
        takes = counted(len(wrong[0].parameters), "argument")
        return scope.error(f"this function takes {takes}, not {len(arguments)}", span)
    for signature in signatures:
        arguments = [
            coerce(argument, parameter, scope, "this function's argument")
            for argument, parameter in zip(arguments, signature.parameters, strict=True)
        ]
    result = t.union_of(*(each.result for each in signatures)) if op is Op.APPLY else t.BOOL
    return e.Apply(op, (value, *arguments), type=result, span=span)


def precondition(value: e.Expr, arguments: Sequence[e.Expr], scope: Scope, span: Span) -> e.Expr:
    """`pre_(value, arguments)`, which is true of anything but a function."""
    if any(isinstance(each, t.TypeVariable) for each in members(value.type)):
        return scope.unsupported("'pre_' of a value of a type parameter", span, t.BOOL)
    covering = cover(value.type, "function", scope)

    def test(subject: e.Expr) -> e.Expr:
        if covering is None:
            return replace(build.TRUE, span=span)
        function = restrict(subject, "function", covering, True)
        holds = apply_function(Op.PRECONDITION, function, arguments, scope, span)
        if function is subject:
            return holds
        is_function = e.Is(subject, covering, True, type=t.BOOL, span=span)
        return e.Apply(Op.IMPLIES, (is_function, holds), type=t.BOOL, span=span)

    return test(value) if is_only(value.type, "function") else once(value, scope, test)


def compose(outer: e.Expr, inner: e.Expr, scope: Scope, span: Span) -> e.Expr:
    inner, _ = as_kind(inner, "function", scope, "'comp'")
    signatures = _signatures(inner)
    if len(signatures) != 1:
        return scope.unsupported("composing a choice of functions", span)
    parameters = [scope.temporary("x", each, span) for each in signatures[0].parameters]
    arguments = [build.var(each) for each in parameters]

    def composition(second: e.Expr, first: e.Expr) -> e.Expr:
        middle = [apply_function(Op.APPLY, first, arguments, scope, span)]
        body = apply_function(Op.APPLY, second, middle, scope, span)
        conditions = (
            apply_function(Op.PRECONDITION, first, arguments, scope, span),
            apply_function(Op.PRECONDITION, second, middle, scope, span),
        )
        pre = e.Apply(Op.AND, conditions, type=t.BOOL, span=span)
        return curried(parameters, [len(parameters)], body, body.type, pre, span)

    return once(outer, scope, lambda g: once(inner, scope, lambda f: composition(g, f)))


def iterate(value: e.Expr, count: e.Expr, scope: Scope, span: Span) -> e.Expr:
    signatures = _signatures(value)
    if len(signatures) != 1 or len(signatures[0].parameters) != 1:
        return scope.error("only a function of one parameter can be repeated with '**'", span)
    (parameter,) = signatures[0].parameters
    type_ = t.FunctionType((parameter,), parameter)
    return e.Apply(Op.ITERATE, (narrow(value, type_, scope), count), type=type_, span=span)
