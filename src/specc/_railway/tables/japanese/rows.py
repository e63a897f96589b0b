"""The rows of a table, sorted into signals, points and other levers, with their cells parsed."""

import re
from collections import Counter, defaultdict
from collections.abc import Mapping
from dataclasses import dataclass, field, replace

from specc._data.nodes import Grid
from specc._data.places import refusal
from specc._railway.table import Bearing, Kind, Points
from specc._railway.tables.common import add_points
from specc._railway.tables.grammar import Terms, local_names
from specc._railway.tables.remarks import Remarks, Subject, route_subject
from specc._railway.tables.sheets import Headers, Line, read_lines
from specc._railway.tables.spelling import squeezed

NAME, INDICATOR, NUMBER, LOCKS = "名称", "進路", "番号", "鎖錠"
CONTROL, LOCKING, APPROACH = "信号制御", "進路鎖錠", "接近鎖錠"
_TITLES = {
    NAME: "名称",
    INDICATOR: "進路(表示.*)?",
    NUMBER: "(てこ)?番号",
    LOCKS: "鎖錠",
    CONTROL: "信号制御.*|(てっ|てつ|轍)査鎖錠",
    LOCKING: "進路鎖錠",
    APPROACH: r"(接近|保留)鎖錠.*|(時素|時間|時分|秒)(\(秒\))?",
}
_LOCKING_COLUMNS = (LOCKS, CONTROL, LOCKING, APPROACH)
_CIRCUIT = re.compile(r"[\w-]+T[0-9イロハニ]?")
_NAME_IN_TEXT = re.compile(r"(?<![^ ({\[])[0-9A-Z][0-9A-Zァ-ヶ]*(?![^ )}\]])")
_POINTS = re.compile("転てつ|転テツ|転轍|てつ器|分岐器|ポイント|脱線|転換")
_LEVER = re.compile("てこ|テコ|梃|挺|押し?ボタン|押釦|スイッチ|切換|切替|照査|現場扱")
_SIGNAL = re.compile("信号|標識|場内|出発|誘導|入換|入替|入信|入標|閉そく|閉塞")
_REPEATER = re.compile("中継|遠方|通過|予告|反応|表示|合図")
_SIGNAL_LEVER = re.compile("[0-9]+[LR]Z?")
_HEADING = re.compile(".{0,4}(信号機|標識|てこ|転てつ器)")
_FOOTER = re.compile("会社|鉄道|電鉄|改正|作成")
_PLACE = re.compile(r"\w+(線|方)")
_TIME = re.compile(r"\(*[0-9]+ ?秒\)*")
_SHUNTING = re.compile("入換|入替|入信|入標")


def _header(text: str) -> str | None:
    return next((name for name, x in _TITLES.items() if re.fullmatch(x, squeezed(text))), None)


HEADERS = Headers(
    _header,
    required=(NAME, NUMBER, LOCKS, CONTROL),
    usual=(NAME, NUMBER, *_LOCKING_COLUMNS),
    spanning=tuple(_TITLES),
    naming=(NAME, NUMBER),
)


def is_circuit(name: str) -> bool:
    return _CIRCUIT.fullmatch(name) is not None


@dataclass(frozen=True)
class Label:
    """What the left of a row says, with its blanks filled from above."""

    kind: str = ""
    start: str = ""
    end: str = ""
    lever: str = ""
    suffix: str = ""


@dataclass(frozen=True, eq=False)
class SignalRow:
    subject: Subject
    kind: Kind
    label: Label
    indicator: str
    locks: Terms
    control: Terms
    locking: Terms
    approach: Terms

    @property
    def name(self) -> str:
        return self.subject.title


@dataclass(frozen=True)
class LeverRow:
    """One position of a lever that works neither a signal nor points."""

    subject: Subject
    label: Label
    locks: Terms
    control: Terms

    @property
    def name(self) -> str:
        return self.label.lever + self.label.suffix

    @property
    def is_direction(self) -> bool:
        return "方向" in self.label.kind

    @property
    def leads_in(self) -> bool:
        return self.is_direction and self.label.end == "当駅"


