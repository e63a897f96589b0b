"""A picture's content, before any layout."""

from dataclasses import dataclass, field

from specc._runtime.notation import show_value
from specc._runtime.values import Quote, Value

Pair = tuple[float, float]


@dataclass(frozen=True)
class Node:
    """Its fields are the attributes that a view may give a node. None asks for the default."""

    label: str | None = None
    at: Pair | None = None
    shape: str | None = None
    colour: str | None = None
    fill: str | None = None
    text: str | None = None
    size: Pair | None = None
    font: float | None = None
    style: str | None = None


@dataclass(frozen=True)
class Edge:
    """Its fields are the attributes that a view may give an edge."""

    label: str | None = None
    colour: str | None = None
    text: str | None = None
    font: float | None = None
    width: float | None = None
    style: str | None = None
    arrow: bool | None = None


@dataclass
class Scene:
    title: str
    # By id, in the order in which they are drawn.
    nodes: dict[Value, Node] = field(default_factory=dict)
    edges: list[tuple[Value, Value, Edge]] = field(default_factory=list)
    # Rows of a name and a value.
    table: list[tuple[str, str]] = field(default_factory=list)
    # The names of the rows that stand out.
    changed: frozenset[str] = frozenset()
    # If there are any, the picture is of these alone, in rows. None of them is pinned.
    frames: list["Frame"] = field(default_factory=list)
    # Whether an automatic layout runs down in the order of `nodes`, and not from left to right.
    downward: bool = False
    footer: str | None = None

    @property
    def pinned(self) -> bool:
        return any(node.at is not None for node in self.nodes.values())


@dataclass(frozen=True)
class Frame:
    caption: str
    scene: Scene
    alarming: bool = False


def label_of(value: Value) -> str:
    """A string bare, a quote without its brackets, and a sequence as its parts joined."""
    if isinstance(value, str):
        return value
    if isinstance(value, Quote):
        return value.name
    return "".join(map(label_of, value)) if type(value) is tuple else show_value(value)
