"""The steps that a machine can make from a state. It keeps no history."""

from collections.abc import Callable, Collection
from dataclasses import dataclass, replace

from specc._animator import checks, picks
from specc._animator.late_solver import LateSolver
from specc._animator.settings import check_types, faulty_rows
from specc._animator.steps import Call, Failed, Problem, Rejected, Step
from specc._model import build
from specc._model.declarations import Machine, Operation
from specc._model.expressions import RESULT, Expr, old_name
from specc._model.traversal import free_names, substitute, written_variables
from specc._runtime.errors import Undefined
from specc._runtime.notation import show_briefly, to_expr
from specc._runtime.runtime import Outcome, Outcomes, Runtime, Settings, State
from specc._runtime.steering import steered
from specc._source.diagnostics import Diagnostic, InputError

OUTCOME_LIMIT = 200
# How many ways of resolving `let ... be st` are tried for a pick that the least does not meet.
_RESOLUTION_LIMIT = 200


@dataclass(frozen=True)
class Choice:
    """The outcomes of a call, or the initial states if there is no call. There is at least one."""

    call: Call | None
    before: State | None
    outcomes: list[Outcome]
    # False if there may be others.
    complete: bool
    # The variables, and `RESULT`, that tell an outcome from every other.
    deciding: list[str]
    # Of the runs that gave no outcome.
    failures: tuple[Problem, ...]


