"""The names of a station's relays. Each is the name of what it serves, and a suffix."""

import re

from specc._railway.table import Lie, Table

_LETTERS = {Lie.NORMAL: "N", Lie.REVERSE: "R"}


class Names:
    """The inputs are named first, so that their names depend on the table alone."""

    def __init__(self, table: Table) -> None:
        self._given: dict[tuple[object, str], str] = {}
        self._taken: set[str] = set()
        routes = table.routes.values()
        circuits = [c for r in routes for part in (r.way, r.detected, r.approach) for c in part]
        circuits += (c for each in table.points.values() for c in each.detectors or ())
        circuits += (c for route in routes for group in route.releases for c in group)
        self.tracks = {circuit: self.of(circuit, "R") for circuit in circuits}
        self.levers = {route: self.of(route, "LV") for route in table.routes}
        self.detection = {
            (points, lie): self.of(points, f"{_LETTERS[lie]}KR")
            for points in table.points
            for lie in Lie
        }

    def of(self, stem: str, suffix: str, owner: object = None) -> str:
        """`owner` tells apart two relays that would have one name."""
        key = (stem if owner is None else owner, suffix)
        if key not in self._given:
            name = plain = re.sub(r"\W+", "_", stem) + suffix
            count = 1
            while name in self._taken:
                count += 1
                name = f"{plain}_{count}"
            self._given[key] = name
            self._taken.add(name)
        return self._given[key]

    def control(self, points: str, lie: Lie) -> str:
        return self.of(points, f"{_LETTERS[lie]}WR")

    def signal(self, route: str) -> str:
        return self.of(route, "HR")
