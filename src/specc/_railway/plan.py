"""A track diagram. x runs to the right and y downwards, and parallel tracks are 1 apart."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from specc._railway.table import Lie

Spot = tuple[float, float]


@dataclass(frozen=True)
class Rail:
    circuit: str
    spots: tuple[Spot, ...]
    """A line through these. A leg of some points starts at their toe."""
    leg: Mapping[str, Lie]
    """How points must lie for a train to run on it. Empty for plain track."""
    between: frozenset[str] = frozenset()
    """Where two lines cross in one circuit: the neighbours that this rail leads to."""

    def carries(self, way: Sequence[str], lies: Mapping[str, Lie]) -> bool:
        """Whether it is a part of the line through these circuits, with the points lying so."""
        is_passed = any(
            circuit == self.circuit and self.between <= set(way[max(at - 1, 0) : at + 2])
            for at, circuit in enumerate(way)
        )
        return is_passed and self.leg.items() <= lies.items()


@dataclass(frozen=True)
class Post:
    signal: str
    foot: Spot
    heading: int
    """1 for trains going right, -1 for left."""


@dataclass(frozen=True)
class Plan:
    rails: tuple[Rail, ...]
    joints: tuple[Spot, ...]
    middles: Mapping[str, Spot]
    """For every circuit, a spot on its rails where its name and its train are drawn."""
    plates: Mapping[str, tuple[Spot, ...]]
    """Where each set of points has its number. A crossover has two."""
    posts: tuple[Post, ...]
