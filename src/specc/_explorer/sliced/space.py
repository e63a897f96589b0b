"""The graph that the search found, for CTL. A set of states is an array of booleans."""

from collections.abc import Callable, Collection
from typing import Any

import numpy as np
from numpy.typing import NDArray

from specc._animator.steps import Call
from specc._explorer.sliced.columns import Batch, Indices, Program
from specc._explorer.sliced.store import Store
from specc._explorer.spaces import Calls, StateSpace
from specc._finite.system import FiniteSystem
from specc._model.declarations import Operation
from specc._model.expressions import Expr
from specc._runtime.runtime import State

Mask = NDArray[np.bool_]
# Sources, moves and targets.
Edges = tuple[NDArray[Any], ...]
EDGE_TYPES = (np.uint32, np.uint16, np.uint32)


class ArraySpace(StateSpace[Mask]):
    def __init__(
        self,
        system: FiniteSystem,
        store: Store,
        edges: list[Edges],
        expanded: int,
        look: Callable[[], None],
    ) -> None:
        self._system, self._store, self._look = system, store, look
        self._sources, self._moves, self._targets = (
            np.concatenate([np.zeros(0, kind), *(each[part] for each in edges)])
            for part, kind in enumerate(EDGE_TYPES)
        )
        edges.clear()
        self._calls = [store.call(move) for move in range(len(system.moves))]
        numbers = np.arange(len(store))
        self.states, self.initial = numbers >= 0, numbers < store.initial_count
        self.open = numbers >= expanded

    def both(self, a: Mask, b: Mask) -> Mask:
        return a & b

    def either(self, a: Mask, b: Mask) -> Mask:
        return a | b

    def without(self, a: Mask, b: Mask) -> Mask:
        return a & ~b

    def is_empty(self, a: Mask) -> bool:
        return not a.any()

    def where(self, condition: Expr) -> tuple[Mask, Mask]:
        holds, defined = self._system.condition(condition)
        program = Program(self._system.circuit, (holds, defined))
        true, known = ~self.states, ~self.states
        for start in range(0, len(self._store), program.batch_size):
            batch = Batch(program, self._store.rows(start, start + program.batch_size))
            true[start + batch.where(batch.column(holds))] = True
            known[start + batch.where(batch.column(defined))] = True
        return true & known, ~true & known

    def predecessors(self, targets: Mask, calls: Calls = None) -> Mask:
        return self._mask(self._sources[self._among(targets[self._targets], calls)])

    def reaching(self, goal: Mask, through: Mask) -> Mask:
        """As inherited, but an edge is dropped once its source is settled."""
        found, sources, targets = goal.copy(), self._sources, self._targets
        while True:
            self._look()
            is_open = (through & ~found)[sources]
            if is_open.sum() < len(sources) // 2:
                sources, targets, is_open = sources[is_open], targets[is_open], np.True_
            fresh = sources[found[targets] & is_open]
            if not len(fresh):
                return found
            found[fresh] = True

    def successors(self, sources: Mask) -> Mask:
        return self._mask(self._targets[sources[self._sources]])

    def calls(self, operation: Operation) -> Collection[Call]:
        return dict.fromkeys(call for call in self._calls if call.operation is operation)

    def pick(self, a: Mask) -> Mask:
        return self._mask(np.flatnonzero(a)[:1])

    def state(self, one: Mask) -> State:
        return self._store.state(int(one.argmax()))

    def step(self, one: Mask, targets: Mask, calls: Calls = None) -> tuple[Call, Mask]:
        edge = int(self._among(one[self._sources] & targets[self._targets], calls).argmax())
        return self._calls[self._moves[edge]], self._mask(self._targets[edge : edge + 1])

    def _among(self, edges: Mask, calls: Calls) -> Mask:
        if calls is None:
            return edges
        allowed = np.array([call in calls for call in self._calls], np.bool_)
        among: Mask = edges & allowed[self._moves]
        return among

    def _mask(self, numbers: Indices) -> Mask:
        self._look()
        mask = ~self.states
        mask[numbers] = True
        return mask
