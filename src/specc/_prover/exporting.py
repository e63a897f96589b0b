"""Obligations as SMT-LIB files, for any solver to answer. `unsat` means that one holds."""

from dataclasses import replace

from specc._model import build
from specc._model import expressions as e
from specc._model import types as t
from specc._obligations.obligation import Assume, Obligation
from specc._prover.cache import Cache
from specc._prover.prove import DEFAULT_TIMEOUT
from specc._prover.solving import settings_in_force
from specc._prover.strategy import Decision
from specc._runtime.runtime import Runtime, Settings
from specc._smt.mode import Mode
from specc._smt.problem import encode
from specc._smt.queries import Queries
from specc._smt.script import standalone
from specc._smt.theory import Inexpressible


def smt2_script(obligation: Obligation, preferred: Settings) -> str:
    remarks = [obligation.id, f"line {obligation.span.line}: {obligation.reason}"]
    try:
        if obligation.obstacle:
            raise Inexpressible(obligation.obstacle)
        claim, mode = (
            _with_witness(obligation, preferred) if obligation.existential else (obligation, Mode())
        )
        problem = encode(claim, mode)
        remarks += sorted(f"assumes {fact}" for fact in problem.used)
        queries = Queries(problem)
        proviso = ", unless it rests on an irrational number" if queries.invites_roots else ""
        remarks.append(f"unsat means that the obligation holds{proviso}")
        body = queries.whole
    except Inexpressible as error:
        remarks.append(f"there is no query, because {error}")
        body = ""
    return standalone(body, remarks)


def _with_witness(obligation: Obligation, preferred: Settings) -> tuple[Obligation, Mode]:
    """That the assumptions are consistent, as the claim that particular constants meet them."""
    decision = Decision(obligation, DEFAULT_TIMEOUT, Cache(None, ""), preferred, frozenset())
    witness = decision.verdict().counterexample
    if witness is None:
        raise Inexpressible("no constants were found that meet the assumptions")
    typed = (
        e.Is(e.Const(constant, type=constant.type), constant.type, type=t.BOOL)
        for constant in obligation.machine.visible_constants()
        if constant.value is None
    )
    assumed = (step.condition for step in obligation.steps if isinstance(step, Assume))
    goal = build.conjunction([*typed, *assumed])
    pinned = settings_in_force(Runtime(obligation.machine, witness.settings))
    return replace(obligation, steps=(), goal=goal), Mode(pinned=pinned)
