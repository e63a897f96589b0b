"""The time column of a series: reading it, and finding gaps and steps back."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date
from fractions import Fraction
from itertools import islice, pairwise

from specc._checker.wording import one_of
from specc._data.names import folded, narrow
from specc._data.nodes import Cell, Kind, Node, is_blank
from specc._data.numerals import Misfit, read_number
from specc._data.places import Log, quoted
from specc._data.series import MOST_ERRORS, Series
from specc._runtime.values import number

Number = int | Fraction
# In order of preference.
TIME_HEADERS = (
    *("time", "時刻", "timestamp", "datetime", "日時", "time_s", "time_ms"),
    *("経過時間", "時間", "t"),
)
# How far an interval may be from the period, as a part of it.
JITTER = Fraction(1, 5)

_HOUR, _DAY = 3600, 86_400
_CLOCK = re.compile(
    r"(?:(?P<year>\d{4})[-/年](?P<month>\d\d?)[-/月](?P<day>\d\d?)日?[T ]*|(?P<days>\d+) days?, )?"
    r"(?:(?P<a>\d{1,6}):(?P<b>[0-5]\d)(?::(?P<c>[0-5]\d))?(?:[.,](?P<part>\d{1,30}))?"
    r" ?(?P<half>[AaPp][Mm])? ?(?:Z|(?P<sign>[-+])(?P<zone>\d\d):?(?P<minutes>\d\d)?)?)?"
)
_SAMPLE_ROWS = 5


@dataclass(frozen=True)
class Timing:
    """What the user has said about the time. `column` may be `NO_TIME`."""

    column: str | None = None
    period: Number | None = None
    # The rows are events, so only their order is checked.
    irregular: bool = False


NO_TIME = "none"


@dataclass(frozen=True)
class Times:
    header: str
    # As the column has them, or for clock times the seconds since the first.
    values: Sequence[Number]
    # Clock times, as they are written.
    texts: Sequence[str] | None
    period: Number | None


def read_times(series: Series, timing: Timing) -> Times | None:
    """None if there is no time column, or if it has faults, which are logged."""
    log, errors = series.log, series.log.errors
    column = _time_column(series, timing)
    if column is None:
        return None
    cells = list(series.cells(column))
    is_clock = _clock(next((each for each in cells if not is_blank(each)), cells[0])) is not None
    values = _values(cells, log, is_clock=is_clock)
    if log.errors > errors:
        return None
    steps = sorted(after - before for before, after in pairwise(values) if after > before)
    usual = steps[(len(steps) - 1) // 2] if steps else None
    period = None if timing.irregular else timing.period or usual
    header = series.table.headers[column]
    if period and usual and len(steps) > _SAMPLE_ROWS and not _is_near(usual, period):
        message = f"most rows are {brief(usual)} apart, but the period is {brief(period)}"
        log.error(header.place, message, "the period is in the unit of this column")
    else:
        _check_intervals(cells, values, period, timing, log)
    texts = [_text(each) for each in cells] if is_clock else None
    return Times(header.text.strip(), values, texts, period)


def brief(value: Number) -> str:
    return f"{float(value):.9g}" if -(10**300) < value < 10**300 else "more than 1e300"


def _time_column(series: Series, timing: Timing) -> int | None:
    table, log = series.table, series.log
    headers = [each.text.strip() for each in table.headers]
    if timing.column is not None:
        found = series.column(timing.column)
        if found is None and timing.column != NO_TIME:
            message = f"there is no column {quoted(timing.column)} for the time"
            log.error(table.place, message, one_of(timing.column, headers))
        return found
    for name in TIME_HEADERS:
        if (found := series.column(name)) is None:
            continue
        if any(map(_is_time, islice(series.cells(found), _SAMPLE_ROWS))):
            return found
        if folded(name) != "t":
            message = "these are not read as times, so gaps are not looked for"
            log.warn(table.headers[found].place, message, _FORMS)
    if timing.period:
        log.error(table.place, "there is a period, but no time column", "name one with --time")
    return None


_FORMS = "a time is a number, or is written like 12:00:00.1 or 2024-04-01 12:00:00.1"


def _text(node: Node) -> str:
    return narrow(node.text).strip() if isinstance(node, Cell) else ""


def _is_time(node: Node) -> bool:
    return _clock(node) is not None or bool(re.fullmatch(r"[-+−]?[\d.,eE+-]+", _text(node)))


def _clock(node: Node) -> tuple[Number, int | None] | None:
    """The seconds, and the span after which such a clock starts again."""
    found = _CLOCK.fullmatch(_text(node))
    if not found or not found[0]:
        return None
    parts = [int(found[each] or 0) for each in "abc"]
    # A spreadsheet saves a time that has tenths as minutes and seconds alone.
    lacks_hours = bool(found["part"]) and not found["c"]
    hours, minutes, seconds = [0, *parts[:2]] if lacks_hours else parts
    if found["half"]:
        hours = hours % 12 + 12 * (found["half"].lower() == "pm")
    days = int(found["days"] or 0)
    if found["year"]:
        try:
            days = date(int(found["year"]), int(found["month"]), int(found["day"])).toordinal()
        except ValueError:
            return None
    zone = int(found["zone"] or 0) * _HOUR + int(found["minutes"] or 0) * 60
    whole = days * _DAY + hours * _HOUR + minutes * 60 + seconds
    whole += zone if found["sign"] == "-" else -zone
    part = Fraction(int(found["part"]), 10 ** len(found["part"])) if found["part"] else 0
    return whole + part, None if days else _HOUR if lacks_hours else _DAY


def _values(cells: Sequence[Node], log: Log, *, is_clock: bool) -> list[Number]:
    values: list[Number] = []
    turned: Number = 0
    for cell in cells:
        try:
            if not isinstance(cell, Cell) or is_blank(cell):
                raise Misfit("this row has no time")
            if cell.kind is Kind.BROKEN:
                raise Misfit(cell.text)
            if not is_clock:
                values.append(read_number(cell, log, whole=False))
                continue
            if (reading := _clock(cell)) is None:
                raise Misfit
            seconds, turn = reading
            # From late in one day to early in the next.
            if turn and values and values[-1] - (seconds + turned) > turn * 3 // 4:
                turned += turn
            values.append(seconds + turned)
        except Misfit as misfit:
            message = misfit.message or f"{quoted(_text(cell))} is not a time like the others"
            log.error(cell.place, message, misfit.hint or _FORMS)
            if log.errors >= MOST_ERRORS:
                break
    return [number(each - values[0]) for each in values] if is_clock else values


def _is_near(interval: Number, period: Number) -> bool:
    return period * (1 - JITTER) <= interval <= period * (1 + JITTER)


def _check_intervals(
    cells: Sequence[Node], values: Sequence[Number], period: Number | None, timing: Timing, log: Log
) -> None:
    faults, latest = 0, values[0]
    for index, (before, now) in enumerate(pairwise(values), start=1):
        interval, latest = now - before, max(latest, before)
        if timing.irregular and interval >= 0:
            continue
        # The row after a stray one may follow on from either.
        if period and (
            interval == period or _is_near(interval, period) or _is_near(now - latest, period)
        ):
            continue
        faults += 1
        if faults <= MOST_ERRORS:
            log.error(cells[index].place, *_fault(cells[index - 1], cells[index], interval, period))
        last = cells[index].place
    if faults > MOST_ERRORS:
        log.note(last, f"this is the last of {faults:,} such rows")


def _fault(
    before: Node, now: Node, interval: Number, period: Number | None
) -> tuple[str, str | None]:
    way = f"from {_text(before)} to {_text(now)}"
    if interval < 0:
        return f"the time steps back {way}", None
    hint = "if the rows are events at any times, say --irregular ('irregular' after :drive)"
    if not interval or period is None:
        return f"the time {_text(now)} repeats that of the row before", hint
    if interval < period:
        return f"the time goes only {way}, but the period is {brief(period)}", hint
    return f"there is a gap in time {way}, where the period is {brief(period)}", hint
