"""One state of a running model."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping
from copy import copy
from typing import Any

from specc._animator import checks, reading, text
from specc._animator.session import Session
from specc._animator.steps import Failed, Step
from specc._api.errors import boundary
from specc._api.results import Violation, from_json
from specc._api.values import to_python
from specc._model.declarations import Operation
from specc._model.expressions import Expr
from specc._runtime.notation import show_value
from specc._source.spans import Span
from specc._ui.problems import problem_json

# How a trace begins that does not start from the first initial state.
_RESTART = ":reset where "


class State(Mapping[str, Any]):
    """The variables' values by name. Nothing changes it: `step` gives a new one."""

    __module__ = "specc"

    def __init__(self, session: Session, step: Step, earlier: State | None) -> None:
        self._session = session
        self._step = step
        self._earlier = earlier
        self._variables = checks.named(session.machine, step.state)

    def __getitem__(self, name: str) -> Any:
        return to_python(self._variables[name])

    def __iter__(self) -> Iterator[str]:
        return iter(self._variables)

    def __len__(self) -> int:
        return len(self._variables)

    def __repr__(self) -> str:
        lines = [f"{name} = {show_value(value)}" for name, value in self._variables.items()]
        return "\n".join([*lines, *(each.message for each in self._step.problems)])

    def _repr_html_(self) -> str:
        """What a notebook shows."""
        from base64 import b64encode
        from html import escape

        # As an image, the picture can neither run anything nor clash with another's ids.
        picture = b64encode(self.svg().encode()).decode()
        alerts = (
            f'<p style="color:#c00">{escape(each.message)}</p>' for each in self._step.problems
        )
        source = f"data:image/svg+xml;base64,{picture}"
        return f'<img alt="{escape(repr(self))}" src="{source}">{"".join(alerts)}'

    def _repr_svg_(self) -> str:
        return self.svg()

    @property
    def trace(self) -> tuple[str, ...]:
        """The lines that lead here, which `step` replays."""
        lines: list[str] = []
        state: State | None = self
        while state is not None:
            lines.append(state._step.line)
            state = state._earlier
        return tuple(line for line in reversed(lines) if line != ":reset")

    @property
    def result(self) -> Any:
        """What the last call returned."""
        return to_python(self._step.result)

    @property
    def violations(self) -> tuple[Violation, ...]:
        """Of this state, and of the step into it."""
        found = map(problem_json, self._step.problems)
        return tuple(from_json(Violation, each | {"trace": self.trace}) for each in found)

    def step(self, *calls: str) -> State:
        """The state after each call in turn. Raises `Refused` if one is not enabled."""
        if not all(isinstance(each, str) for each in calls):
            raise TypeError("each call is a string: for a list of them, write step(*calls)")
        state = self
        with boundary():
            for call in calls:
                state = state._after(text.without_comment(text.typed_text("<call>", call.strip())))
        return state

    def enabled(self) -> list[str]:
        """The calls that `step` accepts here: a sample, where they are too many to list."""
        with boundary():
            offers = list(self._session.menu.samples(self._step.state))
            for error in filter(None, (offer.error for offer in offers)):
                raise error
            return [str(call) for offer in offers for call in offer.calls]

    def eval(self, expression: str) -> Any:
        with boundary():
            expr = self._session.specification.expression(
                text.typed_text("<expression>", expression)
            )
            return value_in(_at(self._session, [self._step]), expr)

    def svg(self, view: str | None = None) -> str:
        """The picture by the named view, or by the first."""
        from specc._ui.pictures.render import svg_of
        from specc._ui.pictures.views import find_view, scene_of

        session = self._session
        with boundary():
            return svg_of(
                scene_of(session.runtime, self._variables, find_view(session.machine, view))
            )

    def _after(self, line: Span) -> State:
        session = _at(self._session, [self._step])
        if line.text.startswith(_RESTART):
            return initial_state(session, text.part(line, len(_RESTART)))
        head, condition = text.split_pick(line)
        invocation = reading.read_invocation(session.specification, head)
        pick = _pick(session, condition, invocation.operation)
        call = reading.call_of(session.runtime, invocation, session.state)
        return State(self._session, session.perform(call, pick), self)


def _at(session: Session, steps: Iterable[Step]) -> Session:
    """One that shares the compiled model, and has a history of its own."""
    branch = copy(session)
    branch.steps = list(steps)
    branch.position = len(branch.steps) - 1
    return branch


def initial_state(session: Session, where: Span | None) -> State:
    return State(session, _at(session, []).start(_pick(session, where, None)), None)


def _pick(session: Session, where: Span | None, operation: Operation | None) -> Expr | None:
    return reading.read_pick(session.specification, where, operation) if where else None


def value_in(session: Session, expr: Expr) -> Any:
    value, problems = session.outcome(expr)
    if broken := [each for each in problems if not each.undecided]:
        raise Failed("the expression failed", *broken)
    return to_python(value)
