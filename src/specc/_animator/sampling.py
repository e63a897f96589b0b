"""The values of expressions at each point of a range, or in each state of a trace."""

import re
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from fractions import Fraction
from typing import Any

from specc._animator import checks, reading, text
from specc._animator.session import Session
from specc._animator.steps import Call, Problem, Rejected
from specc._model import expressions as e
from specc._model import statements as s
from specc._model import types as t
from specc._model.declarations import Operation
from specc._model.operators import Op
from specc._model.printer import show_type
from specc._model.subtyping import by_kind, element_type, is_subtype
from specc._model.traversal import invoked_operations, map_children, walk, written_variables
from specc._runtime.errors import Undefined
from specc._runtime.notation import show_value
from specc._runtime.runtime import Outcome, State
from specc._runtime.values import Value
from specc._source.diagnostics import Diagnostic, InputError
from specc._source.spans import Span

MOST_POINTS = 100_000
Number = int | Fraction
_BIND = re.compile(r"\s*([^\W\d][\w']*)\s+in\s+(set|seq)\b")


@dataclass(frozen=True)
class Axis:
    name: str
    positions: Sequence[Number]
    # Along a trace, the line that led to each state.
    captions: Sequence[str] | None = None
    # For a table, the clock times whose seconds the positions are.
    texts: Sequence[str] | None = None
    # Whether a value lasts until the next position.
    held: bool = False


@dataclass
class Curve:
    type: t.Type
    # None where there is no value, or it is nil.
    values: list[Value] = field(default_factory=list)


@dataclass(frozen=True)
class Samples:
    axis: Axis
    curves: list[Curve]
    # The first of each kind at each place, by the point at which it arose.
    problems: list[tuple[str, Problem]]


def over_range(
    session: Session, texts: Sequence[Span], after: Sequence[Span], bind: Span, step: int
) -> Samples:
    """Every point starts from the session's state, which it starts if it has to."""
    variable, domain = _read_bind(session, bind)
    sampler = _Sampler(session, texts, after, (variable,))
    stateful = any(map(reading.needs_state, (domain, *sampler.expressions)))
    if not session.started:
        found = session.start().problems if stateful else session.stepper.check_settings()
        sampler.report("the start", found)
    positions = _positions(session, domain, step)
    state = session.state if session.started else None
    for position in positions:
        sampler.sample(f"{variable.name} = {show_value(position)}", state, (position,))
    return sampler.samples(Axis(variable.name, positions))


def along_trace(session: Session, texts: Sequence[Span], after: Sequence[Span]) -> Samples:
    sampler, steps = _Sampler(session, texts, after, ()), session.steps[: session.position + 1]
    for number, step in enumerate(steps):
        sampler.sample(f"step {number}", step.state, ())
    captions = ["init", *(str(step.call or step.line) for step in steps[1:])]
    return sampler.samples(Axis("step", range(len(steps)), captions, held=True))


def _read_bind(session: Session, bind: Span) -> tuple[e.Variable, e.Expr]:
    found = _BIND.match(bind.text)
    if not found:
        hint = "for example 'd in set {0, ..., 100}'"
        raise InputError(Diagnostic("expected 'NAME in set S' or 'NAME in seq s'", bind, hint))
    name, kind = found.groups()
    if any(each.name == name for each in session.machine.state):
        place = text.part(bind, *found.span(1))
        raise InputError(Diagnostic(f"'{name}' is a state variable", place, "choose another name"))
    domain = session.specification.expression(text.part(bind, found.end()))
    element = element_type(domain.type)
    if list(by_kind(domain.type)) != [kind] or not is_subtype(element, t.REAL):
        message = f"expected a {kind} of numbers, but this is {show_type(domain.type)}"
        raise InputError(Diagnostic(message, domain.span))
    return e.Variable(name, element), domain


