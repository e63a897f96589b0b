"""The types, constants, functions and assumptions of an instance.

What depends on a constant that `includes` gives a value is checked again from its syntax, in its
own file's names. All the rest is shared with the original.
"""

import re
from collections.abc import Sequence
from dataclasses import dataclass, field, replace

from specc._checker import declaring, sections
from specc._checker.entries import Deferred, Entry, Namespace, qualified
from specc._checker.files import File, Instance, find_machine
from specc._checker.fitting import expect
from specc._checker.scope import Scope
from specc._checker.type_definitions import (
    already_declared,
    define_types,
    name_types,
    with_inner_records,
)
from specc._checker.type_expressions import resolve_type
from specc._checker.wording import one_of
from specc._model import declarations as d
from specc._model import expressions as e
from specc._model import types as t
from specc._model.dependence import Dependence, Part
from specc._syntax import documents, tree


@dataclass(frozen=True)
class _Replaced:
    """The copies that stand for originals in an instance, with those of the instances around it."""

    types: dict[t.Named, t.Named] = field(default_factory=dict)
    values: dict[Entry, Entry] = field(default_factory=dict)


def declare_instances(
    nodes: Sequence[documents.Instance], imports: list[File], abstract: File | None, scope: Scope
) -> tuple[Instance, ...]:
    dependence, instances = Dependence(scope.session.equalities, scope.session.orders), []
    seen: dict[str, documents.Instance] = {}
    for node in nodes:
        if seen.setdefault(node.name.text, node) is not node:
            already_declared(node.name, seen[node.name.text].name.span, scope)
        elif file := _includable(node.machine, imports, scope):
            earlier = abstract.instances if abstract else ()
            if kept := next((each for each in earlier if _repeats(node, file, each)), None):
                instances.append(_entered(replace(kept, node=node), scope.names))
            else:
                instances.append(_Copier(node, file, scope, _Replaced(), dependence).run())
    return tuple(instances)


def _repeats(node: documents.Instance, file: File, abstract: Instance) -> bool:
    """Whether a refinement keeps an instance as it is, so that its types must stay the same."""

    def arguments(node: documents.Instance) -> list[tuple[str, str]]:
        return sorted((each.name.text, each.value.span.text) for each in node.constants)

    # A name means the same at both levels, unless it reaches into another instance.
    plain = not any(re.search(r"\.\s*[^\W\d]", each.value.span.text) for each in node.constants)
    same = node.name.text == abstract.node.name.text and file is abstract.file
    return same and plain and arguments(node) == arguments(abstract.node)


def _entered(instance: Instance, names: Namespace) -> Instance:
    name, own = instance.node.name.text, instance.stateless
    names.qualifiers[name] = instance.file.machine.name
    names.qualifiers.update(qualified(name, own.qualifiers))
    names.values.update(qualified(name, own.values))
    names.types.update(qualified(name, own.types))
    return instance


def _includable(name: tree.Name, imports: list[File], scope: Scope) -> File | None:
    file = find_machine(name, imports, "include", scope)
    if file and file.abstract:
        message = f"only a machine can be included, and '{name.text}' refines another"
        scope.error(message, name.span, f"include '{file.chain()[-1].machine.name}' instead")
        return None
    return file


def _constants_of(names: Namespace) -> dict[str, d.Constant]:
    return {
        name: entry.declaration
        for name, entry in names.values.items()
        if isinstance(entry, Deferred) and isinstance(entry.declaration, d.Constant)
    }


def _arguments(
    node: documents.Instance, file: File, scope: Scope
) -> dict[d.Constant, tree.Setting]:
    constants, machine = _constants_of(file.stateless), file.machine.name
    unknown = [name for name, each in constants.items() if each.value is None and "." not in name]
    arguments: dict[d.Constant, tree.Setting] = {}
    for setting in node.constants:
        name, span = setting.name.text, setting.name.span
        constant = constants.get(name)
        if constant is None:
            hint = one_of(name, unknown) if unknown else "it has none that can be given a value"
            scope.error(f"{machine} has no constant '{name}'", span, hint)
        elif constant.value:
            hint = "only a constant without '=' can be given a value"
            scope.error(f"'{name}' is fixed by its definition at {constant.span}", span, hint)
        elif arguments.setdefault(constant, setting) is not setting:
            scope.error(f"'{name}' is given a value twice", span, "remove one of the two")
    return arguments


