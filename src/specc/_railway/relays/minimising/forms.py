"""What can be done to a network by its shape alone."""

from collections import Counter
from collections.abc import Hashable, Iterable, Iterator, Sequence
from random import Random

from specc._railway.relays.circuits import (
    Contact,
    Network,
    Parallel,
    Series,
    contacts,
    like,
    size,
    unlike,
)

Group = Series | Parallel


def nesting(network: Network) -> int:
    """How deep its brackets go when it is written."""
    return max((len(path) for path, _ in groups(network)), default=0)


def opposite(contact: Contact) -> Contact:
    return Contact(contact.relay, not contact.back)


def shape(network: Network) -> Hashable:
    """The same for networks that differ only in order, or by parts that are repeated."""
    if isinstance(network, Contact):
        return network.relay, network.back
    return isinstance(network, Series), frozenset(map(shape, network.parts))


def groups(network: Network, path: tuple[int, ...] = ()) -> Iterator[tuple[tuple[int, ...], Group]]:
    if not isinstance(network, Contact):
        yield path, network
        for index, part in enumerate(network.parts):
            yield from groups(part, (*path, index))


def grafted(network: Network, path: Sequence[int], new: Network) -> Network:
    if not path or isinstance(network, Contact):
        return new
    parts = list(network.parts)
    parts[path[0]] = grafted(parts[path[0]], path[1:], new)
    return like(network, parts)


def linked(keys: Sequence[Iterable[Hashable]]) -> list[list[int]]:
    """The indices, in classes that share no key."""
    leaders = list(range(len(keys)))

    def leader(index: int) -> int:
        while leaders[index] != index:
            leaders[index] = leaders[leaders[index]]
            index = leaders[index]
        return index

    owners: dict[Hashable, int] = {}
    for index, own in enumerate(keys):
        for key in own:
            first, second = sorted((leader(owners.setdefault(key, index)), leader(index)))
            leaders[second] = first
    classes: dict[int, list[int]] = {}
    for index in range(len(keys)):
        classes.setdefault(leader(index), []).append(index)
    return list(classes.values())


def factored(network: Network, random: Random | None = None) -> Network:
    """With what branches have in common taken out: the greatest saving first, or any."""
    if isinstance(network, Contact):
        return network
    network = like(network, (factored(part, random) for part in network.parts))
    while not isinstance(network, Contact):
        branches = [_factors(part) for part in network.parts]
        savings: Counter[Hashable] = Counter()
        seen: set[Hashable] = set()
        for branch in branches:
            savings.update({key: size(part) for key, part in branch.items() if key in seen})
            seen.update(branch)
        if not savings:
            break
        best = random.choice(list(savings)) if random else savings.most_common(1)[0][0]
        sharing = [branch for branch in branches if best in branch]
        common = {k: x for k, x in sharing[0].items() if all(k in each for each in sharing)}
        rests = [unlike(network, (x for k, x in b.items() if k not in common)) for b in sharing]
        merged = unlike(network, [*common.values(), factored(like(network, rests), random)])
        parts = [x for x, b in zip(network.parts, branches, strict=True) if best not in b]
        parts.insert(branches.index(sharing[0]), merged)
        network = like(network, parts)
    return network


def _factors(branch: Network) -> dict[Hashable, Network]:
    return {shape(x): x for x in ((branch,) if isinstance(branch, Contact) else branch.parts)}


def multiplied_out(group: Group, random: Random) -> Network:
    """Larger: one part is copied into each branch of another."""
    parts = list(group.parts)
    random.shuffle(parts)
    inner = next((part for part in parts if not isinstance(part, Contact)), None)
    if inner is None:
        return group
    parts.remove(inner)
    copied = parts.pop()
    return like(group, [*parts, like(inner, (like(group, [copied, x]) for x in inner.parts))])


def in_order_of(original: Network, network: Network) -> Network:
    """Groups that the original has are as it has them. The rest follow its order of relays."""
    places: dict[str, int] = {}
    for each in contacts(original):
        places.setdefault(each.relay, len(places))
    kept = {(shape(group), size(group)): group for _, group in groups(original)}

    def ordered(part: Network) -> Network:
        if isinstance(part, Contact):
            return part
        if same := kept.get((shape(part), size(part))):
            return same
        parts = map(ordered, part.parts)
        return like(part, sorted(parts, key=lambda x: sorted(places[c.relay] for c in contacts(x))))

    return ordered(network)


def new_back_contacts(original: Network, network: Network) -> list[str]:
    had = set(contacts(original))
    return list(dict.fromkeys(x.relay for x in contacts(network) if x.back and x not in had))
