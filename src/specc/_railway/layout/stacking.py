"""The order of the strands from top to bottom, with few crossings."""

from collections.abc import Mapping, Sequence
from random import Random

import numpy as np
from numpy.typing import NDArray

from specc._railway.layout.strands import Link, Strands

# Fresh starts get out of a poor order. They are shared out, so a small station has many.
_STARTS, _STRANDS_IN_ALL_STARTS = 24, 900
_PASSES = 4
_CROSSING, _ABOVE = 1e9, 1e5


def station_of(link: Link, xs: Sequence[float]) -> float:
    """Where along the diagram a link passes the strands between its own."""
    return (xs[link.one] + xs[link.other]) / 2 if link.apex is None else xs[link.apex]


def extents_of(strands: Strands, xs: Sequence[float]) -> list[tuple[float, float]]:
    """How far each strand reaches, with its half of each link."""
    reach = [[xs[nodes[0]], xs[nodes[-1]]] for nodes in strands.nodes]
    for link in strands.links:
        for node in (link.one, link.other):
            reach[strands.of[node]].append(station_of(link, xs))
    return [(min(each), max(each)) for each in reach]


def stacked(
    strands: Strands, xs: Sequence[float], ranks: Mapping[int, float], pins: Mapping[int, float]
) -> list[int]:
    """Strands with `pins` come in their order. `ranks` decides between equally good orders."""
    sifter = _Sifter(strands, xs)
    count = len(strands.nodes)
    starts = max(1, min(_STARTS, _STRANDS_IN_ALL_STARTS // count))
    orders = [sifter.sift(sifter.grown(seed), range(count)) for seed in range(starts)]
    guide = pins if len(set(pins.values())) > 1 else ranks
    order = min(
        (each for order in orders for each in (order, order[::-1])),
        key=lambda order: (sifter.crossings(order), _disorder(order, guide), sifter.span(order)),
    )
    if guide is not pins:
        return order
    pinned = iter(sorted((each for each in order if each in pins), key=pins.__getitem__))
    order = [next(pinned) if each in pins else each for each in order]
    return sifter.sift(order, [each for each in range(count) if each not in pins])


def rough_crossings(strands: Strands, xs: Sequence[float]) -> int:
    """About how many crossings `stacked` would leave, for a small part of its work."""
    sifter = _Sifter(strands, xs)
    everything = range(len(strands.nodes))
    return min(sifter.crossings(sifter.sift(sifter.grown(seed), everything)) for seed in range(4))


def _disorder(order: Sequence[int], ranks: Mapping[int, float]) -> int:
    ranked = np.array([ranks[each] for each in order if each in ranks])
    return int(np.triu(ranked[:, None] > ranked[None, :]).sum())


class _Sifter:
    """Moves one strand at a time to its best place among the others."""

    def __init__(self, strands: Strands, xs: Sequence[float]) -> None:
        self._count = len(strands.nodes)
        ends = [(strands.of[link.one], strands.of[link.other]) for link in strands.links]
        stations = np.array([station_of(link, xs) for link in strands.links])[:, None]
        lefts, rights = np.array(extents_of(strands, xs)).T
        # Whether each link would cross each strand, were that between its ends.
        meets = ((lefts <= stations) & (stations <= rights)).astype(np.int8)
        # The two links at a diamond should leave it on opposite sides: that crossing is wanted.
        arriving = {link.other: link.one for link in strands.links if link.apex is None}
        diamonds = [x for x in strands.links if x.apex is None and x.one in arriving]
        wanted = np.zeros((len(diamonds), self._count), dtype=np.int8)
        for row, link in zip(wanted, diamonds, strict=True):
            row[strands.of[link.one]] = -1
            ends.append((strands.of[arriving[link.one]], strands.of[link.other]))
        self._meets = np.concatenate((meets, wanted))
        self._diamonds = len(diamonds)
        self._ends = np.array(ends, dtype=np.intp).reshape(-1, 2)
        self._links: list[list[tuple[int, int]]] = [[] for _ in strands.nodes]
        for index, (one, other) in enumerate(ends):
            self._meets[index, [one, other]] = 0
            self._links[one].append((index, other))
            self._links[other].append((index, one))

    def grown(self, seed: int) -> list[int]:
        """An order made by adding each strand after one that it is linked to.

        With an even seed, sidings all go on one side unless that makes them cross.
        """
        random, above = Random(seed), 0 if seed % 2 else _ABOVE
        order = np.empty(0, dtype=np.intp)
        seen: set[int] = set()
        for first in sorted(range(self._count), key=lambda each: -len(self._links[each])):
            pending = [first]
            while pending:
                if (strand := pending.pop(random.randrange(len(pending)))) not in seen:
                    seen.add(strand)
                    order = self._with(order, strand, above)
                    pending += (other for _, other in self._links[strand])
        return [int(each) for each in order]

    def sift(self, start: list[int], movable: Sequence[int]) -> list[int]:
        order = np.array(start, dtype=np.intp)
        for _ in range(_PASSES):
            before = self.crossings(order.tolist())
            if not before:
                break
            for strand in movable:
                order = self._with(order[order != strand], strand, 0)
            if self.crossings(order.tolist()) >= before:
                break
        return [int(each) for each in order]

    def crossings(self, order: Sequence[int]) -> int:
        slots = np.argsort(order)
        upper, lower = np.sort(slots[self._ends]).T
        between = (upper[:, None] < slots) & (slots < lower[:, None])
        return self._diamonds + int(self._meets[between].sum())

    def span(self, order: Sequence[int]) -> int:
        return int(np.abs(np.diff(np.argsort(order)[self._ends])).sum())

    def _with(self, order: NDArray[np.intp], strand: int, above: float) -> NDArray[np.intp]:
        """`above` is the cost of its being above a strand that it is linked to."""
        size = len(order) + 1
        slots = np.full(self._count, -1)
        slots[order] = np.arange(size - 1)
        passing = np.flatnonzero(self._meets[:, strand])
        upper, lower = np.sort(slots[self._ends[passing]]).T + 1
        weights = self._meets[passing, strand] * (upper > 0)
        opened = np.bincount(upper, weights, size) - np.bincount(lower, weights, size)
        costs = _CROSSING * opened.cumsum()
        for link, other in self._links[strand]:
            if (slot := slots[other]) >= 0:
                met = np.concatenate(([0], self._meets[link, order].cumsum()))
                costs += _CROSSING * (met - met[slot]) * np.sign(np.arange(size) - slot)
                costs += np.abs(2 * (np.arange(size) - slot) - 1)
                costs[: slot + 1] += above
        # Of equal places the lowest, so that a diagram grows downwards.
        best = size - 1 - int(costs[::-1].argmin())
        return np.concatenate((order[:best], [strand], order[best:]))
