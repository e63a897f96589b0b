"""`specc prove` from a cold cache."""

import csv
import os
from pathlib import Path

from bench.measuring import ROOT, heading, row, timed_specc

COLUMNS = ("model", "obligations", "proved", "refuted", "unknown", "seconds")
SMALL_EXAMPLES = ("crossing", "crossing_faulty", "line", "lever", "speed")


def prove(path):
    report, seconds = timed_specc("prove", path, "--no-cache")
    return [*report["summary"].values(), seconds]


def examples():
    heading(*COLUMNS)
    for name in SMALL_EXAMPLES:
        row(name, *prove(ROOT / "examples" / f"{name}.specc"))


def reference_models():
    heading(*COLUMNS)
    for folder in sorted({path.parent for path in (ROOT / "specs").rglob("*.specc")}):
        row(folder.relative_to(ROOT / "specs"), *prove(folder))


def corpus():
    if not os.environ.get("SPECC_CORPUS"):
        print("Skipped: SPECC_CORPUS is not set.")
        return
    folder = Path(os.environ["SPECC_CORPUS"], "vdmsl")
    with (folder / "vdmj.tsv").open(encoding="utf-8") as file:
        peers = [each for each in csv.DictReader(file, delimiter="\t") if each["provable"]]
    heading(*COLUMNS, "QuickCheck: obligations", "provable", "failed", "undecided")
    rows = []
    for peer in peers:
        theirs = [int(peer[key]) for key in ("obligations", "provable", "failed", "undecided")]
        rows.append([*prove(folder / peer["model"]), *theirs])
        row(peer["model"], *rows[-1])
    row("all", *map(sum, zip(*rows, strict=True)))
