"""Lays out a table."""

from collections import Counter
from collections.abc import Mapping
from itertools import pairwise
from types import MappingProxyType

from specc._railway.plan import Plan, Post, Rail, Spot
from specc._railway.table import Table
from specc._railway.track import Track


def lay_out(
    table: Table, track: Track, positions: Mapping[str, Spot] = MappingProxyType({})
) -> Plan:
    columns: dict[str, int] = {}
    for route in table.routes.values():
        step = route.heading or 1
        start = next((columns[c] - step * i for i, c in enumerate(route.way) if c in columns), 0)
        for index, circuit in enumerate(route.way):
            columns.setdefault(circuit, start + step * index)
    filled: Counter[int] = Counter()
    middles: dict[str, Spot] = {}
    for circuit, column in columns.items():
        middles[circuit] = positions.get(circuit, (3.0 * column, float(filled[column])))
        filled[column] += 1

    def joint(a: str, b: str) -> Spot:
        return (middles[a][0] + middles[b][0]) / 2, (middles[a][1] + middles[b][1]) / 2

    rails, posts = {}, {}
    for route in table.routes.values():
        for pair in pairwise(route.way):
            for a, b in (pair, pair[::-1]):
                leg = {
                    p: lie
                    for p, lie in track.over.get(route.name, {}).items()
                    if a in track.sites.get(p, ())
                }
                rails[a, b] = Rail(a, (middles[a], joint(a, b)), leg)
        for a, b in pairwise(route.way[:2]):
            posts[route.signal] = Post(
                route.signal, joint(a, b), 1 if columns[b] > columns[a] else -1
            )
    plates = {
        p: tuple((middles[c][0], middles[c][1] + 0.3) for c in site if c in middles)
        for p, site in track.sites.items()
    }
    joints = tuple(dict.fromkeys(joint(*pair) for pair in rails))
    return Plan(tuple(rails.values()), joints, middles, plates, tuple(posts.values()))
