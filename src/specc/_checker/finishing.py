"""What is done once the bodies of some declarations have all been checked."""

from collections.abc import Sequence
from dataclasses import fields

from specc._checker.cycles import declared_parts, refuse_cycles
from specc._checker.equality import Equalities
from specc._checker.scope import MAX_DEPTH, Scope, too_deep
from specc._model import declarations as d
from specc._model import expressions as e
from specc._model import statements as s
from specc._model import types as t
from specc._model.traversal import Node, children, walk
from specc._source.diagnostics import Diagnostic, InputError


def finish(scope: Scope) -> list[d.Declaration]:
    """Checks all that is queued. Raises `InputError` if anything is too deep to go on with."""
    settled = scope.session.settle()
    depths: dict[Node, int] = {}
    for declaration in settled:
        if any(_depth(part, depths) > MAX_DEPTH for part in declared_parts(declaration)):
            scope.report.append(too_deep(declaration.span))
    if any(each == too_deep(each.span) for each in scope.report):
        raise InputError(*errors_in(scope.report))
    if scope.session.equalities:
        _use_own_equalities(settled, scope)
    refuse_cycles([each for each in settled if isinstance(each, d.Constant)], scope)
    return settled


def in_order(diagnostics: Sequence[Diagnostic]) -> list[Diagnostic]:
    """Without repeats, and by place within each file."""
    paths = list(dict.fromkeys(each.span.source.path for each in diagnostics))
    distinct = dict.fromkeys(diagnostics)
    return sorted(distinct, key=lambda each: (paths.index(each.span.source.path), each.span.start))


def errors_in(diagnostics: Sequence[Diagnostic]) -> list[Diagnostic]:
    return in_order([each for each in diagnostics if each.severity == "error"])


def _depth(root: Node, known: dict[Node, int]) -> int:
    pending: list[tuple[Node, list[Node] | None]] = [(root, None)]
    while pending:
        node, parts = pending.pop()
        if parts is not None:
            known[node] = 1 + max([known[part] for part in parts], default=0)
        elif node not in known:
            parts = list(children(node))
            pending.append((node, parts))
            pending.extend((part, None) for part in parts)
    return known[root]


def _use_own_equalities(declarations: Sequence[d.Declaration], scope: Scope) -> None:
    rewrite = Equalities(scope).rewrite
    for declaration in declarations:
        if isinstance(declaration, d.Function) and _escapes_its_generic(declaration, scope):
            declaration.generic = None
            scope.session.made_functions.append(declaration)
        for field in fields(declaration):
            value = getattr(declaration, field.name)
            if isinstance(value, e.Expr | s.Statement):
                setattr(declaration, field.name, rewrite(value))
            elif field.name == "measure":
                setattr(declaration, field.name, tuple(map(rewrite, value)))


def _escapes_its_generic(function: d.Function, scope: Scope) -> bool:
    """A polymorphic function is proved for the plain `=`, which this instance may not use."""
    if function.generic is None or function not in scope.session.type_arguments:
        return False
    nodes = walk(*declared_parts(function))
    types = [
        *scope.session.type_arguments[function],
        *(x.type for x in nodes if isinstance(x, e.Expr)),
    ]
    return not scope.session.equalities.keys().isdisjoint(t.reachable_types(*types))
