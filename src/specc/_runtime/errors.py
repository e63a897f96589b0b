"""Why an evaluation gave no value."""

from __future__ import annotations

from collections.abc import Mapping
from typing import TYPE_CHECKING

from specc._source.spans import NOWHERE, Span

if TYPE_CHECKING:
    from specc._model.declarations import Clause
    from specc._model.expressions import Expr
    from specc._runtime.values import Value


class EvaluationError(Exception):
    def __init__(self, message: str, span: Span = NOWHERE) -> None:
        super().__init__(message)
        self.message = message
        self.span = span

    def __str__(self) -> str:
        return self.message if self.span == NOWHERE else f"{self.span}: {self.message}"


class Undefined(EvaluationError):
    """The model is at fault: the language gives this no meaning.

    `kind` is that of a `Fail`, or one of:

    - of an operator: "division", "exponent", "argument", "domain", "index", "empty", "compatible",
      "injective", "composition", "iota", "choice";
    - of a value: "subtype", "unassigned", "circular";
    - of a call: "precondition", "postcondition", "measure", "return", "blocked";
    - of a statement: "assertion", "invariant", "loop-invariant", "variant", "feasibility".
    """

    def __init__(
        self, message: str, span: Span = NOWHERE, kind: str = "", clause: Clause | None = None
    ) -> None:
        super().__init__(message, span)
        self.kind = kind
        # The state invariant that an assignment broke.
        self.clause = clause


class Unmatched(Undefined):
    """The abstract machine has no step that matches this step of its refinement."""

    def __init__(
        self,
        reason: str,
        span: Span,
        clause: Clause | None = None,
        condition: Expr | None = None,
        variables: Mapping[str, Value] | None = None,
    ) -> None:
        super().__init__(f"the refinement is violated: {reason}", span, "refinement", clause)
        # The guard or the part of an invariant that is false, and the values that it read.
        self.condition = condition
        self.variables = variables or {}


class Undecided(EvaluationError):
    """There may be a value, but running cannot find it."""


class LimitExceeded(EvaluationError):
    """The evaluation ran away with time, memory or depth."""


class MissingValue(EvaluationError):
    """An unknown constant or the size of a given set is needed, and has no default."""
