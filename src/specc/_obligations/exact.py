"""An operation without loops as steps, with every check that running it would make.

A proof takes callees and the state before to be sound. A search must not, so here the checks go
into the functions that are called.
"""

from dataclasses import dataclass, replace

from specc._model import build
from specc._model import expressions as e
from specc._model import types as t
from specc._model.calls import cycle_of
from specc._model.declarations import Function, Machine, Operation
from specc._model.operators import Op
from specc._model.traversal import free_names
from specc._obligations.collector import Collector
from specc._obligations.context import Context
from specc._obligations.definedness import Definedness
from specc._obligations.obligation import Declare, Obligation, Step, closed_formula, shared_length
from specc._obligations.path import Path
from specc._obligations.statements import Executor


@dataclass(frozen=True)
class Check:
    # How many steps come before it.
    position: int
    # "failure", after which there is no next state, "postcondition" or "transition".
    kind: str
    name: str
    condition: e.Expr
    # It speaks of every value of a bound variable, where a run may get by without some of them.
    asks_more: bool


@dataclass(frozen=True)
class ExactRun:
    # The names that the steps use for the state variables and the parameters.
    before: list[str]
    parameters: list[str]
    steps: tuple[Step, ...]
    # How many of them come before the body: the parameters, the `pre` and the `when`.
    entry: int
    checks: list[Check]
    after: list[e.Expr]
    result: e.Expr | None


class _Throughout(Definedness):
    def check(self, expr: e.Expr, context: Context) -> None:
        if isinstance(expr, e.Narrow) and not expr.certain:
            test = build.membership(expr.value, expr.type)
            if isinstance(test, e.Call):
                self.call(test, context)
        super().check(expr, context)

    def call(self, call: e.Call, context: Context) -> None:
        super().call(call, context)
        function = call.function
        if function.body is None or cycle_of(function):
            return
        post = function.post or build.TRUE
        parts = [
            function.pre or build.TRUE,
            *(_failing_unless(_is_natural(each)) for each in function.measure),
            build.let(e.RESULT, function.body, _failing_unless(post)),
        ]
        names = [parameter.name for parameter in function.parameters]
        self._within(names, call.arguments, build.relation(Op.AND, *parts), context)


def _failing_unless(condition: e.Expr) -> e.Expr:
    return e.If(condition, build.TRUE, e.Fail("unreachable", "", type=t.NEVER), type=t.BOOL)


def _is_natural(value: e.Expr) -> e.Expr:
    name = e.Var("measure#", type=value.type)
    return build.let(name.name, value, build.membership(name, t.NAT))


def _formula(obligation: Obligation, start: int) -> e.Expr:
    return closed_formula(obligation.steps[start:], obligation.goal)


def defined_throughout(expr: e.Expr, machine: Machine) -> e.Expr:
    collector = Collector(machine, "", "", expr.span)
    _Throughout(collector).check(expr, Context(names=free_names(expr)))
    return build.conjunction(_formula(each, 0) for each in collector.obligations)


def always_defined(invariant: Function, machine: Machine) -> e.Expr:
    """That a type's invariant is true or false of every value of the type's base."""
    claim = build.forall(build.type_binds(invariant.parameters), invariant.body or build.TRUE)
    return defined_throughout(claim, machine)


def exact_run(machine: Machine, operation: Operation) -> ExactRun:
    # Running asks neither for 32 bits nor for the invariants to vouch for a callee.
    machine = replace(machine, kind="machine", stepwise=False)
    collector, context = Collector(machine, "", operation.name, operation.span), Context()
    values: dict[str, e.Var] = {}
    for variable in (*machine.state, *operation.parameters):
        context, values[variable.name] = context.declaring(variable.name, variable.type)
    path = Path(collector, context, values, _Throughout(collector))
    for condition in filter(None, (operation.pre, operation.guard)):
        path.assume(path.checked(condition))
    entry = len(path.context.steps)
    executor = Executor(machine, path)
    executor.body(operation)
    labels = [("failure", operation.name)] * len(collector.obligations)
    executor.check_post(operation)
    labels += [("postcondition", operation.name)] * (len(collector.obligations) - len(labels))
    for rule in machine.transitions:
        path.require("transition", path.checked(rule.condition), rule.span, "")
        labels += [("transition", rule.name)] * (len(collector.obligations) - len(labels))
    steps, skipped, checks = path.context.steps, len(machine.state), []
    for obligation, (kind, name) in zip(collector.obligations, labels, strict=True):
        shared = shared_length(obligation.steps, steps)
        asks_more = any(isinstance(step, Declare) for step in obligation.steps[shared:])
        checks.append(Check(shared - skipped, kind, name, _formula(obligation, shared), asks_more))
    return ExactRun(
        before=[values[each.name].name for each in machine.state],
        parameters=[values[each.name].name for each in operation.parameters],
        steps=steps[skipped:],
        entry=entry - skipped,
        checks=checks,
        after=[path.point.values[each.name] for each in machine.state],
        result=path.point.values.get(e.RESULT),
    )
