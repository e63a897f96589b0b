"""What ten times the input costs, and what a rerun saves."""

import os
import shutil
import tempfile
from functools import partial
from pathlib import Path

from bench.generated_line import write_line
from bench.generated_machines import branches, chain, sections
from bench.measuring import ROOT, heading, measured_specc, row

_MOST_GROWTH, _MOST_RERUN = 12, 0.25


def _on_machine(command, generate, *options):
    def arguments(folder, size):
        path = folder / "machine.specc"
        path.write_text(generate(size), encoding="utf-8")
        return [command, path, *options]

    return arguments


def _on_line(folder, circuits):
    write_line(folder, circuits, 14)
    return ["validate", ROOT / "specs" / "line_database", "--data", f"site={folder}"]


_CASES = [
    ("check: variables, invariants and operations", 500, _on_machine("check", sections)),
    ("prove: the same, of numbers", 50, _on_machine("prove", chain, "--no-cache")),
    ("prove: the same, of sets with quantifiers", 50, _on_machine("prove", sections, "--no-cache")),
    ("prove: branches in a row", 40, _on_machine("prove", branches, "--no-cache")),
    ("validate: track circuits", 1_000, _on_line),
]


def tenfold():
    heading("input", "sizes", "CPU seconds", "ratio", "peak MB", "ratio", "target")
    for name, size, arguments in _CASES:
        small, large = (_cost(arguments, each) for each in (size, 10 * size))
        time, memory = large.cpu / small.cpu, large.megabytes / small.megabytes
        is_met = max(time, memory) <= _MOST_GROWTH and not (small.code or large.code)
        row(
            name,
            f"{size:,}, {10 * size:,}",
            f"{small.cpu:.1f}, {large.cpu:.1f}",
            time,
            f"{small.megabytes}, {large.megabytes}",
            memory,
            f"all holds, within {_MOST_GROWTH} times: {'met' if is_met else 'MISSED'}",
        )


def _cost(arguments, size):
    with tempfile.TemporaryDirectory() as folder:
        return measured_specc(*arguments(Path(folder), size))


def reruns():
    models = [ROOT / "examples" / "crossing_faulty.specc", ROOT / "specs" / "line_database"]
    heading("model", "cold seconds", "rerun", "share", "target", "with --html", "only the queries")
    for model in models:
        with tempfile.TemporaryDirectory() as folder:
            environment = os.environ | {"SPECC_CACHE_DIR": folder}
            prove = partial(measured_specc, "prove", model, environment=environment)
            cold, warm, paged = prove(), prove(), prove("--html", Path(folder, "report.html"))
            # As after an edit to the file that all the others import.
            shutil.rmtree(Path(folder, "runs"))
            edited = prove()
        share = warm.seconds / cold.seconds
        met = "met" if share < _MOST_RERUN and warm.code == cold.code else "MISSED"
        shown = f"{warm.seconds:.2f}", f"{share:.0%}", f"under {_MOST_RERUN:.0%}: {met}"
        row(model.stem, cold.seconds, *shown, paged.seconds, edited.seconds)
