"""The column of approach and holding locking."""

from collections.abc import Iterable

from specc._railway.table import Bearing
from specc._railway.tables import common
from specc._railway.tables.grammar import Round, Term, When, local_names, positions
from specc._railway.tables.japanese.locks import FOREIGN, Locks, holds
from specc._railway.tables.japanese.names import Names
from specc._railway.tables.spelling import duration

_WHERE = "as its approach locking"


def read_approach(route: Locks, origin: str, names: Names) -> tuple[tuple[str, ...], int | None]:
    """The circuits that certainly hold the route, and for how many seconds."""
    subject = route.row.subject
    circuits: list[str] = []
    times: list[int] = []
    conditional: list[Term] = []

    def read(terms: Iterable[Term]) -> None:
        for term in terms:
            if (time := _time(term)) is not None:
                times.append(time)
            elif isinstance(term, str) and names.is_circuit(term):
                circuits.append(term)
            elif isinstance(term, str):
                subject.unreadable(term, _WHERE, "it is neither a track circuit nor a time")
            elif isinstance(term, When) and _always_acts(route, term, origin, names):
                read(term.terms)
            else:
                conditional.append(term)

    read(route.row.approach)
    # A time is holding locking only where the cell names no circuit at all.
    approach, seconds = common.approach(subject, _WHERE, circuits, times, origin)
    if conditional and not circuits:
        approach = ()
    for term in conditional:
        is_local = any(local_names([term]))
        reason = "approach locking that does not always act" if is_local else FOREIGN
        is_idle = origin in approach or seconds == 0
        subject.omit(term, reason, Bearing.NONE if is_idle else Bearing.CANCELLING)
        for name in local_names([term], conditions=True):
            if not names.is_known(name) and duration(name) is None:
                problem = f"names {name} in its approach locking, but it is not in the table"
                subject.warn("unknown-name", f"{problem}: correct the name")
    return approach, seconds


def _time(term: Term) -> int | None:
    while isinstance(term, Round) and len(term.terms) == 1:
        term = term.terms[0]
    if not isinstance(term, str):
        return None
    return duration(f"{term}s" if term.isdecimal() else term)


def _always_acts(route: Locks, term: When, origin: str, names: Names) -> bool:
    """Whether the condition holds whenever a train comes up to the route's signal."""
    if holds(term.condition, route.points):
        return True
    wanted = positions(term.condition) or []
    lever = names.levers.get(wanted[0][0]) if len(wanted) == 1 else None
    if lever is None or not lever.leads_in or origin not in lever.locks:
        return False
    route.row.subject.remarks.assume(
        f"Trains come from {route.row.label.start} only while direction lever"
        f" {lever.label.lever} is at {lever.label.suffix}."
    )
    return True
