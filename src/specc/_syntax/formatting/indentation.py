"""How far each line is indented.

Structure has one place. A line that continues an expression has a usual place and several others
that make sense, such as under an operand; if the author chose one of those, it stays there.
"""

import math
from collections.abc import Iterator

from specc._syntax.formatting.document import Document, Phrase
from specc._syntax.formatting.pieces import MARGIN, Piece, Place, width

STEP = 2
# Beyond this column, lining up under something wastes the line.
_FAR = 40
# How many enclosing phrases, and earlier parts, a line may line up with.
_REACH = 12

_CLOSERS = frozenset({")", "]", "}", "end"})
_BRANCHES = frozenset({"then", "elseif", "else", "do", "end"})
_CONTRACT = frozenset({"repeated", "contract", "pre", "post", "measure", "errs"})
_BODIES = frozenset({"bodies", "otherwise", "body", "invariant", "variant", "where"})
_CASES = frozenset({"alternatives", "others"})
# Of each phrase, the parts that are level with its start, and those that are one step in.
_FRAMES: dict[str, tuple[frozenset[str], frozenset[str]]] = {
    **dict.fromkeys(
        ("If", "IfStatement", "DrawIf", "Any", "While", "ForAll", "For", "DrawEach"),
        (_BRANCHES, _BODIES),
    ),
    **dict.fromkeys(("Cases", "CasesStatement"), (frozenset({"end"}), _CASES)),
    **dict.fromkeys(("Steps", "Drawing"), (frozenset({"steps", "items"}), frozenset())),
    **dict.fromkeys(("FunctionDefinition", "Contract"), (_CONTRACT, frozenset({"body"}))),
    **dict.fromkeys(("LetHead", "Always", "Trap", "Tixe"), (frozenset({"in"}), _BODIES)),
    "Operation": (_CONTRACT | {"end"}, frozenset({"clauses", "body"})),
    "OperationClause": (frozenset(), frozenset({"content"})),
    "Clause": (frozenset(), frozenset({"condition"})),
    "Definition": (frozenset(), frozenset({"body"})),
    "View": (frozenset({"end"}), frozenset({"body"})),
    "Select": (frozenset({"end"}), frozenset({"when", "else"})),
    "Section": (frozenset(), frozenset({"items"})),
    "State": (frozenset({"end", "invariant", "initial"}), frozenset({"fields"})),
}
_CHAINS = frozenset({"Expression", "Parallel", "Type", "Pattern"})
# Lists whose entries are all level, once one of them has started a line.
_TABLES = frozenset({"entries", "signatures", "fields", "steps", "definitions"})
_NOT_LISTS = frozenset({"attributes", "names", "bodies", "conditions", "imports", "exports"})


def indent(document: Document) -> None:
    indenter = _Indenter(document)
    for phrase in document.phrases:
        indenter.place_parts(phrase)
    indenter.place_comments()


