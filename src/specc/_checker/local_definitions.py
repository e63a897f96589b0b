"""The definitions of a `let` or a `def`: values and functions."""

from collections.abc import Sequence
from dataclasses import replace

from specc._checker.entries import FunctionEntry
from specc._checker.fitting import coerce
from specc._checker.function_values import curried
from specc._checker.functions import Parts, check_parts, group_sizes, signature
from specc._checker.patterns import destructure, held, range_of
from specc._checker.prelude import Define, Require, Step
from specc._checker.scope import Calls, LocalGeneric, Scope
from specc._model import build
from specc._model import declarations as d
from specc._model import expressions as e
from specc._model import types as t
from specc._model.operators import Op
from specc._model.subtyping import element_type
from specc._model.traversal import (
    free_names,
    free_reads,
    fresh_name,
    map_children,
    substitute,
    walk,
)
from specc._source.spans import Span
from specc._syntax import tree


def define_all(
    nodes: Sequence[tree.ValueDefinition | tree.FunctionDefinition], scope: Scope
) -> tuple[list[Step], Scope]:
    steps: list[Step] = []
    for node in nodes:
        if isinstance(node, tree.ValueDefinition):
            more, scope = define_value(node.pattern, scope.check(node.value), node.within, scope)
        else:
            more, scope = _define_function(node, scope)
        steps += more
    return steps, scope


def define_value(
    pattern: tree.Node, value: e.Expr, within: tree.Bind | None, scope: Scope
) -> tuple[list[Step], Scope]:
    if within is None:
        return destructure(pattern, value, value.type, scope)
    domain, type_ = range_of(within, scope)
    if domain is None:
        role = f"'{pattern.text}'" if isinstance(pattern, tree.Name) else "the value"
        return destructure(pattern, coerce(value, type_, scope, role), type_, scope)
    span = within.span
    steps, value = held(value, scope)
    if within.kind == "seq":
        domain = e.Apply(Op.ELEMS, (domain,), type=t.SetOf(element_type(domain.type)), span=span)
    test = e.Apply(Op.IN, (value, domain), type=t.BOOL, span=span)
    failure = e.Fail("pattern", f"the value is not in the {within.kind}", type=t.NEVER, span=span)
    more, scope = destructure(pattern, value, value.type, scope)
    return [*steps, Require(test, failure), *more], scope


def _define_function(node: tree.FunctionDefinition, scope: Scope) -> tuple[list[Step], Scope]:
    steps, inner = _holding_result(scope, node.span)
    if node.type_variables:
        generic = LocalGeneric(node, inner)
        instantiate_local(
            generic, [t.TypeVariable(each.text) for each in node.type_variables], inner
        )
        return steps, scope.alias({node.name.text: generic})
    for prefix, value in _lambdas(node, inner).items():
        name = replace(node.name, text=prefix + node.name.text)
        variable, scope = scope.declare(name, value.type)
        steps.append(Define(variable, value, optional=bool(prefix)))
    return steps, scope


def _holding_result(scope: Scope, span: Span) -> tuple[list[Step], Scope]:
    """In a postcondition, gives the result another name: a local function has its own."""
    meanings = {name: each for name, each in scope.locals.items() if isinstance(each, e.Expr)}
    reads = (x for x in walk(*meanings.values()) if isinstance(x, e.Var) and x.name == e.RESULT)
    if (result := next(reads, None)) is None:
        return [], scope
    held = scope.temporary("result", result.type, span)
    renamed = {name: substitute(x, {e.RESULT: build.var(held)}) for name, x in meanings.items()}
    return [Define(held, result)], scope.alias(renamed)


def instantiate_local(generic: LocalGeneric, arguments: Sequence[t.Type], scope: Scope) -> e.Expr:
    node = generic.syntax
    bound = dict(zip((each.text for each in node.type_variables), arguments, strict=True))
    inner = replace(
        generic.scope,
        taken=scope.taken,
        type_arguments={**generic.scope.type_arguments, **bound},
        # Its mistakes are reported once, where it is defined.
        report=scope.report if scope is generic.scope else [],
    )
    return _lambdas(node, inner)[""]


