"""Values in the language's own notation, and the order in which the language takes them."""

from collections.abc import Collection, Iterable, Iterator
from decimal import Decimal
from fractions import Fraction
from typing import Any

from specc._model import build
from specc._model import expressions as e
from specc._model import types as t
from specc._model.operators import Op
from specc._model.printer import show_expr, show_number, show_text
from specc._runtime.scopes import UNSET
from specc._runtime.values import (
    TRUE,
    VOID,
    Boolean,
    Closure,
    Map,
    Member,
    Quote,
    Tag,
    Tagged,
    Value,
)

_BRIEF_LENGTH = 100
# Python's `str` refuses an integer of more than 4,300 digits, and `Decimal` does not.
_PLAIN_BITS = 4_000
_NATIVELY_ORDERED = frozenset((int, Fraction))


def order_key(value: Value) -> tuple[Any, ...]:
    """Sorts values from the least.

    VDM leaves the order open. Kinds come in the order that VDMJ gives them, so that models written
    against it make the same choices here.
    """
    kind = type(value)
    if kind is int or kind is Fraction:
        return (1, value)
    if kind is Quote:
        return (2, value.name)
    if kind is Member:
        return (3, value.given.name, value.number)
    if kind is str:
        return (0, value)
    if kind is tuple:
        return (4, [order_key(each) for each in value])
    if kind is Boolean:
        return (5, value is TRUE)
    if kind is Tagged:
        return (6, _constructor(value), [order_key(each) for each in value[1:]])
    if kind is frozenset:
        return (8, sorted([order_key(each) for each in value]))
    if kind is Map:
        return (9, sorted([(order_key(k), order_key(v)) for k, v in value.items()]))
    if kind is Closure:
        return (10, show_expr(value.source), order_key(value.captured))
    return (7, value is VOID)


def ascending(values: Collection[Value]) -> list[Value]:
    if _NATIVELY_ORDERED.issuperset(map(type, values)):
        return sorted(values)
    return sorted(values, key=order_key)


def _constructor(value: Tagged) -> str:
    tag = value[0]
    return str(tag.value) if isinstance(tag, Tag) else f"mk_{tag.name}"


def _is_text(value: Value) -> bool:
    return type(value) is tuple and bool(value) and all(type(each) is str for each in value)


def show_value(value: Value) -> str:
    """Text that reads back as an equal value."""
    return "".join(_pieces(value))


def show_briefly(value: Value, length: int = _BRIEF_LENGTH) -> str:
    """`show_value`, cut short after about `length` characters."""
    text = ""
    for piece in _pieces(value):
        if len(text) + len(piece) > length:
            return (text + piece[:length] if len(piece) > length else text) + "..."
        text += piece
    return text


def _pieces(value: Value) -> Iterator[str]:
    # A loop can nest a value more deeply than Python can recurse.
    pending = [_parts(value)]
    while pending:
        part = next(pending[-1], None)
        if part is None:
            pending.pop()
        elif isinstance(part, str):
            yield part
        else:
            pending.append(part)


def _parts(value: Value) -> Iterator[Any]:
    """Text, and iterators like this one."""
    kind = type(value)
    if _is_text(value):
        yield show_text("".join(value))
    elif kind is tuple:
        yield _listed("[", map(_parts, value), "]")
    elif kind is frozenset:
        yield _listed("{", map(_parts, ascending(value)), "}")
    elif kind is Tagged:
        yield _listed(_constructor(value) + "(", map(_parts, value[1:]), ")")
    elif kind is Map:
        maplets = (iter((_parts(k), " |-> ", _parts(value[k]))) for k in ascending(value))
        yield _listed("{", maplets, "}") if value else "{|->}"
    elif kind is int or kind is Fraction:
        yield _show_number(value)
    else:
        yield "()" if value is VOID else show_expr(to_expr(value))


def _listed(opening: str, items: Iterable[Iterator[Any]], closing: str) -> Iterator[Any]:
    yield opening
    for position, item in enumerate(items):
        if position:
            yield ", "
        yield item
    yield closing


def _show_number(value: int | Fraction) -> str:
    if max(value.numerator.bit_length(), value.denominator.bit_length()) < _PLAIN_BITS:
        return show_number(value)
    numerator = str(Decimal(value.numerator))
    return numerator if value.denominator == 1 else f"{numerator}/{Decimal(value.denominator)}"


def to_expr(value: Value) -> e.Expr:
    """A closed expression with this value."""
    match value:
        case None:
            return build.NIL
        case Boolean():
            return build.TRUE if value is TRUE else build.FALSE
        case int():
            return build.integer(value)
        case Fraction():
            return e.Literal(value, type=t.REAL)
        case str():
            return e.Literal(value, type=t.CHAR)
        case Quote():
            return e.Literal(value.name, type=t.Quote(value.name, inferred=True))
        case Member():
            return e.Literal(value.number, type=value.given)
        case Closure():
            closed = value.source
            for name, captured in zip(value.names, value.captured, strict=True):
                if captured is not UNSET:
                    closed = build.let(name, to_expr(captured), closed)
            return closed
        case Tagged():
            return _tagged_expr(value[0], [to_expr(each) for each in value[1:]])
        case frozenset():
            return build.set_of(*[to_expr(each) for each in ascending(value)])
        case Map():
            parts = [to_expr(part) for key in ascending(value) for part in (key, value[key])]
            return build.apply(Op.MAP, t.MapOf(_either(parts[::2]), _either(parts[1::2])), *parts)
    if _is_text(value):
        return e.Literal("".join(value), type=t.STRING)
    items = [to_expr(each) for each in value]
    return build.apply(Op.SEQ, t.SeqOf(_either(items)), *items)


def _either(exprs: list[e.Expr]) -> t.Type:
    return t.union_of(*(each.type for each in exprs))


def _tagged_expr(tag: t.Record | Tag, parts: list[e.Expr]) -> e.Expr:
    if isinstance(tag, t.Record):
        return e.Make(tag, tuple(parts), type=tag)
    if tag is Tag.TOKEN:
        return build.apply(Op.TOKEN, t.TOKEN, *parts)
    return build.apply(Op.TUPLE, t.Product(tuple(each.type for each in parts)), *parts)
