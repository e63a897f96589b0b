"""What the page shows of any machine: its picture, state, invariants and enabled calls."""

from specc._animator.changes import changes
from specc._animator.enabled import Offer
from specc._animator.session import Session
from specc._animator.steps import Problem
from specc._model.printer import show_expr
from specc._runtime.notation import show_value
from specc._ui.failures import interpret
from specc._ui.pictures.render import svg_of
from specc._ui.pictures.views import find_view, scene_of
from specc._ui.problems import abridged
from specc._ui.repl import display
from specc._ui.web.requests import Json

# For listing the enabled calls, which a click waits for.
_SECONDS = 2
_MOST_CHANGES = 12


def machine_json(session: Session, view: str | None) -> Json:
    return {
        "picture": _picture(session, view),
        "state": _state(session),
        "invariants": _invariants(session),
        "operations": list(map(_offer, session.menu.samples(session.state, _SECONDS))),
    }


def _picture(session: Session, view: str | None) -> Json:
    try:
        scene = scene_of(session.runtime, session.variables, find_view(session.machine, view))
        return {"svg": svg_of(scene)}
    except Exception as error:
        # The rest of the page can do without it.
        return {"error": "\n".join(map(str, interpret(error)[1]))}


def _state(session: Session) -> list[Json]:
    machine, after = session.machine, session.state
    before = session.steps[max(0, session.position - 1)].state
    found = [*changes(machine, before, after), *changes(machine, before, after, abstract=True)]
    concrete = {each.name for each in machine.concrete_state()}
    rows: list[Json] = []
    for name, value in session.variables.items():
        own = [c for c in found if f"{c.place}.".startswith((f"{name}.", f"{name}("))]
        rows.append(
            {
                "name": name,
                "value": abridged(value),
                "abstract": name not in concrete,
                "changes": [display.change_text(each).plain for each in own[:_MOST_CHANGES]],
            }
        )
    return rows


def _invariants(session: Session) -> list[Json]:
    """Every invariant, the transition rules of the last call, and whatever else that broke."""
    machine, step = session.machine, session.step
    clauses = [("invariant", each) for each in machine.all_invariants()]
    if step.call:
        clauses += [("transition", x) for level in machine.levels() for x in level.transitions]
    troubled = {(each.kind, each.name) for each in step.problems}
    holding: list[Json] = [
        {"name": clause.name, "description": clause.description, "status": "holds"}
        for kind, clause in clauses
        if (kind, clause.name) not in troubled
    ]
    return [*map(_problem, step.problems), *holding]


def because(problem: Problem) -> str | None:
    """The conjunct at fault, and the values that it read."""
    if problem.explanation is None:
        return None
    values = ", ".join(f"{name} = {abridged(value)}" for name, value in problem.values())
    return f"It needs {show_expr(problem.explanation.conjunct)}{values and ', but '}{values}"


def _problem(problem: Problem) -> Json:
    return {
        "name": problem.name,
        "description": problem.description,
        "status": "undecided" if problem.undecided else "violated",
        "details": [problem.message, *filter(None, [because(problem)])],
    }


def _offer(offer: Offer) -> Json:
    operation = offer.operation
    return {
        "name": operation.name,
        "signature": display.signature(operation),
        "has_parameters": bool(operation.parameters),
        "calls": [
            {"line": str(call), "arguments": ", ".join(map(show_value, call.arguments))}
            for call in offer.calls
        ],
        "complete": offer.complete,
        "error": offer.error.message if offer.error else None,
    }
