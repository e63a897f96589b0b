"""The prefix and infix operators."""

from dataclasses import replace

from specc._checker import arithmetic
from specc._checker.fitting import coerce, narrow, quote_hint, stray_part
from specc._checker.function_values import compose, iterate
from specc._checker.kinds import as_map, as_seq, as_set, by_case, cover, is_only, noun, widest
from specc._checker.overlap import comparable
from specc._checker.scope import Scope, mistake
from specc._checker.wording import type_text
from specc._model import expressions as e
from specc._model import types as t
from specc._model.operators import TEMPORAL, Op
from specc._model.subtyping import by_kind, element_type, members
from specc._model.traversal import free_names
from specc._source.spans import Span
from specc._syntax import tree

_LOGICAL = (Op.AND, Op.OR, Op.IMPLIES, Op.IFF, Op.NOT)
_RESTRICTIONS = (Op.DOMAIN_TO, Op.DOMAIN_BY, Op.RANGE_TO, Op.RANGE_BY)


def operator(node: tree.Operator, scope: Scope) -> e.Expr:
    values = [scope.check(each) for each in node.operands]
    reported = len(scope.session.diagnostics)
    result = _applied(node, values, scope)
    # The type of an operator that was misused is a guess, which must not cause another message.
    misused = any(each.severity == "error" for each in scope.session.diagnostics[reported:])
    return mistake(node.span) if misused else result


def _applied(node: tree.Operator, values: list[e.Expr], scope: Scope) -> e.Expr:
    span, user = node.span, f"'{node.symbol}'"
    if len(values) == 1 and node.symbol == "+":
        return arithmetic.as_number(values[0], scope, user)[0]
    op = Op.NEGATE if len(values) == 1 and node.symbol == "-" else Op(node.symbol)
    if op in _LOGICAL or op in TEMPORAL:
        operands = [coerce(each, t.BOOL, scope, f"an operand of {user}") for each in values]
        return e.Apply(op, tuple(operands), type=t.BOOL, span=span)
    if op is Op.NEGATE or op in arithmetic.OPERATORS:
        return arithmetic.calculate(op, values, scope, span)
    if len(values) == 1:
        operand, type_ = _prefix(op, values[0], scope, user)
        return e.Apply(op, (operand,), type=type_, span=span)
    return _infix(op, values[0], values[1], scope, span)


def _prefix(op: Op, value: e.Expr, scope: Scope, user: str) -> tuple[e.Expr, t.Type]:
    if op in (Op.DOM, Op.RNG, Op.INVERSE):
        value, map_ = as_map(value, scope, user)
        if op is Op.INVERSE:
            return value, t.MapOf(map_.value, map_.key, True)
        return value, t.SetOf(map_.key if op is Op.DOM else map_.value)
    if op in (Op.CARD, Op.POWER, Op.DUNION, Op.DINTER, Op.MERGE):
        value, set_ = as_set(value, scope, user)
        if op is Op.CARD:
            return value, t.NAT
        if op is Op.POWER:
            return value, t.SetOf(t.SetOf(set_.element), True)
        return _flattened(value, set_, "map" if op is Op.MERGE else "set", scope, user)
    value, seq = as_seq(value, scope, user)
    if op is Op.CONC:
        return _flattened(value, seq, "seq", scope, user)
    results: dict[Op, t.Type] = {
        Op.HD: seq.element,
        Op.TL: t.SeqOf(seq.element),
        Op.LEN: t.NAT,
        Op.ELEMS: t.SetOf(seq.element, seq.nonempty),
        Op.INDS: t.SetOf(t.NAT1, seq.nonempty),
        Op.REVERSE: seq,
    }
    return value, results[op]


