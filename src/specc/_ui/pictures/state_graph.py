"""A state graph as a scene."""

import textwrap
from collections.abc import Collection, Sequence

from specc._explorer.projection import Group
from specc._ui.console import counted
from specc._ui.pictures.scene import Edge, Node, Scene

_COLUMNS, _LINES = 44, 3
_MOST_LABELS = 4


def graph_scene(names: Sequence[str], groups: Sequence[Group], footer: str | None) -> Scene:
    """`names` are those of each group's values."""
    scene = Scene("states", downward=True, footer=footer)
    for group in groups:
        if group.is_initial:
            scene.nodes["start", group] = Node(label="", shape="point", size=(0.12, 0.12))
            scene.edges.append((("start", group), group, Edge()))
        scene.nodes[group] = _node(names, group)
        for target, labels in group.steps.items():
            scene.edges.append((group, target, Edge(_listed(labels), "#606060", font=10)))
    return scene


def _node(names: Sequence[str], group: Group) -> Node:
    lines = [
        line
        for name, value in zip(names, group.values, strict=True)
        for line in textwrap.wrap(f"{name} = {value}", _COLUMNS, max_lines=_LINES)
    ]
    if group.count > 1:
        lines.append(f"({counted(group.count, 'state')})")
    lines += (f"violates {name}" for name in group.broken)
    if group.is_stuck:
        lines.append("deadlock")
    is_bad = bool(group.broken) or group.is_stuck
    return Node(
        label="\n".join(lines) or "(no variables)",
        colour="red" if is_bad else None,
        fill="#ffe3e3" if is_bad else "#e8eef4",
        style="dashed" if group.is_open else None,
    )


def _listed(labels: Collection[str]) -> str:
    shown = [textwrap.shorten(each, _COLUMNS) for each in list(labels)[:_MOST_LABELS]]
    if len(labels) > _MOST_LABELS:
        shown.append(f"and {len(labels) - _MOST_LABELS} more")
    return "\n".join(f" {each} " for each in shown)
