"""Cutting a cell that holds a list, a map, a tuple or a record into its pieces."""

import re
from collections.abc import Iterator

from specc._data.numerals import Misfit
from specc._syntax.literals import text_value

_LITERAL = r"\"(?:[^\"\\]|\\.)*+\"|(?<!\w)'(?:[^'\\]|\\[^']+|\\')'"
_WHOLE_LITERAL = re.compile(_LITERAL, re.DOTALL)
_TOKEN = re.compile(rf"{_LITERAL}|\|?->|\w+|\s+|.", re.DOTALL)
_OPENING, _CLOSING = ("(", "[", "{", "（", "［", "｛"), (")", "]", "}", "）", "］", "｝")
_SEMICOLONS, _COMMAS = (";", "；"), (",", "，", "、", "､")
_ARROWS = ("|->", "->", "→", "=", "＝", ":", "：")
_CONSTRUCTOR = re.compile(r"mk_([\w`]*)\s*(?=\()")


def literal_text(text: str) -> str | None:
    """What a string or character literal holds, if `text` is one."""
    if not _WHOLE_LITERAL.fullmatch(text):
        return None
    try:
        return text_value(text)
    except ValueError as error:
        raise Misfit(str(error)) from None


def _outer_tokens(text: str) -> Iterator[re.Match[str]]:
    """Those outside all brackets, and the outermost brackets themselves."""
    depth = 0
    for token in _TOKEN.finditer(text):
        depth -= token[0] in _CLOSING
        if depth < 0:
            break
        if depth == 0:
            yield token
        depth += token[0] in _OPENING
    if depth:
        raise Misfit("the brackets in this cell do not pair up")


def unwrapped(text: str, *, round_too: bool) -> str:
    """`text` without the brackets around the whole of it."""
    is_round = text.startswith(("(", "（"))
    if text.startswith(_OPENING) and (round_too or not is_round):
        tokens = list(_outer_tokens(text))
        if len(tokens) == 2 and tokens[1][0] in _CLOSING:
            return text[1:-1].strip()
    return text


def constructor(text: str) -> tuple[str | None, str]:
    """`mk_R(a, b)` as `R` and `(a, b)`."""
    found = _CONSTRUCTOR.match(text)
    return (found[1], text[found.end() :]) if found else (None, text)


def split_list(text: str, *, pairs: bool = False, commas: bool = True) -> list[str]:
    """Cuts at semicolons, commas and line breaks, or at spaces if there are none of those."""
    tokens = list(_outer_tokens(text))
    marks = _SEMICOLONS + (_COMMAS if commas else ())
    cuts = [each.span() for each in tokens if each[0] in marks]
    if not all(_cut(text, cuts)[:-1]):
        raise Misfit("this list has an empty member", "remove the separator, or write nil")
    cuts = sorted(cuts + [each.span() for each in tokens if _breaks_line(each[0])])
    # A separator may end a line, or the list.
    return [each for each in _cut(text, cuts or _spaces(tokens, pairs=pairs)) if each]


def _breaks_line(token: str) -> bool:
    return token.isspace() and "\n" in token


def _spaces(tokens: list[re.Match[str]], *, pairs: bool) -> list[tuple[int, int]]:
    cuts = []
    for before, token, after in zip(tokens, tokens[1:], tokens[2:], strict=False):
        if token[0] in _OPENING and before[0] in _CLOSING:
            cuts.append((token.start(), token.start()))
        elif token[0].isspace() and not (pairs and (before[0] in _ARROWS or after[0] in _ARROWS)):
            cuts.append(token.span())
    return cuts


def _cut(text: str, cuts: list[tuple[int, int]]) -> list[str]:
    starts, ends = [0, *(end for _, end in cuts)], [*(start for start, _ in cuts), len(text)]
    return [text[start:end].strip() for start, end in zip(starts, ends, strict=True)]


def split_pair(text: str) -> tuple[str, str]:
    arrows = [each for each in _outer_tokens(text) if each[0] in _ARROWS]
    if not arrows:
        raise Misfit(f"'{text}' has no key", "write a map as 'a: 1, b: 2'")
    key, value = _cut(text, [min(arrows, key=lambda each: _ARROWS.index(each[0])).span()])
    return key, value
