"""What evaluating an expression involves, which says whether its value may and should be kept."""

from __future__ import annotations

from dataclasses import dataclass

from specc._model import expressions as e
from specc._model.calls import parts_of, used_by
from specc._model.declarations import Function
from specc._model.operators import Op
from specc._model.traversal import Node, children
from specc._source.spans import Span

# Their time grows with the size of a collection. `dom`, `rng` and `elems` are kept by `Ledger`.
_BULK = frozenset(
    {
        *(Op.UNION, Op.INTER, Op.DIFFERENCE, Op.SUBSET, Op.PSUBSET, Op.DUNION, Op.DINTER),
        *(Op.REVERSE, Op.CONC, Op.MAX, Op.MIN, Op.SUM),
        *(Op.OVERRIDE, Op.MUNION, Op.MERGE, Op.INVERSE, Op.COMPOSE),
        *(Op.DOMAIN_TO, Op.DOMAIN_BY, Op.RANGE_TO, Op.RANGE_BY),
    }
)


@dataclass(frozen=True, slots=True)
class _Summary:
    # It may choose, or run code that is not known here.
    erratic: bool = False
    loops: bool = False
    calls: frozenset[tuple[Span, Function]] = frozenset()


_NOTHING = _Summary()


def _combined(parts: list[_Summary]) -> _Summary:
    parts = [each for each in parts if each != _NOTHING]
    if len(parts) < 2:
        return parts[0] if parts else _NOTHING
    calls = frozenset[tuple[Span, Function]]().union(*[each.calls for each in parts])
    return _Summary(any(each.erratic for each in parts), any(each.loops for each in parts), calls)


def _own(node: Node) -> _Summary:
    op = node.op if isinstance(node, e.Apply) else None
    form = node.form if isinstance(node, e.Binder) else None
    return _Summary(
        isinstance(node, e.Invoke) or form is e.Form.CHOICE or op in (Op.APPLY, Op.PRECONDITION),
        form is not None or op in _BULK,
        frozenset((node.span, each) for each in used_by(node) if isinstance(each, Function)),
    )


class Traits:
    def __init__(self) -> None:
        self._nodes: dict[Node, _Summary] = {}
        self._functions: dict[Function, _Summary] = {}

    def loops(self, expr: e.Expr) -> bool:
        """Whether its time grows with the data."""
        return self._whole(expr).loops

    def is_steady(self, expr: e.Expr) -> bool:
        """Whether its variables alone settle its outcome, and evaluating it leaves no trace."""
        own, whole = self._summary(expr), self._whole(expr)
        # Within a recursion, a call's measure is checked against that of the call under way.
        return not whole.erratic and not any(
            own.calls & self._reached(function).calls
            for _, function in whole.calls
            if function.measure
        )

    def _whole(self, expr: e.Expr) -> _Summary:
        own = self._summary(expr)
        return _combined([own, *[self._reached(function) for _, function in own.calls]])

    def _summary(self, node: Node) -> _Summary:
        if isinstance(node, e.Var | e.Literal):
            return _NOTHING
        if node not in self._nodes:
            self._nodes[node] = _combined([_own(node), *[self._summary(n) for n in children(node)]])
        return self._nodes[node]

    def _reached(self, start: Function) -> _Summary:
        """Of a function and all that it calls."""
        if start not in self._functions:
            functions, parts = [start], []
            for function in functions:
                own = _combined([self._summary(part) for part in parts_of(function)])
                called = {callee for _, callee in own.calls}
                parts += [own, _Summary(function.body is None, start in called)]
                functions += called.difference(functions)
            self._functions[start] = _combined(parts)
        return self._functions[start]
