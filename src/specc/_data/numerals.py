"""Numbers as people write them, read exactly. Doubt is an error."""

import re
from fractions import Fraction

from specc._data.names import narrow
from specc._data.nodes import Cell, Grid, Kind
from specc._data.places import Log, quoted
from specc._runtime.values import number
from specc._syntax.literals import number_value

_PLAIN = re.compile(r"([0-9]+([.,][0-9]*)?|[.,][0-9]+)([eE][-+]?[0-9]+)?")
# 1,250 is a thousand and a quarter, or one and a quarter.
_DOUBTFUL = re.compile(r"[1-9][0-9]{0,2}([.,])[0-9]{3}")
_GROUPED = re.compile(
    r"[1-9][0-9]{0,2}([.,' \u00a0\u202f’])[0-9]{3}(\1[0-9]{3})*((?!\1)[.,][0-9]+)?"
)
_DECIMAL = re.compile(r"[-+−]?([0-9]+([.,])[0-9]+)")


class Misfit(ValueError):
    """A cell is not of the type that was tried. `message` says why, unless that is plain."""

    def __init__(self, message: str | None = None, hint: str | None = None) -> None:
        self.message, self.hint = message, hint


def survey_decimal_marks(grid: Grid) -> None:
    """Notes in the sheet which mark each column's numbers use, where they leave no doubt."""
    marks = grid.place.sheet.decimal_marks
    for cells in grid.rows.values():
        for column, cell in cells.items():
            found = cell.kind is Kind.TEXT and _DECIMAL.fullmatch(narrow(cell.text).strip())
            if found and not _DOUBTFUL.fullmatch(found[1]):
                marks.setdefault(column, set()).add(found[2])


def read_number(cell: Cell, log: Log, *, whole: bool) -> int | Fraction:
    if cell.kind is Kind.DATE:
        raise Misfit(f"the spreadsheet holds this as a date or time ({cell.text}), not a number")
    text = narrow(cell.text).strip()
    sign = -1 if text.startswith(("-", "−")) else 1
    digits = text[1:] if text.startswith(("-", "−", "+")) else text
    if ratio := re.fullmatch(r"([0-9]+) ?/ ?([1-9][0-9]*)", digits):
        return number(sign * Fraction(_exact(ratio[1]), _exact(ratio[2])))
    if doubtful := _DOUBTFUL.fullmatch(digits):
        _demand_decimal(cell, doubtful[1], log, whole=whole)
    elif grouped := _GROUPED.fullmatch(digits):
        digits = digits.replace(grouped[1], "")
    if not _PLAIN.fullmatch(digits):
        raise Misfit
    return sign * _exact(digits.replace(",", "."))


def _exact(digits: str) -> int | Fraction:
    try:
        return number_value(digits)
    except ValueError as error:
        raise Misfit(str(error)) from None


def _demand_decimal(cell: Cell, mark: str, log: Log, *, whole: bool) -> None:
    """Passes only if `mark` is surely a decimal mark, and no separator of thousands."""
    sheet, _, column = cell.place
    if cell.kind in (Kind.NUMBER, Kind.SCIENTIFIC) or (cell.kind is Kind.PIECE and mark == "."):
        return
    shown = sheet.decimal_marks.get(column or 0, set())
    if sheet.semicolons and not shown:
        shown = shown.union(*sheet.decimal_marks.values())
    usual = "," if sheet.semicolons else "."
    if shown == {mark} and not whole:
        return
    if not (shown or whole) and mark == usual:
        if sheet.semicolons:
            log.note(cell.place._replace(row=None, column=None), "commas are read as decimal marks")
        return
    text = narrow(cell.text).strip()
    hint = f"write {text.replace(mark, '')}" + ("" if whole else f" or {text}0")
    message = f"{quoted(text)} is ambiguous: '{mark}' may mark decimals or thousands"
    raise Misfit(message, hint)
