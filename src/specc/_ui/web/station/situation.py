"""A state of the generic interlocking by the table's names, as its own definitions see it."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from specc._animator.text import typed_text
from specc._checker.specification import Specification
from specc._railway.generic import name_of
from specc._runtime.runtime import Runtime
from specc._runtime.values import Value

_QUESTION = """mk_(
  {r |-> mk_(proceed(r), held(r), {p | p in set dom table(r).points & holds(r, p)})
   | r in set dom locks},
  {p | p in set dom lie & detector_locked(p)})"""


@dataclass(frozen=True)
class Lock:
    stage: str
    released: int
    proceed: bool
    circuits: list[str]
    points: list[str]


@dataclass(frozen=True)
class Train:
    # Front first.
    circuits: list[str]
    # What it has authority for, if anything.
    route: str | None
    step: int


@dataclass(frozen=True)
class Situation:
    lie: dict[str, str]
    moving: list[str]
    detector_locked: list[str]
    locks: dict[str, Lock]
    trains: dict[str, Train]

    def trains_in(self, circuit: str) -> list[str]:
        return [name for name, train in self.trains.items() if circuit in train.circuits]

    def holders_of(self, points: str) -> list[str]:
        return [name for name, lock in self.locks.items() if points in lock.points]


class Observer:
    def __init__(self, specification: Specification) -> None:
        # Read once, because the runtime compiles each new expression.
        self._question = specification.expression(typed_text("<panel>", _QUESTION))

    def situation(self, runtime: Runtime, variables: Mapping[str, Value]) -> Situation:
        _, holdings, detector_locked = runtime.evaluate(self._question, variables)
        locks = {}
        for route, (_, stage, released) in variables["locks"].items():
            _, proceed, circuits, points = holdings[route]
            lock = Lock(stage.name, released, bool(proceed), names(circuits), names(points))
            locks[name_of(route)] = lock
        trains = {}
        for train in sorted(variables["trains"], key=lambda each: each.number):
            _, route, step = variables["runs"].get(train, (None, None, 0))
            circuits = list(map(name_of, variables["trains"][train]))
            trains[repr(train)] = Train(circuits, name_of(route) if route else None, step)
        lie = {name_of(points): way.name for points, way in variables["lie"].items()}
        return Situation(lie, names(variables["moving"]), names(detector_locked), locks, trains)


def names(values: Sequence[Value]) -> list[str]:
    return sorted(map(name_of, values))
