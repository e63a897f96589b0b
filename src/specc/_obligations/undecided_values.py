"""Values whose type invariant is still being decided.

A function that T's invariant calls is given values that only look like a T. Its obligations allow
for that, and so do those of any function that it hands one to. Nothing allows for one that is put
inside another value or returned, where its type would be taken on trust.
"""

from collections.abc import Iterator

from specc._model import expressions as e
from specc._model.calls import assumed_type, invariants_in, parts_of
from specc._model.declarations import Function
from specc._model.operators import Op
from specc._model.traversal import Node, children, walk, without_narrowing

_HOLDING = (Op.SET, Op.SEQ, Op.MAP, Op.TUPLE, Op.APPLY, Op.PRECONDITION)


def escapes(function: Function) -> list[e.Expr]:
    """The places where the function lets such a value out of sight."""
    names = frozenset(p.name for p in function.parameters if assumed_type(function, p) != p.type)
    places = [
        place for part in parts_of(function) if names for place in _escapes(part, names, True)
    ]
    # The invariant itself may pass its subject off as a T, but only to a named function.
    return places + [
        operand
        for node in walk(*parts_of(function))
        if isinstance(node, e.Apply) and node.op in (Op.APPLY, Op.PRECONDITION)
        for operand in node.operands
        if isinstance(operand, e.Narrow)
        and operand.certain
        and function in invariants_in(operand.type)
    ]


def _is_undecided(expr: e.Expr, names: frozenset[str]) -> bool:
    expr = without_narrowing(expr)
    return isinstance(expr, e.Var) and expr.name in names


def _escapes(node: Node, names: frozenset[str], is_kept: bool) -> Iterator[e.Expr]:
    """`is_kept` says whether the node's value goes where its type is trusted."""
    match node:
        case e.Var() | e.Narrow() if _is_undecided(node, names):
            yield from [node] if is_kept else []
        case e.Let(name, value, body) if _is_undecided(value, names):
            yield from _escapes(body, names | {name}, is_kept)
        case _:
            only_looks = isinstance(node, e.Field | e.Is | e.Call | e.Bind) or (
                isinstance(node, e.Apply) and node.op not in _HOLDING
            )
            for part in children(node):
                yield from _escapes(part, names, not only_looks)
