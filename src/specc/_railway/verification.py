"""The verdict on a station: safe by the generic proof, unsafe by an accident, or else unknown."""

import time
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from typing import Literal

from specc._animator.stepper import Stepper
from specc._animator.steps import Call, Step
from specc._railway.accidents import AccidentSearch
from specc._railway.breaches import Breach, breaches_of
from specc._railway.doubts import may_be_covered, may_prevent
from specc._railway.generic import name_of
from specc._railway.narration import narrate
from specc._railway.rules import findings_of
from specc._railway.station import Station
from specc._railway.table import Bearing, Finding, Severity, Unmodelled
from specc._runtime.runtime import Settings

SEARCH_SECONDS = 20.0

# What the generic interlocking takes for granted of trains.
BOUNDARY = (
    "Trains enter and leave on circuits that begin or end a route. One appears only where the"
    " circuit is clear and no locked route leads into it. The lines beyond are not checked.",
    "Drivers obey signals, stop in their berth, and have stopped or passed the signal when"
    " approach locking times out.",
    "On shunting and call-on routes, drivers stop short of a train that the signal cannot detect.",
    "A track circuit detects every train on it.",
)


@dataclass(frozen=True)
class Verdict:
    status: Literal["safe", "unsafe", "unknown"]
    findings: Sequence[Finding]
    assumptions: Sequence[str]
    """What is taken for granted of the trains, the notation and the track."""
    breached: Sequence[str] = ()
    """The assumptions of the generic interlocking that the table does not meet."""
    reasons: Sequence[str] = ()
    """Why it is unknown."""
    steps: Sequence[Step] = ()
    """Those of the accident, after the initial state."""
    story: Sequence[str] = ()
    """A sentence for each step."""

    @property
    def trace(self) -> list[str]:
        return [step.line for step in self.steps]

    @property
    def accident(self) -> str | None:
        return self.story[-1] if self.story else None


def verify(station: Station, seconds: float = SEARCH_SECONDS) -> Verdict:
    """`seconds` bounds the search for an accident."""
    table = station.table
    breaches = breaches_of(station)
    findings = findings_of(station, breaches)
    breached = list(dict.fromkeys(each.assumption.name for each in breaches))
    assumptions = (*BOUNDARY, *table.conventions, *station.track.conventions)
    verdict = Verdict("unknown", findings, assumptions, breached)
    plain = [each for each in breaches if not may_be_covered(table, each)]
    reasons = [_depends_on(each) for each in table.not_modelled if each.bearing is Bearing.ANY]
    reasons += (_unshown(station, each) for each in breaches if each not in plain)
    deadline = time.monotonic() + seconds
    for calls in _accidents(station, plain, deadline):
        doubts = may_prevent(table, _routes(calls, "set_route"), _routes(calls, "cancel_route"))
        if not doubts:
            steps = _confirmed(station, calls)
            return replace(verdict, status="unsafe", steps=steps[1:], story=narrate(station, steps))
        reasons += (f"an accident is possible but for this: {_depends_on(x)}" for x in doubts)
    if plain:
        cut = " in the time allowed" if time.monotonic() > deadline else ""
        reasons.append(f"the proof does not cover this table, and no sure accident was found{cut}")
    elif any(each.severity is Severity.ERROR for each in findings):
        reasons.append("the table has errors, so it may not describe the station")
    if breaches or reasons:
        return replace(verdict, reasons=list(dict.fromkeys(reasons)))
    return replace(verdict, status="safe")


def _depends_on(note: Unmodelled) -> str:
    return f"row {note.row} has '{note.text}', which is not modelled"


def _unshown(station: Station, breach: Breach) -> str:
    route = station.table.routes[breach.routes[0]]
    return (
        f"row {route.row}: whether {' and '.join(breach.routes)} can meet"
        f" {breach.assumption.name} depends on a condition that is not modelled"
    )


def _routes(calls: Sequence[Call], operation: str) -> set[str]:
    return {name_of(call.arguments[0]) for call in calls if call.operation.name == operation}


def _accidents(
    station: Station, breaches: Sequence[Breach], deadline: float
) -> Iterator[tuple[Call, ...]]:
    def is_over() -> bool:
        return time.monotonic() > deadline

    for routes, long_trains in _scenes(station, breaches):
        if is_over():
            return
        if calls := AccidentSearch(station, routes).find(long_trains=long_trains, is_over=is_over):
            yield calls


def _scenes(station: Station, breaches: Sequence[Breach]) -> Iterator[tuple[Sequence[str], bool]]:
    """The routes to search, and whether with long trains: the small searches first."""
    routes = station.table.routes
    suspects: dict[frozenset[str], tuple[str, ...]] = {}
    for breach in breaches:
        involved = breach.involved(station)
        for names in [involved] if breach.routes else zip(involved):
            suspects.setdefault(frozenset(names), names)
    for long_trains in (False, True):
        yield from ((names, long_trains) for names in suspects.values())
        for names in suspects.values():
            way = {circuit for name in names for circuit in routes[name].way}
            for other in routes.values():
                if other.name not in names and not way.isdisjoint(other.path):
                    yield (*names, other.name), long_trains


def _confirmed(station: Station, calls: Sequence[Call]) -> list[Step]:
    """The accident played out on the whole station, from its initial state."""
    stepper = Stepper(station.specification.machine, Settings(station.constants))
    choice = stepper.initial()
    steps = [stepper.step(choice, choice.outcomes[0])]
    for call in calls:
        choice = stepper.outcomes(call, steps[-1].state)
        steps.append(stepper.step(choice, choice.outcomes[0]))
    if not any(each.kind == "transition" for each in steps[-1].problems):
        raise AssertionError("an accident on some routes did not recur on the whole station")
    return steps
