"""What running an operation gives."""

from dataclasses import dataclass

from specc._model.declarations import Operation
from specc._runtime.errors import EvaluationError
from specc._runtime.values import Value

# In the order of `machine.state`.
State = tuple[Value, ...]


@dataclass(frozen=True)
class Outcome:
    state: State
    # `VOID` if the operation returns nothing.
    result: Value


@dataclass(frozen=True)
class Outcomes:
    # Distinct, and those of the least choices first.
    found: list[Outcome]
    # Of the runs that failed. A blocked run is neither an outcome nor an error.
    errors: list[EvaluationError]
    complete: bool
    # The first callee whose guard blocked a run, with its arguments and the state at the call.
    blocker: tuple[Operation, tuple[Value, ...], State] | None = None
