"""What the CTL checker asks of an engine: sets of states, however they are held."""

from abc import ABC, abstractmethod
from collections.abc import Collection
from typing import Generic, TypeVar

from specc._animator.steps import Call
from specc._model.declarations import Operation
from specc._model.expressions import Expr
from specc._runtime.runtime import State

S = TypeVar("S")
# None stands for all calls.
Calls = Collection[Call] | None


class StateSpace(ABC, Generic[S]):
    """The reachable states that a search found. Every set is a part of `states`, and is a value.

    Its transitions are the machine's own: a deadlock has none. Its methods may raise at a limit.
    """

    states: S
    initial: S
    # The states that may have more transitions than are known. None, after a whole search.
    open: S
    # False if there may be more initial states.
    all_initial: bool = True

    @abstractmethod
    def both(self, a: S, b: S) -> S: ...

    @abstractmethod
    def either(self, a: S, b: S) -> S: ...

    @abstractmethod
    def without(self, a: S, b: S) -> S: ...

    @abstractmethod
    def is_empty(self, a: S) -> bool: ...

    @abstractmethod
    def where(self, condition: Expr) -> tuple[S, S]:
        """Where it is true, and where it is false. Elsewhere it is undefined."""

    @abstractmethod
    def predecessors(self, targets: S, calls: Calls = None) -> S: ...

    @abstractmethod
    def successors(self, sources: S) -> S: ...

    @abstractmethod
    def calls(self, operation: Operation) -> Collection[Call]:
        """At least those that have a transition."""

    @abstractmethod
    def pick(self, a: S) -> S:
        """A set of just one of the members."""

    @abstractmethod
    def state(self, one: S) -> State: ...

    @abstractmethod
    def step(self, one: S, targets: S, calls: Calls = None) -> tuple[Call, S]:
        """A transition from one state to one of `targets`. There is one."""

    def reaching(self, goal: S, through: S) -> S:
        """`goal`, and the states with a way to it through `through`."""
        found = frontier = goal
        while not self.is_empty(frontier):
            frontier = self.without(self.both(self.predecessors(frontier), through), found)
            found = self.either(found, frontier)
        return found

    def reached(self, start: S, within: S) -> S:
        """`start`, and the states that it leads to without leaving `within`."""
        found = frontier = start
        while not self.is_empty(frontier):
            frontier = self.without(self.both(self.successors(frontier), within), found)
            found = self.either(found, frontier)
        return found

    def staying(self, within: S) -> S:
        """The states with an endless run within `within`."""
        while not self.is_empty(leaving := self.without(within, self.predecessors(within))):
            within = self.without(within, leaving)
        return within

    def way(self, sources: S, goal: S, through: S) -> tuple[S, list[tuple[Call, S]]]:
        """The first state and the steps of a shortest way to `goal`. There is one."""
        rings, found = [goal], goal
        while self.is_empty(self.both(rings[-1], sources)):
            rings.append(self.without(self.both(self.predecessors(rings[-1]), through), found))
            found = self.either(found, rings[-1])
        first = here = self.pick(self.both(rings.pop(), sources))
        steps = []
        for ring in reversed(rings):
            call, here = self.step(here, ring)
            steps.append((call, here))
        return first, steps
