"""Walking and rewriting expressions and statements."""

from collections.abc import Callable, Collection, Iterator, Mapping, Sequence
from dataclasses import replace
from typing import Any, TypeVar
from weakref import WeakKeyDictionary

from specc._model import expressions as e
from specc._model import statements as s
from specc._model.declarations import Function, Operation

Node = e.Expr | e.Bind | s.Statement
_NODE_CLASSES = (e.Expr, e.Bind, s.Statement)
_N = TypeVar("_N", bound=Node)


def _field_names(node: Node) -> list[str]:
    return [name for name in node.__dataclass_fields__ if name not in ("type", "span")]


def children(node: Node) -> Iterator[Node]:
    """The direct parts of a node. A called function or operation is not one."""
    for name in _field_names(node):
        part = getattr(node, name)
        if isinstance(part, _NODE_CLASSES):
            yield part
        elif isinstance(part, tuple):
            yield from (each for each in part if isinstance(each, _NODE_CLASSES))


def walk(*roots: Node | None) -> Iterator[Node]:
    """Every node at or below the roots, once even where it is shared."""
    pending = [root for root in reversed(roots) if root is not None]
    seen: set[Node] = set()
    while pending:
        node = pending.pop()
        if node not in seen:
            seen.add(node)
            yield node
            pending.extend(reversed(list(children(node))))


def map_children(node: _N, rewrite: Callable[[Any], Any]) -> _N:
    """`node` with each direct part rewritten; the same object if none changes."""
    changes = {}
    for name in _field_names(node):
        part = getattr(node, name)
        if isinstance(part, _NODE_CLASSES):
            changed = rewrite(part)
        elif isinstance(part, tuple) and part and isinstance(part[0], _NODE_CLASSES):
            changed = tuple(map(rewrite, part))
        else:
            continue
        if changed != part:
            changes[name] = changed
    return replace(node, **changes) if changes else node


def without_narrowing(expr: e.Expr) -> e.Expr:
    while isinstance(expr, e.Narrow):
        expr = expr.value
    return expr


def _scope(expr: e.Expr) -> tuple[list[str], tuple[e.Expr | None, ...]]:
    """The names that an expression binds, and the parts of it that see them."""
    match expr:
        case e.Let():
            return [expr.name], (expr.body,)
        case e.Binder():
            return [bind.name for bind in expr.binds], (expr.predicate, expr.body)
        case e.Lambda():
            return [each.name for each in expr.parameters], (expr.body, expr.pre)
        case e.Expansion():
            return [each.name for each in expr.parameters], (expr.body,)
    return [], ()


def _outer_parts(expr: e.Expr) -> list[Any]:
    match expr:
        case e.Let():
            return [expr.value]
        case e.Binder():
            return [bind.domain for bind in expr.binds if bind.domain]
        case e.Lambda():
            return []
        case e.Expansion():
            return list(expr.arguments)
    return list(children(expr))


_free: WeakKeyDictionary[e.Expr, frozenset[str]] = WeakKeyDictionary()


def free_names(expr: e.Expr) -> frozenset[str]:
    """The names of the variables that `expr` reads, apart from through an `Invoke`."""
    if isinstance(expr, e.Var):
        return frozenset((expr.name,))
    if expr not in _free:
        bound, inner = _scope(expr)
        inside = {name for part in inner if part for name in free_names(part)}.difference(bound)
        _free[expr] = frozenset(inside).union(*[free_names(part) for part in _outer_parts(expr)])
    return _free[expr]


def free_reads(expr: e.Expr) -> Iterator[e.Var]:
    """The places where `expr` reads one of its `free_names`."""
    if isinstance(expr, e.Var):
        yield expr
        return
    bound, inner = _scope(expr)
    for part in _outer_parts(expr):
        yield from free_reads(part)
    for part in filter(None, inner):
        yield from (each for each in free_reads(part) if each.name not in bound)


