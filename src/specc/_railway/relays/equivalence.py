"""Questions to Z3 about networks."""

import re
from collections.abc import Collection, Iterable, Mapping, Sequence

from specc._railway.relays.circuits import Contact, Network, Series, contacts
from specc._smt.solver import Answer, Effort, Solver, SolverError

# Of the relays in each, no two are ever up together.
Facts = Sequence[Sequence[str]]

_EFFORT = Effort(0, 600, preprocess=False)
_TRUE = re.compile(r"\((\w+)\s+true\)")


class Logic(Solver):
    """Relays are numbered, so that no user's text reaches the solver."""

    def __init__(self, effort: Effort = _EFFORT) -> None:
        super().__init__("", effort)
        self._symbols: dict[str, str] = {}
        self._declared = 0

    def symbol(self, relay: str) -> str:
        return self._symbols.setdefault(relay, f"r{len(self._symbols)}")

    def term(self, network: Network) -> str:
        if isinstance(network, Contact):
            symbol = self.symbol(network.relay)
            return f"(not {symbol})" if network.back else symbol
        start = "and true" if isinstance(network, Series) else "or false"
        return f"({start} {' '.join(map(self.term, network.parts))})"

    def at_most_one(self, relays: Iterable[str]) -> str:
        return f"((_ at-most 1) {' '.join(map(self.symbol, relays))})"

    def require(self, formulas: Iterable[str]) -> None:
        text = "".join(f"(assert {each})" for each in formulas)
        self.send(self._declarations() + text)

    def state(self, formula: str, relays: Collection[str]) -> tuple[Answer, set[str]]:
        """Whether the formula can hold too, and if so which of `relays` are then up."""
        symbols = {self.symbol(relay): relay for relay in relays}
        self.send(f"{self._declarations()}(push)(assert {formula})")
        answer = self.check()
        is_read = answer == "sat" and symbols
        values = self.send(f"(get-value ({' '.join(symbols)}))") if is_read else ""
        self.send("(pop)")
        return answer, {symbols[each] for each in _TRUE.findall(values)}

    def difference(self, a: Network, b: Network, exclusive: Facts) -> Mapping[str, bool] | None:
        relays = relays_of(a, b)
        facts = " ".join(map(self.at_most_one, facts_among(relays, exclusive)))
        answer, up = self.state(f"(and (xor {self.term(a)} {self.term(b)}) {facts})", relays)
        if answer == "unknown":
            raise SolverError("Z3 could not decide whether two circuits are equivalent")
        return None if answer == "unsat" else {relay: relay in up for relay in relays}

    def _declarations(self) -> str:
        new, self._declared = range(self._declared, len(self._symbols)), len(self._symbols)
        return "".join(f"(declare-const r{index} Bool)" for index in new)


def relays_of(*networks: Network) -> list[str]:
    return list(dict.fromkeys(each.relay for network in networks for each in contacts(network)))


def facts_among(relays: Iterable[str], exclusive: Facts) -> list[tuple[str, ...]]:
    """All that the facts say of these relays, since every other relay may be down."""
    among = set(relays)
    groups = (tuple(dict.fromkeys(x for x in fact if x in among)) for fact in exclusive)
    return list(dict.fromkeys(group for group in groups if len(group) > 1))
