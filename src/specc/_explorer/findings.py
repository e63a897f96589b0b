"""What an engine is asked, and what it answers.

Every engine has the same semantics. A transition is a distinct (state, operation, arguments,
result, next state). The search goes on through broken invariants, rules and postconditions, but a
run that is undefined has no next state. A deadlock is a state with no transition.

An engine raises `Declined`, or else returns what it knows, even at a limit or on Ctrl-C.
Answers are plain data. Nothing in them reaches the user until the runtime has confirmed it.
"""

from dataclasses import dataclass, field
from typing import Literal

from specc._animator.steps import Call
from specc._explorer.budget import Budget, Stop
from specc._explorer.formulas import Property
from specc._model.declarations import Fairness, Machine, Operation
from specc._runtime.runtime import Runtime, State

Status = Literal["holds", "fails", "unknown"]
FaultKind = Literal["invariant", "transition", "postcondition", "failure", "deadlock"]


@dataclass(frozen=True)
class Question:
    # Its machine has at least one initial state, and its settings meet the assumptions.
    runtime: Runtime
    budget: Budget
    # Whether a deadlock is a fault.
    deadlock: bool = True
    properties: tuple[Property, ...] = ()

    @property
    def machine(self) -> Machine:
        return self.runtime.machine

    @property
    def fairness(self) -> tuple[Fairness, ...]:
        return self.machine.fairness


@dataclass(frozen=True)
class Path:
    """An initial state, then each call with the state that it leads to."""

    start: State
    steps: tuple[tuple[Call, State], ...] = ()
    # Of a lasso: the last state is the one after this many steps, and what follows those repeats
    # for ever. If that is all of the steps, the last state is a deadlock.
    loop: int | None = None

    @property
    def states(self) -> list[State]:
        return [self.start, *(state for _, state in self.steps)]


@dataclass(frozen=True)
class Fault:
    """One for each kind and name, with a shortest path."""

    kind: FaultKind
    # The clause of an invariant or a transition rule, the operation of a postcondition or a
    # failure, and "deadlock". An invariant, rule or postcondition that is undefined is broken.
    name: str
    path: Path
    # Of a transition rule, postcondition or failure: the call at fault, from the end of `path`.
    call: Call | None = None
    # The state that it leads to, from an engine that may find outcomes which cannot be listed.
    after: State | None = None


@dataclass(frozen=True)
class Verdict:
    status: Status
    # What shows a failure, or the witness of a property that says that something can happen.
    path: Path | None = None
    # Why it is unknown, where that is not simply that the search was cut short.
    reason: str | None = None


@dataclass
class Findings:
    """What is known so far. An engine fills it in as it goes."""

    engine: str
    # Whether every fault has been found, as when every reachable state has been examined.
    complete: bool = False
    # Those found so far, and so exact if `complete`. None if the engine does not count.
    states: int | None = None
    transitions: int | None = None
    # Every run of up to this many steps has been examined, apart from `gaps`. None if not even
    # the initial states have.
    depth: int | None = None
    faults: list[Fault] = field(default_factory=list)
    # By name. A property that is missing is unknown.
    verdicts: dict[str, Verdict] = field(default_factory=dict)
    # The operations with a transition. None if the engine does not tell.
    fired: set[Operation] | None = None
    # The faults that an incomplete search has shown never to happen, as by induction.
    excluded: set[tuple[FaultKind, str]] = field(default_factory=set)
    # The limit that ended the search.
    stopped: Stop | None = None
    # What else was left out, each as a clause such as "only 20 calls of add were tried in a state".
    gaps: list[str] = field(default_factory=list)


class Declined(Exception):
    """This engine cannot take this machine. `str()` says why."""
