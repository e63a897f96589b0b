"""The states by their distance from the initial ones, computed only as far as a trace needs."""

from collections.abc import Sequence

from specc._explorer.bdd.moves import Relation
from specc._explorer.bdd.space import Space, States


class Layers:
    def __init__(self, space: Space, relations: Sequence[Relation], initial: States) -> None:
        self.rings = [initial]
        self.found = initial
        self._space = space
        self._relations = [each for each in relations if each.after]

    def beyond(self) -> States:
        """The states that are one step further away than any so far."""
        space, last = self._space, self.rings[-1]
        images = (each.successors(last, space.everything) for each in self._relations)
        return space.any_of(images) & ~self.found

    def add(self, ring: States) -> None:
        self.found |= ring
        self.rings.append(ring)

    def way_to(self, goal: States, depth: int) -> tuple[int, list[tuple[Relation, int]]]:
        """The first state and the steps of a way to a state of `goal` in that ring."""
        space = self._space
        code, steps = space.pick(self.rings[depth] & goal), []
        for ring in reversed(self.rings[:depth]):
            here = space.single(code)
            sources = ((each, each.predecessors(here, ring)) for each in self._relations)
            relation, found = next(pair for pair in sources if pair[1] != space.nothing)
            steps.append((relation, code))
            code = space.pick(found)
        return code, steps[::-1]
