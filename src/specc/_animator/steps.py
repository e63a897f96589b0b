"""Calls, the steps that they make, and what can be wrong with either."""

from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

from specc._model.declarations import Operation
from specc._model.expressions import Const, Expr, Var
from specc._model.printer import show_expr
from specc._model.types import UNIT
from specc._runtime.explain import Explanation
from specc._runtime.notation import show_value
from specc._runtime.runtime import State
from specc._runtime.values import Value
from specc._source.spans import NOWHERE, Span


@dataclass(frozen=True)
class Call:
    operation: Operation
    arguments: tuple[Value, ...]

    def __str__(self) -> str:
        return f"{self.operation.name}({', '.join(map(show_value, self.arguments))})"

    @property
    def has_result(self) -> bool:
        return self.operation.result != UNIT


@dataclass(frozen=True)
class Problem:
    """A condition that does not hold, or that could not be decided."""

    # "invariant", "transition", "type", "postcondition", "assumption", "refinement" or "failure".
    # Of a refused call: "precondition", "guard" or "blocked". Of a script: "expectation", "search".
    kind: str
    # Of the clause, variable or operation.
    name: str
    message: str
    span: Span
    description: str | None = None
    explanation: Explanation | None = None
    undecided: bool = False

    def values(self) -> list[tuple[str, Value]]:
        """The names and expressions that show why, with their values."""
        why = self.explanation
        if why is None:
            return []
        return list((why.bindings | {as_written(expr): v for expr, v in why.values}).items())


def as_written(expr: Expr) -> str:
    if isinstance(expr, Var | Const) or expr.span == NOWHERE:
        return show_expr(expr)
    return " ".join(line.strip() for line in expr.span.text.splitlines())


@dataclass(frozen=True, eq=False)
class Step:
    # The line that replays it, with the pick if there was a choice.
    line: str
    state: State
    problems: tuple[Problem, ...]
    # None for an initial or a forced state.
    call: Call | None = None
    result: Value = None
    # For a line that names a file: the line as seen from a folder.
    line_from: Callable[[Path], str] | None = None


class Rejected(Exception):
    """No step was made, for these reasons."""

    def __init__(self, headline: str, *problems: Problem) -> None:
        super().__init__(headline)
        self.headline = headline
        self.problems = problems


class Failed(Rejected):
    """The call was enabled, but no run of it came to an end."""
