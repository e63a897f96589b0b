"""One cell as a number, a boolean, a quote or a name."""

import re
from collections.abc import Sequence

from specc._checker.wording import one_of, type_text
from specc._data.names import Members, narrow
from specc._data.nodes import Cell, Kind
from specc._data.numerals import Misfit, read_number
from specc._data.pieces import literal_text
from specc._data.places import Log, Place, quoted
from specc._data.shapes import alternatives, is_string
from specc._model import types as t
from specc._runtime.notation import show_value
from specc._runtime.values import FALSE, TRUE, Quote, Tag, Value, tagged

_YES = "true t yes y on 1 ○ 〇 ◯ ✓ ✔ はい 有 あり 有り 真 wahr vrai"
_NO = "false f no n off 0 × ✕ ✗ いいえ 無 なし 無し 偽 falsch faux"
_BOOLEANS = dict.fromkeys(_YES.split(), TRUE) | dict.fromkeys(_NO.split(), FALSE)
_LEAST: dict[t.Type, int] = {t.NAT1: 1, t.NAT: 0}
_INTEGERS = (t.NAT1, t.NAT, t.INT)


def is_name(shape: t.Type) -> bool:
    """Whether nearly any text is one of these."""
    return is_string(shape) or shape in (t.TOKEN, t.CHAR) or isinstance(shape, t.Given)


def read_quote(cell: Cell, quotes: Sequence[str]) -> Quote:
    """The quote that is spelt like this, or else the only one that is but for case and spacing."""
    text = cell.text.strip()
    name = text[1:-1] if text.startswith(("<", "＜")) and text.endswith((">", "＞")) else text
    if name in quotes:
        return Quote(name)
    for same in (narrow, _loosely):
        found = [each for each in quotes if same(each) == same(name)]
        if len(found) == 1:
            return Quote(found[0])
    raise Misfit(hint=one_of(name, quotes))


def _loosely(name: str) -> str:
    return re.sub(r"(?<=\w)[ _-]+(?=[^\W\d])", "", narrow(name).casefold())


def read_basic(shape: t.Type, cell: Cell, log: Log, *, strict: bool) -> Value:
    """A boolean or a number. `strict` leaves `007` and `no` to an alternative that is a name."""
    text = cell.text.strip()
    if shape == t.BOOL:
        word = narrow(text).casefold()
        if word not in _BOOLEANS or (strict and word not in ("true", "false")):
            raise Misfit(hint="write true or false")
        return _BOOLEANS[word]
    value = read_number(cell, log, whole=shape in _INTEGERS)
    if shape in _INTEGERS and not (isinstance(value, int) and value >= _LEAST.get(shape, value)):
        raise Misfit
    if strict and show_value(value) != narrow(text):
        raise Misfit
    return value


def read_name(shape: t.Type, cell: Cell, members: Members, log: Log) -> Value:
    if cell.kind is Kind.SCIENTIFIC:
        message = f"the spreadsheet has turned this name into the number {cell.text}"
        raise Misfit(message, "format the cell as text, and type it again")
    if cell.kind is Kind.DATE:
        sheet, _, column = cell.place
        header = quoted(sheet.headers.get(column or 0, ""))
        log.note(Place(sheet), f"the dates and times under {header} are read as ISO 8601 text")
    is_atom = shape == t.TOKEN or isinstance(shape, t.Given)
    text = cell.text if cell.kind is Kind.STRING and not is_atom else _spelling(cell, is_atom)
    if isinstance(shape, t.Given):
        return members.member(shape, text)
    if shape == t.CHAR:
        if len(text) != 1:
            raise Misfit
        return text
    return tagged(Tag.TOKEN, tuple(text)) if is_atom else tuple(text)


def _spelling(cell: Cell, is_atom: bool) -> str:
    text = cell.text.strip()
    if (held := literal_text(text)) is not None:
        return held
    if cell.kind is Kind.PIECE and text == "[]":
        return ""
    return narrow(text) if is_atom else text


def wanted(type_: t.Type) -> str:
    """`Length (nat1)`: the type's name, and what it is if that is short."""
    shapes = alternatives(type_)
    is_basic = isinstance(type_, t.Named) and len(shapes) == 1 and isinstance(shapes[0], t.Basic)
    return f"{type_text(type_)} ({type_text(shapes[0])})" if is_basic else type_text(type_)
