"""Ways to put text through the front end and see what comes of it."""

import pytest

from specc._checker.loader import load_text
from specc._model import expressions as e
from specc._model import statements as s
from specc._model.subtyping import is_subtype
from specc._model.traversal import children, free_names, walk
from specc._runtime.notation import show_value
from specc._runtime.runtime import Runtime
from specc._source.diagnostics import InputError
from specc._source.spans import Source

VDM = "model.vdmsl"


def loaded(text="", path="model.specc"):
    needs_heading = path != VDM and "machine" not in text
    specification = load_text(f"machine M {text}" if needs_heading else text, path)
    assert_well_formed(specification.machine)
    return specification


def typed(text, model="", path="model.specc"):
    return loaded(model, path).expression(Source("<typed>", text))


def evaluated(specification, text, solver=None):
    expr = specification.expression(Source("<typed>", text))
    machine = specification.machine
    runtime = Runtime(machine, solver=solver)
    state = runtime.initial(1).found[0].state if machine.state else ()
    names = [each.name for each in machine.state]
    result = runtime.evaluate(expr, dict(zip(names, state, strict=True)))
    assert runtime.belongs(result, expr.type), "the inferred type is too narrow"
    return show_value(result)


def value(text, model="", path="model.specc"):
    return evaluated(loaded(model, path), text)


def diagnostics(text, path="model.specc"):
    with pytest.raises(InputError) as caught:
        loaded(text, path)
    return caught.value.diagnostics


def only_error(text, path="model.specc"):
    """The text that the one error marks, its message and its hint."""
    (error,) = diagnostics(text, path)
    return error.span.text, error.message, error.hint


def assert_well_formed(machine):
    """Every name is bound, and every value is certainly of the type that it is used at."""
    state = {each.name for each in machine.state}
    old = {e.old_name(name) for name in state}
    for function in (*machine.functions, *(t.invariant for t in machine.types if t.invariant)):
        names = {each.name for each in function.parameters}
        for part in (function.body, function.pre, *function.measure):
            _assert_sound(part, names)
        _assert_sound(function.post, names | {e.RESULT})
        assert function.body is None or is_subtype(function.body.type, function.result)
    for constant in machine.constants:
        for part in filter(None, (constant.value, constant.default)):
            _assert_sound(part, set())
            assert is_subtype(part.type, constant.type)
    for clause in (*machine.invariants, *machine.transitions, *machine.lemmas):
        _assert_sound(clause.condition, state | old)
    for operation in (*machine.initialisers, *machine.operations):
        names = state | {each.name for each in operation.parameters}
        for part in (operation.pre, operation.guard, operation.body):
            _assert_sound(part, names)
        _assert_sound(operation.post, names | old | {e.RESULT})
        for node in walk(operation.body):
            if isinstance(node, s.Return) and node.value:
                assert is_subtype(node.value.type, operation.result)


def _assert_sound(root, names):
    if root is None:
        return
    _assert_bound(root, names)
    for node in walk(root):
        match node:
            case e.Call(callee, values) | e.Invoke(callee, values):
                wanted = callee.parameters
            case e.Make(record, values):
                wanted = record.fields
            case s.Assign(variable, given) | s.Local(variable, given) if given:
                wanted, values = [variable], [given]
            case _:
                continue
        for slot, given in zip(wanted, values, strict=True):
            assert is_subtype(given.type, slot.type), given.span


def _assert_bound(node, names):
    if isinstance(node, e.Expr):
        assert free_names(node) <= names, node.span
        return
    match node:
        case s.Local():
            new = {node.variable.name}
        case s.Choose():
            new = {each.name for each in node.binds}
        case s.ForEach():
            new = {node.bind.name, node.done.name}
        case _:
            new = set()
    assert names.isdisjoint(new), node.span
    for part in children(node):
        _assert_bound(part, names | new)