def of_kind(
    value: e.Expr, outer: t.SetOf | t.SeqOf, kind: str, scope: Scope, user: str
) -> tuple[e.Expr, t.Type]:
    """A collection narrowed so that all its members are of a kind, and the `cover` of those."""
    inner = cover(outer.element, kind, scope)
    if inner is None:
        message = f"{user} needs each member to be {noun(kind)}, but this is {type_text(outer)}"
        scope.error(message, value.span)
        inner = widest(kind)
    if not is_only(outer.element, kind):
        value = e.Narrow(value, type=replace(outer, element=inner), span=value.span)
    return value, inner


def _flattened(
    value: e.Expr, outer: t.SetOf | t.SeqOf, kind: str, scope: Scope, user: str
) -> tuple[e.Expr, t.Type]:
    value, inner = of_kind(value, outer, kind, scope, user)
    if isinstance(inner, t.MapOf):
        return value, t.MapOf(inner.key, inner.value)
    return value, type(outer)(element_type(inner))


def _infix(op: Op, left: e.Expr, right: e.Expr, scope: Scope, span: Span) -> e.Expr:
    user = f"'{op.value}'"
    type_: t.Type = t.BOOL
    match op:
        case Op.EQUAL | Op.UNEQUAL:
            if all(_holds_function(each.type) for each in (left, right)):
                return scope.unsupported("comparing functions", span, t.BOOL)
            if not _is_substituted(left, right, scope):
                _require_comparable(left, left.type, right, right.type, scope, span)
        case Op.LESS | Op.AT_MOST | Op.GREATER | Op.AT_LEAST:
            return arithmetic.compare(op, left, right, scope, span)
        case Op.IN | Op.NOT_IN:
            right, set_ = as_set(right, scope, user)
            if not comparable(left.type, set_.element, scope):
                _never_equal(left.type, set_.element, scope, span, sure=False)
            else:
                _refuse_strays(right, t.SetOf(left.type), scope)
        case Op.UNION | Op.INTER | Op.DIFFERENCE | Op.SUBSET | Op.PSUBSET:
            (left, a), (right, b) = as_set(left, scope, user), as_set(right, scope, user)
            if op is Op.UNION:
                type_ = t.SetOf(t.union_of(a.element, b.element), a.nonempty or b.nonempty)
            else:
                _require_comparable(left, a, right, b, scope, span, sure=False)
                type_ = t.SetOf(a.element) if op in (Op.INTER, Op.DIFFERENCE) else t.BOOL
        case Op.CONCAT:
            (left, p), (right, q) = as_seq(left, scope, user), as_seq(right, scope, user)
            type_ = t.SeqOf(t.union_of(p.element, q.element), p.nonempty or q.nonempty)
        case Op.MUNION:
            left, map_ = as_map(left, scope, user)
            return _joined(op, left, map_, right, scope, span)
        case _ if op in _RESTRICTIONS:
            return _restriction(op, left, right, scope, span)
        case _:
            return _overloaded(op, left, right, scope, span)
    return e.Apply(op, (left, right), type=type_, span=span)


def _is_substituted(left: e.Expr, right: e.Expr, scope: Scope) -> bool:
    """Whether this may be `x <> <none>` in an obligation that has put 1 for `x`, typed in again."""
    if not scope.names.interactive:
        return False
    quoted = ["quote" in by_kind(each.type) for each in (left, right)]
    reads = (free_names(left) | free_names(right)) - scope.taken
    return quoted[0] != quoted[1] and not reads


def _holds_function(type_: t.Type) -> bool:
    return any(isinstance(each, t.FunctionType) for each in members(type_))


def _require_comparable(
    left: e.Expr, a: t.Type, right: e.Expr, b: t.Type, scope: Scope, span: Span, sure: bool = True
) -> None:
    if comparable(a, b, scope):
        _refuse_strays(left, b, scope)
        _refuse_strays(right, a, scope)
    else:
        _never_equal(a, b, scope, span, sure)


def _never_equal(a: t.Type, b: t.Type, scope: Scope, span: Span, sure: bool) -> None:
    """Without `sure`, VDM-SL lets it pass."""
    message = f"this compares {type_text(a)} with {type_text(b)}, which can never be equal"
    (scope.error if sure else scope.doubt)(message, span, quote_hint(b, a) or quote_hint(a, b))


