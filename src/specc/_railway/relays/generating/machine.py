"""Circuits, with the levers, points and trains of their station, as the text of a machine."""

import textwrap
from collections.abc import Iterable, Iterator
from importlib.resources import files
from itertools import combinations
from string import Template

from specc._checker.wording import nearest
from specc._model.printer import show_text
from specc._railway.relays.circuits import Contact, Network, Series, Wiring, conducts, contacts
from specc._railway.relays.generating.names import Names
from specc._railway.relays.generating.patterns import Generated
from specc._railway.station import Station
from specc._railway.table import Lie, Route
from specc._source.diagnostics import Diagnostic, InputError

_WIDTH = 100


def machine_text(station: Station, generated: Generated, wiring: Wiring) -> str:
    """`wiring` is that of `generated`, or an edited copy that names the relays in the same way."""
    return _Machine(station, generated, wiring).text()


def _set(items: Iterable[str]) -> str:
    return "{" + ", ".join(items) + "}"


def _map(entries: Iterable[tuple[str, str]]) -> str:
    return "{" + (",".join(f"\n    {key} |-> {value}" for key, value in entries) or "|->") + "}"


def _folded(line: str, indent: int) -> str:
    margin = " " * indent
    return textwrap.fill(
        line,
        _WIDTH,
        initial_indent=margin,
        subsequent_indent=margin + "    ",
        break_long_words=False,
    )


class _Machine:
    def __init__(self, station: Station, generated: Generated, wiring: Wiring) -> None:
        self._station, self._table = station, station.table
        self._wiring, self._timed = wiring, generated.timed
        self._names = names = Names(self._table)
        # Quotes, made as relays' names are, since a table's names may hold anything.
        self._quotes = Names(self._table)
        self._inputs = {
            **{relay: f"lever({self._quote(route)})" for route, relay in names.levers.items()},
            **{relay: f"vacant({self._quote(circuit)})" for circuit, relay in names.tracks.items()},
            **{
                relay: f"lies({self._quote(points)}, <{lie}>)"
                for (points, lie), relay in names.detection.items()
            },
        }

    def text(self) -> str:
        self._check_relays()
        template = Template(files(__package__).joinpath("station.template").read_text("utf-8"))
        circuits = (
            _folded(f"{self._quote(each.relay)} -> {self._condition(each.network)}", 6)
            for each in self._wiring.circuits.values()
        )
        return template.substitute(
            source=show_text(self._table.file.name),
            types="".join(self._types()),
            constants="".join(f"  {each};\n" for each in self._constants()),
            circuits=",\n".join(circuits),
            facts=self._facts(),
            resting=_folded(_set(map(self._quote, self._resting())), 8).lstrip(),
        )

    def _quote(self, name: str) -> str:
        return f"<{self._quotes.of(name, '')}>"

    def _quotes_of(self, names: Iterable[str]) -> str:
        return _set(map(self._quote, names))

    def _check_relays(self) -> None:
        circuits = self._wiring.circuits
        known = [*self._inputs, *circuits]
        errors = [
            Diagnostic(
                f"'{each.relay}' has no circuit, and is no lever, track relay or detection"
                f" of {self._table.file.name}",
                each.span,
                nearest(each.relay, known),
            )
            for circuit in circuits.values()
            for each in contacts(circuit.network)
            if each.relay not in self._inputs and each.relay not in circuits
        ]
        errors += (
            Diagnostic(f"'{each.relay}' is worked from outside, and takes no circuit", each.span)
            for each in circuits.values()
            if each.relay in self._inputs
        )
        errors += (
            Diagnostic(f"there is no circuit for {relay}, the signal relay of {route}")
            for route in self._table.routes
            if (relay := self._names.signal(route)) not in circuits
        )
        if errors:
            raise InputError(*errors)

    def _types(self) -> Iterator[str]:
        for name, members in (
            ("Route", self._table.routes),
            ("Circuit", self._names.tracks),
            # A type needs a value, even in a station that has no points.
            ("Points", self._table.points or ["none"]),
            ("Relay", self._wiring.circuits),
        ):
            yield _folded(f"{name} = {' | '.join(map(self._quote, members))};", 2) + "\n"

    def _constants(self) -> Iterator[str]:
        table, wiring, quote = self._table, self._wiring, self._quote
        rows = ((quote(name), self._row(route)) for name, route in table.routes.items())
        yield "table : map Route to Row = " + _map(rows)
        ends = dict.fromkeys(route.way[end] for route in table.routes.values() for end in (0, -1))
        yield f"ends : set of Circuit = {self._quotes_of(ends)}"
        located = self._station.track.sites or {"none": ()}
        sites = ((quote(points), self._quotes_of(within)) for points, within in located.items())
        yield "sites : map Points to set of Circuit = " + _map(sites)
        controls = (
            (f"mk_({quote(points)}, <{lie}>)", quote(relay))
            for points, lie in self._names.detection
            if (relay := self._names.control(points, lie)) in wiring.circuits
        )
        yield "controls : map (Points * Lie) to Relay = " + _map(controls)
        timers = ((quote(x), self._quotes_of(self._timed.get(x, ()))) for x in wiring.timers)
        order = ", ".join(map(quote, wiring.circuits))
        yield _folded(f"order : seq of Relay = [{order}]", 2).lstrip()
        yield "timers : map Relay to set of Route = " + _map(timers)

    def _row(self, route: Route) -> str:
        over = self._station.track.over[route.name].items()
        lies = ", ".join(f"{self._quote(points)} |-> <{lie}>" for points, lie in over) or "|->"
        by_sight = (each for each in route.path if route.is_on_sight and each not in route.detected)
        return (
            f"mk_Row([{', '.join(map(self._quote, route.way))}], {{{lies}}},"
            f" {self._quotes_of(by_sight)}, {self._quote(self._names.signal(route.name))},"
            f" {self._quotes_of(self._table.signals[route.signal])})"
        )

    def _is_up(self, relay: str) -> str:
        return self._inputs.get(relay) or f"on({self._quote(relay)})"

    def _condition(self, network: Network, within: type | None = None) -> str:
        if isinstance(network, Contact):
            return "not " * network.back + self._is_up(network.relay)
        word, empty = (" and ", "true") if isinstance(network, Series) else (" or ", "false")
        text = word.join(self._condition(each, type(network)) for each in network.parts)
        return f"({text})" if text and within else text or empty

    def _facts(self) -> str:
        """What the circuits' file says is exclusive is checked, since minimising relies on it."""
        pairs = (pair for group in self._wiring.exclusive for pair in combinations(group, 2))
        known = {*self._inputs, *self._wiring.circuits}
        claims = [
            f"not ({self._is_up(one)} and {self._is_up(other)})"
            for one, other in pairs
            if one in known and other in known
        ]
        title = '  exclusive "Relays that are said to be exclusive are never up together":\n    '
        return "invariants\n" + title + "\n    and ".join(claims) + ";\n\n" if claims else ""

    def _resting(self) -> list[str]:
        """The relays that are up once an empty station has been switched on."""
        names, circuits = self._names, self._wiring.circuits
        up = {*names.tracks.values(), *(names.detection[x, Lie.NORMAL] for x in self._table.points)}
        quick = [each for each in circuits.values() if each.relay not in self._wiring.timers]
        for _ in quick:
            before = set(up)
            for each in quick:
                (up.add if conducts(each.network, up) else up.discard)(each.relay)
            if up == before:
                break
        return [relay for relay in circuits if relay in up]
