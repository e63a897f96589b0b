"""Numbers as people write them, read exactly. Doubt is an error."""

import re
from fractions import Fraction

from specc._data.names import narrow
from specc._data.nodes import Cell, Grid, Kind
from specc._data.places import Log, Place, quoted
from specc._runtime.values import number
from specc._syntax.literals import number_value

_PLAIN = re.compile(r"([0-9]+([.,][0-9]*)?|[.,][0-9]+)([eE][-+]?[0-9]+)?")
# Nearly every number is like this, and a log of samples has hundreds of thousands.
_SIMPLE = re.compile(r"(-?[0-9]{1,30})(?:\.([0-9]{1,30}))?")
# 1,250 is a thousand and a quarter, or one and a quarter.
_DOUBTFUL = re.compile(r"[1-9][0-9]{0,2}[.,][0-9]{3}")
_GROUPED = re.compile(
    r"[1-9][0-9]{0,2}([.,' \u00a0\u202f’])[0-9]{3}(\1[0-9]{3})*((?!\1)[.,][0-9]+)?"
)
_DECIMAL = re.compile(r"[0-9]+([.,])[0-9]+")
_SPACED = re.compile(r"(?<![0-9.,])[1-9][0-9]{0,2}(?: [0-9]{3})+(?![0-9])")


class Misfit(ValueError):
    """A cell is not of the type that was tried. `message` says why, unless that is plain."""

    def __init__(self, message: str | None = None, hint: str | None = None) -> None:
        self.message, self.hint = message, hint


def survey_decimal_marks(grid: Grid) -> None:
    """Notes in the sheet which marks its numbers use, where they leave no doubt."""
    sheet = grid.place.sheet
    for cells in grid.rows.values():
        for column, cell in cells.items():
            digits = narrow(cell.text).strip().lstrip("-+−")
            if (
                cell.kind is not Kind.TEXT
                or not digits[:1].isdigit()
                or _DOUBTFUL.fullmatch(digits)
            ):
                continue
            if decimal := _DECIMAL.fullmatch(digits):
                sheet.decimal_marks.setdefault(column, set()).add(decimal[1])
            # With no decimals, 100,200,300 may as well be a list.
            elif (grouped := _GROUPED.fullmatch(digits)) and grouped[3]:
                sheet.group_marks.add(grouped[1])


def read_number(cell: Cell, log: Log, *, whole: bool) -> int | Fraction:
    if cell.kind is Kind.DATE:
        raise Misfit(f"the spreadsheet holds this as a date or time ({cell.text}), not a number")
    if (simple := _SIMPLE.fullmatch(cell.text)) and not _DOUBTFUL.fullmatch(cell.text.lstrip("-")):
        decimals = simple[2] or ""
        return number(Fraction(int(simple[1] + decimals), 10 ** len(decimals)))
    text = narrow(cell.text).strip()
    sign = -1 if text.startswith(("-", "−")) else 1
    digits = text[1:] if text.startswith(("-", "−", "+")) else text
    if ratio := re.fullmatch(r"([0-9]+) ?/ ?([1-9][0-9]*)", digits):
        return number(sign * Fraction(_exact(ratio[1]), _exact(ratio[2])))
    grouped = _GROUPED.fullmatch(digits)
    if grouped and not (
        _DOUBTFUL.fullmatch(digits) and _is_decimal(cell, grouped[1], log, whole=whole)
    ):
        digits = digits.replace(grouped[1], "")
    if not _PLAIN.fullmatch(digits):
        raise Misfit
    return sign * _exact(digits.replace(",", "."))


def refuse_cut_thousands(text: str, *, commas: bool, bracketed: bool) -> None:
    """Raises if cutting the list `text` would part what is as likely one number, such as 1,200."""
    plain = re.sub(r"[\u00a0\u202f]", " ", narrow(text))
    runs = [each.strip(" \t\r,") for each in re.split(r"[;\n]|,\s", plain)]
    for run in runs if commas else ():
        grouped = _GROUPED.fullmatch(run.lstrip("-+−"))
        if not grouped or "," not in run or grouped[1] not in ",.":
            continue
        first, *rest = grouped[0].split(",")
        is_odd = (len(first) < 3 or bool(grouped[3])) and not (bracketed and len(runs) == 1)
        if is_odd or any(each.startswith("0") for each in rest):
            raise _one_or_several(run, grouped[1], run.replace(",", ", "))
    if len(runs) == 1 and not (commas and "," in plain):
        # A space that does not break is there to hold a number together.
        is_held = re.search(r"\d[\u00a0\u202f]\d{3}", text)
        for run in _SPACED.findall(plain):
            if is_held or " 0" in run:
                raise _one_or_several(run, " ", run.replace(" ", ", "))


def _one_or_several(text: str, mark: str, listed: str) -> Misfit:
    one = text.replace(mark, "").replace(",", ".")
    message = f"{quoted(text)} is ambiguous: it may be one number or several"
    return Misfit(message, f"write {one} for one number, or {quoted(listed)} for several")


def _exact(digits: str) -> int | Fraction:
    try:
        return number_value(digits)
    except ValueError as error:
        raise Misfit(str(error)) from None


def _is_decimal(cell: Cell, mark: str, log: Log, *, whole: bool) -> bool:
    """Whether `mark` is a decimal mark, or else separates thousands. Raises if in doubt."""
    sheet, _, column = cell.place
    if cell.kind in (Kind.NUMBER, Kind.SCIENTIFIC):
        return True
    shown = sheet.decimal_marks.get(column or 0, set())
    if sheet.semicolons and not shown:
        shown = shown.union(*sheet.decimal_marks.values())
    if mark in sheet.group_marks:
        if mark not in shown:
            return False
    elif not whole and (
        shown == {mark} or (not shown and mark == ("," if sheet.semicolons else "."))
    ):
        if sheet.semicolons and not shown:
            log.note(Place(sheet), "commas are read as decimal marks")
        return True
    text = narrow(cell.text).strip()
    hint = f"write {text.replace(mark, '')}" + ("" if whole else f" or {text}0")
    message = f"{quoted(text)} is ambiguous: '{mark}' may mark decimals or thousands"
    raise Misfit(message, hint)
