"""Images under the moves, each of which touches only the bits that it changes."""

from collections import defaultdict
from collections.abc import Iterable, Sequence

from oxidd.bcdd import BCDDFunction
from oxidd.util import BooleanOperator

from specc._animator.steps import Call
from specc._explorer.bdd.gates import Gates, conjuncts
from specc._explorer.bdd.space import Space, States
from specc._finite.system import Move

# The conditions of a move are joined until they have this many nodes, and beyond it kept apart.
_LARGEST_CLUSTER = 3_000


class Relation:
    """One move. A bit that it sets to a constant needs no variable for its next value."""

    def __init__(self, space: Space, gates: Gates, move: Move) -> None:
        self.call = Call(move.operation, move.arguments)
        self.result = move.result
        self._space = space
        self._guards = _clustered(space, map(gates.value, conjuncts(gates.circuit, move.enabled)))
        self.after: dict[int, States] = {}
        for bit, literal in move.after.items() if self.is_possible else ():
            value, old = gates.value(literal), gates.value(gates.circuit.bit(bit))
            if value.node_var() is None:
                self.after[bit] = value
            elif not self._excludes(value ^ old):
                self.after[bit] = self._simplified(value)
        fixed = {bit for bit, value in self.after.items() if value.node_var() is None}
        varying = [bit for bit in self.after if bit not in fixed]
        self._fixed = space.all_of(space.now(bit).equiv(self.after[bit]) for bit in fixed)
        self._changed = space.all_of(map(space.now, self.after))
        updates = (space.next(bit).equiv(self.after[bit]) for bit in varying)
        self._parts = _clustered(space, [*self._guards, *updates]) if varying else self._guards
        renaming = [(space.variable(bit) + 1, space.now(bit)) for bit in varying]
        self._renaming = BCDDFunction.make_substitution(renaming) if renaming else None
        self._effect = BCDDFunction.make_substitution(
            (space.variable(bit), value) for bit, value in self.after.items()
        )
        # The move neither reads nor writes any variable above this one.
        self.top = min(map(space.top, [*self._parts, self._changed])) & ~1

    @property
    def is_possible(self) -> bool:
        return self._space.nothing not in self._guards

    def enabled(self, states: States) -> States:
        for guard in self._guards:
            states &= guard
        return states

    def successors(self, states: States, among: States) -> States:
        self._space.tick()
        for part in self._parts[:-1]:
            states &= part
        states = states.apply_exists(BooleanOperator.AND, self._parts[-1], self._changed)
        renamed = states.substitute(self._renaming) if self._renaming else states
        return renamed & self._fixed & among

    def predecessors(self, states: States, among: States) -> States:
        self._space.tick()
        return self.enabled(states.substitute(self._effect) if self.after else states) & among

    def _simplified(self, value: States) -> States:
        if self._excludes(value):
            return self._space.nothing
        return self._space.everything if self._excludes(~value) else value

    def _excludes(self, states: States) -> bool:
        return any(guard & states == self._space.nothing for guard in self._guards)


def _clustered(space: Space, parts: Iterable[States]) -> list[States]:
    clusters = [space.everything]
    for part in sorted(dict.fromkeys(parts), key=space.top, reverse=True):
        space.tick()
        joined = clusters[-1] & part
        if clusters[-1] == space.everything or joined.node_count() <= _LARGEST_CLUSTER:
            clusters[-1] = joined
        else:
            clusters.append(part)
    return clusters


def count_transitions(space: Space, relations: Sequence[Relation], states: States) -> int:
    """Two moves of one call that have the same result and next state are one transition."""
    calls: dict[object, list[Relation]] = defaultdict(list)
    for relation in relations:
        calls[relation.call, relation.result].append(relation)
    return sum(_count_of_call(space, alike, states) for alike in calls.values())


def _count_of_call(space: Space, relations: Sequence[Relation], states: States) -> int:
    space.tick()
    if len(relations) == 1:
        return space.count(relations[0].enabled(states))
    bits = {bit for relation in relations for bit in relation.after}

    def steps(relation: Relation) -> States:
        space.tick()
        updates = (space.next(b).equiv(relation.after.get(b, space.now(b))) for b in bits)
        return relation.enabled(states) & space.all_of(updates)

    return space.count(space.any_of(map(steps, relations)), len(bits))
