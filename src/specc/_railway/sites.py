"""Which circuits each set of points lies in, by its own row and by the routes over it."""

from collections import Counter, defaultdict
from collections.abc import Mapping, Sequence
from itertools import combinations

from specc._railway.passages import Passage
from specc._railway.table import Lie, Route, Table
from specc._railway.tables.spelling import crossover_of


def sites_of(table: Table, passages: Mapping[str, Sequence[Passage]]) -> dict[str, tuple[str, ...]]:
    users: dict[str, list[Route]] = defaultdict(list)
    for route in table.routes.values():
        for points in route.points:
            users[points].append(route)

    def unlikeliness(points: str, circuit: str) -> tuple[bool, int]:
        here = passages[circuit]
        is_two_way = len({route.points[points] for route in users[points]}) == 2
        is_plain = not _parted_by(points, here)
        return is_two_way and is_plain, _misfit(points, here, len(users[points]))

    sites = {name: each.detectors or () for name, each in table.points.items()}
    for points in [name for name, circuits in sites.items() if not circuits and users[name]]:
        nearby = dict.fromkeys(circuit for route in users[points] for circuit in route.path)
        sites[points] = (min(nearby, key=lambda circuit: unlikeliness(points, circuit)),)
    for circuit in passages:
        points = crossover_of(circuit)
        if points in sites and _named_by_all(points, passages, circuit):
            sites[points] = tuple(dict.fromkeys((*sites[points], circuit)))
    # Where tracks part there are points, even if no row of points says so.
    known = {circuit for circuits in sites.values() for circuit in circuits}
    for circuit, here in passages.items():
        if circuit not in known and len({each.sides for each in here if each.is_through}) > 1:
            named = dict.fromkeys(points for each in here for points in each.route.points)
            if fitting := [each for each in named if _explains(each, here)]:
                best = min(fitting, key=lambda points: unlikeliness(points, circuit))
                # The row is at fault, so it is believed only where the routes bear it out.
                borne_out = [each for each in sites[best] if _named_by_all(best, passages, each)]
                sites[best] = (*borne_out, circuit)
    return sites


def _named_by_all(points: str, passages: Mapping[str, Sequence[Passage]], circuit: str) -> bool:
    return all(points in each.route.points for each in passages.get(circuit, ()))


def _lies_by_sides(points: str, here: Sequence[Passage]) -> dict[frozenset[str], Counter[Lie]]:
    lies: dict[frozenset[str], Counter[Lie]] = defaultdict(Counter)
    for passage in here:
        if passage.is_through and (lie := passage.route.points.get(points)):
            lies[passage.sides][lie] += 1
    return lies


def _parted_by(points: str, here: Sequence[Passage]) -> bool:
    """Whether two ways through a circuit meet, and mostly have the points opposite ways."""
    usual = {
        sides: lies.most_common(1)[0][0] for sides, lies in _lies_by_sides(points, here).items()
    }
    return any(a & b and usual[a] is not usual[b] for a, b in combinations(usual, 2))


def _explains(points: str, here: Sequence[Passage]) -> bool:
    is_uniform = all(len(lies) == 1 for lies in _lies_by_sides(points, here).values())
    return is_uniform and _parted_by(points, here)


def _misfit(points: str, passages: Sequence[Passage], users: int) -> int:
    """How many rows speak against the points lying in the circuit of these passages.

    `users` is the number of routes in the whole table that name the points.
    """
    lies: dict[frozenset[str], Counter[Lie]] = defaultdict(Counter)
    for passage in passages:
        if lie := passage.route.points.get(points):
            lies[passage.sides][lie] += 1
    agreeing = sum(max(counts.values()) for counts in lies.values())
    return users + len(passages) - agreeing - sum(counts.total() for counts in lies.values())
