import multiprocessing
import os
import signal
import sys

import pytest
from commandline import EXAMPLES

from specc._checker.loader import load
from specc._prover.prove import Options, prove
from specc._prover.workers import Lost, Pool, WorkerFault

SHARED = [object()]


def work(job):
    if job == "hang":
        sum(range(10**13))
    if job == "die":
        os.kill(os.getpid(), signal.SIGKILL)
    if job == "raise":
        raise ValueError("broken")
    return SHARED[0]


def test_worker_that_hangs_or_dies_costs_only_its_own_job():
    answers = dict(Pool(work, SHARED, 1, 2).run(["hang", "a", "die", "b"]))
    assert isinstance(answers["hang"], Lost) and answers["hang"].overran
    assert isinstance(answers["die"], Lost) and not answers["die"].overran
    assert answers["a"] is answers["b"] is SHARED[0]
    assert multiprocessing.active_children() == []


def test_exception_in_a_worker_is_not_taken_for_an_answer():
    with pytest.raises(WorkerFault, match="broken"):
        list(Pool(work, SHARED, 2, 600).run(["hang", "raise"]))
    assert multiprocessing.active_children() == []


def test_proving_works_where_workers_cannot_be_forked(monkeypatch):
    (specification,) = load([EXAMPLES / "double_track_faulty.specc"])
    monkeypatch.setattr(sys, "platform", "darwin")
    report = prove([specification.machine], Options(only=("*/enter/invariant/*",), timeout=60))
    (found,) = (result.counterexample for result in report.results if result.counterexample)
    assert found.operation in specification.machine.operations
    assert list(found.settings.sizes) == specification.machine.given_sets()
