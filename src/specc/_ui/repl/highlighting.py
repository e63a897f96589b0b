"""Colours for the line being typed."""

import re
from collections.abc import Callable, Collection

from prompt_toolkit.document import Document
from prompt_toolkit.formatted_text import StyleAndTextTuples
from prompt_toolkit.lexers import Lexer

_TOKEN = re.compile(
    r"""(?P<command>^\s*:\w*)|(?P<comment>--.*)|(?P<number>\d[\d.]*)|(?P<word>\w[\w'`]*)"""
    r"""|(?P<text>"(?:\\.|[^"\\])*"?|'\\?.')|(?P<quote><\w+>)|(?P<other>.)"""
)
_STYLES = {
    "command": "ansimagenta bold",
    "comment": "ansibrightblack",
    "number": "ansicyan",
    "text": "ansiyellow",
    "quote": "ansicyan",
}


class LineLexer(Lexer):
    def __init__(self, keywords: Collection[str], operations: Collection[str]) -> None:
        self._words = dict.fromkeys(keywords, "ansiblue bold") | dict.fromkeys(
            operations, "ansigreen"
        )

    def lex_document(self, document: Document) -> Callable[[int], StyleAndTextTuples]:
        def styled_line(number: int) -> StyleAndTextTuples:
            return [
                (_STYLES.get(token.lastgroup or "") or self._words.get(token[0], ""), token[0])
                for token in _TOKEN.finditer(document.lines[number])
            ]

        return styled_line
