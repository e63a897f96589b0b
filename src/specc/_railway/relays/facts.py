"""Whether the `exclusive` facts agree with the circuits, once every relay has settled."""

from collections.abc import Iterator, Mapping, Sequence

from specc._railway.relays.circuits import Circuit, contacts
from specc._railway.relays.equivalence import Logic
from specc._railway.relays.syntax import Declaration
from specc._smt.solver import Effort
from specc._source.diagnostics import Diagnostic

_EFFORT = Effort(20_000_000, 60, preprocess=False)
# Blaming one relay takes a question for each fact that names it.
_MOST_REPORTED = 20


def contradictions(
    circuits: Mapping[str, Circuit], declared: Sequence[Declaration]
) -> Iterator[Diagnostic]:
    facts = [x for x in declared if len(set(x.relays)) == len(x.relays)]
    named = list(dict.fromkeys(each.relay for fact in facts for each in fact.relays))
    if not any(relay in circuits for relay in named):
        return
    logic = Logic(_EFFORT)
    logic.require(
        f"(= {logic.symbol(each.relay)} {logic.term(each.network)})"
        for each in _feeding(named, circuits)
    )
    terms = [logic.at_most_one(each.relay for each in fact.relays) for fact in facts]
    # No relay has a space in its name.
    every = logic.symbol("all facts")
    logic.require(f"(=> {every} {term})" for term in terms)

    def answer(*formulas: str) -> str:
        return logic.state(f"(and true {' '.join(formulas)})", ())[0]

    if answer(every) == "unsat":
        # A flasher never settles, and that is not the fault of a fact.
        if answer() == "sat":
            last = next(n for n in range(len(terms)) if answer(*terms[: n + 1]) == "unsat")
            message = "contradictory fact: the circuits have no steady state in which it holds"
            yield Diagnostic(message, facts[last].span)
        return
    blamed: set[int] = set()
    for relay in _never_up(logic, every, named)[:_MOST_REPORTED]:
        for index, fact in enumerate(facts):
            place = next((each.span for each in fact.relays if each.relay == relay), None)
            others = (*terms[:index], *terms[index + 1 :])
            if place and index not in blamed and answer(logic.symbol(relay), *others) == "sat":
                blamed.add(index)
                message = f"contradictory fact: with it, the circuits never let '{relay}' stay up"
                yield Diagnostic(message, place)


def _feeding(relays: Sequence[str], circuits: Mapping[str, Circuit]) -> list[Circuit]:
    found: dict[str, Circuit] = {}
    waiting = list(relays)
    while waiting:
        relay = waiting.pop()
        if relay in circuits and relay not in found:
            found[relay] = circuits[relay]
            waiting += (each.relay for each in contacts(found[relay].network))
    return list(found.values())


def _never_up(logic: Logic, facts: str, relays: list[str]) -> list[str]:
    while relays:
        some = " ".join(map(logic.symbol, relays))
        answer, up = logic.state(f"(and {facts} (or false {some}))", relays)
        if answer != "sat":
            return relays if answer == "unsat" else []
        relays = [each for each in relays if each not in up]
    return []
