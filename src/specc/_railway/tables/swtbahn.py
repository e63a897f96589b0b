"""The YAML tables of the SWTbahn model railways."""

from collections import Counter, defaultdict
from collections.abc import Collection, Iterator, Mapping, Sequence
from itertools import pairwise
from pathlib import Path

from specc._data.nodes import Array, Cell, Node, Object, is_blank
from specc._data.places import refusal
from specc._railway.passages import opposed
from specc._railway.table import Bearing, Kind, Lie, Points, Route, Table
from specc._railway.tables import common
from specc._railway.tables.remarks import Remarks, Subject, route_subject
from specc._railway.tables.spelling import normalised

_TOP = "interlocking-table"
_READ = ("id", "source", "destination", "path", "points", "conflicts")
_IGNORED = {
    "signals": "signals within a route are taken to clear with its first",
    "sections": "a route is locked segment by segment, whatever its blocks",
    "length": "trains may have any length",
    "orientation": "the order of the path gives the direction",
}
_CONVENTIONS = (
    "A signal clears only while every segment of its route is clear.",
    "A route stays locked as a whole until its train has arrived.",
    "A route stays locked if it is cancelled with a train at its signal.",
    "Points cannot move while the segment that they lie in is occupied.",
)


def read_swtbahn(file: Path, document: Node) -> Table:
    remarks = Remarks(conventions=dict.fromkeys(_CONVENTIONS))
    entries: dict[str, _Entry] = {}
    for node in _listed(document):
        row, fields = node.place.row or 1, _fields(node)
        if name := _text(fields.get("id")):
            subject = route_subject(remarks, row, name, entries)
            entries[subject.title] = _Entry(subject, node)
        else:
            Subject(remarks, row).unreadable("-", "as an entry", "it has no id")
    points: dict[str, Points] = {}
    for entry in entries.values():
        for name in entry.points:
            points.setdefault(name, Points(name, entry.subject.row, None))
    for key, reason in _IGNORED.items():
        if first := next((each for each in entries.values() if key in each.fields), None):
            Subject(remarks, first.subject.row).omit(key, reason, Bearing.NONE)
    signals = {name for entry in entries.values() for name in entry.signals}
    for entry in entries.values():
        entry.find_segments(signals)
    origins = _origins(list(entries.values()), signals)
    _check_ends(list(entries.values()), origins)
    return remarks.table(file, [each.route(origins, entries) for each in entries.values()], points)


def _listed(document: Node) -> list[Node]:
    listed = _fields(document).get(_TOP, document)
    if is_blank(listed):
        return []
    if not isinstance(listed, Array) or not any("source" in _fields(x) for x in listed.items):
        hint = f"a table in YAML lists routes under '{_TOP}', each with id, source and path"
        raise refusal(listed.place, "this is not a control table", hint)
    if isinstance(document, Object):
        for key, _ in [pair for pair in document.pairs if _text(pair[0]).lower() == _TOP][1:]:
            raise refusal(key.place, f"there is a second '{_TOP}'", "join the two lists")
    return listed.items


def _fields(node: Node) -> dict[str, Node]:
    pairs = node.pairs if isinstance(node, Object) else []
    return {_key(key): value for key, value in pairs}


def _key(cell: Cell) -> str:
    return cell.text.strip().lower()


def _repeated_keys(node: Node) -> Iterator[str]:
    """At any depth. `_fields` keeps only the last, so what the others say would be lost."""
    if isinstance(node, Array):
        for item in node.items:
            yield from _repeated_keys(item)
    elif isinstance(node, Object):
        counts = Counter(_key(key) for key, _ in node.pairs)
        yield from (key for key, count in counts.items() if count > 1)
        for _, value in node.pairs:
            yield from _repeated_keys(value)


def _text(node: Node | None) -> str:
    return normalised(node.text) if isinstance(node, Cell) and not is_blank(node) else ""


