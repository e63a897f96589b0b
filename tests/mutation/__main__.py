"""Judges the mutants of the reference models. `make mutants` runs it."""

import argparse
import gc
import json
import sys
import time
from collections import Counter
from dataclasses import asdict
from pathlib import Path
from random import Random

from mutation import survivors
from mutation.folders import FOLDERS
from mutation.judging import FATES, Verdict, judge
from mutation.mutants import mutants_of


def _arguments():
    parser = argparse.ArgumentParser(prog="mutation", description=__doc__)
    parser.add_argument("folders", nargs="*", help=f"some of {', '.join(FOLDERS)}")
    parser.add_argument("--sample", type=int, metavar="N", help="a seeded N of each folder")
    parser.add_argument("--only", default="", metavar="TEXT", help="those whose names hold TEXT")
    parser.add_argument("--journal", type=Path, help="keep the verdicts here, and resume from it")
    parser.add_argument(
        "--again", nargs="+", default=(), choices=FATES, help="judge anew those with these fates"
    )
    arguments = parser.parse_args()
    if unknown := set(arguments.folders) - set(FOLDERS):
        parser.error(f"there is no folder {min(unknown)}")
    return arguments


class _Journal:
    def __init__(self, path, again):
        self._path = path
        lines = path.read_text(encoding="utf-8").splitlines() if path and path.exists() else []
        latest = {(x["folder"], x["name"]): Verdict(**x["verdict"]) for x in map(json.loads, lines)}
        self._verdicts = {key: each for key, each in latest.items() if each.fate not in again}

    def verdict(self, mutant):
        if earlier := self._verdicts.get((mutant.folder.name, mutant.name)):
            return earlier
        started = time.process_time()
        verdict = judge(mutant)
        if self._path:
            entry = {"folder": mutant.folder.name, "name": mutant.name, "verdict": asdict(verdict)}
            entry["seconds"] = round(time.process_time() - started, 2)
            with self._path.open("a", encoding="utf-8") as file:
                print(json.dumps(entry), file=file)
        return verdict


def _row(title, cells):
    print(f"{title:24}", *(f"{each:>9}" for each in cells), flush=True)


def main():
    arguments = _arguments()
    journal, known = _Journal(arguments.journal, arguments.again), survivors.listed()
    columns, complaints = ["mutants", "judged", "violation", *FATES], []
    _row("", columns)
    for name in arguments.folders or FOLDERS:
        mutants = mutants_of(FOLDERS[name])
        counts = Counter(mutants=len(mutants))
        Random(0).shuffle(mutants)
        for mutant in [each for each in mutants if arguments.only in each.name][: arguments.sample]:
            verdict = journal.verdict(mutant)
            counts.update({"judged": 1, verdict.fate: 1, "violation": bool(verdict.violation)})
            if complaint := survivors.complaint(mutant, verdict, known):
                complaints.append(f"{name}/{mutant.name}\n    {complaint}")
        _row(name, [int(counts[each]) for each in columns])
    print("\nviolation: search found one", *(f"{x}: {y}" for x, y in FATES.items()), sep="\n")
    print("", *complaints, sep="\n")
    return 1 if complaints else 0


if __name__ == "__main__":
    sys.setrecursionlimit(20_000)
    # Models are large and long-lived, so frequent sweeps find nothing.
    gc.set_threshold(100_000)
    sys.exit(main())
