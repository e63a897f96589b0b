"""The generic interlocking that ships with specc, and a table as values for its constants."""

from collections.abc import Iterable, Mapping
from fractions import Fraction
from functools import cache

from specc._checker.loader import load_text
from specc._checker.specification import Specification
from specc._model import types as t
from specc._model.declarations import Constant
from specc._railway.plan import Spot
from specc._railway.table import Lie, Route, Table
from specc._railway.track import Track
from specc._runtime.values import Map, Member, Quote, Tag, Value, boolean, number, tagged
from specc._source.shipped import shipped

FILE = "specs/interlocking/generic.specc"
# The one invariant that holds whatever the table.
WELL_FORMED = "well_formed"


def generic_text() -> str:
    return shipped(FILE).read_text(encoding="utf-8")


@cache
def generic() -> Specification:
    return load_text(generic_text(), FILE)


def text(name: str) -> Value:
    return tuple(name)


def name_of(value: Value) -> str:
    return "".join(value)


def word_for(value: Value) -> str:
    """A train, or the name of a route, a circuit or some points."""
    return repr(value) if isinstance(value, Member) else name_of(value)


def constants_for(table: Table, track: Track, routes: Iterable[Route]) -> dict[Constant, Value]:
    """For a station of just these routes, and the points that they use."""
    machine = generic().machine
    record = next(each.base for each in machine.types if each.name == "Row")
    assert isinstance(record, t.Record)
    # One object for each name, so that comparing two is mostly comparing identities.
    shared = cache(text)

    def names(these: Iterable[str]) -> Value:
        return frozenset(map(shared, these))

    def lies(these: Mapping[str, Lie]) -> Value:
        return Map({shared(points): Quote(lie.value) for points, lie in these.items()})

    rows, used = Map(), set[str]()
    for route in routes:
        over = track.over[route.name]
        used.update(over, route.points)
        fields = {
            "origin": shared(route.origin),
            "path": tuple(map(shared, route.path)),
            "over": lies(over),
            "on_sight": boolean(route.is_on_sight),
            "points": lies(route.points),
            "conflicts": names(route.conflicts),
            "detected": names(route.detected),
            "groups": tuple(map(names, route.releases)),
            "approach": names(route.approach),
        }
        rows[shared(route.name)] = tagged(record, *(fields[each.name] for each in record.fields))
    is_whole = len(rows) == len(table.routes)
    sites, detectors = Map(), Map()
    for name, points in table.points.items():
        if is_whole or name in used:
            sites[shared(name)] = names(track.sites[name])
            detectors[shared(name)] = names(track.detectors(points))
    return _by_constant({"table": rows, "sites": sites, "detectors": detectors})


def spots_for(middles: Mapping[str, Spot]) -> dict[Constant, Value]:
    def exact(length: float) -> Value:
        return number(Fraction(round(length * 100), 100))

    # A picture's y runs upwards.
    spots = {text(name): tagged(Tag.TUPLE, exact(x), exact(-y)) for name, (x, y) in middles.items()}
    return _by_constant({"spots": Map(spots)})


def _by_constant(values: Mapping[str, Value]) -> dict[Constant, Value]:
    return {each: values[each.name] for each in generic().machine.constants if each.name in values}
