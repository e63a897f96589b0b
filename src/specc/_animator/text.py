"""Cutting a line into its parts, as spans, without parsing the expressions in it."""

import re
from collections.abc import Iterator

from specc._source.diagnostics import Diagnostic, InputError
from specc._source.spans import Source, Span

_TOKEN = re.compile(r"""--|"(?:\\.|[^"\\])*"|\w[\w']*|'(?:\\[^']+|\\'|.)'|<\w+>|\S""")
_COMMAND = re.compile(r".\w*")


def typed_text(origin: str, text: str) -> Span:
    """An argument as a source of its own, so that an error can point into it."""
    return Span(Source(origin, text), 0, len(text))


def lines_of(source: Source) -> Iterator[Span]:
    for line in re.finditer(r".+", source.text):
        yield Span(source, *line.span())


def part(span: Span, start: int, end: int | None = None) -> Span:
    """`span.text[start:end]`, without the space around it."""
    text = span.text[start:end]
    first = span.start + start + len(text) - len(text.lstrip())
    return Span(span.source, first, first + len(text.strip()))


def without_comment(span: Span) -> Span:
    comments = (token.start() for token in _TOKEN.finditer(span.text) if token[0] == "--")
    return part(span, 0, next(comments, None))


def split_command(line: Span) -> tuple[Span, Span]:
    """`:name` and the rest. A file's name may hold `--`, so there a comment must follow a space."""
    word = _COMMAND.match(line.text)
    end = word.end() if word else 0
    rest = part(line, end)
    tokens = _TOKEN.finditer(rest.text)
    comments = (each.start() for each in tokens if each[0] == "--" and _after_space(rest, each))
    return part(line, 0, end), part(rest, 0, next(comments, None))


def _after_space(span: Span, token: re.Match[str]) -> bool:
    return span.source.text[span.start + token.start() - 1].isspace()


def split(span: Span, separator: str) -> list[Span]:
    """The parts between the uses of a word or sign outside all brackets and strings."""
    parts, start, depth = [], 0, 0
    for token in _TOKEN.finditer(span.text):
        depth += (token[0] in ("(", "[", "{")) - (token[0] in (")", "]", "}"))
        if depth == 0 and token[0] == separator:
            parts.append(part(span, start, token.start()))
            start = token.end()
    return [*parts, part(span, start)]


def split_pick(span: Span) -> tuple[Span, Span | None]:
    """`call(...) where condition` as its two parts. In VDM-SL, `where` may also be a name."""
    first, *rest = split(span, "where")
    if rest and first.text.endswith(")"):
        return first, part(span, rest[0].start - span.start)
    return span, None


def split_assignment(span: Span) -> tuple[Span, Span]:
    """`name = value` as its two parts."""
    name, sign, value = span.text.partition("=")
    if not (name.strip() and sign and value.strip()):
        raise InputError(Diagnostic("expected NAME = VALUE", span))
    return part(span, 0, len(name)), part(span, len(name) + 1)
