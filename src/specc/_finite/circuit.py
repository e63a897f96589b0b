"""And-inverter graphs."""

from collections.abc import Iterable

# Twice a node's number, plus 1 if it is negated. Node 0 is false, then come the bits of the state.
Literal = int
FALSE, TRUE = 0, 1
_MOST_GATES = 3_000_000


class NotFinite(Exception):
    """The machine cannot be made into a circuit. The message says why."""


class Circuit:
    def __init__(self, width: int) -> None:
        self.width = width
        # Gate `i` is node `width + 1 + i`, and reads only earlier nodes.
        self.gates: list[tuple[Literal, Literal]] = []
        self._known: dict[tuple[Literal, Literal], Literal] = {}

    def bit(self, index: int) -> Literal:
        return 2 * (index + 1)

    def both(self, a: Literal, b: Literal) -> Literal:
        if a > b:
            a, b = b, a
        if a <= TRUE or a == b:
            return a and b
        if a ^ 1 == b:
            return FALSE
        if (a, b) not in self._known:
            if len(self.gates) >= _MOST_GATES:
                raise NotFinite("its circuit is too large")
            self.gates.append((a, b))
            self._known[a, b] = 2 * (self.width + len(self.gates))
        return self._known[a, b]

    def either(self, a: Literal, b: Literal) -> Literal:
        return self.both(a ^ 1, b ^ 1) ^ 1

    def select(self, condition: Literal, then: Literal, otherwise: Literal) -> Literal:
        if then == otherwise:
            return then
        return self.either(self.both(condition, then), self.both(condition ^ 1, otherwise))

    def all_of(self, literals: Iterable[Literal]) -> Literal:
        result = TRUE
        for literal in literals:
            result = self.both(result, literal)
            if result == FALSE:
                break
        return result

    def any_of(self, literals: Iterable[Literal]) -> Literal:
        return self.all_of(literal ^ 1 for literal in literals) ^ 1

    def holds(self, literal: Literal, code: int) -> bool:
        """In the state whose bits are those of `code`."""
        truth = {0: 0} | {index + 1: code >> index & 1 for index in range(self.width)}
        for node in self.cone([literal]):
            a, b = self.gates[node - self.width - 1]
            truth[node] = (truth[a >> 1] ^ a & 1) & (truth[b >> 1] ^ b & 1)
        return bool(truth[literal >> 1] ^ literal & 1)

    def cone(self, literals: Iterable[Literal]) -> list[int]:
        """The nodes of the gates that the literals need, in ascending order."""
        first = self.width + 1
        needed: set[int] = set()
        pending = [literal >> 1 for literal in literals]
        while pending:
            node = pending.pop()
            if node >= first and node not in needed:
                needed.add(node)
                a, b = self.gates[node - first]
                pending += (a >> 1, b >> 1)
        return sorted(needed)