@dataclass
class Rows:
    signals: dict[str, SignalRow] = field(default_factory=dict)
    levers: dict[str, LeverRow] = field(default_factory=dict)
    points: dict[str, Points] = field(default_factory=dict)


def read_rows(grid: Grid, remarks: Remarks) -> Rows:
    rows, label = Rows(), Label()
    signals: list[tuple[Label, Line]] = []
    lines = list(read_lines(grid, HEADERS, remarks))
    _check_order(grid, lines)
    for line in lines:
        subject = Subject(remarks, line.row)
        has_names = any(_NAME_IN_TEXT.search(line.text(each)) for each in _LOCKING_COLUMNS)
        if not (line.text(NUMBER) or has_names):
            if _HEADING.fullmatch(heading := squeezed(str(line))):
                label = Label(heading)
            else:
                subject.omit(line, "a remark", Bearing.NONE)
            continue
        if not (line.text(NUMBER) or line.text(NAME)):
            subject.unreadable(line, "in it", "it has neither a name nor a number")
            continue
        label = _label(line, label)
        if not label.lever:
            subject.unreadable(line, "in it", "it has no number")
        elif _is_points(label, line):
            _read_points(remarks, label, line, rows.points)
        elif _is_route(subject, label, line):
            signals.append((label, line))
        else:
            lever = _read_lever(remarks, label, line)
            rows.levers.setdefault(lever.name, lever)
    _read_signals(remarks, signals, rows.signals)
    return rows


