"""The picture of a model that has no view: a table of variables, and relations as arrows."""

import textwrap
from collections.abc import Mapping
from fractions import Fraction

from specc._runtime.notation import order_key, show_value
from specc._runtime.values import Map, Member, Quote, Tag, Tagged, Value
from specc._ui.pictures.scene import Edge, Node, Scene, label_of

# A larger relation is a tangle, and reads better in the table alone.
_MOST_ARROWS = 40
_TABLE_COLUMNS, _ROW_LINES = 70, 12


def default_scene(title: str, variables: Mapping[str, Value]) -> Scene:
    scene = Scene(title)
    for name, value in variables.items():
        lines = textwrap.wrap(show_value(value), _TABLE_COLUMNS, max_lines=_ROW_LINES)
        scene.table.append((name, "\n".join(lines)))
        for pair in _pairs(value):
            # Two variables that hold the same number or quote seldom mean the same thing by it.
            tail, head = ((None if isinstance(end, Member) else name, end) for end in pair)
            for end in (tail, head):
                scene.nodes[end] = Node(label=label_of(end[1]))
            scene.edges.append((tail, head, Edge(label=name)))
    return scene


def _pairs(value: Value) -> list[tuple[Value, ...]]:
    """The pairs of a map or a relation between atoms."""
    pairs: list[tuple[Value, ...]] = []
    if isinstance(value, Map):
        pairs = list(value.items())
    elif isinstance(value, frozenset) and all(map(_is_pair, value)):
        pairs = [each[1:] for each in value]
    if len(pairs) > _MOST_ARROWS or not all(_is_atom(end) for pair in pairs for end in pair):
        return []
    return sorted(pairs, key=order_key)


def _is_pair(value: Value) -> bool:
    return isinstance(value, Tagged) and value[0] is Tag.TUPLE and len(value) == 3


def _is_atom(value: Value) -> bool:
    if isinstance(value, Tagged):
        return value[0] is Tag.TOKEN
    if isinstance(value, tuple):
        return bool(value) and all(isinstance(each, str) for each in value)
    return isinstance(value, Quote | Member | int | Fraction | str)
