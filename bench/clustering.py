"""Tens of thousands of obligations, on the local pool and on a Dask cluster that loses a worker."""

import tempfile
import threading
from pathlib import Path

from bench.generated_machines import chain
from bench.measuring import heading, measured_specc, row

_MACHINES, _VARIABLES = 14, 500


def many_obligations():
    from tests.dask_cluster import Cluster

    heading("pool", "obligations", "proved", "refuted", "seconds", "client's peak MB", "verdicts")
    with tempfile.TemporaryDirectory() as models, tempfile.TemporaryDirectory() as home:
        _write_models(Path(models))
        prove = ("prove", models, "--no-cache", "--no-reach")
        local = measured_specc(*prove)
        _show("local", local, local)
        cluster = Cluster(Path(home))
        try:
            victim, _ = (cluster.add_worker("--nthreads", "1", "--no-nanny") for _ in range(2))
            killing = threading.Timer(local.seconds / 2, victim.kill)
            killing.start()
            remote = measured_specc(*prove, "--scheduler", cluster.address)
            killing.cancel()
            fate = "none" if victim.poll() is None else "one"
        finally:
            cluster.close()
        _show(f"two Dask workers, {fate} killed", remote, local)


def _write_models(folder):
    """Every other machine has one faulty operation."""
    for n in range(_MACHINES):
        text = chain(_VARIABLES, fault=n + 1 if n % 2 else None).replace("Chain", f"Chain{n}")
        (folder / f"chain{n}.specc").write_text(text, encoding="utf-8")


def _show(pool, run, reference):
    summary = run.report["summary"]
    counts = (summary[each] for each in ("total", "proved", "refuted"))
    agreement = "the same" if _verdicts(run) == _verdicts(reference) else "DIFFERENT"
    row(pool, *counts, run.seconds, run.megabytes, "" if run is reference else agreement)


def _verdicts(run):
    return [(x["id"], x["status"], x["counterexample"]) for x in run.report["obligations"]]
