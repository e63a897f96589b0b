"""A sound line of any length, as the tables of specs/line_database."""

import csv
from collections import defaultdict
from itertools import pairwise

HEADERS = {
    "areas": "area,kind,top speed",
    "joints": "area,name,position,insulated,atc limit,track end",
    "circuits": "area,name,joints,atc a,atc b,td,feed",
    "paths": "area,name,circuit,start,finish,length,directions",
    "conditions": "area,path,kind,start,finish,speed,gradient",
    "routes": "area,name,direction,paths",
    "connections": "area,circuit,joint,other area,other circuit,other joint,reverses,rechains",
}
# A passing loop: where each joint is, and each circuit's paths as pairs of joints. Every area
# numbers its joints and circuits from 0, so names alone settle nothing.
_STATION_JOINTS = [0, 100, 160, 160, 420, 420, 480, 700]
_STATION_CIRCUITS = [[(0, 1)], [(1, 2), (1, 3)], [(2, 4)], [(3, 5)], [(4, 6), (5, 6)], [(6, 7)]]
_STATION_ROUTES = [(0, 1, 2, 4), (0, 1, 3, 5), (4, 6, 7), (5, 6, 7)]
_STATION_RETURNS = [(7, 6, 4, 2), (7, 6, 5, 3), (2, 1, 0), (3, 1, 0)]
_PLAIN_CIRCUIT_METRES = 800


def write_line(folder, circuits, between=14):
    """Stations of 6 circuits, with plain areas of `between`. `circuits` is rounded down to fit."""
    line = _Line()
    for number in range(circuits // (len(_STATION_CIRCUITS) + between)):
        routes = _STATION_ROUTES + _STATION_RETURNS
        line.add(f"S{number}", "complex", _STATION_JOINTS, _STATION_CIRCUITS, routes)
        joints = range(between + 1)
        offsets = [n * _PLAIN_CIRCUIT_METRES for n in joints]
        ways = [[(n, n + 1)] for n in range(between)]
        line.add(f"P{number}", "plain", offsets, ways, [joints, joints[::-1]])
    for row in (line.rows["joints"][0], line.rows["joints"][-1]):
        row[-2:] = "A B", "yes"
    for name, header in HEADERS.items():
        with (folder / f"{name}.csv").open("w", encoding="utf-8", newline="") as file:
            csv.writer(file).writerows([header.split(","), *line.rows[name]])
    return sum(map(len, line.rows.values()))


class _Line:
    def __init__(self):
        self.rows = defaultdict(list)
        self._start = 0
        # How many circuits a train has passed at the start of the next area.
        self._passed = 0
        self._last_side = None

    def add(self, area, kind, offsets, circuits, routes):
        rows, positions = self.rows, [self._start + each for each in offsets]
        rows["areas"].append([area, kind, 160])
        for n, position in enumerate(positions):
            jointless = kind == "plain" and 0 < n < len(positions) - 1
            rows["joints"].append([area, f"J{n}", position, "no" if jointless else "yes", "", "no"])
        passed = {0: self._passed}
        for n, ways in enumerate(circuits):
            before = passed[ways[0][0]]
            passed |= {finish: before + 1 for _, finish in ways}
            self._add_circuit(area, f"{n}T", ways, positions, before % 2)
        for n, joints in enumerate(routes):
            paths = " ".join(f"P{min(pair)}_{max(pair)}" for pair in pairwise(joints))
            rows["routes"].append([area, f"R{n}", "A" if joints[0] < joints[1] else "B", paths])
        if self._last_side:
            rows["connections"].append([*self._last_side, area, "0T", "J0", "no", "no"])
        last = len(positions) - 1
        self._last_side = area, f"{len(circuits) - 1}T", f"J{last}"
        self._start, self._passed = positions[last], passed[last]

    def _add_circuit(self, area, name, ways, positions, odd):
        joints = " ".join(f"J{n}" for n in sorted({n for way in ways for n in way}))
        signals = [1 + 2 * odd, 2 + 2 * odd, 1 + odd, "BT" if odd else "AT"]
        self.rows["circuits"].append([area, name, joints, *signals])
        for a, b in ways:
            path, start, finish = f"P{a}_{b}", positions[a], positions[b]
            self.rows["paths"].append([area, path, name, f"J{a}", f"J{b}", finish - start, "A B"])
            self.rows["conditions"].append([area, path, "gradient", start, finish, "", "2.5"])
            if len(ways) > 1:
                self.rows["conditions"].append([area, path, "speed_limit", start, finish, 45, ""])
