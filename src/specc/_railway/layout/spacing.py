"""Places things along one axis, as closely as their gaps allow, by the network simplex method."""

from collections.abc import Mapping, Sequence
from graphlib import TopologicalSorter
from typing import NamedTuple

import numpy as np

# Steps of work after which a vast diagram is left as it is. Every gap is kept at every step.
_PATIENCE = 4_000_000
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
    """Keeps a tree of gaps that have no slack, and slides a branch of it while that pays."""

    def __init__(self, count: int, gaps: Sequence[Gap]) -> None:
        self._root = count
        gaps = [*(Gap(count, node, 0) for node in range(count)), *gaps]
        arriving: list[list[Gap]] = [[] for _ in range(count + 1)]
        # What it costs to move each node's branch forward by one.
        self._cost = [0] * (count + 1)
        for gap in gaps:
            arriving[gap.after].append(gap)
            self._cost[gap.after] += gap.weight
            self._cost[gap.before] -= gap.weight
        earlier = {node: [gap.before for gap in each] for node, each in enumerate(arriving)}
        _, *order = TopologicalSorter(earlier).static_order()
        places = [0.0] * (count + 1)
        self._parent = [count] * (count + 1)
        self._children: list[list[int]] = [[] for _ in range(count + 1)]
        for node in order:
            gap = max(arriving[node], key=lambda x: (places[x.before] + x.least, x.weight))
            places[node], self._parent[node] = places[gap.before] + gap.least, gap.before
            self._children[gap.before].append(node)
        for node in reversed(order):
            self._cost[self._parent[node]] += self._cost[node]
        # The way that each branch is free to leave its parent.
        self._free = [1] * count + [0]
        self._gain = -np.array(self._cost) * np.array(self._free)
        self._places = np.array(places)
        self._before = np.array([gap.before for gap in gaps])
        self._after = np.array([gap.after for gap in gaps])
        self._least = np.array([gap.least for gap in gaps])
        self._work = 0

    def solve(self) -> list[float]:
        while self._work < _PATIENCE and self._gain[top := int(self._gain.argmax())] > 0:
            self._slide(top)
        return [float(place) for place in self._places]

    def _slide(self, top: int) -> None:
        branch = [top]
        for node in branch:
            branch += self._children[node]
        inside = np.zeros(len(self._places), dtype=bool)
        inside[branch] = True
        way = self._free[top]
        near, far = (self._before, self._after) if way > 0 else (self._after, self._before)
        closing = np.flatnonzero(inside[near] & ~inside[far])
        lengths = self._places[self._after[closing]] - self._places[self._before[closing]]
        slack = lengths - self._least[closing]
        self._places[inside] += way * slack.min()
        tight = closing[slack.argmin()]
        self._work += len(branch) + len(near) // 100 + 100
        self._graft(top, int(near[tight]), int(far[tight]), -way)

    def _graft(self, top: int, node: int, parent: int, free: int) -> None:
        """Hangs the branch under `top` from `parent` instead, by its `node`."""
        whole = self._cost[top]
        self._carry(self._parent[top], -whole)
        self._carry(parent, whole)
        cost = whole
        while parent != top:
            former = self._parent[node], -self._free[node], whole - self._cost[node]
            self._children[self._parent[node]].remove(node)
            self._children[parent].append(node)
            self._parent[node], self._free[node], self._cost[node] = parent, free, cost
            self._gain[node] = -cost * free
            parent, (node, free, cost) = node, former

    def _carry(self, node: int, cost: int) -> None:
        while node != self._root:
            self._cost[node] += cost
            self._gain[node] = -self._cost[node] * self._free[node]
            node = self._parent[node]
            self._work += 1