def _lambdas(node: tree.FunctionDefinition, scope: Scope) -> dict[str, e.Expr]:
    """The function, and its `pre_` and `post_` functions, by prefix."""
    span, groups = node.span, group_sizes(node)
    scope = replace(scope, calls=Calls.NONE, place="a function")
    parameters, result = signature(node, scope)
    variables = parameters.variables
    type_ = curried(variables, groups, build.TRUE, result, None, span).type
    itself = scope.temporary(node.name.text, type_, span)
    if node.name.text not in parameters.named:
        inner = parameters.scope.alias({node.name.text: build.var(itself)})
        parameters = replace(parameters, scope=inner)
    parts = check_parts(node, parameters, result)
    written = [each for each in (parts.body, parts.pre, parts.post, *parts.measure) if each]
    if any(itself.name in free_names(each) for each in written):
        value, parts = _lifted(node, itself, variables, result, parts, scope)
    else:
        value = curried(variables, groups, _promised(parts, result), result, parts.pre, span)
    lambdas = {"": value}
    if parts.pre:
        lambdas["pre_"] = curried(variables, groups, parts.pre, t.BOOL, None, span)
    if parts.post:
        extended = (*variables, e.Variable(e.RESULT, result, span))
        sizes = (*groups[:-1], groups[-1] + 1)
        lambdas["post_"] = curried(extended, sizes, parts.post, t.BOOL, None, span)
    return lambdas


def _promised(parts: Parts, result: t.Type) -> e.Expr:
    """The body of a lambda, which has no other place for a postcondition."""
    body, post, returned = parts.body, parts.post, e.Var(e.RESULT, type=result)
    if post is None:
        assert body
        return body
    span = post.span
    if body is None:
        bind = e.Bind(e.RESULT, result, None, span)
        return e.Binder(e.Form.CHOICE, (bind,), post, returned, type=result, span=span)
    failure = e.Fail("unreachable", "the postcondition does not hold", type=t.NEVER, span=span)
    return build.let(e.RESULT, body, e.If(post, returned, failure, type=result, span=span))


def _lifted(
    node: tree.FunctionDefinition,
    itself: e.Variable,
    variables: tuple[e.Variable, ...],
    result: t.Type,
    parts: Parts,
    scope: Scope,
) -> tuple[e.Expr, Parts]:
    """A lambda cannot call itself, so this makes a function, which also takes what it captures."""
    span, groups, names = node.span, group_sizes(node), scope.names
    written = [each for each in (parts.body, parts.pre, parts.post, *parts.measure) if each]
    own = {itself.name, e.RESULT, *(each.name for each in variables)}
    reads = {n.name: n for each in written for n in free_reads(each) if n.name not in own}
    captured = tuple(e.Variable(each.name, each.type, each.span) for each in reads.values())
    taken = {*names.values, *(each.name for each in scope.session.made_functions)}
    name = fresh_name(node.name.text + "'", taken)
    function = d.Function(name, captured + variables, result, module=names.module, span=span)
    names.values[name] = FunctionEntry(function, (len(function.parameters),))
    scope.session.made_functions.append(function)
    scope.session.lifted.add(function)
    scope.session.type_arguments[function] = tuple(scope.type_arguments.values())

    def call(arguments: Sequence[e.Expr]) -> e.Expr:
        return e.Call(function, (*map(build.var, captured), *arguments), type=result, span=span)

    def as_value(pre: e.Expr | None, parameters: Sequence[e.Variable]) -> e.Expr:
        return curried(parameters, groups, call([*map(build.var, parameters)]), result, pre, span)

    def redirect(expr: e.Expr) -> e.Expr:
        head, lists = expr, list[tuple[e.Expr, ...]]()
        while isinstance(head, e.Apply) and head.op is Op.APPLY and len(lists) < len(groups):
            lists.append(head.operands[1:])
            head = head.operands[0]
        if not (isinstance(head, e.Var) and head.name == itself.name):
            return map_children(expr, redirect)
        if len(lists) == len(groups):
            arguments = [redirect(each) for group in reversed(lists) for each in group]
            return replace(call(arguments), span=expr.span)
        if lists:
            return map_children(expr, redirect)
        return as_value(None, [scope.temporary(v.name, v.type, span) for v in variables])

    body, pre, post = (each and redirect(each) for each in (parts.body, parts.pre, parts.post))
    function.body, function.pre, function.post = body, pre, post
    function.measure = tuple(map(redirect, parts.measure))
    scope.session.later(function, lambda: None)
    return as_value(pre, variables), Parts(body, pre, post, function.measure)
