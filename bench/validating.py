"""`specc validate` on generated lines, as a whole process."""

import json
import sys
import tempfile
from pathlib import Path

from bench.generated_line import write_line
from bench.measuring import ROOT, heading, measured_specc, row

# Track circuits in all, and in each plain area.
LINES = [(10_000, 14), (10_000, 4_994), (100_000, 14)]


def generated_lines():
    heading("circuits", "in a plain area", "rows", "seconds", "peak MB")
    for circuits, between in LINES:
        with tempfile.TemporaryDirectory() as folder:
            rows = write_line(Path(folder), circuits, between)
            model = ROOT / "specs" / "line_database"
            run = measured_specc("validate", model, "--data", f"site={folder}")
        if run.code:
            sys.exit(f"the generated line does not validate: {json.dumps(run.report)[:1000]}")
        row(circuits, between, rows, run.seconds, run.megabytes)
