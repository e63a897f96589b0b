"""`specc validate` on generated lines, as a whole process."""

import json
import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path

from bench.generated_line import write_line
from bench.measuring import ROOT, heading, row

# Track circuits in all, and in each plain area. The first is the measure of the others.
LINES = [(1_000, 14), (10_000, 14), (10_000, 4_994)]
_MEGABYTE = 2**20 if sys.platform == "darwin" else 2**10


def generated_lines():
    heading("circuits", "in a plain area", "rows", "seconds", "CPU seconds", "CPU ratio", "peak MB")
    costs = []
    for circuits, between in LINES:
        with tempfile.TemporaryDirectory() as folder:
            rows = write_line(Path(folder), circuits, between)
            seconds, usage = _validate(folder)
        costs.append(usage.ru_utime + usage.ru_stime)
        peak = usage.ru_maxrss // _MEGABYTE
        row(circuits, between, rows, seconds, costs[-1], costs[-1] / costs[0], peak)


def _validate(folder):
    model = ROOT / "specs" / "line_database"
    command = [sys.executable, "-m", "specc", "validate", model, "--data", f"site={folder}"]
    started = time.perf_counter()
    with subprocess.Popen([*command, "--json"], stdout=subprocess.PIPE) as process:
        report = json.load(process.stdout)
        _, status, usage = os.wait4(process.pid, 0)
    if status:
        sys.exit(f"the generated line does not validate: {json.dumps(report)[:1000]}")
    return time.perf_counter() - started, usage
