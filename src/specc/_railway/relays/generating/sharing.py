"""Which routes share an approach stick relay, and which share the stick relay of a section."""

from collections.abc import Mapping
from dataclasses import dataclass, field

from specc._railway.passages import opposed
from specc._railway.station import Station
from specc._railway.table import Route


@dataclass(eq=False)
class Stick:
    """A relay that is down while any of its routes is locked, as far as this relay reaches."""

    stem: str
    suffix: str
    routes: list[Route] = field(default_factory=list)
    circuits: tuple[str, ...] = ()
    """Those of its section. An approach stick has none."""


@dataclass(frozen=True)
class Sticks:
    approaches: list[Stick]
    sections: list[Stick]
    chains: Mapping[str, list[Stick]]
    """For each route, its approach stick and then its sections, in the order of release."""


def share_sticks(station: Station) -> Sticks:
    approaches: dict[object, list[Stick]] = {}
    sections: dict[object, Stick] = {}
    chains = {}
    for route in station.table.routes.values():
        side = "R" if _heading(station, route) > 0 else "L"
        own = [
            sections.setdefault((frozenset(group), side), Stick(group[0], f"{side}SR", [], group))
            for group in _groups(station, route)
        ]
        alike = (route.origin, _entry(route), route.approach, route.seconds, *own[:1])
        candidates = approaches.setdefault(alike, [])
        approach = next((x for x in candidates if all(_apart(route, r) for r in x.routes)), None)
        if approach is None:
            candidates.append(approach := Stick(route.name, "ASR"))
        elif all(each.signal == route.signal for each in approach.routes):
            approach.stem = route.signal
        chains[route.name] = list(dict.fromkeys([approach, *own]))
        for stick in chains[route.name]:
            stick.routes.append(route)
    shared = [each for group in approaches.values() for each in group]
    return Sticks(shared, list(sections.values()), chains)


def entry_circuit(approach: Stick) -> str | None:
    """The circuit whose occupation shows that the train has passed the signal, if one does."""
    return _entry(approach.routes[0])


def _entry(route: Route) -> str | None:
    return route.path[0] if route.path[0] in route.detected else None


def _heading(station: Station, route: Route) -> int:
    posts = () if route.heading else station.plan.posts
    return next((each.heading for each in posts if each.signal == route.signal), route.heading)


def _groups(station: Station, route: Route) -> list[tuple[str, ...]]:
    """A berth with no points in it needs no locking: the train protects itself there."""
    berth, track = route.path[-1], station.track
    has_points = any(berth in track.sites[points] for points in track.over[route.name])
    groups = (tuple(c for c in group if c != berth or has_points) for group in route.releases)
    return [group for group in groups if group]


def _apart(one: Route, other: Route) -> bool:
    is_mutual = one.name in other.conflicts and other.name in one.conflicts
    return is_mutual or bool(opposed(one.points, other.points))