def _positions(session: Session, domain: e.Expr, step: int) -> list[Number]:
    """Every `step`th value, and the last."""
    evaluate, variables = session.runtime.evaluate, session.variables
    values: Sequence[Number]
    if isinstance(domain, e.Apply) and domain.op is Op.RANGE:
        low, high = (evaluate(end, variables) for end in domain.operands)
        values = range(-(-low // 1), high // 1 + 1)
    else:
        whole = evaluate(domain, variables)
        values = whole if isinstance(whole, tuple) else sorted(whole)
    if not values:
        raise InputError(Diagnostic("there is nothing to plot: this is empty", domain.span))
    taken = list(values[::step][: MOST_POINTS + 1])
    taken += [] if taken[-1] == values[-1] else [values[-1]]
    if len(taken) > MOST_POINTS:
        message = f"this gives more than {MOST_POINTS:,} points"
        raise InputError(Diagnostic(message, domain.span, "take fewer, with --step"))
    return taken


class _Sampler:
    """Runs calls without loop invariants, and without an abstract machine that nothing reads.

    Checking those can cost thousands of times what a binary search does.
    """

    def __init__(
        self,
        session: Session,
        texts: Sequence[Span],
        after: Sequence[Span],
        parameters: tuple[e.Variable, ...],
    ) -> None:
        self._stepper, self._machine, self._parameters = (
            session.stepper,
            session.machine,
            parameters,
        )
        self._bare: dict[Operation, Operation] = {}
        self._problems: dict[tuple[str, Span], tuple[str, Problem]] = {}

        def read(span: Span) -> e.Expr:
            expr: e.Expr = self._stripped(
                session.specification.expression(span, variables=parameters)
            )
            return expr

        shown = [_with_value(read(each)) for each in texts]
        calls = [_as_call(read(each)) for each in after]
        self.expressions = [*calls, *shown]
        if self._reads_abstract_state():
            for expr in shown:
                _refuse_hidden_steps(expr)
        else:
            for operation in self._bare.values():
                operation.abstract = None
        self._calls = calls
        self._curves = [(Curve(each.type), self._evaluator(each)) for each in shown]

    def _stripped(self, node: Any) -> Any:
        node = map_children(node, self._stripped)
        if isinstance(node, s.While | s.ForEach):
            return replace(node, invariant=None)
        if isinstance(node, e.Invoke):
            callee = node.operation
            if callee not in self._bare:
                self._bare[callee] = replace(callee, body=self._stripped(callee.body))
            return replace(node, operation=self._bare[callee])
        return node

    def _reads_abstract_state(self) -> bool:
        abstract = {each.name for each in self._machine.state}
        abstract -= {each.name for each in self._machine.concrete_state()}
        parts = [part for each in self._bare.values() for part in (each.pre, each.body, each.post)]
        nodes = walk(*self.expressions, *parts)
        return any(isinstance(n, e.Var) and n.name.removesuffix("~") in abstract for n in nodes)

    def _evaluator(self, expr: e.Expr) -> Callable[[State | None, tuple[Value, ...]], Value]:
        whole = Operation("the expression", self._parameters, expr.type, body=s.Return(expr))
        whole.span, runs = expr.span, bool(invoked_operations(expr))
        lone = reading.as_invocation(expr)

        def evaluate(state: State | None, given: tuple[Value, ...]) -> Value:
            if state is None or not runs:
                return self._stepper.runtime.evaluate(expr, self._variables(state, given))
            call = self._call(lone, state, given) if lone else Call(whole, given)
            return self._outcome(call, state).result

        return evaluate

    def _variables(self, state: State | None, given: tuple[Value, ...]) -> Mapping[str, Value]:
        own = {each.name: value for each, value in zip(self._parameters, given, strict=True)}
        return own if state is None else checks.named(self._machine, state) | own

    def _call(self, call: e.Invoke, state: State, given: tuple[Value, ...]) -> Call:
        variables, evaluate = self._variables(state, given), self._stepper.runtime.evaluate
        return Call(call.operation, tuple(evaluate(each, variables) for each in call.arguments))

    def _outcome(self, call: Call, state: State) -> Outcome:
        choice = self._stepper.outcomes(call, state)
        if choice.failures:
            raise Rejected(f"{call} can fail", *choice.failures)
        return choice.outcomes[0]

    def sample(self, point: str, state: State | None, given: tuple[Value, ...]) -> None:
        for curve, _ in self._curves:
            curve.values.append(None)
        with self._reporting(point):
            for call in self._calls:
                assert state is not None
                state = self._outcome(self._call(call, state, given), state).state
            for curve, evaluate in self._curves:
                with self._reporting(point):
                    curve.values[-1] = evaluate(state, given)

    @contextmanager
    def _reporting(self, point: str) -> Iterator[None]:
        try:
            yield
        except Rejected as rejected:
            self.report(f"{point}: {rejected.headline}", rejected.problems)
        except Undefined as error:
            self.report(point, [Problem("failure", "the expression", error.message, error.span)])

    def report(self, point: str, problems: Sequence[Problem]) -> None:
        for each in problems:
            self._problems.setdefault((each.kind, each.span), (point, each))

    def samples(self, axis: Axis) -> Samples:
        return Samples(axis, [curve for curve, _ in self._curves], [*self._problems.values()])


def _with_value(expr: e.Expr) -> e.Expr:
    if expr.type == t.UNIT:
        hint = "give it with --after, and plot what it changes"
        raise InputError(Diagnostic("this call has no result to plot", expr.span, hint))
    return expr


def _as_call(expr: e.Expr) -> e.Invoke:
    if call := reading.as_invocation(expr):
        return call
    raise InputError(Diagnostic("expected a call of an operation", expr.span))


def _refuse_hidden_steps(expr: e.Expr) -> None:
    """Within an expression the abstract state would not follow a change."""
    levels = [] if reading.as_invocation(expr) else invoked_operations(expr)
    for operation in levels:
        levels += filter(None, [operation.abstract])
        if written_variables(operation.body):
            message = "in a refinement, a call that changes the state must stand alone"
            raise InputError(Diagnostic(message, expr.span, "give it with --after"))
