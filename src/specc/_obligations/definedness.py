"""Obligations that an expression has a value, each in the context that evaluation reaches it in."""

from collections.abc import Iterable, Sequence
from dataclasses import replace

from specc._model import build
from specc._model import expressions as e
from specc._model import types as t
from specc._model.declarations import Machine
from specc._model.function_types import may_disguise_a_function
from specc._model.operators import Op
from specc._model.printer import show_type
from specc._model.traversal import children, free_names, substitute, with_arguments
from specc._obligations.collector import Collector
from specc._obligations.context import Context
from specc._obligations.obligation import Define, closed_formula
from specc._obligations.partial import Demand, binder_demands, operator_demand, quoted
from specc._obligations.unchecked import unsupported_within
from specc._source.spans import Span

_FAILURE_REASONS = {"cases": "some case matches", "pattern": "the value matches the pattern"}


def not_supported(construct: e.Unsupported) -> str:
    return f"{construct.construct} is not supported (line {construct.span.line})"


def definedness_of(expr: e.Expr, machine: Machine, context: Context) -> tuple[e.Expr, str | None]:
    """All that `expr` demands as one condition, and any obstacle to deciding it."""
    collector = Collector(machine, "", "", expr.span)
    Definedness(collector).check(expr, context)
    found, start = collector.obligations, len(context.steps)
    parts = (
        closed_formula(each.steps[start:], replace(each.goal, span=each.span)) for each in found
    )
    return build.conjunction(parts), next((each.obstacle for each in found if each.obstacle), None)


