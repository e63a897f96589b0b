"""The comparisons of `tests/generated`, as cases for the runner."""

from fuzzing.runner import Finding
from generated import against_encodings, against_solver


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
