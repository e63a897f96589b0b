"""Rows that disagree on which circuits adjoin. That is how a circuit left out of a whole row shows."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from itertools import pairwise

from specc._railway.passages import opposed
from specc._railway.table import Finding, Route, Severity, Table

# The most circuits in a row that are looked for as left out.
_LONGEST_GAP = 3

_Within = Mapping[str, Sequence[str]]


def mismatched_joints(table: Table, within: _Within) -> list[Finding]:
    """`within` gives the points that lie in each circuit."""
    gaps = {(each.routes[0], each.row): each for each in _gaps(table, within)}
    explained = {name for name, _ in gaps}
    return [*gaps.values(), *(x for x in _forks(table, within) if explained.isdisjoint(x.routes))]


def _gaps(table: Table, within: _Within) -> Iterator[Finding]:
    crossing: dict[frozenset[str], list[Route]] = defaultdict(list)
    for route in table.routes.values():
        for joint in pairwise(route.way):
            crossing[frozenset(joint)].append(route)
    for other in table.routes.values():
        way = other.way
        for start in range(len(way)):
            for stop in range(start + 3, min(start + 3 + _LONGEST_GAP, len(way) + 1)):
                stretch = way[start:stop]
                for route in crossing.get(frozenset((stretch[0], stretch[-1])), ()):
                    if not _parted(route, other, stretch, within):
                        yield _gap(route, other, stretch)


def _parted(route: Route, other: Route, stretch: Sequence[str], within: _Within) -> bool:
    """Whether the two may take different tracks from one end of `stretch` to the other."""
    at_ends = {*within.get(stretch[0], ()), *within.get(stretch[-1], ())}
    return route is other or not at_ends.isdisjoint(opposed(route.points, other.points))


def _gap(route: Route, other: Route, stretch: Sequence[str]) -> Finding:
    message = (
        f"{route.name} does not detect {' '.join(stretch[1:-1])},"
        f" which {other.name} has between {stretch[0]} and {stretch[-1]}"
    )
    return Finding("missing-detection", Severity.ERROR, (route.name,), route.row, message)


def _forks(table: Table, within: _Within) -> Iterator[Finding]:
    """A circuit with no points has one neighbour at each end."""
    first: dict[tuple[str, str | int], tuple[Route, str]] = {}
    for route in table.routes.values():
        ends: list[tuple[str, str | int, str]] = [(route.origin, route.signal, route.path[0])]
        if route.heading:
            ends.append((route.path[-1], route.heading, route.way[-2]))
        for circuit, end, neighbour in ends:
            other, usual = first.setdefault((circuit, end), (route, neighbour))
            if usual != neighbour and not within.get(circuit):
                message = (
                    f"{route.name} has {neighbour} next to {circuit}, where {other.name} has {usual},"
                    f" but there are no points in {circuit}: a circuit is missing"
                )
                routes = (route.name, other.name)
                yield Finding("track-mismatch", Severity.ERROR, routes, route.row, message)
