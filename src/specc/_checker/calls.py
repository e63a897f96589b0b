"""Whatever is written with round brackets after it: calls, look-ups and constructors."""

from collections.abc import Sequence
from dataclasses import replace

from specc._checker import mathematics, records
from specc._checker.arithmetic import as_integer, compare
from specc._checker.entries import Deferred, FunctionEntry, OperationEntry, split_prefix
from specc._checker.fitting import coerce, enumeration_type, quote_hint
from specc._checker.function_values import apply_function, precondition
from specc._checker.kinds import Handler, by_case, once
from specc._checker.names import LIBRARY, Meaning, mathematical, resolve, use_deferred, value_of
from specc._checker.operators import of_kind
from specc._checker.overlap import comparable
from specc._checker.qualified import joined
from specc._checker.scope import Calls, Scope, mistake
from specc._checker.type_expressions import BASIC_TYPES
from specc._checker.wording import counted, type_text
from specc._model import build
from specc._model import declarations as d
from specc._model import expressions as e
from specc._model import types as t
from specc._model.function_types import functions_agree
from specc._model.operators import Op
from specc._model.subtyping import Kind, element_type
from specc._source.spans import Span
from specc._syntax import tree


def application(node: tree.Application, scope: Scope) -> e.Expr:
    # `f(a)(b)` is taken whole, since it is one call if `f` is curried.
    chain = [node]
    while isinstance(chain[-1].target, tree.Application):
        chain.append(chain[-1].target)
    chain.reverse()
    head = joined(chain[0].target, scope)
    if isinstance(head, tree.Name | tree.Instantiation):
        found = resolve(head, scope)
        value, used = _direct(head, found, chain, scope) or (value_of(head, found, scope), 0)
    else:
        value, used = scope.check(head), 0
    for each in chain[used:]:
        value = apply_value(value, _arguments(each, scope), scope, each.span)
    return value


def _arguments(node: tree.Application, scope: Scope) -> list[e.Expr]:
    return [scope.check(each) for each in node.arguments]


def _direct(
    head: tree.Node, found: Meaning | None, chain: list[tree.Application], scope: Scope
) -> tuple[e.Expr, int] | None:
    """A call of what `head` names, and how many of the lists of arguments it takes up."""
    first = chain[0]
    match found:
        case FunctionEntry():
            return _call(found, chain, scope)
        case OperationEntry():
            return invoke(found, first, scope), 1
        case Deferred(d.Definition() as definition) if definition.parameters or not first.arguments:
            fitted = _fitted(
                definition, definition.parameters, _arguments(first, scope), scope, first.span
            )
            if fitted is None:
                return mistake(first.span), 1
            return use_deferred(found, fitted, first.span, scope), 1
        case None if isinstance(head, tree.Name) and (made := _built_in(head, first, scope)):
            return made, 1
    return None


def _fitted(
    callee: d.Declaration,
    parameters: Sequence[e.Variable],
    arguments: Sequence[e.Expr],
    scope: Scope,
    span: Span,
) -> tuple[e.Expr, ...] | None:
    if len(arguments) != len(parameters):
        takes = counted(len(parameters), "argument")
        hint = "its parameters are: " + ", ".join(
            f"{each.span.text} : {type_text(each.type)}" for each in parameters
        )
        scope.error(
            f"'{callee.name}' takes {takes}, not {len(arguments)}",
            span,
            hint if parameters else None,
        )
        return None
    return tuple(
        coerce(argument, parameter.type, scope, f"argument {number} of '{callee.name}'")
        for number, (argument, parameter) in enumerate(zip(arguments, parameters, strict=True), 1)
    )


def _call(
    entry: FunctionEntry, chain: list[tree.Application], scope: Scope
) -> tuple[e.Expr, int] | None:
    function, used = entry.function, len(entry.groups)
    if tuple(len(each.arguments) for each in chain[:used]) != entry.groups:
        # The model has no curried functions, so it prints their arguments in one list.
        if used > 1 and len(chain[0].arguments) != len(function.parameters):
            return None
        used = 1
    span = chain[used - 1].span
    arguments = [value for each in chain[:used] for value in _arguments(each, scope)]
    if entry.syntax is None and function.bare_name.startswith("inv_"):
        arguments = [records.unchecked(each) for each in arguments]
    fitted = _fitted(function, function.parameters, arguments, scope, span)
    if fitted is None:
        return mistake(span), used
    return e.Call(function, fitted, type=function.result, span=span), used


def invoke(entry: OperationEntry, node: tree.Application, scope: Scope) -> e.Expr:
    operation, span = entry.operation, node.span
    fitted = _fitted(operation, operation.parameters, _arguments(node, scope), scope, span)
    if fitted is None:
        return mistake(span)
    if scope.names.interactive and "." in operation.name:
        message = f"only the operations of {scope.names.module} can call '{operation.name}'"
        return scope.error(message, span, "call one of those")
    if scope.calls in (Calls.ANY, node) or (scope.calls is Calls.PURE and entry.pure):
        return e.Invoke(operation, fitted, type=operation.result, span=span)
    if scope.vdm:
        return scope.unsupported(f"an operation call in {scope.place}", span, operation.result)
    hint = "a call is a statement, or all that follows ':=' or 'return'"
    return scope.error(f"the operation '{operation.name}' cannot be called here", span, hint)


