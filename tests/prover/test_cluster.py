"""`prove --scheduler`, against real Dask processes."""

import json
import signal
import socket
import subprocess
import sys
from contextlib import closing

import psutil
import pytest
from commandline import EXAMPLES, FAULTY, specc, written
from dask_cluster import Cluster, is_alive, until

import specc as api
from specc._checker.loader import load
from specc._prover import cluster as cluster_pool
from specc._prover.prove import Options, prove
from specc._ui.proof_json import report_json

pytestmark = [
    pytest.mark.slow,
    pytest.mark.skipif(sys.platform == "win32", reason="it sends POSIX signals"),
]

HARD = """machine M
functions f(a, b, c : nat1) : bool == a ** 3 + b ** 3 <> c ** 3 post RESULT;
lemmas easy: 1 < 2;
"""
ALONE = ("--no-nanny", "--nthreads", "1")


@pytest.fixture
def empty(tmp_path):
    with closing(Cluster(tmp_path)) as cluster:
        yield cluster


@pytest.fixture(scope="module")
def threaded(tmp_path_factory):
    """As `dask worker` starts by default: threads in a daemon process under a nanny."""
    with closing(Cluster(tmp_path_factory.mktemp("cluster"))) as cluster:
        cluster.worker = cluster.add_worker("--nthreads", "2")
        yield cluster


@pytest.fixture(autouse=True)
def patience(monkeypatch):
    monkeypatch.setattr(cluster_pool, "_SECONDS_WITHOUT_WORKERS", 120)


def machines(path):
    return [each.machine for each in load([path])]


def timeless(report):
    return [{**each, "seconds": 0} for each in report_json(report)["obligations"]]


def provers(worker):
    """The processes to which a Dask worker hands its jobs."""
    found = []
    for each in psutil.Process(worker.pid).children(recursive=True):
        try:
            if any("libz3" in part.path for part in each.memory_maps()):
                found.append(each)
        except psutil.Error:
            continue
    return found


def test_verdicts_are_the_same_when_one_of_two_workers_is_killed(empty, monkeypatch):
    monkeypatch.setattr(cluster_pool, "_LARGEST_BATCH", 2)
    model = machines(EXAMPLES / "direction_levers_faulty.specc")
    expected = timeless(prove(model, Options(cache=False)))
    victim, other = empty.add_worker(*ALONE), empty.add_worker(*ALONE)
    until(lambda: all(b"Registered to" in (w.home / "log").read_bytes() for w in (victim, other)))
    orphans, killed_at = [], []

    def kill(_, done, total):
        if not killed_at and (busy := provers(victim)):
            orphans.extend(busy)
            killed_at.append(done / total)
            victim.kill()

    report = prove(model, Options(cache=False, scheduler=empty.address), kill)
    assert timeless(report) == expected
    assert report.counts["refuted"] and not report.warnings
    assert killed_at[0] < 1
    until(lambda: not any(map(is_alive, orphans)))


def test_threaded_worker_uses_its_own_cache_and_no_file_of_the_client(threaded, tmp_path):
    path = written(tmp_path, FAULTY.read_text(encoding="utf-8"))
    model = api.load(path)
    expected = model.prove(cache=False).obligations
    path.unlink()
    assert model.prove(scheduler=threaded.address).obligations == expected
    assert any((threaded.worker.home / "cache").iterdir())


def test_time_limit_holds_on_a_cluster(threaded, tmp_path):
    model = written(tmp_path, HARD)
    ran = specc("prove", model, "--scheduler", threaded.address, "--timeout", 0.3, "--json")
    assert ran.code == 3
    assert ran.json["summary"] == {"total": 2, "proved": 1, "refuted": 0, "unknown": 1}


def test_ctrl_c_ends_the_work_on_the_cluster_too(threaded, tmp_path):
    until(lambda: not provers(threaded.worker))
    command = [sys.executable, "-m", "specc", "prove", written(tmp_path, HARD), "--json"]
    command += ["--timeout", "600", "--scheduler", threaded.address]
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE}
    with subprocess.Popen(command, env=threaded.environment, **pipes) as client:
        try:
            until(lambda: provers(threaded.worker))
            client.send_signal(signal.SIGINT)
            out, err = client.communicate(timeout=60)
        finally:
            client.kill()
    assert (client.returncode, json.loads(out)["interrupted"], err) == (130, True, b"")
    until(lambda: not provers(threaded.worker), 30)


def test_worker_with_another_installation_is_refused(threaded, monkeypatch):
    monkeypatch.setattr(cluster_pool, "installation", lambda: "specc 0.0, Z3 4.8")
    ran = specc("prove", FAULTY, "--scheduler", threaded.address)
    assert ran.code == 2
    assert f"has specc {api.__version__}" in ran.err and "specc 0.0, Z3 4.8" in ran.err


def test_cluster_with_no_workers_and_then_one_without_specc(empty, tmp_path, monkeypatch):
    with monkeypatch.context() as patch:
        patch.setattr(cluster_pool, "_SECONDS_WITHOUT_WORKERS", 0.2)
        ran = specc("prove", FAULTY, "--scheduler", empty.address)
    assert ran.code == 2 and "has had no workers" in ran.err
    (tmp_path / "hiding").mkdir()
    written(tmp_path / "hiding", "raise ImportError('No module named specc')", "specc.py")
    empty.add_worker(*ALONE, first_on_path=tmp_path / "hiding")
    ran = specc("prove", FAULTY, "--scheduler", empty.address)
    assert ran.code == 2 and "cannot run specc" in ran.err


def test_verdicts_so_far_are_kept_when_the_scheduler_dies(empty, tmp_path):
    empty.add_worker("--no-nanny", "--nthreads", "2")
    options = Options(timeout=600, scheduler=empty.address)
    report = prove(machines(written(tmp_path, HARD)), options, lambda *_: empty.scheduler.kill())
    verdicts = {each.obligation.owner: each.verdict for each in report.results}
    assert verdicts["easy"].status == "proved"
    assert verdicts["f"].status == "unknown" and verdicts["f"].fleeting
    assert verdicts["f"].remark == f"lost the scheduler at {empty.address}"
    assert [each.message for each in report.warnings] == [verdicts["f"].remark]


@pytest.mark.parametrize("listens", [False, True])
def test_address_at_which_no_scheduler_answers(listens, monkeypatch):
    monkeypatch.setattr(cluster_pool, "_SECONDS_TO_CONNECT", 0.3)
    with socket.socket() as silent:
        silent.bind(("127.0.0.1", 0))
        if listens:
            silent.listen()
        ran = specc("prove", FAULTY, "--scheduler", f"127.0.0.1:{silent.getsockname()[1]}")
    assert ran.code == 2 and "no scheduler answers at 127.0.0.1" in ran.err


@pytest.mark.parametrize(
    "address", ["", "8786", ":8786", "127.0.0.1", "127.0.0.1:99999", "inproc://a:1", "tcp://a b:1"]
)
def test_malformed_address_never_reaches_dask(address, monkeypatch):
    monkeypatch.delattr(cluster_pool, "_Session")
    ran = specc("prove", FAULTY, "--scheduler", address)
    assert ran.code == 2 and "is not the address of a scheduler" in ran.err


def test_missing_extra(monkeypatch):
    monkeypatch.setitem(sys.modules, "distributed", None)
    ran = specc("prove", FAULTY, "--scheduler", "tcp://127.0.0.1:1")
    assert ran.code == 2 and "specc-rail[cluster]" in ran.err
