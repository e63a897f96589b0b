"""Diagnostics and source excerpts, for people and as JSON."""

from collections.abc import Iterable

from rich.cells import cell_len
from rich.console import Console
from rich.text import Text

from specc._source.diagnostics import Diagnostic
from specc._source.spans import NOWHERE, Span
from specc._ui.console import printable, styled

_STYLES = {"error": "bold red", "warning": "bold yellow", "note": "bold cyan"}
# In terminal cells: the most of a line that is shown, and how much of that precedes the marker.
_WINDOW, _LEAD = 110, 40
_CUT = "..."


def show_diagnostics(console: Console, diagnostics: Iterable[Diagnostic]) -> None:
    for diagnostic in diagnostics:
        console.print(render_diagnostic(diagnostic, excerpt_width(console)))


def excerpt_width(console: Console) -> int:
    # A line that the terminal folds would part from its marker.
    return max(30, min(_WINDOW, console.width - 16)) if console.is_terminal else _WINDOW


def render_diagnostic(diagnostic: Diagnostic, width: int = _WINDOW) -> Text:
    """`file:line:column: error: message`, the source line with a marker, and the hint."""
    style = _STYLES[diagnostic.severity]
    located = diagnostic.span != NOWHERE
    place = f"{diagnostic.span}: " if located else ""
    lines = [styled((place, "bold"), (f"{diagnostic.severity}: ", style), diagnostic.message)]
    if located and diagnostic.span.source.text:
        lines.append(excerpt(diagnostic.span, style, width=width))
    if diagnostic.hint:
        lines.append(styled(("  hint: ", "cyan"), diagnostic.hint))
    return Text("\n").join(lines)


def excerpt(span: Span, style: str = "bold red", *, width: int = _WINDOW, indent: int = 2) -> Text:
    """Two lines: the first source line of `span`, and a marker beneath the span."""
    line = span.source.line_text(span.line)
    start = span.column - 1
    end = start + span.end - span.start
    # Nothing further than `width` characters from the marker can be shown.
    before = _visible(line[max(0, start - 2 * width) : start])
    marked = _visible(line[start:end][: 2 * width].rstrip())
    after = _visible(line[start + len(line[start:end].rstrip()) :][: 2 * width].rstrip())
    if cell_len(before + marked + after) > width:
        lead = max(min(_LEAD, width // 2), width - cell_len(marked + after))
        if cell_len(before) > lead:
            before = _CUT + _head(before[::-1], lead - len(_CUT))[::-1]
        room = width - cell_len(before)
        if cell_len(marked + after) > room:
            kept = _head(marked + after, room - len(_CUT))
            marked, after = kept[: len(marked)], kept[len(marked) :] + _CUT
    number = " " * indent + str(span.line)
    return Text.assemble(
        (f"{number} | ", "dim"),
        f"{before}{marked}{after}\n",
        (f"{' ' * len(number)} | ", "dim"),
        " " * cell_len(before),
        ("^" * max(1, cell_len(marked)), style),
    )


def _visible(text: str) -> str:
    return printable(text.replace("\t", "    "))


def _head(text: str, cells: int) -> str:
    for index, char in enumerate(text):
        cells -= cell_len(char)
        if cells < 0:
            return text[:index]
    return text


def place_json(span: Span) -> dict[str, object]:
    if span == NOWHERE:
        return {"file": None, "line": None, "column": None}
    return {"file": span.source.path, "line": span.line, "column": span.column}


def diagnostic_json(diagnostic: Diagnostic) -> dict[str, object]:
    return {
        "severity": diagnostic.severity,
        "message": diagnostic.message,
        **place_json(diagnostic.span),
        "hint": diagnostic.hint,
    }
