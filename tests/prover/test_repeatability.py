"""The same input gives the same verdicts and counterexamples."""

import json
import os
import subprocess
import sys
import time

import pytest
from commandline import EXAMPLES, specc, written

from specc._checker.loader import load
from specc._explorer import reaching
from specc._prover import strategy
from specc._prover.prove import Options, prove
from specc._smt.solver import Effort, Solver

MODEL = EXAMPLES / "direction_levers_faulty.specc"
CUBES = "(declare-const x Int)(declare-const y Int)(declare-const z Int)"
FERMAT = "(and (> x 0) (> y 0) (> z 0) (= (+ (* x x x) (* y y y)) (* z z z)))"
COUNTER = """machine Counter state n : nat; invariants low: n < 1000000; init n := 0
operations up() do n := n + 1 end
"""


def timeless(found):
    return {each["id"]: {**each, "seconds": 0} for each in found["obligations"]}


@pytest.mark.slow
def test_neither_workers_nor_hash_seed_nor_cache_nor_only_matter():
    def run(seed, *options):
        command = [sys.executable, "-m", "specc", "prove", MODEL, "--json", *options]
        environment = {**os.environ, "PYTHONHASHSEED": seed}
        ran = subprocess.run(command, env=environment, capture_output=True)
        return timeless(json.loads(ran.stdout))

    cold = run("1", "-j", "1")
    refuted = [id_ for id_, each in cold.items() if each["counterexample"]]
    assert refuted
    assert run("2", "-j", "8", "--no-cache") == cold
    assert run("3", "-j", "2") == cold
    assert run("4", "--only", refuted[-1]) == {refuted[-1]: cold[refuted[-1]]}


def test_a_worker_that_is_kept_waiting_still_proves(monkeypatch, tmp_path):
    attempts = strategy.Decision._attempts

    def late(self):
        time.sleep(1.5)
        return attempts(self)

    monkeypatch.setattr(strategy.Decision, "_attempts", late)
    (model,) = load([written(tmp_path, "machine M lemmas l: forall n : nat & n + 1 > n;")])
    assert prove([model.machine], Options(timeout=0.4)).counts == {"proved": 1}


def test_the_solver_stops_by_processor_time_and_can_go_on():
    solver, started = Solver(CUBES, Effort(0, 0.1, by_cpu=True)), time.process_time()
    assert solver.check_also(FERMAT) == "unknown"
    assert time.process_time() - started >= 0.09
    assert [solver.check_also(f"(< x {other})") for other in "xy"] == ["unsat", "sat"]


def test_the_search_for_a_run_ends_after_a_count_of_steps(monkeypatch, tmp_path):
    monkeypatch.setattr(reaching, "_STEPS", 41)
    found = timeless(specc("prove", written(tmp_path, COUNTER), "--json").json)
    # One step for the initial state, and then two for each further one.
    assert found["Counter/up/invariant/low"]["reachability"]["visited"] == 21


@pytest.mark.parametrize("readings", [40, 60])
def test_a_search_that_runs_out_of_time_reports_its_last_milestone(readings, monkeypatch, tmp_path):
    clock = iter([0.0] * readings)
    monkeypatch.setattr(reaching, "cpu_time", lambda: next(clock, 1e9))
    found = timeless(specc("prove", written(tmp_path, COUNTER), "--json").json)
    assert found["Counter/up/invariant/low"]["reachability"]["visited"] == 16
