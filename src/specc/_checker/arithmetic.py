"""The operators on numbers, and the narrowest type that each result is certain to have."""

from specc._checker.fitting import narrow
from specc._checker.kinds import as_kind, once
from specc._checker.scope import Scope
from specc._model import build
from specc._model import expressions as e
from specc._model import types as t
from specc._model.operators import Op
from specc._model.subtyping import is_subtype
from specc._source.spans import Span

OPERATORS = (Op.ADD, Op.SUBTRACT, Op.MULTIPLY, Op.DIVIDE, Op.DIV, Op.REM, Op.MOD, Op.ABS, Op.FLOOR)


def as_number(value: e.Expr, scope: Scope, user: str) -> tuple[e.Expr, t.Type]:
    return as_kind(value, "number", scope, user)


def as_integer(value: e.Expr, scope: Scope, user: str) -> tuple[e.Expr, t.Type]:
    number, type_ = as_number(value, scope, user)
    if is_subtype(type_, t.INT):
        return number, type_
    return narrow(value, t.INT, scope), t.INT


def _is_natural(type_: t.Type) -> bool:
    return type_ in (t.NAT1, t.NAT)


def calculate(op: Op, values: list[e.Expr], scope: Scope, span: Span) -> e.Expr:
    convert = as_integer if op in (Op.DIV, Op.REM, Op.MOD) else as_number
    user = "'-'" if op is Op.NEGATE else f"'{op.value}'"
    operands, types = zip(*[convert(each, scope, user) for each in values], strict=True)
    only = operands[0]
    if op is Op.NEGATE and isinstance(only, e.Literal) and only.type == t.NAT1:
        assert isinstance(only.value, int)
        return e.Literal(-only.value, type=t.INT, span=span)
    return e.Apply(op, operands, type=_result(op, types), span=span)


def _result(op: Op, types: tuple[t.Type, ...]) -> t.Type:
    widest = t.union_of(*types)
    match op:
        case Op.ADD:
            return t.NAT1 if widest == t.NAT and t.NAT1 in types else widest
        case Op.MULTIPLY:
            return widest
        case Op.SUBTRACT | Op.NEGATE:
            return t.union_of(widest, t.INT)
        case Op.DIVIDE:
            return t.REAL
        case Op.DIV:
            return t.NAT if _is_natural(widest) else t.INT
        case Op.REM:
            return t.NAT if _is_natural(types[0]) else t.INT
        case Op.MOD:
            return t.NAT if _is_natural(types[1]) else t.INT
        case Op.ABS:
            return t.NAT if widest == t.INT else widest
        case Op.FLOOR:
            return widest if _is_natural(widest) else t.INT
    return t.BOOL


def compare(op: Op, left: e.Expr, right: e.Expr, scope: Scope, span: Span) -> e.Expr:
    """`<` and its kin, on numbers or on a type with an `ord` clause."""
    for named in (*_alternatives(left.type), *_alternatives(right.type)):
        if isinstance(named, t.Named) and (order := scope.session.orders.get(named)):
            values = [narrow(each, named, scope) for each in (left, right)]
            a, b = (scope.temporary("v", named, each.span) for each in values)
            pair = (build.var(a), build.var(b))
            ordered = pair if op in (Op.LESS, Op.AT_MOST) else pair[::-1]
            test: e.Expr = e.Call(order, ordered, type=t.BOOL, span=span)
            if op in (Op.AT_MOST, Op.AT_LEAST):
                equal = e.Apply(Op.EQUAL, pair, type=t.BOOL, span=span)
                test = e.Apply(Op.OR, (test, equal), type=t.BOOL, span=span)
            return build.let(a.name, values[0], build.let(b.name, values[1], test))
    return calculate(op, [left, right], scope, span)


def _alternatives(type_: t.Type) -> list[t.Type]:
    """What a type may be, under all its names. A type comes before the one that it is based on."""
    return t.types_within(type_, lambda each: isinstance(each, t.Union | t.Named))


def has_own_order(type_: t.Type, scope: Scope) -> bool:
    return not scope.session.orders.keys().isdisjoint(_alternatives(type_))


def power(base: e.Expr, type_: t.Type, exponent: e.Expr, scope: Scope, span: Span) -> e.Expr:
    exponent, exponent_type = as_number(exponent, scope, "'**'")
    result = type_ if _is_natural(exponent_type) else t.REAL

    def whole(count: e.Expr) -> e.Expr:
        return e.Apply(Op.EXPONENT, (base, narrow(count, t.INT, scope)), type=result, span=span)

    def whole_or_unknown(count: e.Expr) -> e.Expr:
        root = scope.unsupported("a power whose exponent is not whole", span, result)
        return e.If(build.membership(count, t.INT), whole(count), root, type=result, span=span)

    if scope.vdm and not is_subtype(exponent_type, t.INT):
        # A root is no mistake in VDM-SL, but it is seldom a rational number.
        return once(exponent, scope, whole_or_unknown)
    return whole(exponent)


def integer_range(low: e.Expr, high: e.Expr, scope: Scope, span: Span) -> e.Expr:
    (low, low_type), (high, _) = (as_number(each, scope, "a range") for each in (low, high))
    element = low_type if _is_natural(low_type) else t.INT
    return e.Apply(Op.RANGE, (low, high), type=t.SetOf(element), span=span)
