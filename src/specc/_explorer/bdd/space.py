"""Sets of states as decision diagrams, and the circuit's literals as such sets."""

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence

from oxidd.bcdd import BCDDFunction, BCDDManager

from specc._finite.circuit import Circuit, Literal

States = BCDDFunction

_MOST_NODES = 1 << 26
_BYTES_PER_NODE = 32
_MOST_CACHE_BITS = 20
# A gate's diagram of this many nodes is cut down to the states that matter.
_LARGE_GATE = 1_000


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


class Gates:
    """The diagrams of a circuit's literals. They are right only for the states in `care`."""

    def __init__(
        self, space: Space, circuit: Circuit, care: States, readings: Mapping[int, States]
    ) -> None:
        """`readings` stand in for some of the bits."""
        self._space = space
        self.circuit = circuit
        self._care = care
        self._large = max(_LARGE_GATE, care.node_count())
        self._nodes = {0: space.nothing} | {
            bit + 1: readings.get(bit, space.now(bit)) for bit in range(space.width)
        }

    def value(self, literal: Literal) -> States:
        pending = [literal >> 1]
        while pending:
            node = pending.pop()
            if node in self._nodes:
                continue
            inputs = self.circuit.gates[node - self.circuit.width - 1]
            if missing := [each >> 1 for each in inputs if each >> 1 not in self._nodes]:
                pending += [node, *missing]
            else:
                self._nodes[node] = self._gate(*inputs)
        return self._known(literal)

    def where(self, literal: Literal) -> States:
        """The states of `care` in which the literal is true."""
        cases = []
        for denial in conjuncts(self.circuit, literal ^ 1):
            states = self._care
            for part in conjuncts(self.circuit, denial ^ 1):
                if states != self._space.nothing:
                    states &= self.value(part)
            cases.append(states)
        return self._space.any_of(cases)

    def _gate(self, left: Literal, right: Literal) -> States:
        self._space.tick()
        value = self._known(left) & self._known(right)
        if self._care != self._space.everything and value.node_count() > self._large:
            return value & self._care
        return value

    def _known(self, literal: Literal) -> States:
        node = self._nodes[literal >> 1]
        return ~node if literal & 1 else node


def conjuncts(circuit: Circuit, literal: Literal) -> Iterator[Literal]:
    pending, seen = [literal], set()
    while pending:
        part = pending.pop()
        if part in seen:
            continue
        seen.add(part)
        if part & 1 or part >> 1 <= circuit.width:
            yield part
        else:
            pending += circuit.gates[(part >> 1) - circuit.width - 1]
