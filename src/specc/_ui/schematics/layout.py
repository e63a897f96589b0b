"""Where the wires and symbols of a network go. Lengths are in points, and y runs down."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from itertools import accumulate
from operator import or_
from typing import Literal

from specc._railway.relays.altering.alteration import Alteration, Change
from specc._railway.relays.altering.combined import Combined, Fate, Group, Piece, fate_of
from specc._ui.console import printable

Point = tuple[float, float]
Symbol = Literal["front", "back", "coil", "timer", "dot"]

TEXT_SIZE = 8.0
LINE = 10.0
HALF_WIDTHS: dict[Symbol, float] = {"front": 3.5, "back": 3.5, "coil": 13, "timer": 13, "dot": 0}
_LEAD = 7.0
_BELOW = 11.0
_SIGNS = {Fate.KEPT: "", Fate.NEW: "+", Fate.REMOVED: "−"}


@dataclass(frozen=True, slots=True)
class Label:
    at: Point
    text: str
    fate: Fate = Fate.KEPT
    align: Literal["left", "center", "right"] = "center"
    size: float = TEXT_SIZE


@dataclass
class Box:
    """The current enters at (0, 0) and leaves at (`width`, `exit`)."""

    width: float = 0
    above: float = 0
    below: float = 0
    exit: float = 0
    wires: list[tuple[Sequence[Point], Fate]] = field(default_factory=list)
    symbols: list[tuple[Point, Symbol, Fate]] = field(default_factory=list)
    labels: list[Label] = field(default_factory=list)

    def put(self, other: Box, x: float, y: float) -> None:
        self.wires += (([(x + a, y + b) for a, b in way], fate) for way, fate in other.wires)
        self.symbols += (((x + a, y + b), kind, fate) for (a, b), kind, fate in other.symbols)
        self.labels += (replace(one, at=(x + one.at[0], y + one.at[1])) for one in other.labels)
        self.width = max(self.width, x + other.width)
        self.above = max(self.above, other.above - y)
        self.below = max(self.below, y + other.below)

    def wire(self, fate: Fate, *way: Point) -> None:
        self.wires.append((way, fate))


@dataclass(frozen=True)
class Draughtsman:
    alteration: Alteration
    measure: Callable[[str], float]
    """The width of a label."""

    def symbol(self, kind: Symbol | None, fate: Fate, lines: Sequence[tuple[str, Fate]]) -> Box:
        """On its wire, below its name. Without a symbol it is a plain wire."""
        half = HALF_WIDTHS[kind] if kind else 0
        width = max(44, *(self.measure(text) + 12 for text, _ in lines))
        middle, foot = width / 2, 10.5 if kind else 4.5
        box = Box(width, foot + LINE * len(lines), _BELOW if kind else 7)
        if kind:
            box.wire(fate, (0, 0), (middle - half, 0))
            box.wire(fate, (middle + half, 0), (width, 0))
            box.symbols.append(((middle, 0), kind, fate))
        else:
            box.wire(fate, (0, 0), (width, 0))
        for n, (text, colour) in enumerate(reversed(lines)):
            box.labels.append(Label((middle, -foot - LINE * n), text, colour))
        return box

    def coil(self, change: Change) -> Box:
        lines = self._name(change.relay, change.coil)
        stages = zip(change.seconds, (Fate.REMOVED, Fate.NEW), strict=True)
        timers = [(x, fate) for x, fate in stages if x is not None]
        if change.retimed:
            lines += ((f"{_SIGNS[fate]}{seconds} s", fate) for seconds, fate in timers)
        elif timers:
            lines.append((f"{timers[0][0]} s", change.coil))
        return self.symbol("timer" if timers else "coil", change.coil, lines)

    def network(self, combined: Combined, room: float) -> Box:
        """No wider than `room`, unless a name or the depth of its groups forces it."""
        if isinstance(combined, Piece):
            contact, fate = combined.contact, combined.fate
            if contact is None:
                return self.symbol(None, fate, [(f"{_SIGNS[fate]}jumper", fate)])
            kind: Symbol = "back" if contact.back else "front"
            return self.symbol(kind, fate, self._name(contact.relay, fate))
        if not combined.parts:
            text = "not fed"
            width = self.measure(text) + 12
            return Box(width, LINE, _BELOW, labels=[Label((width / 2, 3), text)])
        return (self._series if combined.in_series else self._parallel)(combined, room)

    def _name(self, relay: str, fate: Fate) -> list[tuple[str, Fate]]:
        *old, name = map(printable, self.alteration.names(relay, fate))
        return [*((f"(was {each})", fate) for each in old), (_SIGNS[fate] + name, fate)]

    def _series(self, group: Group, room: float) -> Box:
        """A row that is full turns back beneath itself to the start of the next."""
        fate, room = fate_of(group), room - 2 * _LEAD
        rows = [Box()]
        for part in group.parts:
            inner = self.network(part, room)
            if rows[-1].width and rows[-1].width + inner.width > room:
                rows.append(Box())
            rows[-1].put(inner, rows[-1].width, rows[-1].exit)
            rows[-1].exit += inner.exit
        if len(rows) == 1:
            return rows[0]
        box = Box()
        box.wire(fate, (0, 0), (_LEAD, 0))
        box.put(rows[0], _LEAD, 0)
        end = (_LEAD + rows[0].width, rows[0].exit)
        for row in rows[1:]:
            turn = box.below + 3
            y = turn + 3 + row.above
            box.wire(fate, end, (end[0], turn), (_LEAD, turn), (_LEAD, y))
            box.put(row, _LEAD, y)
            end = (_LEAD + row.width, y + row.exit)
        box.width, box.exit = box.width + _LEAD, end[1]
        box.wire(fate, end, (box.width, box.exit))
        return box

    def _parallel(self, group: Group, room: float) -> Box:
        branches = [self.network(part, room - 2 * _LEAD) for part in group.parts]
        right = _LEAD + max(each.width for each in branches)
        fates = [fate_of(part) for part in group.parts]
        # A length of bus is there at each stage that has a branch at or below its foot.
        buses = list(accumulate(reversed(fates), or_))[::-1]
        box, previous = Box(right + _LEAD, exit=branches[0].exit), (0.0, 0.0)
        box.wire(buses[0], (0, 0), (_LEAD, 0))
        box.wire(buses[0], (right, box.exit), (box.width, box.exit))
        for n, (branch, fate, bus) in enumerate(zip(branches, fates, buses, strict=True)):
            y = box.below + branch.above if n else 0
            out = y + branch.exit
            # A jumper's label stands in the middle of what it bridges.
            part = group.parts[n]
            is_jumper = isinstance(part, Piece) and part.contact is None
            x = (_LEAD + right - branch.width) / 2 if is_jumper else _LEAD
            box.put(branch, x, y)
            box.wire(fate, (_LEAD, y), (x, y))
            box.wire(fate, (x + branch.width, out), (right, out))
            if n:
                box.wire(bus, (_LEAD, previous[0]), (_LEAD, y))
                box.wire(bus, (right, previous[1]), (right, out))
            if n < len(branches) - 1:
                box.symbols += [((_LEAD, y), "dot", bus), ((right, out), "dot", bus)]
            previous = y, out
        return box
