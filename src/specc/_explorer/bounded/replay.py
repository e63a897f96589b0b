"""A model of a chain, as a run that the runtime can make."""

from collections.abc import Sequence
from contextlib import suppress

from specc._animator.steps import Call
from specc._explorer.bounded.chain import Attempt, Chain
from specc._explorer.bounded.model import Goal
from specc._explorer.findings import Path
from specc._model.declarations import Operation
from specc._runtime.errors import EvaluationError
from specc._runtime.runtime import Outcomes, State
from specc._smt.symbolic import Sym, boolean
from specc._smt.terms import FALSE, Term
from specc._smt.values import Unreadable

_OUTCOMES = 2


def replayed(chain: Chain, goal: Goal) -> tuple[Path, Call | None, State | None] | None:
    """The way to the last frame, and any call from there that meets the goal, with its outcome."""
    runtime, solver = chain.model.runtime, chain.solver

    def is_true(term: Term) -> bool:
        return bool(solver.value(boolean(term)))

    def call_of(operation: Operation, attempt: Attempt) -> Call:
        return Call(operation, tuple(map(solver.value, attempt.arguments)))

    def state_of(values: Sequence[Sym], outcomes: Outcomes) -> State:
        # Running gives what the solver cannot spell out. It may have to guess among several.
        if len(outcomes.found) != 1 or not outcomes.complete:
            with suppress(Unreadable):
                return tuple(map(solver.value, values))
        if not outcomes.found:
            raise Unreadable
        return outcomes.found[0].state

    with suppress(Unreadable, EvaluationError):
        state = start = state_of(chain.frames[0].state, runtime.initial(_OUTCOMES))
        steps = []
        for frame, picks, after in zip(chain.frames, chain.choices, chain.frames[1:], strict=False):
            operation = next(each for each, pick in picks.items() if is_true(pick))
            call = call_of(operation, frame.attempts[operation])
            state = state_of(after.state, runtime.run(operation, call.arguments, state, _OUTCOMES))
            steps.append((call, state))
        path = Path(start, tuple(steps))
        for operation, attempt in chain.frames[-1].attempts.items() if goal.is_of_a_call else ():
            if is_true(attempt.raised.get(goal, FALSE)):
                call = call_of(operation, attempt)
                if goal.kind == "failure":
                    return path, call, None
                outcomes = runtime.run(operation, call.arguments, state, _OUTCOMES)
                return path, call, state_of(attempt.after, outcomes)
        return path, None, None
    return None
