"""The alteration of a whole file of circuits, with each stage proved."""

from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Literal

from specc._railway.relays.altering.aligning import Aligner, shape
from specc._railway.relays.altering.combined import (
    NEW_STAGE,
    OLD_STAGE,
    Combined,
    Fate,
    at_stage,
    changes,
    count,
    marked,
    paired,
    with_jumpers,
)
from specc._railway.relays.altering.search import Search
from specc._railway.relays.circuits import GAP, Contact, Network, Wiring, contacts
from specc._railway.relays.equivalence import Facts, Logic

# A second or two for one circuit, and some seconds for all that need a search.
_EFFORT_EACH, _EFFORT_IN_ALL, _LEAST_EFFORT = 1_500_000, 6_000_000, 20_000

Status = Literal["unchanged", "equivalent", "altered", "new", "removed"]


@dataclass(frozen=True)
class Change:
    """One relay's circuit. Every relay in it has its new name."""

    relay: str
    coil: Fate
    combined: Combined
    seconds: tuple[int | None, int | None] = (None, None)
    """Its timer, before and after."""
    least: bool = True
    rewritten: bool = False
    """The new stage is not the new circuit as written, but does the same."""
    needs_exclusive: bool = False
    """It does the same only while the exclusive facts hold."""

    @cached_property
    def wired(self) -> Combined:
        return with_jumpers(self.combined)

    @property
    def retimed(self) -> bool:
        return self.coil is Fate.KEPT and self.seconds[0] != self.seconds[1]

    @property
    def status(self) -> Status:
        if self.coil is not Fate.KEPT:
            return "new" if self.coil is Fate.NEW else "removed"
        jumpers = any(count(self.wired, x, jumpers=True) for x in (Fate.NEW, Fate.REMOVED))
        if changes(self.combined) or jumpers or self.retimed:
            return "altered"
        return "equivalent" if self.rewritten else "unchanged"


@dataclass(frozen=True)
class Alteration:
    changes: tuple[Change, ...]
    old_names: Mapping[str, str]
    """Of the renamed relays, by their new names."""

    def names(self, relay: str, fate: Fate) -> tuple[str, ...]:
        """What something is called while it is there, the old name first."""
        old = self.old_names.get(relay, relay)
        stages = ((old, OLD_STAGE), (relay, NEW_STAGE))
        return tuple(dict.fromkeys(name for name, stage in stages if stage in fate))

    def total(self, fate: Fate, *, jumpers: bool = False) -> int:
        return sum(count(each.wired, fate, jumpers=jumpers) for each in self.changes)


def relays_of(wiring: Wiring) -> set[str]:
    used = {x.relay for each in wiring.circuits.values() for x in contacts(each.network)}
    return used.union(wiring.circuits, wiring.inputs, *wiring.exclusive)


def renamed(network: Network, names: Mapping[str, str]) -> Network:
    if isinstance(network, Contact):
        return Contact(names.get(network.relay, network.relay), network.back)
    return type(network)(tuple(renamed(part, names) for part in network.parts))


def unaltered(wiring: Wiring) -> Alteration:
    found = (
        Change(x.relay, Fate.KEPT, marked(x.network, Fate.KEPT), (wiring.timers.get(x.relay),) * 2)
        for x in wiring.circuits.values()
    )
    return Alteration(tuple(found), {})


def compare(
    old: Wiring, new: Wiring, renames: Mapping[str, str], *, as_written: bool = False
) -> Alteration:
    """`as_written` makes the new stage the new circuits themselves, and no equivalent of them."""
    olds = {renames.get(x, x): renamed(each.network, renames) for x, each in old.circuits.items()}
    news = {relay: each.network for relay, each in new.circuits.items()}
    timers = {renames.get(relay, relay): seconds for relay, seconds in old.timers.items()}
    remaining, logic = relays_of(new), Logic()
    settled: dict[str, tuple[Combined, bool]] = {}
    searches: dict[str, Search] = {}
    for relay in (relays := [*news, *(each for each in olds if each not in news)]):
        before, after = olds.get(relay, GAP), news.get(relay, GAP)
        if relay not in olds or relay not in news:
            settled[relay] = Aligner().align(before, after)[1], True
        elif shape(before) == shape(after):
            settled[relay] = marked(before, Fate.KEPT), True
        elif as_written:
            combined = Aligner().align(before, after)[1]
            settled[relay] = combined, changes(combined) == _unshared(before, after)
        elif (
            all(each.relay in remaining for each in contacts(before))
            and logic.difference(before, after, new.exclusive) is None
        ):
            settled[relay] = marked(before, Fate.KEPT), True
        else:
            searches[relay] = Search(before, after, new.exclusive, logic)
    share = _EFFORT_IN_ALL // max(1, sum(not each.is_least for each in searches.values()))
    for relay, search in searches.items():
        search.improve(max(_LEAST_EFFORT, min(_EFFORT_EACH, share)))
        settled[relay] = search.best, search.is_least
    found = []
    for relay in relays:
        coil = Fate(OLD_STAGE.value * (relay in olds) | NEW_STAGE.value * (relay in news))
        combined, least = paired(settled[relay][0]), settled[relay][1]
        stages = olds.get(relay, GAP), news.get(relay, GAP)
        caveats = _prove(combined, *stages, new.exclusive, logic)
        seconds = timers.get(relay), new.timers.get(relay)
        found.append(Change(relay, coil, combined, seconds, least, *caveats))
    return Alteration(tuple(found), {new: old for old, new in renames.items()})


def _unshared(old: Network, new: Network) -> int:
    had, wanted = Counter(contacts(old)), Counter(contacts(new))
    return (had - wanted).total() + (wanted - had).total()


def _prove(
    combined: Combined, old: Network, new: Network, exclusive: Facts, logic: Logic
) -> tuple[bool, bool]:
    """Checks the wires as they are drawn. Returns `rewritten` and `needs_exclusive`."""
    before, after = (at_stage(with_jumpers(combined), stage) for stage in (OLD_STAGE, NEW_STAGE))
    if shape(before) != shape(old) or logic.difference(before, old, ()) is not None:
        raise AssertionError("an alteration does not start from the old circuit")
    needs_exclusive = logic.difference(after, new, ()) is not None
    if needs_exclusive and logic.difference(after, new, exclusive) is not None:
        raise AssertionError("an alteration does not give the new circuit")
    return shape(after) != shape(new), needs_exclusive
