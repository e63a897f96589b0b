"""Combining two networks as they stand, so that the most contacts are kept.

Two groups of one kind are aligned by sharing their parts out into blocks. A block has one part on
at least one side; several on the other side are a kept run that gains or loses a group around it.
Finding the best blocks is NP-hard, so it is exhaustive only among a few parts that share contacts.
"""

from collections.abc import Iterator
from itertools import combinations

from specc._railway.relays.altering.combined import Combined, Fate, group, marked
from specc._railway.relays.circuits import Contact, Network, Parallel, Series, contacts, size

_MOST_EXHAUSTIVE = 8

_Places = tuple[int, ...]
_Block = tuple[_Places, _Places]


def shape(network: Network) -> str:
    """Equal for networks that differ only in the order within their groups."""
    if isinstance(network, Contact):
        return repr((network.relay, network.back))
    return f"{type(network).__name__}({','.join(sorted(shape(x) for x in network.parts))})"


class Aligner:
    """It remembers its answers, since similar networks share most of their parts."""

    def __init__(self) -> None:
        self._answers: dict[tuple[Network, Network], tuple[int, Combined]] = {}
        self._kinds: dict[Network, frozenset[Contact]] = {}
        self.steps = 0

    def align(self, old: Network, new: Network) -> tuple[int, Combined]:
        """How many contacts are kept, and how."""
        self.steps += 1
        if (found := self._answers.get((old, new))) is None:
            found = self._answers[old, new] = self._align(old, new)
        return found

    def kinds(self, network: Network) -> frozenset[Contact]:
        if (found := self._kinds.get(network)) is None:
            found = self._kinds[network] = frozenset(contacts(network))
        return found

    def _align(self, old: Network, new: Network) -> tuple[int, Combined]:
        if old == new:
            return size(old), marked(old, Fate.KEPT)
        if self.kinds(old).isdisjoint(self.kinds(new)):
            return 0, group(False, [marked(old, Fate.REMOVED), marked(new, Fate.NEW)])
        if not isinstance(old, Contact) and not isinstance(new, Contact) and type(old) is type(new):
            return _Sharing(self, old, new).best()
        # Of groups of different kinds, one can only lie within a single part of the other.
        options = []
        for outer, fate in ((old, Fate.REMOVED), (new, Fate.NEW)):
            if not isinstance(outer, Contact):
                inner = [
                    self.align(part, new) if outer is old else self.align(old, part)
                    for part in outer.parts
                ]
                scores = [kept for kept, _ in inner]
                best = scores.index(max(scores))
                parts = [marked(part, fate) for part in outer.parts]
                parts[best] = inner[best][1]
                options.append((scores[best], group(isinstance(outer, Series), parts)))
        return max(options, key=lambda option: option[0])


