"""An alteration of relay circuits, as text and as JSON."""

from collections import Counter
from collections.abc import Iterator
from itertools import groupby

from rich.console import Console

from specc._railway.relays.altering.alteration import Alteration, Change, renamed
from specc._railway.relays.altering.combined import (
    NEW_STAGE,
    OLD_STAGE,
    Combined,
    Fate,
    Group,
    at_stage,
    count,
    fate_of,
    group,
)
from specc._railway.relays.circuits import WIRE
from specc._railway.relays.writing import show_network
from specc._ui.console import counted, styled

_COUNTS = {"kept": Fate.KEPT, "added": Fate.NEW, "removed": Fate.REMOVED}
_MARKS = {Fate.NEW: ("+", "red"), Fate.REMOVED: ("-", "yellow")}


def alteration_json(alteration: Alteration) -> dict[str, object]:
    return {
        "circuits": [_change_json(each, alteration) for each in alteration.changes],
        **{key: alteration.total(fate) for key, fate in _COUNTS.items()},
        "jumpers_added": alteration.total(Fate.NEW, jumpers=True),
        "jumpers_removed": alteration.total(Fate.REMOVED, jumpers=True),
        "least": all(each.least for each in alteration.changes),
        "renames": [{"old": old, "new": new} for new, old in alteration.old_names.items()],
    }


def _change_json(change: Change, alteration: Alteration) -> dict[str, object]:
    was, will_be = OLD_STAGE in change.coil, NEW_STAGE in change.coil
    old = renamed(at_stage(change.wired, OLD_STAGE), alteration.old_names)
    names = alteration.names(change.relay, change.coil)
    return {
        "relay": names[-1],
        "old_relay": names[0] if was else None,
        "status": change.status,
        **{key: count(change.wired, fate) for key, fate in _COUNTS.items()},
        "jumpers_added": count(change.wired, Fate.NEW, jumpers=True),
        "jumpers_removed": count(change.wired, Fate.REMOVED, jumpers=True),
        "expression": "".join(text for text, _ in _words(change.combined, alteration)),
        "old": show_network(old) if was else None,
        "new": show_network(at_stage(change.wired, NEW_STAGE)) if will_be else None,
        "old_seconds": change.seconds[0],
        "new_seconds": change.seconds[1],
        "least": change.least,
        "rewritten": change.rewritten,
        "needs_exclusive": change.needs_exclusive,
    }


def show_alteration(console: Console, alteration: Alteration) -> None:
    for new, old in alteration.old_names.items():
        console.print(styled(f"{old} is renamed {new}"))
    for change in alteration.changes:
        if change.status != "unchanged":
            name = "->".join(alteration.names(change.relay, change.coil))
            console.print(styled((name, "bold"), " = ", *_words(change.combined, alteration)))
            console.print(styled(("    " + "; ".join(_remarks(change)), "dim")))
    statuses: Counter[str] = Counter(each.status for each in alteration.changes)
    order = ("altered", "new", "removed", "equivalent", "unchanged")
    tally = ", ".join(f"{statuses[each]:,} {each}" for each in order if statuses[each])
    console.print(counted(len(alteration.changes), "circuit") + (tally and f": {tally}"))
    totals = ", ".join(f"{alteration.total(fate):,} {key}" for key, fate in _COUNTS.items())
    added, removed = (alteration.total(fate, jumpers=True) for fate in _MARKS)
    console.print(f"Contacts: {totals}. Jumpers: {added:,} added, {removed:,} removed.")
    unsure = sum(not each.least for each in alteration.changes)
    verdict = f"Fewer changes may do in {counted(unsure, 'circuit')}."
    console.print(f"Both stages are proved. {verdict if unsure else 'No fewer changes will do.'}")


def _remarks(change: Change) -> Iterator[str]:
    if change.coil is not Fate.KEPT:
        yield f"{change.status} relay"
    counts = {key: count(change.wired, _COUNTS[key]) for key in ("added", "removed")}
    yield ", ".join(f"{n} {key}" for key, n in counts.items() if n) or "no contact changes"
    if change.retimed:
        yield "timer " + " -> ".join("none" if x is None else f"{x}s" for x in change.seconds)
    elif change.coil is Fate.NEW and change.seconds[1] is not None:
        yield f"timer {change.seconds[1]}s"
    if not change.least:
        yield "the fewest found"
    if change.rewritten:
        proviso = " only while the exclusive facts hold" * change.needs_exclusive
        yield f"not as the new file writes it, but equivalent{proviso}"


def _words(
    combined: Combined, alteration: Alteration, within: Group | None = None
) -> Iterator[tuple[str, str]]:
    """Text and its style. Jumpers go without saying."""
    fate = fate_of(combined)
    if fate in _MARKS:
        network = at_stage(combined, fate)
        text = show_network(renamed(network, alteration.old_names if fate is OLD_STAGE else {}))
        yield f"[{_MARKS[fate][0]}{text}]", _MARKS[fate][1]
    elif not isinstance(combined, Group):
        contact = combined.contact
        if contact is None:
            yield show_network(WIRE), ""
        else:
            names = alteration.names(contact.relay, fate)
            yield "not " * contact.back + "->".join(names), ""
    elif not combined.parts:
        yield show_network(at_stage(combined, NEW_STAGE)), ""
    else:
        yield "(" * (within is not None), ""
        parts: list[Combined] = []
        for each, neighbours in groupby(combined.parts, fate_of):
            run = list(neighbours)
            parts += run if each is Fate.KEPT else [group(combined.in_series, run)]
        for n, part in enumerate(parts):
            yield (" and " if combined.in_series else " or ") * (n > 0), ""
            yield from _words(part, alteration, combined)
        yield ")" * (within is not None), ""
