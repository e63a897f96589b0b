"""What a name in a lock or a condition stands for."""

from collections import defaultdict

from specc._railway.tables.grammar import Term, local_names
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
            for ending in filter(
                None, (suffix, suffix[1:] if suffix[:1].isalpha() else "", row.indicator)
            ):
                short[lever + ending].add(row.name)
            cells = (*row.control, *row.locking, *row.approach)
            self._circuits.update(filter(is_circuit, local_names(cells)))
        self._routes = {
            name: tuple(routes)
            for name, routes in short.items()
            if len(routes) == 1 and name not in self._circuits
        }
        self._routes |= {lever: tuple(routes) for lever, routes in by_lever.items()}
        self._routes |= {x: (x,) for x in rows.signals if x not in by_lever.get(x, ())}
        # Points take a number that a lever shares with them.
        for name in rows.points:
            self._routes.pop(name, None)

    def routes(self, name: str) -> tuple[str, ...]:
        """By a route's name, its lever, or an abbreviation that fits no other."""
        return self._routes.get(name, ())

    def meant(self, term: Term) -> list[str]:
        """The routes, points and circuits that a term names, leaving its conditions aside."""
        return [each for name in local_names([term]) for each in self.routes(name) or (name,)]

    def position(self, name: str, *, is_reverse: bool) -> tuple[str, str] | None:
        """The lever and the one position of it that a lock leaves, if there is just one."""
        row = self.levers.get(name)
        if row is None or not row.label.suffix:
            return name, "R" if is_reverse else "N"
        is_placed = is_reverse or row.label.suffix == "N"
        return (row.label.lever, row.label.suffix) if is_placed else None

    def is_circuit(self, name: str) -> bool:
        return name in self._circuits or is_circuit(name)

    def is_lever(self, name: str) -> bool:
        return name in self.levers or name in self._lever_numbers

    def is_worked(self, name: str) -> bool:
        return name in self.points or name in self._routes or self.is_lever(name)

    def is_known(self, name: str) -> bool:
        return self.is_worked(name) or self.is_circuit(name)
