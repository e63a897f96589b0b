"""specc's own columns, which are read literally."""

import re
from collections.abc import Collection, Mapping
from pathlib import Path

from specc._data.nodes import Grid
from specc._railway.table import Bearing, Kind, Lie, Points, Route, Table
from specc._railway.tables import common
from specc._railway.tables.grammar import local_names, positions
from specc._railway.tables.remarks import Remarks, Subject, route_subject
from specc._railway.tables.sheets import Headers, Line, read_lines
from specc._railway.tables.spelling import duration, heading

_REQUIRED = ("kind", "name", "from", "to", "tracks")
_USUAL = (*_REQUIRED, "points", "conflicts", "route_locking", "approach_locking")
_CIRCUIT_COLUMNS = ("from", "to", "tracks", "also_clear")


def _word(text: str) -> str:
    return re.sub(r"[ _-]", "", text.lower())


_NAMES = {_word(name): name for name in (*_USUAL, "signal", "also_clear")}
_KINDS = {_word(kind): kind for kind in Kind}
HEADERS = Headers(lambda text: _NAMES.get(_word(text)), _REQUIRED, _USUAL, naming=("kind",))


def read_columns(file: Path, grid: Grid) -> Table:
    remarks = Remarks()
    points: dict[str, Points] = {}
    rows: dict[str, tuple[Subject, Kind, Line]] = {}
    kind = ""
    for line in read_lines(grid, HEADERS, remarks):
        subject, name = Subject(remarks, line.row), line.text("name")
        if _is_remark(line):
            subject.omit(line, "a remark", Bearing.NONE)
            continue
        kind = _word(line.text("kind")) or kind
        if not name:
            subject.unreadable(line, "in it", "it has no name")
        elif kind in ("points", "point"):
            _read_points(Subject(remarks, line.row, f"points {name}"), line, points)
        elif kind in _KINDS:
            subject = route_subject(remarks, line.row, name, rows)
            rows[subject.title] = subject, _KINDS[kind], line
        else:
            problem = "the kinds are route, shunt, call_on and points"
            subject.unreadable(line.text("kind"), "as its kind", problem)
    circuits = {each for row in points.values() for each in row.detectors or ()}
    for _, _, line in rows.values():
        circuits.update(*(line.text(column).split() for column in _CIRCUIT_COLUMNS))
    routes = [_Row(*row).route(rows, points, circuits) for row in rows.values()]
    common.report_unknown_circuits(remarks, routes, points, ())
    return remarks.table(file, common.with_own_signals(routes), points)


def _is_remark(line: Line) -> bool:
    kind = line.text("kind")
    is_typed = _word(kind) in (*_KINDS, "points", "point")
    return kind.startswith("#") or (not is_typed and set(line.cells) <= {"kind", "name"})


def _read_points(subject: Subject, line: Line, points: dict[str, Points]) -> None:
    common.add_points(points, subject, line.text("name"), _names(subject, line, "tracks"))
    for column in line.cells:
        if column not in ("kind", "name", "tracks"):
            problem = "a row of points has only a name and tracks"
            Subject(subject.remarks, line.row).unreadable(
                line.text(column), f"under {column}", problem
            )


def _names(subject: Subject, line: Line, column: str) -> list[str]:
    terms = subject.parse(line.text(column), f"under {column}")
    names = [term for term in terms if isinstance(term, str)]
    if len(names) < len(terms):
        subject.unreadable(line.text(column), f"under {column}", "only names belong there")
    return names


class _Row:
    def __init__(self, subject: Subject, kind: Kind, line: Line) -> None:
        self._subject, self._kind, self._line = subject, kind, line

    def route(
        self, routes: Collection[str], points: Mapping[str, Points], circuits: Collection[str]
    ) -> Route:
        subject, name = self._subject, self._subject.title
        origin, berth = self._place("from"), self._place("to")
        tracks = self._names("tracks")
        detected = tuple(dict.fromkeys([*tracks, *self._names("also_clear")]))
        releases = self._releases()
        conflicts, misplaced = self._conflicts(routes, points, circuits)
        for circuit in misplaced:
            common.report_misplaced(subject, circuit, detected)
        approach, seconds = self._approach(origin, circuits)
        lever = re.match(r"[0-9]+[LR]", name)
        route = Route(
            name=name,
            kind=self._kind,
            row=subject.row,
            signal=self._line.text("signal") or (lever[0] if lever else name),
            origin=origin,
            path=self._path(tracks, [each for group in releases for each in group], berth),
            detected=detected,
            points=self._points(points),
            conflicts=conflicts,
            releases=releases,
            approach=approach,
            seconds=seconds,
            heading=heading(name),
        )
        return common.without_origin(subject, route)

    def _names(self, column: str) -> list[str]:
        return _names(self._subject, self._line, column)

    def _place(self, column: str) -> str:
        names = self._names(column)
        if len(names) != 1:
            problem = "one track circuit belongs there"
            self._subject.unreadable(self._line.text(column), f"under {column}", problem)
        return names[0] if names else f"{column}_{self._subject.title}"

    def _path(self, tracks: list[str], locked: list[str], berth: str) -> tuple[str, ...]:
        for circuit in dict.fromkeys(each for each in tracks if tracks.count(each) > 1):
            self._subject.error("duplicate-name", f"runs over {circuit} twice: list it once")
        path = common.woven(tracks, locked)
        if berth in tracks[:-1] and berth != tracks[-1]:
            advice = f"list the tracks in order, and any beyond {berth} under also_clear"
            self._subject.error("misplaced-name", f"has tracks after its end: {advice}")
            return tuple(path)
        return (*(each for each in path if each != berth), berth)

    def _points(self, known: Collection[str]) -> dict[str, Lie]:
        text = self._line.text("points")
        wanted = positions(self._subject.parse(text, "under points"))
        if wanted is None:
            self._subject.unreadable(text, "under points", "write 21 for normal, (21) for reverse")
        return common.lies(self._subject, wanted or (), known)

    def _conflicts(
        self, routes: Collection[str], points: Collection[str], circuits: Collection[str]
    ) -> tuple[tuple[str, ...], list[str]]:
        """The routes, and the circuits that have strayed among them."""
        subject, names = self._subject, dict.fromkeys(self._names("conflicts"))
        names.pop(subject.title, None)
        strays = [name for name in names if name not in routes]
        for name in strays:
            del names[name]
            if name in points:
                subject.error("misplaced-name", f"has points {name} under conflicts: move them")
            elif name not in circuits:
                common.report_unknown_lock(subject, name)
        return tuple(names), [name for name in strays if name in circuits and name not in points]

    def _releases(self) -> tuple[tuple[str, ...], ...]:
        groups = []
        for term in self._subject.parse(self._line.text("route_locking"), "under route_locking"):
            if positions((term,)) is None:
                problem = "write each group of circuits in one pair of brackets"
                self._subject.unreadable(term, "under route_locking", problem)
            else:
                groups.append(tuple(local_names([term])))
        return tuple(groups)

    def _approach(self, origin: str, known: Collection[str]) -> tuple[tuple[str, ...], int | None]:
        circuits, times = [], []
        for name in self._names("approach_locking"):
            time = None if name in known else duration(f"{name}s" if name.isdecimal() else name)
            if time is None:
                circuits.append(name)
            else:
                times.append(time)
        where = "under approach_locking"
        return common.approach(self._subject, where, circuits, times, origin)
