"""What marking an answer gives."""

from dataclasses import dataclass
from typing import Literal

from specc._animator.steps import Problem
from specc._course.exercises import Exercise
from specc._data.validation.validating import Report as Validation
from specc._explorer.confirming import Trace
from specc._explorer.reaching import Reach
from specc._model.declarations import Machine
from specc._prover.results import Result
from specc._railway.table import Table
from specc._railway.verification import Verdict
from specc._source.diagnostics import Diagnostic
from specc._source.spans import NOWHERE, Span

Status = Literal["passed", "failed", "unknown", "error"]


@dataclass(frozen=True)
class Unproved:
    result: Result
    reach: Reach | None


@dataclass(frozen=True)
class Run:
    machine: Machine
    trace: Trace


@dataclass(frozen=True)
class StationVerdict:
    table: Table
    verdict: Verdict


# A `Span` is text to quote.
Evidence = Unproved | Run | StationVerdict | Validation | Problem | Diagnostic | Span


@dataclass(frozen=True)
class Feedback:
    message: str
    evidence: tuple[Evidence, ...] = ()
    advice: str | None = None
    span: Span = NOWHERE


class NotYet(Exception):
    """The answer is wrong, or is not known to be right."""

    def __init__(
        self,
        message: str,
        *evidence: Evidence,
        advice: str | None = None,
        span: Span = NOWHERE,
        undecided: bool = False,
    ) -> None:
        super().__init__(message)
        self.feedback = Feedback(message, evidence, advice, span)
        self.undecided = undecided


@dataclass(frozen=True)
class Mark:
    exercise: Exercise
    status: Status
    # What was found to be right, up to the first thing that was not.
    achieved: tuple[str, ...]
    feedback: Feedback | None = None
