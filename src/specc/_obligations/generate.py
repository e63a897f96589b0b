"""All the obligations of a machine."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field

from specc._model import build
from specc._model import expressions as e
from specc._model import types as t
from specc._model.calls import closure, dependencies, is_opaque
from specc._model.declarations import Clause, Declaration, Function, Machine, Operation
from specc._model.subtyping import members
from specc._model.traversal import (
    Node,
    free_names,
    invoked_operations,
    substitute,
    walk,
    written_variables,
)
from specc._obligations.context import Collector, Context
from specc._obligations.definedness import Definedness, definedness_of, not_supported
from specc._obligations.functions import FunctionChecks
from specc._obligations.obligation import Assume, Obligation, Scene, function_fact, lemma_fact
from specc._obligations.path import Path
from specc._obligations.statements import Executor, affected_clauses


@dataclass
class Obligations:
    required: list[Obligation] = field(default_factory=list)
    # Existential: that a type has a value, or a function or operation can be called. Where one
    # is false the proofs about that definition are true but worthless, which earns a warning.
    sanity: list[Obligation] = field(default_factory=list)


def generate(machine: Machine) -> Obligations:
    """The machine's own obligations, without those of its imports."""
    return _Generator(machine).run()


def _assumed(clauses: Iterable[Clause], values: dict[str, e.Expr]) -> list[Assume]:
    return [Assume(substitute(clause.condition, values), clause) for clause in clauses]


def _assumed_lemmas(lemmas: Iterable[Clause], values: dict[str, e.Expr]) -> list[Assume]:
    return [
        Assume(substitute(lemma.condition, values), lemma, frozenset([lemma_fact(lemma)]))
        for lemma in lemmas
    ]


def _is_stateless(clause: Clause) -> bool:
    return not free_names(clause.condition)


def _is_basic(lemma: Clause) -> bool:
    """Whether a lemma is proved without facts about functions, and so may help to prove those."""
    used = dependencies(lemma.condition)
    return _is_stateless(lemma) and not any(isinstance(f, Function) and is_opaque(f) for f in used)


def _parts(operation: Operation) -> list[Node | None]:
    """The clauses and body of an operation, and of all that it calls."""
    callees = invoked_operations(operation.pre, operation.guard, operation.body, operation.post)
    return [part for o in (operation, *callees) for part in (o.pre, o.guard, o.body, o.post)]


