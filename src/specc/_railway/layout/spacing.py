"""Places things along one axis, as closely as their gaps allow, by the network simplex method."""

from collections.abc import Mapping, Sequence
from graphlib import TopologicalSorter
from typing import NamedTuple

import numpy as np

# Limits on the slides for each thing, and on slides times gaps. Any slide leaves all gaps kept.
_SLIDES_EACH, _PATIENCE = 10, 200_000_000
_PIN_WEIGHT = 1_000_000
# What gaps are multiplied by, in turn, until they fit between the pins.
_SQUEEZES = (1.0, 0.75, 0.5, 0.25)
_CLOSE = 1e-6


class Gap(NamedTuple):
    """`after` is at least `least` beyond `before`. Gaps must form no cycle."""

    before: int
    after: int
    least: float
    weight: int = 0
    """The cost of each unit of its length."""


class Tie(NamedTuple):
    """`other` would best be `offset` beyond `one`."""

    one: int
    other: int
    weight: int
    offset: float = 0.0


def spaced(
    count: int, gaps: Sequence[Gap], ties: Sequence[Tie], pins: Mapping[int, float]
) -> list[float]:
    """The place of each of `count` things. Pins are missed only if they go against the gaps."""
    origin = count
    ties = [*ties, *(Tie(origin, node, _PIN_WEIGHT, place) for node, place in pins.items())]
    # A distance is least when something beyond both its ends is as near to them as it can be.
    pulls = [
        gap
        for beyond, tie in enumerate(ties, start=origin + 1)
        for gap in (
            Gap(tie.one, beyond, tie.offset, tie.weight),
            Gap(tie.other, beyond, 0, tie.weight),
        )
    ]
    tries = []
    for squeeze in _SQUEEZES:
        squeezed = [gap._replace(least=gap.least * squeeze) for gap in gaps]
        places = _Simplex(origin + 1 + len(ties), [*squeezed, *pulls]).solve()
        tries.append([place - (places[origin] if pins else 0) for place in places[:count]])
        if all(abs(tries[-1][node] - place) < _CLOSE for node, place in pins.items()):
            return tries[-1]
    return tries[0]


class _Simplex:
    """Keeps a tree of gaps that have no slack, and slides a branch of it while that pays.

    The tree is an array in which each node is followed by the rest of its branch.
    """

    def __init__(self, count: int, gaps: Sequence[Gap]) -> None:
        root = count
        gaps = [*(Gap(root, node, 0) for node in range(count)), *gaps]
        arriving: list[list[Gap]] = [[] for _ in range(count + 1)]
        costs, sizes = [0] * (count + 1), [1] * (count + 1)
        for gap in gaps:
            arriving[gap.after].append(gap)
            costs[gap.after] += gap.weight
            costs[gap.before] -= gap.weight
        earlier = {node: [gap.before for gap in each] for node, each in enumerate(arriving)}
        _, *order = TopologicalSorter(earlier).static_order()
        places = [0.0] * (count + 1)
        self._parent = [root] * (count + 1)
        for node in order:
            gap = max(arriving[node], key=lambda x: (places[x.before] + x.least, x.weight))
            places[node], self._parent[node] = places[gap.before] + gap.least, gap.before
        offsets, slots = [0] * (count + 1), [0] * (count + 1)
        for node in reversed(order):
            parent = self._parent[node]
            offsets[node] = sizes[parent]
            costs[parent] += costs[node]
            sizes[parent] += sizes[node]
        for node in order:
            slots[node] = slots[self._parent[node]] + offsets[node]
        self._slot, self._size, self._tree = np.array(slots), np.array(sizes), np.argsort(slots)
        # What it costs to move each branch forward by one, and the way that it is free to go.
        self._cost, self._free = np.array(costs), np.array([1] * count + [0])
        self._places = np.array(places)
        self._before = np.array([gap.before for gap in gaps])
        self._after = np.array([gap.after for gap in gaps])
        self._least = np.array([gap.least for gap in gaps])

    def solve(self) -> list[float]:
        for _ in range(min(_SLIDES_EACH * len(self._tree), _PATIENCE // len(self._least))):
            losses = self._cost * self._free
            if losses[top := int(losses.argmin())] >= 0:
                break
            self._slide(top)
        return [float(place) for place in self._places]

    def _slide(self, top: int) -> None:
        start, stop = self._span(top)
        inside = (start <= self._slot) & (self._slot < stop)
        way = int(self._free[top])
        near, far = (self._before, self._after) if way > 0 else (self._after, self._before)
        closing = np.flatnonzero(inside.take(near) > inside.take(far))
        lengths = self._places[self._after[closing]] - self._places[self._before[closing]]
        slack = lengths - self._least[closing]
        self._places[inside] += way * slack.min()
        tight = closing[slack.argmin()]
        self._graft(top, int(near[tight]), int(far[tight]), -way)

    def _span(self, node: int) -> tuple[int, int]:
        return int(self._slot[node]), int(self._slot[node] + self._size[node])

    def _graft(self, top: int, node: int, host: int, free: int) -> None:
        """Hangs the branch under `top` from `host` instead, by its `node`."""
        whole_cost, whole_size = int(self._cost[top]), int(self._size[top])
        rest = np.delete(self._tree, slice(*self._span(top)))
        at = self._slot[host] + 1 - whole_size * (self._slot[host] > self._slot[top])
        ends = self._slot + self._size
        for holder, sign in ((self._parent[top], -1), (host, 1)):
            holding = (self._slot <= self._slot[holder]) & (self._slot[holder] < ends)
            self._cost += holding * (sign * whole_cost)
            self._size += holding * (sign * whole_size)
        pieces = []
        parent, cost, size = host, whole_cost, whole_size
        done_start = done_stop = int(self._slot[node])
        while parent != top:
            start, stop = self._span(node)
            pieces += [self._tree[start:done_start], self._tree[done_stop:stop]]
            done_start, done_stop = start, stop
            above, was_free, own_cost = self._parent[node], self._free[node], self._cost[node]
            self._parent[node], self._free[node] = parent, free
            self._cost[node], self._size[node] = cost, size
            parent, node, free = node, above, -was_free
            cost, size = whole_cost - own_cost, whole_size - (stop - start)
        self._tree = np.concatenate((rest[:at], *pieces, rest[at:]))
        self._slot[self._tree] = np.arange(len(self._tree))