def fresh_name(stem: str, taken: Collection[str]) -> str:
    """`stem` if it is free, and otherwise `stem'`, `stem'2`, and so on."""
    if stem not in taken:
        return stem
    root = stem.partition("'")[0]
    name, count = root + "'", 1
    while name in taken:
        count += 1
        name = f"{root}'{count}"
    return name


def substitute(expr: e.Expr, values: Mapping[str, e.Expr]) -> e.Expr:
    """`expr` with free variables replaced. Its own bound names move aside to avoid capture."""
    used = {name: values[name] for name in free_names(expr) if name in values}
    if not used:
        return expr
    if isinstance(expr, e.Var):
        value = used[expr.name]
        return replace(value, span=expr.span) if isinstance(value, e.Var) else value
    bound, inner = _scope(expr)
    if not bound:
        return map_children(expr, lambda part: substitute(part, used))
    incoming = {name for value in used.values() for name in free_names(value)}
    taken = incoming.union(bound, *(free_names(part) for part in inner if part))
    moved = {}
    for name in bound:
        moved[name] = fresh_name(name, taken) if name in incoming else name
        taken.add(moved[name])
    return _rebind(expr, moved, used)


def with_arguments(
    expr: e.Expr, callee: Function | Operation | e.Lambda | e.Expansion, arguments: Sequence[e.Expr]
) -> e.Expr:
    """A part of `callee`, with the arguments put for its parameters."""
    names = (parameter.name for parameter in callee.parameters)
    return substitute(expr, dict(zip(names, arguments, strict=True)))


def _rebind(expr: e.Expr, moved: dict[str, str], values: Mapping[str, e.Expr]) -> e.Expr:
    def inside(part: e.Expr, bound: Collection[e.Variable | e.Bind]) -> e.Expr:
        visible = {name: value for name, value in values.items() if name not in moved}
        for each in bound:
            if moved[each.name] != each.name:
                visible[each.name] = e.Var(moved[each.name], type=each.type)
        return substitute(part, visible)

    if isinstance(expr, e.Let):
        body = inside(expr.body, [e.Variable(expr.name, expr.value.type)])
        return replace(expr, name=moved[expr.name], value=substitute(expr.value, values), body=body)
    if isinstance(expr, e.Binder):
        binds = tuple(
            replace(b, name=moved[b.name], domain=b.domain and substitute(b.domain, values))
            for b in expr.binds
        )
        predicate, body = inside(expr.predicate, expr.binds), inside(expr.body, expr.binds)
        return replace(expr, binds=binds, predicate=predicate, body=body)
    assert isinstance(expr, e.Lambda | e.Expansion)
    parameters = tuple(replace(each, name=moved[each.name]) for each in expr.parameters)
    body = inside(expr.body, expr.parameters)
    if isinstance(expr, e.Lambda):
        pre = expr.pre and inside(expr.pre, expr.parameters)
        return replace(expr, parameters=parameters, body=body, pre=pre)
    arguments = tuple(substitute(each, values) for each in expr.arguments)
    return replace(expr, parameters=parameters, body=body, arguments=arguments)


def invoked_operations(*roots: Node | None) -> list[Operation]:
    """The operations that the roots call, directly or through one another."""
    found = list(dict.fromkeys(n.operation for n in walk(*roots) if isinstance(n, e.Invoke)))
    for operation in found:
        for node in walk(*operation.parts()):
            if isinstance(node, e.Invoke) and node.operation not in found:
                found.append(node.operation)
    return found


def written_variables(root: Node) -> dict[str, e.Variable]:
    """The variables declared outside `root` that it, or an operation that it calls, may assign."""
    written: dict[str, e.Variable] = {}

    def visit(node: Node, locals_: frozenset[str]) -> None:
        if isinstance(node, s.Assign) and node.target.name not in locals_:
            written[node.target.name] = node.target
        elif isinstance(node, s.Local):
            visit(node.body, locals_ | {node.variable.name})
        else:
            for part in children(node):
                if isinstance(part, s.Statement):
                    visit(part, locals_)

    for body in (root, *(operation.body for operation in invoked_operations(root))):
        visit(body, frozenset())
    return written
