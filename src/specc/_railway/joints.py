"""Rows that disagree on which circuits adjoin, as they do if a whole row leaves one out."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from itertools import pairwise

from specc._railway.passages import opposed
from specc._railway.table import Finding, Route, Severity, Table

# The most circuits in a row that are looked for as left out.
_LONGEST_GAP = 3

_Within = Mapping[str, Sequence[str]]


def mismatched_joints(table: Table, within: _Within) -> list[Finding]:
    """`within` gives the points that lie in each circuit."""
    gaps = {gap[0].name: _gap(*gap) for gap in _gaps(table, within)}
    found = list(gaps.values())
    for check in (_forks, _forks_in_origins, _third_ends):
        explained = {each.routes[0] for each in found}
        found += (each for each in check(table, within) if explained.isdisjoint(each.routes))
    return found


def with_gaps_filled(table: Table) -> Table:
    """Puts back the circuits that a row skips, where it sets points in them as the other row does.

    The route neither detects nor locks them, so its accident can be played out.
    """
    within: dict[str, list[str]] = defaultdict(list)
    for points in table.points.values():
        for circuit in points.detectors or ():
            within[circuit].append(points.name)
    routes = dict(table.routes)
    for route, other, stretch in _gaps(table, within):
        skipped = stretch[1:-1]
        lies = {(p, other.points.get(p)) for each in skipped for p in within.get(each, ())}
        is_borne_out = bool(lies) and lies <= route.points.items()
        if is_borne_out and routes[route.name] is route and set(skipped).isdisjoint(route.way):
            start, end = route.way.index(stretch[0]), route.way.index(stretch[-1])
            at, way_on = (start, skipped) if start < end else (end, skipped[::-1])
            routes[route.name] = replace(route, path=(*route.path[:at], *way_on, *route.path[at:]))
    return replace(table, routes=routes)


def _gaps(table: Table, within: _Within) -> Iterator[tuple[Route, Route, Sequence[str]]]:
    """A route, and another that has a longer stretch between two of its circuits."""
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
                        yield route, other, stretch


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
                    f"{route.name} has {neighbour} next to {circuit},"
                    f" where {other.name} has {usual},"
                    f" but there are no points in {circuit}: a circuit is missing"
                )
                routes = (route.name, other.name)
                yield Finding("track-mismatch", Severity.ERROR, routes, route.row, message)


def _forks_in_origins(table: Table, within: _Within) -> Iterator[Finding]:
    """Routes of one signal that part in its own circuit run over the points there."""
    earlier: dict[tuple[str, str], list[Route]] = defaultdict(list)
    for route in table.routes.values():
        inside, siblings = within.get(route.origin, ()), earlier[route.origin, route.signal]
        for other in siblings if inside else ():
            is_parted = any(each in inside for each in opposed(route.points, other.points))
            if route.path[0] != other.path[0] and not is_parted:
                message = (
                    f"{route.name} and {other.name} part in {route.origin},"
                    " but lock none of its points opposite ways"
                )
                routes = (route.name, other.name)
                yield Finding("track-mismatch", Severity.ERROR, routes, route.row, message)
                break
        siblings.append(route)


def _third_ends(table: Table, within: _Within) -> Iterator[Finding]:
    """Where trains stand, a circuit with no points is no diamond, so it has just two ends."""
    stands = {route.way[end] for route in table.routes.values() for end in (0, -1)}
    run_over = {circuit for route in table.routes.values() for circuit in route.path}
    users: dict[str, dict[str, list[Route]]] = defaultdict(lambda: defaultdict(list))
    for route in table.routes.values():
        # An origin may be made up, for a circuit that other rows name.
        for one, other in pairwise(route.way if route.origin in run_over else route.path):
            users[one][other].append(route)
            users[other][one].append(route)
    for circuit, neighbours in users.items():
        if len(neighbours) > 2 and circuit in stands and not within.get(circuit):
            rarest = sorted(neighbours.values(), key=len)
            routes = tuple(dict.fromkeys(each[0].name for each in rarest))
            message = (
                f"{circuit} adjoins {' '.join(neighbours)} in {' '.join(routes)},"
                " but there are no points in it: a circuit or some points are missing"
            )
            yield Finding("track-mismatch", Severity.ERROR, routes, rarest[0][0].row, message)
