"""Whether two types can have a value in common."""

from specc._checker.scope import Scope
from specc._model import types as t
from specc._model.subtyping import kind_of, members

_Pairs = frozenset[tuple[t.Type, t.Type]]


def may_overlap(a: t.Type, b: t.Type, scope: Scope, assumed: _Pairs = frozenset()) -> bool:
    """Whether a value of one type might be of the other. Invariants are left to the prover."""
    if a == b or (a, b) in assumed:
        return True
    left, right = members(a), members(b)
    if not (left and right) or not set(left).isdisjoint(right):
        return True
    if any(
        each == t.ANY or (scope.vdm and isinstance(each, t.TypeVariable)) for each in left + right
    ):
        return True
    assumed |= {(a, b)}
    return any(
        _members_overlap(x, y, scope, assumed)
        for x in left
        for y in right
        if kind_of(x) == kind_of(y) != "quote"
    )


def _members_overlap(a: t.Type, b: t.Type, scope: Scope, assumed: _Pairs) -> bool:
    ours, theirs = t.components(a), t.components(b)
    return len(ours) == len(theirs) and all(
        may_overlap(x, y, scope, assumed) for x, y in zip(ours, theirs, strict=True)
    )


def comparable(a: t.Type, b: t.Type, scope: Scope) -> bool:
    """Whether it makes sense to ask if values of these types are equal."""
    if may_overlap(a, b, scope) or (is_literal(a) and is_literal(b)):
        return True
    # An obligation may have had a number put for an optional variable, and is typed in again.
    return t.NIL in (a, b) and (scope.vdm or scope.names.interactive)


def is_literal(type_: t.Type) -> bool:
    """Whether this is the type of something built only from quote literals and nil."""
    if isinstance(type_, t.Quote):
        return type_.inferred
    parts = () if isinstance(type_, t.Named | t.Record) else t.components(type_)
    return type_ == t.NIL or (bool(parts) and all(map(is_literal, parts)))
