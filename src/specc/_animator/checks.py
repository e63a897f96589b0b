"""The checks on settings, states, calls and steps."""

from collections.abc import Iterable, Iterator, Mapping
from contextlib import suppress

from specc._animator.steps import Call, Problem
from specc._model.declarations import Clause, Machine, Operation
from specc._model.dependence import assumptions_in_force
from specc._model.expressions import RESULT, Expr, Variable, old_name
from specc._model.printer import show_type
from specc._model.types import Named, SeqOf
from specc._runtime.errors import (
    EvaluationError,
    LimitExceeded,
    MissingValue,
    Undecided,
    Undefined,
    Unmatched,
)
from specc._runtime.explain import Explanation, why_false
from specc._runtime.limits import LARGE_COLLECTION
from specc._runtime.notation import show_value
from specc._runtime.runtime import Outcome, Runtime, State
from specc._runtime.values import Value

Variables = Mapping[str, Value]


def named(machine: Machine, state: State) -> dict[str, Value]:
    return {each.name: value for each, value in zip(machine.state, state, strict=True)}


def across(machine: Machine, before: State | None, outcome: Outcome) -> dict[str, Value]:
    """What a transition rule or a pick may read: both states and the result."""
    old = {} if before is None else named(machine, before)
    renamed = {old_name(name): value for name, value in old.items()}
    return {**renamed, **named(machine, outcome.state), RESULT: outcome.result}


def parameters(call: Call) -> dict[str, Value]:
    return {p.name: v for p, v in zip(call.operation.parameters, call.arguments, strict=True)}


def assumption_problems(runtime: Runtime) -> Iterator[Problem]:
    for clause in assumptions_in_force(runtime.machine, runtime.settings.constants):
        # Whatever needs a missing value asks for it. Until then it cannot matter.
        with suppress(MissingValue):
            yield from _clause_problems(runtime, "assumption", [clause], {})


def refusal(runtime: Runtime, call: Call, state: State) -> Problem | None:
    """The precondition or guard that is false. One that is undefined raises its error."""
    operation = call.operation
    variables = named(runtime.machine, state) | parameters(call)
    for kind, condition in (("precondition", operation.pre), ("guard", operation.guard)):
        if condition and not runtime.evaluate(condition, variables):
            why = explanation(runtime, condition, variables)
            return Problem(kind, operation.name, f"its {kind} is false", condition.span, None, why)
    return None


def argument_problems(runtime: Runtime, call: Call) -> list[Problem]:
    pairs = zip(call.operation.parameters, call.arguments, strict=True)
    return [each for pair in pairs for each in _type_problems(runtime, *pair)]


def state_problems(runtime: Runtime, state: State, before: State | None = None) -> list[Problem]:
    """Types and invariants. The types of values that were there `before` are not tested again."""
    machine = runtime.machine
    problems = [
        problem
        for index, (variable, value) in enumerate(zip(machine.state, state, strict=True))
        if before is None or not _keeps_type(runtime, variable, value, before[index])
        for problem in _type_problems(runtime, variable, value)
    ]
    variables = named(machine, state)
    return [*problems, *_clause_problems(runtime, "invariant", machine.all_invariants(), variables)]


def appended(value: Value, old: Value) -> Value | None:
    """What has been added to the end of a long sequence, if nothing else has changed."""
    is_longer = type(value) is type(old) is tuple and LARGE_COLLECTION <= len(old) < len(value)
    return value[len(old) :] if is_longer and value[: len(old)] == old else None


def _keeps_type(runtime: Runtime, variable: Variable, value: Value, old: Value) -> bool:
    """Whether it is plain that `value` adds no fault. A log would else be tested at every step."""
    if value is old:
        return True
    type_ = variable.type
    while isinstance(type_, Named) and type_.invariant is None:
        type_ = type_.base
    added = appended(value, old) if isinstance(type_, SeqOf) else None
    return added is not None and not any(_type_problems(runtime, variable, added))


def step_problems(runtime: Runtime, call: Call, before: State, outcome: Outcome) -> list[Problem]:
    machine, operation = runtime.machine, call.operation
    problems = state_problems(runtime, outcome.state, before)
    variables = across(machine, before, outcome)
    # An instance's rules are about each of its own operations, of which a step may call several.
    rules = [rule for level in machine.levels() for rule in level.transitions]
    problems += _clause_problems(runtime, "transition", rules, variables)
    if call.has_result:
        result = Variable(RESULT, operation.result, operation.span)
        problems += _type_problems(runtime, result, outcome.result)
    variables |= parameters(call)
    problems += _clause_problems(runtime, "postcondition", postconditions(operation), variables)
    return problems


def postconditions(operation: Operation) -> list[Clause]:
    own = [Clause(operation.name, None, operation.post)] if operation.post else []
    return own + postconditions(operation.abstract) if operation.abstract else own


def failure(runtime: Runtime, owner: str, error: EvaluationError) -> Problem:
    """A run that went wrong, as a problem. A runaway or a missing value is not the model's."""
    if isinstance(error, Unmatched):
        why = explanation(runtime, error.condition, error.variables) if error.condition else None
        link = error.clause
        name, description = (link.name, link.description) if link else (owner, None)
        return Problem("refinement", name, error.message, error.span, description, why)
    if isinstance(error, Undefined):
        if clause := error.clause:
            message = f"invariant {clause.name} is violated within {owner}"
            return Problem("invariant", clause.name, message, error.span, clause.description)
        kind = {"subtype": "type", "postcondition": "postcondition"}.get(error.kind, "failure")
        return Problem(kind, owner, error.message, error.span)
    if isinstance(error, Undecided):
        return Problem("failure", owner, error.message, error.span, undecided=True)
    raise error


_TITLES = {"transition": "transition rule", "postcondition": "the postcondition of"}


def _clause_problems(
    runtime: Runtime, kind: str, clauses: Iterable[Clause], variables: Variables
) -> Iterator[Problem]:
    for clause in clauses:
        name, condition, description = clause.name, clause.condition, clause.description
        title = f"{_TITLES.get(kind, kind)} {name}"
        try:
            holds = runtime.evaluate(condition, variables)
        except Undefined as error:
            message = f"{title} is undefined: {error.message}"
            yield Problem(kind, name, message, error.span, description)
        except (Undecided, LimitExceeded) as error:
            message = f"{title} could not be checked: {error.message}"
            yield Problem(kind, name, message, error.span, description, undecided=True)
        else:
            if not holds:
                why = explanation(runtime, condition, variables)
                yield Problem(kind, name, f"{title} is violated", condition.span, description, why)


def _type_problems(runtime: Runtime, variable: Variable, value: Value) -> Iterator[Problem]:
    name, span = variable.name, variable.span
    try:
        if not runtime.belongs(value, variable.type):
            message = f"{name} is {show_value(value)}, not of type {show_type(variable.type)}"
            yield Problem("type", name, message, span)
    except Undefined as error:
        yield Problem("type", name, f"the type of {name} is undefined: {error.message}", error.span)
    except (Undecided, LimitExceeded) as error:
        message = f"the type of {name} could not be checked: {error.message}"
        yield Problem("type", name, message, span, undecided=True)


def explanation(runtime: Runtime, condition: Expr, variables: Variables) -> Explanation | None:
    try:
        return why_false(runtime, condition, variables)
    except EvaluationError:
        # The verdict stands without its details.
        return None
