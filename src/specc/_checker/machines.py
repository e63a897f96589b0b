"""A .specc file, to a machine."""

from collections.abc import Sequence
from dataclasses import replace

from specc._checker import declaring
from specc._checker.assignments import satisfy
from specc._checker.entries import Deferred, Namespace
from specc._checker.finishing import finish
from specc._checker.fitting import condition, expect
from specc._checker.operations import declare_operation
from specc._checker.patterns import parameters_of
from specc._checker.prelude import before_expression
from specc._checker.rules import broken_rules
from specc._checker.scope import Scope, Session, mistake
from specc._checker.type_definitions import (
    already_declared,
    define_types,
    name_types,
    with_inner_records,
)
from specc._checker.type_expressions import resolve_type
from specc._checker.views import drawing
from specc._model import build
from specc._model import declarations as d
from specc._model import expressions as e
from specc._model import types as t
from specc._source.diagnostics import Diagnostic, InputError
from specc._source.spans import Span
from specc._syntax import documents
from specc._syntax.words import Dialect

# A machine that has been checked, its names, and where it is imported.
Imported = tuple[d.Machine, Namespace, Span]


def check_machine(
    node: documents.Machine, imports: Sequence[Imported], session: Session
) -> tuple[d.Machine, Namespace]:
    """Leaves what is wrong in the session's diagnostics."""
    _refuse_composition(node)
    names = Namespace(Dialect.SPECC, node.name.text)
    scope = Scope(session, names, session.diagnostics)
    for imported in imports:
        _take_names(imported, scope)
    machine = declare_sections(node, scope)
    machine.imports = tuple(dict.fromkeys(each for each, _, _ in imports))
    finish(scope)
    machine.functions += tuple(declaring.take_made_functions(scope))
    scope.report.extend(broken_rules(machine, node.operations))
    return machine, names


def _refuse_composition(node: documents.Machine) -> None:
    if node.kind != "machine":
        raise InputError(Diagnostic(f"'{node.kind}' is not supported yet", node.span))
    if node.includes:
        raise InputError(Diagnostic("'includes' is not supported yet", node.includes[0].span))


def _take_names(imported: Imported, scope: Scope) -> None:
    machine, theirs, span = imported
    ours, clashes = scope.names, []
    for name, named in theirs.types.items():
        if ours.types.setdefault(name, named) is not named:
            clashes.append((name, ours.types[name].span))
    for name, entry in theirs.values.items():
        of_state = isinstance(entry, Deferred) and isinstance(entry.declaration, d.Definition)
        if of_state or isinstance(entry, e.Variable):
            ours.withheld[name] = (
                f"it belongs to the state of {machine.name}, which is not imported"
            )
        elif ours.values.setdefault(name, entry) is not entry:
            clashes.append((name, declaring.declared_at(ours.values[name])))
    for name, first in clashes:
        scope.error(f"this import declares '{name}' again", span, f"the other is at {first}")


def declare_sections(node: documents.Machine, scope: Scope) -> d.Machine:
    """Enters all that a machine declares in `scope`, and queues the checks of the bodies."""
    declared = name_types(with_inner_records(node.types), scope)
    define_types(declared)
    machine = d.Machine(node.name.text, module=scope.names.module, span=node.name.span)
    machine.types = tuple(each.named for each in declared)
    machine.state = tuple(_state_variable(each, scope) for each in node.state)
    machine.constants = tuple(_constant(each, scope) for each in node.constants)
    machine.functions = tuple(declaring.enter_functions(node.functions, scope))
    machine.definitions = tuple(_definition(each, scope) for each in node.definitions)
    of_state = scope.within("a clause", state=True)
    machine.assumptions = _clauses(node.assumptions, scope.within("an assumption"))
    machine.invariants = _clauses(node.invariants, of_state)
    machine.transitions = _clauses(node.transitions, replace(of_state, reads_old_state=True))
    machine.lemmas = _clauses(node.lemmas, of_state)
    machine.properties = _clauses(node.properties, of_state)
    machine.views = tuple(_view(each, scope) for each in node.views)
    clauses = (node.assumptions, node.invariants, node.transitions, node.lemmas, node.properties)
    _require_distinct([clause for section in clauses for clause in section], scope)
    _require_distinct(node.views, scope)
    machine.initialisers = _initialisers(node, machine.state, scope)
    machine.operations = tuple(declaring.enter_operations(node.operations, scope))
    return machine


def _state_variable(node: documents.StateVariable, scope: Scope) -> e.Variable:
    name = scope.names.spell(node.name.text, False)
    variable = e.Variable(name, resolve_type(node.type, scope), node.name.span)
    declaring.enter(node.name, variable, scope)
    scope.names.state_names.add(name)
    return variable


def _constant(node: documents.Constant, outer: Scope) -> d.Constant:
    scope, role = outer.within("a constant"), f"'{node.name.text}'"
    type_ = resolve_type(node.type, scope) if node.type else None

    def value() -> e.Expr | None:
        constant.default = (
            expect(node.default, constant.type, scope, role) if node.default else None
        )
        return expect(node.value, constant.type, scope, role) if node.value else None

    constant = declaring.enter_constant(node.name, type_, value, scope)
    return constant


def _definition(node: documents.Definition, outer: Scope) -> d.Definition:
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


def _clauses(nodes: Sequence[documents.Described], scope: Scope) -> tuple[d.Clause, ...]:
    def declare(node: documents.Described) -> d.Clause:
        name, module = scope.names.spell(node.name.text, False), scope.names.module
        clause = d.Clause(name, node.description, build.TRUE, module=module, span=node.name.span)

        def fill_in() -> None:
            clause.condition = condition(
                node.body, replace(scope, generated=set()), f"'{node.name.text}'"
            )

        scope.session.later(clause, fill_in)
        return clause

    return tuple(map(declare, nodes))


def _view(node: documents.Described, scope: Scope) -> d.View:
    name, span = scope.names.spell(node.name.text, False), node.name.span
    view = d.View(name, node.description, mistake(span), module=scope.names.module, span=span)

    def fill_in() -> None:
        view.elements = drawing(node.body, scope.within("a view", state=True))

    scope.session.later(view, fill_in)
    return view


def _require_distinct(nodes: Sequence[documents.Described], scope: Scope) -> None:
    seen: dict[str, documents.Described] = {}
    for node in sorted(nodes, key=lambda each: each.span.start):
        if seen.setdefault(node.name.text, node) is not node:
            already_declared(node.name, seen[node.name.text].name.span, scope)


def _initialisers(
    node: documents.Machine, state: Sequence[e.Variable], scope: Scope
) -> tuple[d.Operation, ...]:
    if node.init:
        return (declare_operation(node.init[0], scope).operation,)
    if not state:
        return ()
    span = state[0].span
    body = satisfy(build.TRUE, state, t.UNIT, scope.within("'init'", state=True), span)
    return (d.Operation("init", body=body, module=scope.names.module, span=span),)
