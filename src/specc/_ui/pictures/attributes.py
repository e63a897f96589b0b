"""The attributes of nodes and edges: from a model's values to checked ones."""

import re
from collections.abc import Callable, Collection
from fractions import Fraction

from prompt_toolkit.styles.named_colors import NAMED_COLORS

from specc._checker.wording import nearest
from specc._runtime.notation import show_value
from specc._runtime.values import Boolean, Quote, Tag, Tagged, Value
from specc._ui.pictures.dot import SHAPES, STYLES
from specc._ui.pictures.scene import Pair, label_of

# The CSS names.
_COLOURS = {name.lower(): code for name, code in NAMED_COLORS.items()} | {"none": "transparent"}
# In inches. Graphviz misplaces what lies much further out.
_FURTHEST = 10_000


class BadValue(Exception):
    def __init__(self, value: Value, wanted: str, hint: str | None = None) -> None:
        super().__init__(f"{show_value(value)} is not {wanted}")
        self.hint = hint


def _word(value: Value, noun: str, known: Collection[str], listed: str | None = None) -> str:
    word = label_of(value).lower() if isinstance(value, Quote | tuple) else ""
    if word not in known:
        hint = nearest(word, known) or listed or f"the {noun}s are {', '.join(known)}"
        raise BadValue(value, f"a {noun}", hint)
    return word


def _colour(value: Value) -> str:
    if re.fullmatch("#[0-9a-fA-F]{6}", text := label_of(value)):
        return text
    return _COLOURS[_word(value, "colour", _COLOURS, 'give a CSS name, or a code like "#ff8800"')]


def _number(value: Value, least: int, most: int) -> float:
    if not (isinstance(value, int | Fraction) and least <= value <= most):
        raise BadValue(value, f"a number from {least} to {most}")
    return float(value)


def _pair(value: Value, least: int, most: int) -> Pair:
    if not (isinstance(value, Tagged) and value[0] is Tag.TUPLE and len(value) == 3):
        raise BadValue(value, "a pair of numbers", "write it like mk_(2, 0.5)")
    return _number(value[1], least, most), _number(value[2], least, most)


def _size(value: Value) -> Pair:
    if isinstance(value, int | Fraction):
        side = _number(value, 0, _FURTHEST)
        return side, side
    return _pair(value, 0, _FURTHEST)


def _truth(value: Value) -> bool:
    if not isinstance(value, Boolean):
        raise BadValue(value, "true or false")
    return bool(value)


READERS: dict[str, Callable[[Value], object]] = {
    "label": label_of,
    "at": lambda value: _pair(value, -_FURTHEST, _FURTHEST),
    "shape": lambda value: _word(value, "shape", SHAPES),
    "colour": _colour,
    "fill": _colour,
    "text": _colour,
    "size": _size,
    "font": lambda value: _number(value, 1, 500),
    "width": lambda value: _number(value, 0, 500),
    "style": lambda value: _word(value, "style", STYLES),
    "arrow": _truth,
}
