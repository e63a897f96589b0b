"""The prover's encodings put to one long-lived solver, with no search for a counterexample.

Most of the time of a small proof goes in starting Z3. This is for finding a wrong "proved".
"""

from dataclasses import replace
from functools import cache, lru_cache
from unittest.mock import patch

import z3

from specc._prover import strategy
from specc._smt import conservation, slicing
from specc._smt.mode import Mode
from specc._smt.problem import encode
from specc._smt.queries import Queries
from specc._smt.solver import Effort
from specc._smt.theory import Inexpressible

_EFFORT = Effort(work=20_000, seconds=0.3)
_MOST_ENCODING_STEPS = 20_000
USUAL = Mode()
# Read from the strategy, so that a new one is compared too.
OTHER_MODES = [
    mode
    for value in vars(strategy).values()
    for mode in (value if isinstance(value, list) else [value])
    if isinstance(mode, Mode) and mode != USUAL
]


@cache
def _context():
    return z3.Context()


# Two modes often give the same script.
@lru_cache(maxsize=64)
def _is_unsatisfiable(script, effort):
    options = (
        f"(set-option :smt.mbqi {str(effort.models).lower()})"
        f"(set-option :timeout {round(effort.seconds * 1000)})(set-option :rlimit {effort.work})"
    )
    text = f"(push){script}{options}(check-sat)(set-option :rlimit 0)(pop)"
    try:
        reply = z3.Z3_eval_smtlib2_string(_context().ref(), text).strip()
    except z3.Z3Exception as error:
        _context.cache_clear()
        if any(word in str(error) for word in ("cancel", "resource", "timeout")):
            return False
        raise
    if reply not in ("sat", "unsat"):
        # What was cut off may have left something behind.
        z3.Z3_eval_smtlib2_string(_context().ref(), "(reset)")
    return reply == "unsat"


def _queries(obligation, mode):
    try:
        return Queries(encode(obligation, replace(mode, budget=_MOST_ENCODING_STEPS)))
    except Inexpressible:
        return None


def proves(obligation, mode=USUAL, split=False):
    """With `split`, the goal is taken claim by claim."""
    if obligation.obstacle:
        return False
    if split:
        # What is kept for large obligations would otherwise never meet a generated one.
        with patch.object(slicing, "LARGE", 0), patch.object(conservation, "_TALL", 0):
            near = slicing.near_goal(obligation, mode.radius) if mode.radius else None
            queries = _queries(near or obligation, mode)
    else:
        queries = _queries(obligation, mode)
    if queries is None:
        return False
    scripts = map(queries.script, queries.claims) if split else [queries.whole]
    return all(_is_unsatisfiable(script, queries.fitted(_EFFORT)) for script in scripts)
