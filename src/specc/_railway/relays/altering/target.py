"""What the new stage must do, and which networks do it."""

from collections.abc import Iterator, Mapping

from specc._railway.relays.altering.combined import Combined, Fate, Piece
from specc._railway.relays.circuits import (
    GAP,
    WIRE,
    Contact,
    Network,
    Series,
    conducts,
    contacts,
    like,
    series,
)
from specc._railway.relays.equivalence import Facts, Logic, facts_among


class Target:
    """Each state in which Z3 refutes a network is kept, and refutes later ones at little cost."""

    def __init__(self, network: Network, exclusive: Facts, logic: Logic) -> None:
        self.network = network
        self.kinds = dict.fromkeys(contacts(network))
        self._exclusive = facts_among((each.relay for each in self.kinds), exclusive)
        self._logic = logic
        self.solver_calls = 0
        # Bit n of each is its value in the nth of those states.
        self._all = self._fed = 0
        self._up = dict.fromkeys((each.relay for each in self.kinds), 0)

    def is_met_by(self, network: Network) -> bool:
        """`network` has only contacts that the target has."""
        if self._values(network) != self._fed:
            return False
        state = self._difference(network, self.network)
        if state is None:
            return True
        up, bit = {relay for relay in self._up if state.get(relay)}, self._all + 1
        self._all |= bit
        self._fed |= bit * conducts(self.network, up)
        for relay in up:
            self._up[relay] |= bit
        return False

    def may_be_met_by(self, combined: Combined) -> bool:
        return (self._new_values(combined) or 0) == self._fed

    def needs(self, contact: Contact) -> bool:
        """True only if no network without such a contact can do."""
        made, broken = (_fixed(self.network, contact, state) for state in (True, False))
        # With the relay up the facts are at their strictest, so both states are possible.
        up = Contact(contact.relay)
        return self._difference(series([up, made]), series([up, made, broken])) is not None

    def idle_contacts(self, network: Network) -> int:
        """Those that could be bridged or cut, one at a time, and leave the target met."""
        return sum(any(map(self.is_met_by, pair)) for pair in _faults(network))

    def _difference(self, a: Network, b: Network) -> Mapping[str, bool] | None:
        self.solver_calls += 1
        return self._logic.difference(a, b, self._exclusive)

    def _made(self, contact: Contact) -> int:
        return self._up[contact.relay] ^ (self._all if contact.back else 0)

    def _values(self, network: Network) -> int:
        if isinstance(network, Contact):
            return self._made(network)
        in_series = isinstance(network, Series)
        found = self._all if in_series else 0
        for value in map(self._values, network.parts):
            found = found & value if in_series else found | value
        return found

    def _new_values(self, combined: Combined) -> int | None:
        """None for what is not there at the new stage."""
        if isinstance(combined, Piece):
            if combined.fate is Fate.REMOVED:
                return None
            return self._made(combined.contact) if combined.contact else self._all
        found = None
        for value in map(self._new_values, combined.parts):
            if found is None:
                found = value
            elif value is not None:
                found = found & value if combined.in_series else found | value
        return found


def _fixed(network: Network, contact: Contact, made: bool) -> Network:
    if not isinstance(network, Contact):
        return like(network, (_fixed(part, contact, made) for part in network.parts))
    if network.relay != contact.relay:
        return network
    return WIRE if (network == contact) == made else GAP


def _faults(network: Network) -> Iterator[tuple[Network, ...]]:
    """For each contact, the network with it bridged and with it cut."""
    if isinstance(network, Contact):
        yield WIRE, GAP
        return
    parts = network.parts
    for n, part in enumerate(parts):
        for pair in _faults(part):
            yield tuple(like(network, [*parts[:n], each, *parts[n + 1 :]]) for each in pair)
