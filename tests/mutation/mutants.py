"""The mutants of a folder: one small change each, to behaviour and never to a requirement."""

import re
from collections import Counter
from dataclasses import dataclass, replace

from mutation.folders import Folder

from specc._syntax import tree

_OPPOSITES = {"=": "<>", "<": ">=", ">": "<=", "in set": "not in set"}
_OPPOSITES |= {right: left for left, right in _OPPOSITES.items()}
_WITHOUT_OPPOSITE = ("subset", "psubset")
# The fields of a statement that say what must hold, and not what is done.
_CLAIMS = ("invariants", "variant")


@dataclass(frozen=True)
class Mutant:
    folder: Folder
    file: str
    # The operation, function or definition that is changed.
    owner: str
    change: str
    start: int
    end: int
    replacement: str

    @property
    def name(self):
        """It has no line number, so that it outlasts edits elsewhere in the file."""
        return f"{self.file}.{self.owner}: {self.change}"

    @property
    def text(self):
        text = self.folder.text(self.file)
        return text[: self.start] + self.replacement + text[self.end :]


def mutants_of(folder):
    found, seen = [], Counter()
    for file in folder.files:
        for owner, edit in _edits(folder, file):
            mutant = Mutant(folder, file, owner.name.text, *edit)
            seen[mutant.name] += 1
            if (count := seen[mutant.name]) > 1:
                mutant = replace(mutant, change=f"{mutant.change} ({count})")
            found.append(mutant)
    return found


def _edits(folder, file):
    machine = folder.tree(file)
    readers = [folder.tree(each) for each in folder.reading(file)]
    operations = [each for reader in readers for each in reader.operations]
    guards = [part for each in operations for part in (each.contract.pre, each.guard)]
    guarding = _reached(guards, readers)
    acting = guarding | _reached(map(_action, operations), readers)

    for operation in machine.operations:
        for word, condition in (("pre", operation.contract.pre), ("guard", operation.guard)):
            yield from ((operation, each) for each in _drops(word, _conjuncts(condition)))
        parts = (operation.contract.pre, operation.guard, _action(operation))
        yield from ((operation, each) for each in _changes(*parts))
    for each in (*machine.functions, *machine.definitions):
        # Where there are no operations, the functions are the behaviour.
        if each.name.text in acting or not operations:
            conjuncts = _conjuncts(each.body) if each.name.text in guarding else []
            edits = [
                *_drops("pre", _conjuncts(getattr(each, "pre", None))),
                *_drops("conjunct", conjuncts if len(conjuncts) > 1 else []),
                *_changes(each.body),
            ]
            yield from ((each, edit) for edit in edits)


def _action(operation):
    return operation.body or operation.contract.post


def _nodes(*parts):
    for part in parts:
        if isinstance(part, tuple):
            yield from _nodes(*part)
        elif isinstance(part, tree.Node) and not isinstance(part, tree.Assert):
            yield part
            yield from _nodes(*(value for key, value in vars(part).items() if key not in _CLAIMS))


def _reached(roots, machines):
    """The names that `roots` use, directly or through functions, definitions and constants."""
    meanings = [(x.name.text, x.body) for m in machines for x in (*m.functions, *m.definitions)]
    meanings += [(x.name.text, x.value) for m in machines for x in m.constants]
    names, pending = set(), list(roots)
    while pending:
        used = {each.text for each in _nodes(pending.pop()) if isinstance(each, tree.Name)}
        fresh = {each.rpartition(".")[2] for each in used} - names
        names |= fresh
        pending += (body for name, body in meanings if name in fresh)
    return names


def _conjuncts(node):
    match node:
        case None:
            return []
        case tree.Operator(symbol="and"):
            return [part for each in node.operands for part in _conjuncts(each)]
        case tree.Let():
            return _conjuncts(node.body)
        case tree.Quantified(word="forall") if len(parts := _conjuncts(node.predicate)) > 1:
            return parts
    return [node]


def _drops(word, conjuncts):
    return (_edit(f"drop {word}", each, "true") for each in conjuncts)


def _changes(*parts):
    for node in _nodes(*parts):
        if isinstance(node, tree.Assign | tree.BecomesMember | tree.BecomesSuchThat):
            yield _edit("drop", node, "skip")
        elif isinstance(node, tree.Operator) and node.symbol in _WITHOUT_OPPOSITE:
            yield _edit("flip", node, f"(not ({node.span.text}))")
        elif isinstance(node, tree.Operator) and node.symbol in _OPPOSITES:
            left, right = (each.span for each in node.operands)
            between = node.span.source.text[left.end : right.start]
            flipped, count = re.subn(node.symbol, _OPPOSITES[node.symbol], between)
            assert count == 1, node.span
            yield f"flip {_brief(node)}", left.end, right.start, flipped


def _edit(verb, node, replacement):
    return f"{verb} {_brief(node)}", node.span.start, node.span.end, replacement


def _brief(node):
    text = " ".join(node.span.text.split())
    return text if len(text) <= 60 else f"{text[:57]}..."
