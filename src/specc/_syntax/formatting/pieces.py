"""A text as the things that white space separates: tokens, comments and what is not read."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import groupby
from typing import NamedTuple

from specc._source.spans import Span
from specc._syntax.scanner import Token

_TAB = 4
# Between tokens, a `%` can only be a LaTeX comment.
_COMMENT = re.compile(r"--[^\n]*|/\*.*?\*/|%[^\n]*", re.DOTALL)


class Place(NamedTuple):
    """So many columns from the start of an earlier piece, or from the margin."""

    anchor: Piece | None
    offset: int


MARGIN = Place(None, 0)


@dataclass(eq=False, slots=True)
class Piece:
    index: int
    # A token's kind, "comment", or "kept" for text that is not read.
    kind: str
    text: str
    # Where the author had it: the offset, the column, and the width of the gap before it.
    start: int
    column: int
    gap: int
    began_line: bool
    # What comes before it: 1 for a new line, 2 for a blank one, or else `spaces`.
    breaks: int
    spaces: int = 1
    # Where it goes if it starts a line.
    place: Place = MARGIN

    @property
    def is_token(self) -> bool:
        return self.kind not in ("comment", "kept")

    @property
    def mark(self) -> str:
        return self.text if self.kind in ("word", "symbol") else ""

    @property
    def overhang(self) -> int:
        """How far it stands to the left of its column: a `::` ends where the `=` above it does."""
        return int(self.mark == "::")


def width(text: str) -> int:
    """The columns that `text` takes in a fixed-width font."""
    return len(text) if text.isascii() else sum(map(_char_width, text))


def _char_width(char: str) -> int:
    if unicodedata.category(char) in ("Mn", "Me", "Cf"):
        return 0
    return 2 if unicodedata.east_asian_width(char) in "WF" else 1


def column_after(column: int, text: str) -> int:
    if "\n" in text:
        column, text = 0, text[text.rindex("\n") + 1 :]
    *tabbed, last = text.split("\t")
    for part in tabbed:
        column = ((column + width(part)) // _TAB + 1) * _TAB
    return column + width(last)


def split(regions: list[Span], scanned: list[Token], read: list[Token]) -> list[Piece]:
    """`scanned` are the tokens in `regions`, and `read` those that are not skipped."""
    text = regions[0].source.text
    pieces: list[Piece] = []
    column = done = 0
    for start, end, kind in _extents(text, read, _unread(regions, scanned, read)):
        before, content = text[done:start], text[start:end]
        own = column_after(column, before)
        breaks = min(before.count("\n"), 2) if pieces else 1
        if breaks and (kind == "kept" or (kind == "comment" and "\n" in content)):
            # Its later lines cannot move, so its first does not either.
            kind, content = "kept", before.rpartition("\n")[2] + content
        elif kind == "name":
            content = content.replace(" ", "")
        elif kind == "comment":
            content = content.rstrip(" \t\u3000")
        pieces.append(
            Piece(len(pieces), kind, content, start, own, own - column, bool(breaks), breaks)
        )
        column, done = column_after(own, text[start:end]), end
    return pieces


def _unread(regions: list[Span], scanned: list[Token], read: list[Token]) -> list[tuple[int, int]]:
    """The LaTeX round the listings, and the skipped sections."""
    edges = [0, *(edge for each in regions for edge in (each.start, each.end))]
    extents = list(zip(edges[::2], [*edges[1::2], len(regions[0].source.text)], strict=True))
    starts = {token.start for token in read}
    for is_read, run in groupby(scanned, lambda token: token.start in starts):
        if not is_read:
            tokens = list(run)
            extents.append((tokens[0].start, tokens[-1].end))
    merged: list[tuple[int, int]] = []
    for start, end in sorted(extents):
        if merged and start <= merged[-1][1]:
            merged[-1] = merged[-1][0], max(end, merged[-1][1])
        elif start < end:
            merged.append((start, end))
    return merged


def _extents(
    text: str, tokens: list[Token], unread: list[tuple[int, int]]
) -> Iterator[tuple[int, int, str]]:
    known = [(token.start, token.end, token.kind) for token in tokens]
    known += [(start, end, "kept") for start, end in unread]
    done = 0
    for start, end, kind in [*sorted(known), (len(text), len(text), "")]:
        for found in _COMMENT.finditer(text, done, start):
            yield *found.span(), "kept" if found[0][0] == "%" else "comment"
        if kind:
            yield start, end, kind
        done = end
