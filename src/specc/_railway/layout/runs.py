"""The runs of adjoining circuits that a table shows, and the joints between them."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from itertools import groupby, pairwise
from typing import NamedTuple

from specc._railway.table import Lie, Route, Table
from specc._railway.track import Track


class Port(NamedTuple):
    """A joint, seen from one of its circuits."""

    circuit: str
    neighbour: str
    crossover: tuple[str, ...] = ()
    """Tells apart the two joints that a scissors crossing has between the same circuits."""

    @property
    def facing(self) -> "Port":
        return Port(self.neighbour, self.circuit, self.crossover)


@dataclass(frozen=True)
class Run:
    circuits: tuple[str, ...]
    exits: tuple[Port, ...]
    """How it leaves each circuit but the last."""
    lies: Mapping[str, Lie]
    route: Route | None
    """None for track that routes only watch."""

    def visits(self) -> Iterator[tuple[str, Port | None, Port | None]]:
        """Each circuit, with the way in and the way out."""
        entries = (None, *(each.facing for each in self.exits))
        return zip(self.circuits, entries, (*self.exits, None), strict=True)


def runs_of(table: Table, track: Track, within: Mapping[str, Sequence[str]]) -> list[Run]:
    """`within` gives the points that lie in each circuit."""
    ways = {name: _distinct(route.way) for name, route in table.routes.items()}

    def crossover(name: str, a: str, b: str) -> tuple[str, ...]:
        lies = track.over.get(name, {})
        here = (each for each in within.get(a, ()) if lies.get(each) is Lie.REVERSE)
        return tuple(sorted(each for each in here if b in track.sites[each]))

    crossovers: dict[frozenset[str], set[tuple[str, ...]]] = defaultdict(set)
    for name, way in ways.items():
        for a, b in pairwise(way):
            crossovers[frozenset((a, b))].add(crossover(name, a, b))

    def port(name: str, a: str, b: str) -> Port:
        found = crossovers[frozenset((a, b))]
        is_scissors = len(found) > 1 and all(len(each) == 1 for each in found)
        return Port(a, b, crossover(name, a, b) if is_scissors else ())

    runs = [
        Run(
            way,
            tuple(port(name, a, b) for a, b in pairwise(way)),
            track.over.get(name, {}),
            table.routes[name],
        )
        for name, way in ways.items()
    ]
    return [*runs, *_outskirts(runs)]


def _distinct(way: Sequence[str]) -> tuple[str, ...]:
    return tuple(circuit for circuit, _ in groupby(way))


def _outskirts(runs: Sequence[Run]) -> Iterator[Run]:
    """Circuits on no route, where they can only be a continuation of a line that ends."""
    neighbours: dict[str, set[Port]] = defaultdict(set)
    for run in runs:
        for circuit, *ports in run.visits():
            neighbours[circuit].update(filter(None, ports))
    for run in runs:
        if not (run.route and run.exits):
            continue
        detected, berth = run.route.detected, run.circuits[-1]
        overlap = detected[detected.index(berth) + 1 :] if berth in detected else ()
        # Approach locking is written from the farthest circuit to the nearest.
        for port, beyond in (
            (run.exits[0], run.route.approach[::-1]),
            (run.exits[-1].facing, overlap),
        ):
            fresh = [each for each in dict.fromkeys(beyond) if each not in neighbours]
            if fresh and len(neighbours[port.circuit]) == 1:
                onward = [Port(a, b) for a, b in pairwise((port.circuit, *fresh))]
                for each in onward:
                    neighbours[each.circuit].add(each)
                    neighbours[each.neighbour].add(each.facing)
                yield Run((port.neighbour, port.circuit, *fresh), (port.facing, *onward), {}, None)
