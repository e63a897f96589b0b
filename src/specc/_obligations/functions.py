"""The obligations of a function: definedness, postcondition, feasibility and termination."""

from collections.abc import Sequence
from dataclasses import replace

from specc._model import build
from specc._model import expressions as e
from specc._model import types as t
from specc._model.calls import (
    assumed_type,
    closure,
    cycle_of,
    invariants_in,
    may_lean_on,
    origin,
    parts_of,
    used_by,
)
from specc._model.declarations import Constant, Function
from specc._model.traversal import substitute, walk, with_arguments
from specc._obligations.collector import Collector
from specc._obligations.context import Context
from specc._obligations.definedness import Definedness
from specc._obligations.measures import falls, guessed_measure, is_structural
from specc._obligations.obligation import Assume, Scene, closed_formula, function_fact
from specc._obligations.partial import Demand, quoted
from specc._obligations.undecided_values import escapes


def entry_condition(function: Function, arguments: Sequence[e.Expr]) -> e.Expr:
    """That the arguments have the parameters' types and meet the precondition."""
    pairs = zip(arguments, function.parameters, strict=True)
    typed = [e.Is(argument, parameter.type, type=t.BOOL) for argument, parameter in pairs]
    return build.conjunction(
        [*typed, with_arguments(function.pre or build.TRUE, function, arguments)]
    )


class FunctionChecks(Definedness):
    def __init__(self, collector: Collector, function: Function) -> None:
        super().__init__(collector)
        self._function = function
        self._cycle = cycle_of(function)
        self._structural = is_structural(function)
        self._arguments: list[e.Expr] = []
        self._entry_length = 0
        # What induction gives for the recursive calls that have been passed so far.
        self._hypotheses: list[Assume] = []

    def run(self, context: Context, trusted: frozenset[Function] | None = None) -> Context:
        """Adds the obligations, and gives the context in which the precondition holds."""
        function = self._function
        self._collector.trusted = may_lean_on(function) if trusted is None else trusted
        if self._structural:
            # The descent is real only if each selection on the way is defined.
            self._collector.supports |= {function_fact("termination", f) for f in self._cycle}
        context = self._enter(context)
        if function.pre:
            self.check(self._inside(function.pre), context)
            context = context.assuming(self._inside(function.pre))
        for part in function.measure:
            self.check(self._inside(part), context)
        if self._cycle:
            self._check_recursion(context)
        for place in escapes(function):
            obstacle = "it is handed on while its type's invariant is still being decided"
            self.demand(
                Demand("subtype", build.FALSE, f"{quoted(place)} has its type", obstacle),
                place,
                context,
            )
        if function.body:
            self._explicit(self._inside(function.body), context)
        else:
            self._implicit(context)
        return context

    def _enter(self, context: Context) -> Context:
        function = self._function
        for parameter in function.parameters:
            assumed = assumed_type(function, parameter.type)
            context, value = context.declaring(parameter.name, assumed)
            self._arguments.append(replace(value, type=parameter.type))
        names = (parameter.name for parameter in function.parameters)
        shown = dict(zip(names, self._arguments, strict=True))
        self._entry_length = len(context.steps)
        return context.with_scene(Scene(callee=function, arguments=shown))

    def _inside(self, expr: e.Expr) -> e.Expr:
        return with_arguments(expr, self._function, self._arguments)

    def _post(self, result: e.Expr) -> e.Expr:
        return _postcondition(self._function, self._arguments, result)

    def _explicit(self, body: e.Expr, context: Context) -> None:
        self.check(body, context)
        if post := self._function.post:
            context, result = context.defining(e.RESULT, body)
            context = context.with_scene(replace(context.scene, result=result))
            self.check(self._post(result), context)
            reason = f"{self._function.bare_name} meets its postcondition"
            self.demand(Demand("postcondition", self._post(result), reason), post, context)

    def _implicit(self, context: Context) -> None:
        inner, result = context.declaring(e.RESULT, self._function.result)
        self.check(self._post(result), inner.with_scene(replace(inner.scene, result=result)))
        goal = build.exists([e.Bind(result.name, result.type, None)], self._post(result))
        reason = f"some result meets the postcondition of {self._function.bare_name}"
        self.demand(Demand("feasibility", goal, reason), self._function.post or goal, context)

    def demand(self, demand: Demand, at: e.Expr, context: Context) -> None:
        super().demand(demand, at, context.extended(self._hypotheses))

    def call(self, call: e.Call, context: Context) -> None:
        super().call(call, context)
        callee = call.function
        if origin(callee) not in self._cycle:
            return
        if not self._structural:
            self._check_descent(call, context)
        typed = e.Is(call, callee.result, type=t.BOOL)
        promise = build.conjunction([typed, _postcondition(callee, call.arguments, call)])
        claim = build.implication(entry_condition(callee, call.arguments), promise)
        needs = frozenset((function_fact("termination", callee), function_fact("contract", callee)))
        hypothesis = closed_formula(context.steps[self._entry_length :], claim)
        self._hypotheses.append(Assume(hypothesis, needs=needs))

    def _check_descent(self, call: e.Call, context: Context) -> None:
        own, other = (f.measure or guessed_measure(f) for f in (self._function, call.function))
        advice = f"{self._function.bare_name} needs a measure to show that it terminates"
        if not (self._function.measure and call.function.measure):
            context = replace(context, approximate=advice)
        comparable = bool(own) and len(own) == len(other)
        after = [with_arguments(part, call.function, call.arguments) for part in other]
        self._add_termination(
            context.extended(self._hypotheses),
            falls([self._inside(part) for part in own], after) if comparable else build.FALSE,
            call,
            f"the measure falls in the recursive call {quoted(call)}",
            None if comparable else advice + ", of one length with those that it recurs with",
        )

    def _check_recursion(self, context: Context) -> None:
        function = self._function
        if hidden := self._hidden_recursion():
            reason = f"{function.bare_name} terminates"
            obstacle = "it recurs through a type invariant, a constant, a measure or a precondition"
            self._add_termination(context, build.FALSE, hidden, reason, obstacle)

    def _hidden_recursion(self) -> e.Expr | None:
        """A place where the function recurs in a way that no measure can account for."""
        function = self._function
        if function.body is None and self._recurs(invariants_in(function.result)):
            return build.FALSE
        # Only an instance of some polymorphic function leads back, which its own proof misses.
        if any(cycle_of(each) != self._cycle for each in self._cycle):
            return build.FALSE
        at_entry = set(walk(function.pre, *function.measure))
        for node in walk(*parts_of(function)):
            if (node in at_entry or not isinstance(node, e.Call)) and self._recurs(used_by(node)):
                return node if isinstance(node, e.Expr) else build.FALSE
        return None

    def _recurs(self, used: Sequence[Function | Constant]) -> bool:
        return self._function in closure(used)

    def _add_termination(
        self, context: Context, goal: e.Expr, at: e.Expr, reason: str, obstacle: str | None
    ) -> None:
        supports = frozenset(function_fact("termination", each) for each in self._cycle)
        self._collector.add(
            "termination", context, goal, at.span, reason, supports=supports, obstacle=obstacle
        )


def _postcondition(function: Function, arguments: Sequence[e.Expr], result: e.Expr) -> e.Expr:
    values = {each.name: value for each, value in zip(function.parameters, arguments, strict=True)}
    return substitute(function.post or build.TRUE, {**values, e.RESULT: result})
