"""How routes pass through each circuit."""

from collections import defaultdict
from collections.abc import Iterable, Mapping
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


def opposed(one: Mapping[str, Lie], other: Mapping[str, Lie]) -> list[str]:
    return [points for points, lie in one.items() if other.get(points, lie) is not lie]
