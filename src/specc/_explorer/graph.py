"""The states that a listing found, as a space for CTL. Every operation takes linear time."""

from collections import Counter
from collections.abc import Callable, Collection, Iterable, Iterator, Set

from specc._animator import checks
from specc._animator.steps import Call
from specc._explorer.listing import Listing
from specc._explorer.moves import Remembered
from specc._explorer.spaces import Calls, StateSpace
from specc._model.declarations import Operation
from specc._model.expressions import Expr
from specc._runtime.errors import Undefined
from specc._runtime.runtime import State

Numbers = Set[int]


class Graph(StateSpace[Numbers]):
    def __init__(self, listing: Listing, look: Callable[[], None]) -> None:
        self._listing = listing
        self._look = look
        count = len(listing.states)
        self.states = frozenset(range(count))
        self.initial = frozenset(range(min(count, listing.initial_count)))
        self.open = listing.sampled.union(range(listing.expanded, count))
        self.all_initial = listing.has_all_initial
        self._sources: list[list[int]] = [[] for _ in range(count)]
        self._edges_of: dict[Call, list[int]] = {}
        # Ctrl-C may have come between the parts of the last edge.
        edges = zip(listing.sources, listing.targets, listing.labels, strict=False)
        for edge, (source, target, call) in enumerate(edges):
            self._sources[target].append(source)
            if listing.runtime.machine.fairness:
                self._edges_of.setdefault(call, []).append(edge)

    def both(self, a: Numbers, b: Numbers) -> Numbers:
        return a & b

    def either(self, a: Numbers, b: Numbers) -> Numbers:
        return a | b

    def without(self, a: Numbers, b: Numbers) -> Numbers:
        return a - b

    def is_empty(self, a: Numbers) -> bool:
        return not a

    def where(self, condition: Expr) -> tuple[Numbers, Numbers]:
        runtime = self._listing.runtime

        def compute(state: State) -> bool | None:
            self._look()
            try:
                return bool(runtime.evaluate(condition, checks.named(runtime.machine, state)))
            except Undefined:
                return None

        truths = list(map(Remembered(runtime.machine, condition, compute), self._listing.states))
        return (
            {number for number, truth in enumerate(truths) if truth},
            {number for number, truth in enumerate(truths) if truth is False},
        )

    def predecessors(self, targets: Numbers, calls: Calls = None) -> Numbers:
        self._look()
        if calls is None:
            return {source for target in targets for source in self._sources[target]}
        listing = self._listing
        edges = (edge for call in calls for edge in self._edges_of[call])
        return {listing.sources[edge] for edge in edges if listing.targets[edge] in targets}

    def successors(self, sources: Numbers) -> Numbers:
        return {target for source in sources for target in self._targets(source)}

    def calls(self, operation: Operation) -> Collection[Call]:
        return dict.fromkeys(call for call in self._edges_of if call.operation is operation)

    def pick(self, a: Numbers) -> Numbers:
        return {min(a)}

    def state(self, one: Numbers) -> State:
        return self._listing.states[min(one)]

    def step(self, one: Numbers, targets: Numbers, calls: Calls = None) -> tuple[Call, Numbers]:
        listing = self._listing
        return next(
            (listing.labels[edge], {listing.targets[edge]})
            for edge in listing.edges(min(one))
            if listing.targets[edge] in targets and (calls is None or listing.labels[edge] in calls)
        )

    def reaching(self, goal: Numbers, through: Numbers) -> Numbers:
        return set(self._spread(goal, through, self._sources.__getitem__, {}))

    def reached(self, start: Numbers, within: Numbers) -> Numbers:
        return set(self._spread(start, within, self._targets, {}))

    def staying(self, within: Numbers) -> Numbers:
        self._look()
        ways_on = Counter(source for target in within for source in self._sources[target])
        ended = [number for number in within if not ways_on[number]]
        for number in ended:
            for source in self._sources[number]:
                ways_on[source] -= 1
                if not ways_on[source] and source in within:
                    ended.append(source)
        return within - set(ended)

    def way(
        self, sources: Numbers, goal: Numbers, through: Numbers
    ) -> tuple[Numbers, list[tuple[Call, Numbers]]]:
        def onward(number: int) -> Iterable[int]:
            return self._targets(number) if number in through else ()

        came_from: dict[int, int | None] = {}
        met = self._spread(sorted(sources), self.states, onward, came_from)
        here = next(number for number in met if number in goal)
        steps = []
        while (before := came_from[here]) is not None:
            steps.append(self.step({before}, {here}))
            here = before
        return {here}, steps[::-1]

    def _targets(self, number: int) -> Iterable[int]:
        edges = self._listing.edges(number)
        return self._listing.targets[edges.start : edges.stop]

    def _spread(
        self,
        start: Iterable[int],
        within: Numbers,
        neighbours: Callable[[int], Iterable[int]],
        came_from: dict[int, int | None],
    ) -> Iterator[int]:
        """Breadth first."""
        self._look()
        queue = list(start)
        came_from.update(dict.fromkeys(queue))
        for number in queue:
            yield number
            for other in neighbours(number):
                if other not in came_from and other in within:
                    came_from[other] = number
                    queue.append(other)
