"""Builds the network of a table: the inside of each circuit, and the joints between them."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from itertools import product, zip_longest

from specc._railway.layout.interior import (
    LEFT,
    RIGHT,
    Interior,
    Line,
    diamond,
    is_crossing,
    mark_needs,
    swap_legs,
)
from specc._railway.layout.loops import join_circuits
from specc._railway.layout.network import Edge, End, Network, Stand
from specc._railway.layout.runs import Port, Run, runs_of
from specc._railway.layout.sides import sides_of
from specc._railway.table import Lie, Table
from specc._railway.track import Track

# How many places to cut loops at are tried. A large table has fewer.
_MOST_CUTS, _NODES_IN_ALL_CUTS = 8, 4_000

_Lies = tuple[tuple[str, Lie], ...]


@dataclass
class _Use:
    """What the routes do in one circuit."""

    through: dict[tuple[Port, Port], Counter[_Lies]] = field(default_factory=dict)
    """By the left port and the right."""
    halves: dict[tuple[Port, _Lies], None] = field(default_factory=dict)
    """Those that start or end in it."""


class Wiring:
    """Makes the networks that a table may be drawn as."""

    def __init__(self, table: Table, track: Track, wanted: Iterable[str]) -> None:
        """Circuits that are `wanted` are there even if nothing shows what they adjoin."""
        named = Counter(
            (circuit, points)
            for route in table.routes.values()
            for points in route.points
            for circuit in track.sites.get(points, ())
            if circuit in route.path
        )
        sited = dict.fromkeys((c, points) for points, site in track.sites.items() for c in site)
        self._within: dict[str, list[str]] = defaultdict(list)
        for circuit, points in sorted(sited, key=lambda pair: -named[pair]):
            self._within[circuit].append(points)
        self._runs = runs_of(table, track, self._within)
        self._runs += (Run((circuit,), (), {}, None) for circuit in wanted)
        self._sides = sides_of(self._runs, self._within)
        self._uses = _uses(self._runs, self._sides, self._within)

    def networks(self) -> list[Network]:
        """More than one if there are loops to cut, or slips whose straight roads are unknown."""
        first = self._network(0, swapped=False)
        most = max(1, min(_MOST_CUTS, _NODES_IN_ALL_CUTS // first.size))
        shares = [each / most for each in range(most if first.bends else 1)]
        swaps = (False, True) if first.has_slips and most > 1 else (False,)
        _, *others = product(shares, swaps)
        return [first, *(self._network(share, swapped=swapped) for share, swapped in others)]

    def _network(self, share: float, *, swapped: bool) -> Network:
        network = Network()
        stands: dict[Port, Stand] = {}
        chief: dict[str, Edge] = {}
        stops = {run.circuits[end] for run in self._runs if run.route for end in (0, -1)}
        for circuit in self._uses:
            edges = self._fill(network, circuit, stands, swapped=swapped)
            network.edges += edges
            chief[circuit] = min(edges, key=lambda x: (x.is_leg, x.slants, len(x.leg)))
            network.middles[circuit] = network.node()
            chief[circuit].middle = (network.middles[circuit],)
            if len(edges) == 1 and circuit in stops:
                network.berths[circuit] = edges[0]
        signals: dict[str, Stand] = {}
        for run in self._runs:
            if run.route and run.route.signal not in signals:
                stand = stands[run.exits[0]] if run.exits else Stand(chief[run.circuits[0]], 1)
                signals[run.route.signal] = stand
                network.signals.setdefault(stand, []).append(run.route.signal)
        join_circuits(network, stands, share)
        return network

    def _fill(
        self, network: Network, circuit: str, stands: dict[Port, Stand], *, swapped: bool
    ) -> list[Edge]:
        """The edges of a circuit. Its ports are added to `stands`."""
        use, points = self._uses[circuit], self._within[circuit]
        ports = [*(port for pair in use.through for port in pair), *(x for x, _ in use.halves)]
        ends = {port: End(network.node()) for port in dict.fromkeys(ports)}
        lines = _lines(network, use, ends, self._sides)
        crosses = is_crossing(lines)
        partners = {end.node: self._within[port.neighbour] for port, end in ends.items()}
        if crosses and len(lines) == 2 and not points:
            # The line that comes from points is likelier to be the one that slants.
            lines.sort(key=lambda line: sum(bool(partners.get(end.node)) for end in line.ends))
            edges = diamond(network, circuit, *lines)
        else:
            edges = Interior(network, circuit, points).build(lines, partners)
        mark_needs(edges, {end: port.neighbour for port, end in ends.items() if crosses})
        if crosses and len(points) == 1:
            network.has_slips = True
            if swapped:
                swap_legs(edges)
        at = {end: edge for edge in edges for end in (edge.left, edge.right)}
        stands |= {port: Stand(at[end], self._sides[port]) for port, end in ends.items()}
        return edges


def _uses(
    runs: Sequence[Run], sides: Mapping[Port, int], within: Mapping[str, Sequence[str]]
) -> dict[str, _Use]:
    uses: dict[str, _Use] = defaultdict(_Use)
    for run in runs:
        for circuit, entry, out in run.visits():
            use = uses[circuit]
            lies = tuple((p, run.lies[p]) for p in within.get(circuit, ()) if p in run.lies)
            if entry and out and sides[entry] != sides[out]:
                pair = (entry, out) if sides[out] > 0 else (out, entry)
                use.through.setdefault(pair, Counter())[lies] += 1
            else:
                use.halves |= {(port, lies): None for port in (entry, out) if port}
    return uses


def _lines(
    network: Network, use: _Use, ends: Mapping[Port, End], sides: Mapping[Port, int]
) -> list[Line]:
    """Whole lines across the circuit, with open ends where no route goes on."""
    lines = [
        Line([ends[left], ends[right]], _agreed(lies))
        for (left, right), lies in use.through.items()
    ]
    loose: tuple[list[Line], list[Line]] = ([], [])
    for port, lies in sorted(use.halves, key=lambda half: -len(half[1])):
        side, end = RIGHT if sides[port] > 0 else LEFT, ends[port]
        if not any(
            line.ends[side] == end and all(line.lies.get(p, lie) is lie for p, lie in lies)
            for line in (*lines, *loose[side])
        ):
            loose[side].append(Line([end, end], dict(lies)))
    spare: list[tuple[int, Line]] = []
    for left, right in zip_longest(*loose):
        if left and right:
            lines.append(Line([left.ends[LEFT], right.ends[RIGHT]], left.lies | right.lies))
        else:
            spare.append((LEFT, left) if left else (RIGHT, right))
    for side, line in spare:
        is_fresh = lines and all(each.ends[side] != line.ends[side] for each in lines)
        line.ends[1 - side] = lines[0].ends[1 - side] if is_fresh else End(network.node())
        lines.append(line)
    return lines or [Line([End(network.node()), End(network.node())], {})]


def _agreed(votes: Counter[_Lies]) -> dict[str, Lie]:
    return {points: lie for lies, _ in reversed(votes.most_common()) for points, lie in lies}
