"""The engines agree on generated machines. For a long run:

SPECC_CASES=30 pytest -s tests/explorer/test_agreement.py
"""

import math
from collections import Counter
from random import Random

import pytest
from generated.random_machines import Machines
from generated.random_text import seeds

from specc._checker.loader import load_text
from specc._explorer import engines
from specc._explorer.budget import Limits
from specc._explorer.explore import Options, explore
from specc._runtime.runtime import Settings
from specc._runtime.values import Member
from specc._source.diagnostics import InputError

FORMS = ["AG EF {}", "AF {}", "EG {}", "AG ({} => AX {})", "A[{} U {}]", "E[{} U {}]", "EF EG {}"]
DEPTH = 4


def generated(seed):
    random = Random(seed)
    machines = Machines(random)
    text = str(machines.machine())
    properties = [
        f"p{number}: {form.format(machines.state_condition(), machines.state_condition())};"
        for number, form in enumerate(random.sample(FORMS, 4))
    ]
    fairness = random.choice(["", "fair op0, each op1;", "strongly fair op0, op2;"])
    return f"{text}\nproperties {' '.join(properties)} {fairness}"


def settings_of(machine):
    constants = {each.name: each for each in machine.constants}
    values = {"cap": 2}
    for given in machine.given_sets():
        values |= {"first": Member(given, 1), "second": Member(given, 2)}
    return Settings({constants[name]: values[name] for name in values if name in constants})


def lengths(result):
    """By operation for a failure, of which there may be several kinds at the same depth."""
    return {
        (each.trace.failed.operation.name if each.trace.failed else each.problem.kind)
        + f"/{'' if each.trace.failed else each.problem.name}": len(each.trace.calls)
        for each in result.violations
    }


def summary(result):
    return result.states, result.transitions, lengths(result), result.idle


def disagreements(machine, compared):
    settings = settings_of(machine)
    truth = explore(machine, settings, Options("runtime"))
    if not (truth.complete and truth.states):
        return
    for engine in ("explicit", "bdd", "induction"):
        limits = Limits(depth=DEPTH if engine == "induction" else None)
        found = explore(machine, settings, Options(engine, limits))
        if reason := found.declined.get(engine):
            if "dropped" in reason:
                yield f"{engine}: {reason}"
            continue
        compared[engine] += 1
        if engine == "induction":
            depth = math.inf if found.complete else found.depth or 0
            due = {key: steps for key, steps in lengths(truth).items() if steps <= depth}
            if not due.items() <= lengths(found).items() <= lengths(truth).items():
                yield f"{engine}: {lengths(found)}, and not {lengths(truth)}"
        elif summary(found) != summary(truth):
            yield f"{engine}: {summary(found)}, and not {summary(truth)}"
        for name, each in found.answers.items():
            is_excused = each.status == "unknown" and (each.reason or engine == "induction")
            if each.status != truth.answers[name].status and not is_excused:
                yield f"{engine}: {name} {each.status}"


@pytest.mark.slow
def test_the_engines_agree(monkeypatch):
    # So that even the smallest machine goes to the circuit.
    monkeypatch.setattr(engines, "_FIRST_SECONDS", 0)
    compared, faults = Counter(), []
    for seed in seeds(8):
        try:
            machine = load_text(generated(seed)).machine
        except InputError:
            continue
        faults += (f"seed {seed}: {each}" for each in disagreements(machine, compared))
    print(dict(compared))
    assert not faults, "\n".join(faults)
    assert len(compared) == 3
    assert min(compared.values()) > len(seeds(8)) / 3
