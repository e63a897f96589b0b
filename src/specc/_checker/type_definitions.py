"""Type definitions, in the stages that let them refer to each other and to any function."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import compress

from specc._checker.entries import prefixed
from specc._checker.fitting import condition
from specc._checker.patterns import introduce, match
from specc._checker.prelude import Require, before_expression
from specc._checker.scope import Scope
from specc._checker.type_expressions import resolve_type
from specc._model import build
from specc._model import declarations as d
from specc._model import expressions as e
from specc._model import types as t
from specc._model.operators import Op
from specc._source.spans import Span
from specc._syntax import documents, tree


@dataclass(frozen=True)
class Declared:
    node: documents.TypeDefinition
    named: t.Named
    scope: Scope
    # The record of the type that this copies, if the two can share it.
    tag: t.Record | None = None


def with_inner_records(nodes: Iterable[documents.TypeDefinition]) -> list[documents.TypeDefinition]:
    """The definitions, and one more for each `compose` inside them."""
    found = list(nodes)
    for node in list(found):
        for record in _records_in(node.type):
            if record is not node.type or record.name.text != node.name.text:
                found.append(documents.TypeDefinition(record.name, record, span=record.span))
    # A `compose` may be repeated, word for word.
    spelt = {
        "".join(each.span.text.split()) if each.span == each.type.span else each: each
        for each in found
    }
    return list(spelt.values())


def _records_in(node: tree.Node) -> Iterator[tree.RecordType]:
    parts: Sequence[tree.Node] = ()
    match node:
        case tree.RecordType():
            yield node
            parts = [field.type for field in node.fields]
        case tree.TypeForm():
            parts = node.parts
        case tree.FunctionType():
            parts = (*node.parameters, node.result)
    for part in parts:
        yield from _records_in(part)


def already_declared(name: tree.Name, first: Span, scope: Scope) -> None:
    scope.error(f"'{name.text}' is declared twice", name.span, f"the other is at {first}")


def name_types(nodes: Iterable[documents.TypeDefinition], scope: Scope) -> list[Declared]:
    """The first stage: makes the names known."""
    names, declared = scope.names, []
    for node in nodes:
        if earlier := names.types.get(node.name.text):
            already_declared(node.name, earlier.span, scope)
            continue
        name = names.spell(node.name.text, True)
        named = names.types[node.name.text] = t.Named(
            name, t.ANY, None, names.module, node.name.span
        )
        declared.append(Declared(node, named, scope))
    return declared


def define_types(declared: Sequence[Declared]) -> None:
    """The second stage: gives the names their meaning, and queues their conditions."""
    for each in declared:
        each.named.base = each.tag or _base(each.node, each.named, each.scope)
    _require_base_cases(declared)
    for each in declared:
        node, named, session = each.node, each.named, each.scope.session
        if node.invariant:
            named.invariant = _condition_function("inv_", node.invariant, each)
        if node.order:
            session.orders[named] = _condition_function("ord_", node.order, each)
            session.made_functions.append(session.orders[named])
        if node.equality:
            session.equalities[named] = _condition_function("eq_", node.equality, each)
            session.made_functions.append(session.equalities[named])
        elif isinstance(named.base, t.Record) and isinstance(node.type, tree.RecordType):
            compared = [not field.ignored for field in node.type.fields]
            if not all(compared):
                session.equalities[named] = _fieldwise_equality(named.base, compared, each)


def _base(node: documents.TypeDefinition, named: t.Named, scope: Scope) -> t.Type:
    match node.type:
        case tree.GivenType(size):
            return t.Given(named.name, size, named.span)
        case tree.RecordType(name, fields) if name.text == node.name.text:
            record = t.Record(named.name, _fields(fields, scope))
            scope.session.records[record] = named
            return record
    return resolve_type(node.type, scope)


def _fields(nodes: Sequence[tree.Field], scope: Scope) -> tuple[t.RecordField, ...]:
    seen: dict[str, tree.Name] = {}
    fields = []
    for position, node in enumerate(nodes, 1):
        name = node.name or tree.Name(f"field'{position}", span=node.span)
        if seen.setdefault(name.text, name) is not name:
            already_declared(name, seen[name.text].span, scope)
        fields.append(t.RecordField(name.text, resolve_type(node.type, scope)))
    return tuple(fields)


def _require_base_cases(declared: Sequence[Declared]) -> None:
    waiting = {each.named for each in declared if t.is_recursive(each.named)}

    def has_value(type_: t.Type) -> bool:
        match type_:
            case t.Named():
                return type_ not in waiting
            case t.Union(members):
                return any(map(has_value, members))
            case t.SetOf(_, False) | t.SeqOf(_, False) | t.MapOf() | t.FunctionType():
                return True
        return all(map(has_value, t.components(type_)))

    while founded := [named for named in waiting if has_value(named.base)]:
        waiting.difference_update(founded)
    for each in declared:
        if each.named in waiting and t.is_recursive(each.named):
            hint = (
                "give it an alternative that is not recursive, or make the recursive part optional"
            )
            each.scope.error(
                f"the type '{each.node.name.text}' has no finite value", each.named.span, hint
            )
            each.named.base = t.ANY


def holds(pairs: Sequence[tuple[tree.Node, e.Expr]], body: tree.Node, scope: Scope) -> e.Expr:
    """The truth of a condition. It is false of values that its patterns do not match."""
    found = match(pairs, scope)
    steps = [Require(found.test, build.FALSE), *found.steps]
    return before_expression(steps, condition(body, found.scope))


def _condition_function(prefix: str, node: documents.Condition, declared: Declared) -> d.Function:
    named = declared.named
    scope = declared.scope.within("a type invariant" if prefix == "inv_" else "a function")
    # The parameters are of the base type, so that `eq` and `ord` can use `=` and `<` on that.
    given = introduce([(pattern, named.base) for pattern in node.patterns], scope)
    name = prefixed(prefix, named.name)
    function = d.Function(name, given.variables, t.BOOL, module=named.module, span=named.span)

    def fill_in() -> None:
        subject = (build.var(given.variables[0]), named) if prefix == "inv_" else None
        function.body = holds(given.unmatched, node.body, replace(given.scope, subject=subject))

    scope.session.later(function, fill_in)
    return function


def _fieldwise_equality(record: t.Record, compared: list[bool], declared: Declared) -> d.Function:
    named, span = declared.named, declared.named.span
    pair = (e.Variable("a", record, span), e.Variable("b", record, span))
    tests = [
        build.relation(
            Op.EQUAL, *(e.Field(build.var(v), field.name, type=field.type, span=span) for v in pair)
        )
        for field in compress(record.fields, compared)
    ]
    name = prefixed("eq_", named.name)
    function = d.Function(
        name, pair, t.BOOL, build.conjunction(tests), module=named.module, span=span
    )
    declared.scope.session.later(function, lambda: None)
    return function
