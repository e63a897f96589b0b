"""What a name means where it stands in an expression."""

import re
from dataclasses import replace

from specc._checker import mathematics
from specc._checker.entries import (
    Deferred,
    Entry,
    FunctionEntry,
    OperationEntry,
    StateRecord,
    split_prefix,
)
from specc._checker.function_values import curried
from specc._checker.functions import contract_function, instantiate, operation_contract
from specc._checker.libraries import is_in_library
from specc._checker.local_definitions import instantiate_local
from specc._checker.qualified import joined, unknown_member
from specc._checker.scope import LocalGeneric, Scope, mistake
from specc._checker.type_expressions import resolve_type
from specc._checker.wording import counted, nearest
from specc._model import build
from specc._model import declarations as d
from specc._model import expressions as e
from specc._model import types as t
from specc._model.operators import Op
from specc._source.spans import Span
from specc._syntax import tree
from specc._syntax.words import TEMPORAL_WORDS

LIBRARY = ("max", "min", "sum")
_CONTRACTS = ("pre_", "post_")

Meaning = Entry | OperationEntry | LocalGeneric | e.Expr


def look_up(text: str, scope: Scope) -> Meaning | None:
    names = scope.names
    found = scope.locals.get(text) or names.values.get(text) or names.operations.get(text)
    if found:
        return found
    prefix, rest = split_prefix(text)
    owner = names.values.get(rest)
    if prefix in _CONTRACTS and isinstance(owner, FunctionEntry) and not _is_generic(owner):
        return contract_function(prefix, owner, scope)
    if prefix in _CONTRACTS and isinstance(owner, FunctionEntry):
        return owner
    if prefix in _CONTRACTS and scope.vdm and rest in names.operations:
        return operation_contract(prefix, names.operations[rest], scope)
    if named := names.types.get(rest):
        session = scope.session
        functions = {
            "inv_": named.invariant,
            "eq_": session.equalities.get(named),
            "ord_": session.orders.get(named),
        }
        if function := functions.get(prefix):
            return FunctionEntry(function, (len(function.parameters),))
    return None


def _is_generic(entry: FunctionEntry) -> bool:
    return bool(entry.syntax and entry.syntax.type_variables and entry.instances)


def resolve(node: tree.Name | tree.Instantiation, scope: Scope) -> Meaning | None:
    """What a name stands for, at the types given if it is polymorphic."""
    name = node if isinstance(node, tree.Name) else joined(node.target, scope)
    if not isinstance(name, tree.Name):
        return _not_generic(scope.check(name), node.span, scope)
    found = look_up(name.text, scope)
    generic = isinstance(found, LocalGeneric) or (
        isinstance(found, FunctionEntry) and _is_generic(found)
    )
    if isinstance(node, tree.Name):
        # An obligation of a polymorphic function is printed with its own calls bare.
        if not generic or (isinstance(found, FunctionEntry) and scope.names.interactive):
            return _contract_of(name.text, found, scope) if generic else found
        hint = f"give the types in square brackets, as in {name.text}[nat]"
        return scope.error(f"'{name.text}' is polymorphic", node.span, hint)
    if not generic:
        return _not_generic(value_of(name, found, scope), node.span, scope)
    assert isinstance(found, LocalGeneric | FunctionEntry) and found.syntax
    arguments = tuple(resolve_type(each, scope) for each in node.types)
    if len(arguments) != len(found.syntax.type_variables):
        takes = counted(len(found.syntax.type_variables), "type")
        return scope.error(f"'{name.text}' takes {takes}, not {len(arguments)}", node.span)
    if isinstance(found, LocalGeneric):
        return instantiate_local(found, arguments, scope)
    return _contract_of(name.text, instantiate(found, arguments), scope)


def _contract_of(text: str, found: Meaning | None, scope: Scope) -> Meaning | None:
    """`found` is the function that `text` is named after, if it is not `text` itself."""
    if text in scope.names.values or not isinstance(found, FunctionEntry):
        return found
    return contract_function(split_prefix(text)[0], found, scope)


