"""`make fuzz`: the long runs. `make fuzz FUZZ='--help'` lists the options."""

import argparse
import sys
from collections import Counter
from functools import partial
from pathlib import Path

from fuzzing import comparisons, readers
from fuzzing.runner import Journal, findings
from fuzzing.samples import READERS

_MOST_OF_A_KIND = 4
# With the usual number of seeds, and the CPU seconds after which a case has hung.
TARGETS = {
    "expressions": (comparisons.expressions, 100_000, 60),
    "proved-expressions": (comparisons.proved_expressions, 1000, 60),
    "machines": (comparisons.machines, 5000, 120),
    "proved-machines": (comparisons.proved_machines, 100, 120),
    "instances": (comparisons.instances, 2000, 120),
    "refinements": (comparisons.refinements, 2000, 120),
    **{name: (partial(readers.read, name), 1000, 30) for name in READERS},
}


def _seeds(text):
    first, _, end = text.partition(":")
    return range(int(first), int(end or int(first) + 1))


def _arguments(words):
    parser = argparse.ArgumentParser("fuzzing", description="Runs seeded cases, and resumes.")
    parser.add_argument("targets", nargs="*", help=f"of {', '.join(TARGETS)}; by default all")
    parser.add_argument("--seeds", type=_seeds, help="one seed, or FIRST:END without END")
    parser.add_argument("-j", "--jobs", type=int, default=1, help="worker processes")
    parser.add_argument(
        "--journal",
        type=Path,
        default=Path("build/fuzz"),
        help="the folder of seeds already run; only those that failed are run again",
    )
    arguments = parser.parse_args(words)
    if unknown := set(arguments.targets) - set(TARGETS):
        parser.error(f"no such target: {', '.join(sorted(unknown))}")
    return arguments


def _listed(counts):
    return ", ".join(f"{count} {what}" for what, count in counts.most_common())


def _run(name, arguments):
    """Whether it found no fault."""
    case, usual, seconds = TARGETS[name]
    seeds = range(usual) if arguments.seeds is None else arguments.seeds
    journal = Journal(arguments.journal / f"{name}.jsonl")
    due = [seed for seed in seeds if seed not in journal.findings or journal.findings[seed].fault]
    faults = Counter()
    for seed, finding, spent in findings(case, due, max(1, arguments.jobs), seconds):
        journal.add(seed, finding, spent)
        if finding.fault:
            faults[finding.fault] += 1
            if (count := faults[finding.fault]) > _MOST_OF_A_KIND:
                continue
            example = finding.example if count == 1 else ""
            print(f"{name}, seed {seed}: {finding.fault}\n{example}".rstrip(), flush=True)
    outcomes = Counter(journal.findings[seed].outcome for seed in seeds)
    tally = sum((Counter(journal.findings[seed].tally) for seed in seeds), Counter())
    counts = "; ".join(_listed(each) for each in (outcomes, tally) if each)
    spent = sum(journal.seconds[seed] for seed in seeds)
    print(
        f"{name}: {len(seeds)} cases ({len(due)} run now), {faults.total()} faults, "
        f"{spent:.0f} CPU s: {counts}",
        flush=True,
    )
    return not faults


def main(words):
    arguments = _arguments(words)
    passed = [_run(name, arguments) for name in arguments.targets or TARGETS]
    return 0 if all(passed) else 1


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
