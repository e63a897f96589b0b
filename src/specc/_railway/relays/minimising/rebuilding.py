"""Boolean factoring: a network made afresh from what it must do, with some choices by chance."""

from collections import Counter
from collections.abc import Sequence
from random import Random

from specc._railway.relays.circuits import GAP, WIRE, Contact, Network, joined
from specc._railway.relays.minimising.forms import linked
from specc._railway.relays.minimising.states import Goal, Space, States

_MOST_TERMS = 24
Term = list[tuple[str, bool]]
"""Relays, each with whether it is down."""


class _TooLarge(Exception):
    pass


def rebuilt(
    space: Space, goal: Goal, preferred: Sequence[str], limit: int, random: Random
) -> Network | None:
    """With at most `limit` contacts, as far as may be of the `preferred` relays."""
    try:
        return _Builder(space, preferred, limit, random).build(goal)
    except _TooLarge:
        return None


class _Builder:
    def __init__(self, space: Space, preferred: Sequence[str], limit: int, random: Random) -> None:
        self._space, self._left, self._random = space, limit, random
        self._preferred = list(preferred)
        self._others = [relay for relay in space.relays if relay not in preferred]

    def build(self, goal: Goal) -> Network:
        space = self._space
        if goal.on == space.none:
            return GAP
        if goal.off == space.none:
            return WIRE
        self._random.shuffle(self._preferred)
        return self._with_lone_contact(goal) or self._split(goal)

    def _with_lone_contact(self, goal: Goal) -> Network | None:
        space = self._space
        space.charge(3 * len(self._preferred))
        found = None
        for relay in self._preferred:
            for back in (False, True):
                made, broken = space.made[relay][back], space.made[relay][not back]
                is_needed = goal.on & broken == space.none
                is_enough = goal.off & made == space.none
                if is_needed and is_enough:
                    return self._contact(relay, back)
                if not found and is_needed and goal.off & broken != space.none:
                    found = relay, back, True
                if not found and is_enough and goal.on & made != space.none:
                    found = relay, back, False
        if not found:
            return None
        relay, back, is_series = found
        rest = space.beside(goal, is_series, space.made[relay][back])
        return joined(is_series, [self._contact(relay, back), self.build(rest)])

    def _contact(self, relay: str, back: bool) -> Contact:
        self._left -= 1
        if self._left < 0:
            raise _TooLarge
        return Contact(relay, back)

    def _split(self, goal: Goal) -> Network:
        """In two: in parallel by the paths that feed the coil, or in series by the cuts."""
        covers = [(False, self._cover(goal.on, goal.off)), (True, self._cover(goal.off, goal.on))]
        options = [(is_series, terms) for is_series, terms in covers if terms]
        if not options:
            raise _TooLarge
        is_series, terms = min(
            options, key=lambda x: sum(map(len, x[1])) * self._random.uniform(1, 2)
        )
        if len(terms) == 1:
            return joined(not is_series, [self._contact(r, d != is_series) for r, d in terms[0]])
        space, first = self._space, self._first_half(terms)
        rest = space.none
        for term in terms:
            if term not in first:
                rest |= self._states(term)
        one = self.build(space.beside(goal, is_series, rest ^ space.every if is_series else rest))
        return joined(is_series, [one, self.build(space.beside(goal, is_series, space.of(one)))])

    def _first_half(self, terms: list[Term]) -> list[Term]:
        classes = linked(terms)
        if len(classes) > 1:
            return [terms[index] for index in self._random.choice(classes)]
        counts = Counter(each for term in terms for each in term)
        shared = [each for each, count in counts.items() if count < len(terms)]
        best = max(shared, key=lambda each: counts[each] * self._random.uniform(1, 2))
        return [term for term in terms if best in term]

    def _cover(self, wanted: States, barred: States) -> list[Term] | None:
        """Terms that hold in all of `wanted` and none of `barred`, with nothing to spare."""
        space, left = self._space, wanted
        terms: list[tuple[Term, States]] = []
        while left != space.none:
            if len(terms) == _MOST_TERMS:
                return None
            term = self._widened(self._one_of(left, barred), barred)
            terms.append((term, self._states(term)))
            left &= terms[-1][1] ^ space.every
        space.charge(len(terms) ** 2 // 2)
        for each in list(terms):
            others = space.none
            for other in terms:
                if other is not each:
                    others |= other[1]
            if wanted & others == wanted:
                terms.remove(each)
        return [term for term, _ in terms]

    def _one_of(self, states: States, barred: States) -> Term:
        """Enough of one of the states to tell it from those that are barred."""
        space, term = self._space, Term()
        self._random.shuffle(self._preferred)
        for relay in (*self._preferred, *self._others):
            down = self._random.random() < 0.5
            if states & space.made[relay][down] == space.none:
                down = not down
            states &= space.made[relay][down]
            barred &= space.made[relay][down]
            term.append((relay, down))
            if barred == space.none:
                break
        space.charge(3 * len(term))
        return term

    def _widened(self, term: Term, barred: States) -> Term:
        space = self._space
        space.charge(3 * len(term))
        before = [barred]
        for relay, down in term[:-1]:
            before.append(before[-1] & space.made[relay][down])
        kept, after = [], space.every
        for (relay, down), rest in zip(reversed(term), reversed(before), strict=True):
            if rest & after != space.none:
                kept.append((relay, down))
                after &= space.made[relay][down]
        return kept

    def _states(self, term: Term) -> States:
        found = self._space.every
        for relay, down in term:
            found &= self._space.made[relay][down]
        return found
