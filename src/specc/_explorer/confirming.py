"""Replaying what an engine found, as the REPL would. Only what this confirms is reported."""

from collections.abc import Iterable, Iterator
from contextlib import suppress
from dataclasses import dataclass, replace
from pathlib import Path as FilePath

from specc._animator import checks
from specc._animator.settings import setting_lines
from specc._animator.stepper import Choice, Stepper
from specc._animator.steps import Call, Problem, Rejected, Step
from specc._explorer.findings import Fault, Path, Status, Verdict
from specc._explorer.formulas import Property, as_invariant, negated
from specc._explorer.moves import LISTED, Moves
from specc._model import build
from specc._model.declarations import Clause
from specc._model.expressions import RESULT, Expr, Variable
from specc._model.operators import Op
from specc._runtime.errors import LimitExceeded, Undecided, Undefined
from specc._runtime.notation import to_expr
from specc._runtime.runtime import Outcome, Settings, State
from specc._source.spans import NOWHERE


class Unconfirmed(Exception):
    """The runtime does not find what the engine says. `str()` says what."""


@dataclass(frozen=True)
class Trace:
    # The first is the initial state. There is none if `init` fails.
    steps: tuple[Step, ...]
    # A last call that has no next state.
    failed: Call | None = None
    # As in a `Path`.
    loop: int | None = None

    @property
    def calls(self) -> list[str]:
        """The REPL's line for each step after `init`."""
        return [step.line for step in self.steps[1:]] + [str(self.failed)] * bool(self.failed)

    @property
    def start(self) -> str:
        return self.steps[0].line if self.steps else ":reset"

    @property
    def loop_remark(self) -> str:
        if self.loop == len(self.calls):
            return "no operation is enabled, so the machine stays here for ever"
        return "the steps from here on repeat for ever"

    def script(self, settings: Settings, folder: FilePath) -> list[str]:
        calls = self.calls
        if self.loop is not None:
            calls.insert(self.loop, f"-- {self.loop_remark}")
        return [*setting_lines(settings, folder), self.start, *calls]


@dataclass(frozen=True)
class Violation:
    problem: Problem
    trace: Trace


@dataclass(frozen=True)
class Answer:
    """To whether a property holds."""

    clause: Clause
    status: Status
    trace: Trace | None = None
    reason: str | None = None
    # Of `AG p`: why `p` is false at the end of the trace.
    problem: Problem | None = None


