"""Seeded property tests. For a long run with figures:

SPECC_CASES=30 pytest -s tests/generated
"""

from collections import Counter
from random import Random

import pytest
from generated import against_compositions, against_search, against_solver
from generated.against_solver import Case, specification
from generated.random_instances import includer
from generated.random_machines import Machines
from generated.random_refinements import refinement
from generated.random_text import seeds, shrink

from specc._obligations.generate import Obligations, generate
from specc._obligations.statements import Executor
from specc._runtime.notation import show_value
from specc._runtime.runtime import Runtime
from specc._source.diagnostics import InputError
from specc._source.spans import Source

BATCH = 20


def test_a_value_has_its_static_type_and_reads_back():
    runtime = Runtime(specification().machine)
    accepted = 0
    for case in map(Case, seeds(200)):
        try:
            expr, runs = case.run()
        except InputError:
            continue
        accepted += 1
        for (value,) in filter(None, runs):
            assert runtime.belongs(value, expr.type), str(case)
            shown = specification().expression(Source("value", show_value(value)))
            assert runtime.evaluate(shown) == value
    assert accepted > 0.9 * len(seeds(200))


def test_the_solver_agrees_with_the_runtime():
    cases = list(map(Case, seeds(60)))
    batches = (cases[start : start + BATCH] for start in range(0, len(cases), BATCH))
    verdicts = [verdict for batch in batches for verdict in against_solver.judge(batch)]
    outcomes = Counter(verdict.outcome for verdict in verdicts)
    faults = [
        f"seed {case.seed}: {verdict.faults}\n{against_solver.smallest(case, verdict.faults)}"
        for case, verdict in zip(cases, verdicts, strict=True)
        if verdict.faults
    ]
    print(dict(outcomes))
    assert not faults, "\n".join(faults)
    # A solver that answered "unknown" to everything would never disagree.
    assert outcomes["proved"] > 3 * outcomes["unknown"]


def test_proving_agrees_with_exhaustive_search():
    outcomes, faults = Counter(), []
    for seed in seeds(10):
        text = Machines(Random(seed)).machine()
        verdict = against_search.judge(text)
        outcomes.update(status for _, status, _ in verdict.results)
        if verdict.faults:
            first = verdict.faults[0]
            small = shrink(text, lambda t, first=first: first in against_search.judge(t).faults)
            faults.append(f"seed {seed}: {first}\n{small}")
    print(dict(outcomes))
    assert not faults, "\n".join(faults)
    assert outcomes["proved"] > outcomes["unknown"]
    assert outcomes["refuted"]


@pytest.mark.parametrize("composition", [includer, refinement])
def test_proving_a_composition_agrees_with_exhaustive_search(composition):
    outcomes = Counter()
    for seed in seeds(5):
        text = composition(seed)
        verdict = against_compositions.judge(text, seed)
        assert not verdict.faults, f"seed {seed}:\n{text}"
        outcomes.update((status, broken) for _, status, broken in verdict.results)
    print(dict(outcomes))
    assert outcomes["proved", False] > outcomes["unknown", False]
    assert outcomes["unknown", True]


def _finds_a_fault(composition, among):
    return any(against_compositions.judge(composition(seed), seed).faults for seed in among)


def test_an_invariant_assumed_within_an_instances_own_operation_is_found(monkeypatch):
    monkeypatch.setattr(Executor, "_is_within", lambda *_: False)
    assert _finds_a_fault(includer, range(19, 40))


@pytest.mark.parametrize(
    ("composition", "kind"), [(includer, "feasibility"), (refinement, "refinement")]
)
def test_a_missing_kind_of_obligation_is_found(monkeypatch, composition, kind):
    def all_others(machine):
        return Obligations([each for each in generate(machine).required if each.kind != kind])

    monkeypatch.setattr(against_search, "generate", all_others)
    assert _finds_a_fault(composition, range(15, 40))
