"""Z3, spoken to in SMT-LIB text. This is the only module that imports it."""

from __future__ import annotations

from contextlib import nullcontext, suppress
from dataclasses import dataclass
from typing import Literal

import z3

from specc._smt.alarm import alarm
from specc._smt.heap import keep_freed_memory

keep_freed_memory()

Answer = Literal["sat", "unsat", "unknown"]
_LONGEST_TIMEOUT_MS = 2**32 - 1


class SolverError(Exception):
    pass


@dataclass(frozen=True)
class Effort:
    """For one check. `work` is counted by the solver, so it stops at the same point each time."""

    work: int
    seconds: float
    # The two ways to instantiate quantifiers: by matching terms, and by testing candidate models.
    matching: bool = True
    models: bool = True
    # Z3's preprocessing pays on non-linear arithmetic. On a large plain formula it can cost fifty
    # times as much as solving it.
    preprocess: bool = True
    # Whether `seconds` are of processor time, so that a busy machine gives the same answer.
    by_cpu: bool = False


def version() -> str:
    return str(z3.get_full_version())


class Solver:
    """A fresh context, so that no answer depends on the queries before it."""

    def __init__(self, script: str, effort: Effort) -> None:
        self._context = z3.Context()
        self._effort = effort
        self._is_spoilt = self._is_interrupted = False
        self._set_options(_LONGEST_TIMEOUT_MS, 0)
        self.send(script if effort.preprocess else "(push)" + script)

    def send(self, text: str) -> str:
        try:
            reply = str(z3.Z3_eval_smtlib2_string(self._context.ref(), text)).strip()
        except z3.Z3Exception as error:
            reply = f"(error {error})"
        if "(error" in reply:
            if "out of memory" in reply:
                raise MemoryError
            raise SolverError(reply)
        return reply

    def work_done(self) -> int:
        return int(self.send("(get-info :rlimit)").removeprefix("(:rlimit").rstrip(")"))

    def check(self, assuming: str = "") -> Answer:
        reply = self._within_limits(f"(check-sat {assuming})")
        return "unsat" if reply == "unsat" else "sat" if reply == "sat" else "unknown"

    def check_also(self, formula: str) -> Answer:
        """Checks with one more assertion, and takes it away again."""
        # Z3 starts to instantiate at a push. If that is cut off, the scopes cannot be trusted.
        self._is_spoilt = self._is_spoilt or self._within_limits("(push)") is None
        if self._is_spoilt:
            return "unknown"
        self.send(f"(assert {formula})")
        answer = self.check()
        self.send("(pop)")
        return answer

    def _within_limits(self, command: str) -> str | None:
        milliseconds = max(1, round(min(self._effort.seconds * 1000, _LONGEST_TIMEOUT_MS)))
        by_cpu = self._effort.by_cpu and self._effort.seconds > 0
        self._set_options(_LONGEST_TIMEOUT_MS if by_cpu else milliseconds, self._effort.work)
        try:
            with alarm(self._effort.seconds, self._interrupt) if by_cpu else nullcontext():
                reply = self.send(command)
            return None if self._is_interrupted else reply
        except SolverError as error:
            if not any(word in str(error) for word in ("cancel", "resource", "timeout", "memory")):
                raise
            return None
        finally:
            self._set_options(_LONGEST_TIMEOUT_MS, 0)
            if self._is_interrupted:
                # An interrupt that came too late would hit the next command. Any check clears it.
                z3.SimpleSolver(ctx=self._context).check()
                self._is_interrupted = False

    def _interrupt(self) -> None:
        self._is_interrupted = True
        # It may also raise the error of the command that it interrupts.
        with suppress(z3.Z3Exception):
            self._context.interrupt()

    def _set_options(self, milliseconds: int, work: int) -> None:
        # Z3 keeps options for the whole process, so they are all set each time.
        options = {
            "timeout": milliseconds,
            "rlimit": work,
            "smt.ematching": self._effort.matching,
            "smt.mbqi": self._effort.models,
        }
        self.send("".join(f"(set-option :{k} {str(v).lower()})" for k, v in options.items()))