class _Indenter:
    def __init__(self, document: Document) -> None:
        self._document = document
        self._lines: list[Piece] = []
        for piece in document.pieces:
            starts = piece.breaks and (piece.kind != "kept" or not self._lines)
            self._lines.append(piece if starts else self._lines[-1])
        self._in_section = False
        # For a token that closes something, the place of a comment that is still inside.
        self._inside: dict[Piece, Place] = {}

    def _line(self, piece: Piece) -> Piece:
        return self._lines[piece.index]

    def _depth(self, piece: Piece) -> int:
        """How far along its line a piece is."""
        return self._document.length(self._line(piece), piece) - width(piece.text)

    def place_parts(self, phrase: Phrase) -> None:
        # For each role, the last part that starts a line, or else the first.
        leaders: dict[str, Piece] = {}
        if phrase.parent and phrase.parent.rule == "Input":
            self._in_section = phrase.rule == "Section"
        for index, part in enumerate(phrase.parts):
            piece, role = part.first, _kin(phrase, part)
            if index and (piece.breaks or not self._document.pieces[piece.index - 1].is_token):
                places = self._places(phrase, index, leaders.get(role))
                piece.place = next(places)
                # In a section, a line at the margin was not placed at all.
                placed = piece.began_line and (piece.column or not self._in_section)
                if placed and not _fits(piece, piece.place):
                    piece.place = next((each for each in places if _fits(piece, each)), piece.place)
                if phrase.rule == "Input" and phrase.parts[index - 1].rule == "Section":
                    self._inside[piece] = Place(None, STEP)
                elif part.role in _CLOSERS | _BRANCHES:
                    self._inside[piece] = Place(piece.place.anchor, piece.place.offset + STEP)
            if role not in leaders or piece.breaks:
                leaders[role] = piece

    def _places(self, phrase: Phrase, index: int, leader: Piece | None) -> Iterator[Place]:
        """The usual place, and then any others."""
        part, start = phrase.parts[index], phrase.first
        line = self._line(start)
        level, inner = _FRAMES.get(phrase.rule, ((), ()))
        if phrase.rule == "Input" or (phrase.rule in ("Header", "ModuleHead") and _is_head(part)):
            yield MARGIN
        elif part.role in level or part.role in inner:
            yield from self._framed(phrase, part, STEP * (part.role in inner), leader)
        elif phrase.rule == "Select" and part.role in _BODIES:
            yield Place(start, 2 * STEP)
        elif part.role in _CLOSERS:
            opener = next((p.first for p in phrase.parts if p.role in ("(", "[", "{")), start)
            yield Place(self._line(opener), 0)
            yield Place(opener, 0)
        elif leader and leader.breaks and leader is not start and part.role in _TABLES:
            yield Place(leader, 0)
        else:
            yield from self._continued(phrase, index, leader)
            yield Place(line, STEP)
            yield from self._lined_up(phrase, index)

    def _framed(
        self, phrase: Phrase, part: Phrase, offset: int, leader: Piece | None
    ) -> Iterator[Place]:
        start, line = phrase.first, self._line(phrase.first)
        if leader and part.role in _CASES:
            yield Place(leader, 0)
        if start is line:
            yield Place(start, offset)
            if phrase.rule == "If" and part.role in _BRANCHES:
                yield Place(start, STEP)
            return
        hanging = [Place(line, offset), Place(line, offset + STEP)]
        under = Place(start, offset)
        near = self._depth(start) <= _FAR and phrase.rule != "Cases"
        if phrase.rule in ("Steps", "Drawing"):
            yield under
        elif near or (phrase.rule == "Cases" and self._depth(start) < 8):
            yield from (under, *hanging)
        else:
            yield from (*(hanging if phrase.rule == "Cases" else hanging[::-1]), under)

    def _continued(self, phrase: Phrase, index: int, leader: Piece | None) -> Iterator[Place]:
        part, before, start = phrase.parts[index], phrase.parts[index - 1], phrase.first
        line = self._line(start)
        if phrase.rule in ("Let", "LetStatement"):
            level = phrase.rule == "LetStatement" or part.first.mark in ("let", "def")
            anchor = start if self._depth(start) < 8 else line
            if (level and anchor is start) and not before.last.breaks:
                yield Place(start, 0)
            yield from (Place(anchor, STEP), Place(start, 0))
        elif phrase.rule in _CHAINS:
            assert leader
            if before.role == "=>":
                yield Place(self._line(before.first), STEP)
            if phrase.role == "invariants" and not leader.breaks and not part.rule:
                yield from self._operand_under(part, start)
            bracketed = phrase.role in ("inner", "conditions") or phrase.rule == "Type"
            bracketed |= phrase.role == "operand" and bool(part.rule)
            if leader.breaks or (bracketed and self._depth(start) <= _FAR):
                if phrase.rule == "Type" and not part.rule and not leader.breaks:
                    yield from self._operand_under(part, start)
                yield Place(leader, 0)
            yield from (Place(line, STEP), Place(start, 0))
        elif leader and part.role not in _NOT_LISTS and (part.rule or part.role in ("|", "dcl")):
            if not leader.breaks and self._depth(leader) > _FAR:
                yield Place(line, STEP)
            yield Place(leader, 0)
        elif phrase.rule == "TypeDefinition" and part.role in ("invariants", "relations"):
            yield from (Place(start, STEP), Place(start, 0))
        elif phrase.rule in ("Header", "ModuleHead") and leader and not leader.breaks:
            yield Place(self._line(leader), STEP)
        elif phrase.rule in ("Operation", "FunctionDefinition", "Definition") and start is line:
            if before.role in _CONTRACT:
                yield Place(self._line(before.last), STEP)
            yield Place(line, 2 * STEP)

    def _lined_up(self, phrase: Phrase, index: int) -> Iterator[Place]:
        part, line = phrase.parts[index], self._line(phrase.first)
        anchors = [each.first for each in phrase.parts[max(index - _REACH, 0) : index]]
        anchors += [each.first for each in phrase.parts[: min(index, 3)]]
        if line.mark and line is not phrase.first:
            anchors.append(self._document.pieces[line.index + 1])
        if line.mark == "|":
            yield Place(line, 0)
        outer = phrase.parent
        while outer and self._line(outer.first) is line and len(anchors) < 3 * _REACH:
            anchors += (
                each.first for each in outer.parts[:2] if each.first.index < part.first.index
            )
            outer = outer.parent
        for anchor in anchors:
            later = anchor.index > phrase.first.index and phrase.rule != "ModuleHead"
            if later or self._line(anchor) is not anchor:
                yield Place(anchor, 0)
            yield Place(anchor, STEP)
            if not part.rule:
                yield from self._operand_under(part, anchor)

    def _operand_under(self, operator: Phrase, anchor: Piece) -> Iterator[Place]:
        """The place of an operator that stands out to the left."""
        overhang = width(operator.first.text) + 1
        if self._depth(anchor) > overhang:
            yield Place(anchor, -overhang)

    def place_comments(self) -> None:
        pieces = self._document.pieces
        sections = [each for each in self._document.phrases[:1] if each.parts[-1].rule == "Section"]
        place, inside = MARGIN, Place(None, STEP) if sections else None
        column: float = 0
        for piece in reversed(pieces):
            if piece.is_token:
                place, inside = piece.place, self._inside.get(piece)
                column = (
                    -1 if piece.mark in _CLOSERS else piece.column if piece.began_line else math.inf
                )
            elif piece.kind == "comment":
                piece.place = inside if inside and piece.column > column else place
        # A comment at the end of a line may go on below.
        above = None
        for piece in pieces:
            if piece.kind != "comment":
                above = None
            elif not piece.breaks:
                above = piece
            elif above and piece.breaks == 1 and piece.column == above.column:
                piece.place = Place(above, 0)
            else:
                above = None


def _kin(phrase: Phrase, part: Phrase) -> str:
    """The same for the parts that line up with each other."""
    if phrase.rule in _CHAINS:
        return ""
    if part.role == "|":
        return "items" if phrase.rule == "Sequence" else "entries"
    return {"others": "alternatives", "dcl": "steps"}.get(part.role, part.role)


def _is_head(part: Phrase) -> bool:
    return part.first.mark in ("import", "imports", "exports", "definitions")


def _fits(piece: Piece, place: Place) -> bool:
    return piece.column == (place.anchor.column if place.anchor else 0) + place.offset
