"""Narrowing an operation's choices towards a goal, to find an outcome among too many to list.

The goal is carried backwards through the body as conditions that a run must meet to reach it, and
each choice is made to meet those that stand after it. So no outcome is added, and none that
reaches the goal is lost. Some that do not reach it may remain.
"""

from collections.abc import Collection, Sequence
from dataclasses import replace

from specc._model import build
from specc._model import expressions as e
from specc._model import statements as s
from specc._model.declarations import Operation
from specc._model.traversal import (
    Node,
    children,
    free_names,
    invoked_operations,
    substitute,
    walk,
    written_variables,
)

Conditions = list[e.Expr]
# A steered statement, and what must hold before it.
_Steered = tuple[s.Statement, Conditions]


def steered(operation: Operation, goal: Sequence[e.Expr], state: Collection[str]) -> Operation:
    """`goal` reads the new values of `state`, and `RESULT`."""
    return _steered(operation, [each for each in goal if _is_plain(each)], state, ())


def _steered(
    operation: Operation, goal: Conditions, state: Collection[str], callers: tuple[Operation, ...]
) -> Operation:
    bodies = (each.body for each in (operation, *invoked_operations(operation.body)))
    if operation in callers or not any(isinstance(node, s.Choose) for node in walk(*bodies)):
        return operation
    steering = _Steering(goal, state, (*callers, operation))
    body, _ = steering.statement(operation.body, _without(goal, [e.RESULT]))
    return replace(operation, body=body)


def _is_plain(node: Node) -> bool:
    """Whether it has no effect, and the same value wherever it is copied to."""
    return not any(
        isinstance(each, e.Invoke) or (isinstance(each, e.Binder) and each.form is e.Form.CHOICE)
        for each in walk(node)
    )


def _without(conditions: Conditions, names: Collection[str]) -> Conditions:
    return [each for each in conditions if free_names(each).isdisjoint(names)]


def _assigning(conditions: Conditions, name: str, value: e.Expr | None) -> Conditions:
    if value is None:
        return _without(conditions, [name])
    if not _is_plain(value):
        return _without(conditions, [name, *written_variables(value)])
    return [substitute(each, {name: value}) for each in conditions]


def _in_order(sides: Sequence[s.Statement]) -> bool:
    """Whether the sides of `||` can just as well run one after another."""
    written: set[str] = set()
    for side in sides:
        callees = (part for o in invoked_operations(side) for part in o.parts())
        reads = (each.name for each in walk(side, *callees) if isinstance(each, e.Var))
        if not written.isdisjoint(name.removesuffix("~") for name in reads):
            return False
        written.update(written_variables(side))
    return True


def _hoisted(node: s.Parallel) -> s.Statement | None:
    """`S || x := e` as `var t := e; S; x := t`, if a side is such an assignment."""
    for side in node.sides:
        if isinstance(side, s.Assign) and _is_plain(side.value):
            held = e.Variable(f"'{side.target.name}", side.value.type)
            rest = replace(node, sides=tuple(each for each in node.sides if each is not side))
            return s.Local(held, side.value, s.Block((rest, replace(side, value=build.var(held)))))
    return None


class _Steering:
    def __init__(
        self, goal: Conditions, state: Collection[str], callers: tuple[Operation, ...]
    ) -> None:
        self._goal = goal
        self._state = state
        self._callers = callers

    def statement(self, node: s.Statement, after: Conditions) -> _Steered:
        match node:
            case s.Assign(target, value):
                called = self._called(value, _without(after, [target.name]))
                return replace(node, value=called), _assigning(after, target.name, value)
            case s.Evaluate(value):
                called = self._called(value, after)
                return replace(node, value=called), _without(after, written_variables(value))
            case s.Return(value):
                return node, _assigning(self._goal, e.RESULT, value)
            case s.Local(variable, value, body):
                body, before = self.statement(body, after)
                return replace(node, body=body), _assigning(before, variable.name, value)
            case s.Block(parts):
                return self._in_turn(node, parts, after)
            case s.Parallel(sides):
                if _in_order(sides):
                    return self._in_turn(node, sides, after)
                return (
                    self.statement(simpler, after)
                    if (simpler := _hoisted(node))
                    else self._apart(node, after)
                )
        if all(_is_plain(each) for each in children(node) if not isinstance(each, s.Statement)):
            match node:
                case s.Branch():
                    return self._branch(node, after)
                case s.Select(_, bodies):
                    ways = [self.statement(each, after) for each in bodies]
                    common = [each for each in ways[0][1] if all(each in way for _, way in ways)]
                    return replace(node, bodies=tuple(body for body, _ in ways)), common
                case s.Choose():
                    return self._choice(node, after)
        returns = any(isinstance(each, s.Return) for each in walk(node))
        return node, [] if returns else _without(after, written_variables(node))

    def _called(self, value: e.Expr, after: Conditions) -> e.Expr:
        if not isinstance(value, e.Invoke):
            return value
        goal = [each for each in after if all(name in self._state for name in free_names(each))]
        return replace(value, operation=_steered(value.operation, goal, self._state, self._callers))

    def _in_turn(
        self, node: s.Statement, parts: Sequence[s.Statement], after: Conditions
    ) -> _Steered:
        done = []
        for part in reversed(parts):
            changed, after = self.statement(part, after)
            done.append(changed)
        return s.Block(tuple(reversed(done)), span=node.span), after

    def _apart(self, node: s.Parallel, after: Conditions) -> _Steered:
        written = written_variables(node).keys()
        sides = tuple(
            self.statement(side, _without(after, written - written_variables(side).keys()))[0]
            for side in node.sides
        )
        return replace(node, sides=sides), _without(after, written)

    def _branch(self, node: s.Branch, after: Conditions) -> _Steered:
        then, first = self.statement(node.then, after)
        otherwise, second = self.statement(node.otherwise, after)
        before = [each for each in first if each in second]
        rests = [build.conjunction(c for c in way if c not in before) for way in (first, second)]
        if not all(map(build.is_true, rests)):
            before.append(build.conditional(node.condition, *rests))
        return replace(node, then=then, otherwise=otherwise), before

    def _choice(self, node: s.Choose, after: Conditions) -> _Steered:
        body, needed = self.statement(node.body, after)
        before = _without(needed, [bind.name for bind in node.binds])
        narrowing = [each for each in needed if each not in before]
        if not narrowing:
            return replace(node, body=body), before
        predicate = replace(build.conjunction([node.predicate, *narrowing]), span=node.span)
        return replace(node, predicate=predicate, body=body, blocking=True), before
