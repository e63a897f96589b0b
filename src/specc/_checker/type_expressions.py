"""Types as they are written, to the model's types."""

from specc._checker.scope import Scope
from specc._checker.wording import nearest
from specc._model import types as t
from specc._syntax import tree

BASIC_TYPES = {each.name: each for each in (t.BOOL, *t.NUMBERS, t.CHAR, t.TOKEN)}


def resolve_type(node: tree.Node, scope: Scope) -> t.Type:
    match node:
        case tree.Name():
            return find_type(node, scope) or t.ANY
        case tree.BasicType(name) if name != "()":
            return BASIC_TYPES.get(name, t.ANY)
        case tree.Literal(_, name):
            return t.Quote(str(name))
        case tree.TypeForm(form, parts):
            return _form(form, [resolve_type(part, scope) for part in parts])
        case tree.FunctionType(parameters, result):
            resolved = tuple(resolve_type(each, scope) for each in parameters)
            return t.FunctionType(resolved, resolve_type(result, scope))
        case tree.TypeVariable(name):
            if name in scope.type_arguments:
                return scope.type_arguments[name]
            if scope.names.interactive:
                return t.TypeVariable(name)
            hint = f"declare it after the function's name, as in f[@{name}]"
            return scope.error(f"unknown type variable '@{name}'", node.span, hint).type
        case tree.RecordType(name):
            if name.text in scope.names.types:
                return scope.names.types[name.text]
            return scope.error("a record type must be defined under 'types'", node.span).type
    return scope.error("'()' is a type only for no parameters, or for no result", node.span).type


def resolve_result(node: tree.Node | None, scope: Scope) -> t.Type:
    if node is None or (isinstance(node, tree.BasicType) and node.name == "()"):
        return t.UNIT
    return resolve_type(node, scope)


def _form(form: str, parts: list[t.Type]) -> t.Type:
    match form:
        case "set" | "set1":
            return t.SetOf(parts[0], form == "set1")
        case "seq" | "seq1":
            return t.SeqOf(parts[0], form == "seq1")
        case "map" | "inmap":
            return t.MapOf(parts[0], parts[1], form == "inmap")
        case "*":
            return t.Product(tuple(parts))
        case "[]":
            return t.union_of(parts[0], t.NIL)
    return t.union_of(*parts)


def find_type(name: tree.Name, scope: Scope) -> t.Named | None:
    names = scope.names
    if recording := scope.session.recording:
        recording.types.add(name.span)
    if name.text in names.types:
        return names.types[name.text]
    hint = names.withheld.get(name.text) or nearest(name.text, [*names.types, *BASIC_TYPES])
    scope.error(f"unknown type '{name.text}'", name.span, hint)
    return None


def find_record(name: tree.Name, scope: Scope) -> t.Record | None:
    """The record that `mk_name` makes. The name may be another name for it."""
    named = find_type(name, scope)
    base: t.Type | None = named
    while isinstance(base, t.Named):
        base = base.base
    if isinstance(base, t.Record):
        return base
    if named and base != t.ANY:
        hint = f"a record type is defined with '{name.text} :: field : Type ...'"
        scope.error(f"'{name.text}' is not a record type", name.span, hint)
    return None
