import errno
import multiprocessing
import os
import signal
import sys
import time
from contextlib import closing

import pytest
from commandline import EXAMPLES

from specc._checker.loader import load
from specc._prover import strategy, workers
from specc._prover.pools import PoolFailure, Service, WorkerFault
from specc._prover.prove import Options, prove
from specc._prover.workers import LocalPool
from specc._source.diagnostics import InputError
from specc._ui.proof_json import report_json

SHARED = [object()]


@pytest.fixture(autouse=True)
def no_stray_process():
    yield
    assert multiprocessing.active_children() == []


def die(number=signal.SIGKILL):
    import faulthandler
    import resource

    faulthandler.disable()
    resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
    os.kill(os.getpid(), number)


def exhaust_memory():
    return bytes(2**60)


def work(job):
    if job == "spin":
        sum(range(10**15))
    if job == "hang":
        time.sleep(600)
    if job == "nap":
        time.sleep(0.5)
    if job == "die":
        die()
    if job == "grow":
        exhaust_memory()
    if job == "raise":
        raise ValueError("broken")
    return SHARED[0]


def answers(jobs, size=1, seconds=600, work=work):
    service = Service(work, SHARED)
    with closing(LocalPool(service, size, seconds)) as pool:
        return dict(service.answers(pool, jobs))


def faulty():
    return [each.machine for each in load([EXAMPLES / "crossing_faulty.specc"])]


def timeless(report):
    return [{**each, "seconds": 0} for each in report_json(report)["obligations"]]


def test_worker_that_overruns_or_dies_costs_only_its_own_job():
    found = answers(["spin", "a", "die", "grow", "b"], seconds=0.3)
    assert [found[job].cause for job in ("spin", "die", "grow")] == [
        "overran",
        "died",
        "out of memory",
    ]
    assert found["a"] is found["b"] is SHARED[0]


def test_time_spent_waiting_for_the_processor_is_not_counted():
    assert answers(["nap"], seconds=0.2) == {"nap": SHARED[0]}


def test_worker_that_stands_still_is_ended_by_the_wall_clock(monkeypatch):
    monkeypatch.setattr(workers, "_PATIENCE", 0.001)
    monkeypatch.setattr(workers, "_SECONDS_PER_LOOK", 0.05)
    assert answers(["hang"], seconds=100)["hang"].cause == "stuck"


def test_exception_in_a_worker_is_not_taken_for_an_answer():
    with pytest.raises(WorkerFault, match="broken"):
        answers(["hang", "raise"], size=2)


@pytest.mark.parametrize("fall", [die, lambda: die(signal.SIGSEGV), exhaust_memory])
def test_verdicts_are_the_same_if_every_first_try_crashes(fall, monkeypatch, tmp_path):
    expected = timeless(prove(faulty(), Options(cache=False)))
    verdict = strategy.Decision.verdict

    def crash_once(self):
        mark = tmp_path / self._obligation.id.replace("/", "-")
        if not mark.exists():
            mark.touch()
            fall()
        return verdict(self)

    monkeypatch.setattr(strategy.Decision, "verdict", crash_once)
    assert timeless(prove(faulty())) == expected
    assert len(list(tmp_path.glob("Crossing-*"))) == len(expected)


def test_obligation_that_always_crashes_is_a_fleeting_unknown(monkeypatch):
    monkeypatch.setattr(strategy.Decision, "verdict", lambda _: die())
    (result,) = prove(faulty(), Options(only=("*/open_gate/invariant/protected",))).results
    assert result.status == "unknown" and result.verdict.fleeting
    assert "died" in result.verdict.remark


def allow_forks(monkeypatch, count):
    fork, left = os.fork, iter(range(count))

    def limited():
        if next(left, None) is None:
            raise OSError(errno.EAGAIN, os.strerror(errno.EAGAIN))
        return fork()

    monkeypatch.setattr(os, "fork", limited)


def test_fewer_workers_do_the_jobs_if_no_more_can_be_started(monkeypatch):
    allow_forks(monkeypatch, 2)
    assert answers(range(9), size=8) == dict.fromkeys(range(9), SHARED[0])


def test_it_is_an_error_if_no_worker_can_be_started(monkeypatch):
    allow_forks(monkeypatch, 0)
    with pytest.raises(InputError, match="cannot start a worker process"):
        prove(faulty())


def test_verdicts_so_far_are_kept_if_the_last_worker_cannot_be_replaced(monkeypatch):
    verdict = strategy.Decision.verdict
    monkeypatch.setattr(
        strategy.Decision,
        "verdict",
        lambda self: die() if self._obligation.owner == "open_gate" else verdict(self),
    )
    allow_forks(monkeypatch, 1)
    report = prove(faulty(), Options(jobs=1))
    assert report.counts["proved"] and report.counts["unknown"]
    assert all(each.verdict.fleeting for each in report.results if each.status == "unknown")
    assert "cannot start" in report.warnings[-1].message


def test_it_is_an_error_if_workers_end_at_once(monkeypatch):
    monkeypatch.setattr("specc._prover.worker.make_room", die)
    with pytest.raises(PoolFailure, match="as soon as it starts"):
        answers(["a", "b"])


def test_ctrl_c_during_a_fork_leaves_no_process(monkeypatch):
    fork, children = os.fork, []

    def interrupted():
        children.append(fork())
        os.kill(os.getpid(), signal.SIGINT)
        return children[-1]

    monkeypatch.setattr(os, "fork", interrupted)
    report = prove(faulty())
    assert report.interrupted and all(each.verdict.fleeting for each in report.results)
    with pytest.raises(ProcessLookupError):
        os.kill(children[0], 0)


@pytest.mark.slow
def test_proving_works_where_workers_cannot_be_forked(monkeypatch):
    (specification,) = load([EXAMPLES / "double_track_faulty.specc"])
    options = Options(only=("*/enter/invariant/*",), timeout=60, jobs=2, cache=False)
    expected = timeless(prove([specification.machine], options))
    monkeypatch.setattr(sys, "platform", "darwin")
    killed = []

    def kill_a_worker(*_):
        if not killed:
            killed.append(multiprocessing.active_children()[0])
            killed[0].kill()

    report = prove([specification.machine], options, kill_a_worker)
    assert timeless(report) == expected
    assert type(killed[0]).__name__ == "SpawnProcess"
    (found,) = (result.counterexample for result in report.results if result.counterexample)
    assert found.operation in specification.machine.operations
    assert list(found.settings.sizes) == specification.machine.given_sets()
