"""What a name in a lock or a condition stands for."""

from collections import defaultdict

from specc._railway.tables.grammar import local_names
from specc._railway.tables.japanese.rows import Rows, is_circuit


class Names:
    def __init__(self, rows: Rows) -> None:
        self.points, self.levers = rows.points, rows.levers
        self.points_circuits = {x for each in rows.points.values() for x in each.detectors or ()}
        self._circuits = set(self.points_circuits)
        self._lever_numbers = {each.label.lever for each in rows.levers.values()}
        by_lever: dict[str, list[str]] = defaultdict(list)
        short: dict[str, set[str]] = defaultdict(set)
        for row in rows.signals.values():
            lever, suffix = row.label.lever, row.label.suffix.strip("()")
            by_lever[lever].append(row.name)
            for ending in filter(None, (suffix, suffix[1:], row.indicator)):
                short[lever + ending].add(row.name)
            cells = (*row.control, *row.locking, *row.approach)
            self._circuits.update(filter(is_circuit, local_names(cells)))
        self._routes = {
            name: tuple(routes)
            for name, routes in short.items()
            if len(routes) == 1 and name not in self._circuits
        }
        self._routes |= {lever: tuple(routes) for lever, routes in by_lever.items()}
        self._routes |= {name: (name,) for name in rows.signals}

    def routes(self, name: str) -> tuple[str, ...]:
        """By a route's name, its lever, or an abbreviation that fits no other."""
        return self._routes.get(name, ())

    def is_circuit(self, name: str) -> bool:
        return name in self._circuits or is_circuit(name)

    def is_lever(self, name: str) -> bool:
        return name in self.levers or name in self._lever_numbers

    def is_worked(self, name: str) -> bool:
        return name in self.points or name in self._routes or self.is_lever(name)

    def is_known(self, name: str) -> bool:
        return self.is_worked(name) or self.is_circuit(name)
