"""The circuit for each relay of a station. docs/relays.md explains each pattern."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass

from specc._railway.passages import opposed
from specc._railway.relays.circuits import (
    GAP,
    Circuit,
    Contact,
    Network,
    Wiring,
    parallel,
    series,
)
from specc._railway.relays.generating.names import Names
from specc._railway.relays.generating.sharing import Stick, entry_circuit, share_sticks
from specc._railway.station import Station
from specc._railway.table import Lie, Route

# For a table that has approach locking but gives no time.
_DEFAULT_SECONDS = 90


@dataclass(frozen=True)
class Generated:
    wiring: Wiring
    purposes: dict[str, str]
    """What each relay means."""
    timed: dict[str, tuple[str, ...]]
    """For each timer, the routes whose approach locking it ends."""


def generate(station: Station) -> Generated:
    return _Patterns(station).generated()


def _all_of(*parts: Network) -> Network:
    return series(dict.fromkeys(parts))


def _any_of(*parts: Network) -> Network:
    return parallel(dict.fromkeys(parts))


def _down(relay: str) -> Contact:
    return Contact(relay, back=True)


_Entry = tuple[str, str, Network]


class _Patterns:
    def __init__(self, station: Station) -> None:
        self._table = table = station.table
        self._names = Names(table)
        self._sticks = share_sticks(station)
        self._detectors = {
            name: station.track.detectors(each) for name, each in table.points.items()
        }
        self._users: dict[str, list[Route]] = {name: [] for name in table.points}
        for route in table.routes.values():
            for points in route.points:
                self._users[points].append(route)

    def generated(self) -> Generated:
        table, names, sticks = self._table, self._names, self._sticks
        routes = table.routes.values()
        entries = [
            *map(self._lever_relay, routes),
            *(entry for points in table.points for entry in self._points_relays(points)),
            *map(self._check_relay, routes),
            *(entry for each in sticks.approaches for entry in self._approach_relays(each)),
            *map(self._section_relay, sticks.sections),
            *map(self._signal_relay, routes),
        ]
        timed = {self._timer(x): x.routes for x in sticks.approaches if x.routes[0].approach}
        wiring = Wiring(
            {relay: Circuit(relay, network) for relay, _, network in entries},
            tuple(self._facts()),
            (*names.levers.values(), *names.tracks.values(), *names.detection.values()),
            {timer: routes[0].seconds or _DEFAULT_SECONDS for timer, routes in timed.items()},
        )
        return Generated(
            wiring,
            {relay: purpose for relay, purpose, _ in entries},
            {timer: tuple(each.name for each in routes) for timer, routes in timed.items()},
        )

    def _facts(self) -> Iterator[tuple[str, ...]]:
        for routes in self._table.signals.values():
            if len(routes) > 1:
                yield tuple(self._names.levers[each] for each in routes)
        for points in self._table.points:
            yield (
                self._names.detection[points, Lie.NORMAL],
                self._names.detection[points, Lie.REVERSE],
            )

    def _lever_relay(self, route: Route) -> _Entry:
        rivals = [self._table.routes[name] for name in route.conflicts]
        may_pick = _all_of(
            *(self._not_locked(rival) for rival in rivals),
            *(
                _any_of(self._lies(points, lie), Contact(self._lock(points)))
                for points, lie in route.points.items()
            ),
        )
        relay = self._lever(route)
        network = _all_of(
            Contact(self._names.levers[route.name]),
            *(_down(self._lever(rival)) for rival in rivals),
            _any_of(may_pick, Contact(relay)),
        )
        return relay, f"Route {route.name} is called.", network

    def _not_locked(self, route: Route) -> Network:
        """Its last stick is the first but one to drop, and the last to pick up."""
        last = self._sticks.chains[route.name][-1]
        return self._free_of(last, [route])

    def _points_relays(self, points: str) -> Iterator[_Entry]:
        detectors, chains = self._detectors[points], self._sticks.chains
        sections = [each for each in self._sticks.sections if self._locks(each, points)]
        # Points beside or beyond the path are held only until the train has entered.
        beside: dict[Stick, list[Route]] = {}
        for route in self._users[points]:
            if not any(each in sections for each in chains[route.name]):
                beside.setdefault(chains[route.name][0], []).append(route)
        free = _all_of(
            *self._clear(detectors),
            *(Contact(self._stick(each)) for each in sections),
            *(self._free_of(approach, routes) for approach, routes in beside.items()),
        )
        yield self._lock(points), f"Points {points} are free to move.", free
        for lie in Lie:
            callers = [each for each in self._users[points] if each.points[points] is lie]
            if callers:
                is_opposed = len(callers) < len(self._users[points])
                network = _all_of(
                    Contact(self._lock(points)),
                    _any_of(*(Contact(self._lever(each)) for each in callers)),
                    *[_down(self._names.control(points, lie.opposite))] * is_opposed,
                )
                yield (
                    self._names.control(points, lie),
                    f"Points {points} are driven {lie}.",
                    network,
                )

    def _check_relay(self, route: Route) -> _Entry:
        lies = (self._lies(points, lie) for points, lie in route.points.items())
        network = _all_of(Contact(self._lever(route)), *lies)
        return (
            self._check(route),
            f"Route {route.name} is called, and its points lie right.",
            network,
        )

    def _approach_relays(self, approach: Stick) -> Iterator[_Entry]:
        relay, first = self._stick(approach), approach.routes[0]
        served = ", ".join(each.name for each in approach.routes)
        restored = _all_of(*(_down(self._check(each)) for each in approach.routes))
        at_stop = (_down(self._names.signal(each.name)) for each in approach.routes)
        entry = entry_circuit(approach)
        may_free = _any_of(
            _all_of(*self._clear(first.approach)),
            _down(self._names.tracks[entry]) if entry else GAP,
            Contact(self._timer(approach)),
            Contact(relay),
        )
        yield relay, f"No approach locking holds {served}.", _all_of(restored, *at_stop, may_free)
        if first.approach:
            timing = _all_of(restored, _down(relay))
            yield self._timer(approach), f"The approach locking of {served} has run out.", timing

    def _section_relay(self, section: Stick) -> _Entry:
        fed: dict[Stick, list[Route]] = {}
        for route in section.routes:
            chain = self._sticks.chains[route.name]
            fed.setdefault(chain[chain.index(section) - 1], []).append(route)
        relay = self._stick(section)
        network = _all_of(
            *(self._free_of(before, routes) for before, routes in fed.items()),
            _any_of(_all_of(*self._clear(section.circuits)), Contact(relay)),
        )
        way = "right" if section.suffix.startswith("R") else "left"
        return relay, f"No route to the {way} holds {' '.join(section.circuits)}.", network

    def _signal_relay(self, route: Route) -> _Entry:
        approach, *sections = self._sticks.chains[route.name]
        network = _all_of(
            Contact(self._check(route)),
            _down(self._stick(approach)),
            *[_down(self._timer(approach))] * bool(route.approach),
            *(_down(self._stick(each)) for each in sections[-1:]),
            *(_down(self._lock(points)) for points in route.points),
            *self._clear(route.detected),
        )
        return self._names.signal(route.name), f"The signal of {route.name} is clear.", network

    def _free_of(self, stick: Stick, routes: Sequence[Route]) -> Network:
        """The stick is up, or points that it locks show that it is down for none of `routes`."""
        others = (each for each in stick.routes if not any(each is route for route in routes))
        elsewhere = (
            _all_of(*(self._telling(stick, other, route) for route in routes)) for other in others
        )
        return _any_of(Contact(self._stick(stick)), *elsewhere)

    def _telling(self, stick: Stick, other: Route, route: Route) -> Network:
        """A contact that is made when `other` is set, and not when `route` is."""
        for points in opposed(other.points, route.points):
            if not stick.circuits or self._locks(stick, points):
                return self._lies(points, other.points[points])
        return GAP

    def _locks(self, section: Stick, points: str) -> bool:
        return any(each in section.circuits for each in self._detectors[points])

    def _clear(self, circuits: Iterable[str]) -> list[Network]:
        return [Contact(self._names.tracks[each]) for each in circuits]

    def _lies(self, points: str, lie: Lie) -> Network:
        return Contact(self._names.detection[points, lie])

    def _lever(self, route: Route) -> str:
        return self._names.of(route.name, "LR")

    def _check(self, route: Route) -> str:
        return self._names.of(route.name, "CR")

    def _lock(self, points: str) -> str:
        return self._names.of(points, "WLR")

    def _stick(self, stick: Stick) -> str:
        return self._names.of(stick.stem, stick.suffix, stick)

    def _timer(self, approach: Stick) -> str:
        return self._names.of(approach.stem, "TER", approach)
