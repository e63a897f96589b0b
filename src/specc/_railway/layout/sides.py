"""Which joints are at the left end of each circuit, and which at the right."""

from collections import Counter, defaultdict
from collections.abc import Mapping, Sequence

from specc._railway.layout.runs import Port, Run
from specc._railway.table import Lie

# Stands for a port that is known to be on the right.
_RIGHT = Port("", "")


class _Sides:
    """Classes of ports whose sides are known relative to each other. The first word on it holds."""

    def __init__(self) -> None:
        self._known: dict[Port, tuple[Port, int]] = {}
        self._members: dict[Port, list[Port]] = {}

    def find(self, port: Port) -> tuple[Port, int]:
        """The port that stands for its class, and 1 if that is on the same side or -1 if not."""
        if port not in self._known:
            self._known[port], self._members[port] = (port, 1), [port]
        return self._known[port]

    def relate(self, one: Port, other: Port, sign: int) -> None:
        (kept, a), (lost, b) = self.find(one), self.find(other)
        if kept == lost:
            return
        if len(self._members[kept]) < len(self._members[lost]):
            kept, lost = lost, kept
        for port in self._members.pop(lost):
            self._known[port] = kept, self._known[port][1] * a * b * sign
            self._members[kept].append(port)


def sides_of(runs: Sequence[Run], within: Mapping[str, Sequence[str]]) -> dict[Port, int]:
    """1 for the right and -1 for the left. A reversing loop has a joint with one side twice."""
    sides = _Sides()
    through: Counter[tuple[Port, Port]] = Counter()
    joints: Counter[Port] = Counter()
    lies: dict[str, dict[Port, dict[str, Lie]]] = defaultdict(dict)
    for run in runs:
        joints.update(min(each, each.facing) for each in run.exits)
        for circuit, entry, out in run.visits():
            if entry and out:
                through[min(entry, out), max(entry, out)] += 1
            for port in filter(None, (entry, out)):
                here = {p: run.lies[p] for p in within.get(circuit, ()) if p in run.lies}
                lies[circuit].setdefault(port, {}).update(here)
    for (entry, out), _ in through.most_common():
        sides.relate(entry, out, -1)
    votes = _votes(runs)
    # No route need run through a platform, but its two joints are at its two ends.
    for circuit, ports in lies.items():
        if len(ports) == 2 and not within.get(circuit):
            one, other = ports
            if votes[one] * votes[other] <= 0:
                sides.relate(one, other, -1)
    for port, _ in joints.most_common():
        sides.relate(port, port.facing, -1)
    _follow_headings(votes, sides)
    # Ports that nothing else relates are opposite, unless they are two legs of the same points.
    for ports in lies.values():
        for port, own in ports.items():
            first, usual = next(iter(ports.items()))
            converge = any(usual.get(points, lie) is not lie for points, lie in own.items())
            sides.relate(first, port, 1 if converge else -1)
    for run in runs:
        for port in run.exits[:1]:
            sides.relate(port, _RIGHT, 1)
    right = sides.find(_RIGHT)[1]
    return {port: sides.find(port)[1] * right for ports in lies.values() for port in ports}


def _votes(runs: Sequence[Run]) -> Counter[Port]:
    """By how many the routes that have each port on the right outnumber those against."""
    votes: Counter[Port] = Counter()
    for run in runs:
        for port in run.exits:
            heading = run.route.heading if run.route else 0
            votes[port] += heading
            votes[port.facing] -= heading
    return votes


def _follow_headings(votes: Mapping[Port, int], sides: _Sides) -> None:
    totals: Counter[Port] = Counter()
    for port, vote in votes.items():
        chief, sign = sides.find(port)
        totals[chief] += sign * vote
    for chief, total in totals.items():
        if total:
            sides.relate(chief, _RIGHT, 1 if total > 0 else -1)
