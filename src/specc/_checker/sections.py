"""The entries of a .specc file's sections, each declared with the check of its body queued."""

from collections.abc import Sequence
from dataclasses import replace

from specc._checker import declaring
from specc._checker.entries import Deferred
from specc._checker.fitting import condition, expect
from specc._checker.patterns import parameters_of
from specc._checker.prelude import before_expression
from specc._checker.scope import Scope, mistake
from specc._checker.type_definitions import already_declared
from specc._checker.type_expressions import resolve_type
from specc._checker.views import drawing
from specc._model import build
from specc._model import declarations as d
from specc._model import expressions as e
from specc._model import types as t
from specc._syntax import documents


def declare_state_variable(node: documents.StateVariable, scope: Scope) -> e.Variable:
    name = scope.names.spell(node.name.text, False)
    variable = e.Variable(name, resolve_type(node.type, scope), node.name.span)
    declaring.enter(node.name, variable, scope)
    scope.names.state_names.add(name)
    return variable


def declare_constant(node: documents.Constant, outer: Scope) -> d.Constant:
    scope, role = outer.within("a constant"), f"'{node.name.text}'"
    type_ = resolve_type(node.type, scope) if node.type else None

    def value() -> e.Expr | None:
        constant.default = (
            expect(node.default, constant.type, scope, role) if node.default else None
        )
        return expect(node.value, constant.type, scope, role) if node.value else None

    constant = declaring.enter_constant(node.name, type_, value, scope)
    return constant


def declare_definition(node: documents.Definition, outer: Scope) -> d.Definition:
    names, span = outer.names, node.name.span
    parameters = parameters_of(node.parameters, outer.within("a definition", state=True))
    name = names.spell(node.name.text, False)
    definition = d.Definition(
        name, parameters.variables, mistake(span), module=names.module, span=span
    )

    def check() -> None:
        steps, scope = parameters.open()
        result = resolve_type(node.result, scope) if node.result else t.ANY
        definition.body = before_expression(
            steps, expect(node.body, result, scope, f"'{node.name.text}'")
        )

    declaring.enter_deferred(node.name, Deferred(definition, check), outer)
    return definition


def declare_clauses(
    nodes: Sequence[documents.Described], prefix: str, scope: Scope
) -> tuple[d.Clause, ...]:
    def declare(node: documents.Described) -> d.Clause:
        name, module = prefix + node.name.text, scope.names.module
        clause = d.Clause(name, node.description, build.TRUE, module=module, span=node.name.span)

        def fill_in() -> None:
            clause.condition = condition(
                node.body, replace(scope, generated=set()), f"'{node.name.text}'"
            )

        scope.session.later(clause, fill_in)
        return clause

    return tuple(map(declare, nodes))


def declare_view(node: documents.Described, prefix: str, scope: Scope) -> d.View:
    name, span = prefix + node.name.text, node.name.span
    view = d.View(name, node.description, mistake(span), module=scope.names.module, span=span)

    def fill_in() -> None:
        view.elements = drawing(node.body, scope.within("a view", state=True))

    scope.session.later(view, fill_in)
    return view


def require_distinct(nodes: Sequence[documents.Described], scope: Scope) -> None:
    seen: dict[str, documents.Described] = {}
    for node in sorted(nodes, key=lambda each: each.span.start):
        if seen.setdefault(node.name.text, node) is not node:
            already_declared(node.name, seen[node.name.text].name.span, scope)
