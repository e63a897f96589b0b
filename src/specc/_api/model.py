"""A checked model, and the ways to get one."""

import math
import os
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path
from typing import Any, cast

from specc._animator import reading
from specc._animator.session import Session
from specc._animator.settings import check_types
from specc._animator.text import typed_text
from specc._api.errors import Error, boundary, warn
from specc._api.results import Exploration, Obligation, Proof, Property, Violation, from_json
from specc._api.state import State, initial_state, value_in
from specc._api.values import to_notation
from specc._checker import loader
from specc._checker.specification import Specification
from specc._runtime.runtime import Runtime, Settings
from specc._ui.console import captured
from specc._ui.opening import Request, is_table, only_model

_Path = str | os.PathLike[str]
_Data = Mapping[str, _Path] | _Path | None


def load(
    path: _Path,
    *,
    constants: Mapping[str, object] | None = None,
    data: _Data = None,
    encoding: str | None = None,
) -> "Model":
    """The model in a file or a folder, or the station of a control table.

    `constants` and `data` are as `--set` and `--data`. Raises `Error` with all that is wrong.
    """
    request, path = _request(constants, data, encoding), Path(path)
    with boundary():
        if not is_table(path):
            found = loader.load([path], encoding)
            return Model(only_model(found, path), found, request, Settings())
        from specc._railway.station import load_station

        if data:
            raise Error("a control table takes no data")
        station = load_station(path, encoding, None)
        warn(station.table.notes)
        return Model(station.specification, [station.specification], request, station.settings)


def parse(
    text: str,
    *,
    name: str = "model.specc",
    constants: Mapping[str, object] | None = None,
    data: _Data = None,
) -> "Model":
    """As `load`, for text that stands in for the file `name`."""
    request = _request(constants, data, None)
    with boundary():
        found = loader.load_text(text, name)
        return Model(found, [found], request, Settings())


def _request(constants: Mapping[str, object] | None, data: _Data, encoding: str | None) -> Request:
    values = [f"{name}={to_notation(value)}" for name, value in (constants or {}).items()]
    if isinstance(data, Mapping):
        return Request(values, [f"{x}={os.fspath(file)}" for x, file in data.items()], encoding)
    return Request(values, [] if data is None else [os.fspath(data)], encoding)


class Model:
    """Made by `load` and `parse`. Nothing changes it."""

    __module__ = "specc"

    def __init__(
        self, top: Specification, read: Sequence[Specification], request: Request, own: Settings
    ) -> None:
        warn(note for each in read for note in each.notes)
        self._settings, data = request.settings(top, own)
        warn(data.notes if data else ())
        check_types(Runtime(top.machine, self._settings))
        self._specification = top
        self._machines = [each.machine for each in read]
        self._session = Session(top, self._settings)

    @property
    def name(self) -> str:
        return self._specification.machine.name

    def __repr__(self) -> str:
        return f"<specc.Model {self.name}>"

    def start(self, where: str | None = None) -> State:
        """The first initial state, or the first that meets the condition `where`."""
        with boundary():
            return initial_state(self._session, typed_text("<where>", where) if where else None)

    def eval(self, expression: str) -> Any:
        """Its value in the initial state, which is made only if it is needed."""
        with boundary():
            expr = self._specification.expression(typed_text("<expression>", expression))
            if reading.needs_state(expr):
                return self.start().eval(expression)
            return value_in(Session(self._specification, self._settings), expr)

    def prove(
        self,
        *,
        only: str | Iterable[str] = (),
        timeout: float | None = None,
        jobs: int | None = None,
        cache: bool = True,
        cross_check: bool = False,
        scheduler: str | None = None,
    ) -> Proof:
        """As `specc prove`."""
        from specc._prover.prove import DEFAULT_TIMEOUT, Options, prove
        from specc._ui.proof_json import report_json
        from specc._ui.proof_report import show_report

        _require_positive(timeout=timeout, jobs=jobs)
        globs = (only,) if isinstance(only, str) else tuple(only)
        preferred = {self._specification.machine: self._settings}
        with boundary():
            seconds = timeout or DEFAULT_TIMEOUT
            options = Options(globs, seconds, jobs, cache, preferred, cross_check, scheduler)
            report = prove(self._machines, options)
            if report.interrupted:
                raise KeyboardInterrupt
            found = cast(list[dict[str, Any]], report_json(report)["obligations"])
            return Proof(
                ok=all(each.status == "proved" for each in report.results),
                obligations=tuple(from_json(Obligation, each) for each in found),
                _report=captured(lambda console: show_report(console, report)),
            )

    def explore(
        self,
        *,
        max_states: int | None = None,
        timeout: float | None = None,
        engine: str = "auto",
        deadlock: bool = True,
    ) -> Exploration:
        """As `specc explore`."""
        from specc._explorer.budget import DEFAULT_MEGABYTES, DEFAULT_SECONDS, Limits
        from specc._explorer.engines import ENGINES
        from specc._explorer.explore import Options, explore
        from specc._ui.exploration_report import exploration_json, show_exploration

        _require_positive(max_states=max_states, timeout=timeout)
        if engine not in ENGINES:
            raise ValueError(f"the engines are {', '.join(ENGINES)}")
        limits = Limits(max_states, None, timeout or DEFAULT_SECONDS, DEFAULT_MEGABYTES * 10**6)
        with boundary():
            options = Options(engine, limits, deadlock)
            result = explore(self._specification.machine, self._settings, options)
            if result.stopped == "interrupt":
                raise KeyboardInterrupt
            found: dict[str, Any] = exploration_json(result)
            return Exploration(
                ok=result.is_settled and not result.is_violated,
                complete=result.complete,
                states=result.states,
                transitions=result.transitions,
                violations=tuple(from_json(Violation, each) for each in found["violations"]),
                properties={x["name"]: from_json(Property, x) for x in found["properties"]},
                _report=captured(lambda console: show_exploration(console, result)),
            )


def _require_positive(**numbers: float | None) -> None:
    for name, number in numbers.items():
        if number is not None and not 0 < number < math.inf:
            raise ValueError(f"{name} must be a number above 0")
