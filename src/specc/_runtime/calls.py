"""Functions, lambdas, definitions and called operations to Python, with their contracts."""

from __future__ import annotations

from typing import TYPE_CHECKING

from specc._model import build
from specc._model import expressions as e
from specc._model.declarations import Function, Operation
from specc._model.traversal import free_names
from specc._runtime import statements
from specc._runtime.binders import searching
from specc._runtime.faults import Arguments, Fault, Words
from specc._runtime.program import Unit, indented, tuple_of
from specc._runtime.scopes import Scope, Signature
from specc._runtime.templates import TICK, Mode
from specc._runtime.values import Value
from specc._source.spans import NOWHERE

if TYPE_CHECKING:
    from specc._runtime.expressions import Writer


def _signature(callee: Function | Operation, *, starting: bool = False) -> Signature:
    return Signature(tuple(each.name for each in callee.parameters), starting=starting)


def _shown_call(callee: Function | Operation, arguments: list[str]) -> list[str | Words]:
    return [Words(callee.name), f"Arguments({tuple_of(arguments)})"]


def _precondition(writer: Writer, callee: Function | Operation, scope: Scope) -> list[str]:
    if callee.pre is None or not writer.compiler.checked:
        return []
    call = _shown_call(callee, _signature(callee).parameters())
    # With no place of its own, this is reported at the call.
    refusal = writer.failure(NOWHERE, "precondition", "the precondition of {}{} is false", *call)
    return [f"if not {writer.truth(callee.pre, scope)}: {refusal}"]


def _postcondition(writer: Writer, callee: Function | Operation, scope: Scope) -> list[str]:
    if callee.post is None or not writer.compiler.checked:
        return []
    template = "the postcondition of {}{} is false"
    if e.RESULT in free_names(callee.post):
        template += " of the result {}"
    call = _shown_call(callee, _signature(callee).parameters())
    refusal = writer.failure(callee.post.span, "postcondition", template, *call, "result")
    return [f"if not {writer.truth(callee.post, scope.bind({e.RESULT: 'result'}))}: {refusal}"]


def function_unit(caller: Writer, function: Function) -> str:
    def write() -> Unit:
        writer, signature = caller.fresh(), _signature(function)
        scope = signature.scope()
        lines = [TICK, *_precondition(writer, function, scope)]
        if function.body is None:
            return signature.parameters(), [*lines, f"return {_implicit(writer, function, scope)}"]
        body = [f"result = {writer.value(function.body, scope)}"]
        if function.measure and writer.compiler.checked:
            body = _measured(writer, function, scope, body)
        checks = _postcondition(writer, function, scope)
        return signature.parameters(), [*lines, *body, *checks, "return result"]

    return caller.program.unit(function, write)


def _implicit(writer: Writer, function: Function, scope: Scope) -> str:
    result = (e.Bind(e.RESULT, function.result, None),)
    search = searching(writer, result, function.post or build.TRUE, scope, "result")
    arguments = tuple_of(_signature(function).parameters())
    return f"{search}, {writer.program.constant(function)}, {arguments})[0]"


def _measured(writer: Writer, function: Function, scope: Scope, body: list[str]) -> list[str]:
    key, check = writer.program.constant(function), writer.program.constant(_falling)
    measure = tuple_of(writer.values(function.measure, scope))
    arguments = tuple_of(_signature(function).parameters())
    return [
        "measures = compiler.measures",
        f"outer = measures.get({key})",
        "try:",
        *indented([f"measures[{key}] = {check}({key}, {arguments}, outer, {measure})", *body]),
        "finally:",
        f" measures[{key}] = outer",
    ]


def _falling(
    function: Function,
    arguments: tuple[Value, ...],
    outer: tuple[int, ...] | None,
    measure: tuple[Value, ...],
) -> tuple[int, ...]:
    if not all(type(part) is int and part >= 0 for part in measure):
        template = "the measure of {}{} is {}, which is not a natural number"
    elif outer is not None and measure >= outer:
        template = "the measure of {}{} is {}, which is not below its caller's {}"
    else:
        return measure
    shown = [each[0] if len(each) == 1 else Arguments(each) for each in (measure, outer) if each]
    raise Fault("measure", template, Words(function.name), Arguments(arguments), *shown)


def operation_unit(caller: Writer, operation: Operation, *, starting: bool) -> str:
    """An operation as a callee: its body between its conditions."""

    def write() -> Unit:
        writer, signature = caller.fresh(), _signature(operation, starting=starting)
        scope, parameters = signature.scope(), signature.parameters()
        lines = [TICK, *_precondition(writer, operation, scope)]
        if operation.guard:
            callee = writer.program.constant(operation)
            blocked = f"Blocked({callee}, {tuple_of(parameters)}, tuple(state))"
            lines.append(f"if not {writer.truth(operation.guard, scope)}: raise {blocked}")
        run = (
            f"{statements.body_unit(writer, operation, starting=starting)}({','.join(parameters)})"
        )
        old = {e.old_name(name): f"old[{i}]" for name, i in writer.compiler.positions.items()}
        checks = _postcondition(writer, operation, scope.bind(old, unset=starting))
        if not checks:
            return parameters, [*lines, f"return {run}"]
        return parameters, [*lines, "old = state[:]", f"result = {run}", *checks, "return result"]

    return caller.program.unit((operation, starting), write)


def expansion(writer: Writer, expr: e.Expansion, scope: Scope, mode: Mode) -> str:
    names = [each.name for each in expr.parameters]
    outer = scope.signature(free_names(expr.body).difference(names))
    arguments = [*scope.arguments(outer), *writer.values(expr.arguments, scope)]
    unit = writer.unit(expr.body, mode, outer.extended(names))
    return writer.program.at(expr.span, f"{unit}({','.join(arguments)})")


def closure(writer: Writer, expr: e.Lambda, scope: Scope) -> str:
    program = writer.program
    names = tuple(sorted(free_names(expr)))
    unset = frozenset(filter(scope.may_be_unset, names))
    signature = Signature(names, unset, scope.starting).extended(p.name for p in expr.parameters)
    inner, slots = signature.scope(), signature.parameters()
    arguments = slots[len(names) :]
    start = [TICK, f"{tuple_of(slots[: len(names)])} = captured"]

    def write_pre() -> Unit:
        test = writer.fresh().truth(expr.pre or build.TRUE, inner)
        return ["captured", *arguments], [*start, f"return {test}"]

    def write_code() -> Unit:
        own, lines = writer.fresh(), list(start)
        # A named function checks its own precondition, and can give its name.
        if expr.pre and own.compiler.checked and not _only_calls(expr):
            template = "the function's precondition is false of {}"
            shown = f"Arguments({tuple_of(arguments)})"
            refusal = own.failure(NOWHERE, "precondition", template, shown)
            lines.append(f"if not {own.truth(expr.pre, inner)}: {refusal}")
        return ["captured", *arguments], [*lines, f"return {own.value(expr.body, inner)}"]

    code = program.unit((expr, "code", signature), write_code)
    pre = program.unit((expr, "pre", signature), write_pre)
    captured = tuple_of(writer.slot(name, scope) for name in names)
    return (
        f"Closure({program.constant(expr)}, {program.constant(names)}, {captured}, {code}, {pre})"
    )


def _only_calls(expr: e.Lambda) -> bool:
    body = expr.body
    return isinstance(body, e.Call) and body.span == expr.span and body.function.pre is not None