class Stepper:
    def __init__(self, machine: Machine, settings: Settings) -> None:
        self.machine = machine
        self.solver = LateSolver()
        self.runtime = Runtime(machine, settings, solver=self.solver)

    def check_settings(self) -> list[Problem]:
        """Refuses settings that break a type or an assumption. Returns the undecided ones."""
        check_types(self.runtime)
        problems = list(checks.assumption_problems(self.runtime))
        if broken := [each for each in problems if not each.undecided]:
            rows = faulty_rows(self.runtime, [each.name for each in broken])
            raise InputError(*map(_unmet_assumption, broken), *rows)
        return problems

    def initial(self, pick: Expr | None = None) -> Choice:
        def run(towards: Expr | None) -> Outcomes:
            runtime = self.runtime
            if towards:
                initialisers = tuple(
                    self._steered(each, towards, written_variables(each.body))
                    for each in self.machine.initialisers
                )
                machine = replace(self.machine, initialisers=initialisers)
                runtime = Runtime(machine, runtime.settings, solver=self.solver)
            return runtime.initial(OUTCOME_LIMIT)

        return self._choice(None, None, run, pick)

    def outcomes(self, call: Call, state: State, pick: Expr | None = None) -> Choice:
        """What `call` can do. Raises `Rejected` if it is refused, or if every run of it fails."""
        if refusal := checks.refusal(self.runtime, call, state):
            raise Rejected(f"{call} is refused", refusal)

        def run(towards: Expr | None) -> Outcomes:
            operation = call.operation
            if towards:
                old = {
                    old_name(n): to_expr(v) for n, v in checks.named(self.machine, state).items()
                }
                known = [each.name for each in self.machine.concrete_state()]
                operation = self._steered(operation, substitute(towards, old), known)
            return self.runtime.run(operation, call.arguments, state, OUTCOME_LIMIT)

        return self._choice(call, state, run, pick)

    def refusal(self, call: Call, state: State) -> Problem | None:
        """Why `call` is not enabled, if it is not."""
        refusal = checks.refusal(self.runtime, call, state)
        return refusal or (self._blocked(call, state) if self.is_blocked(call, state) else None)

    def is_blocked(self, call: Call, state: State) -> bool:
        outcomes = self.runtime.run_body(call.operation, call.arguments, state, 1)
        if not (outcomes.found or outcomes.errors or outcomes.complete):
            outcomes = self.runtime.run_body(call.operation, call.arguments, state, OUTCOME_LIMIT)
        return outcomes.complete and not (outcomes.found or outcomes.errors)

    def step(self, choice: Choice, outcome: Outcome) -> Step:
        """One of a choice's outcomes, checked."""
        call, before = choice.call, choice.before
        if call is None or before is None:
            problems = checks.state_problems(self.runtime, outcome.state)
        else:
            problems = checks.step_problems(self.runtime, call, before, outcome)
        pick = self.pick_text(choice, outcome)
        line = f"{call or ':reset'}{pick and ' where '}{pick}"
        return Step(line, outcome.state, (*choice.failures, *problems), call, outcome.result)

    def pick_text(self, choice: Choice, outcome: Outcome) -> str:
        values = picks.values_of(self.machine, outcome)
        return picks.pick_text({name: values[name] for name in choice.deciding})

    def _choice(
        self,
        call: Call | None,
        before: State | None,
        run: Callable[[Expr | None], Outcomes],
        pick: Expr | None,
    ) -> Choice:
        def meeting_pick(outcomes: Outcomes) -> list[Outcome]:
            return [each for each in outcomes.found if self._meets(pick, before, each)]

        outcomes = run(None)
        found, complete = meeting_pick(outcomes), outcomes.complete
        listed = complete and bool(found)
        if pick and not found and not complete:
            outcomes = run(pick)
            found, complete = meeting_pick(outcomes), outcomes.complete
        if pick and not found:
            # A proof covers every candidate of `let ... be st`, so a counterexample may need any.
            for other in self.runtime.each_choice(lambda: run(None), _RESOLUTION_LIMIT):
                if found := meeting_pick(other):
                    break
        owner = call.operation.name if call else "init"
        distinct = {(each.message, each.span): each for each in outcomes.errors}.values()
        failures = tuple(checks.failure(self.runtime, owner, each) for each in distinct)
        if not found:
            raise self._rejection(call, before, pick, complete, failures)
        deciding = picks.differing(self.machine, outcomes.found) if listed else self._writable(call)
        return Choice(call, before, found, complete, deciding, failures)

    def _steered(self, operation: Operation, pick: Expr, known: Collection[str]) -> Operation:
        """`known` are the variables that have their new values when `operation` ends."""
        goal = [each for each in build.conjuncts(pick) if free_names(each) <= {*known, RESULT}]
        return steered(operation, goal, known)

    def _meets(self, pick: Expr | None, before: State | None, outcome: Outcome) -> bool:
        try:
            variables = checks.across(self.machine, before, outcome) if pick else {}
            return pick is None or bool(self.runtime.evaluate(pick, variables))
        except Undefined:
            return False

    def _writable(self, call: Call | None) -> list[str]:
        names = [each.name for each in self.machine.concrete_state()]
        if call is None:
            return names
        written = written_variables(call.operation.body)
        return [name for name in names if name in written] + [RESULT] * call.has_result

    def _rejection(
        self,
        call: Call | None,
        before: State | None,
        pick: Expr | None,
        complete: bool,
        failures: tuple[Problem, ...],
    ) -> Rejected:
        subject = str(call or "init")
        if failures:
            verdict = "could not be run" if all(f.undecided for f in failures) else "failed"
            return Failed(f"{subject} {verdict}", *failures)
        span = pick.span if pick else (call.operation if call else self.machine).span
        if not complete:
            message = "no such outcome was found, but there are too many to try them all"
            problem = Problem("failure", subject, message, span, undecided=True)
            return Rejected(f"{subject} could not be run", problem)
        if pick:
            problem = Problem("blocked", subject, "no outcome meets this condition", span)
        elif call and before is not None:
            problem = self._blocked(call, before)
        else:
            problem = Problem("blocked", subject, "there is no initial state", span)
        return Rejected(f"{subject} is refused", problem)

    def _blocked(self, call: Call, state: State) -> Problem:
        if blocker := self.runtime.run_body(call.operation, call.arguments, state, 1).blocker:
            callee = Call(*blocker[:2])
            if why := checks.refusal(self.runtime, callee, blocker[2]):
                message = f"it calls {callee}, whose guard is false"
                return replace(why, kind="blocked", name=call.operation.name, message=message)
        message = "its body is blocked: a 'select' or an 'any' has no way on"
        return Problem("blocked", call.operation.name, message, call.operation.span)


def _unmet_assumption(problem: Problem) -> Diagnostic:
    described = f": {problem.description}" if problem.description else ""
    why = problem.explanation
    values = [f"{text} = {show_briefly(value, 400)}" for text, value in problem.values()]
    hint = f"here {', '.join(values)}" if values else None
    return Diagnostic(problem.message + described, why.conjunct.span if why else problem.span, hint)
