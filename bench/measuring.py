"""Timing whole processes, and printing Markdown tables."""

import json
import os
import subprocess
import sys
import time
from dataclasses import dataclass
from pathlib import Path

ROOT = Path(__file__).parent.parent
_MEGABYTE = 2**20 if sys.platform == "darwin" else 2**10


@dataclass(frozen=True)
class Measured:
    """Of the whole process, start-up included. The memory is that of its largest process."""

    report: dict
    code: int
    seconds: float
    cpu: float
    megabytes: int


def measured_specc(*arguments, environment=None):
    command = [sys.executable, "-m", "specc", *map(str, arguments), "--json"]
    started = time.perf_counter()
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.DEVNULL}
    with subprocess.Popen(command, env=environment, **pipes) as process:
        report = json.load(process.stdout)
        _, status, usage = os.wait4(process.pid, 0)
    return Measured(
        report,
        os.waitstatus_to_exitcode(status),
        time.perf_counter() - started,
        usage.ru_utime + usage.ru_stime,
        usage.ru_maxrss // _MEGABYTE,
    )


def timed_specc(*arguments):
    """The command's JSON and its wall-clock seconds."""
    measured = measured_specc(*arguments)
    return measured.report, measured.seconds


def heading(*columns):
    row(*columns)
    row(*["---"] * len(columns))


def row(*cells):
    texts = (f"{cell:.1f}" if isinstance(cell, float) else str(cell) for cell in cells)
    print("| " + " | ".join(texts) + " |", flush=True)
