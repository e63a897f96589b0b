"""Steps that are the same in each notation."""

from collections import Counter
from collections.abc import Container, Iterable, Mapping, Sequence
from dataclasses import replace

from specc._railway.table import Bearing, Lie, Points, Route, Severity
from specc._railway.tables.remarks import Remarks, Subject
from specc._railway.tables.spelling import crossover_of


def woven(listed: Iterable[str], locked: Sequence[str]) -> list[str]:
    """The listed circuits, with those that only route locking names put in their places."""
    path = list(dict.fromkeys(listed))
    for index, circuit in enumerate(locked):
        if circuit not in path:
            path.insert(path.index(locked[index - 1]) + 1 if index else 0, circuit)
    return path


def lies(
    subject: Subject, wanted: Iterable[tuple[str, bool]], known: Container[str]
) -> dict[str, Lie]:
    """`wanted` has True for reverse."""
    found: dict[str, set[Lie]] = {}
    for name, is_reverse in wanted:
        if name in known:
            found.setdefault(name, set()).add(Lie.REVERSE if is_reverse else Lie.NORMAL)
        else:
            problem = f"locks points {name}, which have no row: correct the name or add the row"
            subject.error("unknown-name", problem)
    for name in [name for name, each in found.items() if len(each) > 1]:
        subject.error("duplicate-name", f"wants points {name} both normal and reverse: keep one")
        del found[name]
    return {name: each.pop() for name, each in found.items()}


def add_points(points: dict[str, Points], subject: Subject, name: str, at: Iterable[str]) -> None:
    if name in points:
        subject.error("duplicate-name", f"are in row {points[name].row} too: keep one of the rows")
    else:
        points[name] = Points(name, subject.row, tuple(dict.fromkeys(at)))


def report_misplaced(subject: Subject, circuit: str, detected: Container[str]) -> None:
    problem = f"has the track circuit {circuit} among its locks"
    if circuit in detected:
        subject.warn("misplaced-name", f"{problem}: remove it from there")
    else:
        subject.error("misplaced-name", f"{problem}, where it is not detected: move it")


def report_unknown_lock(subject: Subject, name: str) -> None:
    subject.error("unknown-name", f"locks {name}, which is not in the table: correct the name")


def without_origin(subject: Subject, route: Route) -> Route:
    """A route that wanted its origin clear would never be run, and so be safe for no reason."""
    origin = route.origin
    if origin in route.detected:
        subject.omit(
            origin, "a train waits on this circuit, in rear of the signal", Bearing.SETTING
        )
    if any(origin in group for group in route.releases):
        subject.omit(origin, "route locking in rear of the signal", Bearing.RELEASING)
    path = tuple(each for each in route.path if each != origin)
    if not path:
        subject.unreadable(origin, "as its only circuit", "a route must lead to another")
    groups = (tuple(each for each in group if each != origin) for group in route.releases)
    return replace(
        route,
        path=path or (f"beyond_{route.name}",),
        detected=tuple(each for each in route.detected if each != origin),
        releases=tuple(filter(None, groups)),
    )


def with_own_signals(routes: Sequence[Route]) -> list[Route]:
    """A lever works several signals if its routes start from several circuits."""
    first = {route.signal: route.origin for route in reversed(routes)}
    return [
        route
        if first[route.signal] == route.origin
        else replace(route, signal=f"{route.signal}@{route.origin}")
        for route in routes
    ]


def report_unknown_circuits(
    remarks: Remarks, routes: Sequence[Route], points: Mapping[str, Points], others: Iterable[str]
) -> None:
    """No table lists its circuits, so a misspelt one shows only by standing alone.

    `others` are circuits that the table names in cells that are not modelled.
    """
    mentions = Counter(set(others))
    for route in routes:
        locked = {each for group in route.releases for each in group}
        mentions.update([*locked, *{*route.detected}, *{route.origin, *route.approach}])
        mentions.update(route.path[-1:])
    in_routes = {*mentions, *(each for route in routes for each in route.path)}
    used = {name for route in routes for name in route.points}
    for each in points.values():
        mentions.update(each.detectors or ())
        is_placed = not in_routes.isdisjoint(each.detectors or ())
        for circuit in each.detectors or ():
            # The far end of a crossover may be in a siding that has no routes.
            if circuit not in in_routes and not (is_placed and crossover_of(circuit) == each.name):
                Subject(remarks, each.row, f"points {each.name}").report(
                    "unknown-name",
                    Severity.ERROR if each.name in used else Severity.WARNING,
                    f"lie in {circuit}, which no route names: correct the name",
                )
    for route in routes:
        subject = Subject(remarks, route.row, route.name, (route.name,))
        advice = "but no other cell names it: check the name"
        for circuit in (each for group in route.releases for each in group):
            if mentions[circuit] == 1:
                subject.error("unknown-name", f"has {circuit} in its route locking, {advice}")
        for circuit in route.detected:
            if mentions[circuit] == 1:
                subject.warn("unknown-name", f"detects {circuit}, {advice}")
        for circuit in () if route.origin in route.approach else route.approach:
            if mentions[circuit] == 1:
                subject.warn("unknown-name", f"has {circuit} in its approach locking, {advice}")


def approach(
    subject: Subject, where: str, circuits: Sequence[str], times: Sequence[int], origin: str
) -> tuple[tuple[str, ...], int | None]:
    """A time alone is holding locking, which acts whether or not a train approaches."""
    if len(set(times)) > 1:
        subject.unreadable(" ".join(f"{each}s" for each in times), where, "give one time")
    seconds = min(times, default=None)
    if seconds == 0:
        return (), 0
    return tuple(dict.fromkeys(circuits or ([origin] if seconds else []))), seconds
