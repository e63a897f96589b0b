"""Drawing named points and lines with matplotlib."""

import math
from collections.abc import Iterator, Sequence
from typing import Any

from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from matplotlib.ticker import FuncFormatter, LogLocator, MaxNLocator, NullLocator
from matplotlib.transforms import Bbox

from specc._animator.points import Series
from specc._ui.console import printable
from specc._ui.plots.chart import DASHES, coordinate, saved
from specc._ui.plots.files import Labels

_MARKERS = "os^Dv<>P"
# In points. A name that stands further off than the first has a line to its place.
_DISTANCES = (6, 18, 32, 48, 66, 86)
_DIRECTIONS = (0, 180, 45, 135, -45, -135, 90, -90, 20, 160, -20, -160)
_MOST_ARRANGED = 80
_Name = tuple[str, tuple[float, float], str]


def render(
    series: Sequence[Series], labels: Labels, logarithmic: str, format_: str
) -> tuple[bytes, str]:
    """The file's content, and the characters that no font has."""
    words = [labels.x, labels.y, labels.title, *(each.label for each in series)]
    words += [mark.name for each in series for mark in each.marks]
    drawn = [each for each in series if each.marks]
    return saved(lambda: _figure(drawn, labels, logarithmic), words, format_)


def _figure(series: Sequence[Series], labels: Labels, logarithmic: str) -> Any:
    figure: Any = Figure(figsize=(8, 6), layout="constrained", dpi=72)
    FigureCanvasAgg(figure)
    panel = figure.subplots()
    panel.margins(0.08)
    names: list[_Name] = []
    handles = [_draw(panel, each, number, names) for number, each in enumerate(series)]
    for letter in logarithmic if series else "":
        _make_logarithmic(panel, letter)
    panel.set(xlabel=printable(labels.x), ylabel=printable(labels.y), title=printable(labels.title))
    if series:
        # The texts are set afterwards, since a legend drops one that begins with an underscore.
        blank = ["series"] * len(series)
        legend = figure.legend(handles, blank, loc="outside lower center", ncols=3, frameon=False)
        for text, each in zip(legend.get_texts(), series, strict=True):
            text.set_text(printable(each.label))
    # Names are placed by where things fall on the page, which must then stay as it is.
    figure.draw_without_rendering()
    figure.set_layout_engine("none")
    _write_names(panel, names)
    return figure


def _draw(panel: Any, series: Series, number: int, names: list[_Name]) -> Any:
    colour = f"C{number}"
    for mark in series.marks:
        places = [(coordinate(x), coordinate(y)) for x, y in mark.points]
        joined = mark.joined and len(places) > 1
        (line,) = panel.plot(
            *zip(*places, strict=True),
            color=colour,
            linestyle=DASHES[number % len(DASHES)] if joined else "",
            linewidth=0.8 if len(series.marks) > 1 else 1.8,
            marker="" if joined else _MARKERS[number % len(_MARKERS)],
            markersize=5,
        )
        if mark.name:
            names.append((printable(mark.name), places[-1], colour))
    return line


def _make_logarithmic(panel: Any, letter: str) -> None:
    panel.set(**{f"{letter}scale": "log"})
    axis = getattr(panel, f"{letter}axis")
    low, high = getattr(panel, f"get_{letter}lim")()
    decades = math.log10(high / low)
    steps = (1, 2, 3, 5, 7) if decades < 2 else (1, 2, 5) if decades < 4 else (1,)
    narrow = MaxNLocator(steps=[1, 2, 5, 10])
    axis.set_major_locator(narrow if decades < 0.7 else LogLocator(subs=steps))
    axis.set_major_formatter(FuncFormatter(lambda value, _: f"{value:g}"))
    axis.set_minor_locator(NullLocator())


def _write_names(panel: Any, names: Sequence[_Name]) -> None:
    """Each takes the nearest spot that covers no point and no earlier name, and few lines."""
    paths = [
        x.get_transform().transform_path(x.get_path()) for x in panel.lines if not x.get_marker()
    ]
    spots = [panel.transData.transform(place) for _, place, _ in names]
    taken = [Bbox.from_bounds(x - 3, y - 3, 6, 6) for x, y in spots]

    def cost(choice: tuple[int, Any]) -> float:
        distance, box = choice
        crossed = sum(path.intersects_bbox(box, filled=False) for path in paths)
        return float(distance + 20 * crossed + 200 * box.count_overlaps(taken))

    for (name, place, colour), spot in zip(names, spots, strict=True):
        text = panel.annotate(
            name, place, (0, 0), textcoords="offset points", color=colour, fontsize="small"
        )
        size = text.get_window_extent().size
        choices = list(_choices(spot, *size))
        inside = [each for each in choices if _holds(panel.bbox, each[1])] or choices
        distance, box = min(inside, key=cost) if len(names) <= _MOST_ARRANGED else inside[0]
        taken.append(box.padded(1))
        text.set(position=box.p0 - spot, verticalalignment="bottom")
        if distance > _DISTANCES[0]:
            nearest = spot.clip(box.p0, box.p1)
            end = panel.transData.inverted().transform(nearest)
            leader = zip(place, end, strict=True)
            panel.plot(*leader, color=colour, linewidth=0.4, scalex=False, scaley=False)


def _choices(spot: Any, width: float, height: float) -> Iterator[tuple[int, Any]]:
    """Boxes around `spot`, nearest first, each with its distance."""
    for distance in _DISTANCES:
        for degrees in _DIRECTIONS:
            across, up = math.cos(math.radians(degrees)), math.sin(math.radians(degrees))
            x = spot[0] + distance * across + width * (_sign(across) - 1) / 2
            y = spot[1] + distance * up + height * (up - 1) / 2
            yield distance, Bbox.from_bounds(x, y, width, height)


def _sign(value: float) -> int:
    return (value > 0.01) - (value < -0.01)


def _holds(outer: Any, inner: Any) -> bool:
    return bool(outer.contains(*inner.p0) and outer.contains(*inner.p1))
