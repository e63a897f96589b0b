"""What is done once the bodies of some declarations have all been checked."""

from collections.abc import Iterator, Sequence
from dataclasses import fields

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
        if any(_depth(part, depths) > MAX_DEPTH for part in _parts(declaration)):
            scope.report.append(too_deep(declaration.span))
    if any(each == too_deep(each.span) for each in scope.report):
        raise InputError(*errors_in(scope.report))
    if scope.session.equalities:
        _use_own_equalities(settled, scope)
    _refuse_cycles([each for each in settled if isinstance(each, d.Constant)], scope)
    return settled


def in_order(diagnostics: Sequence[Diagnostic]) -> list[Diagnostic]:
    """Without repeats, and by place within each file."""
    paths = list(dict.fromkeys(each.span.source.path for each in diagnostics))
    distinct = dict.fromkeys(diagnostics)
    return sorted(distinct, key=lambda each: (paths.index(each.span.source.path), each.span.start))


def errors_in(diagnostics: Sequence[Diagnostic]) -> list[Diagnostic]:
    return in_order([each for each in diagnostics if each.severity == "error"])


def _parts(declaration: d.Declaration) -> Iterator[Node]:
    for field in fields(declaration):
        value = getattr(declaration, field.name)
        for part in value if isinstance(value, tuple) else (value,):
            if isinstance(part, e.Expr | s.Statement):
                yield part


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
    if function.generic is None or "[" not in function.name:
        return False
    types = (node.type for node in walk(*_parts(function)) if isinstance(node, e.Expr))
    return not scope.session.equalities.keys().isdisjoint(t.reachable_types(*types))


_Needed = d.Constant | d.Function


def _needs(declaration: _Needed) -> list[_Needed]:
    """The constants and functions that evaluating this may use."""
    found: list[_Needed] = []
    tested = (
        [declaration.type] if isinstance(declaration, d.Constant) and not declaration.value else []
    )
    for node in walk(*_parts(declaration)):
        match node:
            case e.Const(constant):
                found.append(constant)
            case e.Call(function):
                found.append(function)
            case e.Narrow(_, False) | e.Bind(_, _, None):
                tested.append(node.type)
            case e.Is(_, target, False):
                tested.append(target)
    named = [each for each in t.reachable_types(*tested) if isinstance(each, t.Named)]
    return list(dict.fromkeys([*found, *(each.invariant for each in named if each.invariant)]))


def _refuse_cycles(constants: Sequence[d.Constant], scope: Scope) -> None:
    """A constant that needs itself would make a contradiction that the prover relies on."""
    needs: dict[_Needed, list[_Needed]] = {}
    for constant in constants:
        reached_from: dict[_Needed, _Needed] = {}
        pending: list[_Needed] = [constant]
        while pending and constant not in reached_from:
            user = pending.pop()
            if user not in needs:
                needs[user] = _needs(user)
            fresh = [each for each in needs[user] if each not in reached_from]
            reached_from.update(dict.fromkeys(fresh, user))
            pending += fresh
        if constant in reached_from:
            needs[constant] = []
            way = [reached_from[constant]]
            while way[-1] is not constant:
                way.append(reached_from[way[-1]])
            _report_cycle(constant, way[::-1], scope)


def _report_cycle(constant: d.Constant, way: list[_Needed], scope: Scope) -> None:
    # VDM-SL asks only that the calls which are really made do not read the value.
    if scope.vdm and any(isinstance(each, d.Function) for each in way):
        construct = f"the value '{constant.name}', which a function in its definition reads"
        constant.value = scope.unsupported(construct, constant.span, constant.type)
    else:
        hint = " needs ".join(f"'{each.name}'" for each in (*way, constant))
        scope.error(f"'{constant.bare_name}' is defined in terms of itself", constant.span, hint)
