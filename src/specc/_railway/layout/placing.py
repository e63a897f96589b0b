"""Coordinates for the nodes. A sketch along x settles what is beside what, and rows follow."""

import re
from bisect import bisect_left, bisect_right
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from itertools import pairwise
from math import inf
from statistics import median_low

import numpy as np

from specc._railway.layout.network import Network
from specc._railway.layout.room import BULGE, name_room, post_room
from specc._railway.layout.spacing import Gap, Tie, spaced
from specc._railway.layout.stacking import extents_of, rough_crossings, stacked, station_of
from specc._railway.layout.strands import strands_of
from specc._railway.plan import Spot

# Weights: what gives way when something must stretch.
_BERTH, _PLAIN, _POINTWORK, _ALIGNED, _DIAGONAL = 1, 2, 3, 40, 5_000
# Track that a node needs to itself on one side.
_BESIDE_NODE, _BESIDE_LEG, _BESIDE_MIDDLE, _HALF_BERTH = 0.2, 0.5, 0.4, 1.0
# Between things in one row that are not joined.
_CLEARANCE = 1.0
# A long diagonal is kept clear of this many rows at each of its ends.
_WATCHED_ROWS = 8
# How much longer a dead end may be drawn, to line up with its neighbour.
_SPARE = 4.0
# A crossover that would have to be longer than this runs level between its two diagonals.
_LONGEST_CROSSOVER = 3.0


