import pytest
from rich.cells import cell_len

from specc._source.diagnostics import Diagnostic
from specc._source.spans import Source, Span
from specc._ui.diagnostics import excerpt, render_diagnostic


def span_of(text, word):
    start = text.index(word)
    return Span(Source("m.specc", text), start, start + len(word))


def test_place_line_marker_and_hint():
    found = Diagnostic("unknown name", span_of("a\nx + gait\n", "gait"), "did you mean 'gate'?")
    assert render_diagnostic(found).plain.splitlines() == [
        "m.specc:2:5: error: unknown name",
        "  2 | x + gait",
        "    |     ^^^^",
        "  hint: did you mean 'gate'?",
    ]


@pytest.mark.parametrize(
    "before", ["踏切 = ", "\t\tx\t", "ｶﾞｰﾄﾞ\u3000", "か\u3099 ", "\x1b[2J ", "長" * 500, "x " * 9000]
)
@pytest.mark.parametrize("after", ["", " and 後" * 400])
def test_marker_lines_up(before, after):
    line, marker = excerpt(span_of(before + "信号機" + after, "信号機")).plain.split("\n")
    assert cell_len(line[: line.index("信号機")]) == marker.index("^")
    assert marker.count("^") == 6
    assert cell_len(line) <= 120
    assert "\x1b" not in line


def test_a_span_over_several_lines_is_marked_to_the_end_of_its_first():
    assert excerpt(span_of("a and\nb", "and\nb")).plain == "  1 | a and\n    |   ^^^"


def test_the_end_of_the_text_gets_a_marker():
    assert excerpt(Span(Source("m", "1 +"), 3, 3)).plain == "  1 | 1 +\n    |    ^"
