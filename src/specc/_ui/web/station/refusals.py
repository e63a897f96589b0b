"""Why the interlocking refuses a call, in a signaller's words.

The machine decides: the first false conjunct of the guard chooses the sentence, and the
sentence only names who is in the way.
"""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass

from specc._animator import checks
from specc._animator.session import Session
from specc._animator.steps import Call, as_written
from specc._model import build
from specc._railway.generic import word_for
from specc._railway.station import Station
from specc._railway.table import Route
from specc._ui.web.station.situation import Situation

REQUESTS = {
    "set_route": "{r} cannot be set",
    "cancel_route": "{r} cannot be cancelled",
    "throw": "Points {p} cannot be thrown",
    "settle": "Points {p} cannot come to rest",
    "time_out": "{r} cannot time out",
    "release": "{r} cannot be released",
    "arrive": "No train can appear in {c}",
    "accept": "{t} cannot take {r}",
    "stop_short": "{t} cannot stop short",
    "advance": "{t} cannot move on",
    "draw_up": "{t} cannot draw up",
    "turn": "{t} cannot change ends",
    "depart": "{t} cannot leave",
}


@dataclass(frozen=True)
class Case:
    station: Station
    now: Situation
    # The call's arguments, by its parameters.
    words: Mapping[str, str]

    @property
    def route(self) -> Route:
        return self.station.table.routes[self.words["r"]]

    def occupation(self, circuits: Iterable[str]) -> list[str]:
        return [
            f"{circuit} is occupied by {listed(trains)}"
            for circuit in circuits
            if (trains := self.now.trains_in(circuit))
        ]

    def locking(self, points: str) -> str:
        """Nothing, if they are free."""
        reasons = [f"route {name}" for name in self.now.holders_of(points)]
        if points in self.now.detector_locked:
            circuits = self.station.track.detectors(self.station.table.points[points])
            reasons += (f"{t} in {c}" for c in circuits for t in self.now.trains_in(c))
        return f"locked {self.now.lie[points]} by {listed(reasons)}" if reasons else ""


def listed(names: Iterable[str]) -> str:
    *most, last = names
    return f"{', '.join(most)} and {last}" if most else last


_STAGES = {"signalled": "set", "approach_locked": "approach locked", "entered": "in use by a train"}


def _stage(case: Case) -> str:
    return f"it is {_STAGES[case.now.locks[case.route.name].stage]}"


def _conflicts(case: Case) -> str:
    locks = case.now.locks
    rivals = [name for name in case.route.conflicts if name in locks]
    return "it conflicts with " + listed(f"{q} ({_STAGES[locks[q].stage]})" for q in rivals)


def _points_against(case: Case) -> str:
    return "; ".join(
        f"it needs points {points} {lie}, and they are {locking}"
        for points, lie in case.route.points.items()
        if case.now.lie[points] != lie and (locking := case.locking(points))
    )


def _runner(case: Case) -> str:
    trains = (name for name, train in case.now.trains.items() if train.route == case.route.name)
    return f"{listed(trains)} has seen its signal clear, and may still pass it"


def _group_occupied(case: Case) -> str:
    route = case.route
    group = route.releases[case.now.locks[route.name].released]
    return listed(case.occupation(each for each in group if each != route.path[-1]))


def _held(case: Case) -> str:
    holders = (name for name, lock in case.now.locks.items() if case.words["c"] in lock.circuits)
    return f"it is locked by route {listed(holders)}"


def _moving_within(case: Case) -> str:
    sites = case.station.track.sites
    within = (each for each in case.now.moving if case.words["c"] in sites.get(each, ()))
    return f"points {listed(within)} are moving"


def _train_ahead(case: Case) -> str:
    train = case.now.trains[case.words["t"]]
    ahead = case.station.table.routes[train.route or ""].path[train.step]
    return f"it runs on sight, and {listed(case.occupation([ahead]))}"


def why_at_stop(case: Case) -> str:
    """Of a route whose signal is not clear."""
    lock = case.now.locks.get(case.words["r"])
    if lock is None:
        return "it is not set"
    if lock.stage != "signalled":
        return _stage(case)
    route = case.route
    moving = [f"points {each} are moving" for each in route.points if each in case.now.moving]
    return listed([*case.occupation(route.detected), *moving])


# By how the conjunct begins. The first that fits is taken.
REASONS: dict[str, str | Callable[[Case], str]] = {
    "r in set dom table": "the table has no such route",
    "r not in set dom locks": lambda case: f"{_stage(case)} already",
    "forall q in set dom locks & q not in set table(r).conflicts": _conflicts,
    "forall p in set dom table(r).points & lie(p) =": _points_against,
    "r in set dom locks": "it is not set",
    "locks(r).stage = ": _stage,
    "p in set dom lie": "the table has no such points",
    "movable(p)": lambda case: f"they are {case.locking(case.words['p'])}",
    "p in set moving": "they are not moving",
    "forall t in set dom runs & runs(t).route <> r": _runner,
    "forall u in set dom runs & runs(u).route <> r": _runner,
    "locks(r).released < len table(r).groups =>": _group_occupied,
    "t not in set dom trains": "{t} is in the station already",
    "c in set ends": "no route begins or ends there",
    "c not in set occupied": lambda case: listed(case.occupation([case.words["c"]])),
    "forall r in set dom locks & c not in set held(r)": _held,
    "forall p in set moving & not lies_in(p, c)": _moving_within,
    "t in set dom trains": "it is not in the station",
    "t not in set dom runs": "it is running on a route",
    "proceed(r)": lambda case: f"the signal is at stop, as {why_at_stop(case)}",
    "hd trains(t) = table(r).origin": "its front is not at the signal",
    "table(r).path(1) not in set elems trains(t)": "it must change ends first",
    "t in set dom runs": "it has been given no route",
    "runs(t).step = 0": "it has passed the signal",
    "by_sight(row_of(t), next(t))": _train_ahead,
    "len trains(t) > 1": "it stands in one circuit",
    "trains(t)(len trains(t)) in set ends": "no route begins or ends where its rear stands",
    "len trains(t) = 1": "it must draw up into one circuit first",
    "hd trains(t) in set ends": "no route begins or ends where it stands",
}


def reason_for(conjunct: str) -> str | Callable[[Case], str] | None:
    return next((reason for start, reason in REASONS.items() if conjunct.startswith(start)), None)


def refusal(station: Station, session: Session, now: Situation, call: Call) -> str:
    """Of a call whose guard is false."""
    arguments = checks.parameters(call)
    words = {name: word_for(value) for name, value in arguments.items()}
    variables = session.variables | arguments
    assert call.operation.guard
    conjuncts = build.conjuncts(call.operation.guard)
    false = as_written(next(x for x in conjuncts if not session.runtime.evaluate(x, variables)))
    match reason_for(false):
        case None:
            why = f"it needs {false}"
        case str(sentence):
            why = sentence.format_map(words)
        case describe:
            why = describe(Case(station, now, words))
    return f"{REQUESTS[call.operation.name].format_map(words)}: {why}."
