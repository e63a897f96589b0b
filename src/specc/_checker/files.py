"""A checked .specc file, kept with its syntax so that other files can make copies of it."""

from __future__ import annotations

from dataclasses import dataclass, field

from specc._checker.entries import Namespace
from specc._checker.scope import Scope
from specc._checker.wording import nearest
from specc._model import declarations as d
from specc._model import types as t
from specc._syntax import documents, tree


@dataclass(frozen=True, eq=False)
class File:
    node: documents.Machine
    machine: d.Machine
    names: Namespace
    # Its types, constants and functions, and those of its imports and instances.
    stateless: Namespace
    imports: tuple[File, ...]
    instances: tuple[Instance, ...]
    abstract: File | None

    def with_imports(self) -> list[File]:
        """All that this imports, directly or not, each before its importers; then itself."""
        ordered: dict[File, None] = {}

        def visit(file: File) -> None:
            if file not in ordered:
                for imported in file.imports:
                    visit(imported)
                ordered[file] = None

        visit(self)
        return list(ordered)

    def chain(self) -> list[File]:
        """This file, the one that it refines, and so on."""
        return [self, *(self.abstract.chain() if self.abstract else ())]


@dataclass(eq=False)
class Instance:
    """An entry of `includes`, without its state yet."""

    node: documents.Instance
    file: File
    # What the file's stateless names mean in this instance.
    stateless: Namespace
    instances: tuple[Instance, ...] = ()
    # Those that are given values.
    constants: list[d.Constant] = field(default_factory=list)
    # The copies of what depends on them.
    types: list[t.Named] = field(default_factory=list)
    functions: list[d.Function] = field(default_factory=list)
    assumptions: list[d.Clause] = field(default_factory=list)


def find_machine(name: tree.Name, imports: list[File], verb: str, scope: Scope) -> File | None:
    """The machine that `includes` or `refines` names. A direct import comes before its imports."""
    reached = list(dict.fromkeys(each for file in imports for each in file.with_imports()))
    for files in (imports, reached):
        found = [each for each in dict.fromkeys(files) if each.machine.name == name.text]
        if len(found) > 1:
            places = " and ".join(each.machine.span.source.path for each in found)
            message = f"more than one imported machine is named '{name.text}'"
            scope.error(message, name.span, f"rename one: they are in {places}")
            return None
        if found:
            return found[0]
    if name.text == scope.names.module:
        scope.error(f"'{name.text}' cannot {verb} itself", name.span, "name an imported machine")
    else:
        hint = nearest(name.text, (each.machine.name for each in reached))
        hint = hint or 'import its file at the top of this one: import "file.specc";'
        scope.error(f"no imported machine is named '{name.text}'", name.span, hint)
    return None
