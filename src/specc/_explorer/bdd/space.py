"""Sets of states as decision diagrams."""

from collections.abc import Callable, Iterable, Sequence

from oxidd.bcdd import BCDDFunction, BCDDManager

States = BCDDFunction

_MOST_NODES = 1 << 26
_BYTES_PER_NODE = 32
_MOST_CACHE_BITS = 20


class Space:
    """Each bit has two variables side by side: for its value now, and after a move."""

    def __init__(self, order: Sequence[int], memory: float, tick: Callable[[], None]) -> None:
        """`order` lists the bits from the top down. `tick` raises when it is time to stop."""
        self.width = len(order)
        self.tick = tick
        # Clearing the largest cache takes longer than searching a small machine.
        cache = 1 << min(_MOST_CACHE_BITS, 12 + self.width // 6)
        self.manager = BCDDManager(int(min(_MOST_NODES, memory / _BYTES_PER_NODE)), cache, 1)
        self.manager.add_vars(2 * self.width)
        self.everything, self.nothing = self.manager.true(), self.manager.false()
        self._order = order
        self._variables = {bit: 2 * position for position, bit in enumerate(order)}

    def variable(self, bit: int) -> int:
        return self._variables[bit]

    def now(self, bit: int) -> States:
        return self.manager.var(self._variables[bit])

    def next(self, bit: int) -> States:
        return self.manager.var(self._variables[bit] + 1)

    def top(self, states: States) -> int:
        """The first variable that the set depends on, or one beyond the last."""
        variable = states.node_var()
        return 2 * self.width if variable is None else variable

    def all_of(self, parts: Iterable[States]) -> States:
        whole = self.everything
        for part in sorted(parts, key=self.top, reverse=True):
            whole &= part
        return whole

    def any_of(self, parts: Iterable[States]) -> States:
        # Joined in pairs, most unions are of small diagrams.
        merged = [part for part in parts if part != self.nothing] or [self.nothing]
        while len(merged) > 1:
            self.tick()
            odd = merged[-1:] if len(merged) % 2 else []
            merged = [a | b for a, b in zip(merged[::2], merged[1::2], strict=False)] + odd
        return merged[0]

    def single(self, code: int) -> States:
        state = self.everything
        for bit in reversed(self._order):
            state &= self.now(bit) if code >> bit & 1 else ~self.now(bit)
        return state

    def pick(self, states: States) -> int:
        """The code of one state of a set that is not empty: the same, whatever the order."""
        code = 0
        for bit in range(self.width):
            if (cleared := states & ~self.now(bit)) == self.nothing:
                code |= 1 << bit
            else:
                states = cleared
        return code

    def count(self, states: States, next_bits: int = 0) -> int:
        """The size of a set, or of a relation that reads so many bits of the next state."""
        return states.sat_count(2 * self.width) >> (self.width - next_bits)
