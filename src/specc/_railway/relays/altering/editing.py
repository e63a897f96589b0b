"""Every combined network that a given number of additions and removals makes of an old one."""

from collections.abc import Container, Iterator, Sequence
from itertools import combinations, combinations_with_replacement

from specc._railway.relays.altering.combined import Combined, Fate, Group, Piece, group, pieces
from specc._railway.relays.circuits import Contact


def stripped(combined: Combined, allowed: Container[Contact]) -> Combined:
    """With all other contacts removed."""
    if isinstance(combined, Group):
        return Group(combined.in_series, tuple(stripped(x, allowed) for x in combined.parts))
    stays = combined.contact is not None and combined.contact in allowed
    return combined if stays else Piece(combined.contact, Fate.REMOVED)


def edits(
    start: Combined, needed: Sequence[Contact], spare: Sequence[Contact], more: int
) -> Iterator[Combined]:
    """Each adds the `needed` contacts, and has `more` removals or additions from `spare`."""
    kept = [n for n, piece in enumerate(pieces(start)) if piece.fate is Fate.KEPT]
    for additions in range(more + 1):
        for removed in combinations(kept, more - additions):
            base = _removing(start, removed, iter(range(len(list(pieces(start))))))
            for added in combinations_with_replacement(spare, additions):
                yield from _adding(base, (*needed, *added))


def _removing(combined: Combined, removed: Container[int], numbers: Iterator[int]) -> Combined:
    if isinstance(combined, Piece):
        return Piece(combined.contact, Fate.REMOVED) if next(numbers) in removed else combined
    return Group(combined.in_series, tuple(_removing(x, removed, numbers) for x in combined.parts))


def _adding(combined: Combined, added: Sequence[Contact]) -> Iterator[Combined]:
    # Taking contacts out of a network in any order leaves a network, so one order reaches all.
    if not added:
        yield combined
        return
    piece = Piece(added[0], Fate.NEW)
    for wide in (False, True):
        for each in _placed(combined, piece, wide):
            yield from _adding(each, added[1:])


def _placed(combined: Combined, piece: Piece, wide: bool) -> Iterator[Combined]:
    """Beside a contact or a group, or if `wide` across some of a group, which has far more ways."""
    if not wide:
        yield from (group(in_series, [combined, piece]) for in_series in (True, False))
    if isinstance(combined, Group):
        yield from _placed_within(combined, piece, wide)


def _placed_within(host: Group, piece: Piece, wide: bool) -> Iterator[Combined]:
    kind, parts = host.in_series, host.parts
    for n, part in enumerate(parts):
        inner = [] if wide else [group(not kind, [part, piece])]
        deeper = _placed_within(part, piece, wide) if isinstance(part, Group) else ()
        for options in (inner, deeper):
            yield from (Group(kind, (*parts[:n], each, *parts[n + 1 :])) for each in options)
    for size in range(2, len(parts) if wide else 0):
        for run in combinations(range(len(parts)), size):
            wrapped = Group(not kind, (Group(kind, tuple(parts[n] for n in run)), piece))
            rest = (wrapped if n == run[0] else x for n, x in enumerate(parts) if n not in run[1:])
            yield Group(kind, tuple(rest))