class _Copier:
    def __init__(
        self,
        node: documents.Instance,
        file: File,
        includer: Scope,
        outer: _Replaced,
        dependence: Dependence,
    ) -> None:
        self._instance = Instance(node, file, file.stateless)
        self._includer = includer
        self._dependence = dependence
        self._replaced = _Replaced(dict(outer.types), dict(outer.values))
        self._prefix = includer.names.spell(node.name.text, False) + "."
        self._arguments = _arguments(node, file, includer)
        # The instances within this one are made anew, and so are their constants.
        within = (each for copy in file.machine.components() for each in copy.constants)
        self._changed = {*self._arguments, *within}

    def run(self) -> Instance:
        for file in self._instance.file.with_imports():
            self._copy(file)
        return _entered(self._instance, self._includer.names)

    def _varies(self, part: Part) -> bool:
        return self._dependence.reads(part, self._changed)

    def _constant_varies(self, constant: d.Constant) -> bool:
        if constant.value or constant in self._arguments:
            return self._varies(constant)
        for read in self._dependence.constants([constant.type]):
            if read in self._arguments or (read in self._changed and self._is_retagged(constant)):
                message = f"'{constant.name}' needs a value too, as its type reads '{read.name}'"
                hint = f"add '{constant.name} = ...' in the brackets"
                self._includer.error(message, self._instance.node.span, hint)
                break
        return False

    def _is_retagged(self, constant: d.Constant) -> bool:
        """Whether its type holds a record that is made anew, of which it would be no value."""
        parts = t.reachable_types(constant.type)
        return any(isinstance(each, t.Record) and self._varies(each) for each in parts)

    def _copy(self, file: File) -> None:
        node, machine, instance = file.node, file.machine, self._instance
        originals = file.stateless
        types = [
            each
            for each in with_inner_records(node.types)
            if self._varies(originals.types[each.name.text])
        ]
        constants = {
            each: original
            for each, original in zip(node.constants, machine.constants, strict=True)
            if self._constant_varies(original)
        }
        # The functions that the checker made come after the written ones.
        functions = {
            each: original
            for each, original in zip(node.functions, machine.functions, strict=False)
            if self._varies(original)
        }
        assumptions = [
            each
            for each, original in zip(node.assumptions, machine.assumptions, strict=True)
            if self._varies(original)
        ]
        if not (types or constants or functions or assumptions or file is instance.file):
            return
        values = [each.name.text for each in constants] + [each.name.text for each in functions]
        scope = self._scope(file, {each.name.text for each in types}, set(values))
        nested = tuple(
            _Copier(each.node, each.file, scope, self._replaced, self._dependence).run()
            for each in file.instances
        )
        self._copy_types(types, originals, scope)
        for written, constant in constants.items():
            if constant in self._arguments:
                self._bind(written, self._arguments[constant], scope)
            else:
                sections.declare_constant(written, scope)
        copies = declaring.enter_functions(functions, scope)
        for copy, function in zip(copies, functions.values(), strict=True):
            copy.generic = function
        instance.functions += copies
        instance.assumptions += sections.declare_clauses(
            assumptions, self._prefix, scope.within("an assumption")
        )
        for name in values:
            self._replaced.values[originals.values[name]] = scope.names.values[name]
        if file is instance.file:
            instance.stateless, instance.instances = scope.names, nested

    def _scope(self, file: File, types: set[str], values: set[str]) -> Scope:
        """The scope of a file in this instance, without the names that are about to be copied."""
        originals, replaced = file.stateless, self._replaced
        names = Namespace(originals.dialect, originals.module, lambda name, _: self._prefix + name)
        for name, named in originals.types.items():
            if name not in types and "." not in name:
                names.types[name] = replaced.types.get(named, named)
        for name, entry in originals.values.items():
            if name not in values and "." not in name:
                names.values[name] = replaced.values.get(entry, entry)
        return Scope(self._includer.session, names, self._includer.report)

    def _copy_types(
        self, nodes: Sequence[documents.TypeDefinition], originals: Namespace, scope: Scope
    ) -> None:
        pairs = []
        for declared in name_types(nodes, scope):
            original = originals.types[declared.node.name.text]
            tag = self._replaced.types.get(original, original).base
            if isinstance(tag, t.Record) and not self._varies(original.base):
                declared = replace(declared, tag=tag)
            pairs.append((original, declared))
        define_types([declared for _, declared in pairs])
        session = scope.session
        for original, declared in pairs:
            named = self._replaced.types[original] = declared.named
            self._instance.types.append(named)
            if named.invariant:
                named.invariant.generic = original.invariant
            for functions in (session.equalities, session.orders):
                if named in functions:
                    functions[named].generic = functions[original]

    def _bind(self, node: documents.Constant, setting: tree.Setting, scope: Scope) -> None:
        assert node.type
        type_, outer = resolve_type(node.type, scope), self._includer.within("'includes'")

        def value() -> e.Expr:
            return expect(setting.value, type_, outer, f"'{node.name.text}'")

        self._instance.constants.append(declaring.enter_constant(setting.name, type_, value, scope))
