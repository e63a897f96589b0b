"""How a circuit that is equivalent at rest may be less safe than the one that it replaces."""

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Literal

from specc._railway.relays.circuits import Contact, Network, contacts, joined, replaced
from specc._railway.relays.equivalence import Facts, Logic, relays_of
from specc._railway.relays.minimising import forms
from specc._smt.solver import SolverError

Effect = Literal["picks-up", "drops"]
_EFFECTS: tuple[Effect, ...] = ("picks-up", "drops")
# Of one kind and effect. A fact about n relays can give n * n of them.
_MOST_LISTED = 40


@dataclass(frozen=True)
class Hazard:
    kind: Literal["back-contact", "changeover", "exclusive"]
    relays: tuple[str, ...]
    effect: Effect
    """What the coil may do that it did not before."""
    up: tuple[str, ...] | None = None
    """The circuit's other relays that are up, in one state that shows it."""


def hazards_of(old: Network, new: Network, facts: Facts, logic: Logic) -> list[Hazard]:
    """`facts` name only relays of `old`."""
    found = [Hazard("back-contact", (x,), "picks-up") for x in forms.new_back_contacts(old, new)]
    for effect in _EFFECTS:
        found += _changeovers(old, new, facts, effect, logic)
        found += _overlaps(old, new, facts, effect, logic)
    return found


def may_be_more(hazards: Sequence[Hazard]) -> bool:
    counts = Counter((each.kind, each.effect) for each in hazards if each.kind != "back-contact")
    return any(count >= _MOST_LISTED for count in counts.values())


def _differ(old: Network, new: Network, effect: Effect, logic: Logic) -> str:
    fed, unfed = (old, new) if effect == "drops" else (new, old)
    return f"{logic.term(fed)} (not {logic.term(unfed)})"


def _example(logic: Logic, formulas: Sequence[str], relays: Sequence[str]) -> set[str] | None:
    answer, up = logic.state(f"(and {' '.join(formulas)})", relays)
    if answer == "unknown":
        raise SolverError("Z3 could not decide whether a circuit has a new hazard")
    return up if answer == "sat" else None


def _changeovers(
    old: Network, new: Network, facts: Facts, effect: Effect, logic: Logic
) -> Iterator[Hazard]:
    """While a relay moves, its front and back contacts may be all open, or all made."""
    has = set(contacts(new))
    relays = relays_of(old)
    # With contacts of one kind only, a moving relay looks like one that is at rest.
    flags = {x: f"moving {x}" for x in relays if {Contact(x), Contact(x, True)} <= has}
    if not flags:
        return

    def in_motion(contact: Contact) -> Network:
        if contact.relay not in flags:
            return contact
        opens = effect == "drops"
        return joined(opens, [contact, Contact(flags[contact.relay], back=opens)])

    known = [_differ(replaced(old, in_motion), replaced(new, in_motion), effect, logic)]
    known += map(logic.at_most_one, facts)
    known += (f"(=> {logic.symbol(flag)} {logic.symbol(x)})" for x, flag in flags.items())
    for most in range(1, min(2, len(flags)) + 1):
        few = f"((_ at-most {most}) {' '.join(map(logic.symbol, flags.values()))})"
        found: list[Hazard] = []
        asked = [*relays, *flags.values()]
        while len(found) < _MOST_LISTED and (up := _example(logic, [*known, few], asked)):
            moving = tuple(x for x, flag in flags.items() if flag in up)
            known.append(f"(not (and {' '.join(logic.symbol(flags[x]) for x in moving)}))")
            found.append(Hazard("changeover", moving, effect, _others(relays, up, moving)))
        yield from _in_order(found, relays)


def _overlaps(
    old: Network, new: Network, facts: Facts, effect: Effect, logic: Logic
) -> Iterator[Hazard]:
    """One of two exclusive relays picks up before the other has dropped."""
    if not facts:
        return
    relays = relays_of(old)
    bound = [x for x in relays if any(x in fact for fact in facts)]
    known = [_differ(old, new, effect, logic)]
    # The facts hold without the relay that is late, and also without the one that is early.
    for role in ("late", "early"):
        known.append(logic.at_most_one(f"{role} {x}" for x in bound))
        for fact in facts:
            rest = (f"(and {logic.symbol(x)} (not {logic.symbol(f'{role} {x}')}))" for x in fact)
            known.append(f"((_ at-most 1) {' '.join(rest)})")
    late, early = ({x: f"{role} {x}" for x in bound} for role in ("late", "early"))
    known += (f"(not (and {logic.symbol(late[x])} {logic.symbol(early[x])}))" for x in bound)
    found: list[Hazard] = []
    asked = [*relays, *late.values(), *early.values()]
    while len(found) < _MOST_LISTED and (up := _example(logic, known, asked)):
        pair = tuple(x for x in bound if late[x] in up or early[x] in up)
        known.append(f"(not (and {' '.join(map(logic.symbol, pair))}))")
        found.append(Hazard("exclusive", pair, effect, _others(relays, up, pair)))
    yield from _in_order(found, relays)


def _others(relays: Sequence[str], up: set[str], named: Sequence[str]) -> tuple[str, ...]:
    return tuple(x for x in relays if x in up and x not in named)


def _in_order(hazards: list[Hazard], relays: list[str]) -> list[Hazard]:
    return sorted(hazards, key=lambda each: [relays.index(x) for x in each.relays])