class Placing:
    def __init__(self, network: Network, labels: Mapping[str, str]) -> None:
        self.network, self._labels = network, labels
        self._room = _room_of(network, labels)
        self._strands = strands_of(network, ())
        self._level = list(self._level_gaps())
        self._sketch = self._sketched({})
        if stretched := {
            link
            for link in self._strands.links
            if link.apex is None
            and self._sketch[link.other] - self._sketch[link.one] > _LONGEST_CROSSOVER
        }:
            self._strands = strands_of(network, stretched)
            self._level = list(self._level_gaps())
            self._sketch = self._sketched({})

    def clutter(self) -> tuple[int, float]:
        """Its crossings and bends, and then its width, for choosing between networks."""
        knots = rough_crossings(self._strands, self._sketch) + len(self.network.bends)
        return knots, max(self._sketch) - min(self._sketch)

    def spots(self, positions: Mapping[str, Spot]) -> dict[int, Spot]:
        """Meets `positions` as far as they allow level tracks in their proper order."""
        network, strands = self.network, self._strands
        pins = {network.middles[circuit]: spot for circuit, spot in positions.items()}
        sketch = self._sketch
        mirror = -1 if _is_mirrored([(sketch[node], x) for node, (x, _) in pins.items()]) else 1
        x_pins = {node: mirror * x for node, (x, _) in pins.items()}
        if pins:
            sketch = self._sketched(x_pins)
        heights: dict[int, list[float]] = defaultdict(list)
        for node, (_, y) in pins.items():
            heights[strands.of[node]].append(y)
        y_pins = {strand: median_low(ys) for strand, ys in heights.items()}
        order = stacked(strands, sketch, self._ranks(), y_pins)
        rows = spaced(len(order), list(self._row_gaps(order, sketch)), [], y_pins)
        ys = {node: round(rows[strand], 6) for node, strand in strands.of.items()}
        gaps = [*self._level, *self._link_gaps(ys), *self._clearances(sketch, ys)]
        xs = spaced(network.size, gaps, list(self._alignments(order, sketch)), x_pins)
        self._centre(xs, gaps, pins)
        spots = {node: (mirror * xs[node], y) for node, y in ys.items()}
        spots |= self._on_crossovers(spots)
        for bend in network.bends:
            spots[bend.apex] = mirror * xs[bend.apex], (ys[bend.one] + ys[bend.other]) / 2
        return spots

    def _sketched(self, pins: Mapping[int, float]) -> list[float]:
        return spaced(self.network.size, [*self._level, *self._link_gaps(None)], [], pins)

    def _level_gaps(self) -> Iterator[Gap]:
        network, of, room = self.network, self._strands.of, self._room
        forked = {edge.circuit for edge in network.edges if edge.is_leg}
        for edge in network.edges:
            weight = _POINTWORK if edge.circuit in forked else _PLAIN
            for a, b in pairwise(edge.nodes):
                if a in of and of[a] == of.get(b):
                    least = room[a, 1] + room[b, -1]
                    yield Gap(a, b, least, _BERTH if edge.circuit in network.berths else weight)

    def _link_gaps(self, ys: Mapping[int, float] | None) -> Iterator[Gap]:
        for one, other, apex in self._strands.links:
            if apex is None:
                yield Gap(one, other, abs(ys[one] - ys[other]) if ys else 1, _DIAGONAL)
        for bend in self.network.bends:
            for node in (bend.one, bend.other):
                before, after = (node, bend.apex)[:: bend.side]
                yield Gap(before, after, BULGE + _BESIDE_NODE, _ALIGNED)

    def _ranks(self) -> dict[int, float]:
        """Platform 1 is at the top, as far as labels or else the order of the rows tell."""
        berths = self.network.berths
        named = [each for each in berths if re.search(r"\d", self._labels.get(each, ""))]
        joints = set(self.network.joints)
        inner = [each for each, x in berths.items() if {x.left.node, x.right.node} <= joints]
        ranks = {each: rank for rank, each in enumerate(inner if len(inner) > 1 else berths)}
        if named:
            # The last word on a strand holds, and that should be its lowest number.
            named.sort(key=lambda each: _natural(self._labels[each]), reverse=True)
            ranks = {each: -rank for rank, each in enumerate(named)}
        return {self._strands.of[self.network.middles[each]]: rank for each, rank in ranks.items()}

    def _row_gaps(self, order: Sequence[int], xs: Sequence[float]) -> Iterator[Gap]:
        for upper, lower in _neighbours(order, extents_of(self._strands, xs)):
            yield Gap(upper, lower, 1, 1)
        slots = {strand: slot for slot, strand in enumerate(order)}
        for link in self._strands.links:
            ends = (self._strands.of[link.one], self._strands.of[link.other])
            upper, lower = sorted(ends, key=slots.__getitem__)
            if upper != lower:
                yield Gap(upper, lower, 1, _ALIGNED)

    def _clearances(self, xs: Sequence[float], ys: Mapping[int, float]) -> Iterator[Gap]:
        """Keeps the order of the sketch in every row, among its strands and what passes it."""
        of = self._strands.of
        rows: dict[float, list[int]] = defaultdict(list)
        for node in sorted(ys, key=lambda node: (xs[node], node)):
            rows[ys[node]].append(node)
        for nodes in rows.values():
            yield from (Gap(a, b, _CLEARANCE) for a, b in pairwise(nodes) if of[a] != of[b])
        levels = sorted(rows)
        for link in self._strands.links:
            top, bottom = sorted((ys[link.one], ys[link.other]))
            between = levels[bisect_right(levels, top) : bisect_left(levels, bottom)]
            del between[_WATCHED_ROWS:-_WATCHED_ROWS]
            first, last = (link.one, link.other) if link.apex is None else (link.apex, link.apex)
            station = station_of(link, xs), first
            for y in between:
                nodes = rows[y]
                at = bisect_left(nodes, station, key=lambda node: (xs[node], node))
                if at > 0:
                    clear = max(_CLEARANCE, self._room[nodes[at - 1], 1] + _BESIDE_LEG)
                    yield Gap(nodes[at - 1], last, clear + abs(ys.get(last, y) - y))
                if at < len(nodes):
                    clear = max(_CLEARANCE, self._room[nodes[at], -1] + _BESIDE_LEG)
                    yield Gap(first, nodes[at], clear + abs(ys.get(first, y) - y))

    def _alignments(self, order: Sequence[int], xs: Sequence[float]) -> Iterator[Tie]:
        """Lines up the ends of berths that lie side by side."""
        slots = {strand: slot for slot, strand in enumerate(order)}
        of = self._strands.of
        berths = sorted(self.network.berths.values(), key=lambda edge: slots[of[edge.left.node]])
        # A line that ends could as well be longer.
        joints = set(self.network.joints)
        extents = [
            (
                xs[edge.left.node] - _SPARE * (edge.left.node not in joints),
                xs[edge.right.node] + _SPARE * (edge.right.node not in joints),
            )
            for edge in berths
        ]
        remoteness = {
            (a, b): (
                slots[of[berths[b].left.node]] - slots[of[berths[a].left.node]],
                max(extents[a][0], extents[b][0]) - min(extents[a][1], extents[b][1]),
            )
            for a, b in _neighbours(range(len(berths)), extents)
            if of[berths[a].left.node] != of[berths[b].left.node]
        }
        above, below = set(), set()
        for a, b in sorted(remoteness, key=remoteness.__getitem__):
            if a not in above and b not in below:
                above.add(a)
                below.add(b)
                yield Tie(berths[a].left.node, berths[b].left.node, _ALIGNED)
                yield Tie(berths[a].right.node, berths[b].right.node, _ALIGNED)

    def _centre(self, xs: list[float], gaps: Sequence[Gap], pins: Mapping[int, Spot]) -> None:
        """Moves each name as near to halfway along its track as posts and crossings allow."""
        before = {gap.after: gap for gap in self._level}
        after = {gap.before: gap for gap in self._level}
        lows, highs = [-inf] * len(xs), [inf] * len(xs)
        for gap in gaps:
            lows[gap.after] = max(lows[gap.after], xs[gap.before] + gap.least)
            highs[gap.before] = min(highs[gap.before], xs[gap.after] - gap.least)
        for node in self.network.middles.values():
            left, right = xs[before[node].before], xs[after[node].after]
            low, high = lows[node], highs[node]
            if node not in pins and low < high:
                xs[node] = min(max((left + right) / 2, low), high)

    def _on_crossovers(self, spots: Mapping[int, Spot]) -> dict[int, Spot]:
        def along(one: int, other: int, share: float) -> Spot:
            (ax, ay), (bx, by) = spots[one], spots[other]
            return round(ax + (bx - ax) * share, 6), round(ay + (by - ay) * share, 6)

        joints: dict[Spot, list[int]] = defaultdict(list)
        crossovers = self._strands.crossovers
        for joint, link in crossovers.items():
            joints[along(link.one, link.other, 0.5)].append(joint)
        # Halfway is no place for a joint if a track or the other half of a scissors is there.
        rows = {y for _, y in spots.values()}
        return {
            joint: along(*crossovers[joint][:2], 0.3) if len(here) > 1 or spot[1] in rows else spot
            for spot, here in joints.items()
            for joint in here
        }


