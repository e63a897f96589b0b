"""A drawing as a file, in the format that the file's name asks for."""

from importlib.util import find_spec
from pathlib import Path

from specc._railway.relays.altering.alteration import Alteration
from specc._source.diagnostics import Diagnostic, InputError
from specc._source.writing import format_named_by, write_atomically
from specc._ui.plots.files import font_warnings


def format_of(path: Path) -> str:
    """Raises if this installation cannot write it, so that no work is wasted."""
    suffix = format_named_by(path, ("svg", "pdf", "png"), "drawing")
    for package in ("schemdraw", "matplotlib"):
        if find_spec(package) is None:
            hint = "install it with: pip install 'specc-rail[relay]'"
            raise InputError(Diagnostic(f"drawing circuits needs {package}", hint=hint))
    return suffix


def write_drawing(
    alteration: Alteration, title: str, path: Path, *, staged: bool
) -> list[Diagnostic]:
    """`staged` adds the colours to the legend. Returns warnings."""
    format_ = format_of(path)
    from specc._ui.schematics.rendering import render

    content, lacking = render(alteration, title, format_, staged=staged)
    write_atomically(path, content)
    return font_warnings(lacking, path)