class _Entry:
    def __init__(self, subject: Subject, node: Node) -> None:
        self.subject, self.fields = subject, _fields(node)
        for key in _repeated_keys(node):
            subject.unreadable(key, "as a key", "it is there twice")
        is_whole = all(key in self.fields for key in _READ)
        for key in [key for key in self.fields if key not in (*_READ, *_IGNORED)]:
            if is_whole:
                subject.omit(key, "this key is not read", Bearing.NONE)
            else:
                subject.unreadable(key, "as a key", f"the keys are {', '.join(_READ)}")
        self.source = _text(self.fields.get("source"))
        if not self.source:
            subject.unreadable("", "as its source", "name the signal that it starts at")
            self.source = subject.title
        self.destination = _text(self.fields.get("destination"))
        self.signals = {self.source, self.destination, *self._ids("signals")}
        self.steps = self._ids("path")
        self.segments: list[str] = []
        wanted = list(self._wanted())
        self.points: Mapping[str, Lie] = common.lies(subject, wanted, dict(wanted))

    def _items(self, key: str) -> Iterator[tuple[str, Node]]:
        node = self.fields.get(key)
        if node is None or is_blank(node):
            return
        for item in node.items if isinstance(node, Array) else [node]:
            if name := _text(_fields(item).get("id", item)):
                yield name, item
            else:
                self.subject.unreadable(item.place, f"under {key}", "an item needs an id")

    def _ids(self, key: str) -> list[str]:
        return [name for name, _ in self._items(key)]

    def _wanted(self) -> Iterator[tuple[str, bool]]:
        for name, item in self._items("points"):
            position = _text(_fields(item).get("position")).lower()
            if position in tuple(Lie):
                yield name, position == Lie.REVERSE
            else:
                where = f"as the position of {name}"
                self.subject.unreadable(position, where, "write normal or reverse")

    def find_segments(self, signals: Collection[str]) -> None:
        counts = Counter(step for step in self.steps if step not in signals)
        self.segments = list(counts)
        for segment in [each for each, count in counts.items() if count > 1]:
            self._report_loop(segment)
        if not counts:
            self.subject.unreadable("", "as its path", "list the segments that it runs over")

    def _report_loop(self, segment: str) -> None:
        reason = "a route is modelled as passing each segment once"
        self.subject.warn("duplicate-name", f"comes back to {segment}: split it into two routes")
        self.subject.omit(segment, reason, Bearing.ANY)

    def route(self, origins: Mapping[str, str], routes: Collection[str]) -> Route:
        name, path = self.subject.title, tuple(self.segments)
        origin = origins.get(self.source, f"before_{self.source}")
        conflicts = [each for each in dict.fromkeys(self._ids("conflicts")) if each != name]
        for each in conflicts:
            if each not in routes:
                common.report_unknown_lock(self.subject, each)
        if origin in path:
            self._report_loop(origin)
        route = Route(
            name=name,
            kind=Kind.MAIN,
            row=self.subject.row,
            signal=self.source,
            origin=origin,
            path=path or (f"beyond_{name}",),
            detected=path,
            points=self.points,
            conflicts=tuple(each for each in conflicts if each in routes),
            releases=(path,),
            approach=(origin,),
        )
        return common.without_origin(self.subject, route)


def _origins(entries: Sequence[_Entry], signals: Collection[str]) -> dict[str, str]:
    """The segment in rear of each signal, by the vote of the routes that reach or pass it."""
    votes: dict[str, Counter[str]] = defaultdict(Counter)
    for entry in entries:
        for before, step in pairwise([*entry.steps, entry.destination]):
            if step in signals and before not in signals:
                votes[step][before] += 1
    origins = {signal: counts.most_common(1)[0][0] for signal, counts in votes.items()}
    while found := _unreached_origins(entries, origins):
        origins |= found
    return origins


def _unreached_origins(entries: Sequence[_Entry], origins: Mapping[str, str]) -> dict[str, str]:
    """No route reaches the signal of a dead end, but others run over the same track."""
    behind: dict[tuple[str, str], list[tuple[str, _Entry]]] = defaultdict(list)
    for entry in entries:
        way = [*filter(None, [origins.get(entry.source)]), *entry.segments]
        for first, second, third in zip(way, way[1:], way[2:], strict=False):
            behind[second, first].append((third, entry))
            behind[second, third].append((first, entry))
    votes: dict[str, Counter[str]] = defaultdict(Counter)
    for entry in [x for x in entries if x.source not in origins and len(x.segments) > 1]:
        for segment, other in behind[entry.segments[0], entry.segments[1]]:
            if segment not in entry.segments and not opposed(entry.points, other.points):
                votes[entry.source][segment] += 1
    return {signal: counts.most_common(1)[0][0] for signal, counts in votes.items()}


def _check_ends(entries: Sequence[_Entry], origins: Mapping[str, str]) -> None:
    """A signal stands at one joint, so a route that stops elsewhere has lost a segment."""
    for entry in [each for each in entries if each.segments and each.destination]:
        last = next(each for each in reversed(entry.steps) if each in entry.segments)
        if last != (usual := origins.get(entry.destination, last)):
            entry.subject.error(
                "track-mismatch",
                f"ends on {last}, but other routes reach {entry.destination} on {usual}:"
                " a segment is missing, or the destination is wrong",
            )
