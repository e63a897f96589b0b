"""Drawing with matplotlib: the numbers share a panel, and each other curve has a lane below."""

import io
import math
from collections.abc import Callable, Sequence
from fractions import Fraction
from typing import Any

from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from specc._animator.sampling import Axis, Curve, Number, Samples
from specc._model import types as t
from specc._model.subtyping import by_kind, members
from specc._runtime.notation import order_key, show_value
from specc._runtime.values import FALSE, TRUE, Quote, Value
from specc._source.diagnostics import Diagnostic, InputError
from specc._ui.console import printable
from specc._ui.lettering import UNDATED, lettered
from specc._ui.plots.files import Labels

_SETTINGS = {
    "axes.grid": True,
    "grid.alpha": 0.3,
    "axes.formatter.useoffset": False,
    "agg.path.chunksize": 5000,
}
# Curves can be told apart in black and white too.
DASHES = ("-", "--", "-.", ":")
_MOST_MARKED = 40
_MOST_SPARSE = 5_000
_LEGEND_CHARACTERS = 90
_MOST_LEVELS = 40
_LONGEST_TICK = 32
# Beyond this the width of an axis overflows a float.
_LARGEST = 10**300
_TALLEST_INCHES = 100


def render(samples: Samples, labels: Labels, format_: str) -> tuple[bytes, str]:
    """The file's content, and the characters that no font has."""
    lanes = {n: _levels(c, labels.curves[n]) for n, c in enumerate(samples.curves) if _is_lane(c)}
    ticks = [show_value(level) for levels in lanes.values() for level in levels]
    words = [*labels.curves, labels.x, labels.y, labels.title, *(samples.axis.captions or ())]
    return saved(lambda: _figure(samples, labels, lanes), words + ticks, format_)


def saved(draw: Callable[[], Any], words: Sequence[str], format_: str) -> tuple[bytes, str]:
    """The file of the figure that `draw` makes, and the characters of `words` that no font has."""
    content = io.BytesIO()
    with lettered("".join(words), _SETTINGS) as (_, lacking):
        draw().savefig(content, format=format_, dpi=150, metadata=UNDATED.get(format_))
    return content.getvalue(), lacking


def _is_lane(curve: Curve) -> bool:
    known = [each for each in curve.values if each is not None]
    if not known:
        return "number" not in by_kind(curve.type)
    return not all(isinstance(each, int | Fraction) for each in known)


def _levels(curve: Curve, label: str) -> list[Value]:
    """Those that its type lists, in that order, and then any others that it takes."""
    parts = members(curve.type)
    listed = [FALSE, TRUE] if t.BOOL in parts else []
    quotes = [Quote(part.name) for part in parts if isinstance(part, t.Quote)]
    taken = sorted(set(curve.values) - {None}, key=order_key)
    if len(taken) > _MOST_LEVELS:
        message = f"'{label}' takes {len(taken):,} values that are not numbers, too many to draw"
        raise InputError(Diagnostic(message, hint="plot a number made from it, or write a .csv"))
    levels = list(dict.fromkeys([*listed, *quotes, *taken]))
    return levels if len(levels) <= _MOST_LEVELS else taken


def _figure(samples: Samples, labels: Labels, lanes: dict[int, list[Value]]) -> Any:
    axis, curves = samples.axis, samples.curves
    numbers = [n for n in range(len(curves)) if n not in lanes]
    heights = [3.0 if lanes else 4.0] * bool(numbers)
    heights += [0.3 + 0.22 * len(levels) for levels in lanes.values()]
    captioned = bool(axis.captions) and len(axis.positions) <= _MOST_MARKED
    inches = min(sum(heights) + (2.0 if captioned else 1.0), _TALLEST_INCHES)
    figure = Figure(figsize=(8, inches), layout="constrained")
    panels = figure.subplots(len(heights), sharex=True, squeeze=False, height_ratios=heights)[:, 0]
    if numbers:
        _draw_numbers(panels[0], samples, labels, numbers)
    for panel, (n, levels) in zip(panels[bool(numbers) :], lanes.items(), strict=True):
        rank = {level: position for position, level in enumerate(levels)}
        _draw(panel, axis, [rank.get(each) for each in curves[n].values], n, stepped=True)
        panel.set_yticks(range(len(levels)), [_tick(show_value(each)) for each in levels])
        panel.set_ylim(-0.5, max(len(levels), 1) - 0.5)
        panel.set_title(printable(labels.curves[n]), loc="left", fontsize="medium", pad=3)
    if captioned:
        captions = list(map(_tick, axis.captions or ()))
        panels[-1].set_xticks(axis.positions, captions, rotation=45, ha="right", fontsize="small")
    elif all(isinstance(each, int) for each in axis.positions):
        panels[-1].xaxis.set_major_locator(_whole_ticks())
    since = f" (seconds after {axis.texts[0]})" if axis.texts and labels.x == axis.name else ""
    panels[-1].set_xlabel(printable(labels.x + since))
    if labels.title:
        figure.suptitle(printable(labels.title))
    return figure


def _draw_numbers(panel: Any, samples: Samples, labels: Labels, chosen: Sequence[int]) -> None:
    stepped = samples.axis.held
    lines = [
        _draw(panel, samples.axis, samples.curves[n].values, n, stepped=stepped) for n in chosen
    ]
    if not any(isinstance(value, Fraction) for n in chosen for value in samples.curves[n].values):
        panel.yaxis.set_major_locator(_whole_ticks())
    panel.set_ylabel(printable(labels.y))
    # The texts are set afterwards, since a legend drops one that begins with an underscore.
    place: dict[str, Any] = {"loc": "best"}
    if len(samples.axis.positions) > _MOST_SPARSE:
        # A long run leaves no room inside, and looking for some is slow.
        widest = max(len(labels.curves[n]) for n in chosen)
        columns = max(1, _LEGEND_CHARACTERS // (widest + 8))
        place = {"loc": "lower left", "bbox_to_anchor": (0, 1), "ncols": columns, "frameon": False}
    legend = panel.legend(lines, ["curve"] * len(lines), **place)
    for text, n in zip(legend.get_texts(), chosen, strict=True):
        text.set_text(printable(labels.curves[n]))


def _draw(
    panel: Any, axis: Axis, values: Sequence[Number | None], number: int, *, stepped: bool
) -> Any:
    # A point between two gaps has no line to show it.
    around = zip([None, *values], values, [*values[1:], None], strict=False)
    few = len(values) <= _MOST_MARKED
    marked = [few or (before is None and after is None) for before, _, after in around]
    (line,) = panel.plot(
        list(map(coordinate, axis.positions)),
        list(map(coordinate, values)),
        color=f"C{number}",
        linestyle=DASHES[len(panel.lines) % len(DASHES)],
        linewidth=1.0 if len(values) > _MOST_SPARSE else 1.5,
        drawstyle="steps-post" if stepped else "default",
        marker="." if any(marked) else "",
        markevery=marked,
    )
    return line


def _whole_ticks() -> Any:
    return MaxNLocator("auto", integer=True, steps=[1, 2, 5, 10], min_n_ticks=1)


def coordinate(value: Number | None) -> float:
    if value is not None and not -_LARGEST <= value <= _LARGEST:
        raise InputError(Diagnostic("a value is too large to draw", hint="write a .csv instead"))
    return math.nan if value is None else float(value)


def _tick(text: str) -> str:
    return printable(text if len(text) <= _LONGEST_TICK else text[: _LONGEST_TICK - 3] + "...")
