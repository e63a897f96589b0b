"""The state of a VDM-SL module: its variables, its invariant and its initialisation."""

from dataclasses import replace

from specc._checker import records
from specc._checker.assignments import invariant_checks, satisfy, sequence, store
from specc._checker.declaring import enter
from specc._checker.entries import StateRecord, prefixed
from specc._checker.prelude import Step, before_statement
from specc._checker.scope import Scope
from specc._checker.type_definitions import holds
from specc._model import build
from specc._model import declarations as d
from specc._model import expressions as e
from specc._model import statements as s
from specc._model import types as t
from specc._model.traversal import free_names
from specc._source.diagnostics import Diagnostic
from specc._syntax import documents, tree


def declare_state(node: documents.State, scope: Scope) -> StateRecord | None:
    names = scope.names
    named = names.types[node.record.name.text]
    if not isinstance(named.base, t.Record):
        return None
    variables = []
    for written, field in zip(node.record.fields, named.base.fields, strict=False):
        assert written.name
        variables.append(e.Variable(names.spell(field.name, False), field.type, written.name.span))
        enter(written.name, variables[-1], scope)
        names.state_names.add(variables[-1].name)
    state = names.state_record = StateRecord(named, named.base, tuple(variables))
    names.values.setdefault(node.record.name.text, state)
    if node.invariant:
        state.invariant = _invariant(node.invariant, state, scope)
    return state


def _holds(node: documents.Condition, state: StateRecord, scope: Scope) -> e.Expr:
    """A condition on the state as a record, written over the state's variables."""
    parts = tuple(map(build.var, state.variables))
    whole = e.Make(state.record, parts, type=state.record, span=node.span)

    inner = replace(scope, subject=(whole, state.named), taken=frozenset(scope.names.state_names))
    return holds([(node.patterns[0], whole)], node.body, inner)


def _invariant(node: documents.Condition, state: StateRecord, scope: Scope) -> d.Clause:
    name, span = prefixed("inv_", state.named.name), state.named.span
    clause = d.Clause(name, None, build.TRUE, module=scope.names.module, span=span)

    def fill_in() -> None:
        # The same text is checked, and reported on, as the invariant of the state's type.
        quiet = replace(scope.within("a state invariant"), report=list[Diagnostic]())
        clause.condition = _holds(node, state, quiet)

    scope.session.later(clause, fill_in)
    return clause


def initialiser(node: documents.State, state: StateRecord, outer: Scope) -> d.Operation:
    span = node.initial.span if node.initial else node.span
    operation = d.Operation("init", module=outer.names.module, span=span)

    def fill_in() -> None:
        scope = outer.within("'init'", state=True)
        explicit = node.initial and _explicit(node.initial, state, scope)
        if explicit:
            operation.body = explicit
        else:
            test = _holds(node.initial, state, scope) if node.initial else build.TRUE
            operation.body = satisfy(test, state.variables, t.UNIT, scope, span)

    outer.session.later(operation, fill_in)
    return operation


def _explicit(node: documents.Condition, state: StateRecord, scope: Scope) -> s.Statement | None:
    """The assignments for `init s == s = value`."""
    pattern, span = node.patterns[0], node.span
    match pattern, node.body:
        case tree.Name(name), tree.Operator("=", (tree.Name(left), right)) if left == name:
            itself = scope.temporary(name, state.record, span)
            value = scope.alias({name: build.var(itself)}).check(right)
            if free_names(value):
                return None
        case _:
            return None
    made = records.unchecked(value)
    if isinstance(made, e.Make) and made.record is state.record:
        pairs = zip(state.variables, made.values, strict=True)
        steps: list[Step] = []
        stores = [s.Assign(variable, part, span=part.span) for variable, part in pairs]
    else:
        steps, stores = store(state, value, scope, span)
    checks = invariant_checks(state.variables, scope, span)
    return before_statement(steps, sequence([*stores, *checks], span))
