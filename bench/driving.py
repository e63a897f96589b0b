"""Half an hour of 100 ms samples through `specc animate --drive`, with every check on."""

import tempfile
from pathlib import Path

from bench.generated_journeys import HALF_HOUR, write_journey
from bench.measuring import ROOT, heading, row, timed_specc

TARGET_SECONDS = 30
# The model, the operation, and what is recorded. The reals of the second would grow without bound.
RUNS = (
    ("specs/odometry", "sample", ("error", "unit.margin", "unit.mode")),
    ("examples/smoothing.specc", "sample", ("speed - true_speed", "distance")),
)


def half_an_hour():
    heading("model", "rows", "all checks hold", "rounded", "seconds", "target")
    with tempfile.TemporaryDirectory() as folder:
        journey = Path(folder, "journey.csv")
        write_journey(journey, HALF_HOUR)
        for model, operation, recorded in RUNS:
            options = ["--drive", f"{operation}={journey}", "--period", "0.1"]
            options += [f"--record={each}" for each in recorded]
            options += [f"--output={folder}/run.{kind}" for kind in ("csv", "png")]
            outcome, seconds = timed_specc("animate", ROOT / model, *options)
            rows, rounded = outcome.get("rows", 0), ", ".join(outcome.get("rounded", ())) or "none"
            is_met = outcome["ok"] and seconds < TARGET_SECONDS
            target = f"under {TARGET_SECONDS}: {'met' if is_met else 'MISSED'}"
            row(model, f"{rows:,}", "yes" if outcome["ok"] else "NO", rounded, seconds, target)
