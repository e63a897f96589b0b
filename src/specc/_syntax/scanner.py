"""Splitting text into tokens, which settles comments, literals, scripts and reserved words."""

import re
import unicodedata
from collections.abc import Iterator
from dataclasses import dataclass
from fractions import Fraction
from typing import NamedTuple

from specc._source.diagnostics import Diagnostic, InputError
from specc._source.spans import Source, Span
from specc._syntax.literals import number_value, text_value
from specc._syntax.words import TEMPORAL_WORDS, Dialect

MAX_BRACKETS = 200
MAX_ERRORS = 50

_LOOK_ALIKES = {
    "、": ",",
    "。": ".",
    "「": '"',
    "」": '"',
    "“": '"',
    "”": '"',
    "‘": "'",
    "’": "'",
    "¥": "\\",
    "￥": "\\",
    "−": "-",
    "–": "-",
    "—": "--",
    "〜": "~",
    "×": "*",
    "÷": "/",
    "≠": "<>",
    "≤": "<=",
    "≦": "<=",
    "≥": ">=",
    "≧": ">=",
    "→": "->",
    "⇒": "=>",
    "⇔": "<=>",
    "↦": "|->",
    "∧": "and",
    "∨": "or",
    "¬": "not",
    "∀": "forall",
    "∃": "exists",
    "∈": "in set",
    "∉": "not in set",
    "∪": "union",
    "∩": "inter",
    "⊆": "subset",
}
_UNCLOSED = {
    "/*": "this comment is never closed",
    '"': "this string is never closed",
    "'": "a character literal holds exactly one character; a string goes in double quotes",
}


class Token(NamedTuple):
    # "name", "word" (a reserved one), "number", "char", "string", "quote" or "symbol".
    kind: str
    # What a literal holds, or the text of anything else.
    value: str | int | Fraction
    start: int
    end: int

    @property
    def mark(self) -> str:
        """The text of a reserved word or a symbol, and otherwise nothing."""
        return str(self.value) if self.kind in ("word", "symbol") else ""


@dataclass(frozen=True)
class Scan:
    source: Source
    tokens: list[Token]
    errors: list[Diagnostic]

    def span(self, token: Token) -> Span:
        return Span(self.source, token.start, token.end)


def scan(regions: list[Span], dialect: Dialect) -> Scan:
    """The tokens in some parts of one source."""
    result = Scan(regions[0].source, [], [])
    pattern = _token_pattern(result.source.text, dialect)
    for region in regions:
        result.tokens.extend(_tokens(region, pattern, result.errors))
    _mark_reserved(result.tokens, dialect)
    _limit_brackets(result)
    return result


def _token_pattern(text: str, dialect: Dialect) -> re.Pattern[str]:
    # `\w` leaves out combining marks and joiners, which many scripts need.
    marks = "".join(sorted(c for c in set(text) if unicodedata.category(c).startswith("M")))
    letter = rf"[\w{marks}・\u200c\u200d]"
    vdm = dialect is Dialect.VDM
    name = rf"(?:[^\W\d]{'|[$]' if vdm else ''})(?:{letter}|'{'|[$]' if vdm else ''})*"
    in_string = r'[^"\\]' if vdm else r'[^"\\\n]'
    latex_comment = r"\s*\n[ \t]*%[^\n]*|" if vdm and "{vdm_al}" in text else ""
    return re.compile(
        rf"""(?:{latex_comment}[\s\ufeff\u200b\x1a]+|--[^\n]*|/\*.*?\*/)
        |(?P<name>{name}(?:`{name})?(?:[ ]*~)?)
        |(?P<number>0[xX][0-9a-fA-F]+|[0-9]+(?:\.[0-9]+)?(?:[eE][-+]?[0-9]+)?)
        |(?P<quote><{letter}(?:{letter}|')*>)
        |(?P<string>"(?:{in_string}|\\.)*+")
        |(?P<char>'(?:[^\\\n]|\\(?:[xu][0-9a-fA-F]+|[0-7]{{3}}|c.|.))')
        |(?P<unclosed>/\*.*|["'][^\n]*)
        |(?P<symbol><=>|==>|\|->|<-:|:->|\.\.\.|:[=|:>]|<[=>:]|[-+=]>|[>=]=|\|\||\+\+|\*\*|[!-~])
        |(?P<stray>.)""",
        re.VERBOSE | re.DOTALL,
    )


def _tokens(region: Span, pattern: re.Pattern[str], errors: list[Diagnostic]) -> Iterator[Token]:
    for found in pattern.finditer(region.source.text, region.start, region.end):
        kind, text = found.lastgroup, found[0]
        if kind is None:
            continue
        start, end = found.span()
        if kind == "unclosed":
            opener = "/*" if text[0] == "/" else text[0]
            span = Span(region.source, start, start + len(opener))
            errors.append(Diagnostic(_UNCLOSED[opener], span))
        elif kind == "stray":
            errors.append(_stray(Span(region.source, start, end)))
        else:
            try:
                yield Token(kind, _value(kind, text), start, end)
                continue
            except ValueError as error:
                errors.append(Diagnostic(str(error), Span(region.source, start, end)))
        if len(errors) >= MAX_ERRORS:
            raise InputError(*errors)
        # No grammar accepts this, so the parser skips the definition around it.
        yield Token("symbol", "!", start, end)


def _value(kind: str, text: str) -> str | int | Fraction:
    match kind:
        case "name":
            return unicodedata.normalize("NFC", text.replace(" ", ""))
        case "quote":
            return unicodedata.normalize("NFC", text[1:-1])
        case "number":
            return number_value(text)
        case "string" | "char":
            value = text_value(text)
            if kind == "char" and len(value) != 1:
                raise ValueError(_UNCLOSED["'"])
            return value
    return text


def _stray(span: Span) -> Diagnostic:
    char = span.text
    shown = f"'{char}'" if char.isprintable() else f"U+{ord(char):04X}"
    plain = _LOOK_ALIKES.get(char) or unicodedata.normalize("NFKC", char)
    wide = "full-width " if unicodedata.east_asian_width(char) == "F" else ""
    hint = f"write '{plain}' instead" if plain != char and plain.isascii() else None
    return Diagnostic(f"the {wide}character {shown} cannot be used here", span, hint)


def _mark_reserved(tokens: list[Token], dialect: Dialect) -> None:
    reserved, sections, temporal = dialect.reserved, dialect.sections, False
    for index, token in enumerate(tokens):
        if token.kind != "name":
            continue
        word = token.value
        following = tokens[index + 1].value if index + 1 < len(tokens) else None
        if word in sections:
            temporal = word == "properties"
        if word == "set1" and dialect is Dialect.VDM and following != "of":
            continue
        is_until = word in ("A", "E") and following == "["
        if word in reserved or (temporal and (word in TEMPORAL_WORDS or is_until)):
            tokens[index] = Token("word", word, token.start, token.end)


def _limit_brackets(result: Scan) -> None:
    depth = 0
    for token in result.tokens:
        if token.kind == "symbol":
            depth += (token.value in ("(", "[", "{")) - (token.value in (")", "]", "}"))
            depth = max(depth, 0)
            if depth > MAX_BRACKETS:
                message = f"brackets are nested too deeply: the limit is {MAX_BRACKETS}"
                raise InputError(*result.errors, Diagnostic(message, result.span(token)))
