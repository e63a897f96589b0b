"""The values that each field can take, which are often few of those that its type has.

A condition such as "this map is one-to-one" has a huge diagram over all values, and a small one
over these.
"""

from collections.abc import Sequence
from itertools import count, groupby

from oxidd.bcdd import BCDDFunction

from specc._explorer.bdd.gates import Gates
from specc._explorer.bdd.space import Space, States
from specc._finite.system import FiniteSystem

# A field that still grows after this many rounds is a counter, and is allowed any value.
_PATIENCE = 3
_NARROWEST = 3


def fields_of(system: FiniteSystem) -> list[list[int]]:
    """The bits, grouped by the part of the state that they hold."""
    places = system.places
    return [list(bits) for _, bits in groupby(range(len(places)), key=places.__getitem__)]


def readings(space: Space, system: FiniteSystem, initial: States) -> dict[int, States]:
    """For some bits, a function that equals the bit in every reachable state.

    It reads a value that the field never has as its first one.
    """
    fields = [bits for bits in fields_of(system) if len(bits) >= _NARROWEST]
    every_bit = space.all_of(map(space.now, range(space.width)))
    first = system.encode(system.initial[0])
    ranges = [initial.exists(every_bit.exists(_cube(space, bits))) for bits in fields]
    for round_ in count():
        found = {
            bit: values.ite(space.now(bit), space.everything if first >> bit & 1 else space.nothing)
            for bits, values in zip(fields, ranges, strict=True)
            for bit in bits
        }
        gates = Gates(space, system.circuit, space.everything, found)
        before = list(ranges)
        for index, bits in enumerate(fields):
            if ranges[index] != space.everything:
                ranges[index] |= _assigned(space, system, gates, bits, every_bit)
                if round_ >= _PATIENCE and ranges[index] != before[index]:
                    ranges[index] = space.everything
        if ranges == before:
            break
    return found


def _cube(space: Space, bits: Sequence[int]) -> States:
    return space.all_of(map(space.now, bits))


def _assigned(
    space: Space, system: FiniteSystem, gates: Gates, bits: Sequence[int], every_bit: States
) -> States:
    """What any move would make of the field, were it enabled."""
    unchanged = {bit: system.circuit.bit(bit) for bit in bits}
    updates = {tuple(move.after.get(bit, unchanged[bit]) for bit in bits) for move in system.moves}
    values = space.any_of(
        space.all_of(
            space.next(bit).equiv(gates.value(literal))
            for bit, literal in zip(bits, update, strict=True)
        ).exists(every_bit)
        for update in updates
    )
    renaming = ((space.variable(bit) + 1, space.now(bit)) for bit in bits)
    return values.substitute(BCDDFunction.make_substitution(renaming))
