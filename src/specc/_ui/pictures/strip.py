"""A trace as a strip of pictures, one for each state."""

import math
import textwrap
from collections.abc import Iterator, Sequence
from dataclasses import replace

from rich.cells import cell_len

from specc._animator import checks
from specc._animator.steps import Step
from specc._model.declarations import View
from specc._runtime.runtime import Runtime
from specc._source.diagnostics import Diagnostic, InputError
from specc._ui.pictures.scene import Edge, Frame, Node, Pair, Scene, label_of
from specc._ui.pictures.views import scene_of

_MOST_FRAMES = 200
_CAPTION_COLUMNS = 60
# In inches: around a plan, for the labels at its edge; and of a line and a character of caption.
_MARGIN, _LINE, _CHARACTER = 0.45, 0.2, 0.09
# Plans go side by side as far as this width allows.
_PAGE = 14


def strip_scene(runtime: Runtime, steps: Sequence[Step], view: View | None) -> Scene:
    if len(steps) > _MOST_FRAMES:
        message = f"this trace has {len(steps):,} states, and a strip shows at most {_MOST_FRAMES}"
        raise InputError(Diagnostic(message, hint="--script draws its last state"))
    frames = list(_frames(runtime, steps, view))
    if any(frame.scene.pinned for frame in frames):
        return _on_one_plan(frames)
    return Scene("trace", frames=frames, downward=True)


def _frames(runtime: Runtime, steps: Sequence[Step], view: View | None) -> Iterator[Frame]:
    before = checks.named(runtime.machine, steps[0].state)
    for number, step in enumerate(steps):
        variables = checks.named(runtime.machine, step.state)
        changed = frozenset(name for name, value in variables.items() if value != before[name])
        title = f"{number}. {step.line if number else 'init'}"
        remarks = [title, *(each.message for each in step.problems)]
        lines = (line for x in remarks for line in textwrap.wrap(x, _CAPTION_COLUMNS, max_lines=3))
        scene = replace(scene_of(runtime, variables, view), changed=changed)
        yield Frame("\n".join(lines), scene, bool(step.problems))
        before = variables


def _on_one_plan(frames: Sequence[Frame]) -> Scene:
    """Each frame has the same box, so that what does not move lines up."""
    corners = [each for frame in frames for n in frame.scene.nodes.values() for each in _corners(n)]
    xs, ys = zip(*corners, strict=True)
    captions = [frame.caption.split("\n") for frame in frames]
    longest = max(cell_len(line) for lines in captions for line in lines)
    heading = _LINE * (max(map(len, captions)) + 0.5)
    width = max(max(xs) - min(xs), longest * _CHARACTER) + 2 * _MARGIN
    height = max(ys) - min(ys) + 2 * _MARGIN + heading
    across = max(1, min(len(frames), math.floor(_PAGE / width)))
    middle, top = (min(xs) + max(xs)) / 2, max(ys) + _MARGIN + heading
    strip = Scene("trace")
    for number, frame in enumerate(frames):
        x, y = number % across * width, -(number // across) * height
        for identity, node in frame.scene.nodes.items():
            at = node.at and (node.at[0] - middle + x + width / 2, node.at[1] - top + y)
            label = label_of(identity) if node.label is None and node.at is None else node.label
            strip.nodes[number, "node", identity] = replace(node, at=at, label=label)
        for tail, head, edge in frame.scene.edges:
            strip.edges.append(((number, "node", tail), (number, "node", head), edge))
        place, colour = (x + width / 2, y - heading / 2), "red" if frame.alarming else None
        strip.nodes[number, "caption"] = Node(frame.caption, place, "none", text=colour)
        box = [(x, y), (x + width, y), (x + width, y - height), (x, y - height)]
        for side, corner in enumerate(box):
            strip.nodes[number, side] = Node(at=corner, shape="none")
            strip.edges.append(((number, side), (number, (side + 1) % 4), Edge(colour="#c8c8c8")))
    return strip


def _corners(node: Node) -> list[Pair]:
    if node.at is None:
        return []
    (x, y), (width, height) = node.at, node.size or (0, 0)
    lines = (node.label or "").split("\n")
    width = max(width, max(map(cell_len, lines)) * _CHARACTER)
    return [(x - width / 2, y - height / 2), (x + width / 2, y + height / 2)]
