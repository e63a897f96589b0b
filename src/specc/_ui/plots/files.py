"""A plot as a file, in the format that the file's name asks for."""

import csv
import io
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from decimal import Context
from fractions import Fraction
from importlib.util import find_spec
from pathlib import Path

from specc._animator.points import Series, check_drawable
from specc._animator.sampling import Samples
from specc._runtime.notation import show_value
from specc._runtime.values import Value
from specc._source.diagnostics import Diagnostic, InputError
from specc._source.writing import format_named_by, write_atomically
from specc._ui.cells import inert_cell

FORMATS = ("svg", "png", "pdf", "csv")


@dataclass(frozen=True)
class Labels:
    curves: Sequence[str]
    x: str
    y: str
    title: str


def format_of(path: Path) -> str:
    """Raises if this installation cannot write it, so that no work is wasted."""
    suffix = format_named_by(path, FORMATS, "plot")
    if suffix != "csv" and find_spec("matplotlib") is None:
        hint = "install it with: pip install 'specc-rail[plot]'; a .csv file needs nothing more"
        raise InputError(Diagnostic("drawing a plot needs matplotlib", hint=hint))
    return suffix


def write_plot(samples: Samples, labels: Labels, path: Path) -> list[Diagnostic]:
    """Returns warnings."""
    format_ = format_of(path)
    if format_ == "csv":
        write_atomically(path, _table(samples, labels))
        return []
    from specc._ui.plots.chart import render

    content, lacking = render(samples, labels, format_)
    write_atomically(path, content)
    return font_warnings(lacking, path)


def write_points(
    series: Sequence[Series], labels: Labels, logarithmic: str, path: Path
) -> list[Diagnostic]:
    """Returns warnings."""
    format_ = format_of(path)
    if format_ == "csv":
        write_atomically(path, _point_table(series, labels))
        return []
    from specc._ui.plots.scatter import render

    check_drawable(series, logarithmic)
    content, lacking = render(series, labels, logarithmic, format_)
    write_atomically(path, content)
    return font_warnings(lacking, path)


def font_warnings(lacking: str, path: Path) -> list[Diagnostic]:
    # Whatever shows an SVG brings its own fonts.
    if not lacking or path.suffix.lower() == ".svg":
        return []
    message = f"no installed font has '{lacking[:10]}', so {path} shows boxes instead"
    hint = "install one, such as Noto Sans CJK for Japanese, or write an .svg"
    return [Diagnostic(message, hint=hint, severity="warning")]


def _table(samples: Samples, labels: Labels) -> bytes:
    axis = samples.axis
    positions = map(inert_cell, axis.texts) if axis.texts else map(_cell, axis.positions)
    columns = [[inert_cell(labels.x), *positions]]
    if axis.captions:
        columns.append(["call", *map(inert_cell, axis.captions)])
    for label, curve in zip(labels.curves, samples.curves, strict=True):
        columns.append([inert_cell(label), *map(_cell, curve.values)])
    return _csv(zip(*columns, strict=True))


def _point_table(series: Sequence[Series], labels: Labels) -> bytes:
    rows = [["series", "name", inert_cell(labels.x or "x"), inert_cell(labels.y or "y")]]
    for each in series:
        for mark in each.marks:
            names = [inert_cell(each.label), inert_cell(mark.name)]
            rows += ([*names, *map(_cell, point)] for point in mark.points)
    return _csv(rows)


def _csv(rows: Iterable[Sequence[str]]) -> bytes:
    text = io.StringIO()
    csv.writer(text).writerows(rows)
    return text.getvalue().encode(errors="backslashreplace")


def _cell(value: Value) -> str:
    if value is None:
        return ""
    shown = show_value(value)
    if isinstance(value, Fraction) and "/" in shown:
        return str(Context(prec=17).divide(value.numerator, value.denominator))
    return shown
