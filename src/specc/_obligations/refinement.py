"""Simulation: whatever a refining operation does, the abstract one can match."""

from collections.abc import Mapping
from dataclasses import dataclass, replace

from specc._model import build
from specc._model import expressions as e
from specc._model.declarations import Machine, Operation
from specc._model.traversal import free_names, written_variables
from specc._obligations.obligation import Assume, Define, Step, closed_formula
from specc._obligations.path import Path
from specc._obligations.statements import Executor


@dataclass(frozen=True)
class AbstractRun:
    """Where the abstract operation may choose, the claims must hold for some choice."""

    # Empty if it has no choice. Its steps are then in the path, like the concrete ones.
    steps: tuple[Step, ...]
    values: Mapping[str, e.Expr]
    result: e.Expr | None
    obstacle: str | None

    def decides(self, claim: e.Expr) -> bool:
        """Whether the claim depends on what is chosen."""
        names = (step.name for step in self.steps if not isinstance(step, Assume))
        return not free_names(claim).isdisjoint(names)

    def can_meet(self, goal: e.Expr) -> e.Expr:
        for step in reversed(self.steps):
            if isinstance(step, Define) or not step.chosen:
                goal = closed_formula((step,), goal)
            elif isinstance(step, Assume):
                goal = build.conjunction([step.condition, goal])
            else:
                bind, condition = step.as_bind()
                goal = build.exists([bind], build.conjunction([condition, goal]))
        return goal


def abstract_scope(operation: Operation, path: Path) -> dict[str, e.Expr]:
    """The current values, with the arguments under the abstract operation's names for them."""
    assert operation.abstract
    names = (parameter.name for parameter in operation.abstract.parameters)
    arguments = path.context.scene.arguments.values()
    return {**path.point.values, **dict(zip(names, arguments, strict=True))}


def writes_of_all_levels(operation: Operation) -> set[str]:
    above = writes_of_all_levels(operation.abstract) if operation.abstract else set()
    return above | written_variables(operation.body).keys()


def run_abstract(machine: Machine, operation: Operation, path: Path) -> AbstractRun:
    """Runs the abstract operation after the concrete one, which has left its variables alone."""
    assert machine.abstract and operation.abstract
    context, point = path.context, path.point
    scope = abstract_scope(operation, path)
    scope.pop(e.RESULT, None)
    path.point = replace(point, values=scope)
    executor = Executor(machine.abstract, path, matching=True)
    with path.silent(True):
        executor.body(operation.abstract)
    _follow_higher_levels(machine, operation.abstract, path)
    after = path.point.values
    changed = {each.name: after[each.name] for each in machine.abstract.state if each.name in after}
    values = {**point.values, **changed}
    steps = path.context.steps[len(context.steps) :]
    if any(not isinstance(step, Define) and step.chosen for step in steps):
        path.context, path.point = replace(context, approximate=path.context.approximate), point
    else:
        steps, path.point = (), replace(point, values=values)
    return AbstractRun(steps, values, after.get(e.RESULT), executor.obstacle)


def _follow_higher_levels(machine: Machine, operation: Operation, path: Path) -> None:
    """Of the state two or more levels up it is known that the invariants link it to this one."""
    assert machine.abstract
    clauses = (*machine.invariants, *machine.transitions)
    read = {name for clause in clauses for name in free_names(clause.condition)}
    written = writes_of_all_levels(operation.abstract) if operation.abstract else set()
    if read.isdisjoint(written):
        return
    for variable in machine.abstract.state:
        if variable.name in written:
            path.set(variable.name, path.unknown(variable.name, variable.type))
    for clause in machine.abstract.all_invariants():
        path.assume(path.now(clause.condition))
