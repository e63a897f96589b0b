"""Statements to C. Assertions, invariants and variants are proved, so they leave no code."""

from collections.abc import Iterable, Sequence

from specc._codegen.expressions import Expressions, Place, Scope, stored
from specc._codegen.text import Code, negated
from specc._model import expressions as e
from specc._model import statements as s
from specc._model.operators import Op
from specc._model.storage import Array, Scalar, Shape
from specc._model.traversal import (
    Node,
    invoked_operations,
    walk,
    without_narrowing,
    written_variables,
)


class Statements:
    def __init__(self, expressions: Expressions, result: Shape | None) -> None:
        self._expressions = expressions
        self._body = expressions.body
        self._result = result

    def whole(self, node: s.Statement, scope: Scope) -> None:
        """The body of an operation."""
        self._add(node, scope)
        if _always_returns(node):
            return
        if self._expressions.trial:
            self._body.add("return true;")
        elif self._result:
            self._body.add(f"return {self._expressions.fault(self._result).text};")

    def _add(self, node: s.Statement, scope: Scope) -> None:
        expressions = self._expressions
        match node:
            case s.Assign(target, value):
                self._assign(target.name, value, scope)
            case s.Block(parts):
                for part in parts:
                    self._add(part, scope)
            case s.Parallel(sides):
                self._parallel(sides, scope)
            case s.Branch(condition, then, otherwise):
                test = expressions.value(condition, scope, Scalar.BOOLEAN)
                self._body.branch(test, self._lines(then, scope), self._lines(otherwise, scope))
            case s.Local(variable, value, body):
                shape = stored(variable.type)
                start = expressions.value(value, scope, shape) if value else None
                name = expressions.variable(variable.name, shape, start)
                self._add(body, {**scope, variable.name: Place(name, shape)})
            case s.While():
                self._while(node, scope)
            case s.ForEach(bind, body=body):
                with expressions.loop(bind, scope) as inner:
                    self._add(body, inner)
            case s.Evaluate(e.Invoke() as call):
                self._body.add(f"{expressions.invocation(call, scope).text};")
            case s.Evaluate(e.Fail()):
                self._body.add(f"{expressions.unit.fault().text};")
            case s.Return(value):
                self._return(value, scope)
            case _:
                assert isinstance(node, s.Assert)

    def _lines(self, node: s.Statement, scope: Scope) -> list[str]:
        with self._body.aside() as lines:
            self._add(node, scope)
        return lines

    def _assign(self, name: str, value: e.Expr, scope: Scope) -> None:
        place = scope[name]
        match without_narrowing(value):
            case e.Apply(Op.MODIFY | Op.OVERRIDE, (e.Var(base), e.Apply(Op.MAP, (key, new)))) if (
                base == name and isinstance(place.shape, Array)
            ):
                self._expressions.store(place.shape, place.code, (key, new), scope)
            case _:
                self._body.assign(place.code, self._expressions.value(value, scope, place.shape))

    def _return(self, value: e.Expr | None, scope: Scope) -> None:
        if self._expressions.trial:
            call = value and without_narrowing(value)
            if isinstance(call, e.Invoke):
                # This adds the test of its guard. What the call then does no longer matters.
                self._expressions.invocation(call, scope)
            self._body.add("return true;")
        elif value and self._result:
            self._expressions.returned(value, scope, self._result)
        else:
            self._body.add("return;")

    def _while(self, node: s.While, scope: Scope) -> None:
        with self._body.aside() as before:
            test = self._expressions.value(node.condition, scope, Scalar.BOOLEAN)
        with self._body.block("for (;;)" if before else f"while ({test.text})"):
            if before:
                self._body.add(*before)
                self._body.branch(negated(test), ["break;"])
            self._add(node.body, scope)

    def _parallel(self, sides: Sequence[s.Statement], scope: Scope) -> None:
        """The sides run in turn, and each reads the values from before the first."""
        variable = self._expressions.variable
        last_named = {name: n for n, side in enumerate(sides) for name in _names([side])}
        last_called = {name: n for n, side in enumerate(sides) for name in _names(_callees(side))}
        postponed: list[tuple[Code, Code]] = []
        for position, side in enumerate(sides):
            written = {name: scope[name] for name in written_variables(side)}
            old = {
                name: variable(f"old_{name}", place.shape, place.code)
                for name, place in written.items()
                if max(last_named.get(name, 0), last_called.get(name, 0)) > position
            }
            self._add(side, scope)
            for name, copy in old.items():
                place = written[name]
                if last_called.get(name, 0) > position:
                    # A callee reads the state itself, so the old value goes back for now.
                    postponed.append((place.code, variable(f"new_{name}", place.shape, place.code)))
                    self._body.assign(place.code, copy)
                else:
                    scope = {**scope, name: Place(copy, place.shape)}
        for code, value in postponed:
            self._body.assign(code, value)


def _names(roots: Iterable[Node | None]) -> set[str]:
    return {node.name for node in walk(*roots) if isinstance(node, e.Var)}


def _callees(side: s.Statement) -> list[Node | None]:
    """The code that `side` reaches through a C function."""
    definitions = [node.body for node in walk(side) if isinstance(node, e.Expansion)]
    operations = invoked_operations(side)
    return [*definitions, *(part for each in operations for part in (each.guard, each.body))]


def _always_returns(node: s.Statement) -> bool:
    match node:
        case s.Block(parts):
            return any(map(_always_returns, parts))
        case s.Branch(_, then, otherwise):
            return _always_returns(then) and _always_returns(otherwise)
        case s.Local(body=body):
            return _always_returns(body)
    return isinstance(node, s.Return)
