"""cvc5, which checks Z3's answers. It is an extra, and this is the only module that imports it."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Literal

from specc._smt.solver import Answer, SolverError
from specc._source.diagnostics import Diagnostic, InputError

Tactic = Mapping[str, str]

# These put for a quantified variable only terms that are built from the query's own.
_MATCHING: Tactic = {"cegqi": "false", "enum-inst": "true"}
_SHALLOW: Tactic = {**_MATCHING, "inst-max-level": "2"}
_ENUMERATING: Tactic = {**_MATCHING, "e-matching": "false", "decision": "internal"}
# This also solves for the variable, and takes values from candidate models.
_SOLVING: Tactic = {"mbqi": "true"}


def version() -> str:
    """Raises `InputError` if cvc5 is not installed."""
    try:
        import cvc5
    except ImportError as error:
        hint = "install it with: pip install 'specc-rail[cross-check]'"
        raise InputError(Diagnostic(f"a cross-check needs cvc5: {error}", hint=hint)) from None
    return str(cvc5.__version__)


def tactics(*, invites_roots: bool) -> list[Tactic]:
    """The most successful first. An `unsat` that may rest on an irrational number is worthless.

    A `sat` needs no such care: Z3 said that the query has no model even among the real numbers.
    """
    return [_MATCHING, _SHALLOW, *([] if invites_roots else [_SOLVING]), _ENUMERATING]


def check(script: str, tactic: Tactic, work: int) -> Answer | Literal["out of work"]:
    """Reads `script` strictly as SMT-LIB 2.6, in a fresh solver. Raises `SolverError`."""
    import cvc5

    options = {"strict-parsing": "true", "incremental": "false", "rlimit-per": str(work)}
    solver = cvc5.Solver(cvc5.TermManager())
    try:
        for name, value in {**options, **tactic}.items():
            solver.setOption(name, value)
        parser = cvc5.InputParser(solver)
        language = cvc5.InputLanguage.SMT_LIB_2_6
        parser.setStringInput(language, f"(set-logic ALL)\n{script}", "query")
        while not (command := parser.nextCommand()).isNull():
            if "(error" in (reply := command.invoke(solver, parser.getSymbolManager())):
                raise SolverError(reply.strip())
        result = solver.checkSat()
    except RuntimeError as error:
        raise SolverError(str(error)) from None
    if not result.isUnknown():
        return "unsat" if result.isUnsat() else "sat"
    is_spent = result.getUnknownExplanation() == cvc5.UnknownExplanation.RESOURCEOUT
    return "out of work" if is_spent else "unknown"