class _Sharing:
    """The parts of two groups of one kind, which are known by their places."""

    def __init__(self, aligner: Aligner, old: Series | Parallel, new: Series | Parallel) -> None:
        self._aligner, self._kind = aligner, type(old)
        self._olds, self._news = old.parts, new.parts
        wanted = [aligner.kinds(part) for part in new.parts]
        self._meets = [
            {j for j, each in enumerate(wanted) if not had.isdisjoint(each)}
            for had in map(aligner.kinds, old.parts)
        ]
        self._aligned: dict[_Block, tuple[int, Combined]] = {}

    def best(self) -> tuple[int, Combined]:
        everything = tuple(range(len(self._olds))), tuple(range(len(self._news)))
        blocks = self._share(*everything)
        # The old order stays. A new part follows whatever it follows in the new circuit.
        placed = {(olds[0], -1): self._align((olds, news))[1] for olds, news in blocks}
        partner = {j: olds[0] for olds, news in blocks for j in news}
        removed = set(everything[0]).difference(*(olds for olds, _ in blocks))
        for i in removed:
            placed[i, -1] = marked(self._olds[i], Fate.REMOVED)
        anchor = -1
        for j, part in enumerate(self._news):
            anchor = partner.get(j, anchor)
            if j not in partner:
                while anchor + 1 in removed:
                    anchor += 1
                placed[anchor, j] = marked(part, Fate.NEW)
        parts: list[Combined] = [placed[key] for key in sorted(placed)]
        return self._total(blocks), group(self._kind is Series, parts)

    def _share(self, olds: _Places, news: _Places) -> list[_Block]:
        blocks: list[_Block] = []
        pending = list(self._tangles(olds, news))
        while pending:
            olds, news = pending.pop()
            if len(olds) + len(news) <= _MOST_EXHAUSTIVE:
                blocks += self._exhaustively(olds, news, {})
            else:
                chosen = self._twins(olds, news) or [self._likeliest(olds, news)]
                blocks += chosen
                for block in chosen:
                    olds, news = _without(olds, block[0]), _without(news, block[1])
                pending += self._tangles(olds, news)
        return blocks

    def _tangles(self, olds: _Places, news: _Places) -> Iterator[_Block]:
        """The sets of parts that are linked by the contacts that they share."""
        tangles: list[tuple[set[int], set[int]]] = []
        for i in olds:
            if met := self._meets[i].intersection(news):
                linked = [each for each in tangles if each[1] & met]
                tangles = [each for each in tangles if not each[1] & met]
                tangles.append(
                    ({i}.union(*(x for x, _ in linked)), met.union(*(x for _, x in linked)))
                )
        return ((tuple(sorted(a)), tuple(sorted(b))) for a, b in tangles)

    def _exhaustively(
        self, olds: _Places, news: _Places, known: dict[_Block, list[_Block]]
    ) -> list[_Block]:
        if not olds or not news:
            return []
        if (olds, news) not in known:
            options = [
                [(a, b), *self._exhaustively(_without(olds, a), _without(news, b), known)]
                for a, b in self._blocks_of_first(olds, news)
            ]
            options.append(self._exhaustively(olds[1:], news, known))
            known[olds, news] = max(options, key=self._total)
        return known[olds, news]

    def _blocks_of_first(self, olds: _Places, news: _Places) -> Iterator[_Block]:
        first, met = olds[0], [j for j in news if j in self._meets[olds[0]]]
        yield from (((first,), (j,)) for j in met)
        if _can_hold_run(self._olds[first]):
            for length in range(2, len(met) + 1):
                yield from (((first,), run) for run in combinations(met, length))
        for j in met:
            if _can_hold_run(self._news[j]):
                others = [i for i in olds[1:] if j in self._meets[i]]
                for length in range(1, len(others) + 1):
                    yield from (((first, *run), (j,)) for run in combinations(others, length))

    def _twins(self, olds: _Places, news: _Places) -> list[_Block]:
        free: dict[str, list[int]] = {}
        for j in news:
            free.setdefault(shape(self._news[j]), []).append(j)
        return [((i,), (same.pop(0),)) for i in olds if (same := free.get(shape(self._olds[i])))]

    def _likeliest(self, olds: _Places, news: _Places) -> _Block:
        blocks: list[_Block] = [((i,), (j,)) for i in olds for j in news if j in self._meets[i]]
        for i in olds:
            if _can_hold_run(self._olds[i]):
                blocks.append(((i,), tuple(j for j in news if j in self._meets[i])))
        for j in news:
            if _can_hold_run(self._news[j]):
                blocks.append((tuple(i for i in olds if j in self._meets[i]), (j,)))
        # Of those that keep as much, the one that leaves most for the others.
        best = max(blocks, key=lambda block: (self._total([block]), -self._size(block)))
        for i in best[0]:
            best = self._leaner(best, (_without(best[0], (i,)), best[1]))
        for j in best[1]:
            best = self._leaner(best, (best[0], _without(best[1], (j,))))
        return best

    def _leaner(self, block: _Block, less: _Block) -> _Block:
        return less if all(less) and self._total([less]) >= self._total([block]) else block

    def _size(self, block: _Block) -> int:
        return sum(len(self._aligner.kinds(side)) for side in self._sides(block))

    def _total(self, blocks: list[_Block]) -> int:
        return sum(self._align(block)[0] for block in blocks)

    def _align(self, block: _Block) -> tuple[int, Combined]:
        if block not in self._aligned:
            self._aligned[block] = self._aligner.align(*self._sides(block))
        return self._aligned[block]

    def _sides(self, block: _Block) -> Iterator[Network]:
        for parts, places in zip((self._olds, self._news), block, strict=True):
            chosen = tuple(parts[place] for place in places)
            yield chosen[0] if len(chosen) == 1 else self._kind(chosen)


def _can_hold_run(part: Network) -> bool:
    return not isinstance(part, Contact) and not all(isinstance(x, Contact) for x in part.parts)


def _without(places: _Places, taken: _Places) -> _Places:
    return tuple(place for place in places if place not in taken)
