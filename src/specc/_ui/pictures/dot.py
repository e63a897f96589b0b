"""A scene as DOT. Nodes get generated names, so that users' text appears in labels alone."""

import html
import math

import graphviz
from rich.cells import cell_len

from specc._ui.console import printable
from specc._ui.pictures.scene import Edge, Node, Pair, Scene, label_of

SHAPES: dict[str, dict[str, str]] = {
    "box": {"shape": "box"},
    "rounded": {"shape": "box"},
    "circle": {"shape": "circle"},
    "ellipse": {"shape": "ellipse"},
    "point": {"shape": "point"},
    "diamond": {"shape": "diamond"},
    "triangle": {"shape": "triangle"},
    "triangle_up": {"shape": "triangle"},
    "triangle_right": {"shape": "triangle", "orientation": "270"},
    "triangle_down": {"shape": "triangle", "orientation": "180"},
    "triangle_left": {"shape": "triangle", "orientation": "90"},
    "none": {"shape": "none", "width": "0", "height": "0", "margin": "0"},
}
STYLES = {
    "solid": "solid",
    "dashed": "dashed",
    "dotted": "dotted",
    "bold": "bold",
    "invisible": "invis",
}
_POINTS = 72
_FONT_SIZE = 11
_FONT = {"fontname": "Helvetica", "fontsize": str(_FONT_SIZE)}
# In inches.
_POINT, _GAP = (0.06, 0.06), 0.05
# Graphviz cannot read a string of more than 16 kB.
_LONGEST_LABEL = 1500
_FRAMES_ACROSS = 4


def layout_engine(scene: Scene) -> str:
    return "neato" if scene.pinned else "dot"


def to_dot(scene: Scene) -> str:
    layout = {"splines": "line"} if scene.pinned else {"rankdir": "TB" if scene.downward else "LR"}
    if scene.frames:
        layout |= {"pack": "16", "packmode": f"array_tu{min(len(scene.frames), _FRAMES_ACROSS)}"}
    if scene.footer:
        layout |= {"label": _label(scene.footer), **_FONT}
    graph = graphviz.Digraph(
        "state",
        graph_attr={"layout": layout_engine(scene), "outputorder": "edgesfirst", "pad": "0.2"}
        | layout,
        node_attr=_FONT | {"width": "0.3", "height": "0.3", "margin": "0.08,0.04"},
        edge_attr=_FONT | {"arrowsize": "0.7"},
    )
    for index, frame in enumerate(scene.frames):
        with graph.subgraph(name=f"cluster{index}") as cluster:
            colour = "red" if frame.alarming else "black"
            cluster.attr(label=_label(frame.caption), fontcolor=colour, color="grey", **_FONT)
            cluster.attr(sortv=str(index))
            _add_scene(cluster, frame.scene, f"f{index}")
    if not scene.frames:
        _add_scene(graph, scene, "")
    return str(graph.source)


def _add_scene(graph: graphviz.Digraph, scene: Scene, prefix: str) -> None:
    ranks = {identity: index for index, identity in enumerate(scene.nodes)}
    names = {identity: f"{prefix}n{index}" for identity, index in ranks.items()}
    captions = []
    for identity, node in scene.nodes.items():
        default_label = label_of(identity) if node.label is None and node.at is None else ""
        label = node.label or default_label
        if node.shape == "point" and node.at and label:
            captions.append(_caption(label, node, node.at, node.at, max(node.size or _POINT) / 2))
            label = ""
        graph.node(names[identity], **_node_attributes(node, label))
    for tail, head, edge in scene.edges:
        start, end = scene.nodes[tail].at, scene.nodes[head].at
        attributes = _edge_attributes(edge, on_plan=bool(start and end))
        if start and end and start != end and edge.label and edge.style != "invisible":
            captions.append(_caption(edge.label, edge, start, end, (edge.width or 1) / _POINTS / 2))
            del attributes["label"]
        if scene.downward and ranks[head] < ranks[tail]:
            tail, head, attributes["dir"] = head, tail, "back"
        graph.edge(names[tail], names[head], **attributes)
    for index, caption in enumerate(captions):
        graph.node(f"{prefix}c{index}", **_node_attributes(caption, caption.label or ""))
    if scene.table or not scene.nodes:
        graph.node(f"{prefix}table", _table(scene), shape="plain")


