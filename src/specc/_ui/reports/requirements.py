"""From verdicts on obligations to the standing of each requirement."""

from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import Literal

from specc._model.declarations import Clause, Machine, Operation
from specc._obligations.clauses import is_stateless
from specc._obligations.obligation import Obligation, lemma_fact
from specc._prover.results import CrossCheck, Report, Result, Status

Outcome = Status | Literal["not checked"]
Standing = Outcome | Literal["not established"]
# The worst first.
STANDINGS: tuple[Standing, ...] = ("refuted", "unknown", "not checked", "not established", "proved")


@dataclass(frozen=True, eq=False)
class Entry:
    """An obligation. It has no result if `--only` left it out."""

    number: int
    obligation: Obligation
    result: Result | None

    @property
    def status(self) -> Outcome:
        if self.result is None or self.result.verdict.remark == "interrupted":
            return "not checked"
        return self.result.status

    @property
    def cross_check(self) -> CrossCheck | None:
        return self.result.verdict.cross_check if self.result else None


@dataclass(frozen=True)
class Requirement:
    kind: Literal["invariant", "transition rule", "lemma"]
    clause: Clause
    entries: Sequence[Entry]
    # The other obligations that are not proved, and that its proofs may take for granted.
    gaps: Sequence[Entry]

    @property
    def status(self) -> Standing:
        own = worst(self.entries)
        return "not established" if own == "proved" and self.gaps else own


@dataclass(frozen=True)
class Chapter:
    machine: Machine
    requirements: Sequence[Requirement]
    # The obligations of no requirement, by module and owner.
    others: Mapping[tuple[str, str], Sequence[Entry]]


def worst(entries: Iterable[Entry]) -> Outcome:
    return min((each.status for each in entries), key=STANDINGS.index, default="proved")


def tally(items: Iterable[Entry | Requirement]) -> list[tuple[Standing, int]]:
    counts = Counter(each.status for each in items)
    return [(status, counts[status]) for status in STANDINGS if counts[status]]


def worst_first(entries: Iterable[Entry]) -> list[Entry]:
    return sorted(entries, key=lambda each: STANDINGS.index(each.status))


def entries_of(report: Report) -> list[Entry]:
    pairs = [(each.obligation, each) for each in report.results]
    left_out = [(each, None) for each in report.left_out]
    return worst_first(Entry(n, *pair) for n, pair in enumerate([*pairs, *left_out], 1))


def chapter_of(machine: Machine, entries: Sequence[Entry]) -> Chapter:
    owned: dict[Clause | None, list[Entry]] = {
        each: [] for each in (*machine.invariants, *machine.transitions, *machine.lemmas)
    }
    lemmas = {lemma_fact(each): each for each in machine.lemmas}
    others: dict[tuple[str, str], list[Entry]] = {}
    for entry in (each for each in entries if each.obligation.machine is machine):
        obligation = entry.obligation
        clause = next((lemmas[x] for x in obligation.supports if x in lemmas), obligation.clause)
        if clause in owned:
            owned[clause].append(entry)
        else:
            others.setdefault((obligation.module, obligation.owner), []).append(entry)
    # No proof assumes a transition rule, and the prover itself withdraws a lemma that fails.
    harmless = {
        each for clause in (*machine.transitions, *machine.lemmas) for each in owned[clause]
    }
    visible = set(machine.with_imports())
    gaps = [
        each
        for each in entries
        if each.status != "proved" and each.obligation.machine in visible and each not in harmless
    ]
    gaps_before_any_state = [
        each for each in gaps if not isinstance(each.obligation.scene.callee, Operation)
    ]
    requirements = [
        *(Requirement("invariant", x, owned[x], gaps) for x in machine.invariants),
        *(Requirement("transition rule", x, owned[x], gaps) for x in machine.transitions),
        *(
            Requirement("lemma", x, owned[x], gaps_before_any_state if is_stateless(x) else gaps)
            for x in machine.lemmas
        ),
    ]
    return Chapter(machine, requirements, others)
