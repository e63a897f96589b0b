"""A control table, whatever notation it was read from. Rows count as a spreadsheet shows them."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from enum import StrEnum
from functools import cached_property
from pathlib import Path

from specc._source.diagnostics import Diagnostic


class Lie(StrEnum):
    NORMAL = "normal"
    REVERSE = "reverse"

    @property
    def opposite(self) -> "Lie":
        return Lie.REVERSE if self is Lie.NORMAL else Lie.NORMAL


class Kind(StrEnum):
    MAIN = "route"
    SHUNT = "shunt"
    CALL_ON = "call_on"


@dataclass(frozen=True)
class Route:
    name: str
    kind: Kind
    row: int
    signal: str
    """Routes that are shown by one signal have the same."""
    origin: str
    """The circuit in rear of the signal."""
    path: tuple[str, ...]
    """The circuits that a train runs over, in order. The last is its berth."""
    detected: tuple[str, ...]
    """What must be clear for the signal to clear. It may reach beside and beyond the path."""
    points: Mapping[str, Lie]
    conflicts: tuple[str, ...]
    """The routes that must be free for this one to be set. All are routes of the table."""
    releases: tuple[tuple[str, ...], ...]
    """The groups of route locking, in the order written."""
    approach: tuple[str, ...]
    """A train on one of these keeps the route locked when it is cancelled."""
    seconds: int | None = None
    """How long approach locking lasts."""
    heading: int = 0
    """1 if the table says that it runs to the right, -1 to the left, and 0 if it does not say."""
    conflicts_by_lever: frozenset[str] = frozenset()
    """Those conflicts that the row names only through a lever of several routes."""

    @property
    def way(self) -> tuple[str, ...]:
        return (self.origin, *self.path)

    @property
    def is_on_sight(self) -> bool:
        return self.kind is not Kind.MAIN


@dataclass(frozen=True)
class Points:
    name: str
    row: int
    detectors: tuple[str, ...] | None
    """The circuits that lock them when occupied, or None if the notation does not give any."""


class Severity(StrEnum):
    ERROR = "error"
    WARNING = "warning"


@dataclass(frozen=True)
class Finding:
    rule: str
    severity: Severity
    routes: tuple[str, ...]
    row: int
    message: str


class Bearing(StrEnum):
    """How something that is not modelled bears on a verdict."""

    NONE = "none"
    """It changes nothing that happens within the station."""
    SETTING = "setting"
    """It can only hold back the route or its signal, so it may prevent an accident."""
    CANCELLING = "cancelling"
    """It may keep the route locked when it is cancelled in front of a train."""
    RELEASING = "releasing"
    """It may keep the route locked for longer behind a train."""
    ANY = "any"
    """It is not understood, or it may allow what the model does not."""


@dataclass(frozen=True)
class Unmodelled:
    row: int
    routes: tuple[str, ...]
    text: str
    """As the table has it."""
    reason: str
    bearing: Bearing
    lever: tuple[str, str] | None = None
    """If it only wants a lever in a position: those two. It then holds back no route unless
    another wants the lever elsewhere."""
    names: frozenset[str] = frozenset()
    """The routes, points and circuits that it would lock or detect, if its condition held."""


@dataclass(frozen=True)
class Table:
    file: Path
    routes: Mapping[str, Route]
    points: Mapping[str, Points]
    findings: tuple[Finding, ...] = ()
    """The slips that show in the reading, such as unknown names."""
    not_modelled: tuple[Unmodelled, ...] = ()
    conventions: tuple[str, ...] = ()
    """What the reader had to take for granted, in sentences that a verdict is stated with."""
    labels: Mapping[str, str] = field(default_factory=dict)
    """What the table calls a circuit besides its name, such as a platform or a line."""
    notes: tuple[Diagnostic, ...] = ()
    """Remarks on the file, such as a guessed encoding."""

    @cached_property
    def signals(self) -> dict[str, list[str]]:
        """The routes that each signal shows."""
        found: dict[str, list[str]] = {}
        for route in self.routes.values():
            found.setdefault(route.signal, []).append(route.name)
        return found
