"""Control tables of made-up yards, in specc's own columns. Every one is safe.

A yard is a row of fans. A fan has a lead at each end and a ladder of points from each lead to its
sidings, and each siding has four routes: in and out at either end. Neighbouring fans share a lead.
"""

import csv

COLUMNS = [
    *("kind", "name", "from", "to", "points", "conflicts", "tracks"),
    *("route_locking", "approach_locking"),
]


def yard_rows(routes, sidings=10):
    """Rows for at least that many routes, in fans of that many sidings."""
    fans = -(-routes // (4 * sidings))
    found = [row for fan in range(fans) for row in _fan(fan, sidings, fans)]
    return sorted(found, key=lambda row: row["kind"] != "route")


def write_yard(path, rows):
    with path.open("w", encoding="utf-8", newline="") as file:
        writer = csv.DictWriter(file, COLUMNS)
        writer.writeheader()
        writer.writerows(rows)


def _fan(fan, sidings, fans):
    for end, lead, inwards, outwards in (("W", fan, "R", "L"), ("E", fan + 1, "L", "R")):
        ladder = [f"{fan}{end}{number}" for number in range(1, sidings)]
        other_end = "E" if end == "W" else "W"
        neighbour = fan - 1 if end == "W" else fan + 1
        # The routes of the next fan that lead out onto the same lead.
        oncoming = [
            _name(neighbour, other_end, each, "out", inwards)
            for each in range(sidings)
            if 0 <= neighbour < fans
        ]
        for siding in range(sidings):
            passed = ladder[: siding + 1]
            points = [f"({name})" if at == siding else name for at, name in enumerate(passed)]
            throat = [f"{name}T" for name in passed]
            way = [f"L{lead}T", *throat, f"{fan}S{siding}T"]
            arriving = _name(fan, end, siding, "in", inwards)
            leaving = _name(fan, end, siding, "out", outwards)
            facing = _name(fan, other_end, siding, "in", outwards)
            yield _route(arriving, way, points, [leaving, facing])
            yield _route(leaving, way[::-1], points, [arriving, *oncoming])
        yield from ({"kind": "points", "name": name, "tracks": f"{name}T"} for name in ladder)


def _name(fan, end, siding, sense, heading):
    lever = 1000 * fan + (0 if end == "W" else 500) + 1
    return f"{lever}{heading}S{siding}" if sense == "in" else f"{lever + 1 + siding}{heading}"


def _route(name, way, points, conflicts):
    return {
        "kind": "route",
        "name": name,
        "from": way[0],
        "to": way[-1],
        "points": " ".join(points),
        "conflicts": " ".join(conflicts),
        "tracks": " ".join(way[1:]),
        "route_locking": "".join(f"({circuit})" for circuit in way[1:-1]),
        "approach_locking": f"{way[0]} 60s",
    }
