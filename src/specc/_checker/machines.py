"""A .specc file, to a machine."""

from collections.abc import Sequence
from typing import Literal

from specc._checker import declaring, sections
from specc._checker.behaviour import Level, declare_behaviour
from specc._checker.entries import FunctionEntry, Namespace, is_stateful
from specc._checker.files import File, find_machine
from specc._checker.finishing import errors_in, finish
from specc._checker.instances import declare_instances
from specc._checker.made_functions import needing_obligations
from specc._checker.rules import broken_rules
from specc._checker.scope import Scope, Session
from specc._checker.type_definitions import define_types, name_types, with_inner_records
from specc._model import declarations as d
from specc._model.implementable import violations
from specc._source.diagnostics import InputError
from specc._source.spans import Span
from specc._syntax import documents
from specc._syntax.words import Dialect

# A file that has been checked, and where it is imported.
Imported = tuple[File, Span]

_KINDS: dict[str, Literal["machine", "refinement", "implementation"]] = {
    "machine": "machine",
    "refinement": "refinement",
    "implementation": "implementation",
}


def check_machine(node: documents.Machine, imported: Sequence[Imported], session: Session) -> File:
    """Leaves what is wrong in the session's diagnostics, or raises it if it cannot go on."""
    name = node.name.text
    names = Namespace(Dialect.SPECC, name)
    scope = Scope(session, names, session.diagnostics)
    if session.recording:
        session.recording.documents[node] = scope
    imports = [file for file, _ in imported]
    for each in imported:
        _take_names(each, scope)
    abstract = _abstract_file(node, imports, scope)
    instances = declare_instances(node, imports, abstract, scope)
    # Each use of a machine that is not there would be reported too.
    if len(instances) < len(node.includes) or (node.refines and not abstract):
        raise InputError(*errors_in(scope.report))
    machine = d.Machine(name, _KINDS[node.kind], module=name, span=node.name.span)
    used = [*imports, *filter(None, [abstract]), *(each.file for each in instances)]
    machine.imports = tuple(dict.fromkeys(each.machine for each in used))
    _declare_stateless(machine, node, scope)
    file = File(node, machine, names, names.copy(), tuple(imports), instances, abstract)
    # The copies' locals must not hide any of these either, and some are declared early.
    names.state_names.update(v.name.text for each in file.chain() for v in each.node.state)
    declare_behaviour(Level(machine, node, scope, instances, abstract))
    clauses = (node.assumptions, node.invariants, node.transitions, node.lemmas, node.properties)
    sections.require_distinct([clause for section in clauses for clause in section], scope)
    sections.require_distinct(node.views, scope)
    finish(scope)
    machine.functions += tuple(needing_obligations(machine, scope))
    # A copy repeats the warnings of its original.
    scope.report[:] = [
        each
        for each in scope.report
        if each.severity == "error" or each.span.source is node.span.source
    ]
    scope.report.extend(broken_rules(machine, node.operations))
    if machine.kind == "implementation" and not errors_in(scope.report):
        scope.report.extend(violations(machine))
    return file


def _take_names(imported: Imported, scope: Scope) -> None:
    file, span = imported
    ours, theirs, clashes = scope.names, file.names, []
    for name, named in theirs.types.items():
        if "." not in name and ours.types.setdefault(name, named) is not named:
            clashes.append((name, ours.types[name].span))
    for name, entry in theirs.values.items():
        if is_stateful(entry):
            ours.withheld[name] = (
                f"it belongs to the state of {file.machine.name}, which is not imported"
            )
        elif isinstance(entry, FunctionEntry) and entry.function in scope.session.lifted:
            continue
        elif "." not in name and ours.values.setdefault(name, entry) is not entry:
            clashes.append((name, declaring.declared_at(ours.values[name])))
    for name, first in clashes:
        scope.error(f"this import declares '{name}' again", span, f"the other is at {first}")


def _abstract_file(node: documents.Machine, imports: list[File], scope: Scope) -> File | None:
    file = node.refines and find_machine(node.refines, imports, "refine", scope)
    if not (node.refines and file):
        return None
    if file.machine.kind == "implementation":
        message = f"'{node.refines.text}' is an implementation, which is not refined further"
        scope.error(message, node.refines.span, "make it a 'refinement'")
        return None
    # An abstract machine's name stands before those of its variables, as an instance's does.
    above = {each.machine.name: each.machine for each in file.chain()}
    for name in (node.name, *(each.name for each in node.includes)):
        if name.text in above:
            message = f"'{name.text}' is the name of a machine that this refines"
            scope.error(message, name.span, f"rename one: the other is at {above[name.text].span}")
            return None
    return file


def _declare_stateless(machine: d.Machine, node: documents.Machine, scope: Scope) -> None:
    declared = name_types(with_inner_records(node.types), scope)
    define_types(declared)
    machine.types = tuple(each.named for each in declared)
    machine.constants = tuple(sections.declare_constant(each, scope) for each in node.constants)
    machine.functions = tuple(declaring.enter_functions(node.functions, scope))
    machine.assumptions = sections.declare_clauses(
        node.assumptions, "", scope.within("an assumption")
    )
