"""All the circuits of a file, minimised within one budget, and proved equivalent."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass
from time import monotonic

from specc._railway.relays.circuits import Circuit, Network, Wiring, size
from specc._railway.relays.equivalence import Facts, Logic, facts_among, relays_of
from specc._railway.relays.minimising.budget import Budget
from specc._railway.relays.minimising.forms import in_order_of, nesting
from specc._railway.relays.minimising.hazards import Hazard, hazards_of
from specc._railway.relays.minimising.shrinking import Shrinker, Shrunk
from specc._railway.relays.minimising.states import Diagrams
from specc._railway.relays.syntax import MAX_NESTING

SECONDS = 30.0
_LONGEST = 1e9
# Each pass has its work for each second of the limit, its steps of search for each contact, and
# whether Z3 takes part. The cheap gains come first, for all circuits. The work adds up to well
# under a million, so that the clock seldom matters.
_PASSES = (
    (0, 0, False),
    (50_000, 4, False),
    (100_000, 0, True),
    (130_000, 60, False),
    (120_000, 0, True),
)


@dataclass(frozen=True)
class Minimised:
    circuit: Circuit
    network: Network
    is_minimal: bool
    hazards: Sequence[Hazard]

    @property
    def before(self) -> int:
        return size(self.circuit.network)

    @property
    def after(self) -> int:
        return size(self.network)


def minimise(wiring: Wiring, seconds: float = SECONDS) -> list[Minimised]:
    due, diagrams = monotonic() + seconds, Diagrams()
    olds = {relay: each.network for relay, each in wiring.circuits.items()}
    facts = {relay: facts_among(relays_of(old), wiring.exclusive) for relay, old in olds.items()}
    best = {relay: Shrunk(old, False) for relay, old in olds.items()}
    for rate, steps, is_exact in _PASSES:
        work, patience = rate * min(seconds, _LONGEST), steps * max(1, seconds / SECONDS)
        waiting = [relay for relay, each in best.items() if not each.is_minimal]
        waiting.sort(key=lambda relay: size(best[relay].network))
        for index, relay in enumerate(waiting):
            # A search gains from any share, but half a proof is worth nothing.
            share = work / min(len(waiting) - index, 4 if is_exact else len(waiting))
            budget = Budget(share, due)
            shrinker = Shrinker(olds[relay], facts[relay], diagrams, budget, patience, is_exact)
            # A form that nests too deep could not be read again.
            with suppress(RecursionError):
                found = shrinker.shrunk(best[relay].network)
                if (
                    size(found.network) == size(olds[relay])
                    or nesting(found.network) <= MAX_NESTING
                ):
                    best[relay] = found
            work -= share - max(0, budget.work)
    logic = Logic()
    return [_proved(x, best[relay], facts[relay], logic) for relay, x in wiring.circuits.items()]


def _proved(circuit: Circuit, found: Shrunk, facts: Facts, logic: Logic) -> Minimised:
    old = circuit.network
    if size(found.network) >= size(old):
        return Minimised(circuit, old, found.is_minimal, ())
    new = in_order_of(old, found.network)
    if logic.difference(old, new, facts) is not None:
        raise AssertionError(f"the smaller circuit for {circuit.relay} is not equivalent")
    return Minimised(circuit, new, found.is_minimal, hazards_of(old, new, facts, logic))
