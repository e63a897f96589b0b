"""Which circuits the platforms and lines of a table stand for."""

import re
from collections import Counter, defaultdict
from collections.abc import Sequence
from itertools import pairwise

from specc._railway.table import Kind
from specc._railway.tables.grammar import When, local_names
from specc._railway.tables.japanese.locks import Locks
from specc._railway.tables.japanese.names import Names
from specc._railway.tables.spelling import heading


def is_line(place: str) -> bool:
    """Whether it is the way to another station, which may be a different track each way."""
    return re.search("(方|方面|駅)$", place) is not None


def goal(route: Locks) -> tuple[str, int]:
    """It is the same for routes that reach one place from one side."""
    return route.row.label.end, heading(route.row.name)


class Places:
    def __init__(self, routes: Sequence[Locks], names: Names) -> None:
        self._names = names
        self._arriving: dict[str, list[Locks]] = defaultdict(list)
        self._leaving: dict[str, list[Locks]] = defaultdict(list)
        for route in routes:
            self._arriving[route.row.label.end].append(route)
            self._leaving[route.row.label.start].append(route)
        self._in_routes = {each for route in routes for each in (*route.listed, *route.locked)}
        # On the lines outside the station: the next circuit towards it.
        self._inward = {
            outer: inner
            for route in routes
            for term in route.row.approach
            if isinstance(term, When)
            for outer, inner in pairwise(local_names([term]))
            if inner not in self._in_routes and names.is_circuit(inner)
        }
        self._nearest = {route: self._nearest_circuit(route) for route in routes}
        self._agree_by_signal(routes)
        self._votes = {place: self._vote(place) for place in {**self._arriving, **self._leaving}}
        self._owners: dict[str, set[str]] = defaultdict(set)
        for place, votes in self._votes.items():
            for circuit, _ in votes.most_common(1):
                self._owners[circuit].add(place)
        self.origins = {route: self._origin(route) for route in routes}
        self._platforms = {each: self._platform(*each) for each in set(map(goal, routes))}
        self._exits: dict[tuple[str, int], Counter[str]] = defaultdict(Counter)
        for route in routes:
            if route.row.kind is Kind.MAIN and (last := self._last_circuit(route)):
                self._exits[goal(route)][last] += 1

    def _nearest_circuit(self, route: Locks) -> str | None:
        """The approach column runs towards the signal."""
        circuits = list(filter(self._names.is_circuit, local_names(route.row.approach)))
        own = {*route.detected, *route.locked}
        nearest = next((each for each in reversed(circuits) if each not in own), None)
        if nearest and is_line(route.row.label.start):
            inner = self._inward.get(nearest, nearest)
            return nearest if inner in circuits else inner
        return nearest

    def _agree_by_signal(self, routes: Sequence[Locks]) -> None:
        """Rows of one lever, from one place into one circuit, start at one signal."""
        signals: dict[tuple[str, ...], list[Locks]] = defaultdict(list)
        for route in routes:
            if self._nearest[route] and route.listed:
                label = route.row.label
                signals[label.lever, label.start, route.listed[0]].append(route)
        for rows in signals.values():
            ((usual, count),) = Counter(self._nearest[each] for each in rows).most_common(1)
            if 2 * count > len(rows):
                self._nearest |= dict.fromkeys(rows, usual)

    def _vote(self, place: str) -> Counter[str]:
        """Each lever that leaves the place has a vote, as has each route that ends there."""
        if self._names.is_circuit(place):
            return Counter([place])
        leaving = {
            (route.row.label.lever, self._nearest[route]): self._nearest[route]
            for route in self._leaving[place]
            if is_line(place) or self._nearest[route] in route.row.approach
        }
        arriving = [] if is_line(place) else map(self._last_circuit, self._arriving[place])
        return Counter(filter(None, [*leaving.values(), *arriving]))

    def _last_circuit(self, route: Locks) -> str | None:
        """Where an arriving route ends, if that may be a place to stand in."""
        if route.row.kind is Kind.CALL_ON or not route.detected:
            last = next(reversed(route.timed), None)
        else:
            last = route.detected[-1]
        return None if last in self._names.points_circuits else last

    def _origin(self, route: Locks) -> str:
        place, nearest = route.row.label.start, self._nearest[route]
        if self._names.is_circuit(place):
            return place
        votes = self._votes[place]
        others = (x for x, _ in votes.most_common() if x != nearest and x not in route.listed)
        usual = next(others, None)
        if nearest and not (usual and self._is_outvoted(route, nearest, usual)):
            return nearest
        return usual or place or f"before_{route.row.label.lever}"

    def _is_outvoted(self, route: Locks, nearest: str, usual: str) -> bool:
        """Whether approach locking misses the circuit that other rows put at the signal."""
        place = route.row.label.start
        votes = self._votes[place]
        if is_line(place) or votes[usual] < votes[nearest]:
            return False
        if not votes[nearest] or self._owners[nearest] - {place}:
            return True
        arrivals = [each for each in self._arriving[place] if each.detected[-1:] == [usual]]
        if any(each.detected[-2:-1] == route.listed[:1] for each in arrivals):
            return True
        way = heading(route.row.name)
        if votes[usual] == votes[nearest]:
            # A train that runs in must be brought up to the signal.
            return nearest not in self._in_routes and any(
                heading(each.row.name) == way for each in arrivals
            )
        if nearest in self._names.points_circuits or nearest not in self._in_routes:
            return True
        return any(
            self._nearest[other] == usual and heading(other.row.name) == way
            for other in self._leaving[place]
        )

    def berths(self, route: Locks) -> list[str]:
        """The circuits that its destination may stand for, the likeliest first."""
        place = route.row.label.end
        if self._names.is_circuit(place):
            return [place]
        if not is_line(place):
            return self._platforms[goal(route)]
        if route.row.kind is not Kind.MAIN:
            return []
        own = self._last_circuit(route)
        return [end for end, count in self._exits[goal(route)].items() if count > (end == own)]

    def _platform(self, place: str, way: int) -> list[str]:
        leaving = sorted(self._leaving[place], key=lambda other: heading(other.row.name) != way)
        origins = list(dict.fromkeys(self.origins[other] for other in leaving))
        return origins or [each for each, _ in self._votes[place].most_common()]
