"""How routes pass through each circuit."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass

from specc._railway.table import Lie, Route


@dataclass(frozen=True, eq=False)
class Passage:
    route: Route
    sides: frozenset[str]
    """The circuits before and after. A berth has only the one before."""

    @property
    def is_through(self) -> bool:
        return len(self.sides) == 2


def passages_by_circuit(routes: Iterable[Route]) -> dict[str, list[Passage]]:
    found: dict[str, list[Passage]] = defaultdict(list)
    for route in routes:
        way = route.way
        for index, circuit in enumerate(route.path):
            found[circuit].append(Passage(route, frozenset(way[index : index + 3 : 2])))
    return dict(found)


def misfit(points: str, passages: Sequence[Passage], users: int) -> int:
    """How many rows speak against the points lying in the circuit of these passages.

    `users` is the number of routes in the whole table that name the points.
    """
    lies: dict[frozenset[str], Counter[Lie]] = defaultdict(Counter)
    for passage in passages:
        if lie := passage.route.points.get(points):
            lies[passage.sides][lie] += 1
    agreeing = sum(max(counts.values()) for counts in lies.values())
    return users + len(passages) - agreeing - sum(counts.total() for counts in lies.values())


def opposed(one: Mapping[str, Lie], other: Mapping[str, Lie]) -> list[str]:
    return [points for points, lie in one.items() if other.get(points, lie) is not lie]
