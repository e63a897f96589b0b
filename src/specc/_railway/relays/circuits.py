"""Series-parallel networks of contacts, and the circuits that they make."""

from __future__ import annotations

from collections.abc import Callable, Container, Iterable, Iterator, Mapping
from dataclasses import dataclass, field

from specc._source.spans import NOWHERE, Span


@dataclass(frozen=True, slots=True)
class Contact:
    relay: str
    back: bool = False
    """A back contact is made while its relay is down, and a front contact while it is up."""
    span: Span = field(default=NOWHERE, compare=False, repr=False)


@dataclass(frozen=True, slots=True)
class Series:
    parts: tuple[Network, ...]


@dataclass(frozen=True, slots=True)
class Parallel:
    parts: tuple[Network, ...]


Network = Contact | Series | Parallel

WIRE, GAP = Series(()), Parallel(())


def series(parts: Iterable[Network]) -> Network:
    """Flat, and without wires or gaps. Contacts that come twice stay."""
    return _flattened(Series, parts, GAP)


def parallel(parts: Iterable[Network]) -> Network:
    return _flattened(Parallel, parts, WIRE)


def _flattened(
    kind: type[Series | Parallel], parts: Iterable[Network], decisive: Network
) -> Network:
    flat = [x for part in parts for x in (part.parts if isinstance(part, kind) else (part,))]
    if decisive in flat:
        return decisive
    return flat[0] if len(flat) == 1 else kind(tuple(flat))


def size(network: Network) -> int:
    return 1 if isinstance(network, Contact) else sum(map(size, network.parts))


def joined(is_series: bool, parts: Iterable[Network]) -> Network:
    return series(parts) if is_series else parallel(parts)


def like(group: Series | Parallel, parts: Iterable[Network]) -> Network:
    """The parts, joined as those of `group` are."""
    return joined(isinstance(group, Series), parts)


def unlike(group: Series | Parallel, parts: Iterable[Network]) -> Network:
    return joined(not isinstance(group, Series), parts)


def replaced(network: Network, change: Callable[[Contact], Network]) -> Network:
    if isinstance(network, Contact):
        return change(network)
    return like(network, (replaced(part, change) for part in network.parts))


def contacts(network: Network) -> Iterator[Contact]:
    if isinstance(network, Contact):
        yield network
    else:
        for part in network.parts:
            yield from contacts(part)


def conducts(network: Network, up: Container[str]) -> bool:
    if isinstance(network, Contact):
        return (network.relay in up) != network.back
    return (all if isinstance(network, Series) else any)(conducts(x, up) for x in network.parts)


@dataclass(frozen=True)
class Circuit:
    relay: str
    network: Network
    """The coil is fed while this conducts."""
    span: Span = NOWHERE


@dataclass(frozen=True)
class Wiring:
    """What one file of circuits says."""

    circuits: Mapping[str, Circuit]
    exclusive: tuple[tuple[str, ...], ...] = ()
    """Of the relays in each, no two are ever up together."""
    inputs: tuple[str, ...] = ()
    """The relays that are worked from outside, if the file declares them."""
    timers: Mapping[str, int] = field(default_factory=dict)
    """The seconds for which a slow relay must be fed before it picks up."""
