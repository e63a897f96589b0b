"""Errors as compiled code raises them: cheap, with no place and no text until one is reported."""

from dataclasses import dataclass
from typing import NoReturn

from specc._model.declarations import Clause
from specc._runtime.errors import (
    EvaluationError,
    LimitExceeded,
    MissingValue,
    Undecided,
    Undefined,
)
from specc._runtime.notation import order_key, show_briefly
from specc._runtime.values import Map, Value

_MOST_SHOWN = 100


@dataclass(frozen=True, slots=True)
class Words:
    """Fills a gap in a fault's message as it stands."""

    text: str


@dataclass(frozen=True, slots=True)
class Arguments:
    """Fills a gap in a fault's message with values in brackets."""

    values: tuple[Value, ...]


class Fault(Exception):
    """An `Undefined` to be. A quantifier may meet thousands and report none."""

    def __init__(
        self, kind: str, template: str, *fillers: Value, clause: Clause | None = None
    ) -> None:
        self.kind = kind
        self.clause = clause
        self._template = template
        self._fillers = fillers

    def message(self) -> str:
        return self._template.format(*map(_fill, self._fillers))


def _fill(filler: Value) -> str:
    if isinstance(filler, Arguments):
        return f"({', '.join(map(show_briefly, filler.values))})"
    if isinstance(filler, Map | frozenset) and len(filler) > _MOST_SHOWN:
        # Showing even its start would sort it, for each of perhaps thousands of faults.
        kind = "a map of {:,} keys" if isinstance(filler, Map) else "a set of {:,} members"
        return kind.format(len(filler))
    try:
        return filler.text if isinstance(filler, Words) else show_briefly(filler)
    except RecursionError:
        return "a deeply nested value"


class Blocked(Exception):
    """Abandons a run that meets a false guard. A callee's gives it, its arguments and the state."""


# What one candidate can raise without settling the fate of the others.
FAILURES = (Fault, KeyError, Undefined, Undecided, MissingValue)
Failure = tuple[tuple[object, ...], Exception]


def fail(kind: str, template: str, *fillers: Value) -> NoReturn:
    raise Fault(kind, template, *fillers)


def undecided(message: str) -> NoReturn:
    raise Undecided(message)


def foremost(known: Failure | None, error: Exception, candidate: Value) -> Failure:
    """The failure to report: that of the least candidate, whatever order they came in.

    One that might have had a value comes first, as it might have settled the whole.
    """
    rank = (not isinstance(error, Undecided | MissingValue), order_key(candidate))
    return known if known and known[0] <= rank else (rank, error)


def reportable(error: Exception) -> EvaluationError:
    match error:
        case EvaluationError():
            return error
        case KeyError(args=(key, Map() as within)):
            return reportable(Fault("domain", "{} is not in the domain of {}", key, within))
        case Fault():
            return Undefined(error.message(), kind=error.kind, clause=error.clause)
        case Blocked():
            return Undefined("the call is blocked: a guard is false", kind="blocked")
        case RecursionError():
            return LimitExceeded("the recursion is too deep, and may be endless")
        case MemoryError() | OverflowError():
            return LimitExceeded("this value is too large")
    # Reached only with a value outside its declared type, which `checked=False` lets through.
    return Undecided(f"cannot evaluate this with the values given ({error!r})")
