"""Finding the reachable states."""

from __future__ import annotations

import math
from functools import cached_property
from time import process_time

from specc._explorer.bdd.gates import Gates
from specc._explorer.bdd.layers import Layers
from specc._explorer.bdd.moves import Relation
from specc._explorer.bdd.ordering import orders
from specc._explorer.bdd.ranges import readings
from specc._explorer.bdd.saturation import Saturation
from specc._explorer.bdd.space import Space, States
from specc._explorer.budget import Budget, LimitReached
from specc._explorer.findings import Findings
from specc._finite.system import FiniteSystem

# Of the time, for finding states. The rest is kept for examining those that were found.
_SEARCH_SHARE = 0.75
_FIRST_TURN_SECONDS = 3.0
# Of the leader's turn, for each of the others.
_RIVAL_SHARE = 0.15


def reachable(system: FiniteSystem, whole: Budget, findings: Findings) -> Reach | None:
    """All the states, or some if `findings.stopped`. None if there is nothing to examine."""
    budget = whole.part(seconds=whole.seconds_left * _SEARCH_SHARE)
    while True:
        candidates = orders(system, lambda: budget.look(findings))
        rivals = [Reach(system, order, budget, findings) for order in candidates]
        with budget.stopping(findings):
            rivals = [_first_to_finish(rivals)]
        reach = max(rivals, key=Reach.count)
        findings.states, reach.budget = reach.count() or None, whole
        if findings.stopped in ("time", "memory", "interrupt"):
            return reach if findings.states and findings.stopped != "interrupt" else None
        if (escaping := reach.escaping & reach.expanded) == reach.space.nothing:
            return reach
        findings.stopped = None
        system = system.widened(system.decode(reach.space.pick(escaping)))


def _first_to_finish(rivals: list[Reach]) -> Reach:
    """No rule is sure to tell a good order of variables from a hopeless one, so they take turns."""
    seconds = _FIRST_TURN_SECONDS
    while True:
        for rank, reach in enumerate(list(rivals)):
            try:
                if reach.advance(seconds * (_RIVAL_SHARE if rank else 1)):
                    return reach
            except MemoryError:
                if len(rivals) == 1:
                    raise
                rivals.remove(reach)
        rivals.sort(key=Reach.count, reverse=True)
        seconds *= 2


class Reach:
    """The search with one order of the variables. It can be stopped and taken up again."""

    def __init__(
        self, system: FiniteSystem, order: list[int], budget: Budget, findings: Findings
    ) -> None:
        self.system = system
        self.budget = budget
        self.relations: list[Relation] = []
        self._order = order
        self._findings = findings
        self._turn_ends = math.inf
        self._moves_done = 0
        self._is_ready = False
        # Saturation knows no depths, and leaps past any number of states.
        self._by_layers = (budget.limits.depth, budget.limits.states) != (None, None)

    @cached_property
    def space(self) -> Space:
        return Space(self._order, self.budget.limits.memory, self._tick)

    @cached_property
    def initial(self) -> States:
        codes = map(self.system.encode, self.system.initial)
        return self.space.any_of(map(self.space.single, codes))

    @cached_property
    def layers(self) -> Layers:
        return Layers(self.space, self.relations, self.initial)

    @property
    def found(self) -> States:
        return self.layers.found if self._by_layers else self._saturation.found

    @property
    def expanded(self) -> States:
        """The states from which a call is within the limits."""
        at_limit = self._findings.stopped in ("depth", "states")
        return self.found & ~self.layers.rings[-1] if at_limit else self.found

    @cached_property
    def gates(self) -> Gates:
        return Gates(self.space, self.system.circuit, self.found, self._readings)

    @cached_property
    def escaping(self) -> States:
        """The states with a next state for which the layout has no room."""
        alarms = (each for each in self.system.alarms if each.kind == "escape")
        return self.space.any_of(self.gates.where(each.raised) for each in alarms)

    def count(self) -> int:
        return self.space.count(self.found) if self._is_ready else 0

    def advance(self, seconds: float) -> bool:
        """Whether it has come to its end."""
        self._turn_ends = process_time() + seconds
        try:
            self._prepare()
            if self._by_layers:
                self._grow_layers()
            else:
                self._saturation.run()
        except _TurnOver:
            self._findings.states = max(self.count(), self._findings.states or 0)
            return False
        finally:
            self._turn_ends = math.inf
        return True

    @cached_property
    def _saturation(self) -> Saturation:
        return Saturation(self.space, self.relations, self.initial, self.space.everything)

    @cached_property
    def _readings(self) -> dict[int, States]:
        return readings(self.space, self.system, self.initial)

    @cached_property
    def _gates_everywhere(self) -> Gates:
        return Gates(self.space, self.system.circuit, self.space.everything, self._readings)

    def _prepare(self) -> None:
        gates = self._gates_everywhere
        for move in self.system.moves[self._moves_done :]:
            if (relation := Relation(self.space, gates, move)).is_possible:
                self.relations.append(relation)
            self._moves_done += 1
        self._is_ready = True

    def _grow_layers(self) -> None:
        limits, findings, layers = self.budget.limits, self._findings, self.layers
        while (ring := layers.beyond()) != self.space.nothing:
            findings.states = self.count()
            if limits.depth is not None and len(layers.rings) > limits.depth:
                findings.stopped = "depth"
                return
            if limits.states is not None and self.space.count(layers.found | ring) > limits.states:
                findings.stopped = "states"
                return
            layers.add(ring)

    def _tick(self) -> None:
        self.budget.look(self._findings)
        if process_time() > self._turn_ends:
            raise _TurnOver("time")


class _TurnOver(LimitReached):
    pass
