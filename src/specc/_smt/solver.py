"""Z3, spoken to in SMT-LIB text. This is the only module that imports it."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Literal

import z3

Answer = Literal["sat", "unsat", "unknown"]


class SolverError(Exception):
    pass


@dataclass(frozen=True)
class Effort:
    """`work` is counted by the solver, so unlike `seconds` it stops at the same point each time."""

    work: int
    seconds: float
    tactic: str | None = None
    seed: int = 0


def version() -> str:
    return str(z3.get_full_version())


class Solver:
    """A fresh context, so that no answer depends on the queries before it."""

    def __init__(self, script: str) -> None:
        self._context = z3.Context()
        self.send(script)

    def send(self, text: str) -> str:
        try:
            reply = str(z3.Z3_eval_smtlib2_string(self._context.ref(), text)).strip()
        except z3.Z3Exception as error:
            reply = f"(error {error})"
        if "(error" in reply:
            raise SolverError(reply)
        return reply

    def check(self, effort: Effort, assuming: str = "") -> Answer:
        # Z3 keeps options for the whole process, so each check sets them all.
        options = (
            f"(set-option :timeout {max(1, round(effort.seconds * 1000))})"
            f"(set-option :rlimit {effort.work})"
            f"(set-option :smt.random_seed {effort.seed})"
        )
        command = (
            f"(check-sat-using {effort.tactic})" if effort.tactic else f"(check-sat {assuming})"
        )
        try:
            reply = self.send(options + command)
        except SolverError as error:
            if not any(word in str(error) for word in ("cancel", "resource", "timeout", "memory")):
                raise
            reply = "unknown"
        self.send("(set-option :timeout 4294967295)(set-option :rlimit 0)")
        return "unsat" if reply == "unsat" else "sat" if reply == "sat" else "unknown"
