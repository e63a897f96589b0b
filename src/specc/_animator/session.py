"""A run of a machine, with its history."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from pathlib import Path
from random import Random

from specc._animator import checks, reading
from specc._animator.enabled import Menu
from specc._animator.search import Found, Move, Search
from specc._animator.settings import read_settings, setting_lines
from specc._animator.stepper import Choice, Stepper
from specc._animator.steps import Call, Failed, Problem, Rejected, Step
from specc._checker.specification import Specification
from specc._model import expressions as e
from specc._model import statements as s
from specc._model.declarations import Operation
from specc._model.printer import show_expr
from specc._model.traversal import invoked_operations, written_variables
from specc._runtime.notation import show_value
from specc._runtime.runtime import Outcome, Runtime, Settings, State
from specc._runtime.values import Value
from specc._source.diagnostics import Diagnostic, InputError
from specc._source.spans import Span

Chooser = Callable[[Choice], Outcome]


def first_outcome(choice: Choice) -> Outcome:
    return choice.outcomes[0]


class Session:
    """It has no state until `start` or `put`. A method that raises leaves it as it was."""

    def __init__(self, specification: Specification, settings: Settings) -> None:
        self.specification = specification
        self.machine = specification.machine
        self.stepper = Stepper(self.machine, settings)
        self.menu = Menu(self.stepper)
        # The first is the initial state. Those after `position` have been undone.
        self.steps: list[Step] = []
        self.position = -1
        # The last call that failed midway, and the step after which it was tried.
        self._failed: tuple[Step, str] | None = None

    @property
    def runtime(self) -> Runtime:
        return self.stepper.runtime

    @property
    def started(self) -> bool:
        return bool(self.steps)

    @property
    def step(self) -> Step:
        return self.steps[self.position]

    @property
    def state(self) -> State:
        return self.step.state

    @property
    def variables(self) -> dict[str, Value]:
        return checks.named(self.machine, self.state) if self.started else {}

    @property
    def failed_line(self) -> str | None:
        return self._failed[1] if self._failed and self._failed[0] is self.step else None

    def with_setting(self, assignment: Span) -> "Session":
        """A new session, not yet started, with one more `NAME = VALUE`."""
        settings = read_settings(self.specification, [assignment], self.runtime.settings)
        return Session(self.specification, settings)

    def start(self, pick: e.Expr | None = None, choose: Chooser = first_outcome) -> Step:
        unchecked = self.stepper.check_settings()
        choice = self.stepper.initial(pick)
        step = self.stepper.step(choice, choose(choice))
        step = Step(step.line, step.state, (*unchecked, *step.problems))
        self.steps, self.position = [step], 0
        return step

    def perform(
        self, call: Call, pick: e.Expr | None = None, choose: Chooser = first_outcome
    ) -> Step:
        try:
            choice = self.stepper.outcomes(call, self.state, pick)
        except Failed:
            self.remember_failure(f"{call} where {show_expr(pick)}" if pick else str(call))
            raise
        return self.record(self.stepper.step(choice, choose(choice)))

    def remember_failure(self, line: str) -> None:
        self._failed = self.step, line

    def put(self, forced: Mapping[str, e.Expr]) -> Step:
        """Forces variables to values. A session that has not started needs them all."""
        unchecked = [] if self.started else self.stepper.check_settings()
        known = self.variables
        values = {name: reading.forced_value(self.runtime, x, known) for name, x in forced.items()}
        state = tuple((known | values)[each.name] for each in self.machine.state)
        problems = (*unchecked, *checks.state_problems(self.runtime, state))
        return self.record(Step(put_line(values), state, problems))

    def move(self, distance: int) -> int:
        """Goes back or forward through the history, as far as it can. Returns how far it went."""
        target = max(0, min(len(self.steps) - 1, self.position + distance))
        moved, self.position = abs(target - self.position), target
        return moved

    def evaluate(self, expr: e.Expr) -> tuple[Value, Sequence[Problem]]:
        """A value. Calls within `expr` run on a copy of the state, which is checked at the end."""
        if not invoked_operations(expr):
            unchecked = [] if self.started else self.stepper.check_settings()
            return self.runtime.evaluate(expr, self.variables), unchecked
        if any(map(_changes_a_refinement, invoked_operations(expr))):
            message = "in a refinement, a call that changes the state must stand alone"
            raise InputError(
                Diagnostic(message, expr.span, "make the call, then look at the state")
            )
        whole = Operation("the expression", result=expr.type, body=s.Return(expr), span=expr.span)
        try:
            choice = self.stepper.outcomes(Call(whole, ()), self.state)
        except Rejected as rejected:
            raise Rejected("a call in the expression did not succeed", *rejected.problems) from None
        outcome = first_outcome(choice)
        changed = outcome.state != self.state
        problems = checks.state_problems(self.runtime, outcome.state, self.state) if changed else []
        return outcome.result, (*choice.failures, *problems)

    def outcome(self, expr: e.Expr) -> tuple[Value, Sequence[Problem]]:
        """As `evaluate`, but a call that stands alone is made as a step."""
        if invocation := reading.as_invocation(expr):
            step = self.perform(reading.call_of(self.runtime, invocation, self.state))
            return step.result, step.problems
        return self.evaluate(expr)

    def random_step(self, random: Random) -> Step | None:
        """One step, with each enabled operation as likely as another. None if none was found."""
        operations = list(self.machine.operations)
        random.shuffle(operations)
        for operation in operations:
            if calls := self.menu.sampled(operation, self.state).calls:
                return self.perform(
                    random.choice(calls), choose=lambda c: random.choice(c.outcomes)
                )
        return None

    def find(self, goal: e.Expr, max_states: int) -> Found:
        if invoked_operations(goal):
            raise InputError(Diagnostic("what is sought cannot call an operation", goal.span))
        return Search(self.stepper, self.menu, goal).run(self.state, max_states)

    def walk(self, way: Sequence[Move]) -> Iterator[Step]:
        """Makes the steps that `find` found."""
        for call, outcome in way:
            choice = self.stepper.outcomes(call, self.state)
            yield self.record(self.stepper.step(choice, outcome))

    def lines(self, folder: Path = Path()) -> list[str]:
        """The lines that lead here from nothing, and into the call that failed here.

        They name data files as seen from `folder`.
        """
        steps = self.steps[: self.position + 1]
        lines = setting_lines(self.runtime.settings, folder)
        lines += (step.line_from(folder) if step.line_from else step.line for step in steps)
        return [*lines, *filter(None, [self.failed_line])]

    def record(self, step: Step) -> Step:
        del self.steps[self.position + 1 :]
        self.steps.append(step)
        self.position += 1
        return step


def _changes_a_refinement(operation: Operation) -> bool:
    """Within an expression the abstract state would not follow."""
    abstract = operation.abstract
    return abstract is not None and (
        any(written_variables(each.body) for each in (operation, abstract))
        or _changes_a_refinement(abstract)
    )


def put_line(values: Mapping[str, Value]) -> str:
    return ":put " + ", ".join(f"{name} = {show_value(value)}" for name, value in values.items())
