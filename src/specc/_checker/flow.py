"""Following the paths through a statement: what is assigned, and whether it can end."""

from collections.abc import Sequence

from specc._model import build
from specc._model import declarations as d
from specc._model import expressions as e
from specc._model import statements as s
from specc._model.traversal import children, free_names, invoked_operations, walk
from specc._source.diagnostics import Diagnostic

# The variables that may still lack a value, or None where no path goes on.
_Unset = frozenset[str] | None


def may_finish(statement: s.Statement) -> bool:
    """Whether some path comes to the end without returning or failing."""
    return _Paths().after(statement, frozenset()) is not None


def unassigned(operation: d.Operation, state: Sequence[e.Variable] = ()) -> list[Diagnostic]:
    """Reads that may come before any assignment, and parts of `state` that may be left out."""
    paths = _Paths()
    unset = paths.run(operation, frozenset(each.name for each in state)) or frozenset()
    return paths.errors + [
        Diagnostic(
            f"'init' can end without giving '{each.name}' a value",
            operation.span,
            f"assign it on every path; '{each.name} :| true' allows any value",
        )
        for each in state
        if each.name in unset
    ]


def _joined(*outcomes: _Unset) -> _Unset:
    reached = [each for each in outcomes if each is not None]
    return frozenset[str]().union(*reached) if reached else None


class _Paths:
    def __init__(self) -> None:
        self.errors: list[Diagnostic] = []
        self._reported: set[str] = set()
        self._returns: list[_Unset] = []
        self._locals: list[str] = []
        self._calls: dict[tuple[d.Operation, frozenset[str]], _Unset] = {}

    def run(self, operation: d.Operation, unset: frozenset[str]) -> _Unset:
        if (operation, unset) not in self._calls:
            self._calls[operation, unset] = unset
            outer = self._returns, self._locals
            self._returns, self._locals = [], []
            for test in (operation.pre, operation.guard):
                self._read(test, unset)
            end = self.after(operation.body, unset)
            self._calls[operation, unset] = left = _joined(end, *self._returns)
            if left is not None:
                self._read(operation.post, left.union(map(e.old_name, unset)))
            self._returns, self._locals = outer
        return self._calls[operation, unset]

    def _read(self, value: e.Expr | None, unset: frozenset[str]) -> frozenset[str]:
        if value is None or not unset:
            return unset
        for name in sorted(unset.intersection(free_names(value)) - self._reported):
            self._reported.add(name)
            use = next(n for n in walk(value) if isinstance(n, e.Var) and n.name == name)
            message = f"'{name.partition(chr(39))[0]}' may be read before it is given a value"
            self.errors.append(Diagnostic(message, use.span))
        for node in walk(value):
            if isinstance(node, e.Invoke) and (state := unset.difference(self._locals)):
                unset = (unset - state) | (self.run(node.operation, state) or frozenset())
        return unset

    def after(self, statement: s.Statement, unset: frozenset[str]) -> _Unset:
        for part in children(statement):
            if not isinstance(part, s.Statement):
                unset = self._read(part.domain if isinstance(part, e.Bind) else part, unset)
        match statement:
            case s.Assign(target):
                return unset - {target.name}
            case s.Block(statements):
                return self._in_turn(statements, unset)
            case s.Parallel(sides):
                return self._at_once(sides, unset)
            case s.Branch(_, then, otherwise):
                return _joined(self.after(then, unset), self.after(otherwise, unset))
            case s.Select(_, bodies):
                return _joined(*(self.after(body, unset) for body in bodies))
            case s.Choose():
                return self.after(statement.body, unset)
            case s.Local(variable, value, body):
                self._locals.append(variable.name)
                end = self.after(body, unset if value else unset | {variable.name})
                self._locals.pop()
                return None if end is None else end - {variable.name}
            case s.While() | s.ForEach():
                self.after(statement.body, unset)
                endless = isinstance(statement, s.While) and build.is_true(statement.condition)
                return None if endless else unset
            case s.Return():
                self._returns.append(unset.difference(self._locals))
                return None
            case s.Evaluate(e.Fail() | e.Unsupported()):
                return None
        return unset

    def _at_once(self, sides: Sequence[s.Statement], unset: frozenset[str]) -> _Unset:
        assigned: set[str] = set()
        all_end = True
        for side in sides:
            # A large `init` has thousands of these, and a copy of `unset` for each is too many.
            if isinstance(side, s.Assign) and not invoked_operations(side.value):
                self._read(side.value, unset)
                assigned.add(side.target.name)
            elif (end := self.after(side, unset)) is None:
                all_end = False
            else:
                assigned |= unset - end
        return unset - assigned if all_end else None

    def _in_turn(self, statements: Sequence[s.Statement], unset: frozenset[str]) -> _Unset:
        for statement in statements:
            end = self.after(statement, unset)
            if end is None:
                return None
            unset = end
        return unset