def _refuse_strays(value: e.Expr, other: t.Type, scope: Scope) -> None:
    if stray := stray_part(value, other, scope):
        part, wanted = stray
        message = f"{type_text(part.type)} is not a value of {type_text(wanted)}"
        scope.doubt(message, part.span, quote_hint(part.type, wanted))


def _restriction(op: Op, left: e.Expr, right: e.Expr, scope: Scope, span: Span) -> e.Expr:
    on_keys, user = op in (Op.DOMAIN_TO, Op.DOMAIN_BY), f"'{op.value}'"
    chosen, set_ = as_set(left if on_keys else right, scope, user)
    whole, map_ = as_map(right if on_keys else left, scope, user)
    part = t.SetOf(map_.key if on_keys else map_.value)
    _require_comparable(whole, part, chosen, set_, scope, span, sure=False)
    return e.Apply(op, (chosen, whole) if on_keys else (whole, chosen), type=map_, span=span)


def _joined(op: Op, left: e.Expr, a: t.Type, right: e.Expr, scope: Scope, span: Span) -> e.Expr:
    assert isinstance(a, t.MapOf)
    right, b = as_map(right, scope, f"'{op.value}'")
    type_ = t.MapOf(t.union_of(a.key, b.key), t.union_of(a.value, b.value))
    return e.Apply(op, (left, right), type=type_, span=span)


def _override(left: e.Expr, right: e.Expr, scope: Scope, span: Span) -> e.Expr:
    def of_map(value: e.Expr, type_: t.Type, scope: Scope) -> e.Expr:
        return _joined(Op.OVERRIDE, value, type_, right, scope, span)

    def of_seq(value: e.Expr, type_: t.Type, scope: Scope) -> e.Expr:
        assert isinstance(type_, t.SeqOf)
        changes, map_ = as_map(right, scope, "'++'")
        changes = coerce(changes, t.MapOf(t.INT, map_.value), scope, "a change to a sequence")
        result = replace(type_, element=t.union_of(type_.element, map_.value))
        return e.Apply(Op.MODIFY, (value, changes), type=result, span=span)

    return by_case(left, {"map": of_map, "seq": of_seq}, scope, "'++'", span)


def _overloaded(op: Op, left: e.Expr, right: e.Expr, scope: Scope, span: Span) -> e.Expr:
    def composed_map(value: e.Expr, outer: t.Type, scope: Scope) -> e.Expr:
        assert isinstance(outer, t.MapOf)
        first, inner = as_map(right, scope, "'comp'")
        if not comparable(inner.value, outer.key, scope):
            _never_equal(inner.value, outer.key, scope, span, sure=True)
        return e.Apply(op, (value, first), type=t.MapOf(inner.key, outer.value), span=span)

    def composed_function(value: e.Expr, _: t.Type, scope: Scope) -> e.Expr:
        return compose(value, right, scope, span)

    def raised(value: e.Expr, type_: t.Type, scope: Scope) -> e.Expr:
        return arithmetic.power(value, type_, right, scope, span)

    def repeated(value: e.Expr, type_: t.Type, scope: Scope) -> e.Expr:
        count = narrow(arithmetic.as_number(right, scope, "'**'")[0], t.NAT, scope)
        if not isinstance(type_, t.MapOf):
            return iterate(value, count, scope, span)
        result = t.MapOf(type_.key, t.union_of(type_.key, type_.value))
        return e.Apply(Op.ITERATE, (value, count), type=result, span=span)

    if op is Op.OVERRIDE:
        return _override(left, right, scope, span)
    if op is Op.COMPOSE:
        return by_case(
            left, {"map": composed_map, "function": composed_function}, scope, "'comp'", span
        )
    return by_case(
        left, {"number": raised, "map": repeated, "function": repeated}, scope, "'**'", span
    )
