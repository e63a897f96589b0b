"""Values that are made of (x, y) pairs, as series of points and lines."""

from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction

from specc._animator import reading
from specc._animator.sampling import Number
from specc._animator.session import Session
from specc._animator.steps import Problem
from specc._model.types import Record
from specc._runtime.notation import ascending, show_briefly, show_value
from specc._runtime.values import Map, Tag, Tagged, Value
from specc._source.diagnostics import Diagnostic, InputError
from specc._source.spans import Span

_MOST_NAMED = 500
_ALONG = "with no --over or --script there is nothing to plot along, so EXPR must give points"
_HINT = "give --over 'x in set {0, ..., 100}', --script FILE, or a value such as {mk_(1, 2)}"


@dataclass(frozen=True)
class Mark:
    """Points, or a line through them."""

    name: str
    points: Sequence[tuple[Number, Number]]
    joined: bool


@dataclass(frozen=True)
class Series:
    label: str
    marks: Sequence[Mark]


def read_series(
    session: Session, texts: Sequence[Span], labels: Sequence[str]
) -> tuple[list[Series], list[Problem]]:
    """A series for each expression, or for each field of a record. `labels` name the first."""
    try:
        expressions = [session.specification.expression(each) for each in texts]
    except InputError as error:
        note = Diagnostic(_ALONG, hint=_HINT, severity="note")
        raise InputError(*error.diagnostics, note) from error
    problems: list[Problem] = []
    if any(map(reading.needs_state, expressions)):
        problems += session.start().problems
    parts = []
    for text, expr in zip(texts, expressions, strict=True):
        value, found = session.evaluate(expr)
        problems += found
        parts += [(label, _marks(part, text)) for label, part in _parts(text.text, value)]
    if len(labels) > len(parts):
        raise InputError(Diagnostic("there are more labels than series"))
    names = [*labels, *(label for label, _ in parts[len(labels) :])]
    return [Series(name, marks) for name, (_, marks) in zip(names, parts, strict=True)], problems


def check_drawable(series: Sequence[Series], logarithmic: str) -> None:
    """`logarithmic` holds the letters of those axes."""
    marks = [(each.label, mark) for each in series for mark in each.marks]
    if sum(bool(mark.name) for _, mark in marks) > _MOST_NAMED:
        message = f"there are more than {_MOST_NAMED} names to draw"
        raise InputError(Diagnostic(message, hint="plot the 'rng' of the map, or write a .csv"))
    for label, mark in marks:
        for point in mark.points:
            for axis, value in zip("xy", point, strict=True):
                if axis in logarithmic and value <= 0:
                    message = f"'{mark.name or label}' has {axis} = {show_value(value)}"
                    raise InputError(Diagnostic(f"{message}, which a logarithmic axis cannot show"))


def _parts(label: str, value: Value) -> list[tuple[str, Value]]:
    if type(value) is Tagged and isinstance(record := value[0], Record):
        names = [each.name.replace("_", " ") for each in record.fields]
        return list(zip(names, value[1:], strict=True))
    return [(label, value)]


def _marks(value: Value, text: Span) -> list[Mark]:
    if type(value) is Map:
        marks = [_mark(_name(key), value[key], text) for key in ascending(value)]
    else:
        marks = [_mark("", value, text)]
    return [each for each in marks if each.points]


def _mark(name: str, value: Value, text: Span) -> Mark:
    if value is None:
        return Mark(name, [], joined=False)
    joined = type(value) is tuple
    pairs = value if joined else ascending(value) if type(value) is frozenset else [value]
    for each in pairs:
        is_pair = type(each) is Tagged and each[0] is Tag.TUPLE and len(each) == 3
        if not is_pair or not all(isinstance(part, int | Fraction) for part in each[1:]):
            message = f"{_ALONG}, and {show_briefly(each)} is not a pair of numbers"
            raise InputError(Diagnostic(message, text, _HINT))
    return Mark(name, [(x, y) for _, x, y in pairs], joined)


def _name(key: Value) -> str:
    is_text = type(key) is tuple and all(isinstance(each, str) for each in key)
    return "".join(key) if is_text else show_value(key)
