"""Which pieces, on neighbouring lines, stand in one column."""

from collections.abc import Iterator
from itertools import pairwise

from specc._syntax.formatting.document import Document, Phrase
from specc._syntax.formatting.pieces import Piece

# How many lines of code apart two pieces of a column may be.
_REACH, _COMMENT_REACH = 4, 8
# Declarations are lined up unasked only if their names are this close in length.
_SPREAD = 10
_DECLARATIONS = frozenset(
    {"TypeDefinition", "Given", "Constant", "StateVariables", "Instance", "Value", "Field"}
)
_SIGNS = (":", "=", "::")


def aligned_groups(document: Document) -> list[list[Piece]]:
    groups: dict[Piece, list[Piece]] = {}
    for column in [*_authors_columns(document.pieces), *_declaration_columns(document)]:
        for pair in pairwise(column):
            small, large = sorted((groups.setdefault(each, [each]) for each in pair), key=len)
            if small is not large:
                large += small
                groups.update(dict.fromkeys(small, large))
    found = list({id(group): group for group in groups.values()}.values())
    for group in found:
        if group[0].kind == "comment":
            gap = min(each.gap for each in group)
            for comment in group:
                comment.spaces = max(comment.spaces, gap)
    return found


def _authors_columns(pieces: list[Piece]) -> Iterator[list[Piece]]:
    """Like pieces that were in one column, which it took some padding to do."""
    columns: list[list[Piece]] = []
    latest: dict[tuple[int, str], tuple[int, list[Piece]]] = {}
    line = paragraph = 0
    adrift = False
    for before, piece in pairwise(pieces):
        if piece.breaks == 2:
            paragraph = line + 1
        # What follows a string or comment of several lines is where that leaves it.
        adrift = not piece.breaks and (adrift or "\n" in before.text)
        line += bool(piece.breaks) and piece.is_token
        if piece.breaks or adrift or not piece.spaces:
            continue
        if not (piece.is_token or _ends_line(pieces, piece)):
            continue
        key = piece.column + piece.overhang, _likeness(before, piece)
        last_line, column = latest.get(key, (line, []))
        if piece.kind == "comment":
            near = line - last_line <= _COMMENT_REACH
        else:
            near = line - last_line <= _REACH and last_line >= paragraph
        if last_line == line or not near:
            column = []
            columns.append(column)
        column.append(piece)
        latest[key] = line, column
    for column in columns:
        padded = column[0].kind == "comment" or any(each.gap > each.spaces for each in column)
        if padded and len(column) > 1:
            yield column


def _ends_line(pieces: list[Piece], comment: Piece) -> bool:
    last = all(each.breaks for each in pieces[comment.index + 1 : comment.index + 2])
    return last and comment.kind == "comment" and "\n" not in comment.text


def _likeness(before: Piece, piece: Piece) -> str:
    if piece.kind == "comment":
        return "--"
    if before.mark in (",", ";"):
        return before.mark
    return "=" if piece.mark == "::" else piece.mark or f"after {before.mark}"


def _declaration_columns(document: Document) -> Iterator[list[Piece]]:
    """The `:` or `=` of declarations on successive lines."""
    for phrase in document.phrases:
        if phrase.rule not in ("Section", "TypeDefinition", "State"):
            continue
        run: list[Phrase] = []
        shortest = longest = 0
        for item in phrase.parts:
            if item.rule not in _DECLARATIONS or not item.having(*_SIGNS):
                continue
            length = document.length(item.first, _sign(item))
            shortest, longest = min(shortest, length), max(longest, length)
            if not run or longest - shortest > _SPREAD or not _follows(document, run[-1], item):
                yield list(map(_sign, run))
                run, shortest, longest = [], length, length
            run.append(item)
        yield list(map(_sign, run))


def _sign(declaration: Phrase) -> Piece:
    return declaration.having(*_SIGNS)[0].first


def _follows(document: Document, above: Phrase, item: Phrase) -> bool:
    between = document.pieces[above.first.index + 1 : _sign(item).index + 1]
    if _sign(above).text != _sign(item).text or sum(each.breaks for each in between) != 1:
        return False
    # The first field may share a line with the record's name.
    starts = above.first.breaks or document.pieces[above.first.index - 1].mark == "::"
    return bool(item.first.breaks and starts)
