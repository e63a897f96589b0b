"""Picks: conditions that single out one outcome of a call, by its values."""

from collections.abc import Sequence

from specc._model.declarations import Machine
from specc._model.expressions import RESULT
from specc._runtime.notation import show_value
from specc._runtime.runtime import Outcome
from specc._runtime.values import Value


def values_of(machine: Machine, outcome: Outcome) -> dict[str, Value]:
    names = [each.name for each in machine.state]
    return dict(zip([*names, RESULT], [*outcome.state, outcome.result], strict=True))


def differing(machine: Machine, outcomes: Sequence[Outcome]) -> list[str]:
    """The names whose values are not the same in all the outcomes."""
    first, *rest = (values_of(machine, each) for each in outcomes)
    # The abstract state follows from the concrete outcome.
    names = [*(each.name for each in machine.concrete_state()), RESULT]
    return [name for name in names if any(other[name] != first[name] for other in rest)]


def pick_text(values: dict[str, Value]) -> str:
    return " and ".join(f"{name} = {show_value(value)}" for name, value in values.items())
