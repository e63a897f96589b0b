"""Lays out a table: its circuits are wired into a network, which is placed and then drawn."""

from collections import defaultdict
from collections.abc import Mapping
from statistics import fmean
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
    """Drags each circuit that is not yet where it is wanted, and its neighbours' rails with it."""
    drags: dict[int, dict[str, Spot]] = defaultdict(dict)
    for edge in network.edges:
        if edge.circuit in given:
            (x, y), (to_x, to_y) = spots[network.middles[edge.circuit]], given[edge.circuit]
            for node in edge.nodes:
                drags[node][edge.circuit] = to_x - x, to_y - y
    moved = {}
    for node, (x, y) in spots.items():
        dx, dy = map(fmean, zip(*drags[node].values(), strict=True)) if node in drags else (0, 0)
        moved[node] = round(x + dx, _DIGITS), round(y + dy, _DIGITS)
    return moved | {network.middles[circuit]: spot for circuit, spot in given.items()}
