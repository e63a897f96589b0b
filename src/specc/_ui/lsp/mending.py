"""Making half-written text parse, so that the rest of it can still be understood."""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from functools import lru_cache

from specc._source.diagnostics import InputError
from specc._source.spans import Source, Span
from specc._syntax.grammar import Mismatch, run_grammar
from specc._syntax.outline import Outline
from specc._syntax.scanner import Token, scan
from specc._syntax.skipped import code_regions
from specc._syntax.words import Dialect
from specc._ui.lsp.files import dialect_of, source_for, syntax_errors

# The name that stands where something is still to be written.
HOLE = "hole'"
_MAX_ROUNDS = 5
_MAX_ADDED = 40
# What to add where the grammar expects it, with what ends a construct first.
_ENDINGS = (")", "]", "}", "end", "then", "do", "else", "&", "==", "->", "to", "of", "in", ":")


@dataclass
class Stretch:
    """One definition, or a section that is all one, as the layout shows it."""

    heading: str
    tokens: list[Token]

    @property
    def start(self) -> int:
        return self.tokens[0].start

    @property
    def end(self) -> int:
        return self.tokens[-1].end


@lru_cache(16)
def tokens_of(source: Source) -> list[Token]:
    dialect = dialect_of(source)
    whole = [Span(source, 0, len(source.text))]
    try:
        return scan(code_regions(source) if dialect is Dialect.VDM else whole, dialect).tokens
    except InputError:
        return []


def stretches(source: Source) -> list[Stretch]:
    dialect, tokens = dialect_of(source), tokens_of(source)
    undivided = "state" if dialect is Dialect.VDM else "init"
    found: list[Stretch] = []
    current: Stretch | None = None
    heading, indent, module = "", 0, None
    for index, token in enumerate(tokens):
        line, column = source.position(token.start)
        leads = index == 0 or source.position(tokens[index - 1].start)[0] < line
        following = tokens[index + 1].value if index + 1 < len(tokens) else None
        if token.mark == "module" or (module and token.mark == "end" and following == module):
            heading, current, module = "", None, following
        elif token.mark in dialect.sections and (leads or not current):
            heading, current = token.mark, None
            if heading == undivided:
                found.append(current := Stretch("", [token]))
        elif current and not (
            heading != undivided
            and leads
            and token.kind == "name"
            and column <= indent
            and tokens[index - 1].mark not in ("==", "=", "&")
            # An explicit function or operation repeats its name.
            and not (token.value == current.tokens[0].value and following == "(")
        ):
            current.tokens.append(token)
        elif heading:
            indent = indent if current else column
            found.append(current := Stretch(heading, [token]))
    return found


def _blanked(text: str, start: int, end: int) -> str:
    return text[:start] + re.sub(r"[^\n]", " ", text[start:end]) + text[end:]


@lru_cache(16)
def mended(source: Source) -> Source:
    """`source` with blanks for the definitions that do not parse, so that all else stays put."""
    for _ in range(_MAX_ROUNDS):
        errors, text = syntax_errors(source), source.text
        parts = stretches(source) if errors else []
        for error in errors:
            at = error.span.start
            # What is left unfinished is noticed at the start of whatever follows it.
            before = [each for each in parts if each.start < at] or [
                each for each in parts if each.start == at
            ]
            own = next((each for each in parts if each.start <= at < each.end), None)
            if own and (not before or _parses(before[-1], source)):
                text = _blanked(text, own.start, own.end)
            elif before:
                text = _blanked(text, before[-1].start, before[-1].end)
            else:
                end = text.find("\n", at)
                text = _blanked(text, text.rfind("\n", 0, at) + 1, len(text) if end < 0 else end)
        if text == source.text:
            break
        source = source_for(source.path, text)
    return source


def _expected(heading: str, text: str, dialect: Dialect) -> list[str] | None:
    """What could follow the start of a definition. None if it is whole, and none if it is wrong."""
    source = Source("", f"{heading} {text};")
    try:
        tokens = scan([Span(source, 0, len(source.text))], dialect).tokens[:-1]
        run_grammar(Outline(source, tokens, "#"), dialect)
    except Mismatch as mismatch:
        return mismatch.expected if mismatch.index >= len(tokens) else []
    except (InputError, RecursionError):
        return []
    return None


def _parses(stretch: Stretch, source: Source) -> bool:
    text, dialect = source.text[stretch.start : stretch.end], dialect_of(source)
    ended = stretch.tokens[-1].mark in (";", "end")
    return ended and _expected(stretch.heading, text, dialect) is None


def _finished(heading: str, text: str, dialect: Dialect) -> str | None:
    for _ in range(_MAX_ADDED):
        expected = _expected(heading, text, dialect)
        if expected is None:
            return text
        if not expected:
            break
        if "when" in expected and "do" in expected and not re.search(r"\b(do|post)\b", text):
            text += " do skip"
        elif "skip" in expected:
            text += " skip"
        else:
            word = next((each for each in _ENDINGS if each in expected), HOLE)
            text += " in set" if word == "in" and ":" in expected else f" {word}"
    return None


def with_hole(source: Source, start: int, end: int) -> Iterator[Source]:
    """Texts that may parse, which have `HOLE` in place of the word from `start` to `end`."""
    holed = source_for(source.path, source.text[:start] + HOLE + source.text[end:])
    own = next((each for each in stretches(holed) if each.start <= start < each.end), None)
    dialect, text = dialect_of(source), holed.text
    if own is None or _parses(own, holed):
        yield mended(holed)
    if own:
        for tail in ("", f" := {HOLE}"):
            begun = text[own.start : start] + HOLE + tail
            if whole := _finished(own.heading, begun, dialect):
                yield mended(Source(source.path, f"{text[: own.start]}{whole};{text[own.end :]}"))