def _check_order(grid: Grid, lines: list[Line]) -> None:
    """A column with no header of its own is known only by the header to its left."""
    columns: dict[tuple[str, int], list[str]] = defaultdict(list)
    for line in lines:
        for header, parts in line.cells.items():
            for at, text in parts.items():
                columns[header, at].append(text)
    for (header, _), texts in columns.items():
        for what, pattern, home in (("places", _PLACE, NAME), ("times", _TIME, APPROACH)):
            fitting = [text for text in texts if pattern.fullmatch(text)]
            if header != home and len(fitting) > max(1, len(texts) // 2):
                message = f"a column of {what}, such as {fitting[0]}, stands under {header}"
                raise refusal(grid.place, message, f"put it to the right of {home}")


def _label(line: Line, above: Label) -> Label:
    names = {at: squeezed(text) for at, text in line.cells.get(NAME, {}).items()}
    kind = names.pop(0, above.kind)
    places = {at: text for at, text in names.items() if text not in ("→", "~", "〜")}
    if len(places) == 1 and len(ends := re.split("[-→~〜―]", places.get(1, ""))) == 2:
        places = {1: ends[0], 2: ends[1]}
    start = places.pop(1, "")
    end = "".join(places.values())
    lever = squeezed(line.part(NUMBER, 0))
    suffix = squeezed(line.text(NUMBER)).removeprefix(lever)
    if not suffix and (both := re.fullmatch(r"([0-9]+[LR]Z?+)(\(\w+\)|[A-Z0-9]+)", lever)):
        lever, suffix = both.groups()
    # A number is never carried over to another kind of thing.
    lever = lever or (above.lever if kind == above.kind else "")
    return Label(kind, start or above.start, end or above.end, lever, suffix)


def _is_points(label: Label, line: Line) -> bool:
    if _POINTS.search(label.kind):
        return not _SIGNAL_LEVER.fullmatch(label.lever)
    if _SIGNAL.search(label.kind) or _LEVER.search(label.kind) or label.suffix:
        return False
    is_numbered = re.fullmatch("[A-Z]*[0-9]+[ァ-ヶ]?", label.lever) is not None
    return is_numbered and bool(line.text(CONTROL)) and not line.text(LOCKING)


def _is_route(subject: Subject, label: Label, line: Line) -> bool:
    has_track = any(
        map(is_circuit, re.findall(r"\w+", f"{line.text(CONTROL)} {line.text(LOCKING)}"))
    )
    if _REPEATER.search(label.kind):
        return has_track and bool(_SIGNAL.search(label.kind))
    if _LEVER.search(label.kind) and not re.search("信号|標識", label.kind):
        is_signal = has_track and bool(_SIGNAL_LEVER.fullmatch(label.lever))
    elif _SIGNAL.search(label.kind):
        return True
    else:
        is_signal = has_track
    if is_signal:
        problem = "it has the circuits of a route, so name a kind of signal"
        subject.unreadable(label.kind, "as its kind", problem)
    return is_signal


def _read_points(remarks: Remarks, label: Label, line: Line, points: dict[str, Points]) -> None:
    name = label.lever
    subject = Subject(remarks, line.row, f"the row of points {name}")
    detectors = []
    for term in subject.parse(line.text(CONTROL), "as its detector locking"):
        if isinstance(term, str):
            detectors.append(term)
        elif any(local_names([term])):
            reason = "detector locking that does not always act"
            subject.omit(term, reason, Bearing.SETTING, names=local_names([term]))
        else:
            subject.omit(term, "a circuit of the next station", Bearing.NONE)
    # The two ends of a crossover may have a row each.
    if re.fullmatch("[ロハニ]", label.suffix) and name in points:
        both = dict.fromkeys([*(points[name].detectors or ()), *detectors])
        points[name] = replace(points[name], detectors=tuple(both))
    else:
        add_points(points, Subject(remarks, line.row, f"points {name}"), name, detectors)
    for text in filter(None, map(line.text, (LOCKS, LOCKING, APPROACH))):
        if _NAME_IN_TEXT.search(text):
            subject.omit(text, "a further lock on these points", Bearing.SETTING)
        else:
            subject.omit(text, "a remark", Bearing.NONE)


def _read_lever(remarks: Remarks, label: Label, line: Line) -> LeverRow:
    subject = Subject(remarks, line.row, f"lever {label.lever}{label.suffix}")
    cells = " ".join(filter(None, map(line.text, _LOCKING_COLUMNS)))
    text = f"{label.kind} {label.lever}{label.suffix} {cells}".strip()
    subject.omit(text, "this row works neither a route nor points", Bearing.NONE)
    locks = subject.parse(line.text(LOCKS), "among its locks")
    return LeverRow(subject, label, locks, subject.parse(line.text(CONTROL), "as its control"))


def _read_signals(
    remarks: Remarks, lines: list[tuple[Label, Line]], signals: dict[str, SignalRow]
) -> None:
    sizes = Counter(label.lever for label, _ in lines)
    # The approach cells of a lever are merged down its rows.
    merged: dict[tuple[str, str], dict[int, str]] = defaultdict(dict)
    for label, line in lines:
        if sizes[label.lever] > 1:
            name = label.lever + (label.suffix or line.text(INDICATOR)).strip("()")
        else:
            name = label.lever + ("" if label.suffix.startswith("(") else label.suffix)
        subject = route_subject(remarks, line.row, name, signals)
        approach = merged[label.lever, label.start]
        for at, text in line.cells.get(APPROACH, {}).items():
            if _FOOTER.search(text) and not _NAME_IN_TEXT.search(text):
                subject.omit(text, "a remark", Bearing.NONE)
            else:
                approach[at] = text
        signals[subject.title] = SignalRow(
            subject,
            _kind(label.kind),
            label,
            line.text(INDICATOR),
            _terms(subject, line.cells.get(LOCKS, {}), "among its locks"),
            _terms(subject, line.cells.get(CONTROL, {}), "as its signal control"),
            _terms(subject, line.cells.get(LOCKING, {}), "as its route locking"),
            _terms(subject, approach, "as its approach locking"),
        )


def _terms(subject: Subject, cells: Mapping[int, str], where: str) -> Terms:
    return tuple(term for at in sorted(cells) for term in subject.parse(cells[at], where))


def _kind(text: str) -> Kind:
    return Kind.CALL_ON if "誘導" in text else Kind.SHUNT if _SHUNTING.search(text) else Kind.MAIN
