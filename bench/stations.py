"""`specc station verify` on generated yards, as a whole process."""

import tempfile
from pathlib import Path

from bench.generated_yard import write_yard, yard_rows
from bench.measuring import heading, row, timed_specc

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


def _verify(rows):
    with tempfile.TemporaryDirectory() as folder:
        table = Path(folder, "yard.csv")
        write_yard(table, rows)
        return timed_specc("station", "verify", table)
