"""Entering the declarations that both dialects have into a namespace."""

from collections.abc import Callable, Iterable

from specc._checker.entries import Deferred, Entry, FunctionEntry, StateRecord
from specc._checker.functions import declare_function
from specc._checker.operations import declare_operation
from specc._checker.scope import Scope
from specc._checker.type_definitions import already_declared
from specc._model import declarations as d
from specc._model import expressions as e
from specc._model import types as t
from specc._source.spans import Span
from specc._syntax import documents, tree


def declared_at(entry: Entry) -> Span:
    match entry:
        case Deferred():
            return entry.declaration.span
        case FunctionEntry():
            return entry.function.span
        case StateRecord():
            return entry.named.span
    return entry.span


def enter(name: tree.Name, entry: Entry, scope: Scope) -> None:
    earlier = scope.names.values.setdefault(name.text, entry)
    if earlier is not entry:
        first, second = sorted((declared_at(earlier), name.span), key=lambda span: span.start)
        same_file = first.source is second.source
        later = tree.Name(name.text, span=second) if same_file else name
        already_declared(later, first if same_file else declared_at(earlier), scope)


def enter_deferred(name: tree.Name, entry: Deferred, scope: Scope) -> None:
    enter(name, entry, scope)
    scope.session.later(entry.declaration, entry.complete)


def enter_constant(
    name: tree.Name, type_: t.Type | None, value: Callable[[], e.Expr | None], scope: Scope
) -> d.Constant:
    """Without a type, the constant takes that of its value."""
    names = scope.names
    constant = d.Constant(
        names.spell(name.text, False), type_ or t.ANY, module=names.module, span=name.span
    )

    def check() -> None:
        constant.value = value()
        if constant.value and not type_:
            constant.type = constant.value.type

    enter_deferred(name, Deferred(constant, check, bool(type_)), scope)
    return constant


def enter_functions(nodes: Iterable[tree.FunctionDefinition], scope: Scope) -> list[d.Function]:
    functions = []
    for node in nodes:
        entry = declare_function(node, scope)
        enter(node.name, entry, scope)
        functions.append(entry.function)
    return functions


def enter_operations(nodes: Iterable[documents.Operation], scope: Scope) -> list[d.Operation]:
    operations = []
    for node in nodes:
        entry = declare_operation(node, scope)
        earlier = scope.names.operations.setdefault(node.name.text, entry)
        if earlier is not entry:
            already_declared(node.name, earlier.operation.span, scope)
        operations.append(entry.operation)
    return operations


def take_made_functions(scope: Scope) -> list[d.Function]:
    made, scope.session.made_functions = scope.session.made_functions, []
    return made
