"""What proving gives."""

from __future__ import annotations

from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Literal

from specc._model.declarations import Constant, Operation
from specc._obligations.obligation import Fact, Obligation
from specc._prover.transcripts import Transcript
from specc._runtime.runtime import Settings
from specc._runtime.values import Value
from specc._source.diagnostics import Diagnostic
from specc._source.spans import NOWHERE, Span

Status = Literal["proved", "refuted", "unknown"]
Agreement = Literal["confirmed", "not confirmed", "no query", "disagreement"]


@dataclass(frozen=True)
class Counterexample:
    """Values on which the runtime found the obligation false."""

    settings: Settings
    before: Mapping[str, Value]
    # Set if the obligation is about a call of an operation or about `init`.
    operation: Operation | None
    arguments: tuple[Value, ...]
    # The state at the point of the fault, which for most obligations is the end of the operation.
    after: Mapping[str, Value]
    # The locals and witnesses that matter, and `RESULT`.
    bindings: Mapping[str, Value]
    # The part of the goal that is false, and the values of its operands by their text.
    conjunct: Span = NOWHERE
    operands: Mapping[str, Value] = field(default_factory=dict)
    # The constants that have the values with which the model would run.
    usual: frozenset[Constant] = frozenset()
    # The runtime needed the solver for a quantifier over an infinite type.
    needed_solver: bool = False


@dataclass(frozen=True)
class CrossCheck:
    """What cvc5 made of a proof."""

    status: Agreement
    # Why it is not confirmed.
    reason: str | None = None
    # For a disagreement, the query that cvc5 found satisfiable, and the file that it is saved in.
    query: str | None = None
    saved: Path | None = None
    seconds: float = 0.0


@dataclass(frozen=True)
class Verdict:
    status: Status
    # Why it is unknown, or why it is refuted where there is no counterexample.
    remark: str | None = None
    counterexample: Counterexample | None = None
    # What a proof rests on.
    used: frozenset[Fact] = frozenset()
    seconds: float = 0.0
    # In a run that is cross-checked, a proof has the first until it has the second.
    transcript: Transcript | None = None
    cross_check: CrossCheck | None = None
    # An unknown that came of an accident, such as a lost worker, so that a rerun may decide it.
    fleeting: bool = False


@dataclass(frozen=True)
class Result:
    obligation: Obligation
    verdict: Verdict

    @property
    def status(self) -> Status:
        return self.verdict.status

    @property
    def counterexample(self) -> Counterexample | None:
        return self.verdict.counterexample


@dataclass(frozen=True)
class Report:
    results: list[Result]
    warnings: list[Diagnostic]
    seconds: float
    interrupted: bool = False
    # The obligations that `only` kept out of `results`.
    left_out: tuple[Obligation, ...] = ()
    # The name and version of the solver that cross-checked the proofs, if one did.
    second_solver: str | None = None

    @property
    def agreements(self) -> Counter[Agreement]:
        return Counter(x.verdict.cross_check.status for x in self.results if x.verdict.cross_check)

    @property
    def counts(self) -> Counter[Status]:
        return Counter(result.status for result in self.results)
