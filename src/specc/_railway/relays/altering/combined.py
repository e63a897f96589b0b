"""One network that holds both stages of an alteration."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from enum import Flag
from itertools import groupby

from specc._railway.relays.circuits import GAP, WIRE, Contact, Network, Series, parallel, series


class Fate(Flag):
    """The stages at which something is there."""

    REMOVED = 1
    NEW = 2
    KEPT = 3


OLD_STAGE, NEW_STAGE = Fate.REMOVED, Fate.NEW


@dataclass(frozen=True, slots=True)
class Piece:
    contact: Contact | None
    """None for a jumper."""
    fate: Fate


@dataclass(frozen=True, slots=True)
class Group:
    in_series: bool
    parts: tuple[Combined, ...]


Combined = Piece | Group


def group(in_series: bool, parts: Iterable[Combined]) -> Combined:
    flat: list[Combined] = []
    for part in parts:
        alike = isinstance(part, Group) and (part.in_series == in_series or not part.parts)
        flat += part.parts if isinstance(part, Group) and alike else (part,)
    return flat[0] if len(flat) == 1 else Group(in_series, tuple(flat))


def marked(network: Network, fate: Fate) -> Combined:
    if isinstance(network, Contact):
        return Piece(network, fate)
    if network == WIRE:
        return Piece(None, fate)
    return Group(isinstance(network, Series), tuple(marked(x, fate) for x in network.parts))


def pieces(combined: Combined) -> Iterator[Piece]:
    if isinstance(combined, Piece):
        yield combined
    else:
        for part in combined.parts:
            yield from pieces(part)


def fate_of(combined: Combined) -> Fate:
    found = Fate(0)
    for piece in pieces(combined):
        found |= piece.fate
    return found


def count(combined: Combined, fate: Fate, *, jumpers: bool = False) -> int:
    return sum(x.fate is fate and (x.contact is None) == jumpers for x in pieces(combined))


def changes(combined: Combined) -> int:
    return sum(x.fate is not Fate.KEPT and x.contact is not None for x in pieces(combined))


def paired(combined: Combined) -> Combined:
    """Removed and new neighbours in series are put in parallel, where they need no jumpers."""
    if isinstance(combined, Piece):
        return combined
    parts = [paired(part) for part in combined.parts]
    if not combined.in_series:
        return group(False, parts)
    joined: list[Combined] = []
    for stays, neighbours in groupby(parts, lambda part: fate_of(part) is Fate.KEPT):
        run = list(neighbours)
        sides = [[x for x in run if fate_of(x) is fate] for fate in (Fate.REMOVED, Fate.NEW)]
        joined += run if stays else [group(False, (group(True, side) for side in sides))]
    return group(True, joined)


def with_jumpers(combined: Combined) -> Combined:
    """What one stage lacks of a series is bridged. What is there today comes first."""
    if isinstance(combined, Piece):
        return combined
    parts = [with_jumpers(part) for part in combined.parts]
    if not combined.in_series or fate_of(combined) is not Fate.KEPT:
        return group(combined.in_series, parts)
    joined: list[Combined] = []
    for fate, run in groupby(parts, fate_of):
        whole = group(True, run)
        if fate is Fate.NEW:
            whole = group(False, [Piece(None, Fate.REMOVED), whole])
        elif fate is Fate.REMOVED:
            whole = group(False, [whole, Piece(None, Fate.NEW)])
        joined.append(whole)
    return group(True, joined)


def at_stage(wired: Combined, stage: Fate) -> Network:
    """Of a network that has its jumpers: whatever is not there is a break in the wire."""
    if isinstance(wired, Piece):
        return (wired.contact or WIRE) if stage in wired.fate else GAP
    return (series if wired.in_series else parallel)(at_stage(x, stage) for x in wired.parts)


def new_stage(combined: Combined) -> Network:
    return at_stage(with_jumpers(combined), NEW_STAGE)