class _Generator:
    def __init__(self, machine: Machine) -> None:
        self._machine = machine
        self._collectors: list[Collector] = []
        self._sanity: list[Obligation] = []
        self._imported_lemmas = [
            lemma
            for imported in machine.with_imports()[:-1]
            for lemma in imported.lemmas
            if _is_stateless(lemma)
        ]
        self._pure_lemmas = [*self._imported_lemmas, *filter(_is_stateless, machine.lemmas)]
        self._constants = Context().extended(_assumed(machine.visible_assumptions(), {}))

    def run(self) -> Obligations:
        machine = self._machine
        self._assumptions()
        self._definitions()
        self._invariants()
        self._lemmas()
        for initialiser in machine.initialisers:
            self._initialiser(initialiser)
        for operation in machine.operations:
            self._operation(operation)
        required = [each for collector in self._collectors for each in collector.obligations]
        return Obligations(required, self._sanity)

    def _collector(self, owner: Declaration | t.Named) -> Collector:
        self._collectors.append(Collector(self._machine, owner.module, owner.name, owner.span))
        return self._collectors[-1]

    def _check_sanity(
        self, owner: Declaration | t.Named, kind: str, context: Context, reason: str
    ) -> None:
        collector = Collector(self._machine, owner.module, owner.name, owner.span)
        collector.add(kind, context, build.FALSE, owner.span, reason, existential=True)
        self._sanity.extend(collector.obligations)

    def _assumptions(self) -> None:
        machine = self._machine
        visible = machine.visible_assumptions()
        for clause in machine.assumptions:
            earlier = Context().extended(_assumed(visible[: visible.index(clause)], {}))
            Definedness(self._collector(clause)).check(clause.condition, earlier)
        unknown = [each for each in machine.visible_constants() if each.value is None]
        own = [*machine.assumptions, *(each for each in unknown if each in machine.constants)]
        if own or (len(machine.imports) > 1 and (visible or unknown)):
            span = own[0].span if own else machine.span
            collector = self._collector(Declaration("assumptions", module=machine.name, span=span))
            reason = "some constants meet their types and all the assumptions"
            collector.add(
                "consistency", self._constants, build.FALSE, span, reason, existential=True
            )

    def _definitions(self) -> None:
        machine = self._machine
        context = self._constants.extended(
            _assumed_lemmas(filter(_is_basic, self._pure_lemmas), {})
        )
        invariants = [named.invariant for named in machine.types if named.invariant]
        opaque = [f for f in (*machine.functions, *invariants) if is_opaque(f)]
        reached = {function: set(closure([function])) for function in opaque}

        def collector_for(owner: Declaration | t.Named, used: Declaration) -> Collector:
            collector = self._collector(owner)
            callers = (function for function in opaque if used in reached[function])
            collector.supports = frozenset(function_fact("contract", each) for each in callers)
            return collector

        for named in machine.types:
            if any(map(t.takes_itself, members(named))):
                reason = f"the functions of the type {named.name} terminate"
                self._collector(named).add(
                    "termination",
                    context,
                    build.FALSE,
                    named.span,
                    reason,
                    obstacle="they can be applied to themselves",
                )
            if named.invariant:
                FunctionChecks(collector_for(named, named.invariant), named.invariant).run(context)
                inhabited, _ = self._constants.declaring("value", named)
                self._check_sanity(
                    named, "empty-type", inhabited, f"no value has the type {named.name}"
                )
        for constant in machine.constants:
            if constant.value:
                collector = collector_for(constant, constant)
                below = dependencies(constant.value)
                collector.trusted = frozenset(f for f in below if isinstance(f, Function))
                Definedness(collector).check(constant.value, context)
        for function in machine.functions:
            entered = FunctionChecks(collector_for(function, function), function).run(context)
            if function.pre:
                reason = f"no arguments meet the precondition of {function.bare_name}"
                self._check_sanity(function, "never-enabled", entered, reason)

    def _any_state(self, variables: Sequence[e.Variable]) -> tuple[Context, dict[str, e.Expr]]:
        context = self._constants
        values: dict[str, e.Expr] = {}
        for variable in variables:
            context, values[variable.name] = context.declaring(variable.name, variable.type)
        return context.with_scene(Scene(before=values)), values

    def _invariants_over(self, values: dict[str, e.Expr]) -> list[Clause]:
        return [c for c in self._machine.invariants if free_names(c.condition) <= values.keys()]

    def _state_for(self, module: str, names: set[str]) -> list[e.Variable]:
        """The part of the state that a definition can depend on. In VDM-SL, not all modules'."""
        machine = self._machine
        if not machine.stepwise:
            return list(machine.state)
        for initialiser in machine.initialisers:
            own = written_variables(initialiser.body).keys()
            if initialiser.module == module or not names.isdisjoint(own):
                names = names | own
        return [variable for variable in machine.state if variable.name in names]

    def _invariants(self) -> None:
        invariants = self._machine.invariants
        for position, clause in enumerate(invariants):
            names = set(free_names(clause.condition))
            context, values = self._any_state(self._state_for(clause.module, names))
            earlier = [c for c in self._invariants_over(values) if c in invariants[:position]]
            context = context.extended(_assumed_lemmas(self._pure_lemmas, {}))
            collector = self._collector(clause)
            collector.clause = clause
            condition = substitute(clause.condition, values)
            Definedness(collector).check(condition, context.extended(_assumed(earlier, values)))

    def _lemmas(self) -> None:
        machine = self._machine
        for position, lemma in enumerate(machine.lemmas):
            earlier = [*self._imported_lemmas, *machine.lemmas[:position]]
            # A lemma about the constants alone is used before there is any state, so it may not
            # lean on the invariants.
            if _is_stateless(lemma):
                context, values = self._any_state([])
                earlier = list(filter(_is_basic if _is_basic(lemma) else _is_stateless, earlier))
            else:
                context, values = self._any_state(machine.state)
                context = context.extended(_assumed(machine.invariants, values))
            context = context.extended(_assumed_lemmas(earlier, values))
            collector = self._collector(lemma)
            collector.supports = frozenset([lemma_fact(lemma)])
            collector.trusted = frozenset() if _is_basic(lemma) else None
            goal = substitute(lemma.condition, values)
            Definedness(collector).check(goal, context)
            described = f': "{lemma.description}"' if lemma.description else ""
            reason = f"the lemma {lemma.name} follows{described}"
            collector.add("lemma", context, goal, lemma.span, reason)

    def _operation_collector(self, operation: Operation) -> Collector:
        collector = self._collector(operation)
        # An unsupported construct, such as an exit, may change the state or where control goes.
        for node in walk(*_parts(operation)):
            if isinstance(node, e.Unsupported):
                collector.obstacle = collector.obstacle or not_supported(node)
        return collector

    def _initialiser(self, initialiser: Operation) -> None:
        machine = self._machine
        collector = self._operation_collector(initialiser)
        context = self._constants.extended(_assumed_lemmas(self._pure_lemmas, {}))
        path = Path(collector, context.with_scene(Scene(callee=initialiser)), {})
        Executor(machine, path, may_block=False).body(initialiser)
        for clause in () if machine.stepwise else machine.invariants:
            reason = f"init establishes the invariant {clause.name}"
            goal = path.now(clause.condition)
            path.require("initialisation", goal, clause.span, reason, clause=clause)

    def _operation(self, operation: Operation) -> None:
        machine = self._machine
        collector = self._operation_collector(operation)
        context, values = self._any_state(self._state_for(operation.module, _touched(operation)))
        context = context.extended(_assumed(self._invariants_over(values), values))
        context = context.extended(
            _assumed_lemmas([*self._imported_lemmas, *machine.lemmas], values)
        )
        arguments: dict[str, e.Expr] = {}
        for parameter in operation.parameters:
            context, arguments[parameter.name] = context.declaring(parameter.name, parameter.type)
        scene = Scene(before=values, callee=operation, arguments=arguments)
        path = Path(collector, context.with_scene(scene), values | arguments)
        for condition in filter(None, (operation.pre, operation.guard)):
            path.assume(path.checked(condition))
        executor = Executor(machine, path)
        executor.body(operation)
        executor.check_post(operation)
        if not machine.stepwise:
            self._keeps_clauses(operation, path)
        if not collector.obstacle:
            reason = f"{operation.bare_name} can never run in a state that meets the invariants"
            self._check_sanity(operation, "never-enabled", path.context, reason)

    def _keeps_clauses(self, operation: Operation, path: Path) -> None:
        written = set(written_variables(operation.body))
        for clause in affected_clauses(self._machine.invariants, written):
            reason = f"{operation.name} keeps the invariant {clause.name}"
            path.require(
                "invariant", path.now(clause.condition), clause.span, reason, clause=clause
            )
        # Even an operation that writes none of its variables can break a rule such as `x > x~`.
        for clause in self._machine.transitions:
            goal = path.now(clause.condition)
            defined, obstacle = definedness_of(goal, self._machine, path.here())
            if not build.is_true(defined):
                reason = f"the transition rule {clause.name} is defined for {operation.name}"
                path.require(
                    "definedness", defined, clause.span, reason, clause=clause, obstacle=obstacle
                )
            reason = f"{operation.name} obeys the transition rule {clause.name}"
            path.require("transition", goal, clause.span, reason, clause=clause)


def _touched(operation: Operation) -> set[str]:
    nodes = walk(*_parts(operation))
    read = {node.name.removesuffix("~") for node in nodes if isinstance(node, e.Var)}
    return read | written_variables(operation.body).keys()
