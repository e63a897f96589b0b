"""A state as a scene, by one of the model's views."""

from collections.abc import Mapping
from dataclasses import replace
from typing import TypeVar

from specc._checker.wording import nearest
from specc._model.declarations import Machine, View
from specc._runtime.notation import show_value
from specc._runtime.runtime import Runtime
from specc._runtime.values import Map, Value
from specc._source.diagnostics import Diagnostic, InputError
from specc._source.spans import NOWHERE, Span
from specc._ui.pictures.attributes import READERS, BadValue
from specc._ui.pictures.default_view import default_scene
from specc._ui.pictures.scene import Edge, Node, Scene

_Element = TypeVar("_Element", Node, Edge)
DEFAULT_VIEW = "default"


def view_names(machine: Machine) -> list[str]:
    return list(dict.fromkeys([*(view.name for view in machine.views), DEFAULT_VIEW]))


def find_view(machine: Machine, name: str | None, span: Span = NOWHERE) -> View | None:
    """The named view, or with no name the first. None stands for the default view."""
    view = next((each for each in machine.views if name in (None, each.name)), None)
    if view is None and name is not None and name != DEFAULT_VIEW:
        names = view_names(machine)
        hint = nearest(name, names) or f"the views are {', '.join(names)}"
        raise InputError(Diagnostic(f"there is no view '{name}'", span, hint))
    return view


def scene_of(runtime: Runtime, variables: Mapping[str, Value], view: View | None) -> Scene:
    if view is None:
        return default_scene(runtime.machine.name, variables)
    scene = Scene(view.name)
    for _, ends, attributes in runtime.evaluate(view.elements, variables):
        if len(ends) == 1:
            earlier = scene.nodes.get(ends[0], Node())
            scene.nodes[ends[0]] = _with_attributes(earlier, attributes, view, ends)
        else:
            scene.edges.append((ends[0], ends[1], _with_attributes(Edge(), attributes, view, ends)))
    pinned = scene.pinned
    for end in (end for edge in scene.edges for end in edge[:2] if end not in scene.nodes):
        if pinned:
            message = f"view {view.name}: an edge ends at {show_value(end)}, which is not a node"
            raise InputError(Diagnostic(message, view.span, "declare that node, with its position"))
        scene.nodes[end] = Node()
    return scene


def _with_attributes(
    element: _Element, attributes: Map, view: View, ends: tuple[Value, ...]
) -> _Element:
    def error(message: str, hint: str | None) -> InputError:
        subject = f"{type(element).__name__.lower()} {' to '.join(map(show_value, ends))}"
        return InputError(Diagnostic(f"view {view.name}, {subject}: {message}", view.span, hint))

    given: dict[str, Value] = {}
    for key, value in attributes.items():
        name = key.name
        if value is not None:
            try:
                given[name] = READERS[name](value)
            except BadValue as bad:
                raise error(f"{name}: {bad}", bad.hint) from None
    return replace(element, **given)
