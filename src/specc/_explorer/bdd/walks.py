"""Many random walks at once, one in each bit of a Python integer."""

from random import Random

from specc._finite.system import FiniteSystem

WALKS = 4096
_MOST_STEPS = 150
_MOST_GATE_VISITS = 2_000_000


def sample(system: FiniteSystem) -> list[int]:
    """For each bit of the state, the walks at whose end it is set."""
    circuit, random, everyone = system.circuit, Random(0), (1 << WALKS) - 1
    moves = [move for move in system.moves if move.after]
    cone = circuit.cone(x for move in moves for x in (move.enabled, *move.after.values()))
    gates = [(2 * node, *circuit.gates[node - circuit.width - 1]) for node in cone]
    start = system.encode(system.initial[0])
    bits = [everyone * (start >> bit & 1) for bit in range(circuit.width)]
    values = [0, everyone] * (1 + circuit.width + len(circuit.gates))
    for _ in range(min(_MOST_STEPS, _MOST_GATE_VISITS // (len(gates) + len(moves) + 1))):
        for bit, column in enumerate(bits):
            values[circuit.bit(bit)], values[circuit.bit(bit) + 1] = column, column ^ everyone
        for literal, left, right in gates:
            values[literal] = column = values[left] & values[right]
            values[literal + 1] = column ^ everyone
        waiting = everyone
        random.shuffle(moves)
        for move in moves:
            taking = waiting & values[move.enabled] & random.getrandbits(WALKS)
            waiting ^= taking
            for bit, literal in move.after.items() if taking else ():
                bits[bit] ^= (bits[bit] ^ values[literal]) & taking
    return bits
