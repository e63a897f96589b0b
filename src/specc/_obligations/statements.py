"""Forward symbolic execution of statements, adding the obligations that they give."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import lru_cache, partial

from specc._model import build
from specc._model import expressions as e
from specc._model import statements as s
from specc._model import types as t
from specc._model.declarations import Clause, Machine, Operation
from specc._model.operators import Op
from specc._model.traversal import free_names, map_children, substitute, walk, written_variables
from specc._obligations.loops import Loops
from specc._obligations.obligation import machine_fact
from specc._obligations.overflow import fits
from specc._obligations.partial import quoted
from specc._obligations.path import Path, Point
from specc._source.spans import Span

# Beyond this many steps a call is taken by its contract, so that nested calls cannot explode.
_MOST_INLINED_STEPS = 600


class Executor:
    """With `matching` it runs an abstract operation, whose choices are the prover's to make."""

    def __init__(
        self, machine: Machine, path: Path, *, may_block: bool = True, matching: bool = False
    ) -> None:
        # Why an abstract operation cannot be matched.
        self.obstacle: str | None = None
        self._matching = matching
        self._loop_depth = 0
        self._is_code = machine.kind == "implementation" and not matching
        self._instances = {
            operation: instance
            for instance in machine.instances
            for operation in (*instance.initialisers, *instance.operations)
        }
        self._machine = machine
        self._path = path
        self._may_block = may_block
        self._loops = Loops(path, self)
        self._returns: list[Point] = []
        self._active: list[Operation] = []

    def body(self, operation: Operation) -> None:
        """Runs a whole body. Afterwards the values hold `RESULT` and the old state too."""
        path = self._path
        start = path.point
        outer, self._returns = self._returns, []
        self._active.append(operation)
        self.run(operation.body)
        if operation.result != t.UNIT and not path.is_dead:
            reason = f"{operation.bare_name} returns a value"
            path.require("unreachable", build.FALSE, operation.span, reason)
        path.join([*self._returns, path.point], start.reached)
        self._active.pop()
        self._returns = outer
        path.forget(*(set(path.point.values) - {e.RESULT, *start.values, *self._state()}))
        if operation.result != t.UNIT and e.RESULT not in path.point.values:
            path.set(e.RESULT, path.unknown(e.RESULT, operation.result))
        self._remember(start)

    def check_post(self, operation: Operation) -> None:
        if operation.post and not operation.implicit:
            reason = f"{operation.bare_name} meets its postcondition"
            goal = self._path.checked(operation.post)
            self._path.require("postcondition", goal, operation.post.span, reason)

    def run(self, statement: s.Statement) -> None:
        path = self._path
        if path.is_dead:
            return
        match statement:
            case s.Assign(target, value):
                path.assign(target.name, self.value(value))
            case s.Block(statements):
                for each in statements:
                    self.run(each)
            case s.Parallel(sides):
                self._parallel(sides)
            case s.Branch(condition, then, otherwise):
                test = path.named("test", self.value(condition))
                actions = [partial(self.run, then), partial(self.run, otherwise)]
                self.fork([test, build.negation(test)], actions)
            case s.Select():
                self._select(statement)
            case s.Choose():
                self._choose(statement)
            case s.Local():
                self._local(statement)
            case s.While() | s.ForEach():
                self._loop_depth += 1
                self._loops.run(statement)
                self._loop_depth -= 1
            case s.Assert():
                self._assert(statement)
            case s.Evaluate(value):
                self.value(value)
                if isinstance(value, e.Fail):
                    path.assume(build.FALSE)
                    path.point = replace(path.point, reached=build.FALSE)
            case s.Return(value):
                if value:
                    path.assign(e.RESULT, self.value(value))
                self._returns.append(path.point)
                path.point = replace(path.point, reached=build.FALSE)

    def value(self, expr: e.Expr) -> e.Expr:
        """Checks an expression, makes the calls in it, and gives what is left."""
        path = self._path
        if not any(isinstance(node, e.Invoke) for node in walk(expr)):
            return self._evaluated(expr)
        match expr:
            case e.Invoke(_, arguments):
                return self._invoke(
                    expr, [path.named("argument", self.value(a)) for a in arguments]
                )
            case e.Apply(Op.AND | Op.OR | Op.IMPLIES):
                return self.value(_as_conditional(expr))
            case e.If(condition, then, otherwise):
                test = path.named("test", self.value(condition))
                results: list[e.Expr] = []
                actions = [
                    lambda: results.append(self.value(then)),
                    lambda: results.append(self.value(otherwise)),
                ]
                self.fork([test, build.negation(test)], actions)
                return results[0] if len(results) == 1 else build.conditional(test, *results)
            case e.Let(name, value, body):
                path.assign(name, self.value(value))
                result = self.value(body)
                path.forget(name)
                return result
            case e.Binder() | e.Lambda() | e.Expansion():
                self.havoc(expr)
                path.approximate("an operation is called inside a quantifier or comprehension")
                path.checked(expr)
                return path.unknown("value", expr.type)
        # The parts are already over current values, so they are hidden from `checked`.
        held: list[str] = []

        def hold(part: e.Expr) -> e.Expr:
            value = self.value(part)
            held.append(f"operand#{len(path.point.values)}")
            path.set(held[-1], path.named("operand", value))
            return e.Var(held[-1], type=part.type, span=part.span)

        result = self._evaluated(map_children(expr, hold))
        path.forget(*held)
        return result

    def fork(self, conditions: Sequence[e.Expr], actions: Sequence[Callable[[], None]]) -> None:
        """Takes each action where its condition holds. Exactly one of the conditions does."""
        path = self._path
        start, ends, all_arrive = path.point, [], True
        for condition, action in zip(conditions, actions, strict=True):
            if not build.is_false(condition):
                entered = path.enter(start, condition)
                action()
                ends.append(path.point)
                all_arrive = all_arrive and path.point.reached is entered.reached
        path.join(ends, start.reached if all_arrive else None)

    def _evaluated(self, expr: e.Expr) -> e.Expr:
        return self._path.computed(expr) if self._is_code else self._path.checked(expr)

    def _picked(self, stem: str, type_: t.Type, domain: e.Expr | None = None) -> e.Expr:
        # One round of a loop stands for all of them, so a claim must hold whatever it picks.
        return self._path.unknown(stem, type_, domain, chosen=not self._loop_depth)

    def _insist(self, condition: e.Expr, *, blocking: bool) -> None:
        if blocking and self._matching and self._loop_depth:
            self.obstacle = "the abstract operation can be blocked inside a loop"
        self._path.assume(condition, chosen=not self._loop_depth)

    def _state(self) -> list[str]:
        return [variable.name for variable in self._machine.state]

    def _remember(self, start: Point) -> None:
        before = start.values
        self._path.set_all({e.old_name(n): before[n] for n in self._state() if n in before})

    def _parallel(self, sides: Sequence[s.Statement]) -> None:
        path = self._path
        before = path.point.values
        changes: dict[str, e.Expr] = {}
        for side in sides:
            self.run(side)
            changes |= {n: v for n, v in path.point.values.items() if before.get(n) is not v}
            path.point = replace(path.point, values=before)
        path.point = replace(path.point, values={**before, **changes})

    def _select(self, select: s.Select) -> None:
        path = self._path
        guards = [path.named("guard", self.value(guard)) for guard in select.guards]
        reason = "some guard of the `select` holds"
        self._forbid_blocking(build.disjunction(guards), select.span, reason)
        pick = self._picked("pick", t.NAT1)
        picked = [build.relation(Op.EQUAL, pick, build.integer(i + 1)) for i in range(len(guards))]
        possible = map(build.conjunction, zip(picked, guards, strict=True))
        self._insist(build.disjunction(possible), blocking=True)
        self.fork(picked, [partial(self.run, body) for body in select.bodies])

    def _choose(self, choose: s.Choose) -> None:
        path = self._path
        binds = []
        for bind in choose.binds:
            # Calls are made first, and their results stand in the bind under a name of their own.
            if bind.domain and any(isinstance(node, e.Invoke) for node in walk(bind.domain)):
                held = e.Var(f"{bind.name}#domain", type=bind.domain.type)
                path.set(held.name, path.named("domain", self.value(bind.domain)))
                bind = replace(bind, domain=held)
            binds.append(bind)
        written = replace(build.exists(binds, choose.predicate), span=choose.span)
        path.require_assigned(written)
        possible = path.now(written)
        current: Sequence[e.Bind] = ()
        predicate = possible
        if binds and isinstance(possible, e.Binder):
            current, predicate = possible.binds, possible.predicate
        path.check_candidates(current, predicate)
        if choose.blocking:
            self._forbid_blocking(possible, choose.span, self._feasibility_reason())
        else:
            path.require("feasibility", possible, choose.span, self._feasibility_reason())
        chosen = {
            now.name: self._picked(bind.name, bind.type, now.domain)
            for bind, now in zip(binds, current, strict=True)
        }
        self._insist(substitute(predicate, chosen), blocking=choose.blocking)
        for bind, value in zip(binds, chosen.values(), strict=True):
            path.set(bind.name, value)
        self.run(choose.body)
        path.forget(*(name for bind in binds for name in (bind.name, f"{bind.name}#domain")))

    def _feasibility_reason(self) -> str:
        operation = self._active[-1]
        if operation.implicit:
            return f"some outcome meets the postcondition of {operation.bare_name}"
        return "there is a value to choose"

    def _local(self, local: s.Local) -> None:
        path, variable = self._path, local.variable
        if local.value:
            path.assign(variable.name, self.value(local.value))
        else:
            path.declare_unassigned(variable)
        self.run(local.body)
        path.forget(variable.name)

    def _assert(self, assertion: s.Assert) -> None:
        path, clause = self._path, assertion.clause
        if clause:
            goal = path.now(assertion.condition)
            reason = f"the assignment keeps the invariant {clause.bare_name}"
            kind = "invariant" if self._may_block else "initialisation"
            path.require(kind, goal, assertion.span, reason, clause=clause)
        else:
            goal = path.checked(assertion.condition)
            path.require("assertion", goal, assertion.span, f"{quoted(assertion.condition)} holds")
        if not self._matching:
            path.assume(goal)

    def _invoke(self, call: e.Invoke, arguments: Sequence[e.Expr]) -> e.Expr:
        path, operation = self._path, call.operation
        outer = path.point.values
        state = {name: outer[name] for name in self._state() if name in outer}
        names = (parameter.name for parameter in operation.parameters)
        path.point = replace(path.point, values=state | dict(zip(names, arguments, strict=True)))
        # An instance's invariants hold at every call, as all do in VDM-SL, so the callee's own
        # obligations cover it. Between the statements of its own machine they may not hold.
        instance, stepwise = self._instances.get(operation), self._machine.stepwise
        covered = stepwise or instance is not None or path.is_silent
        if operation.pre and not self._matching:
            with path.silent(covered):
                pre = path.checked(operation.pre)
            reason = f"the call meets the precondition of {operation.bare_name}"
            path.require("precondition", pre, call.span, reason)
            path.assume(pre)
        if operation in self._active or (
            stepwise and len(path.context.steps) > _MOST_INLINED_STEPS
        ):
            self._by_contract(call)
        else:
            with path.silent(covered):
                if operation.guard:
                    self._block_unless(self._evaluated(operation.guard), call)
                self.body(operation)
                self.check_post(operation)
        if operation.post and path.context.approximate:
            path.assume(path.now(operation.post))
        if instance and not (self._matching or self._is_within(instance)):
            for clause in affected_clauses(instance.all_invariants(), set(written_variables(call))):
                path.assume(path.now(clause.condition), needs=machine_fact(instance))
        values = path.point.values
        changed = {name: values[name] for name in self._state() if name in values}
        path.point = replace(path.point, values={**outer, **changed})
        return values.get(e.RESULT, build.NIL)

    def _is_within(self, instance: Machine) -> bool:
        """Whether one of its own operations is under way, so that its invariants need not hold."""
        return any(self._instances.get(each) is instance for each in self._active)

    def _block_unless(self, guard: e.Expr, call: e.Invoke) -> None:
        self._forbid_blocking(guard, call.span, f"the guard of {call.operation.bare_name} holds")
        self._insist(guard, blocking=True)

    def _forbid_blocking(self, goes_on: e.Expr, span: Span, reason: str) -> None:
        """An instance's operation may block in its own machine, so its proof there is no cover."""
        if not self._may_block:
            starting = (init for each in self._machine.instances for init in each.initialisers)
            with self._path.silent(any(init in self._active for init in starting)):
                self._path.require("feasibility", goes_on, span, reason)

    def _by_contract(self, call: e.Invoke) -> None:
        path, operation = self._path, call.operation
        start = path.point
        self.havoc(operation.body)
        self._remember(start)
        if operation.result != t.UNIT:
            path.set(e.RESULT, path.unknown(e.RESULT, operation.result))
        path.approximate(f"only the postcondition of {operation.bare_name} is known at its call")

    def havoc(self, node: s.Statement | e.Expr) -> None:
        """Forgets the values of all that `node` may assign."""
        path = self._path
        written = written_variables(node)
        for variable in written.values():
            if variable.name in path.point.values:
                value = path.havoc(variable)
                path.assume(fits(value) if self._is_code else build.TRUE)
        if self._machine.stepwise and self._may_block:
            for clause in affected_clauses(self._machine.invariants, set(written)):
                path.assume(path.now(clause.condition))


def affected_clauses(clauses: Sequence[Clause], written: set[str]) -> list[Clause]:
    readers = _readers(tuple(clauses))
    return [clauses[i] for i in sorted({i for name in written for i in readers.get(name, ())})]


@lru_cache(maxsize=16)
def _readers(clauses: tuple[Clause, ...]) -> dict[str, list[int]]:
    """For each variable, the positions of the clauses that read it."""
    readers: dict[str, list[int]] = {}
    for position, clause in enumerate(clauses):
        for name in free_names(clause.condition):
            readers.setdefault(name, []).append(position)
    return readers


def _as_conditional(expr: e.Apply) -> e.Expr:
    first, *others = expr.operands
    rest = others[0] if len(others) == 1 else replace(expr, operands=tuple(others))
    if expr.op is Op.OR:
        return e.If(first, build.TRUE, rest, type=t.BOOL)
    return e.If(first, rest, build.TRUE if expr.op is Op.IMPLIES else build.FALSE, type=t.BOOL)
