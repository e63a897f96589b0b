"""Between the language's values and plain Python's."""

import math
from collections import namedtuple
from collections.abc import Mapping, Set
from decimal import Decimal
from functools import cache
from numbers import Rational
from typing import Any

from specc._model.types import Record
from specc._runtime.notation import show_value
from specc._runtime.values import VOID, Boolean, Map, Member, Quote, Tag, Tagged, Value


def to_python(value: Value) -> Any:
    match value:
        case Boolean():
            return bool(value)
        case Tagged() if isinstance(value[0], Record):
            fields = tuple(each.name for each in value[0].fields)
            return _record_class(value[0].name, fields)(*map(to_python, value[1:]))
        case Tagged() if value[0] is Tag.TUPLE:
            return tuple(map(to_python, value[1:]))
        case Map():
            return Map({to_python(key): to_python(each) for key, each in value.items()})
        case frozenset():
            return frozenset(map(to_python, value))
        case Quote() | Member() | Tagged():
            return show_value(value)
        case tuple():
            is_text = value and all(type(each) is str for each in value)
            return "".join(value) if is_text else tuple(map(to_python, value))
        case None | Rational() | str():
            return value
    return None if value is VOID else show_value(value)


@cache
def _record_class(name: str, fields: tuple[str, ...]) -> Any:
    made = namedtuple("Record", fields, rename=True)  # type: ignore[misc]
    made.__name__ = made.__qualname__ = name
    return made


def to_notation(value: object) -> str:
    """A string is notation already."""
    match value:
        case str():
            return value
        case None:
            return "nil"
        case bool():
            return "true" if value else "false"
        case Rational():
            return f"({value})" if value.denominator != 1 else str(value)
        case float() | Decimal() if math.isfinite(value):
            # The decimal that was written, and not the binary fraction nearest to it.
            return f"{Decimal(str(value)):f}"
        case Mapping():
            pairs = (f"{to_notation(key)} |-> {to_notation(each)}" for key, each in value.items())
            return "{" + (", ".join(pairs) or "|->") + "}"
        case Set():
            return "{" + ", ".join(map(to_notation, value)) + "}"
        case list() | range():
            return "[" + ", ".join(map(to_notation, value)) + "]"
    hint = "write it as a string in the language's notation"
    raise TypeError(f"{value!r} has no one meaning in a model: {hint}")
