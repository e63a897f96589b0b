"""The obligations that a mutation changes. The others are as the model's own, which prove."""

from dataclasses import is_dataclass, replace
from functools import cache

from mutation.folders import Variant

from specc._model import types as t
from specc._model.declarations import Declaration
from specc._obligations.generate import generate

# Places in the text, and what only labels a hypothesis.
_IGNORED = ("span", "clause", "needs")


class Affected:
    """Hands out each of them once, and does no more work than is asked for."""

    def __init__(self, folder, file, machine):
        self._machine, self._shapes = machine, _Shapes()
        self._known = set(_original(folder, file))
        self._sanity = []

    def required(self, key, operations=None):
        """Greatest `key` first. Given `operations`, those of the others are left for later."""
        machine = self._machine
        if operations is not None:
            chosen = tuple(each for each in machine.operations if each.name in operations)
            machine = replace(machine, operations=chosen)
        generated = generate(machine)
        self._sanity = generated.sanity
        return self._new(sorted(generated.required, key=key, reverse=True))

    def sanity(self):
        """The checks that something can happen at all, for what was last required."""
        return self._new(self._sanity)

    def _new(self, obligations):
        for each in obligations:
            shape = self._shapes.of_obligation(each)
            if shape not in self._known:
                self._known.add(shape)
                yield each


@cache
def _original(folder, file):
    generated, shapes = generate(Variant(folder, {}).specification(file).machine), _Shapes()
    return {shapes.of_obligation(each) for each in (*generated.required, *generated.sanity)}


class _Shapes:
    """Hashes by structure, down through the functions, constants and types that are used."""

    def __init__(self):
        self._known = {}

    def of_obligation(self, obligation):
        return self._of((obligation.steps, obligation.goal, obligation.obstacle))

    def _of(self, part):
        if isinstance(part, tuple):
            return hash(tuple(map(self._of, part)))
        if id(part) in self._known:
            return self._known[id(part)][0]
        if isinstance(part, Declaration | t.Named):
            # It may refer to itself.
            self._known[id(part)] = hash(part.name), part
        if is_dataclass(part):
            names = [name for name in part.__dataclass_fields__ if name not in _IGNORED]
            shape = hash((type(part), *(self._of(getattr(part, name)) for name in names)))
        else:
            shape = hash(repr(part))
        self._known[id(part)] = shape, part
        return shape
