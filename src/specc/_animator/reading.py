"""The calls, conditions and values that a line names."""

from collections.abc import Sequence

from specc._animator.checks import named
from specc._animator.steps import Call
from specc._animator.text import split, split_assignment
from specc._checker.specification import Specification
from specc._model import expressions as e
from specc._model import types as t
from specc._model.declarations import Operation
from specc._model.traversal import free_names, invoked_operations
from specc._runtime.errors import Undefined
from specc._runtime.runtime import Runtime, State
from specc._runtime.values import Value
from specc._source.diagnostics import Diagnostic, InputError
from specc._source.spans import Span


def needs_state(expr: e.Expr) -> bool:
    return bool(free_names(expr) or invoked_operations(expr))


def as_invocation(expr: e.Expr) -> e.Invoke | None:
    """`expr`, if it is one call of an operation and no more."""
    alone = isinstance(expr, e.Invoke) and not invoked_operations(*expr.arguments)
    return expr if alone and isinstance(expr, e.Invoke) else None


def read_invocation(specification: Specification, text: Span) -> e.Invoke:
    invocation = as_invocation(specification.expression(text))
    if invocation is None:
        raise InputError(Diagnostic("expected a call of an operation", text))
    return invocation


def call_of(runtime: Runtime, invocation: e.Invoke, state: State) -> Call:
    variables = named(runtime.machine, state)
    arguments = tuple(runtime.evaluate(each, variables) for each in invocation.arguments)
    return Call(invocation.operation, arguments)


def read_condition(
    specification: Specification, text: Span, variables: Sequence[e.Variable] = ()
) -> e.Expr:
    return specification.expression(text, variables=variables, expected=t.BOOL)


def read_pick(specification: Specification, text: Span, operation: Operation | None) -> e.Expr:
    """The condition after `where`. With no operation it picks an initial state."""
    variables = []
    if operation:
        variables = [e.Variable(e.old_name(v.name), v.type) for v in specification.machine.state]
        if operation.result != t.UNIT:
            variables.append(e.Variable(e.RESULT, operation.result))
    return read_condition(specification, text, variables)


def read_forced(specification: Specification, text: Span) -> dict[str, e.Expr]:
    """`x = v, y = w`, as an expression for each of those state variables."""
    state = {each.name: each for each in specification.machine.state}
    forced = {}
    for name, value in map(split_assignment, split(text, ",")):
        # The checker knows the other ways to write a name, such as with its module.
        target = specification.expression(name)
        if not (isinstance(target, e.Var) and target.name in state):
            raise InputError(Diagnostic(f"'{name.text}' is not a state variable", name))
        if target.name in forced:
            raise InputError(Diagnostic(f"'{name.text}' is given twice", name))
        forced[target.name] = specification.expression(value, expected=state[target.name].type)
    return forced


def forced_value(runtime: Runtime, expr: e.Expr, variables: dict[str, Value]) -> Value:
    try:
        return runtime.evaluate(expr, variables)
    except Undefined as error:
        raise InputError(Diagnostic(error.message, expr.span)) from error
