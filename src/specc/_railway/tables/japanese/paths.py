"""Which of the circuits that a row lists its trains run over.

Signal control also lists circuits beyond the berth and beside the path. One is taken off the path
only where other rows show that, since it may as well have been forgotten in route locking.
"""

from collections import defaultdict
from collections.abc import Sequence
from itertools import pairwise

from specc._railway.table import Kind
from specc._railway.tables.common import woven
from specc._railway.tables.japanese.locks import Locks
from specc._railway.tables.japanese.names import Names
from specc._railway.tables.japanese.places import Places, goal, is_line


class Paths:
    def __init__(self, routes: Sequence[Locks], places: Places, names: Names) -> None:
        self._places, self._names = places, names
        self._lists = {route: self._listed(route) for route in routes}
        self._starting: dict[str, list[Locks]] = defaultdict(list)
        self._witnesses: dict[frozenset[str], set[Locks]] = defaultdict(set)
        # The last two circuits of each route, by its goal.
        self._tails: dict[tuple[str, int], set[tuple[str, ...]]] = defaultdict(set)
        for route in routes:
            self._tails[goal(route)].add(tuple(self._lists[route][-2:]))
            origin = places.origins[route]
            self._starting[origin].append(route)
            certain = {origin, *route.locked, *places.berths(route)}
            for pair in pairwise([origin, *self._lists[route]]):
                if certain.issuperset(pair):
                    self._witnesses[frozenset(pair)].add(route)

    def path(self, route: Locks) -> tuple[str, ...]:
        listed = self._lists[route]
        berth = self._berth(route, listed)
        if berth:
            listed = self._ending_at(route, listed, berth)
        path = self._without_fouling(route, listed, berth)
        for index, circuit in enumerate(path):
            # The rest is run under the signal that waits for this route.
            if any(route.row.name in other.prerequisites for other in self._starting[circuit]):
                return tuple(path[: index + 1])
        return tuple(path) or (route.row.label.end or f"beyond_{route.row.name}",)

    def _listed(self, route: Locks) -> list[str]:
        # A circuit among the locks has slipped from the start of the next cell.
        named = {*route.listed, *route.locked}
        slipped = [each for each in route.misplaced if each not in named]
        listed = woven([*slipped, *route.listed], route.locked)
        return [each for each in listed if each != self._places.origins[route]]

    def _adjoin(self, route: Locks, one: str, other: str) -> bool:
        """As any row but the route's own shows."""
        return any(each is not route for each in self._witnesses.get(frozenset((one, other)), ()))

    def _berth(self, route: Locks, listed: list[str]) -> str | None:
        origin, place = self._places.origins[route], route.row.label.end
        berths = [each for each in self._places.berths(route) if each != origin]
        if found := [each for each in listed if each in berths]:
            beyond = listed[listed.index(found[-1]) + 1 :]
            return None if is_line(place) and {*beyond} & {*route.locked} else found[-1]
        if self._names.is_circuit(place):
            return place
        if not place or (listed and self._is_continued(route, listed[-1])):
            return None
        tails = self._tails[goal(route)]
        if is_line(place):
            return next((each for each in berths if listed and (listed[-1], each) in tails), None)
        for berth in berths:
            is_usual = any(tail[-1:] == (berth,) for tail in tails)
            if is_usual or any(self._adjoin(route, each, berth) for each in listed):
                return berth
        is_main, last = route.row.kind is Kind.MAIN, listed[-1] if listed else None
        is_short = bool(berths) or not is_main or self._leads_elsewhere(route, last)
        if last is None or (last in self._names.points_circuits and is_short):
            return berths[0] if berths else place
        return berths[0] if berths and not is_main and last not in route.timed else None

    def _leads_elsewhere(self, route: Locks, last: str | None) -> bool:
        """Whether a route of the same signal runs on through `last`, to another place."""
        return any(
            last in self._lists[other][:-1] and goal(other) != goal(route)
            for other in self._starting[self._places.origins[route]]
        )

    def _is_continued(self, route: Locks, last: str) -> bool:
        """Whether an inner signal stands at `last`, for the rest of the way to the same place."""
        return any(goal(other) == goal(route) for other in self._starting[last])

    def _ending_at(self, route: Locks, listed: list[str], berth: str) -> list[str]:
        if berth not in route.listed:
            return [*(each for each in listed if each != berth), berth]
        end, locked = listed.index(berth), route.locked
        on_the_way = locked[: locked.index(berth)] if berth in locked else locked
        late = [x for x in listed[end + 1 :] if x in on_the_way and x not in route.timed]
        if late and berth not in locked and self._is_overlap(route, listed[:end], berth, late):
            late = []
        return [*listed[:end], *late, berth]

    def _is_overlap(self, route: Locks, before: list[str], berth: str, late: list[str]) -> bool:
        last = before[-1] if before else self._places.origins[route]
        return self._adjoin(route, berth, late[0]) and not self._adjoin(route, last, late[0])

    def _without_fouling(self, route: Locks, listed: list[str], berth: str | None) -> list[str]:
        certain = {*route.locked, berth}
        way = [self._places.origins[route]]
        for index, circuit in enumerate(listed):
            # As far as the next circuit that is certainly on the path, if there is one.
            end = next((at for at in range(index + 1, len(listed)) if listed[at] in certain), index)
            ahead = listed[index + 1 : end + 1]
            if circuit in certain or not self._is_beside(route, way, circuit, ahead):
                way.append(circuit)
        return way[1:]

    def _is_beside(self, route: Locks, way: list[str], circuit: str, ahead: list[str]) -> bool:
        follows = self._adjoin(route, way[-1], circuit)
        if follows and (not ahead or any(self._adjoin(route, circuit, each) for each in ahead)):
            return False
        is_conditional = circuit not in route.detected and circuit not in route.misplaced
        if is_conditional and circuit in self._names.points_circuits:
            # It fouls the path only while its points lie one way.
            return True
        if any(self._adjoin(route, way[-1], each) for each in ahead):
            return True
        return not follows and any(self._adjoin(route, each, circuit) for each in way[:-1])
