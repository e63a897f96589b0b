"""The state of a machine and all that reads it, with copies of those it includes and refines."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace

from specc._checker import declaring, refinement, sections
from specc._checker.assignments import satisfy
from specc._checker.entries import Namespace, is_stateful, qualified
from specc._checker.files import File, Instance
from specc._checker.operations import declare_operation
from specc._checker.scope import Scope
from specc._checker.type_definitions import already_declared
from specc._checker.wording import one_of
from specc._model import build
from specc._model import declarations as d
from specc._model import expressions as e
from specc._model import statements as s
from specc._model import types as t
from specc._source.diagnostics import Diagnostic
from specc._syntax import documents


@dataclass(frozen=True)
class Level:
    """A machine or a copy, whose stateless names are already in `scope`."""

    machine: d.Machine
    node: documents.Machine
    scope: Scope
    instances: Sequence[Instance]
    abstract: File | None
    # Of the names of its clauses, views and operations.
    prefix: str = ""
    # The names that the levels which refine it have taken.
    hidden: frozenset[str] = frozenset()


def declare_behaviour(level: Level) -> refinement.Owned:
    machine, node, scope, prefix = level.machine, level.node, level.scope, level.prefix
    own = [sections.declare_state_variable(each, scope) for each in node.state]
    machine.definitions = tuple(
        sections.declare_definition(each, scope) for each in node.definitions
    )
    copies = {each.node.name.text: _include(each, level) for each in level.instances}
    machine.instances = tuple(copies.values())
    machine.state = (*(each for copy in machine.instances for each in copy.state), *own)
    owned: dict[str, Sequence[e.Variable]] = {name: each.state for name, each in copies.items()}
    owned |= {each.name.text: [variable] for each, variable in zip(node.state, own, strict=True)}
    links = []
    if level.abstract:
        machine.abstract, theirs = _refine(level.abstract, level)
        machine.state = (*machine.abstract.state, *machine.state)
        links = refinement.links(node, owned, theirs, prefix, scope)
    of_state = scope.within("a clause", state=True)
    linking = replace(of_state, reads_abstract_state=True)
    machine.invariants = (*links, *sections.declare_clauses(node.invariants, prefix, linking))
    machine.transitions = sections.declare_clauses(
        node.transitions, prefix, replace(of_state, reads_old_state=True)
    )
    machine.lemmas = sections.declare_clauses(node.lemmas, prefix, linking)
    machine.properties = sections.declare_clauses(node.properties, prefix, of_state)
    machine.views = tuple(sections.declare_view(each, prefix, scope) for each in node.views)
    machine.initialisers = _initialisers(level, own)
    machine.operations = tuple(declaring.enter_operations(node.operations, scope))
    for written, operation in zip(node.operations, machine.operations, strict=True):
        operation.name = prefix + written.name.text
    machine.fairness = tuple(_fairness(level))
    if machine.abstract:
        refinement.match_operations(node, machine.operations, machine.abstract, scope)
    return owned


def _fairness(level: Level) -> Iterator[d.Fairness]:
    own = {each.name.removeprefix(level.prefix): each for each in level.machine.operations}
    for fair in level.node.fairness:
        name = fair.operation
        if name.text in own:
            yield d.Fairness(own[name.text], fair.strong, fair.each)
        else:
            message = f"'{name.text}' is not an operation of this machine"
            level.scope.report.append(Diagnostic(message, name.span, one_of(name.text, own)))


def _blank_copy(
    file: File, name: str, stateless: Namespace, spell: Callable[[str], str], outer: Scope
) -> tuple[d.Machine, Scope]:
    original = file.machine
    copy = d.Machine(
        name, original.kind, original.imports, module=original.module, span=original.span
    )
    copy.original = original
    names = replace(
        stateless.copy(), spell=lambda name, _: spell(name), state_names=outer.names.state_names
    )
    return copy, Scope(outer.session, names, outer.report)


def _include(instance: Instance, level: Level) -> d.Machine:
    written, names = instance.node.name, level.scope.names
    if written.text in names.values:
        already_declared(written, declaring.declared_at(names.values[written.text]), level.scope)
    name = names.spell(written.text, False)
    copy, scope = _blank_copy(
        instance.file, name, instance.stateless, lambda own: f"{name}.{own}", level.scope
    )
    copy.span = written.span
    copy.types, copy.functions = tuple(instance.types), tuple(instance.functions)
    copy.constants, copy.assumptions = tuple(instance.constants), tuple(instance.assumptions)
    prefix = f"{level.prefix}{written.text}."
    declare_behaviour(Level(copy, instance.file.node, scope, instance.instances, None, prefix))
    names.values.update(qualified(written.text, scope.names.values))
    callable_ = {key: each for key, each in scope.names.operations.items() if "." not in key}
    names.operations.update(qualified(written.text, callable_))
    return copy


def _refine(file: File, level: Level) -> tuple[d.Machine, refinement.Owned]:
    names, name = level.scope.names, file.machine.name
    taken = {*names.values, *names.qualifiers}
    hidden = level.hidden | taken

    def spell(own: str) -> str:
        return f"{name}.{own}" if own in hidden else own

    copy, scope = _blank_copy(file, name, file.stateless, spell, level.scope)
    owned = declare_behaviour(
        Level(copy, file.node, scope, file.instances, file.abstract, f"{name}.", hidden)
    )
    refinement.require_same_kinds(level.node, file.node, level.scope)
    theirs, above = scope.names, {each.machine.name for each in file.chain()[1:]}

    def spellings(written: str) -> list[str]:
        """How a name of the abstract machine can be written in its refinement."""
        head, dot, _ = written.partition(".")
        if head in above and (dot or written in theirs.qualifiers):
            return [written]
        return [f"{name}.{written}", *([] if head in taken else [written])]

    names.qualifiers[name] = name
    for written, machine in theirs.qualifiers.items():
        names.qualifiers.update(dict.fromkeys(spellings(written), machine))
    for written, named in theirs.types.items():
        if "." in written:
            names.types.update(dict.fromkeys(spellings(written), named))
    for written, entry in theirs.values.items():
        if is_stateful(entry) or "." in written:
            names.values.update(dict.fromkeys(spellings(written), entry))
    names.abstract.update(each.name for each in copy.state)
    names.abstract.update(
        each.name for machine in (copy, *copy.components()) for each in machine.definitions
    )
    return copy, owned


def _initialisers(level: Level, own: Sequence[e.Variable]) -> tuple[d.Operation, ...]:
    machine, node, scope = level.machine, level.node, level.scope
    if node.init:
        init = declare_operation(node.init[0], scope).operation
    elif own:
        span = own[0].span
        body = satisfy(build.TRUE, own, t.UNIT, scope.within("'init'", state=True), span)
        init = d.Operation("init", body=body, module=machine.module, span=span)
    elif machine.original or machine.components() or machine.invariants:
        init = d.Operation("init", module=machine.module, span=node.name.span)
    else:
        return ()
    init.name = level.prefix + "init"
    init.abstract = machine.abstract.initialisers[0] if machine.abstract else None

    def start_instances() -> None:
        calls = [
            s.Evaluate(
                e.Invoke(each.initialisers[0], (), type=t.UNIT, span=each.span), span=each.span
            )
            for each in machine.instances
        ]
        init.body = s.Block((*calls, init.body), span=init.body.span)

    if machine.instances:
        scope.session.later(init, start_instances)
    return (init,)
