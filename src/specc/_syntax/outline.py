"""The text that the grammars read, and the way back from it to the source.

textX skips white space a character at a time, again for each alternative that it tries, and takes
any word for a name. An outline has single spaces, and marks each name with `$`.
"""

import re
from bisect import bisect_right
from typing import Any

from specc._source.spans import Source, Span
from specc._syntax.scanner import Token

# An object that textX has made from a grammar rule.
Parsed = Any

_STAND_INS = {"number": "0", "string": '"', "char": '"', "quote": "'"}
_NOT_PLAIN = re.compile(r"\W", re.ASCII)


class Outline:
    def __init__(self, source: Source, tokens: list[Token], lead: str) -> None:
        self.source = source
        self.tokens = tokens
        self._starts: list[int] = []
        pieces = [lead + " "]
        length = len(pieces[0])
        for index, token in enumerate(tokens, 1):
            if token.kind == "name":
                piece = "$" + _NOT_PLAIN.sub("x", str(token.value))
            else:
                piece = _STAND_INS.get(token.kind) or str(token.value)
            # Symbols that touch stay touching, as `:-` may be one symbol or two.
            touching = index < len(tokens) and tokens[index].start == token.end
            if not (touching and token.kind == tokens[index].kind == "symbol"):
                piece += " "
            self._starts.append(length)
            pieces.append(piece)
            length += len(piece)
        self._length = length
        # Without any line end, textX searches the whole text for one at every node.
        self.text = "".join(pieces) + "\n"

    def index_at(self, position: int) -> int:
        """The index of the token at a position in the outline; past the last one at the end."""
        if position >= self._length:
            return len(self.tokens)
        return max(bisect_right(self._starts, position) - 1, 0)

    def first_token(self, node: Parsed) -> Token:
        return self.tokens[self.index_at(node._tx_position)]

    def last_token(self, node: Parsed) -> Token:
        return self.tokens[self.index_at(node._tx_position_end - 1)]

    def span(self, node: Parsed) -> Span:
        return Span(self.source, self.first_token(node).start, self.last_token(node).end)
