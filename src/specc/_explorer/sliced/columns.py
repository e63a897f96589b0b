"""A circuit on a batch of states. Each wire is one big integer, with a bit for each state."""

from collections.abc import Collection

import numpy as np
from numpy.typing import NDArray

from specc._finite.circuit import Circuit, Literal

# A row for each state, holding its bits from the least up.
Rows = NDArray[np.uint8]
Indices = NDArray[np.int64]

_AND, _AND_NOT, _OR = range(3)
_MOST_WIRE_BITS = 2**29
_LARGEST_BATCH = 2**15


class Program:
    """The gates that some literals need. A wire may hold its node's negation, to save a step.

    A wire is used again once its node is not needed, which keeps the work in the processor's cache.
    """

    def __init__(self, circuit: Circuit, literals: Collection[Literal]) -> None:
        self.width = circuit.width
        self.wire_count = first = circuit.width + 1
        # For each node: twice its wire's number, plus 1 if the wire holds the negation.
        self._wires = {node: 2 * node for node in range(first)}
        self.steps: list[tuple[int, int, int, int]] = []
        gates = {node: circuit.gates[node - first] for node in circuit.cone(literals)}
        last_reader = {source >> 1: node for node, sources in gates.items() for source in sources}
        kept = {*range(first), *(literal >> 1 for literal in literals)}
        spare: list[int] = []
        for node, sources in gates.items():
            a, b = sorted(map(self.wire, sources), key=_is_negated)
            for source in sources:
                if last_reader[source >> 1] == node and source >> 1 not in kept:
                    spare.append(self.wire(source) >> 1)
            target = spare.pop() if spare else self.wire_count
            self.wire_count = max(self.wire_count, target + 1)
            kind = _is_negated(a) + _is_negated(b)
            self._wires[node] = 2 * target + (kind == _OR)
            self.steps.append((kind, target, a >> 1, b >> 1))
        self.batch_size = max(64, min(_LARGEST_BATCH, _MOST_WIRE_BITS // self.wire_count))

    def wire(self, literal: Literal) -> int:
        return self._wires[literal >> 1] ^ (literal & 1)


def _is_negated(wire: int) -> int:
    return wire & 1


class Batch:
    def __init__(self, program: Program, rows: Rows) -> None:
        self._program = program
        self._size = len(rows)
        self._all = (1 << len(rows)) - 1
        self._rows = rows
        by_byte = np.ascontiguousarray(rows.T)
        by_bit = [np.packbits(by_byte & (1 << bit), axis=1, bitorder="little") for bit in range(8)]
        columns = (by_bit[at & 7][at >> 3] for at in range(program.width))
        wires = [0, *(int.from_bytes(column.tobytes(), "little") for column in columns)]
        wires += [0] * (program.wire_count - len(wires))
        for kind, target, a, b in program.steps:
            if kind == _AND:
                wires[target] = wires[a] & wires[b]
            elif kind == _OR:
                wires[target] = wires[a] | wires[b]
            else:
                wires[target] = wires[a] ^ (wires[a] & wires[b])
        self._wires = wires

    def column(self, literal: Literal) -> int:
        wire = self._program.wire(literal)
        return self._wires[wire >> 1] ^ self._all if wire & 1 else self._wires[wire >> 1]

    def where(self, column: int) -> Indices:
        """The positions in the batch at which a column is true."""
        return np.flatnonzero(np.unpackbits(self._packed(column), bitorder="little").view(np.bool_))

    def changed(self, chosen: int, positions: Indices, after: dict[int, Literal]) -> Rows:
        """The states at `positions`, which the column `chosen` marks, with some bits replaced."""
        rows = self._rows[positions]
        byte, bit = positions >> 3, (positions & 7).astype(np.uint8)
        for at, literal in after.items():
            flip = (self.column(literal) ^ self._wires[at + 1]) & chosen
            if flip == chosen:
                rows[:, at >> 3] ^= 1 << (at & 7)
            elif flip:
                rows[:, at >> 3] ^= (self._packed(flip)[byte] >> bit & 1) << (at & 7)
        return rows

    def _packed(self, column: int) -> NDArray[np.uint8]:
        return np.frombuffer(column.to_bytes((self._size + 7) // 8, "little"), np.uint8)
