"""Working out the column of every piece, and writing the text."""

from collections import defaultdict

from specc._syntax.formatting.pieces import Piece, Place, column_after, width


def write(pieces: list[Piece], groups: list[list[Piece]]) -> str:
    places = [_place(pieces, piece) for piece in pieces]
    columns = _Columns(pieces, places, groups).solve()
    text = []
    for piece, place in zip(pieces, places, strict=True):
        column = columns[piece]
        if piece.breaks:
            text.append("\n" * piece.breaks * bool(piece.index) + " " * column)
        else:
            padding = column - place.offset - (columns[place.anchor] if place.anchor else 0)
            text.append(" " * (piece.spaces + padding))
        text.append(piece.text)
    if text and not text[-1].endswith("\n"):
        text.append("\n")
    return "".join(text)


def _place(pieces: list[Piece], piece: Piece) -> Place:
    if piece.breaks:
        return piece.place
    before = pieces[piece.index - 1]
    if "\n" in before.text:
        return Place(None, column_after(0, before.text) + piece.spaces)
    return Place(before, width(before.text) + piece.spaces)


class _Columns:
    """A piece waits for its anchor, and a group for all of its members, some on later lines."""

    def __init__(self, pieces: list[Piece], places: list[Place], groups: list[list[Piece]]) -> None:
        self._pieces, self._places = pieces, places
        self._groups = {piece: group for group in groups for piece in group}
        self._unplaced = {id(group): len(group) for group in groups}
        self._followers: defaultdict[Piece | None, list[Piece]] = defaultdict(list)
        for piece, place in zip(pieces, places, strict=True):
            self._followers[place.anchor].append(piece)
        self._least: dict[Piece, int] = {}
        self._columns: dict[Piece, int] = {}

    def solve(self) -> dict[Piece, int]:
        self._settle([(None, 0)])
        for piece in self._pieces:
            if piece not in self._columns:
                # One member's column depends on another's, so they cannot line up.
                group = self._groups[piece]
                for member in group:
                    del self._groups[member]
                self._settle([(each, self._least[each]) for each in group if each in self._least])
        return self._columns

    def _settle(self, known: list[tuple[Piece | None, int]]) -> None:
        while known:
            anchor, column = known.pop()
            if anchor:
                self._columns[anchor] = column
            for piece in self._followers.get(anchor, ()):
                self._least[piece] = least = column + self._places[piece.index].offset
                group = self._groups.get(piece)
                if group is None:
                    known.append((piece, least))
                    continue
                self._unplaced[id(group)] -= 1
                if not self._unplaced[id(group)]:
                    shared = max(self._least[each] + each.overhang for each in group)
                    known += ((each, shared - each.overhang) for each in group)
