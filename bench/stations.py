"""Verifying generated yards, and exploring a station's relays, as whole processes."""

import tempfile
from pathlib import Path

from bench.generated_yard import write_yard, yard_rows
from bench.measuring import ROOT, heading, row, timed_specc

# Routes, and sidings in a fan.
YARDS = [(200, 10), (200, 50), (2_000, 10), (2_000, 50)]


def generated_yards():
    heading("routes", "sidings in a fan", "verdict", "seconds", "with a lock removed", "seconds")
    for routes, sidings in YARDS:
        rows = yard_rows(routes, sidings)
        sound, sound_seconds = _verify(rows)
        rows[routes // 2 + sidings]["conflicts"] = ""
        faulty, faulty_seconds = _verify(rows)
        row(
            sound["routes"],
            sidings,
            sound["status"],
            sound_seconds,
            faulty["status"],
            faulty_seconds,
        )


def relay_machine():
    """Kawamura's experiment."""
    heading("trains", "relays move", "states", "transitions", "properties that hold", "seconds")
    with tempfile.TemporaryDirectory() as folder:
        model = Path(folder, "junction.specc")
        timed_specc("relay", "generate", ROOT / "examples/stations/junction.csv", "-o", model)
        for trains, order, races in ((2, "in turn", "false"), (1, "in any order", "true")):
            settings = ("--set", f"Train={trains}", "--set", f"any_order={races}")
            report, seconds = timed_specc("explore", model, *settings)
            statuses = [each["status"] for each in report["properties"]]
            holding = f"{statuses.count('holds')} of {len(statuses)}"
            row(trains, order, report["states"], report["transitions"], holding, seconds)


def _verify(rows):
    with tempfile.TemporaryDirectory() as folder:
        table = Path(folder, "yard.csv")
        write_yard(table, rows)
        return timed_specc("station", "verify", table)
