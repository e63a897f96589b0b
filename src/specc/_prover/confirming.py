"""Running an obligation on the values that a search suggests. Only this can refute one."""

from collections.abc import Iterator, Mapping
from contextlib import suppress

from specc._model import expressions as e
from specc._model.declarations import Operation
from specc._model.printer import as_written
from specc._model.traversal import invoked_operations
from specc._model.types import BOOL
from specc._obligations.obligation import Assume, Declare, Define, Obligation, expression_of
from specc._prover.results import Counterexample
from specc._prover.solving import SmtSolver
from specc._runtime.errors import EvaluationError, Undefined
from specc._runtime.explain import why_false
from specc._runtime.notation import ascending
from specc._runtime.runtime import Runtime, Settings
from specc._runtime.values import Closure, Map, Value
from specc._source.spans import NOWHERE

_MOST_CHOICES = 200
_MOST_MEMBERS_TRIED = 20_000

Values = dict[str, Value]


class Confirmation:
    def __init__(self, obligation: Obligation, settings: Settings, seconds: float) -> None:
        self._obligation = obligation
        self._inputs: Mapping[str, Value] = {}
        self._solver = SmtSolver(seconds)
        self.runtime = Runtime(
            obligation.machine,
            settings,
            solver=self._solver,
            checked=False,
            seconds=seconds,
        )
        self._members_left = _MOST_MEMBERS_TRIED
        # What stopped the runtime, if anything did.
        self.error: EvaluationError | None = None

    def counterexample(self, inputs: Mapping[str, Value]) -> Counterexample | None:
        self._inputs, self._members_left, self._solver.calls = inputs, _MOST_MEMBERS_TRIED, 0
        runtime = self.runtime
        try:
            for constant in self._obligation.machine.visible_constants():
                if constant.value is None and not runtime.belongs(
                    runtime.constant(constant), constant.type
                ):
                    return None
            return next(filter(None, runtime.each_choice(self._run, _MOST_CHOICES)), None)
        except EvaluationError as error:
            self.error = error
            return None

    def _run(self) -> Counterexample | None:
        values = next(self._failures(0, {}), None)
        return None if values is None or self._calls_operations() else self._describe(values)

    def _calls_operations(self) -> bool:
        """A call that is left in a VDM-SL condition would run on the state at the start."""
        obligation = self._obligation
        if not obligation.machine.stepwise:
            return False
        return bool(invoked_operations(obligation.goal, *map(expression_of, obligation.steps)))

    def _failures(self, start: int, values: Values) -> Iterator[Values]:
        """The ways through the steps from `start` on that end with the goal false."""
        steps, evaluate = self._obligation.steps, self.runtime.evaluate
        values = dict(values)
        try:
            for position, step in enumerate(steps[start:], start):
                if isinstance(step, Assume):
                    if not step.needs and not evaluate(step.condition, values):
                        return
                elif not evaluate(step.guard, values):
                    if isinstance(step, Declare) and step.variable.name in self._inputs:
                        values[step.variable.name] = self._inputs[step.variable.name]
                elif isinstance(step, Define):
                    values[step.name] = evaluate(step.value, values)
                else:
                    for value in self._candidates(step, values):
                        yield from self._failures(
                            position + 1, values | {step.variable.name: value}
                        )
                    return
            if not evaluate(self._obligation.goal, values):
                yield values
        except Undefined as error:
            self.error = error

    def _candidates(self, step: Declare, values: Values) -> Iterator[Value]:
        name, inputs = step.variable.name, self._inputs
        if name in inputs and self.runtime.evaluate(step.condition, values | {name: inputs[name]}):
            yield inputs[name]
        elif step.domain:
            for member in ascending(self.runtime.evaluate(step.domain, values)):
                self._members_left -= 1
                if self._members_left < 0:
                    return
                yield member

    def _describe(self, values: Values) -> Counterexample:
        scene = self._obligation.scene
        bindings = self._shown(scene.locals, values)
        named = (e.RESULT, scene.result), (f"abstract {e.RESULT}", scene.abstract_result)
        results = {name: expr for name, expr in named if expr}
        bindings |= self._shown(results, values)
        conjunct, operands = NOWHERE, {}
        needed_solver = self._solver.calls > 0
        with suppress(EvaluationError):
            explanation = why_false(self.runtime, self._obligation.goal, values)
            conjunct = explanation.conjunct.span
            bindings |= {
                f"{name} (in the condition)" if name in values else name: value
                for name, value in explanation.bindings.items()
                if name not in values or values[name] != value
            }
            operands = {
                _source_text(expr): value
                for expr, value in explanation.values
                # The obligation's own names for the results would mean nothing to the user.
                if expr.span != NOWHERE or expr not in results.values()
            }
        return Counterexample(
            settings=self.runtime.settings,
            before=self._shown(scene.before, values),
            operation=scene.callee if isinstance(scene.callee, Operation) else None,
            arguments=tuple(self._shown(scene.arguments, values).values()),
            after=self._shown(scene.after, values),
            bindings=_plain(bindings),
            conjunct=conjunct,
            operands=_plain(operands),
            needed_solver=needed_solver,
        )

    def _shown(self, names: Mapping[str, e.Expr], values: Values) -> Values:
        shown = {}
        for name, expr in names.items():
            # A variable that has not been assigned yet has nothing to show.
            with suppress(EvaluationError):
                shown[name] = self.runtime.evaluate(expr, values)
        return _plain(shown)


def _plain(values: Values) -> Values:
    """Leaves out functions, which can be neither shown nor sent to another process."""

    def is_plain(value: Value) -> bool:
        if isinstance(value, Map):
            return is_plain(tuple(value.items()))
        if isinstance(value, tuple | frozenset):
            return all(map(is_plain, value))
        return not isinstance(value, Closure)

    return {name: value for name, value in values.items() if is_plain(value)}


def _source_text(expr: e.Expr) -> str:
    """As it can stand before `=`."""
    text = as_written(expr)
    is_loose = expr.type == BOOL and isinstance(expr, e.Binder | e.Apply) and text[-1:] != ")"
    return f"({text})" if is_loose else text
