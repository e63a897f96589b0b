"""What proving and exploring give, as plain records that mirror the commands' JSON."""

from collections.abc import Mapping
from dataclasses import dataclass, field, fields
from typing import Any, Literal, TypeVar

_Record = TypeVar("_Record", "Obligation", "Violation", "Property")


@dataclass(frozen=True, kw_only=True)
class Obligation:
    id: str
    kind: str
    status: Literal["proved", "refuted", "unknown"]
    module: str
    owner: str
    clause: str | None
    file: str | None
    line: int | None
    reason: str
    counterexample: Mapping[str, str] | None
    cross_check: Literal["confirmed", "not confirmed", "no query", "disagreement"] | None


@dataclass(frozen=True, kw_only=True)
class Violation:
    kind: str
    name: str
    message: str
    undecided: bool
    # The lines that lead to it, for `State.step`.
    trace: tuple[str, ...]


@dataclass(frozen=True, kw_only=True)
class Property:
    name: str
    status: Literal["holds", "fails", "unknown"]
    trace: tuple[str, ...] | None


@dataclass(frozen=True, kw_only=True, repr=False)
class _Outcome:
    """True only if the command would exit with 0. It prints as the command's report."""

    ok: bool
    _report: str = field(compare=False)

    def __bool__(self) -> bool:
        return self.ok

    def __repr__(self) -> str:
        return self._report


@dataclass(frozen=True, kw_only=True, repr=False)
class Proof(_Outcome):
    obligations: tuple[Obligation, ...]

    @property
    def refuted(self) -> tuple[Obligation, ...]:
        return tuple(each for each in self.obligations if each.status == "refuted")

    @property
    def unknown(self) -> tuple[Obligation, ...]:
        return tuple(each for each in self.obligations if each.status == "unknown")


@dataclass(frozen=True, kw_only=True, repr=False)
class Exploration(_Outcome):
    complete: bool
    states: int | None
    transitions: int | None
    violations: tuple[Violation, ...]
    properties: Mapping[str, Property]


def from_json(kind: type[_Record], found: Mapping[str, Any]) -> _Record:
    values: dict[str, Any] = {each.name: found[each.name] for each in fields(kind)}
    if found.get("cross_check") is not None:
        values["cross_check"] = found["cross_check"]["status"]
    if found.get("trace") is not None:
        # Where there are several initial states, the first line picks one.
        lines = (found.get("start", ":reset"), *found["trace"])
        values["trace"] = tuple(line for line in lines if line != ":reset")
    return kind(**values)
