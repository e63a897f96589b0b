"""Control tables in an exercise, which must keep their routes and lock no more than is needed."""

from collections.abc import Iterator
from itertools import combinations

from specc._course.marks import NotYet
from specc._railway.passages import opposed
from specc._railway.table import Route, Table


def demand_routes_kept(answer: Table, original: Table) -> None:
    advice = "Mend the locking. The routes and their track must stay as they were."
    for name in sorted(answer.routes.keys() ^ original.routes.keys()):
        fault = "is missing" if name in original.routes else "is not in the exercise"
        raise NotYet(f"route {name} {fault}.", advice=advice)
    for name in sorted(answer.points.keys() ^ original.points.keys()):
        fault = "are missing" if name in original.points else "are not in the exercise"
        raise NotYet(f"points {name} {fault}.", advice=advice)
    for name, given in original.routes.items():
        own = answer.routes[name]
        if (own.kind, own.origin, own.path[-1:]) != (given.kind, given.origin, given.path[-1:]):
            message = f"row {own.row}: route {name} has another kind, start or end than it had."
            raise NotYet(message, advice=advice)


def demand_no_needless_locking(answer: Table, solution: Table) -> None:
    for fault in _astray(answer, solution):
        raise NotYet(f"{fault}.", advice="Follow the route on the track plan.")
    for fault in _needless(answer, solution):
        advice = "A station that locks everything is safe, but of no use. Lock only what is needed."
        raise NotYet(f"{fault}.", advice=advice)


def _astray(answer: Table, solution: Table) -> Iterator[str]:
    for name, wanted in solution.routes.items():
        own = answer.routes[name]
        row = f"row {own.row}: route {name}"
        if own.path != wanted.path:
            yield f"{row} does not list the track circuits that its trains run over"
        for points, lie in wanted.points.items():
            if own.points.get(points, lie) != lie:
                yield f"{row} sets points {points} the wrong way"


def _exclusive(one: Route, other: Route) -> bool:
    is_locked = one.name in other.conflicts or other.name in one.conflicts
    return is_locked or bool(opposed(one.points, other.points))


def _needless(answer: Table, solution: Table) -> Iterator[str]:
    for a, b in combinations(solution.routes, 2):
        if _exclusive(answer.routes[a], answer.routes[b]) > _exclusive(
            solution.routes[a], solution.routes[b]
        ):
            yield f"routes {a} and {b} lock each other, but they are safe together"
    for name, wanted in solution.routes.items():
        own = answer.routes[name]
        row = f"row {own.row}: route {name}"
        for what, mine, theirs in (
            ("lock points", own.points, wanted.points),
            ("detect", own.detected, wanted.detected),
            ("have approach locking on", own.approach, wanted.approach),
        ):
            yield from (f"{row} need not {what} {x}" for x in mine if x not in theirs)
        if len(own.releases) < len(wanted.releases):
            yield f"{row} holds its track for longer than it needs to"
    for name, each in answer.points.items():
        for circuit in each.detectors or ():
            if circuit not in (solution.points[name].detectors or ()):
                yield f"row {each.row}: points {name} need not be locked by {circuit}"
