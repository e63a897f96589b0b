"""Values whose type invariant is still being decided.

A function that T's invariant calls is given values that only look like a T. Its obligations allow
for that, and so do those of any function that it hands one to. Nothing allows for one that is put
inside another value, returned, or given for a type parameter, where its type is taken on trust.
"""

from collections.abc import Iterator

from specc._model import expressions as e
from specc._model import types as t
from specc._model.calls import assumed_type, origin, parts_of
from specc._model.declarations import Function
from specc._model.operators import Op
from specc._model.traversal import Node, children

_HOLDING = (Op.SET, Op.SEQ, Op.MAP, Op.TUPLE, Op.APPLY, Op.PRECONDITION)


def escapes(function: Function) -> Iterator[e.Expr]:
    """The places where the function lets such a value out of sight."""
    names = frozenset(p.name for p in function.parameters if _is_doubted(p.type, function))
    for part in parts_of(function):
        yield from _escapes(part, function, names, is_kept=True)


def _is_doubted(type_: t.Type, function: Function) -> bool:
    return assumed_type(function, type_) != type_


def _is_undecided(node: Node, function: Function, names: frozenset[str]) -> bool:
    match node:
        case e.Var(name):
            return name in names
        # The invariant itself passes its subject off as a T.
        case e.Narrow(value, True) if not _is_doubted(value.type, function):
            return _is_doubted(node.type, function)
        case e.Narrow(value):
            return _is_undecided(value, function, names)
    return False


def _escapes(
    node: Node, function: Function, names: frozenset[str], *, is_kept: bool
) -> Iterator[e.Expr]:
    """`is_kept` says whether the node's value goes where its type is trusted."""
    match node:
        case e.Var() | e.Narrow() if _is_undecided(node, function, names):
            yield from [node] if is_kept else []
        case e.Let(name, value, body) if _is_undecided(value, function, names):
            yield from _escapes(body, function, names | {name}, is_kept=is_kept)
        case e.Call(callee, arguments):
            for position, argument in enumerate(arguments):
                yield from _escapes(argument, function, names, is_kept=_trusts(callee, position))
        case _:
            only_looks = isinstance(node, e.Field | e.Is | e.Bind) or (
                isinstance(node, e.Apply) and node.op not in _HOLDING
            )
            for part in children(node):
                yield from _escapes(part, function, names, is_kept=not only_looks)


def _trusts(callee: Function, position: int) -> bool:
    """A polymorphic function is proved for values that are sure to have its type parameters."""
    given, written = (each.parameters[position].type for each in (callee, origin(callee)))
    return _is_doubted(given, callee) and not _is_doubted(written, callee)