class Definedness:
    def __init__(self, collector: Collector) -> None:
        self._collector = collector

    def check(self, expr: e.Expr, context: Context) -> None:
        match expr:
            case e.Apply(Op.AND | Op.OR | Op.IMPLIES):
                self._connective(expr, context)
            case e.Apply(Op.APPLY | Op.PRECONDITION):
                self._application(expr, context)
            case e.Apply():
                self._all(expr.operands, context)
                if not expr.certain and (demand := operator_demand(expr)):
                    self.demand(demand, expr, context)
            case e.If(condition, then, otherwise):
                self.check(condition, context)
                self.check(then, context.assuming(condition))
                self.check(otherwise, context.assuming(build.negation(condition)))
            case e.Let(name, value, body):
                self._let([name], [value], body, context)
            case e.Expansion(_, parameters, arguments, body):
                self._let([parameter.name for parameter in parameters], arguments, body, context)
            case e.Binder():
                self._binder(expr, context)
            case e.Call():
                self._all(expr.arguments, context)
                self.call(expr, context)
            case e.Lambda():
                self._lambda(expr, context, escapes=True)
            case e.Narrow(value, certain):
                self.check(value, context)
                self._test_of_function(expr, value.type, expr.type, context)
                goal = build.TRUE if certain else build.membership(value, expr.type)
                if not build.is_true(goal):
                    reason = f"{quoted(value)} has the type {show_type(expr.type)}"
                    self.demand(Demand("subtype", goal, reason), expr, context)
            case e.Is(value, target, False):
                self.check(value, context)
                self._test_of_function(expr, value.type, target, context)
            case e.Fail(kind):
                reason = _FAILURE_REASONS.get(kind, f"{quoted(expr)} is never reached")
                self.demand(Demand(kind, build.FALSE, reason), expr, context)
            case e.Unsupported(construct):
                reason = f"{construct} is well defined"
                demand = Demand("unsupported", build.FALSE, reason, not_supported(expr))
                self.demand(demand, expr, context)
            case e.Invoke(operation):
                obstacle = "an operation is called inside a quantifier, comprehension or clause"
                reason = f"the call of {operation.name} is allowed"
                self.demand(Demand("unsupported", build.FALSE, reason, obstacle), expr, context)
            case _:
                self._all((part for part in children(expr) if isinstance(part, e.Expr)), context)

    def demand(self, demand: Demand, at: e.Expr, context: Context) -> None:
        self._collector.add(
            demand.kind, context, demand.goal, at.span, demand.reason, obstacle=demand.obstacle
        )

    def call(self, call: e.Call, context: Context) -> None:
        if pre := call.function.pre:
            goal = with_arguments(pre, call.function, call.arguments)
            reason = f"the call meets the precondition of {call.function.bare_name}"
            self.demand(Demand("precondition", goal, reason), call, context)
        if construct := unsupported_within(call.function, self._collector.machine):
            reason = f"the call of {call.function.bare_name} is well defined"
            obstacle = f"{construct.construct} is not supported"
            self.demand(Demand("unsupported", build.FALSE, reason, obstacle), call, context)

    def candidates(
        self,
        binds: Sequence[e.Bind],
        predicate: e.Expr,
        context: Context,
        covered: Sequence[Span] = (),
    ) -> tuple[Context, dict[str, e.Expr]]:
        """Checks the domains and the predicate. Gives the context of any one candidate."""
        self._all(dict.fromkeys(bind.domain for bind in binds if bind.domain), context)
        bound: dict[str, e.Expr] = {}
        for bind in binds:
            domain = bind.domain and build.members_of(bind.domain)
            context, bound[bind.name] = context.declaring(bind.name, bind.type, domain)
            context = context.showing(bind.name, bound[bind.name])
        predicate = substitute(predicate, bound)
        if covered and isinstance(predicate, e.Apply) and predicate.op is Op.AND:
            self._connective(predicate, context, covered)
        elif predicate.span not in covered:
            self.check(predicate, context)
        return context.assuming(predicate), bound

    def _test_of_function(
        self, at: e.Expr, found: t.Type, wanted: t.Type, context: Context
    ) -> None:
        if may_disguise_a_function(found, wanted):
            reason = f"the functions in {quoted(at)} have the types that they are taken for"
            obstacle = "nothing shows what a function of type `?` takes and gives"
            self.demand(Demand("unsupported", build.FALSE, reason, obstacle), at, context)

    def _all(self, exprs: Iterable[e.Expr], context: Context) -> None:
        for expr in exprs:
            self.check(expr, context)

    def _connective(self, expr: e.Apply, context: Context, covered: Sequence[Span] = ()) -> None:
        for operand in expr.operands:
            if operand.span not in covered:
                self.check(operand, context)
            context = context.assuming(build.negation(operand) if expr.op is Op.OR else operand)

    def _let(
        self, names: list[str], values: Sequence[e.Expr], body: e.Expr, context: Context
    ) -> None:
        for name, value in zip(names, values, strict=True):
            if isinstance(value, e.Lambda) and value.pre:
                # Each use of the name is checked instead: see `_application`.
                self._lambda(value, context, escapes=not _is_only_applied(name, body))
            else:
                self.check(value, context)
        self._within(names, values, body, context)

    def _within(
        self, names: list[str], values: Sequence[e.Expr], body: e.Expr, context: Context
    ) -> None:
        bound = {}
        for name, value in zip(names, values, strict=True):
            context, bound[name] = context.defining(name, value)
        self.check(substitute(body, bound), context)

    def _binder(self, expr: e.Binder, context: Context) -> None:
        inner, bound = self.candidates(expr.binds, expr.predicate, context)
        self.check(substitute(expr.body, bound), inner)
        for demand in binder_demands(expr):
            self.demand(demand, expr, context)

    def _lambda(self, function: e.Lambda, context: Context, *, escapes: bool) -> None:
        binds = build.type_binds(function.parameters)
        inner, bound = self.candidates(binds, function.pre or build.TRUE, context)
        self.check(substitute(function.body, bound), inner)
        if escapes and function.pre:
            # Whoever receives a function value may apply it to anything of the right type.
            reason = f"{quoted(function)}, used as a value, accepts all arguments of its type"
            self.demand(
                Demand("total", build.forall(binds, function.pre), reason), function, context
            )

    def _application(self, expr: e.Apply, context: Context) -> None:
        target, *arguments = expr.operands
        if isinstance(target, e.Lambda):
            self._lambda(target, context, escapes=False)
        else:
            self.check(target, context)
        self._all(arguments, context)
        function = _definition_of(target, context)
        if expr.op is Op.APPLY and isinstance(function, e.Lambda) and function.pre:
            goal = with_arguments(function.pre, function, arguments)
            reason = f"the call meets the precondition of {quoted(target)}"
            self.demand(Demand("precondition", goal, reason), expr, context)


def _definition_of(expr: e.Expr, context: Context) -> e.Expr:
    if isinstance(expr, e.Var):
        for step in context.steps:
            if isinstance(step, Define) and step.name == expr.name:
                return step.value
    return expr


def _is_only_applied(name: str, expr: e.Expr | e.Bind) -> bool:
    if isinstance(expr, e.Expr) and name not in free_names(expr):
        return True
    parts = [part for part in children(expr) if isinstance(part, e.Expr | e.Bind)]
    match expr:
        case e.Var():
            return False
        case e.Apply(Op.APPLY | Op.PRECONDITION, (e.Var(), *_)):
            parts = parts[1:]
    return all(_is_only_applied(name, part) for part in parts)
