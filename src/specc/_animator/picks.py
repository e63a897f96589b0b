"""Picks: conditions that single out one outcome of a call, by its values."""

from collections.abc import Sequence
from dataclasses import replace

from specc._model import build
from specc._model import statements as s
from specc._model.declarations import Machine, Operation
from specc._model.expressions import RESULT, Expr
from specc._model.traversal import free_names, map_children, substitute, walk
from specc._runtime.notation import show_value
from specc._runtime.runtime import Outcome
from specc._runtime.values import Value


def values_of(machine: Machine, outcome: Outcome) -> dict[str, Value]:
    names = [each.name for each in machine.state]
    return dict(zip([*names, RESULT], [*outcome.state, outcome.result], strict=True))


def differing(machine: Machine, outcomes: Sequence[Outcome]) -> list[str]:
    """The names whose values are not the same in all the outcomes."""
    first, *rest = (values_of(machine, each) for each in outcomes)
    return [name for name in first if any(other[name] != first[name] for other in rest)]


def pick_text(values: dict[str, Value]) -> str:
    return " and ".join(f"{name} = {show_value(value)}" for name, value in values.items())


def steered(operation: Operation, pick: Expr) -> Operation:
    """`operation` with its choices narrowed towards `pick`.

    This finds a picked outcome among too many to list. It only removes outcomes, so any that is
    left is one of the real operation's.
    """

    def steer(node: object) -> object:
        if not isinstance(node, s.Statement):
            return node
        statement = map_children(node, steer)
        if not isinstance(statement, s.Choose):
            return statement
        chosen = _chosen_values(statement)
        usable = [
            substitute(part, chosen)
            for part in build.conjuncts(pick)
            if free_names(part) and free_names(part) <= chosen.keys()
        ]
        if not usable:
            return statement
        predicate = build.conjunction([*usable, statement.predicate])
        return replace(statement, predicate=predicate, blocking=True)

    body = steer(operation.body)
    assert isinstance(body, s.Statement)
    return replace(operation, body=body)


def _chosen_values(choice: s.Choose) -> dict[str, Expr]:
    """The variables, and `RESULT`, that the body fills from the chosen names alone."""
    bound = {bind.name for bind in choice.binds}
    values: dict[str, Expr] = {}
    for node in walk(choice.body):
        if isinstance(node, s.Assign | s.Return) and node.value:
            reads = free_names(node.value)
            if reads and reads <= bound:
                values[node.target.name if isinstance(node, s.Assign) else RESULT] = node.value
    return values