class Confirmer:
    """Its methods raise `Unconfirmed`."""

    def __init__(self, stepper: Stepper) -> None:
        self._stepper = stepper
        self._runtime = stepper.runtime
        self._machine = stepper.machine
        # Paths often begin alike.
        self._steps: dict[tuple[State | None, Call | None, State], Step] = {}

    def violation(self, fault: Fault) -> Violation:
        with suppress(Rejected, Undefined, Undecided, LimitExceeded):
            steps = self._replay(fault.path)
            for violation in self._candidates(fault, steps):
                if not violation.problem.undecided:
                    return violation
        raise Unconfirmed(f"the runtime did not confirm the {fault.kind} of {fault.name}")

    def answer(self, property_: Property, verdict: Verdict) -> Answer:
        clause, path = property_.clause, verdict.path
        if path is None:
            return Answer(clause, verdict.status, None, verdict.reason)
        with suppress(Rejected, Undefined, Undecided, LimitExceeded):
            trace = Trace(self._replay(path), loop=path.loop)
            end = path.states[-1]
            variables = checks.named(self._machine, end)
            refuted = property_.formula if verdict.status == "fails" else negated(property_.formula)
            false = as_invariant(refuted) if verdict.status != "unknown" else None
            if self._closes(path) and not (false and self._runtime.evaluate(false, variables)):
                problem = None
                if false and verdict.status == "fails":
                    why = checks.explanation(self._runtime, false, variables)
                    message = f"property {clause.name} fails"
                    problem = Problem(
                        "property", clause.name, message, false.span, clause.description, why
                    )
                return Answer(clause, verdict.status, trace, verdict.reason, problem)
        raise Unconfirmed(f"the runtime did not confirm the trace for {clause.name}")

    def _closes(self, path: Path) -> bool:
        states = path.states
        if path.loop == len(path.steps):
            return self._is_stuck(states[-1])
        return path.loop is None or states[path.loop] == states[-1]

    def _is_stuck(self, state: State) -> bool:
        runs = Moves(self._stepper).runs(state)
        return all(outcomes.complete and not outcomes.found for _, outcomes in runs)

    def _candidates(self, fault: Fault, steps: tuple[Step, ...]) -> Iterator[Violation]:
        state, call = steps[-1].state, fault.call
        if fault.kind == "deadlock":
            if self._is_stuck(state):
                message = "deadlock: no operation can make a step"
                problem = Problem("deadlock", "deadlock", message, NOWHERE)
                yield Violation(problem, Trace(steps))
        elif call is None:
            yield from (Violation(each, Trace(steps)) for each in _named(fault, steps[-1].problems))
        elif fault.kind == "failure":
            yield from (Violation(each, Trace(steps, call)) for each in self._failures(call, state))
        else:
            for outcome in self._outcomes(call, state, fault.after):
                for problem in _named(
                    fault, checks.step_problems(self._runtime, call, state, outcome)
                ):
                    last = self._step(state, call, outcome.state, outcome)
                    yield Violation(problem, Trace((*steps, last)))

    def _outcomes(self, call: Call, state: State, after: State | None) -> list[Outcome]:
        if after is None:
            return self._runtime.run(call.operation, call.arguments, state, LISTED).found
        return self._stepper.outcomes(call, state, self._pick(after)).outcomes

    def _failures(self, call: Call, state: State) -> list[Problem]:
        name, runtime = call.operation.name, self._runtime
        try:
            if checks.refusal(runtime, call, state):
                return []
            errors = runtime.run(call.operation, call.arguments, state, LISTED).errors
        except Undefined as error:
            errors = [error]
        problems = [checks.failure(runtime, name, e) for e in errors if isinstance(e, Undefined)]
        return [_as_failure(name, each) for each in problems]

    def _replay(self, path: Path) -> tuple[Step, ...]:
        moves = [(None, path.start), *path.steps]
        steps = []
        for before, (call, after) in zip([None, *path.states], moves, strict=False):
            if (before, call, after) not in self._steps:
                self._steps[before, call, after] = self._step(before, call, after)
            steps.append(self._steps[before, call, after])
        return tuple(steps)

    def _step(
        self, before: State | None, call: Call | None, after: State, exactly: Outcome | None = None
    ) -> Step:
        stepper = self._stepper

        def choices() -> Iterator[Choice]:
            # Only a pick leads to an outcome beyond those that are listed.
            for picked in (False, True):
                pick = self._pick(after, call, exactly) if picked else None
                if call is None or before is None:
                    yield stepper.initial(pick)
                else:
                    yield stepper.outcomes(call, before, pick)

        for choice in choices():
            for outcome in choice.outcomes:
                if outcome.state == after and exactly in (None, outcome):
                    return stepper.step(choice, outcome)
        raise Rejected("there is no such step")

    def _pick(self, after: State, call: Call | None = None, exactly: Outcome | None = None) -> Expr:
        values = checks.named(self._machine, after)
        wanted = [(each, values[each.name]) for each in self._machine.concrete_state()]
        if call and call.has_result and exactly:
            wanted.append((Variable(RESULT, call.operation.result), exactly.result))
        return build.conjunction(
            build.relation(Op.EQUAL, build.var(each), to_expr(value)) for each, value in wanted
        )


def _as_failure(operation: str, problem: Problem) -> Problem:
    """The postcondition of something that it calls must not pass for the operation's own."""
    if problem.kind == "invariant":
        return problem
    kind = "failure" if problem.kind == "postcondition" else problem.kind
    return replace(problem, kind=kind, message=f"{operation} fails: {problem.message}")


def _named(fault: Fault, problems: Iterable[Problem]) -> list[Problem]:
    """The postcondition of an abstract operation has that operation's name."""
    return [
        replace(each, name=fault.name)
        for each in problems
        if each.kind == fault.kind and (each.name == fault.name or each.kind == "postcondition")
    ]
