"""The comparisons of `tests/generated`, as cases for the runner."""

from collections import Counter
from functools import partial
from random import Random

from fuzzing.runner import Finding
from generated import against_compositions, against_encodings, against_search, against_solver
from generated.random_instances import includer
from generated.random_machines import Machines
from generated.random_refinements import refinement
from generated.random_text import shrink


def _expression(seed, judge):
    case = against_solver.Case(seed)
    verdict = judge(case)
    if not verdict.faults:
        return Finding(verdict.outcome)
    return Finding("wrong", verdict.faults[0], against_solver.smallest(case, verdict.faults, judge))


def expressions(seed):
    return _expression(seed, against_encodings.judge)


def proved_expressions(seed):
    return _expression(seed, against_solver.judge_one)


def _compared(text, judge):
    verdict = judge(text)
    if verdict.rejected:
        return Finding("rejected")
    if verdict.faults:
        first = verdict.faults[0]
        small = shrink(text, lambda other: first in judge(other).faults, attempts=150)
        return Finding("wrong", first, str(small))
    # A faulty part, such as an operation that can go wrong, has true obligations too.
    tally = Counter(
        f"{status} in {'faulty' if broken else 'sound'} parts"
        for _, status, broken in verdict.results
    )
    return Finding("compared", tally=dict(tally))


def machines(seed):
    text = Machines(Random(seed)).machine()
    return _compared(text, partial(against_search.judge_briefly, seed=seed))


def proved_machines(seed):
    return _compared(Machines(Random(seed)).machine(), against_search.judge)


def instances(seed):
    return _compared(includer(seed), partial(against_compositions.judge, seed=seed))


def refinements(seed):
    return _compared(refinement(seed), partial(against_compositions.judge, seed=seed))
