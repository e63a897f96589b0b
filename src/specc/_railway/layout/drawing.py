"""The plan of a network whose nodes have their spots."""

from collections import defaultdict
from collections.abc import Iterator, Mapping
from math import copysign

from specc._railway.layout.network import Bend, Edge, Network
from specc._railway.layout.room import BULGE, name_room, post_room
from specc._railway.plan import Plan, Post, Rail, Spot
from specc._railway.table import Lie
from specc._railway.track import Track

_PLATE_OFFSET = 0.27

_Spots = Mapping[int, Spot]


def plan_of(network: Network, spots: _Spots, track: Track) -> Plan:
    rails = [rail for edge in network.edges for rail in _rails(edge, spots)]
    rails += (_bend(bend, spots) for bend in network.bends)
    middles = {circuit: spots[node] for circuit, node in network.middles.items()}
    return Plan(
        tuple(rails),
        tuple(spots[node] for node in network.joints),
        middles,
        _plates(network, spots, track),
        tuple(_posts(network, spots)),
    )


def _rails(edge: Edge, spots: _Spots) -> Iterator[Rail]:
    line = tuple(spots[node] for node in edge.nodes)
    if edge.left.lie and edge.right.lie:
        # It is a leg of two sets of points, and each has its half.
        half = len(line) // 2
        (ax, ay), (bx, by) = line[half - 1 : half + 1]
        meeting = (ax + bx) / 2, (ay + by) / 2
        yield edge.rail((*line[:half], meeting))
        yield edge.rail((*line[half:][::-1], meeting))
    else:
        yield edge.rail(line[::-1] if edge.right.lie else line)


def _bend(bend: Bend, spots: _Spots) -> Rail:
    (ax, ay), (bx, by), (x, _) = spots[bend.one], spots[bend.other], spots[bend.apex]
    bulge = min(BULGE, abs(by - ay) / 2)
    inner, down = x - copysign(bulge, x - ax), copysign(bulge, by - ay)
    line = (ax, ay), (inner, ay), (x, ay + down), (x, by - down), (inner, by), (bx, by)
    return bend.edge.rail(line)


def _plates(network: Network, spots: _Spots, track: Track) -> dict[str, tuple[Spot, ...]]:
    plates: dict[str, list[Spot]] = defaultdict(list)
    for edge in network.edges:
        for end, onward in ((edge.left, edge.nodes[1]), (edge.right, edge.nodes[-2])):
            if end.points and end.lie is Lie.REVERSE:
                x, y = spots[end.node]
                plates[end.points].append((x, y - copysign(_PLATE_OFFSET, spots[onward][1] - y)))
    # Points that no route runs over have no legs to draw, but their lie can still be shown.
    unplaced: dict[str, list[str]] = defaultdict(list)
    for points, circuits in track.sites.items():
        drawn = [each for each in circuits if each in network.middles]
        if drawn and points not in plates:
            x, y = spots[network.middles[drawn[0]]]
            plates[points].append((x + sum(map(name_room, unplaced[drawn[0]])), y + _PLATE_OFFSET))
            unplaced[drawn[0]].append(points)
    return {points: tuple(each) for points, each in plates.items()}


def _posts(network: Network, spots: _Spots) -> Iterator[Post]:
    for stand, signals in network.signals.items():
        rear = stand.edge.nodes[-2 if stand.heading > 0 else 1]
        (x, y), (rear_x, rear_y) = spots[stand.node], spots[rear]
        # Given positions may have mirrored the track, or left it sloping or short.
        length = max(abs(x - rear_x), sum(map(post_room, signals)))
        share = 0.0
        for signal in signals:
            foot = x + (rear_x - x) * share, y + (rear_y - y) * share
            yield Post(signal, foot, 1 if x >= rear_x else -1)
            share += post_room(signal) / length
