"""The states found so far, numbered in the order of finding, and how each was first reached."""

from itertools import count

import numpy as np

from specc._animator.steps import Call
from specc._explorer.findings import Path
from specc._explorer.sliced.columns import Indices, Rows
from specc._finite.system import FiniteSystem
from specc._runtime.runtime import State


class Store:
    def __init__(self, system: FiniteSystem) -> None:
        self._system = system
        self._row_bytes = max(1, (system.circuit.width + 7) // 8)
        self._numbers: dict[bytes, int] = {}
        self._rows = bytearray()
        self._parents: list[Indices] = []
        self._moves: list[Indices] = []
        codes = (system.encode(each).to_bytes(self._row_bytes, "little") for each in system.initial)
        none = np.full(len(system.initial), -1)
        self.add(self._as_rows(b"".join(codes)), none, none)
        self.initial_count = len(self)

    def __len__(self) -> int:
        return len(self._numbers)

    def add(self, rows: Rows, parents: Indices, moves: Indices) -> Indices:
        """The number of each row, which is a new one if the row is."""
        known, numbers = len(self), self._numbers
        keys = np.ascontiguousarray(rows).view(f"V{self._row_bytes}").ravel().tolist()
        # One pass in C gives each new key its position past the end, which is then closed up.
        found = np.fromiter(map(numbers.setdefault, keys, count(known)), np.int64, len(keys))
        is_first = found == np.arange(known, known + len(keys))
        firsts, is_new = np.flatnonzero(is_first), found >= known
        found[is_new] = (np.cumsum(is_first) + known - 1)[found[is_new] - known]
        numbers.update(zip(map(keys.__getitem__, firsts.tolist()), count(known)))
        self._rows += rows[firsts].tobytes()
        self._parents.append(parents[firsts])
        self._moves.append(moves[firsts])
        return found

    def rows(self, start: int, stop: int) -> Rows:
        return self._as_rows(bytes(self._rows[start * self._row_bytes : stop * self._row_bytes]))

    def state(self, number: int) -> State:
        return self._system.decode(
            int.from_bytes(self.rows(number, number + 1).tobytes(), "little")
        )

    def call(self, move: int) -> Call:
        return Call(self._system.moves[move].operation, self._system.moves[move].arguments)

    def path(self, number: int) -> Path:
        parents, moves = np.concatenate(self._parents), np.concatenate(self._moves)
        steps = []
        while parents[number] >= 0:
            steps.append((self.call(int(moves[number])), self.state(number)))
            number = int(parents[number])
        return Path(self.state(number), tuple(reversed(steps)))

    def _as_rows(self, data: bytes) -> Rows:
        return np.frombuffer(data, np.uint8).reshape(-1, self._row_bytes)
