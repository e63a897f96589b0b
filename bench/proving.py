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


def reference_folders():
    folders = sorted({path.parent for path in (ROOT / "specs").rglob("*.specc")})
    return {folder.relative_to(ROOT / "specs"): folder for folder in folders}


def corpus_models(wanted):
    """The rows of `vdmj.tsv` that are wanted, by their models' folders. Empty with no corpus."""
    if not os.environ.get("SPECC_CORPUS"):
        print("Skipped: SPECC_CORPUS is not set.")
        return {}
    folder = Path(os.environ["SPECC_CORPUS"], "vdmsl")
    with (folder / "vdmj.tsv").open(encoding="utf-8") as file:
        return {folder / x["model"]: x for x in csv.DictReader(file, delimiter="\t") if wanted(x)}


def reference_models():
    heading(*COLUMNS)
    for name, folder in reference_folders().items():
        row(name, *prove(folder))


def corpus():
    peers = corpus_models(lambda peer: peer["provable"])
    if not peers:
        return
    heading(*COLUMNS, "QuickCheck: obligations", "provable", "failed", "undecided")
    rows = []
    for folder, peer in peers.items():
        theirs = [int(peer[key]) for key in ("obligations", "provable", "failed", "undecided")]
        rows.append([*prove(folder), *theirs])
        row(peer["model"], *rows[-1])
    row("all", *map(sum, zip(*rows, strict=True)))
