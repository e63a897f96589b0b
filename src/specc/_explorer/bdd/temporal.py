"""The reachable states as the CTL checker wants them."""

from collections.abc import Collection, Sequence

from specc._animator.steps import Call
from specc._explorer.bdd.moves import Relation
from specc._explorer.bdd.reach import Reach
from specc._explorer.bdd.saturation import Saturation
from specc._explorer.bdd.space import States
from specc._explorer.spaces import Calls, StateSpace
from specc._model.declarations import Operation
from specc._model.expressions import Expr
from specc._runtime.runtime import State


class Diagrams(StateSpace[States]):
    def __init__(self, reach: Reach, open_: States) -> None:
        self.states, self.initial, self.open = reach.found, reach.initial, open_
        self._system = reach.system
        self._space = space = reach.space
        self._gates = reach.gates
        self._relations = [r for r in reach.relations if r.enabled(self.states) != space.nothing]
        self._by_call: dict[Call, list[Relation]] = {}
        for relation in self._relations:
            self._by_call.setdefault(relation.call, []).append(relation)

    def both(self, a: States, b: States) -> States:
        return a & b

    def either(self, a: States, b: States) -> States:
        return a | b

    def without(self, a: States, b: States) -> States:
        return a & ~b

    def is_empty(self, a: States) -> bool:
        return a == self._space.nothing

    def where(self, condition: Expr) -> tuple[States, States]:
        holds, defined = map(self._gates.where, self._system.condition(condition))
        return defined & holds, defined & ~holds

    def predecessors(self, targets: States, calls: Calls = None) -> States:
        sources = (each.predecessors(targets, self.states) for each in self._of(calls))
        return self._space.any_of(sources)

    def successors(self, sources: States) -> States:
        return self._space.any_of(r.successors(sources, self.states) for r in self._relations)

    def reaching(self, goal: States, through: States) -> States:
        return Saturation(self._space, self._relations, goal, through, backwards=True).run()

    def staying(self, within: States) -> States:
        while True:
            # Most states have a way on by one of the first few moves, and need no more thought.
            leaving = within
            for relation in self._relations:
                if not self.is_empty(sources := relation.enabled(leaving)):
                    leaving &= ~relation.predecessors(within, sources)
            if self.is_empty(leaving):
                return within
            within &= ~leaving

    def reached(self, start: States, within: States) -> States:
        return Saturation(self._space, self._relations, start, within).run()

    def calls(self, operation: Operation) -> Collection[Call]:
        return [call for call in self._by_call if call.operation is operation]

    def pick(self, a: States) -> States:
        return self._space.single(self._space.pick(a))

    def state(self, one: States) -> State:
        return self._system.decode(self._space.pick(one))

    def step(self, one: States, targets: States, calls: Calls = None) -> tuple[Call, States]:
        steps = ((each.call, each.successors(one, targets)) for each in self._of(calls))
        return next(step for step in steps if not self.is_empty(step[1]))

    def _of(self, calls: Calls) -> Sequence[Relation]:
        if calls is None:
            return self._relations
        return [relation for call in calls for relation in self._by_call.get(call, ())]