def _not_generic(value: e.Expr, span: Span, scope: Scope) -> e.Expr:
    if isinstance(value, e.Unsupported):
        return value
    if (
        isinstance(value, e.Var)
        and isinstance(value.type, t.FunctionType)
        and value.name in scope.generated
    ):
        return scope.unsupported("a local polymorphic function that calls itself", span)
    hint = "a sequence is indexed with round brackets: s(i)"
    return scope.error("only a polymorphic function is followed by '['", span, hint)


def value_of(node: tree.Name | tree.Instantiation, found: Meaning | None, scope: Scope) -> e.Expr:
    span = node.span
    match found:
        case e.Expr():
            return replace(found, span=span)
        case e.Variable() | StateRecord():
            return _state(found, "", span, scope)
        case Deferred():
            return use_deferred(found, (), span, scope)
        case FunctionEntry():
            return function_value(found, span, scope)
        case OperationEntry():
            call = f"{span.text}({'...' if found.operation.parameters else ''})"
            return scope.error(f"'{span.text}' is an operation", span, f"call it: {call}")
    assert isinstance(node, tree.Name)
    return (
        _old(node, scope)
        if node.text.endswith("~")
        else _given(node, scope) or _pi(node, scope) or unknown(node, scope)
    )


def mathematical(name: tree.Name, scope: Scope) -> Op | None:
    """The library function that an undeclared name stands for."""
    if is_in_library(name.span):
        return mathematics.NAMES.get(name.text.removeprefix("built_in_"))
    return mathematics.NAMES.get(name.text) if scope.names.library else None


def _pi(node: tree.Name, scope: Scope) -> e.Expr | None:
    is_pi = mathematical(node, scope) is Op.PI
    return mathematics.call(Op.PI, [], scope, node.span) if is_pi else None


def _state(found: e.Variable | StateRecord, suffix: str, span: Span, scope: Scope) -> e.Expr:
    if not scope.reads_state:
        hint = "pass it in as a parameter" if scope.place == "a function" else None
        return scope.error(f"{scope.place} cannot read the state: '{span.text}'", span, hint)
    if isinstance(found, e.Variable):
        _refuse_abstract(found.name, span, scope)
        return e.Var(found.name + suffix, type=found.type, span=span)
    parts = tuple(e.Var(each.name + suffix, type=each.type, span=span) for each in found.variables)
    return e.Make(found.record, parts, type=found.record, span=span)


def _refuse_abstract(name: str, span: Span, scope: Scope) -> None:
    if name in scope.names.abstract and not scope.reads_abstract_state:
        message = (
            f"'{name}' belongs to the abstract machine: only invariants and lemmas can read it"
        )
        scope.error(message, span, "keep a variable here, and link the two in an invariant")


def _old(node: tree.Name, scope: Scope) -> e.Expr:
    current = replace(node, text=node.text.removesuffix("~"))
    found = scope.names.values.get(current.text)
    if not isinstance(found, e.Variable | StateRecord):
        if look_up(current.text, scope) is None:
            return unknown(current, scope)
        return scope.error(f"'{current.text}' is not state, so it has no old value", node.span)
    if scope.reads_old_state:
        return _state(found, "~", node.span, scope)
    hint = "old values are for 'post'" + ("" if scope.vdm else ", 'transitions' and ':|'")
    return scope.error(f"'{node.text}' cannot be used here", node.span, hint)


