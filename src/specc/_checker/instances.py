"""The types, constants, functions and assumptions of an instance.

What depends on a constant that `includes` gives a value is checked again from its syntax, in its
own file's names. All the rest is shared with the original.
"""

import re
from collections.abc import Sequence
from dataclasses import dataclass, field, replace

from specc._checker import declaring, mathematics, sections
from specc._checker.entries import Deferred, Entry, FunctionEntry, Namespace, qualified
from specc._checker.files import File, Instance, find_machine
from specc._checker.fitting import expect
from specc._checker.names import LIBRARY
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
    instances: dict[Instance, Instance] = field(default_factory=dict)


def declare_instances(
    owner: documents.Machine, imports: list[File], abstract: File | None, scope: Scope
) -> tuple[Instance, ...]:
    declared = {*scope.names.values, *(each.name.text for each in owner.constants)}
    declared.update(each.name.text for each in owner.functions)
    added = declared.difference(abstract.stateless.values if abstract else ())
    dependence, instances = Dependence(scope.session.equalities, scope.session.orders), []
    seen: dict[str, documents.Instance] = {}
    for node in owner.includes:
        if seen.setdefault(node.name.text, node) is not node:
            already_declared(node.name, seen[node.name.text].name.span, scope)
        elif file := _includable(node.machine, imports, scope):
            earlier = abstract.instances if abstract else ()
            if kept := next((x for x in earlier if _repeats(node, file, x, added)), None):
                instances.append(_entered(replace(kept, node=node), scope.names))
            else:
                instances.append(_Copier(node, file, scope, _Replaced(), dependence).run())
    return tuple(instances)


def _repeats(node: documents.Instance, file: File, abstract: Instance, added: set[str]) -> bool:
    """Whether a refinement keeps an instance as it is, so that its types must stay the same."""

    def arguments(node: documents.Instance) -> list[tuple[str, str]]:
        return sorted((each.name.text, each.value.span.text) for each in node.constants)

    # A name means the same at both levels, unless it reaches into another instance.
    plain = not any(re.search(r"\.\s*[^\W\d]", each.value.span.text) for each in node.constants)
    # A name that the refinement has `added` can only have been the library's, such as `max`.
    words = (w for each in node.constants for w in re.findall(r"[\w']+", each.value.span.text))
    plain = plain and added.isdisjoint(w for w in words if w in (*LIBRARY, *mathematics.NAMES))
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


def _parts(instance: Instance) -> list[Part]:
    names = instance.stateless
    functions = (x.function for x in names.values.values() if isinstance(x, FunctionEntry))
    return [*names.types.values(), *_constants_of(names).values(), *functions]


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
        self._replaced = _Replaced(dict(outer.types), dict(outer.values), dict(outer.instances))
        self._prefix = includer.names.spell(node.name.text, False) + "."
        self._arguments = _arguments(node, file, includer)
        self._changed = set(self._arguments)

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

    def _renewed(self, file: File) -> list[Instance]:
        """The file's instances that are made anew. All that reads their constants varies too."""
        is_own, renewed = file is self._instance.file, []
        machine = file.machine
        pending = dict(zip(file.instances, machine.instances, strict=True))
        written: list[Part] = [*machine.types, *machine.constants, *machine.functions]
        written += machine.assumptions
        if not (pending and (is_own or any(map(self._varies, written)))):
            return []
        # One instance's given values may read another's.
        while fresh := [x for x in pending if is_own or any(map(self._varies, _parts(x)))]:
            renewed += fresh
            for copy in map(pending.pop, fresh):
                self._changed.update(c for x in (*copy.components(), copy) for c in x.constants)
        return renewed

    def _inner(self, original: Instance, scope: Scope, *, anew: bool) -> Instance:
        known = self._replaced.instances
        if not anew:
            return _entered(known.get(original, original), scope.names)
        copier = _Copier(original.node, original.file, scope, self._replaced, self._dependence)
        known[original] = copier.run()
        return known[original]

    def _copy(self, file: File) -> None:
        node, machine, instance = file.node, file.machine, self._instance
        originals, renewed = file.stateless, self._renewed(file)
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
        nested = tuple(self._inner(each, scope, anew=each in renewed) for each in file.instances)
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
