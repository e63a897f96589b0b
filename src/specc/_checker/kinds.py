"""Operands that must be of one kind, such as a set, whatever they hold."""

from collections.abc import Callable, Mapping
from dataclasses import replace

from specc._checker.scope import Scope
from specc._checker.wording import type_text
from specc._model import build
from specc._model import expressions as e
from specc._model import types as t
from specc._model.operators import Op
from specc._model.subtyping import Kind, by_kind
from specc._source.diagnostics import Diagnostic
from specc._source.spans import Span

_NOUNS = {"bool": "true or false", "seq": "a sequence"}


def noun(kind: Kind) -> str:
    if isinstance(kind, str):
        return _NOUNS.get(kind, f"a {kind}")
    return f"a tuple of {kind}" if isinstance(kind, int) else f"a record {kind.name}"


def _shape(kind: Kind, part: t.Type) -> t.Type:
    if isinstance(kind, int):
        return t.Product((part,) * kind)
    if not isinstance(kind, str):
        return kind
    shapes: dict[str, t.Type] = {
        "bool": t.BOOL,
        "number": t.REAL,
        "set": t.SetOf(part),
        "seq": t.SeqOf(part),
        "map": t.MapOf(part, part),
        "function": t.FunctionType((t.ANY,), t.ANY),
    }
    return shapes[kind]


def widest(kind: Kind) -> t.Type:
    return _shape(kind, t.ANY)


def cover(type_: t.Type, kind: Kind, scope: Scope) -> t.Type | None:
    """A type for all the values of `type_` that are of this kind, or None if there can be none."""
    kinds = by_kind(type_)
    if not kinds:
        return _shape(kind, t.NEVER)
    # A type variable may stand for anything, though only VDM-SL lets a model rely on that.
    generic = any(isinstance(each, t.TypeVariable) for each in kinds)
    if "?" in kinds or (generic and (scope.vdm or kind in kinds)):
        return kinds.get(kind, widest(kind)) if kind == "function" else widest(kind)
    return kinds.get(kind)


def is_only(type_: t.Type, kind: Kind) -> bool:
    return all(each == kind for each in by_kind(type_))


def restrict(value: e.Expr, kind: Kind, covering: t.Type, certain: bool = False) -> e.Expr:
    if is_only(value.type, kind):
        return value
    return e.Narrow(value, certain, type=covering, span=value.span)


def as_kind(value: e.Expr, kind: Kind, scope: Scope, user: str) -> tuple[e.Expr, t.Type]:
    """`value` narrowed to a kind, and the `cover` of it. `user` is what needs it, such as 'hd'."""
    covering = cover(value.type, kind, scope)
    if covering is None:
        message = f"{user} needs {noun(kind)}, but this is {type_text(value.type)}"
        scope.error(message, value.span, _conversion(kind, value))
        covering = widest(kind)
    return restrict(value, kind, covering), covering


def _conversion(wanted: Kind, value: e.Expr) -> str | None:
    kinds = by_kind(value.type)
    if wanted == "set" and "map" in kinds:
        return "'dom' gives the keys of a map, and 'rng' its values"
    if wanted == "set" and "seq" in kinds:
        return "'elems' gives the members of a sequence, and 'len' its length"
    if wanted == "number" and "bool" in kinds and isinstance(value, e.Apply):
        return "comparisons do not chain: write 'a < b and b < c'"
    if wanted == "number" and not kinds.keys().isdisjoint(("set", "seq")):
        return "sets are joined with 'union', and sequences with '^'"
    return None


def as_set(value: e.Expr, scope: Scope, user: str) -> tuple[e.Expr, t.SetOf]:
    narrowed, type_ = as_kind(value, "set", scope, user)
    assert isinstance(type_, t.SetOf)
    return narrowed, type_


def as_seq(value: e.Expr, scope: Scope, user: str) -> tuple[e.Expr, t.SeqOf]:
    narrowed, type_ = as_kind(value, "seq", scope, user)
    assert isinstance(type_, t.SeqOf)
    return narrowed, type_


def as_map(value: e.Expr, scope: Scope, user: str) -> tuple[e.Expr, t.MapOf]:
    narrowed, type_ = as_kind(value, "map", scope, user)
    assert isinstance(type_, t.MapOf)
    return narrowed, type_


def is_atomic(value: e.Expr) -> bool:
    """Whether `value` can be repeated or dropped freely."""
    if isinstance(value, e.Apply) and value.op is Op.TUPLE:
        return all(map(is_atomic, value.operands))
    if isinstance(value, e.Make):
        return all(map(is_atomic, value.values))
    return isinstance(value, e.Var | e.Const | e.Literal)


def once(value: e.Expr, scope: Scope, use: Callable[[e.Expr], e.Expr]) -> e.Expr:
    """What `use` builds, with `value` evaluated once and first."""
    if is_atomic(value):
        return use(value)
    variable = scope.temporary("v", value.type, value.span)
    return build.let(variable.name, value, use(build.var(variable)))


# Builds from a value that has been narrowed to a kind, and the `cover` of it.
Handler = Callable[[e.Expr, t.Type, Scope], e.Expr]


def by_case(
    value: e.Expr, handlers: Mapping[Kind, Handler], scope: Scope, user: str, span: Span
) -> e.Expr:
    """An operation whose meaning depends on the kind of `value`."""
    covers = {kind: found for kind in handlers if (found := cover(value.type, kind, scope))}
    if not covers:
        wanted = " or ".join(map(noun, handlers))
        return scope.error(
            f"{user} needs {wanted}, but this is {type_text(value.type)}", value.span
        )
    if isinstance(value, e.Unsupported):
        return replace(value, type=t.ANY)
    if value.type == t.NEVER:
        return value
    if len(covers) > 1:
        usable = {
            kind: found
            for kind, found in covers.items()
            if _accepts(handlers[kind], restrict(value, kind, found), found, scope)
        }
        covers = usable or dict([next(iter(covers.items()))])
    *tested, (last_kind, last_cover) = covers.items()
    exhaustive = by_kind(value.type).keys() <= covers.keys()

    def branches(subject: e.Expr) -> e.Expr:
        last = restrict(subject, last_kind, last_cover, exhaustive)
        result = handlers[last_kind](last, last_cover, scope)
        for kind, found in reversed(tested):
            test = e.Is(subject, found, True, type=t.BOOL, span=value.span)
            then = handlers[kind](restrict(subject, kind, found, True), found, scope)
            result = e.If(test, then, result, type=t.union_of(then.type, result.type), span=span)
        return result

    return once(value, scope, branches) if tested else branches(value)


def _accepts(handler: Handler, value: e.Expr, covering: t.Type, scope: Scope) -> bool:
    report: list[Diagnostic] = []
    handler(value, covering, replace(scope, report=report))
    return all(each.severity != "error" for each in report)


def project(value: e.Expr, name: str | int, type_: t.Type, span: Span) -> e.Expr:
    """A field of a record or a tuple. One that is written out needs no taking apart."""
    if is_atomic(value):
        if isinstance(value, e.Apply) and isinstance(name, int):
            return replace(value.operands[name - 1], span=span)
        if isinstance(value, e.Make) and isinstance(name, str):
            return replace(value.values[value.record.index(name) or 0], span=span)
    return e.Field(value, name, type=type_, span=span)
