"""The modules of a VDM-SL specification, to one machine."""

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import replace
from pathlib import Path

from specc._checker import declaring
from specc._checker.entries import Namespace
from specc._checker.finishing import finish
from specc._checker.libraries import is_library, with_libraries
from specc._checker.linking import Linker
from specc._checker.matching import bound_names
from specc._checker.module_state import declare_state, initialiser
from specc._checker.module_values import declare_value
from specc._checker.scope import Scope, Session
from specc._checker.type_definitions import (
    already_declared,
    define_types,
    name_types,
    with_inner_records,
)
from specc._model import declarations as d
from specc._source.spans import Source, Span
from specc._syntax import documents, tree
from specc._syntax.words import Dialect

# The module that holds the definitions of a flat specification.
FLAT = "DEFAULT"
_SECTIONS = ("types", "values", "functions", "operations", "state")


def check_modules(
    parsed: Sequence[documents.Module], sources: Sequence[Source], session: Session
) -> tuple[d.Machine, Namespace]:
    """Leaves what is wrong in the session's diagnostics."""
    everything = Namespace(Dialect.VDM, "")
    outside = Scope(session, everything, session.diagnostics)
    modules = with_libraries(_by_name(parsed, outside), sources, session.diagnostics)
    counts = Counter(key for node in modules.values() for key in set(declared_names(node)))
    scopes = {name: _scope(name, counts, outside) for name in modules}
    if session.recording:
        for node in parsed:
            session.recording.documents[node] = scopes[node.name.text if node.name else FLAT]
    linker = Linker(modules, scopes)
    declared = [
        each for name, node in modules.items() for each in name_types(_types(node), scopes[name])
    ]
    linker.link(types=True)
    define_types(declared)

    first = next((name for name, node in modules.items() if not is_library(node)), FLAT)
    span = modules[first].span if first in modules else Span(sources[0], 0, 0)
    name = Path(span.source.path).stem if first == FLAT else first
    machine = d.Machine(name, module=first, span=span, stepwise=True)
    machine.types = tuple(each.named for each in declared)
    for module, node in modules.items():
        _declare_state(node, machine, scopes[module])
    for module, node in modules.items():
        _declare_rest(node, machine, scopes[module])
    linker.link(types=False)
    finish(outside)
    machine.functions += tuple(declaring.take_made_functions(outside))
    linker.gather(everything)
    return machine, everything


def _by_name(parsed: Sequence[documents.Module], scope: Scope) -> dict[str, documents.Module]:
    modules: dict[str, documents.Module] = {}
    for node in parsed:
        name = node.name.text if node.name else FLAT
        earlier = modules.setdefault(name, node)
        if earlier is node:
            continue
        if node.name and earlier.name:
            already_declared(node.name, earlier.span, scope)
        else:
            joined = {each: getattr(earlier, each) + getattr(node, each) for each in _SECTIONS}
            modules[name] = replace(earlier, **joined)
    return modules


def _types(node: documents.Module) -> list[documents.TypeDefinition]:
    of_state = [
        documents.TypeDefinition(each.record.name, each.record, each.invariant, span=each.span)
        for each in node.state[:1]
    ]
    return with_inner_records([*node.types, *of_state])


def declared_names(node: documents.Module) -> Iterator[tuple[str, bool]]:
    """Each name, and whether it is that of a type."""
    yield from ((each.name.text, True) for each in _types(node))
    names: list[tree.Name | None] = [each.name for each in node.functions]
    names += [each.name for each in node.operations]
    names += [name for each in node.values for name in bound_names(each.pattern)]
    names += [field.name for each in node.state for field in each.record.fields]
    yield from ((name.text, False) for name in names if name)


def _scope(module: str, counts: Counter[tuple[str, bool]], outside: Scope) -> Scope:
    def spell(name: str, is_type: bool) -> str:
        return f"{module}`{name}" if counts[name, is_type] > 1 else name

    names = Namespace(
        Dialect.VDM, module, spell, state_names=outside.names.state_names, library=False
    )
    return replace(outside, names=names)


def _declare_state(node: documents.Module, machine: d.Machine, scope: Scope) -> None:
    for extra in node.state[1:]:
        scope.error(
            "a module has only one state", extra.span, f"the other is at {node.state[0].span}"
        )
    if node.state and (state := declare_state(node.state[0], scope)):
        machine.state += state.variables
        machine.invariants += (state.invariant,) if state.invariant else ()
        machine.initialisers += (initialiser(node.state[0], state, scope),)


def _declare_rest(node: documents.Module, machine: d.Machine, scope: Scope) -> None:
    if is_library(node):
        # What a library leaves out is named where it is used, not in every model that has it.
        scope = replace(scope, report=[])
    machine.constants += tuple(
        each for value in node.values for each in declare_value(value, scope)
    )
    functions = declaring.enter_functions(node.functions, scope)
    operations = declaring.enter_operations(node.operations, scope)
    if not is_library(node):
        machine.functions += tuple(functions)
        machine.operations += tuple(operations)
