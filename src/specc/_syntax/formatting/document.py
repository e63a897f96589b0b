"""A parsed file, in which each piece knows the grammar rule that it belongs to."""

from __future__ import annotations

from dataclasses import dataclass, field
from functools import cached_property
from itertools import accumulate

from specc._source.spans import Source, Span
from specc._syntax.formatting.pieces import Piece, split, width
from specc._syntax.outline import Outline, Parsed
from specc._syntax.parser import parse_file
from specc._syntax.scanner import scan
from specc._syntax.skipped import code_regions, drop_traces
from specc._syntax.words import Dialect

# Attributes that are named after the word before them, with which they must not be confused.
_KEYWORDS = frozenset({"pre", "post", "measure", "variant"})


@dataclass(eq=False, slots=True)
class Phrase:
    """What a grammar rule matched, or one token of that."""

    # The rule's name; for a token, nothing.
    rule: str
    # The attribute of the parent's rule that holds it; for a token, its text.
    role: str
    first: Piece
    last: Piece
    parent: Phrase | None
    parts: list[Phrase] = field(default_factory=list)

    def having(self, *roles: str) -> list[Phrase]:
        return [part for part in self.parts if part.role in roles]


@dataclass(eq=False)
class Document:
    source: Source
    dialect: Dialect
    tree: object
    pieces: list[Piece]
    # Each before its parts.
    phrases: list[Phrase]

    @cached_property
    def _ends(self) -> list[int]:
        return list(accumulate(each.spaces + width(each.text) for each in self.pieces))

    def length(self, first: Piece, last: Piece) -> int:
        """The width of these pieces and those between, once they are spaced, on one line."""
        return self._ends[last.index] - self._ends[first.index] + width(first.text)


def read_document(source: Source, dialect: Dialect) -> Document:
    vdm = dialect is Dialect.VDM
    regions = code_regions(source) if vdm else [Span(source, 0, len(source.text))]
    scanned = scan(regions, dialect)
    every_token = list(scanned.tokens)
    if vdm:
        drop_traces(scanned)
    tree, root = parse_file(scanned, dialect)
    pieces = split(regions, every_token, scanned.tokens)
    tokens = [piece for piece in pieces if piece.is_token]
    phrases = _phrases(root, Outline(source, scanned.tokens, "#"), tokens) if tokens else []
    return Document(source, dialect, tree, pieces, phrases)


def _phrases(root: Parsed, outline: Outline, tokens: list[Piece]) -> list[Phrase]:
    phrases = []
    waiting = [(Phrase("Input", "", tokens[0], tokens[-1], None), root, 0, len(tokens))]
    while waiting:
        phrase, parsed, done, stop = waiting.pop()
        phrases.append(phrase)
        for start, end, role, child in [*_children(parsed, outline), (stop, stop, "", None)]:
            phrase.parts += (Phrase("", t.text, t, t, phrase) for t in tokens[done:start])
            if child is not None:
                part = Phrase(type(child).__name__, role, tokens[start], tokens[end - 1], phrase)
                phrase.parts.append(part)
                if end - start > 1:
                    waiting.append((part, child, start, end))
            done = end
    return phrases


def _children(parsed: Parsed, outline: Outline) -> list[tuple[int, int, str, Parsed]]:
    found = []
    for role in type(parsed)._tx_attrs:
        value = getattr(parsed, role)
        for child in value if isinstance(value, list) else [value]:
            if hasattr(child, "_tx_position") and child._tx_position_end > child._tx_position:
                start = outline.index_at(child._tx_position)
                end = outline.index_at(child._tx_position_end - 1) + 1
                found.append((start, end, "operand" if role in _KEYWORDS else role, child))
    return sorted(found, key=lambda each: each[0])
