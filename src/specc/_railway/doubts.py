"""Whether something that was read but not modelled could change an answer."""

from collections.abc import Collection

from specc._railway.breaches import Breach
from specc._railway.table import Bearing, Table, Unmodelled


def may_be_covered(table: Table, breach: Breach) -> bool:
    """Whether the table seems to provide, in a form that is not modelled, just what is missing."""
    notes = _notes_on(table, breach.routes)
    match breach.assumption.name:
        case "approach_locked":
            return any(each.bearing is Bearing.CANCELLING for each in notes)
        case "path_locked" | "released_in_order":
            return any(each.bearing is Bearing.RELEASING for each in notes)
        case "path_detected":
            return _names(notes, breach.name("c"))
        case "points_locked":
            return _names(notes, breach.name("p"))
        case "kept_apart" | "apart_until_passed":
            return bool(_opposed_levers(notes)) or any(_names(notes, x) for x in breach.routes)
    return False


def may_prevent(
    table: Table, routes: Collection[str], cancelled: Collection[str]
) -> list[Unmodelled]:
    """What may rule out an accident in which these routes are set, and those cancelled."""
    notes = _notes_on(table, routes)
    return _opposed_levers(notes) + [
        each
        for each in notes
        if each.bearing is not Bearing.NONE
        and not each.lever
        and (each.bearing is not Bearing.CANCELLING or any(x in cancelled for x in each.routes))
    ]


def _notes_on(table: Table, routes: Collection[str]) -> list[Unmodelled]:
    return [each for each in table.not_modelled if any(name in routes for name in each.routes)]


def _names(notes: Collection[Unmodelled], name: str) -> bool:
    return any(each.bearing is Bearing.SETTING and name in each.names for each in notes)


def _opposed_levers(notes: Collection[Unmodelled]) -> list[Unmodelled]:
    wanted = [(each, each.lever) for each in notes if each.lever]
    return [
        each
        for each, (lever, position) in wanted
        if any(other == lever and elsewhere != position for _, (other, elsewhere) in wanted)
    ]
