"""Timing whole processes, and printing Markdown tables."""

import json
import subprocess
import sys
import time
from pathlib import Path

ROOT = Path(__file__).parent.parent


def timed_specc(*arguments):
    """The command's JSON and its wall-clock seconds, start-up included."""
    command = [sys.executable, "-m", "specc", *map(str, arguments), "--json"]
    started = time.perf_counter()
    finished = subprocess.run(command, capture_output=True, encoding="utf-8", check=False)
    return json.loads(finished.stdout), time.perf_counter() - started


def heading(*columns):
    row(*columns)
    row(*["---"] * len(columns))


def row(*cells):
    texts = (f"{cell:.1f}" if isinstance(cell, float) else str(cell) for cell in cells)
    print("| " + " | ".join(texts) + " |", flush=True)
