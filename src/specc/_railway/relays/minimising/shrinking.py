"""One network: split into independent pieces, each of which is searched and bounded."""

from collections import Counter
from contextlib import suppress
from dataclasses import dataclass
from typing import NamedTuple

from oxidd.util import DDMemoryError

from specc._railway.relays.circuits import Contact, Network, contacts, like, replaced, size
from specc._railway.relays.equivalence import Facts, facts_among, relays_of
from specc._railway.relays.minimising import forms
from specc._railway.relays.minimising.budget import Budget
from specc._railway.relays.minimising.exact import Undecided, synthesised
from specc._railway.relays.minimising.searching import tidied, walk
from specc._railway.relays.minimising.states import Diagrams, OutOfTime, Space

_LARGEST_EXACT = 14
_MOST_RELAYS = 1000


class Shrunk(NamedTuple):
    network: Network
    is_minimal: bool


@dataclass
class Shrinker:
    original: Network
    facts: Facts
    diagrams: Diagrams
    budget: Budget
    steps_per_contact: float
    """How long to search on after the last saving."""
    is_exact: bool

    def shrunk(self, network: Network) -> Shrunk:
        if isinstance(network, Contact) or not network.parts:
            return Shrunk(network, True)
        pieces = self._pieces(network)
        if len(pieces) == 1:
            found = self._searched(network)
            if found.is_minimal:
                return found
            if size(found.network) < size(network) and len(self._pieces(found.network)) > 1:
                return self.shrunk(found.network)
            return self._solved(found.network) if self.is_exact else found
        # Fixing the other pieces' relays leaves a form of any one, so the minima add up.
        results = [self.shrunk(piece) for piece in pieces]
        whole = like(network, (each.network for each in results))
        return Shrunk(whole, not size(whole) or all(each.is_minimal for each in results))

    def _pieces(self, network: Network) -> list[Network]:
        """Its parts, in groups that no relay or fact connects."""
        if isinstance(network, Contact):
            return [network]
        ties: dict[str, list[str | int]] = {relay: [relay] for relay in relays_of(network)}
        for index, fact in enumerate(facts_among(ties, self.facts)):
            for relay in fact:
                ties[relay].append(index)
        keys = [[key for x in contacts(part) for key in ties[x.relay]] for part in network.parts]
        return [like(network, (network.parts[n] for n in x)) for x in forms.linked(keys)]

    def _cost(self, network: Network) -> tuple[int, int]:
        return size(network), len(forms.new_back_contacts(self.original, network))

    def _searched(self, network: Network) -> Shrunk:
        best = network
        if self.budget.seconds_left <= 0:
            return Shrunk(best, False)
        best = forms.factored(network)
        if len(relays_of(best)) > _MOST_RELAYS:
            return Shrunk(best, False)
        with suppress(DDMemoryError, OutOfTime):
            space = Space(network, self.facts, self.diagrams, self.budget)
            starts = (space.pruned(network, space.goal), best)
            best = min((tidied(space, each) for each in starts), key=size)
            if space.has_only_essentials(best):
                return Shrunk(best, True)
            steps = 0

            def goes_on() -> bool:
                nonlocal steps
                steps += 1
                return steps <= self.steps_per_contact * size(best) and not self.budget.is_spent

            for each in walk(space, best, goes_on):
                if self._cost(each) < self._cost(best):
                    best, steps = each, 0
                    if space.has_only_essentials(best):
                        return Shrunk(best, True)
        return Shrunk(best, False)

    def _solved(self, network: Network) -> Shrunk:
        core, folded = self._folded(network)
        if size(core) > _LARGEST_EXACT:
            return Shrunk(network, False)
        try:
            least = self._least(core)
        except (Undecided, OutOfTime):
            return Shrunk(network, False)
        if any(forms.opposite(each) in folded for each in contacts(least)):
            return Shrunk(network, False)
        whole = replaced(least, lambda each: folded.get(each, each))
        # Any form has the core's contacts, and one for each other relay that was folded away.
        is_minimal = size(whole) - size(least) == size(network) - size(core)
        is_minimal &= all(Counter(contacts(least))[each] == 1 for each in folded)
        return Shrunk(min(network, whole, key=self._cost), is_minimal)

    def _folded(self, network: Network) -> tuple[Network, dict[Contact, Network]]:
        """One contact stands for each group of relays that come once and are in no fact."""
        uses = Counter(each.relay for each in contacts(network))
        uses.update(relay for fact in facts_among(uses, self.facts) for relay in fact)
        folded: dict[Contact, Network] = {}

        def fold(part: Network) -> Network:
            if isinstance(part, Contact):
                return part
            lone = [x for x in part.parts if all(uses[c.relay] == 1 for c in contacts(x))]
            kept = [fold(x) for x in part.parts if x not in lone]
            if lone:
                first = next(contacts(lone[0]))
                kept.append(first)
                if size(group := like(part, lone)) > 1:
                    folded[first] = group
            return like(part, kept)

        return fold(network), folded

    def _least(self, network: Network) -> Network:
        space = Space(network, self.facts, self.diagrams, self.budget)
        stock = [Contact(relay, back) for relay in space.relays for back in (False, True)]
        needed = [each for each in stock if space.is_essential(each, network)]
        if not needed:
            return space.pruned(network, space.goal)
        for count in range(len(needed), size(network)):
            if found := synthesised(space, count, stock, needed, self.budget):
                network = found
                break
        if forms.new_back_contacts(self.original, network):
            had = set(contacts(self.original))
            stock = [each for each in stock if not each.back or each in had or each in needed]
            with suppress(Undecided):
                return synthesised(space, size(network), stock, needed, self.budget) or network
        return network
