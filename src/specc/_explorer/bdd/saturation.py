"""The states that moves lead to, or come from, by saturation.

Each node of the diagram is closed under the moves that lie wholly below it, from the bottom up.
The parts of a machine are thus explored apart, and their interleavings never are.
"""

from collections import defaultdict
from collections.abc import Iterable

from specc._explorer.bdd.moves import Relation
from specc._explorer.bdd.space import Space, States
from specc._explorer.budget import LimitReached


class Saturation:
    def __init__(
        self,
        space: Space,
        relations: Iterable[Relation],
        start: States,
        within: States,
        *,
        backwards: bool = False,
    ) -> None:
        # Only ever states that can be reached.
        self.found = start
        self._within = within
        self._image = Relation.predecessors if backwards else Relation.successors
        self._space = space
        groups: dict[int, list[Relation]] = defaultdict(list)
        for relation in relations:
            if relation.after:
                groups[relation.top].append(relation)
        self._groups = sorted(groups.items())
        self._closed: dict[tuple[States, States, int], States] = {}
        self._stop: BaseException | None = None

    def run(self) -> States:
        """If it is stopped, `found` keeps its progress and it can be run again."""
        self._stop = None
        self.found = self._saturated(self.found, self._within, 0)
        if self._stop:
            raise self._stop
        return self.found

    def _saturated(self, states: States, within: States, index: int) -> States:
        """Closed under the groups from `index` on, unless it is stopped."""
        if self._stop or index == len(self._groups) or states.node_var() is None:
            return states
        key = states, within, index
        if key in self._closed:
            return self._closed[key]
        top, relations = self._groups[index]
        try:
            if (variable := min(self._space.top(states), self._space.top(within))) < top:
                halves = zip(_halves(states, variable), _halves(within, variable), strict=True)
                high, low = [self._saturated(*half, index) for half in halves]
                states = self._space.manager.var(variable).ite(high, low)
            else:
                before, states = None, self._saturated(states, within, index + 1)
                while states != before and not self._stop:
                    before = states
                    for relation in relations:
                        states |= self._image(relation, states, within)
                    states = self._saturated(states, within, index + 1)
        except (LimitReached, MemoryError, KeyboardInterrupt) as stop:
            # Each level hands up what it has.
            self._stop = self._stop or stop.with_traceback(None)
            if isinstance(stop, MemoryError):
                self._closed.clear()
                self._space.manager.gc()
        if not self._stop:
            self._closed[key] = self._closed[states, within, index] = states
        return states


def _halves(states: States, variable: int) -> tuple[States, States]:
    """Where the variable is true, and where it is false. None above it matters to the set."""
    return (states.node_var() == variable and states.cofactors()) or (states, states)
