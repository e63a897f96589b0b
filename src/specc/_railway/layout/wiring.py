"""Builds the network of a table: the inside of each circuit, and the joints between them."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from itertools import zip_longest

from specc._railway.layout.interior import LEFT, RIGHT, Interior, Line
from specc._railway.layout.network import Bend, Edge, End, Network, Stand
from specc._railway.layout.runs import Port, Run, runs_of
from specc._railway.layout.sides import sides_of
from specc._railway.table import Lie, Table
from specc._railway.track import Track

_Lies = tuple[tuple[str, Lie], ...]


@dataclass
class _Use:
    """What the routes do in one circuit."""

    through: dict[tuple[Port, Port], Counter[_Lies]] = field(default_factory=dict)
    """By the left port and the right."""
    halves: dict[tuple[Port, _Lies], None] = field(default_factory=dict)
    """Those that start or end in it."""


def network_of(table: Table, track: Track, wanted: Iterable[str]) -> Network:
    """Circuits that are `wanted` are in it even if nothing shows what they adjoin."""
    named = Counter(points for route in table.routes.values() for points in route.points)
    within: dict[str, list[str]] = defaultdict(list)
    for points in sorted(track.sites, key=lambda points: -named[points]):
        for circuit in dict.fromkeys(track.sites[points]):
            within[circuit].append(points)
    runs = runs_of(table, track, within)
    runs += (Run((circuit,), (), {}, None) for circuit in wanted)
    sides = sides_of(runs, within)
    network = Network()
    stands: dict[Port, Stand] = {}
    chief: dict[str, Edge] = {}
    stops = {run.circuits[end] for run in runs if run.route for end in (0, -1)}
    for circuit, use in _uses(runs, sides, within).items():
        ports = [*(port for pair in use.through for port in pair), *(x for x, _ in use.halves)]
        ends = {port: End(network.node()) for port in dict.fromkeys(ports)}
        partners = {end.node: within[port.neighbour] for port, end in ends.items()}
        interior = Interior(network, circuit, within[circuit])
        edges = interior.build(_lines(network, use, ends, sides), partners)
        network.edges += edges
        at = {end: edge for edge in edges for end in (edge.left, edge.right)}
        stands |= {port: Stand(at[end], sides[port]) for port, end in ends.items()}
        chief[circuit] = min(edges, key=lambda x: (bool(x.left.lie or x.right.lie), len(x.leg)))
        network.middles[circuit] = network.node()
        chief[circuit].via.append(network.middles[circuit])
        if len(edges) == 1 and circuit in stops:
            network.berths[circuit] = edges[0]
    signals: dict[str, Stand] = {}
    for run in runs:
        if run.route and run.route.signal not in signals:
            stand = stands[run.exits[0]] if run.exits else Stand(chief[run.circuits[0]], 1)
            signals[run.route.signal] = stand
            network.signals.setdefault(stand, []).append(run.route.signal)
    _join_circuits(network, stands, runs)
    return network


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


def _join_circuits(network: Network, stands: Mapping[Port, Stand], runs: Sequence[Run]) -> None:
    traffic = Counter(min(each, each.facing) for run in runs for each in run.exits)
    # The busiest joints come last, so a loop is cut where one return line serves all its tracks.
    pairs = [
        sorted((stands[port], stands[port.facing]), key=lambda stand: -stand.heading)
        for port in sorted(traffic, key=traffic.__getitem__)
    ]
    onward: dict[int, list[int]] = defaultdict(list)
    backward: dict[int, list[int]] = defaultdict(list)
    for edge in network.edges:
        onward[edge.left.node].append(edge.right.node)
        backward[edge.right.node].append(edge.left.node)
    for one, other in pairs:
        a, b, circuit, leg = one.node, other.node, other.edge.circuit, other.edge.leg
        network.joints.append(a)
        if one.heading == other.heading:
            network.bends.append(Bend(a, b, network.node(), one.heading, circuit, leg))
        elif _leads(b, a, onward, backward):
            left, right = network.node(), network.node()
            network.edges.append(Edge(circuit, End(left), End(right), leg))
            network.bends.append(Bend(a, right, network.node(), 1, circuit, leg))
            network.bends.append(Bend(b, left, network.node(), -1, circuit, leg))
        else:
            onward[a].append(b)
            backward[b].append(a)
            other.edge.left = End(a)


def _leads(
    start: int, goal: int, onward: Mapping[int, list[int]], backward: Mapping[int, list[int]]
) -> bool:
    """Searches from both ends in turn, so that it costs no more than the smaller search."""
    searches = (([start], {start}, onward), ([goal], {goal}, backward))
    while all(pending for pending, _, _ in searches):
        for (pending, seen, steps), (_, met, _) in zip(searches, searches[::-1], strict=True):
            for node in steps.get(pending.pop(), ()):
                if node in met:
                    return True
                if node not in seen:
                    seen.add(node)
                    pending.append(node)
    return False
