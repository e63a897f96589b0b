"""Where a table breaks the assumptions of the generic interlocking. The runtime evaluates them."""

import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass

from specc._model import build
from specc._model import expressions as e
from specc._model.declarations import Clause
from specc._railway.generic import generic, name_of
from specc._railway.station import Station
from specc._runtime.runtime import Runtime, Settings
from specc._runtime.values import Value

# Of one assumption. A table with more is past mending row by row.
MOST_BREACHES = 5_000


@dataclass(frozen=True)
class Breach:
    assumption: Clause
    values: Mapping[str, Value]
    """Of the assumption's bound variables: the routes `r` and `q`, points `p`, a circuit `c`."""

    def name(self, variable: str) -> str:
        return name_of(self.values[variable])

    @property
    def routes(self) -> tuple[str, ...]:
        return tuple(self.name(each) for each in "rq" if each in self.values)

    def involved(self, station: Station) -> tuple[str, ...]:
        """Its routes or, if it is about points alone, the routes that pass over them there."""
        return self.routes or tuple(
            name
            for name, route in station.table.routes.items()
            if self.name("c") in route.path and self.name("p") in station.track.over[name]
        )


def breaches_of(station: Station) -> list[Breach]:
    """There are none only if every assumption is true."""
    machine = generic().machine
    runtime = Runtime(machine, Settings(station.constants), seconds=math.inf)
    return [
        Breach(assumption, values)
        for assumption in machine.assumptions
        for values in _falsifying(runtime, assumption.condition, {})
    ]


def _falsifying(
    runtime: Runtime, claim: e.Expr, known: Mapping[str, Value]
) -> Iterator[Mapping[str, Value]]:
    """Values for the leading quantifiers of a false claim."""
    if not (isinstance(claim, e.Binder) and claim.form is e.Form.FORALL):
        yield known
        return
    broken = build.conjunction([claim.predicate, build.negation(claim.body)])
    for values in runtime.solutions(claim.binds, broken, known, MOST_BREACHES).values:
        bound = {bind.name: value for bind, value in zip(claim.binds, values, strict=True)}
        yield from _falsifying(runtime, claim.body, {**known, **bound})
