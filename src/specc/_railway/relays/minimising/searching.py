"""A walk among equivalent networks, which may grow a little on the way to a smaller one."""

from collections.abc import Callable, Iterator
from random import Random

from specc._railway.relays.circuits import Contact, Network, like, size
from specc._railway.relays.equivalence import relays_of
from specc._railway.relays.minimising import forms
from specc._railway.relays.minimising.rebuilding import rebuilt
from specc._railway.relays.minimising.states import Space

_LARGEST_WINDOW = 40
_GROWTH = 2


def tidied(space: Space, network: Network, random: Random | None = None) -> Network:
    while True:
        count = size(network)
        space.charge(12 * count)
        network = space.pruned(forms.factored(network, random), space.goal)
        if size(network) == count:
            return network


def walk(space: Space, start: Network, goes_on: Callable[[], bool]) -> Iterator[Network]:
    """Networks with no more contacts than any before them."""
    random = Random(0)
    here, least = start, size(start)
    while not isinstance(here, Contact) and here.parts and goes_on():
        there = _step(space, here, random)
        if there is None or forms.shape(there) == forms.shape(here):
            continue
        there = tidied(space, there, random)
        count = size(there)
        if count <= size(here) or (count <= least + _GROWTH and random.random() < 0.2):
            here = there
        if count <= least:
            least = count
            yield there


def _step(space: Space, network: Network, random: Random) -> Network | None:
    space.charge(4 * size(network))
    places = list(forms.groups(network))
    path, group = random.choices(places, [min(size(x), _LARGEST_WINDOW) for _, x in places])[0]
    if random.random() < 0.15:
        return forms.grafted(network, path, forms.multiplied_out(group, random))
    chosen = _window(group, random)
    window = like(group, (group.parts[index] for index in chosen))
    if size(window) > _LARGEST_WINDOW:
        return None
    goal, above = space.goal, network
    for index in path:
        assert not isinstance(above, Contact)
        goal, above = space.within(goal, above, [index]), above.parts[index]
    # A contact from elsewhere in the circuit may do the work of several here.
    extra = random.sample(space.relays, min(len(space.relays), random.choice((0, 2, 8))))
    relays = list(dict.fromkeys([*relays_of(window), *extra]))
    new = rebuilt(space, space.within(goal, group, chosen), relays, size(window) + 4, random)
    if new is None:
        return None
    others = (part for index, part in enumerate(group.parts) if index not in chosen)
    return forms.grafted(network, path, like(group, [*others, new]))


def _window(group: forms.Group, random: Random) -> list[int]:
    """All the parts, or a few that have relays in common."""
    indices = list(range(len(group.parts)))
    if size(group) <= _LARGEST_WINDOW and random.random() < 0.5:
        return indices
    random.shuffle(indices)
    first = set(relays_of(group.parts[indices[0]]))
    indices.sort(key=lambda index: first.isdisjoint(relays_of(group.parts[index])))
    return indices[: random.randint(2, 4)]
