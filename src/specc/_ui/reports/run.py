"""What the reports are made from."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from datetime import UTC, datetime

from specc import __version__
from specc._model.declarations import Machine
from specc._prover.results import Report
from specc._runtime.runtime import Settings
from specc._source.diagnostics import Diagnostic
from specc._ui.proof_reach import Reaches


@dataclass(frozen=True)
class Provenance:
    """What it takes to repeat a run."""

    paths: Sequence[str]
    options: Sequence[tuple[str, str]]
    # Each solver's part in the run, and its name and version.
    solvers: Sequence[tuple[str, str]]
    # The SHA-256 of each file that was read, by its path.
    digests: dict[str, str] = field(default_factory=dict)
    started: datetime = field(default_factory=lambda: datetime.now(UTC))

    def facts(self) -> list[tuple[str, str]]:
        return [("specc", __version__), *self.solvers, *self.options]


@dataclass(frozen=True)
class Run:
    # The machines that were named, and the constants that each runs with.
    settings: Mapping[Machine, Settings]
    report: Report
    reaches: Reaches
    # From reading the model and its data.
    notes: Sequence[Diagnostic]

    @property
    def warnings(self) -> list[Diagnostic]:
        return [*self.report.warnings, *self.notes]
