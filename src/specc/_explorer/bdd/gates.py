"""The circuit's literals as sets of states."""

from collections.abc import Iterator, Mapping

from specc._explorer.bdd.space import Space, States
from specc._finite.circuit import Circuit, Literal

# A gate's diagram of this many nodes is cut down to the states that matter.
_LARGE_GATE = 1_000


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