def _caption(label: str, owner: Node | Edge, start: Pair, end: Pair, clearance: float) -> Node:
    """A label above the middle of a line. Graphviz would move it about as the state changes."""
    (x0, y0), (x1, y1) = sorted((start, end))
    length = math.dist(start, end)
    across, up = ((y0 - y1) / length, (x1 - x0) / length) if length else (0, 1)
    em, lines = (owner.font or _FONT_SIZE) / _POINTS, label.split("\n")
    width, height = 0.6 * em * max(map(cell_len, lines)), 1.2 * em * len(lines)
    distance = clearance + _GAP + (abs(across) * width + up * height) / 2
    at = (x0 + x1) / 2 + across * distance, (y0 + y1) / 2 + up * distance
    return Node(label, at, "none", text=owner.text, font=owner.font)


def _node_attributes(node: Node, label: str) -> dict[str, str]:
    shape = node.shape or ("rounded" if label or node.at is None else "point")
    attributes = {"label": _label(label), **SHAPES[shape], **_shared_attributes(node)}
    styles = ["rounded"] * (shape == "rounded") + ["filled"]
    attributes["style"] = ",".join(styles + ([STYLES[node.style]] if node.style else []))
    bare = {"point": node.colour or "black", "none": "transparent"}
    attributes["fillcolor"] = node.fill or bare.get(shape, "white")
    if node.at:
        attributes["pos"] = f"{node.at[0]:.4f},{node.at[1]:.4f}!"
    size = node.size or (_POINT if shape == "point" else None)
    if size:
        # "shape" lets a label overflow the outline instead of stretching it.
        attributes |= {"width": f"{size[0]:.4f}", "height": f"{size[1]:.4f}", "fixedsize": "shape"}
    if shape == "point" and label:
        attributes["xlabel"] = attributes.pop("label")
    return attributes


def _edge_attributes(edge: Edge, *, on_plan: bool) -> dict[str, str]:
    attributes = _shared_attributes(edge)
    if edge.label:
        attributes["label"] = _label(edge.label)
    if edge.width is not None:
        attributes["penwidth"] = str(edge.width)
    if edge.style:
        attributes["style"] = STYLES[edge.style]
    if not (not on_plan if edge.arrow is None else edge.arrow):
        attributes["dir"] = "none"
        if on_plan:
            # Tracks run from centre to centre, so that they meet without a gap.
            attributes |= {"headclip": "false", "tailclip": "false"}
    return attributes


def _shared_attributes(element: Node | Edge) -> dict[str, str]:
    given = {
        "color": element.colour,
        "fontcolor": element.text,
        "fontsize": element.font,
    }
    return {name: str(value) for name, value in given.items() if value is not None}


def _shortened(text: str) -> str:
    shown = printable(text)
    return shown if len(shown) <= _LONGEST_LABEL else shown[:_LONGEST_LABEL] + "..."


def _label(text: str) -> str:
    """Text in which Graphviz finds no escape, entity or HTML."""
    escaped = _shortened(text).replace("\\", "\\\\").replace("&", "&amp;").replace("\n", "\\n")
    label: str = graphviz.nohtml(escaped)
    return label


def _table(scene: Scene) -> str:
    def cell(text: str) -> str:
        escaped = html.escape(_shortened(text).replace("\\", "\\\\"))
        return escaped.replace("\n", "<br/>") or " "

    def marking(name: str) -> str:
        return ' bgcolor="#fff3bf"' if name in scene.changed else ""

    rows = "".join(
        f'<tr><td align="left">{cell(name)}</td>'
        f'<td align="left" balign="left"{marking(name)}>{cell(value)}</td></tr>'
        for name, value in scene.table
    )
    head = f'<tr><td colspan="2" bgcolor="#e8eef4"><b>{cell(scene.title)}</b></td></tr>'
    return (
        f'<<table border="0" cellborder="1" cellspacing="0" cellpadding="5">{head}{rows}</table>>'
    )
