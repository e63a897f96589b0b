"""The obligations of `init` or of one operation."""

from dataclasses import replace

from specc._model import build
from specc._model import expressions as e
from specc._model import types as t
from specc._model.declarations import Clause, Machine, Operation
from specc._model.operators import Op
from specc._model.traversal import Node, invoked_operations, substitute, walk, written_variables
from specc._obligations.clauses import Hypotheses, assumed_lemmas
from specc._obligations.collector import Collector
from specc._obligations.context import Context
from specc._obligations.definedness import definedness_of, not_supported
from specc._obligations.obligation import Scene
from specc._obligations.overflow import fits
from specc._obligations.path import Path
from specc._obligations.refinement import (
    AbstractRun,
    abstract_scope,
    run_abstract,
    writes_of_all_levels,
)
from specc._obligations.statements import Executor, affected_clauses


class OperationChecks:
    def __init__(self, collector: Collector, hypotheses: Hypotheses, operation: Operation) -> None:
        self._machine: Machine = collector.machine
        self._collector = collector
        self._hypotheses = hypotheses
        self._operation = operation
        # An unsupported construct, such as an exit, may change the state or where control goes.
        for node in walk(*_parts(operation)):
            if isinstance(node, e.Unsupported):
                collector.obstacle = collector.obstacle or not_supported(node)
        if _hides_a_result(operation, self._machine):
            collector.obstacle = f"a variable of the state is named {e.RESULT}: rename it"

    def initialiser(self) -> None:
        machine, hypotheses = self._machine, self._hypotheses
        context = hypotheses.constants.extended(assumed_lemmas(hypotheses.stateless_lemmas, {}))
        path = Path(self._collector, context.with_scene(Scene(callee=self._operation)), {})
        Executor(machine, path, may_block=False).body(self._operation)
        if not machine.stepwise:
            self._require(path, [(clause, "initialisation") for clause in machine.invariants])

    def operation(self) -> Context:
        """Adds the obligations, and gives the context of a run that has ended."""
        machine, operation = self._machine, self._operation
        path = self._entry()
        self._check_conditions(path)
        if operation in invoked_operations(operation.body):
            obstacle = "the termination of a recursive operation is not supported"
            reason = f"{operation.bare_name} terminates"
            path.require("termination", build.FALSE, operation.span, reason, obstacle=obstacle)
        self._report_library_gaps(path)
        executor = Executor(machine, path)
        executor.body(operation)
        executor.check_post(operation)
        ended = path.context
        if not machine.stepwise:
            invariants = affected_clauses(machine.invariants, writes_of_all_levels(operation))
            # Even an operation that writes none of its variables can break a rule like `x > x~`.
            rules = [(clause, "transition") for clause in machine.transitions]
            self._require(path, [*((clause, "invariant") for clause in invariants), *rules])
        return ended

    def _report_library_gaps(self, path: Path) -> None:
        """A library's operation has no obligations of its own to say that it is unsupported."""
        if not (self._machine.stepwise and self._collector.obstacle):
            return
        for callee in invoked_operations(*self._operation.parts()):
            gaps = (node for node in walk(*callee.parts()) if isinstance(node, e.Unsupported))
            if callee not in self._machine.operations and (gap := next(gaps, None)):
                reason = f"the call of {callee.bare_name} is well defined"
                obstacle = f"{gap.construct} is not supported"
                span = self._operation.span
                path.require("unsupported", build.FALSE, span, reason, obstacle=obstacle)

    def _entry(self) -> Path:
        machine, operation, hypotheses = self._machine, self._operation, self._hypotheses
        variables = hypotheses.state_for(operation.module, _touched(operation))
        context, values = hypotheses.on_entry(variables)
        for variable in machine.concrete_state() if machine.kind == "implementation" else ():
            # Every value that is ever assigned has an obligation that it fits.
            context = context.assuming(fits(values[variable.name]))
        arguments: dict[str, e.Expr] = {}
        for parameter in operation.parameters:
            context, value = context.declaring(parameter.name, parameter.type)
            arguments[parameter.name] = replace(value, span=parameter.span)
        scene = Scene(before=values, callee=operation, arguments=arguments)
        return Path(self._collector, context.with_scene(scene), {**values, **arguments})

    def _check_conditions(self, path: Path) -> None:
        operation, abstract = self._operation, self._operation.abstract
        if operation.pre:
            path.assume(path.now(operation.pre) if abstract else path.checked(operation.pre))
        if weaker := operation.weaker_pre:
            reason = f"the precondition of {operation.name} is no stronger than the abstract one"
            path.require("precondition", path.checked(weaker), weaker.span, reason)
        for argument in path.context.scene.arguments.values():
            path.require_fit(argument)
        if operation.guard:
            path.assume(path.computed(operation.guard))
        if abstract and abstract.guard:
            goal = substitute(abstract.guard, abstract_scope(operation, path))
            reason = f"{operation.name} is enabled only where the abstract operation is"
            path.require("guard", goal, (operation.guard or operation).span, reason)

    def _require(self, path: Path, demands: list[tuple[Clause, str]]) -> None:
        """Each clause at the end of the operation, and of the abstract one if there is one."""
        operation = self._operation
        result = path.point.values.get(e.RESULT)
        run = AbstractRun((), path.point.values, None, None)
        if operation.abstract:
            run = run_abstract(self._machine, operation, path)
            self._collector.obstacle = self._collector.obstacle or run.obstacle
        to_match = []
        for clause, kind in demands:
            goal = substitute(clause.condition, run.values)
            if run.decides(goal):
                to_match.append(goal)
            else:
                self._require_clause(path, clause, kind, goal)
        if result and run.result:
            to_match.append(build.relation(Op.EQUAL, run.result, result))
        if to_match or run.steps or run.obstacle:
            reason = f"the abstract {operation.name} can do what {operation.name} does"
            if not (run.steps or run.obstacle):
                reason = f"{operation.name} returns what the abstract operation does"
                scene = replace(path.context.scene, abstract_result=run.result)
                path.context = path.context.with_scene(scene)
            goal = run.can_meet(build.conjunction(to_match))
            path.require("refinement", goal, operation.span, reason)

    def _require_clause(self, path: Path, clause: Clause, kind: str, goal: e.Expr) -> None:
        name = self._operation.name
        if kind == "transition":
            defined, obstacle = definedness_of(goal, self._machine, path.here())
            if not build.is_true(defined):
                reason = f"the transition rule {clause.name} is defined for {name}"
                path.require(
                    "definedness", defined, clause.span, reason, clause=clause, obstacle=obstacle
                )
        path.require(kind, goal, clause.span, f"{name} {_VERBS[kind]} {clause.name}", clause=clause)


_VERBS = {
    "initialisation": "establishes the invariant",
    "invariant": "keeps the invariant",
    "transition": "obeys the transition rule",
}


def _parts(operation: Operation) -> list[Node | None]:
    """The clauses and body of an operation, and of all that it calls."""
    callees = invoked_operations(*operation.parts())
    return [part for each in (operation, *callees) for part in each.parts()]


def _hides_a_result(operation: Operation, machine: Machine) -> bool:
    """Whether a returned value would be kept under the name of a variable."""
    return any(
        each.result != t.UNIT for each in (operation, *invoked_operations(*operation.parts()))
    ) and any(each.name == e.RESULT for each in machine.state)


def _touched(operation: Operation) -> set[str]:
    nodes = walk(*_parts(operation))
    read = {node.name.removesuffix("~") for node in nodes if isinstance(node, e.Var)}
    return read | written_variables(operation.body).keys()
