"""`specc prove --cross-check` from a cold cache, on the reference models and the corpus."""

import csv
import os
from pathlib import Path

from bench.measuring import ROOT, heading, row, timed_specc

OPTIONS = ("--cross-check", "--no-cache", "--no-reach")
OUTCOMES = ("confirmed", "not confirmed", "no query", "disagreement")


def table(folders, *options):
    heading("model", "proved by Z3", *OUTCOMES, "cvc5's seconds")
    rows, doubts = [], []
    for name, folder in folders.items():
        report, _ = timed_specc("prove", folder, *OPTIONS, *options)
        checks = [(x["id"], x["cross_check"]) for x in report["obligations"] if x["cross_check"]]
        counts = [report["cross_check"][each.replace(" ", "_")] for each in OUTCOMES]
        rows.append([len(checks), *counts, sum(float(check["seconds"]) for _, check in checks)])
        row(name, *rows[-1])
        doubts += (
            f"- {check['status']}: {id_} ({check['reason'] or check['query_file']})"
            for id_, check in checks
            if check["status"] in ("not confirmed", "disagreement")
        )
    row("all", *map(sum, zip(*rows, strict=True)))
    print("", *doubts, "", sep="\n")


def reference_models():
    folders = sorted({path.parent for path in (ROOT / "specs").rglob("*.specc")})
    table({folder.relative_to(ROOT / "specs"): folder for folder in folders})


def corpus():
    if not os.environ.get("SPECC_CORPUS"):
        print("Skipped: SPECC_CORPUS is not set.")
        return
    folder = Path(os.environ["SPECC_CORPUS"], "vdmsl")
    with (folder / "vdmj.tsv").open(encoding="utf-8") as file:
        names = [x["model"] for x in csv.DictReader(file, delimiter="\t") if x["loads"] == "yes"]
    # Most of the default time would go to obligations that end unknown, and are not checked.
    table({name: folder / name for name in names}, "--timeout", 3)


def everything():
    reference_models()
    corpus()
