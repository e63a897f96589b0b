"""Lays out a table: its circuits are wired into a network, which is placed and then drawn."""

from collections import defaultdict
from collections.abc import Mapping
from itertools import pairwise
from types import MappingProxyType

from specc._railway.layout.drawing import plan_of
from specc._railway.layout.network import Network
from specc._railway.layout.placing import Placing
from specc._railway.layout.wiring import Wiring
from specc._railway.plan import Plan, Spot
from specc._railway.table import Table
from specc._railway.track import Track

_DIGITS = 4


def lay_out(
    table: Table, track: Track, positions: Mapping[str, Spot] = MappingProxyType({})
) -> Plan:
    """`positions` gives the middles of any of the circuits."""
    if not table.routes:
        return Plan((), (), {}, {}, ())
    options = [Placing(each, table.labels) for each in Wiring(table, track, positions).networks()]
    placing = min(options, key=Placing.clutter) if len(options) > 1 else options[0]
    network, spots = placing.network, placing.spots(positions)
    return plan_of(network, _pinned(network, spots, positions), track)


def _pinned(
    network: Network, spots: Mapping[int, Spot], given: Mapping[str, Spot]
) -> dict[int, Spot]:
    """Drags each circuit that is not yet where it is wanted, with the track nearest to it."""
    neighbours: dict[int, list[int]] = defaultdict(list)
    lines = [edge.nodes for edge in network.edges]
    for line in (*lines, *([bend.one, bend.apex, bend.other] for bend in network.bends)):
        for a, b in pairwise(line):
            neighbours[a].append(b)
            neighbours[b].append(a)
    pins = {network.middles[circuit]: spot for circuit, spot in given.items()}
    drags = {node: (x - spots[node][0], y - spots[node][1]) for node, (x, y) in pins.items()}
    reached = list(drags)
    for node in reached:
        for other in neighbours[node]:
            if other not in drags:
                drags[other] = drags[node]
                reached.append(other)
    moved = {}
    for node, (x, y) in spots.items():
        dx, dy = drags.get(node, (0, 0))
        moved[node] = round(x + dx, _DIGITS), round(y + dy, _DIGITS)
    return moved | pins
