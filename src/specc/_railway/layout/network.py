"""The track as a graph, before it has any coordinates. Nodes are numbers."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from typing import NamedTuple

from specc._railway.plan import Rail, Spot
from specc._railway.table import Lie


class End(NamedTuple):
    node: int
    lie: Lie | None = None
    """Set if the node is a toe and this is one of its legs. The normal one is drawn level."""
    points: str | None = None
    """None at a diamond, and at a fork that the table has no points for."""


@dataclass(eq=False)
class Edge:
    """Track within one circuit, from left to right."""

    circuit: str
    left: End
    right: End
    leg: Mapping[str, Lie] = field(default_factory=dict)
    between: frozenset[str] = frozenset()
    left_corner: tuple[int, ...] = ()
    middle: tuple[int, ...] = ()
    right_corner: tuple[int, ...] = ()
    """Each of these three is one node or none."""

    @property
    def is_leg(self) -> bool:
        return bool(self.left.lie or self.right.lie)

    @property
    def slants(self) -> bool:
        return Lie.REVERSE in (self.left.lie, self.right.lie)

    @property
    def nodes(self) -> list[int]:
        return [
            self.left.node,
            *self.left_corner,
            *self.middle,
            *self.right_corner,
            self.right.node,
        ]

    def rail(self, spots: Iterable[Spot]) -> Rail:
        return Rail(self.circuit, tuple(spots), self.leg, self.between)


class Bend(NamedTuple):
    """A half turn between the ends of two tracks, as a loop needs."""

    one: int
    other: int
    apex: int
    side: int
    """1 if it joins two right ends, and -1 if two left ends."""
    edge: Edge
    """The track that it is a continuation of."""


class Stand(NamedTuple):
    """The end of an edge, where signals may stand for trains that leave by it."""

    edge: Edge
    heading: int

    @property
    def node(self) -> int:
        return (self.edge.right if self.heading > 0 else self.edge.left).node


@dataclass
class Network:
    size: int = 0
    edges: list[Edge] = field(default_factory=list)
    bends: list[Bend] = field(default_factory=list)
    joints: list[int] = field(default_factory=list)
    middles: dict[str, int] = field(default_factory=dict)
    signals: dict[Stand, list[str]] = field(default_factory=dict)
    berths: dict[str, Edge] = field(default_factory=dict)
    """The circuits of plain track in which routes start or end."""
    has_slips: bool = False

    def node(self) -> int:
        self.size += 1
        return self.size - 1
