"""A model as named parts, so that an exercise can say which of them a student may change.

Parts are compared as syntax trees: layout, comments, order and descriptions do not count.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, fields, replace
from fnmatch import fnmatchcase
from typing import Any

from specc._course.marks import NotYet
from specc._source.spans import Span
from specc._syntax import documents, tree

_SECTIONS = {
    "includes": "instance",
    "types": "type",
    "constants": "constant",
    "assumptions": "assumption",
    "functions": "function",
    "state": "variable",
    "definitions": "definition",
    "invariants": "invariant",
    "transitions": "transition",
    "lemmas": "lemma",
    "properties": "property",
}
_OF_OPERATION = ("guard", "pre", "body", "post")
_CLAIMS = ("invariant", "transition", "lemma", "property")
_NAMES = ("type", "constant", "function", "definition")
# Changing one of these cannot take a step away from a machine.
REQUIREMENTS = (*_CLAIMS, "assumption", "fairness")


@dataclass(frozen=True)
class Part:
    kind: str
    name: str
    content: object
    span: Span

    def __str__(self) -> str:
        if self.kind in _OF_OPERATION:
            return f"the {self.kind} of {self.name}"
        return f"the {self.label}"

    @property
    def label(self) -> str:
        return f"{self.kind} {self.name}".strip()

    def matches(self, patterns: Sequence[str]) -> bool:
        labels = [self.label, *[f"operation {self.name}"] * (self.kind in _OF_OPERATION)]
        return any(fnmatchcase(label, each) for label in labels for each in patterns)


def parts_of(machine: documents.Machine) -> dict[str, Part]:
    return {each.label: each for each in _parts(machine)}


def _parts(machine: documents.Machine) -> Iterator[Part]:
    yield Part("heading", "", (machine.kind, machine.name, machine.refines), machine.span)
    for imported in machine.imports:
        yield Part("import", imported.path, None, imported.span)
    for section, kind in _SECTIONS.items():
        for item in getattr(machine, section):
            yield Part(kind, item.name.text, item, item.span)
    for fair in machine.fairness:
        name = fair.operation.text
        alike = {(x.strong, x.each) for x in machine.fairness if x.operation.text == name}
        yield Part("fairness", name, tuple(sorted(alike)), fair.span)
    for init in machine.init:
        yield Part("init", "", init, init.span)
    for each in machine.operations:
        name, contract = each.name.text, each.contract
        yield Part("operation", name, (each.parameters, each.result), each.name.span)
        for kind, node in (("guard", each.guard), ("pre", contract.pre), ("body", each.body)):
            if node:
                yield Part(kind, name, node, node.span)
        if contract.post or contract.writes is not None:
            yield Part("post", name, (contract.post, contract.writes), (contract.post or each).span)


def _shape(content: object) -> object:
    if isinstance(content, tree.Node):
        names = [x.name for x in fields(content) if x.name not in ("span", "description")]
        return type(content), *(_shape(getattr(content, name)) for name in names)
    return tuple(map(_shape, content)) if isinstance(content, tuple) else content


def _words(shape: object) -> Iterator[str]:
    if isinstance(shape, tuple) and shape[:1] == (tree.Name,):
        yield shape[1]
    elif isinstance(shape, tuple):
        for each in shape:
            yield from _words(each)


def _is_addition(part: Part) -> bool:
    """Whether it only claims more, or names something: then any student may add it."""
    if isinstance(part.content, documents.Constant):
        return part.content.value is not None
    return part.kind in (*_CLAIMS, *_NAMES)


def _allowed(written: dict[str, Part], given: dict[str, Part], may_change: Sequence[str]) -> str:
    """What the solution adds goes unnamed: the student has no such part, and chooses its name."""
    added = [x for x in may_change if x in given and x not in written and _is_addition(given[x])]
    free = [each for each in may_change if each not in added]
    kinds = " or ".join(dict.fromkeys(given[each].kind for each in added))
    change = f"You may change only: {', '.join(free)}." if free else ""
    add = f"You may add any {kinds} of your own, with a new name." if added else ""
    return f"{change} {add}".strip()


def demand_unchanged(
    answer: documents.Machine, original: documents.Machine, may_change: Sequence[str]
) -> None:
    written, given = parts_of(answer), parts_of(original)
    fixed = [each for each in given.values() if not each.matches(may_change)]
    allowed = _allowed(written, given, may_change)
    for part in fixed:
        found = written.get(part.label)
        if found is None or _shape(found.content) != _shape(part.content):
            raise NotYet(
                f"{part} {'is changed' if found else 'is missing'}, but it is given. It was:",
                part.span,
                advice=f"Put it back. {allowed}".strip(),
                span=found.span if found else answer.span,
            )
    used = {word for part in fixed for word in _words(_shape(part.content))}
    for label, part in written.items():
        if label in given or part.matches(may_change):
            continue
        if not _is_addition(part):
            advice = f"Take it out. {allowed}".strip()
            raise NotYet(f"{part} is not in the exercise.", advice=advice, span=part.span)
        # It would hide what the name means there, such as the library's `max`.
        if part.kind in _NAMES and part.name in used:
            message = f"{part} has a name that the given parts already use."
            raise NotYet(message, advice="Choose another name.", span=part.span)


def own_names(
    answer: documents.Machine, original: documents.Machine, may_change: Sequence[str]
) -> set[str]:
    """Of the parts that are the student's to write."""
    given = parts_of(original)
    written = parts_of(answer).values()
    return {x.name for x in written if x.label not in given or x.matches(may_change)}


def with_changes(
    answer: documents.Machine, original: documents.Machine, altered: documents.Machine
) -> documents.Machine:
    """`answer`, with each item that differs between the other two as `altered` has it."""

    def items(machine: documents.Machine, section: str) -> dict[object, tree.Node]:
        return {_shape(getattr(x, "name", x)): x for x in getattr(machine, section)}

    sections: dict[str, Any] = {}
    for section in (*_SECTIONS, "fairness", "init", "operations"):
        own, before, after = (items(each, section) for each in (answer, original, altered))
        kept = {key: x for key, x in own.items() if key in after or key not in before}
        kept |= {key: x for key, x in after.items() if _shape(x) != _shape(before.get(key))}
        sections[section] = tuple(kept.values())
    return replace(answer, **sections)
