"""Pictures of counterexamples, within what a page can bear."""

from base64 import b64encode
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from time import monotonic

from specc._animator import checks
from specc._model.declarations import Machine, View
from specc._model.traversal import free_names
from specc._obligations.obligation import Obligation
from specc._prover.results import Result
from specc._runtime.errors import EvaluationError
from specc._runtime.runtime import Runtime, Settings
from specc._runtime.values import Value
from specc._source.diagnostics import Diagnostic, InputError
from specc._ui.pictures.render import svg_of
from specc._ui.pictures.scene import Scene
from specc._ui.pictures.views import scene_of, views_of
from specc._ui.reports.run import Run

_MOST_BYTES, _MOST_SECONDS = 4 * 2**20, 20.0
_SECONDS_FOR_A_VIEW = 2.0
# Nodes and edges. Graphviz takes minutes to lay out many, unless the view places them.
_MOST_LAID_OUT, _MOST_PINNED = 400, 4000
_LONGEST_TRACE = 12

# A caption, and the variables.
_Frame = tuple[str, Mapping[str, Value]]


@dataclass(frozen=True)
class Figure:
    caption: str
    # The SVG as a `data:` address. As an image it can neither run nor load anything.
    address: str


@dataclass(frozen=True)
class Strip:
    figures: Sequence[Figure] = ()
    remark: str | None = None


@dataclass
class Gallery:
    """Strips by obligation. What is asked for first is drawn, until there is no room or time."""

    run: Run
    steps: dict[Obligation, Strip] = field(default_factory=dict)
    traces: dict[Obligation, Strip] = field(default_factory=dict)
    _bytes: int = 0
    _started: float = field(default_factory=monotonic)

    def draw_step(self, result: Result) -> None:
        if (found := result.counterexample) and (frames := list(_step_frames(result))):
            strip = self._strip(result.obligation.machine, found.settings, frames)
            self.steps[result.obligation] = strip

    def draw_trace(self, result: Result) -> None:
        machine, reach = result.obligation.machine, self.run.reaches.get(result.obligation)
        if reach is None or reach.trace is None or not reach.trace.calls:
            return
        frames: list[_Frame] = [
            (f"{number}. {step.line if number else 'init'}", checks.named(machine, step.state))
            for number, step in enumerate(reach.trace.steps)
        ]
        settings = self.run.settings.get(machine, Settings())
        strip = self._strip(machine, settings, frames[-_LONGEST_TRACE:])
        if reach.trace.failed and strip.figures:
            ending = f"Then {reach.trace.failed} fails, and leaves no state to draw."
            strip = replace(strip, remark=f"{strip.remark or ''} {ending}".lstrip())
        self.traces[result.obligation] = strip

    def _strip(self, machine: Machine, settings: Settings, frames: Sequence[_Frame]) -> Strip:
        if self._bytes > _MOST_BYTES or monotonic() - self._started > _MOST_SECONDS:
            return Strip(
                remark="Not drawn, as this page has many pictures: ask for it with --only."
            )
        runtime = Runtime(machine, settings, seconds=_SECONDS_FOR_A_VIEW)
        view, remark = _view_for(machine, frames), None
        try:
            scenes = [_scene(runtime, variables, view) for _, variables in frames]
        except (EvaluationError, InputError) as error:
            failure = error if isinstance(error, EvaluationError) else error.diagnostics[0]
            remark = f"The model's view cannot draw this: {failure.message}."
            scenes = [_table(runtime, variables) for _, variables in frames]
        figures, before = [], frames[0][1]
        for (caption, variables), scene in zip(frames, scenes, strict=True):
            changed = frozenset(name for name in variables if variables[name] != before.get(name))
            svg = b64encode(svg_of(replace(scene, changed=changed)).encode()).decode()
            figures.append(Figure(caption, f"data:image/svg+xml;base64,{svg}"))
            self._bytes += len(svg)
            before = variables
        return Strip(figures, remark)


def _step_frames(result: Result) -> Iterator[_Frame]:
    found, obligation = result.counterexample, result.obligation
    assert found is not None
    machine = obligation.machine
    if found.before:
        yield "before" if found.operation else "state", found.before
    # Of the abstract state afterwards, only what the clause reads is sure to be settled.
    own = {each.name for each in machine.concrete_state()}
    own.update(free_names(obligation.clause.condition) if obligation.clause else ())
    after = {name: value for name, value in {**found.before, **found.after}.items() if name in own}
    if found.operation and found.after and after:
        ended = obligation.kind in ("postcondition", "refinement")
        if ended or (obligation.clause and not machine.stepwise):
            yield f"after {found.operation.bare_name}", after
        elif any(value != found.before.get(name) for name, value in after.items()):
            yield f"at the fault in {found.operation.bare_name}", after


def _view_for(machine: Machine, frames: Sequence[_Frame]) -> View | None:
    """The first that reads only what every frame has."""
    return next(
        view
        for view in views_of(machine).values()
        if view is None or all(free_names(view.elements) <= each.keys() for _, each in frames)
    )


def _scene(runtime: Runtime, variables: Mapping[str, Value], view: View | None) -> Scene:
    scene = scene_of(runtime, variables, view)
    placed = all(node.at for node in scene.nodes.values())
    if len(scene.nodes) + len(scene.edges) <= (_MOST_PINNED if placed else _MOST_LAID_OUT):
        return scene
    if view is None:
        return _table(runtime, variables)
    raise InputError(Diagnostic("the picture is too large"))


def _table(runtime: Runtime, variables: Mapping[str, Value]) -> Scene:
    return replace(scene_of(runtime, variables, None), nodes={}, edges=[])
