"""The locks, signal control and route locking of one row."""

import re
from collections.abc import Iterable, Mapping

from specc._railway.table import Bearing, Lie
from specc._railway.tables import common
from specc._railway.tables.grammar import (
    Either,
    Round,
    Term,
    Terms,
    When,
    local_names,
    positions,
)
from specc._railway.tables.japanese.names import Names
from specc._railway.tables.japanese.rows import SignalRow, is_circuit
from specc._railway.tables.spelling import duration

FOREIGN = "it is of the next station"


def holds(condition: Terms, points: Mapping[str, Lie]) -> bool | None:
    """Whether it holds with the points so, or None if they do not decide that."""
    verdicts: list[bool | None] = []
    for term in condition:
        if isinstance(term, Either):
            options = [holds(option, points) for option in term.options]
            verdicts.append(True if any(options) else None if None in options else False)
        elif wanted := positions((term,)):
            verdicts += (
                (points[name] is Lie.REVERSE) == is_reverse if name in points else None
                for name, is_reverse in wanted
            )
        else:
            verdicts.append(None)
    return False if False in verdicts else None if None in verdicts else True


def _is_timed(term: When) -> bool:
    names = list(local_names(term.condition))
    return any(duration(name) is not None for name in names)


class Locks:
    """What the row certainly locks. All else is left out, and listed."""

    def __init__(self, row: SignalRow, names: Names) -> None:
        self.row, self._subject, self._names = row, row.subject, names
        self.points: dict[str, Lie] = {}
        # With True if only a lever of several routes names it.
        self.conflicts: dict[str, bool] = {}
        self.levers: set[str] = set()
        self.misplaced: list[str] = []
        self.detected: list[str] = []
        # Signal control in order, with the circuits that are detected only at times.
        self.listed: list[str] = []
        self.prerequisites: list[str] = []
        self.groups: list[list[str]] = []
        self.timed: dict[str, When] = {}
        self._wanted: list[tuple[str, bool]] = []
        self._read_locks(row.locks)
        self.conflicts.pop(row.name, None)
        self._read_control(row.control)
        self._read_locking(row.locking)
        for circuit in self.misplaced:
            common.report_misplaced(self._subject, circuit, self.detected)

    @property
    def locked(self) -> list[str]:
        return [circuit for group in self.groups for circuit in group]

    def _resolved(self, terms: Iterable[Term]) -> Iterable[Term]:
        """Settles the conditions that the route's own points decide."""
        for term in terms:
            verdict = holds(term.condition, self.points) if isinstance(term, When) else None
            if verdict is not None:
                self._subject.remarks.assume("In X 但 c, X applies while c holds.")
            if isinstance(term, When) and verdict:
                yield from self._resolved(term.terms)
            elif verdict is False:
                self._subject.omit(term, "the route sets those points the other way", Bearing.NONE)
            elif not any(local_names([term])):
                self._subject.omit(term, FOREIGN, Bearing.NONE)
            else:
                yield term

    def _read_locks(self, terms: Terms) -> None:
        certain: list[Term] = []
        conditional: list[Term] = []
        for term in terms:
            # Nearly all of a large table is the plain names of routes.
            if isinstance(term, str) and (routes := self._names.routes(term)):
                self._lock_routes(routes)
            else:
                (conditional if isinstance(term, When) else certain).append(term)
        for part in (certain, conditional):
            for term in self._resolved(part):
                wanted = positions((term,))
                if wanted is None:
                    reason = "a lock that does not always act"
                    self._leave_out(term, reason, Bearing.SETTING, self._names.meant(term))
                for name, is_reverse in wanted or ():
                    self._lock(name, is_reverse=is_reverse)
            self.points = common.lies(self._subject, self._wanted, self._names.points)

    def _lock_routes(self, routes: tuple[str, ...]) -> None:
        for route in routes:
            self.conflicts[route] = len(routes) > 1 and self.conflicts.get(route, True)

    def _lock(self, name: str, *, is_reverse: bool) -> None:
        subject, names = self._subject, self._names
        text, routes = f"({name})" if is_reverse else name, names.routes(name)
        if name in names.points:
            self._wanted.append((name, is_reverse))
        elif routes and is_reverse:
            subject.omit(text, "that route must be set first", Bearing.SETTING)
        elif routes:
            self._lock_routes(routes)
        elif names.is_lever(name):
            lever = names.position(name, is_reverse=is_reverse)
            self.levers.add(name)
            subject.omit(text, "a lock on a lever that works no route", Bearing.SETTING, lever)
        elif names.is_circuit(name):
            self.misplaced.append(name)
        elif re.fullmatch("[A-Z]?[0-9]+[ァ-ヶ]?", name):
            self._wanted.append((name, is_reverse))
        else:
            common.report_unknown_lock(subject, name)

    def _leave_out(self, term: Term, reason: str, bearing: Bearing, locked: Iterable[str]) -> None:
        self._subject.omit(term, reason, bearing, names=locked)
        for name in local_names([term], conditions=True):
            if not self._names.is_known(name) and duration(name) is None:
                problem = f"names {name} in {term}, but it is not in the table: correct the name"
                self._subject.error("unknown-name", problem)

    def _read_control(self, terms: Terms) -> None:
        subject, names = self._subject, self._names
        for term in self._resolved(terms):
            if not isinstance(term, str):
                inner = list(local_names([term]))
                routes = [route for name in inner for route in names.routes(name)]
                circuits = [x for x in inner if names.is_circuit(x) and not names.routes(x)]
                self.prerequisites += routes
                self.listed += circuits
                reason = (
                    "detection that does not always act"
                    if circuits
                    else "the signal clears only while that is set"
                )
                self._leave_out(term, reason, Bearing.SETTING, circuits)
            elif (
                term not in names.points_circuits and not is_circuit(term) and names.is_worked(term)
            ):
                subject.omit(term, "the signal clears only while that is normal", Bearing.SETTING)
            else:
                if not is_circuit(term) and term not in names.points_circuits:
                    subject.unreadable(term, "in its signal control", "a circuit's name ends in T")
                self.detected.append(term)
                self.listed.append(term)

    def _read_locking(self, terms: Terms) -> None:
        for term in self._resolved(terms):
            if group := self._group(term):
                self.groups.append(group)

    def _group(self, term: Term) -> list[str]:
        if isinstance(term, str):
            return [term]
        if isinstance(term, Round) or (isinstance(term, When) and _is_timed(term)):
            group = [x for each in self._resolved(term.terms) for x in self._group(each)]
            if isinstance(term, When):
                self.timed |= dict.fromkeys(group, term)
            return group
        reason = "route locking that does not always act"
        self._leave_out(term, reason, Bearing.RELEASING, local_names([term]))
        return []
