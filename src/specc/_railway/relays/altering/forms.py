"""Other ways to write a network, each one law away."""

from collections.abc import Iterator

from specc._railway.relays.altering.aligning import shape
from specc._railway.relays.circuits import Contact, Network, Parallel, Series, parallel, series


def neighbours(network: Network) -> Iterator[Network]:
    if isinstance(network, Contact):
        return
    join, parts = series if isinstance(network, Series) else parallel, network.parts
    yield from _factored(network)
    yield from _distributed(network)
    for n, part in enumerate(parts):
        yield from (join([*parts[:n], each, *parts[n + 1 :]]) for each in neighbours(part))


def _factored(network: Series | Parallel) -> Iterator[Network]:
    """What some parts share is taken out of them. That also drops repeated and absorbed parts."""
    join, dual = (series, parallel) if isinstance(network, Series) else (parallel, series)
    factors = [
        {shape(x): x for x in ((part,) if isinstance(part, Contact) else part.parts)}
        for part in network.parts
    ]
    holders: dict[str, list[int]] = {}
    for n, each in enumerate(factors):
        for key in each:
            holders.setdefault(key, []).append(n)
    for sharing in dict.fromkeys(tuple(each) for each in holders.values() if len(each) > 1):
        first = factors[sharing[0]]
        common = {key: x for key, x in first.items() if all(key in factors[n] for n in sharing)}
        rests = (dual(x for key, x in factors[n].items() if key not in common) for n in sharing)
        merged = dual([*common.values(), join(rests)])
        kept = (n for n in range(len(factors)) if n not in sharing[1:])
        yield join(merged if n == sharing[0] else network.parts[n] for n in kept)


def _distributed(network: Series | Parallel) -> Iterator[Network]:
    """One part, or all the others, go into each branch of a group."""
    join, dual = (series, parallel) if isinstance(network, Series) else (parallel, series)
    parts = network.parts
    for n, host in enumerate(parts):
        if isinstance(host, Contact):
            continue
        others = tuple(m for m in range(len(parts)) if m != n)
        for moved in dict.fromkeys([others, *((m,) for m in others)]):
            spread = dual(join([*(parts[m] for m in moved), branch]) for branch in host.parts)
            yield join(spread if m == n else x for m, x in enumerate(parts) if m not in moved)
