"""A counterexample from the prover, as REPL lines."""

from specc._animator.picks import pick_text
from specc._animator.session import put_line
from specc._animator.settings import setting_lines
from specc._animator.steps import Call
from specc._model import expressions as e
from specc._model import statements as s
from specc._model.calls import dependencies
from specc._model.declarations import Function, Operation
from specc._model.printer import show_expr
from specc._model.traversal import invoked_operations, walk, written_variables
from specc._obligations.obligation import Obligation
from specc._prover.results import Counterexample, Result
from specc._runtime.notation import show_value


def script(result: Result) -> list[str]:
    """The lines that run into the fault. There are none without a counterexample."""
    found, obligation = result.counterexample, result.obligation
    if found is None:
        return []
    lines = setting_lines(found.settings)
    if found.before:
        lines.append(put_line(found.before))
    callee = obligation.scene.callee
    if operation := found.operation:
        starts = operation in obligation.machine.initialisers
        line = ":reset" if starts else str(Call(operation, found.arguments))
        pick = _pick(obligation, found, operation)
        lines.append(f"{line} where {pick}" if pick else line)
    elif isinstance(callee, Function) and len(found.arguments) == len(callee.parameters):
        lines.append(f"{callee.name}({', '.join(map(show_value, found.arguments))})")
    else:
        lemmas = (each for each in obligation.machine.lemmas if each.name == obligation.owner)
        lines += (f":expect {show_expr(each.condition)}" for each in lemmas)
    return lines


def _pick(obligation: Obligation, found: Counterexample, operation: Operation) -> str:
    # A fault part of the way through leaves no outcome to pick. It shows as a failed run.
    at_end = obligation.clause is not None or obligation.kind in ("postcondition", "refinement")
    if not (at_end and _may_choose(operation)):
        return ""
    written = written_variables(operation.body)
    values = {name: value for name, value in found.after.items() if name in written}
    if e.RESULT in found.bindings:
        values[e.RESULT] = found.bindings[e.RESULT]
    return pick_text(values)


def _may_choose(operation: Operation) -> bool:
    bodies = [each.body for each in (operation, *invoked_operations(operation.body))]
    functions = [each for each in dependencies(*bodies) if isinstance(each, Function)]
    return any(each.body is None for each in functions) or any(
        isinstance(node, s.Select | s.Choose)
        or (isinstance(node, e.Binder) and node.form is e.Form.CHOICE)
        for node in walk(*bodies, *(each.body for each in functions))
    )
