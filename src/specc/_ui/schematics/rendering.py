"""Sheets drawn with schemdraw, on matplotlib figures that are measured in points."""

import io
import math
from collections.abc import Callable, Iterable, Sequence
from functools import cache
from typing import Any

import schemdraw
from matplotlib.backends.backend_pdf import PdfPages
from matplotlib.figure import Figure
from matplotlib.font_manager import FontProperties
from matplotlib.textpath import text_to_path
from schemdraw.elements import Element

from specc._railway.relays.altering.alteration import Alteration
from specc._railway.relays.altering.combined import Fate, pieces
from specc._source.diagnostics import Diagnostic, InputError
from specc._ui.console import printable
from specc._ui.lettering import UNDATED, lettered
from specc._ui.schematics.layout import HALF_WIDTHS, TEXT_SIZE, Box, Draughtsman, Point, Symbol
from specc._ui.schematics.sheets import sheets

# In grey, new work is heavy and removed work is dashed. Small letters need a darker yellow.
_COLOURS = {Fate.KEPT: "#000000", Fate.NEW: "#d7191c", Fate.REMOVED: "#d9a400"}
_INKS = {**_COLOURS, Fate.REMOVED: "#9c7600"}
_WEIGHTS = {Fate.KEPT: 0.8, Fate.NEW: 1.8, Fate.REMOVED: 1.4}
_DOT = 2.6
_DPI = 144
_MOST_PIXELS = 60_000_000

_PLATE, _COIL = HALF_WIDTHS["front"], HALF_WIDTHS["coil"]
_PLATES = [[(-_PLATE, -6.0), (-_PLATE, 6.0)], [(_PLATE, -6.0), (_PLATE, 6.0)]]
_CASE = [[(-_COIL, -7.0), (_COIL, -7.0), (_COIL, 7.0), (-_COIL, 7.0), (-_COIL, -7.0)]]
_STROKES: dict[Symbol, Sequence[Sequence[Point]]] = {
    "front": _PLATES,
    "back": [*_PLATES, [(-8, 6), (8, -6)]],
    "coil": _CASE,
    "timer": [*_CASE, [(-_COIL, -7), (-3, 7), (-3, -7), (-_COIL, 7)]],
    "dot": [[(-0.7, 0), (0, 0.7), (0.7, 0), (0, -0.7), (-0.7, 0)]],
}


def render(alteration: Alteration, title: str, format_: str, *, staged: bool) -> tuple[bytes, str]:
    """The file's content, and the characters that no font has."""
    names = [*alteration.old_names.values(), *(each.relay for each in alteration.changes)]
    names += (x.contact.relay for c in alteration.changes for x in pieces(c.wired) if x.contact)
    content = io.BytesIO()
    with lettered("".join([title, *names]), {}) as (families, lacking):
        draughtsman = Draughtsman(alteration, _ruler())
        pages = sheets(draughtsman, printable(title), staged=staged, paged=format_ == "pdf")
        if format_ == "pdf":
            with PdfPages(content, metadata=UNDATED["pdf"]) as book:
                for page in pages:
                    book.savefig(_figure(page, families))
        else:
            _check_size(pages[0], format_)
            figure = _figure(pages[0], families)
            figure.savefig(content, format=format_, dpi=_DPI, metadata=UNDATED.get(format_))
    return content.getvalue(), lacking


def _check_size(sheet: Box, format_: str) -> None:
    if format_ == "png" and sheet.width * sheet.below * (_DPI / 72) ** 2 > _MOST_PIXELS:
        hint = "write a .pdf or an .svg, or choose circuits with 'specc relay draw --only'"
        raise InputError(Diagnostic("these circuits are too many for one .png", hint=hint))


def _ruler() -> Callable[[str], float]:
    font = FontProperties(size=TEXT_SIZE)

    def extent(text: str) -> float:
        return float(text_to_path.get_text_width_height_descent(text, font, False)[0])

    @cache
    def advance(char: str) -> float:
        return extent(f"|{char}|") - extent("||")

    return lambda text: sum(map(advance, text))


def _figure(sheet: Box, families: Sequence[str]) -> Any:
    figure = Figure(figsize=(sheet.width / 72, sheet.below / 72))
    axes = figure.add_axes((0, 0, 1, 1))
    axes.set_axis_off()
    drawing = schemdraw.Drawing(canvas=axes, show=False)
    drawing.add(_element(sheet))
    drawing.draw(show=False)
    # The words go in last: schemdraw would read them as markup, and takes only one font.
    for text, label in zip(axes.texts, sheet.labels, strict=True):
        text.set_text(label.text)
        text.set_fontfamily(families)
    axes.set(xlim=(0, sheet.width), ylim=(-sheet.below, 0))
    return figure


def _element(sheet: Box) -> Any:
    """All the strokes of one pen are one segment, which keeps a large station quick."""
    element = Element()
    for fate in (Fate.REMOVED, Fate.NEW, Fate.KEPT):
        weight = _WEIGHTS[fate]
        wires = _joined(way for way, each in sheet.wires if each is fate)
        symbols: list[Sequence[Point]] = []
        dots: list[Sequence[Point]] = []
        for (x, y), kind, each in sheet.symbols:
            if each is fate:
                strokes = ([(x + a, y + b) for a, b in way] for way in _STROKES[kind])
                (dots if kind == "dot" else symbols).extend(strokes)
        dashes = "--" if fate is Fate.REMOVED else "-"
        pens = (
            (wires, weight, dashes, 2),
            (symbols, max(weight, 1.2), "-", 3),
            (dots, _DOT, "-", 4),
        )
        for ways, width, pattern, layer in pens:
            path = [(x, -y) for way in ways for x, y in (*way, (math.nan, math.nan))]
            if path:
                pen = {"color": _COLOURS[fate], "lw": width, "ls": pattern, "zorder": layer}
                element.segments.append(schemdraw.Segment(path, **pen))
    for label in sheet.labels:
        x, y = label.at
        ink = {"color": _INKS[label.fate], "fontsize": label.size, "align": (label.align, "base")}
        element.segments.append(schemdraw.SegmentText((x, -y), "x", **ink))
    return element


def _joined(ways: Iterable[Sequence[Point]]) -> list[list[Point]]:
    """Wires that meet end to end become one, so that their dashes run evenly."""
    found: list[list[Point]] = []
    ending: dict[Point, list[Point]] = {}
    for way in sorted([(round(x, 2), round(y, 2)) for x, y in each] for each in ways):
        if len(set(way)) > 1:
            if (run := ending.pop(way[0], None)) is None:
                found.append(run := way[:1])
            run += way[1:]
            ending[way[-1]] = run
    return found
