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


def views_of(machine: Machine) -> dict[str, View | None]:
    """By name: its own, its abstract machines', the default view (None), then its instances'."""
    views: dict[str, View | None] = {}
    for view in (each for level in machine.levels() for each in level.views):
        bare = view.name.rpartition(".")[2]
        views[view.name if bare in views else bare] = view
    views.setdefault(DEFAULT_VIEW, None)
    instances = (each for copy in machine.instances for each in (copy, *copy.components()))
    return views | {view.name: view for each in instances for view in each.views}


def find_view(machine: Machine, name: str | None, span: Span = NOWHERE) -> View | None:
    """The named view, or with no name the first. None stands for the default view."""
    views = views_of(machine)
    if name is not None and name not in views:
        hint = nearest(name, views) or f"the views are {', '.join(views)}"
        raise InputError(Diagnostic(f"there is no view '{name}'", span, hint))
    return views[name or next(iter(views))]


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
