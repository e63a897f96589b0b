"""Working out the track from a table. Rows through one circuit are evidence on each other."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping, Sequence
from itertools import combinations

from specc._railway.joints import mismatched_joints
from specc._railway.passages import Passage, opposed, passages_by_circuit
from specc._railway.sites import sites_of
from specc._railway.table import Finding, Lie, Severity, Table
from specc._railway.track import Track

# The sides of a passage, and how it has the points of its circuit.
_Way = tuple[frozenset[str], tuple[tuple[str, Lie], ...]]


def infer_track(table: Table) -> Track:
    passages = passages_by_circuit(table.routes.values())
    sites = sites_of(table, passages)
    within: dict[str, list[str]] = defaultdict(list)
    for points, circuits in sites.items():
        for circuit in circuits:
            within[circuit].append(points)
    junctions = _Junctions(table, passages, within)
    junctions.settle()
    junctions.settle_berths()
    findings = (
        *junctions.mismatches(),
        *junctions.berth_mismatches(),
        *mismatched_joints(table, within),
    )
    return Track(sites, junctions.over, findings, tuple(junctions.conventions))


def _clash(one: _Way, other: _Way) -> bool:
    """One way through a circuit has one lie of its points, and two ways that meet have two."""
    if one[0].isdisjoint(other[0]):
        return False
    return bool(opposed(dict(one[1]), dict(other[1]))) == (one[0] == other[0])


class _Junctions:
    """Finds the lies that each path needs: the table's, but where other rows gainsay it."""

    def __init__(
        self,
        table: Table,
        passages: Mapping[str, Sequence[Passage]],
        within: Mapping[str, Sequence[str]],
    ) -> None:
        self._passages, self._within = passages, within
        self.conventions: dict[str, None] = {}
        self.over: dict[str, dict[str, Lie]] = {name: {} for name in table.routes}
        self._unstated: dict[tuple[str, str], None] = {}
        self._junctions_of: dict[str, list[tuple[str, Passage]]] = defaultdict(list)
        for circuit, here in passages.items():
            for passage in here:
                self._read(circuit, passage)
        self._ways = {
            circuit: Counter(self._way(circuit, each) for each in here if each.is_through)
            for circuit, here in passages.items()
        }

    def _read(self, circuit: str, passage: Passage) -> None:
        route = passage.route
        if passage.is_through:
            self._junctions_of[route.name].append((circuit, passage))
        for points in self._within.get(circuit, ()):
            if points in route.points or not self._passes_beside(points, circuit, passage):
                self.over[route.name][points] = route.points.get(points, Lie.NORMAL)
                if points not in route.points:
                    self._unstated[route.name, points] = None

    def _passes_beside(self, points: str, circuit: str, passage: Passage) -> bool:
        """Whether the points lie on a leg of others in the circuit, and the route is off it."""
        users = [each for each in self._passages[circuit] if points in each.route.points]
        if len({each.route.points[points] for each in users}) < 2:
            return False
        toe = frozenset.intersection(*(each.sides for each in users))
        if any(passage.sides & (each.sides - toe) for each in users):
            return False
        for first in self._within[circuit]:
            lie = passage.route.points.get(first)
            if lie and all(each.route.points.get(first) is lie.opposite for each in users):
                self.conventions[
                    f"In {circuit}, points {points} lie beyond the {lie.opposite} leg of {first}."
                ] = None
                return True
        return False

    def settle(self) -> None:
        """Reverses single lies where that leaves a route at odds with no other."""
        for name, points in self._unstated:
            if self._gain(name, points) > 0:
                self._reverse(name, points)
        suspects = [name for name in self.over if self._clashes(name)]
        while suspects:
            options = [
                (name, points) for name in reversed(suspects) for points in self._cures(name)
            ]
            gains = {option: self._gain(*option, wholly=True) for option in options}
            best = max(gains, key=gains.__getitem__, default=None)
            if best is None or gains[best] <= 0:
                return
            self._reverse(*best)
            suspects = [name for name in suspects if self._clashes(name)]

    def settle_berths(self) -> None:
        """Likewise for a route that ends on points, where others show which leg it comes in by."""
        for circuit, passage in self._berths():
            name, (side, lies) = passage.route.name, self._way(circuit, passage)
            usual = [dict(way[1]) for way in +self._ways[circuit] if side < way[0]]
            if len(usual) == 1 and self._cut_off_by(circuit, passage):
                for points in opposed(dict(lies), usual[0]):
                    if self._gain(name, points) >= 0:
                        self._reverse(name, points)

    def berth_mismatches(self) -> Iterator[Finding]:
        for circuit, passage in self._berths():
            if other := self._cut_off_by(circuit, passage):
                route, (side,) = passage.route, passage.sides
                message = (
                    f"{route.name} enters {circuit} from {side}, with its points lying as"
                    f" {other.route.name} has them for {' to '.join(sorted(other.sides))}"
                )
                names = (route.name, other.route.name)
                yield Finding("track-mismatch", Severity.ERROR, names, route.row, message)

    def _berths(self) -> Iterator[tuple[str, Passage]]:
        """Those with points, where all the tracks join. Two lines in one circuit have more ends."""
        for circuit, here in self._passages.items():
            ends = {side for each in here for side in each.sides}
            if (inside := self._within.get(circuit)) and len(ends) <= len(inside) + 2:
                yield from ((circuit, each) for each in here if not each.is_through)

    def _cut_off_by(self, circuit: str, berth: Passage) -> Passage | None:
        """A passage that shows the points, as the berth has them, to lie for another track."""
        lies, heading = dict(self._way(circuit, berth)[1]), berth.route.heading
        alike = [
            each
            for each in self._passages[circuit]
            if not opposed(lies, theirs := self.over[each.route.name]) and lies.keys() & theirs
        ]
        if any(berth.sides < each.sides for each in alike):
            return None
        others = (each for each in alike if each.sides != berth.sides)
        return next((x for x in others if x.is_through or x.route.heading * heading > 0), None)

    def mismatches(self) -> Iterator[Finding]:
        for circuit, ways in self._ways.items():
            for one, other in combinations(+ways, 2):
                if _clash(one, other):
                    yield self._mismatch(circuit, *sorted((one, other), key=ways.__getitem__))

    def _mismatch(self, circuit: str, rare: _Way, usual: _Way) -> Finding:
        a, b = (
            next(each.route for each in self._passages[circuit] if self._way(circuit, each) == way)
            for way in (rare, usual)
        )
        joins, also_joins = (" to ".join(sorted(way[0])) for way in (rare, usual))
        message = (
            f"{a.name} and {b.name} both join {joins} through {circuit},"
            " with its points opposite ways"
            if joins == also_joins
            else f"through {circuit}, {a.name} joins {joins} and {b.name} joins {also_joins},"
            " but no points there tell them apart: a circuit or some points are missing"
        )
        return Finding("track-mismatch", Severity.ERROR, (a.name, b.name), a.row, message)

    def _way(self, circuit: str, passage: Passage) -> _Way:
        over = self.over[passage.route.name]
        lies = tuple((each, over[each]) for each in self._within.get(circuit, ()) if each in over)
        return passage.sides, lies

    def _clashes(self, name: str) -> Counter[str]:
        """With how many other passages the route is at odds, in each circuit."""
        return +Counter({at: self._clashes_in(at, each) for at, each in self._junctions_of[name]})

    def _clashes_in(self, circuit: str, passage: Passage) -> int:
        own = self._way(circuit, passage)
        return sum(
            count for way, count in self._ways[circuit].items() if count and _clash(own, way)
        )

    def _cures(self, name: str) -> list[str]:
        """The points that lie in every circuit where the route is at odds."""
        circuits = self._clashes(name)
        return [x for x in self.over[name] if all(x in self._within.get(at, ()) for at in circuits)]

    def _gain(self, name: str, points: str, *, wholly: bool = False) -> int:
        changed = self._junctions_with(name, points)
        before = sum(self._clashes_in(*each) for each in changed)
        self._reverse(name, points)
        after = sum(self._clashes_in(*each) for each in changed)
        self._reverse(name, points)
        return 0 if wholly and after else before - after

    def _junctions_with(self, name: str, points: str) -> list[tuple[str, Passage]]:
        return [x for x in self._junctions_of[name] if points in self._within.get(x[0], ())]

    def _reverse(self, name: str, points: str) -> None:
        changed = self._junctions_with(name, points)
        for circuit, passage in changed:
            self._ways[circuit][self._way(circuit, passage)] -= 1
        self.over[name][points] = self.over[name][points].opposite
        for circuit, passage in changed:
            self._ways[circuit][self._way(circuit, passage)] += 1
