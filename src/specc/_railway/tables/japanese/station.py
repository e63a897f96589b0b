"""A Japanese table as routes."""

from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path

from specc._data.nodes import Grid
from specc._railway.table import Bearing, Route, Table
from specc._railway.tables import common
from specc._railway.tables.grammar import local_names
from specc._railway.tables.japanese.approach import read_approach
from specc._railway.tables.japanese.locks import Locks
from specc._railway.tables.japanese.names import Names
from specc._railway.tables.japanese.paths import Paths
from specc._railway.tables.japanese.places import Places, is_line
from specc._railway.tables.japanese.rows import LeverRow, read_rows
from specc._railway.tables.remarks import Remarks
from specc._railway.tables.spelling import duration, heading


def read_japanese(file: Path, grid: Grid) -> Table:
    remarks = Remarks()
    rows = read_rows(grid, remarks)
    names = Names(rows)
    locks = {name: Locks(row, names) for name, row in rows.signals.items()}
    every = list(locks.values())
    places = Places(every, names)
    paths = Paths(every, places, names)
    routes = [_route(each, places.origins[each], paths.path(each), names) for each in every]
    _check_berths(every, routes, places)
    _check_lines(every, routes)
    for lever in rows.levers.values():
        _check_lever(lever, locks, names)
    elsewhere = [
        *(name for lever in rows.levers.values() for name in local_names(lever.locks)),
        *(name for each in every for name in _unmodelled_circuits(each)),
    ]
    common.report_unknown_circuits(remarks, routes, rows.points, elsewhere)
    labels = _labels(every, routes, places, names)
    return remarks.table(file, common.with_own_signals(routes), rows.points, labels)


def _unmodelled_circuits(locks: Locks) -> Iterable[str]:
    row = locks.row
    yield from local_names(x for x in (*row.control, *row.approach) if not isinstance(x, str))
    yield from locks.timed
    yield from locks.misplaced


def _route(locks: Locks, origin: str, path: tuple[str, ...], names: Names) -> Route:
    row = locks.row
    approach, seconds = read_approach(locks, origin, names)
    is_circuited = any(names.points[each].detectors for each in locks.points)
    if is_circuited and set(path[:-1]).isdisjoint(names.points_circuits) and not locks.detected:
        reason = "the row sets points, but does not say which of their circuits it runs over"
        row.subject.omit(" ".join(locks.points), reason, Bearing.ANY)
    route = Route(
        name=row.name,
        kind=row.kind,
        row=row.subject.row,
        signal=row.label.lever,
        origin=origin,
        path=path,
        detected=tuple(dict.fromkeys(locks.detected)),
        points=locks.points,
        conflicts=tuple(locks.conflicts),
        releases=_releases(locks, path),
        approach=approach,
        seconds=seconds,
        heading=heading(row.name),
        conflicts_by_lever=frozenset(name for name, is_so in locks.conflicts.items() if is_so),
    )
    return common.without_origin(row.subject, route)


def _releases(locks: Locks, path: tuple[str, ...]) -> tuple[tuple[str, ...], ...]:
    subject = locks.row.subject
    for circuit in locks.locked:
        timer = locks.timed.get(circuit)
        if circuit not in path:
            subject.omit(timer or circuit, "route locking outside the path", Bearing.RELEASING)
        elif timer and circuit == path[-1]:
            subject.omit(timer, "the berth is released when the train arrives", Bearing.NONE)
        elif timer:
            subject.omit(timer, "a timer may release it in front of a train", Bearing.ANY)
    groups = (tuple(each for each in group if each in path) for group in locks.groups)
    return tuple(filter(None, groups))


def _check_berths(rows: Sequence[Locks], routes: Sequence[Route], places: Places) -> None:
    origins = {route.origin for route in routes}
    for locks, route in zip(rows, routes, strict=True):
        berths, place, last = places.berths(locks), locks.row.label.end, route.path[-1]
        if berths and not is_line(place) and last not in berths and last not in origins:
            problem = f"ends on {last}, but other rows have {berths[0]} for {place}"
            locks.row.subject.warn("unknown-name", f"{problem}: check the name")


def _check_lines(rows: Sequence[Locks], routes: Sequence[Route]) -> None:
    """Only approach locking names the circuits of a line, so one of another line would pass."""
    first: dict[str, tuple[str, Route]] = {}
    for locks, route in zip(rows, routes, strict=True):
        if is_line(line := locks.row.label.start):
            other_line, other = first.setdefault(route.origin, (line, route))
            if line != other_line and route.heading * other.heading < 0:
                locks.row.subject.error(
                    "track-mismatch",
                    f"is approached from {line} on {route.origin}, which {other.name} has for"
                    f" {other_line}: correct the approach locking of one of them",
                )


def _check_lever(lever: LeverRow, routes: Mapping[str, Locks], names: Names) -> None:
    for name in local_names((*lever.locks, *lever.control), conditions=True):
        if not names.is_known(name) and duration(name) is None:
            problem = f"names {name}, which is not in the table: correct the name"
            lever.subject.warn("unknown-name", problem)
    if not lever.is_direction or lever.leads_in:
        return
    for name in local_names(lever.control):
        leaving = [routes[each] for each in names.routes(name)]
        # Of a whole lever, only some routes may lead onto this line.
        if not any(lever.name in route.levers for route in leaving):
            for route in leaving:
                route.row.subject.warn(
                    "direction-not-locked",
                    f"leaves onto a single line without locking direction lever"
                    f" {lever.label.lever}: add ({lever.name}) to its locks",
                )


def _labels(
    rows: Sequence[Locks], routes: Sequence[Route], places: Places, names: Names
) -> dict[str, str]:
    labels: dict[str, str] = {}
    passed = names.points_circuits.union(*(route.path[:-1] for route in routes))
    for locks, route in zip(rows, routes, strict=True):
        labels.setdefault(route.origin, locks.row.label.start)
    for locks, route in zip(rows, routes, strict=True):
        berth = route.path[-1]
        if berth in places.berths(locks) or berth not in passed:
            labels.setdefault(berth, locks.row.label.end)
    return {at: label for at, label in labels.items() if label and not names.is_circuit(label)}
