"""The findings on a table: its breaches of the assumptions, in words, and lesser slips."""

from collections.abc import Iterable, Iterator, Sequence
from itertools import groupby

from specc._railway.breaches import Breach
from specc._railway.doubts import may_be_covered
from specc._railway.passages import opposed
from specc._railway.station import Station
from specc._railway.table import Finding, Route, Severity


def findings_of(station: Station, breaches: Sequence[Breach]) -> list[Finding]:
    """By row. A breach is left out if something that is not modelled may well make up for it."""
    table = station.table
    plain = [each for each in breaches if not may_be_covered(table, each)]
    broken = list(_Wording(station).of_all(plain))
    reported = {frozenset(each.routes) for each in broken if len(each.routes) == 2}
    lesser = (each for each in _one_sided(station) if frozenset(each.routes) not in reported)
    found = [*table.findings, *station.track.findings, *broken, *lesser, *_unwatched(station)]
    return sorted(dict.fromkeys(found), key=lambda each: each.row)


def _unwatched(station: Station) -> Iterator[Finding]:
    """A move on sight is meant to find a train in its berth, and not on the way there."""
    for route in station.table.routes.values():
        circuits = _listed(each for each in route.path[:-1] if each not in route.detected)
        if route.is_on_sight and circuits:
            message = f"{route.name} leaves it to the driver to see a train in {circuits}"
            yield Finding("missing-detection", Severity.WARNING, (route.name,), route.row, message)


def _one_sided(station: Station) -> Iterator[Finding]:
    routes = station.table.routes
    locks = {name: frozenset(route.conflicts) for name, route in routes.items()}
    for route in routes.values():
        for other in (routes[name] for name in route.conflicts if route.name not in locks[name]):
            # Naming a whole lever is short for those of its routes that matter.
            if other.name not in route.conflicts_by_lever or _may_meet(route, other):
                message = f"{other.name} does not lock {route.name}, which locks it"
                names = (other.name, route.name)
                yield Finding("one-sided-lock", Severity.WARNING, names, other.row, message)


def _may_meet(route: Route, other: Route) -> bool:
    return not opposed(route.points, other.points) and not set(route.way).isdisjoint(other.way)


def _listed(names: Iterable[str]) -> str:
    return " ".join(dict.fromkeys(names))


class _Wording:
    """Has a method for each assumption, which words its breaches by one route or pair."""

    def __init__(self, station: Station) -> None:
        self._station, self._table, self._track = station, station.table, station.track
        self._pairs: set[frozenset[str]] = set()

    def of_all(self, breaches: Sequence[Breach]) -> Iterator[Finding]:
        for (assumption, names), same in groupby(breaches, lambda x: (x.assumption, x.routes)):
            routes = [self._table.routes[name] for name in names]
            yield from getattr(self, f"_{assumption.name}")(list(same), *routes)

    def _error(self, rule: str, message: str, *routes: Route) -> list[Finding]:
        names = tuple(each.name for each in routes)
        return [Finding(rule, Severity.ERROR, names, routes[0].row, message)]

    def _known_names(self, breaches: Sequence[Breach], route: Route) -> list[Finding]:
        message = f"{route.name} locks {_listed(x.name('p') for x in breaches)}, which no row gives"
        return self._error("unknown-name", message, route)

    def _no_loops(self, breaches: Sequence[Breach], route: Route) -> list[Finding]:
        twice = _listed(route.path[each.values["i"] - 1] for each in breaches)
        return self._error("loop", f"{route.name} passes through {twice} twice", route)

    def _detector_locked(self, breaches: Sequence[Breach]) -> Iterator[Finding]:
        for breach in breaches:
            points, circuit = self._table.points[breach.name("p")], breach.name("c")
            message = (
                f"points {points.name} are not locked by {circuit},"
                " though the routes over them show that they lie in it"
            )
            users = breach.involved(self._station)
            yield Finding("missing-detection", Severity.ERROR, users, points.row, message)

    def _points_locked(self, breaches: Sequence[Breach], route: Route) -> Iterator[Finding]:
        for points in (each.name("p") for each in breaches):
            where = _listed(each for each in route.path if each in self._track.sites[points])
            if points in route.points:
                needed = self._track.over[route.name][points]
                message = (
                    f"{route.name} sets points {points} {needed.opposite},"
                    f" but the other rows show that its way through {where} needs them {needed}"
                )
                yield from self._error("wrong-position", message, route)
            else:
                message = (
                    f"{route.name} runs over points {points} in {where}, but does not lock them"
                )
                yield from self._error("unlocked-points", message, route)

    def _path_detected(self, breaches: Sequence[Breach], route: Route) -> list[Finding]:
        missing = {each.name("c") for each in breaches}
        circuits = _listed(each for each in route.path if each in missing)
        message = f"{route.name} runs over {circuits}, but its signal clears with a train there"
        return self._error("missing-detection", message, route)

    def _approach_locked(self, _: Sequence[Breach], route: Route) -> list[Finding]:
        message = (
            f"{route.name} has no approach locking on {route.origin},"
            " so it can be freed in front of a train that cannot stop"
        )
        return self._error("missing-approach-locking", message, route)

    def _path_locked(self, breaches: Sequence[Breach], route: Route) -> list[Finding]:
        circuits = _listed(route.path[each.values["i"] - 1] for each in breaches)
        message = (
            f"{route.name} has no route locking on {circuits},"
            " so it can be freed before its train has passed"
        )
        return self._error("missing-route-locking", message, route)

    def _released_in_order(self, breaches: Sequence[Breach], route: Route) -> list[Finding]:
        step, group = breaches[0].values["i"], breaches[0].values["h"]
        beyond = set(route.path[step:])
        early = _listed(next(x for x in route.releases[: group - 1] if beyond.intersection(x)))
        late = _listed(route.releases[group - 1])
        message = (
            f"{route.name} releases ({early}) before ({late}), but its train runs the other way"
        )
        return self._error("release-order", message, route)

    def _kept_apart(self, _: Sequence[Breach], route: Route, other: Route) -> list[Finding]:
        if not self._is_new(route, other):
            return []
        if other.name in route.conflicts:
            route, other = other, route
        shared = _listed(each for each in route.path if each in other.path)
        if route.name in other.conflicts:
            message = (
                f"{route.name} does not lock {other.name}, which locks it,"
                f" and nothing else keeps them apart in {shared}"
            )
            return self._error("one-sided-lock", message, route, other)
        route, other = sorted((route, other), key=lambda each: each.row)
        message = f"{route.name} and {other.name} share {shared}, and nothing keeps them apart"
        return self._error("unlocked-conflict", message, route, other)

    def _apart_until_passed(self, _: Sequence[Breach], route: Route, other: Route) -> list[Finding]:
        if not self._is_new(route, other):
            return []
        message = (
            f"{other.name} does not lock {route.name}, and points"
            f" {_listed(opposed(route.points, other.points))} keep them apart only until they are"
            f" released, while the train of {route.name} has yet to reach track that they share"
        )
        return self._error("early-release", message, route, other)

    def _is_new(self, route: Route, other: Route) -> bool:
        pair = frozenset((route.name, other.name))
        is_new = pair not in self._pairs
        self._pairs.add(pair)
        return is_new
