"""What ties a refinement to its abstract machine: operations, and variables of the same name."""

from collections.abc import Mapping, Sequence

from specc._checker.overlap import comparable
from specc._checker.scope import Scope
from specc._checker.wording import counted, nearest, type_text
from specc._model import build
from specc._model import declarations as d
from specc._model import expressions as e
from specc._model import types as t
from specc._model.operators import Op
from specc._model.subtyping import is_subtype
from specc._model.traversal import fresh_name
from specc._syntax import documents, tree

# The variables of a machine, by the name that it declares: one for each, and all of an instance's.
Owned = Mapping[str, Sequence[e.Variable]]


def links(
    node: documents.Machine, own: Owned, abstract: Owned, prefix: str, scope: Scope
) -> list[d.Clause]:
    """An invariant for each variable or instance that both levels declare."""
    assert node.refines
    sections = (node.assumptions, node.invariants, node.transitions, node.lemmas, node.properties)
    taken = {clause.name.text for section in sections for clause in section}
    clauses = []
    for name in (*(each.name for each in node.includes), *(each.name for each in node.state)):
        pairs = list(zip(own.get(name.text, ()), abstract.get(name.text, ()), strict=False))
        if pairs:
            description = f"{name.text} is the same as in {node.refines.text}"
            condition = build.conjunction(_equal(*pair, name, scope) for pair in pairs)
            title = prefix + fresh_name(f"same_{name.text}", taken)
            module = scope.names.module
            clauses.append(d.Clause(title, description, condition, module=module, span=name.span))
            scope.session.later(clauses[-1], lambda: None)
    return clauses


def _equal(concrete: e.Variable, abstract: e.Variable, name: tree.Name, scope: Scope) -> e.Expr:
    if not comparable(concrete.type, abstract.type, scope):
        message = (
            f"'{concrete.name}' is {type_text(concrete.type)}, "
            f"so it cannot equal '{abstract.name}', which is {type_text(abstract.type)}"
        )
        scope.error(message, name.span, "give it another name, and link the two in an invariant")
    sides = tuple(e.Var(each.name, type=each.type) for each in (concrete, abstract))
    return e.Apply(Op.EQUAL, sides, type=t.BOOL)


def require_same_kinds(node: documents.Machine, abstract: documents.Machine, scope: Scope) -> None:
    """A name that both levels declare is a variable in both, or an instance of one machine."""

    def kinds(machine: documents.Machine) -> dict[str, tuple[tree.Name, str]]:
        variables = {each.name.text: (each.name, "a variable") for each in machine.state}
        return variables | {
            each.name.text: (each.name, f"an instance of {each.machine.text}")
            for each in machine.includes
        }

    theirs = kinds(abstract)
    for text, (name, kind) in kinds(node).items():
        if text in theirs and theirs[text][1] != kind:
            message = f"'{text}' is {kind} here, but {theirs[text][1]} in {abstract.name.text}"
            scope.error(
                message, name.span, "give it another name, and link the two in an invariant"
            )


def match_operations(
    node: documents.Machine, own: Sequence[d.Operation], abstract: d.Machine, scope: Scope
) -> None:
    assert node.refines
    theirs = {each.name.rpartition(".")[2]: each for each in abstract.operations}
    missing = [name for name in theirs if name not in scope.names.operations]
    for written, operation in zip(node.operations, own, strict=True):
        name = written.name.text
        if name not in theirs:
            hint = nearest(name, missing) or "a refinement adds no operations: use a function"
            scope.error(f"{abstract.name} has no operation '{name}'", operation.span, hint)
        elif mismatch := _mismatch(operation, theirs[name]):
            message = f"'{name}' does not match its operation in {abstract.name}: {mismatch}"
            scope.error(message, operation.span, f"declare it as {_heading(name, theirs[name])}")
        else:
            _inherit(operation, theirs[name], scope)
    for name in missing:
        message = f"{node.name.text} lacks the operation '{name}' of {abstract.name}"
        scope.error(message, node.refines.span, f"add {_heading(name, theirs[name])}")


def _inherit(operation: d.Operation, abstract: d.Operation, scope: Scope) -> None:
    def fill_in() -> None:
        operation.weaker_pre, operation.pre = operation.pre, abstract.pre

    operation.abstract = abstract
    scope.session.later(operation, fill_in)


def _same_type(a: t.Type, b: t.Type) -> bool:
    return t.ANY in (a, b) or (is_subtype(a, b) and is_subtype(b, a))


def _mismatch(operation: d.Operation, abstract: d.Operation) -> str | None:
    if len(operation.parameters) != len(abstract.parameters):
        return f"it takes {counted(len(operation.parameters), 'parameter')}"
    for ours, theirs in zip(operation.parameters, abstract.parameters, strict=True):
        if ours.name != theirs.name:
            return f"the parameter '{theirs.span.text}' is named '{ours.span.text}'"
        if not _same_type(ours.type, theirs.type):
            return f"'{ours.span.text}' is {type_text(ours.type)}"
    if _same_type(operation.result, abstract.result):
        return None
    result = operation.result
    return "it has no result" if result == t.UNIT else f"its result is {type_text(result)}"


def _heading(name: str, operation: d.Operation) -> str:
    parameters = (f"{each.span.text} : {type_text(each.type)}" for each in operation.parameters)
    result = "" if operation.result == t.UNIT else f" : {type_text(operation.result)}"
    return f"{name}({', '.join(parameters)}){result}"
