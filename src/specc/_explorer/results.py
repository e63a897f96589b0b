"""What exploring gives, once the runtime has confirmed it."""

from dataclasses import dataclass, field

from specc._explorer.budget import Limits, Stop
from specc._explorer.confirming import Answer, Violation
from specc._explorer.findings import FaultKind
from specc._model.declarations import Machine, Operation
from specc._runtime.runtime import Settings


@dataclass
class Exploration:
    machine: Machine
    settings: Settings
    limits: Limits
    # Those whose findings are here.
    engines: list[str] = field(default_factory=list)
    # Why others were of no use.
    declined: dict[str, str] = field(default_factory=dict)
    # Whether every violation has been found.
    complete: bool = False
    # Exact, or None.
    states: int | None = None
    transitions: int | None = None
    # What was covered: this many states, and every run of this many steps apart from `gaps`.
    visited: int | None = None
    depth: int | None = None
    stopped: Stop | None = None
    gaps: list[str] = field(default_factory=list)
    # Shortest first, and one for each kind and name.
    violations: list[Violation] = field(default_factory=list)
    # What cannot happen, although the search is not complete.
    excluded: set[tuple[FaultKind, str]] = field(default_factory=set)
    answers: dict[str, Answer] = field(default_factory=dict)
    # None if no engine told.
    fired: set[Operation] | None = None
    seconds: float = 0.0

    @property
    def is_violated(self) -> bool:
        return bool(self.violations) or any(a.status == "fails" for a in self.answers.values())

    @property
    def is_settled(self) -> bool:
        return self.complete and all(each.status != "unknown" for each in self.answers.values())

    @property
    def idle(self) -> list[Operation]:
        """The operations with no transition among the states that were visited."""
        fired = self.fired
        return [] if fired is None else [x for x in self.machine.operations if x not in fired]