def _given(node: tree.Name, scope: Scope) -> e.Expr | None:
    """A given set as a value, or one of its members."""
    types, span = scope.names.types, node.span
    if (named := types.get(node.text)) and isinstance(named.base, t.Given):
        bind = e.Bind(scope.temporary("x", named, span).name, named, None, span)
        type_ = t.SetOf(named, True)
        return e.Binder(e.Form.SET, (bind,), build.TRUE, build.var(bind), type=type_, span=span)
    for name, named in types.items():
        number = node.text.removeprefix(name)
        if isinstance(named.base, t.Given) and re.fullmatch("[1-9][0-9]{0,8}", number):
            if scope.names.interactive:
                return e.Literal(int(number), type=named.base, span=span)
            hint = f"declare a constant of type {name} instead"
            return scope.error(f"a model cannot name a member of the given set {name}", span, hint)
    return None


def unknown(node: tree.Name, scope: Scope) -> e.Expr:
    if reported := unknown_member(node, scope):
        return reported
    text, names = node.text, scope.names
    prefix, rest = split_prefix(text)
    declared = t.reachable_types(
        *names.types.values(),
        *(each.type for each in names.values.values() if isinstance(each, e.Variable)),
    )
    if t.Quote(text) in declared:
        hint: str | None = f"did you mean the quote <{text}>?"
    elif text in names.types:
        return scope.error(f"'{text}' is a type, not a value", node.span)
    elif prefix == "inv_" and rest in names.types:
        hint = f"the type '{rest}' has no invariant"
    elif text in TEMPORAL_WORDS and not scope.vdm:
        hint = "temporal operators are for 'properties' only"
    elif prefix == "is_" and (close := nearest(rest, names.types, "'is_{}'")):
        hint = close
    elif text == e.RESULT:
        hint = "it stands only in the postcondition of something that has a result"
    elif text in LIBRARY and names.library:
        hint = f"apply it to a set or a sequence: {text}(s)"
    elif op := mathematical(node, scope):
        hint = f"apply it to numbers: {mathematics.usage(op)}"
    elif text == "log" and names.library:
        hint = "the logarithms are 'ln' and 'log10'"
    else:
        visible = [*scope.locals, *names.values, *names.operations, "true", "false"]
        visible += ("sqrt", "ceiling", "radians", "degrees") if names.library else ()
        if names.interactive and (number := re.search("[1-9][0-9]*$", text)):
            given = (name for name, each in names.types.items() if isinstance(each.base, t.Given))
            visible += (name + number[0] for name in given)
        hint = names.withheld.get(text) or names.withheld.get(rest) or nearest(text, visible)
    return scope.error(f"unknown name '{text}'", node.span, hint)


def use_deferred(
    entry: Deferred, arguments: tuple[e.Expr, ...], span: Span, scope: Scope
) -> e.Expr:
    """A constant, or a definition with arguments that already fit it."""
    found = entry.declaration
    if not entry.typed and not entry.complete():
        return scope.error(f"'{found.bare_name}' is defined in terms of itself", span)
    if isinstance(found, d.Constant):
        return e.Const(found, type=found.type, span=span)
    if not scope.reads_state:
        hint = "a function or a constant can be used anywhere"
        return scope.error(f"{scope.place} cannot use the definition '{found.name}'", span, hint)
    _refuse_abstract(found.name, span, scope)
    if len(arguments) != len(found.parameters):
        takes = counted(len(found.parameters), "argument")
        return scope.error(f"'{found.name}' takes {takes}, not {len(arguments)}", span)
    if isinstance(found.body, e.Unsupported) and found.body.type == t.ANY:
        return mistake(span)
    return e.Expansion(
        found.name, found.parameters, arguments, found.body, type=found.body.type, span=span
    )


def function_value(entry: FunctionEntry, span: Span, scope: Scope) -> e.Expr:
    function = entry.function
    parameters = [scope.temporary(each.name, each.type, span) for each in function.parameters]
    arguments = tuple(map(build.var, parameters))
    pre = None
    if entry.syntax and entry.syntax.pre:
        test = contract_function("pre_", entry, scope).function
        pre = e.Call(test, arguments, type=t.BOOL, span=span)
    body = e.Call(function, arguments, type=function.result, span=span)
    return curried(parameters, entry.groups, body, function.result, pre, span)
