"""Violations and refusals, for people and as JSON."""

from collections.abc import Iterable

from rich.console import Console

from specc._animator.steps import Problem, Rejected
from specc._model.expressions import Apply, Expr
from specc._model.operators import Op
from specc._model.traversal import children
from specc._runtime.notation import show_value
from specc._runtime.values import Value
from specc._source.spans import NOWHERE
from specc._ui import exit_codes
from specc._ui.console import styled
from specc._ui.diagnostics import excerpt, excerpt_width, place_json

_LONGEST_VALUE = 400


def exit_code_of(problems: Iterable[Problem]) -> int:
    codes = (exit_codes.UNDECIDED if each.undecided else exit_codes.VIOLATED for each in problems)
    return exit_codes.worst(*codes)


def abridged(value: Value) -> str:
    text = show_value(value)
    return text if len(text) <= _LONGEST_VALUE else text[:_LONGEST_VALUE] + " ..."


def show_rejection(console: Console, rejected: Rejected) -> None:
    for problem in rejected.problems:
        show_problem(console, problem, f"{rejected.headline}: ")


def show_problem(console: Console, problem: Problem, prefix: str = "") -> None:
    """What is wrong, the conjunct at fault, and the values that it read."""
    style = "bold yellow" if problem.undecided else "bold red"
    described = f": {problem.description}" if problem.description else ""
    console.print(styled((prefix + problem.message, style), described))
    why = problem.explanation
    span = why.conjunct.span if why and why.conjunct.span != NOWHERE else problem.span
    if span != NOWHERE:
        console.print(styled((f"  {span}", "dim")))
        marked = excerpt(span, style, width=excerpt_width(console))
        negated = why and _is_negated(why.conjunct)
        console.print(marked.append(" holds, and must not" if negated else "", style))
    for name, value in problem.values():
        console.print(styled(f"  {name} = ", (abridged(value), "cyan")))


def _is_negated(conjunct: Expr) -> bool:
    """Whether it is a `not` that the explanation put around the text that it points at."""
    is_not = isinstance(conjunct, Apply) and conjunct.op is Op.NOT
    return is_not and any(part.span == conjunct.span for part in children(conjunct))


def problem_json(problem: Problem) -> dict[str, object]:
    return {
        "kind": problem.kind,
        "name": problem.name,
        "message": problem.message,
        "undecided": problem.undecided,
        **place_json(problem.span),
        "values": {name: show_value(value) for name, value in problem.values()},
    }
