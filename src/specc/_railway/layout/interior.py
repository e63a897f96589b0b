"""The points within one circuit, arranged so that every passage through it is a line of rails."""

from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from graphlib import TopologicalSorter
from itertools import combinations

from specc._railway.layout.network import Edge, End, Network
from specc._railway.passages import opposed
from specc._railway.table import Lie

LEFT, RIGHT = 0, 1


@dataclass(eq=False)
class Line:
    """A passage, or what is still to be drawn of it."""

    ends: list[End]
    """The left and the right."""
    lies: dict[str, Lie]


class Interior:
    def __init__(self, network: Network, circuit: str, points: Sequence[str]) -> None:
        """`points` are those in the circuit, the likeliest to be met first at the front."""
        self._network, self._circuit, self._points = network, circuit, points
        self._placed: set[str | None] = set()
        self._edges: list[Edge] = []

    def build(self, lines: list[Line], partners: Mapping[int, Iterable[str]]) -> list[Edge]:
        """`partners` gives, for the node of a joint, the points that are also beyond it."""
        while self._merge(lines, LEFT) or self._merge(lines, RIGHT):
            pass
        beyond = {line: partners.get(line.ends[LEFT].node, ()) for line in lines}
        for side in (LEFT, RIGHT):
            pending = list(_by_end(lines, side).values())
            while pending:
                if len(group := pending.pop()) > 1:
                    pending += self._split(group, side)
        for line in lines:
            for points, lie in line.lies.items():
                if points not in self._placed:
                    self._add_spur(line, points, lie, RIGHT if points in beyond[line] else LEFT)
            self._join(LEFT, *line.ends)
        return self._edges

    def _join(self, side: int, outer: End, inner: End) -> None:
        left, right = (outer, inner) if side == LEFT else (inner, outer)
        self._edges.append(Edge(self._circuit, left, right))

    def _toe(self, points: str | None) -> int:
        self._placed.add(points)
        return self._network.node()

    def _merge(self, lines: list[Line], side: int) -> bool:
        """Runs two tracks together if they lead to the same several others, as at a slip."""
        alike: dict[frozenset[End], list[list[Line]]] = defaultdict(list)
        for group in _by_end(lines, side).values():
            if len(group) > 1:
                group.sort(key=lambda line: line.ends[1 - side][0])
                alike[frozenset(line.ends[1 - side] for line in group)].append(group)
        options = [
            (len(one[0].lies.items() & other[0].lies.items()), points, one, other)
            for groups in alike.values()
            for one, other in combinations(groups, 2)
            for points, lie in one[0].lies.items()
            if all(line.lies.get(points) is lie for line in one)
            and all(line.lies.get(points) is lie.opposite for line in other)
        ]
        if not options:
            return False
        _, points, one, other = max(options, key=lambda option: option[0])
        toe = self._toe(points)
        for line in (one[0], other[0]):
            self._join(side, line.ends[side], End(toe, line.lies[points], points))
        twins = {line.ends[1 - side]: line for line in other}
        for line in one:
            twin = twins[line.ends[1 - side]]
            line.ends[side] = End(toe)
            line.lies = {p: lie for p, lie in line.lies.items() if twin.lies.get(p) is lie}
            lines.remove(twin)
        return True

    def _split(self, group: list[Line], side: int) -> list[list[Line]]:
        """Parts lines that share an end, at the points that best tell them apart."""
        points = self._parting(group)
        if points is None:
            legs = {Lie.NORMAL: group[:-1], Lie.REVERSE: group[-1:]}
        else:
            is_normal_taken = any(line.lies.get(points) is Lie.NORMAL for line in group)
            is_reverse_taken = any(line.lies.get(points) is Lie.REVERSE for line in group)
            spare = Lie.REVERSE if is_normal_taken and not is_reverse_taken else Lie.NORMAL
            legs = {lie: [x for x in group if x.lies.get(points, spare) is lie] for lie in Lie}
        toe = self._toe(points)
        self._join(side, group[0].ends[side], End(toe))
        for lie, lines in legs.items():
            for line in lines:
                line.ends[side] = End(toe, lie, points)
        return list(legs.values())

    def _parting(self, group: list[Line]) -> str | None:
        options = []
        for rank, points in enumerate(self._points):
            lies = [line.lies.get(points) for line in group]
            is_two_way, is_placed = set(Lie) <= set(lies), points in self._placed
            if is_two_way or (len(set(lies)) > 1 and not is_placed):
                options.append((not is_two_way, lies.count(None), is_placed, rank, points))
                if not any(options[-1][:3]):
                    break
        return min(options)[-1] if options else None

    def _add_spur(self, line: Line, points: str, lie: Lie, side: int) -> None:
        """Points that routes take only one way. `side` is where their toe is."""
        toe = self._toe(points)
        self._join(side, line.ends[side], End(toe))
        self._join(side, End(toe, lie.opposite, points), End(self._network.node()))
        line.ends[side] = End(toe, lie, points)


def _by_end(lines: Iterable[Line], side: int) -> dict[End, list[Line]]:
    groups: dict[End, list[Line]] = defaultdict(list)
    for line in lines:
        groups[line.ends[side]].append(line)
    return groups


def is_crossing(lines: Iterable[Line]) -> bool:
    """Whether two lines are open at once, as at a diamond or a slip that has one lever."""
    return any(
        not opposed(one.lies, other.lies) and set(one.ends).isdisjoint(other.ends)
        for one, other in combinations(lines, 2)
    )


def diamond(network: Network, circuit: str, level: Line, slanting: Line) -> list[Edge]:
    """Two lines that cross with no points. The one that slants is drawn as reverse legs are."""
    centre = network.node()
    return [
        Edge(circuit, *ends)
        for line, lie in ((level, Lie.NORMAL), (slanting, Lie.REVERSE))
        for ends in ((line.ends[LEFT], End(centre, lie)), (End(centre, lie), line.ends[RIGHT]))
    ]


def mark_needs(edges: Sequence[Edge], neighbours: Mapping[End, str]) -> None:
    """Gives each edge the lies, and those of the `neighbours`, that every way over it has."""
    for side in (LEFT, RIGHT):
        arriving: dict[int, list[Edge]] = defaultdict(list)
        for edge in edges:
            arriving[(edge.right, edge.left)[side].node].append(edge)
        before = {edge: arriving[(edge.left, edge.right)[side].node] for edge in edges}
        passed: dict[Edge, set[End]] = {}
        for edge in TopologicalSorter(before).static_order():
            first, *others = [passed[each] for each in before[edge]] or [set()]
            passed[edge] = first.intersection(*others) | {edge.left, edge.right}
            legs = sorted((end.points, end.lie) for end in passed[edge] if end.points and end.lie)
            edge.leg = {**edge.leg, **dict(legs)}
            edge.between |= {neighbours[end] for end in passed[edge] if end in neighbours}


def swap_legs(edges: Iterable[Edge]) -> None:
    """Has the reverse legs drawn level. Which rails need which lies does not change."""
    for edge in edges:
        edge.left, edge.right = (
            end._replace(lie=end.lie and end.lie.opposite) for end in (edge.left, edge.right)
        )