def _built_in(head: tree.Name, node: tree.Application, scope: Scope) -> e.Expr | None:
    prefix, rest = split_prefix(head.text)
    subject, span = replace(head, text=rest), node.span
    if prefix == "mk_":
        return _constructed(subject, _arguments(node, scope), scope, span)
    if head.text == "pre_" and node.arguments:
        return _precondition(node, scope)
    if prefix in ("max_", "min_") and scope.names.types.get(rest) in scope.session.orders:
        return _extreme(prefix, scope.names.types[rest], _arguments(node, scope), scope, span)
    if op := mathematical(head, scope):
        return mathematics.call(op, _arguments(node, scope), scope, span)
    if prefix != "is_" and not (head.text in LIBRARY and scope.names.library):
        return None
    if prefix == "is_" and rest not in BASIC_TYPES and rest not in scope.names.types:
        return None
    values = _arguments(node, scope)
    if len(values) != 1:
        hint = (
            None
            if prefix == "is_"
            else f"put the numbers in a set or a sequence: {head.text}([a, b])"
        )
        return scope.error(f"'{head.text}' takes 1 argument, not {len(values)}", span, hint)
    if prefix == "is_":
        return type_test(values[0], BASIC_TYPES.get(rest) or scope.names.types[rest], scope, span)
    return _aggregate(Op(head.text), values[0], scope, span)


def _precondition(node: tree.Application, scope: Scope) -> e.Expr:
    function, *arguments = _arguments(node, scope)
    written = node.arguments[0]
    while scope.vdm and isinstance(written, tree.Operator) and written.symbol == "comp":
        message = "as in other VDM tools, 'pre_' tests only the left side of this 'comp'"
        scope.warn(message, written.span, "the whole may still be undefined where this is true")
        written = written.operands[0]
        function = scope.check(written)
    return precondition(function, arguments, scope, node.span)


def _constructed(name: tree.Name, values: list[e.Expr], scope: Scope, span: Span) -> e.Expr:
    if name.text == "token":
        if len(values) != 1:
            return scope.error(f"'mk_token' takes 1 argument, not {len(values)}", span)
        return e.Apply(Op.TOKEN, tuple(values), type=t.TOKEN, span=span)
    if name.text:
        return records.make(name, values, scope, span)
    if len(values) < 2:
        return scope.error("a tuple has at least two parts", span)
    return e.Apply(Op.TUPLE, tuple(values), type=enumeration_type(Op.TUPLE, values), span=span)


def type_test(value: e.Expr, target: t.Type, scope: Scope, span: Span) -> e.Expr:
    if not functions_agree(value.type, target):
        return scope.unsupported("testing the type of a function", span, t.BOOL)
    if value.type == target:
        value = records.unchecked(value)
    test = build.membership(value, target)
    return e.Is(value, target, isinstance(test, e.Is) and test.shallow, type=t.BOOL, span=span)


def _aggregate(op: Op, value: e.Expr, scope: Scope, span: Span) -> e.Expr:
    def over(collection: e.Expr, type_: t.Type, scope: Scope) -> e.Expr:
        assert isinstance(type_, t.SetOf | t.SeqOf)
        collection, number = of_kind(collection, type_, "number", scope, f"'{op.value}'")
        result = t.union_of(number, t.NAT) if op is Op.SUM else number
        return e.Apply(op, (collection,), type=result, span=span)

    return by_case(value, {"set": over, "seq": over}, scope, f"'{op.value}'", span)


def _extreme(prefix: str, named: t.Named, values: list[e.Expr], scope: Scope, span: Span) -> e.Expr:
    """`max_T` and `min_T`, of a type with an `ord` clause."""
    if len(values) != 2:
        return scope.error(f"'{prefix}{named.name}' takes 2 arguments, not {len(values)}", span)
    left, right = (coerce(each, named, scope, "the argument") for each in values)

    def chosen(a: e.Expr, b: e.Expr) -> e.Expr:
        then, otherwise = (b, a) if prefix == "max_" else (a, b)
        return e.If(compare(Op.AT_MOST, a, b, scope, span), then, otherwise, type=named, span=span)

    return once(left, scope, lambda a: once(right, scope, lambda b: chosen(a, b)))


def apply_value(value: e.Expr, arguments: Sequence[e.Expr], scope: Scope, span: Span) -> e.Expr:
    def single(what: str, scope: Scope) -> e.Expr:
        if len(arguments) == 1:
            return arguments[0]
        hint = "a tuple is written mk_(a, b)" if arguments and what == "map" else None
        return scope.error(f"a {what} takes 1 argument, not {len(arguments)}", span, hint)

    def of_map(target: e.Expr, type_: t.Type, scope: Scope) -> e.Expr:
        assert isinstance(type_, t.MapOf)
        key = single("map", scope)
        if not comparable(key.type, type_.key, scope):
            message = f"the keys are {type_text(type_.key)}, but this is {type_text(key.type)}"
            scope.error(message, key.span, quote_hint(key.type, type_.key))
        return e.Apply(Op.LOOKUP, (target, key), type=type_.value, span=span)

    def of_seq(target: e.Expr, type_: t.Type, scope: Scope) -> e.Expr:
        index, _ = as_integer(single("sequence", scope), scope, "an index")
        return e.Apply(Op.INDEX, (target, index), type=element_type(type_), span=span)

    def of_function(target: e.Expr, _: t.Type, scope: Scope) -> e.Expr:
        return apply_function(Op.APPLY, target, arguments, scope, span)

    handlers: dict[Kind, Handler] = {"map": of_map, "seq": of_seq, "function": of_function}
    return by_case(value, handlers, scope, "applying with '(...)'", span)