def _room_of(network: Network, labels: Mapping[str, str]) -> dict[tuple[int, int], float]:
    """The track that a node needs to itself, by the node and the side of it."""
    room: dict[tuple[int, int], float] = defaultdict(lambda: _BESIDE_NODE)
    for circuit, node in network.middles.items():
        half = max(name_room(circuit), name_room(labels.get(circuit, ""))) / 2
        least = _HALF_BERTH if circuit in network.berths else _BESIDE_MIDDLE
        room[node, 1] = room[node, -1] = max(half, least) - _BESIDE_NODE / 2
    for stand, signals in network.signals.items():
        room[stand.node, -stand.heading] += sum(map(post_room, signals))
    for edge in network.edges:
        for end, side in ((edge.left, 1), (edge.right, -1)):
            if end.lie:
                plate = name_room(end.points or "") / 2
                room[end.node, side] = max(_BESIDE_LEG, plate)
                room[end.node, -side] = max(room[end.node, -side], plate - _BESIDE_NODE / 2)
    return room


def _neighbours(
    order: Sequence[int], extents: Sequence[tuple[float, float]]
) -> Iterator[tuple[int, int]]:
    """The pairs that overlap with nothing between them, when they are stacked in `order`."""
    marks = sorted({x for extent in extents for x in extent})
    lowest = np.full(len(marks), -1)
    for each in order:
        left, right = extents[each]
        covered = lowest[bisect_left(marks, left) : bisect_right(marks, right)]
        yield from ((int(above), each) for above in np.unique(covered) if above >= 0)
        covered[:] = each


def _is_mirrored(pairs: Sequence[tuple[float, float]]) -> bool:
    total = sum(own for own, _ in pairs)
    return sum((own * len(pairs) - total) * given for own, given in pairs) < -1e-6


def _natural(text: str) -> list[str]:
    return [part.zfill(9) for part in re.findall(r"\d+", text)]
