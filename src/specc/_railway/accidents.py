"""Searching a few routes of a station for an accident, by running the generic interlocking."""

from collections import deque
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass

from specc._animator import checks
from specc._animator.steps import Call
from specc._railway.generic import constants_for, name_of, text
from specc._railway.station import Station
from specc._runtime.runtime import Runtime, Settings, State
from specc._runtime.values import Member, Value

_TRAINS = 2


@dataclass(frozen=True)
class _Run:
    state: State
    calls: tuple[Call, ...] = ()
    is_accident: bool = False


class AccidentSearch:
    """It tries only moves that can lead to an accident, so finding none proves nothing.

    Points come to rest, and routes are released, as soon as they can.
    """

    def __init__(self, station: Station, routes: Sequence[str]) -> None:
        self._station = station
        self._machine = machine = station.specification.machine
        self._routes = [station.table.routes[name] for name in routes]
        (train,) = machine.given_sets()
        constants = constants_for(station.table, station.track, self._routes)
        self._runtime = Runtime(machine, Settings(constants, {train: _TRAINS}))
        self._operations = {each.name: each for each in machine.operations}
        self._trains = [Member(train, number + 1) for number in range(_TRAINS)]
        self._ends = list(dict.fromkeys(r.way[end] for end in (0, -1) for r in self._routes))
        self._start = _Run(self._runtime.initial().found[0].state)

    def find(self, *, long_trains: bool, is_over: Callable[[], bool]) -> tuple[Call, ...] | None:
        seen = {self._start.state}
        pending = deque([self._start])
        while pending and not is_over():
            for run in self._successors(pending.popleft(), long_trains):
                if run.is_accident:
                    return self._shortened(run.calls)
                if run.state not in seen:
                    seen.add(run.state)
                    pending.append(run)
        return None

    def _successors(self, run: _Run, long_trains: bool) -> Iterator[_Run]:
        now = checks.named(self._machine, run.state)
        trains, runs = now["trains"], now["runs"]
        for newcomer in [each for each in self._trains if each not in trains][:1]:
            for circuit in self._ends:
                yield from self._try(run, "arrive", newcomer, text(circuit))
        for route in (text(each.name) for each in self._routes):
            for setting in self._try(run, "set_route", route):
                yield self._settled(setting)
            for train in trains:
                yield from self._try(run, "accept", train, route)
        for train, (_, route, step) in runs.items():
            if step == 0:
                yield from self._try(run, "cancel_route", route)
            for moved in self._try(run, "advance", train):
                yield self._released(moved if long_trains else self._drawn_up(moved, train))
        for train in trains if long_trains else ():
            for shorter in self._try(run, "draw_up", train):
                yield self._released(shorter)
        for points in self._points_at_risk(trains, runs):
            if points not in now["moving"]:
                yield from self._try(run, "throw", points)

    def _points_at_risk(self, trains: Value, runs: Value) -> list[Value]:
        """Those under a train, or ahead of one."""
        table, track = self._station.table, self._station.track
        circuits = {name_of(circuit) for body in trains.values() for circuit in body}
        for _, route, step in runs.values():
            circuits.update(table.routes[name_of(route)].path[step:])
        named = dict.fromkeys(points for each in self._routes for points in track.over[each.name])
        return [text(each) for each in named if not circuits.isdisjoint(track.sites[each])]

    def _settled(self, run: _Run) -> _Run:
        for points in sorted(checks.named(self._machine, run.state)["moving"]):
            run = next(self._try(run, "settle", points), run)
        return run

    def _drawn_up(self, run: _Run, train: Value) -> _Run:
        return next(self._try(run, "draw_up", train), run)

    def _released(self, run: _Run) -> _Run:
        for route in checks.named(self._machine, run.state)["locks"]:
            while freer := next(self._try(run, "release", route), None):
                run = freer
        return run

    def _try(self, run: _Run, operation: str, *arguments: Value) -> Iterator[_Run]:
        """The run with one more call, if it is enabled. Nothing follows an accident."""
        if after := self._step(run, Call(self._operations[operation], arguments)):
            yield after

    def _step(self, run: _Run, call: Call) -> _Run | None:
        runtime, guard = self._runtime, call.operation.guard
        variables = checks.named(self._machine, run.state) | checks.parameters(call)
        if run.is_accident or (guard and not runtime.evaluate(guard, variables)):
            return None
        (outcome,) = runtime.run(call.operation, call.arguments, run.state).found
        both = checks.across(self._machine, run.state, outcome)
        is_safe = all(runtime.evaluate(rule.condition, both) for rule in self._machine.transitions)
        return _Run(outcome.state, (*run.calls, call), not is_safe)

    def _shortened(self, calls: tuple[Call, ...]) -> tuple[Call, ...]:
        """Without the steps that the accident does not need, but for trains drawing up."""
        for index in reversed(range(len(calls))):
            if index < len(calls) and calls[index].operation.name != "draw_up":
                calls = self._accident_in(calls[:index] + calls[index + 1 :]) or calls
        return calls

    def _accident_in(self, calls: Sequence[Call]) -> tuple[Call, ...] | None:
        run = self._start
        for call in calls:
            run = self._step(run, call) or run
        return run.calls if run.is_accident else None
