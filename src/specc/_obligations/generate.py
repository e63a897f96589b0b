"""All the obligations of a machine."""

from dataclasses import dataclass, field, replace

from specc._model import build
from specc._model import types as t
from specc._model.calls import closure, is_opaque, may_lean_on
from specc._model.declarations import Clause, Declaration, Machine
from specc._model.expressions import Expr
from specc._model.traversal import substitute
from specc._obligations.clauses import Hypotheses, assumed, assumed_lemmas, is_basic, is_stateless
from specc._obligations.collector import Collector
from specc._obligations.context import Context
from specc._obligations.definedness import Definedness
from specc._obligations.functions import FunctionChecks
from specc._obligations.instances import check_instance, circles
from specc._obligations.obligation import Obligation, function_fact, lemma_fact
from specc._obligations.operations import OperationChecks


@dataclass
class Obligations:
    required: list[Obligation] = field(default_factory=list)
    # Existential: that a type has a value, or a function or operation can be called. Where one
    # is false the proofs about that definition are true but worthless, which earns a warning.
    sanity: list[Obligation] = field(default_factory=list)


def generate(machine: Machine) -> Obligations:
    """The machine's own obligations, without those of its imports."""
    return _Generator(machine).run()


class _Generator:
    def __init__(self, machine: Machine) -> None:
        self._machine = machine
        self._hypotheses = Hypotheses(machine)
        self._constants = self._hypotheses.constants
        self._collectors: list[Collector] = []
        self._sanity: list[Obligation] = []

    def run(self) -> Obligations:
        machine = self._machine
        self._assumptions()
        self._definitions()
        self._instances()
        self._invariants()
        self._lemmas()
        for initialiser in machine.initialisers:
            OperationChecks(
                self._collector(initialiser), self._hypotheses, initialiser
            ).initialiser()
        for operation in machine.operations:
            collector = self._collector(operation)
            ended = OperationChecks(collector, self._hypotheses, operation).operation()
            if not collector.obstacle:
                reason = f"{operation.bare_name} can never run in a state that meets the invariants"
                self._check_sanity(operation, "never-enabled", ended, reason)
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
            earlier = Context(self._constants.steps[: visible.index(clause)])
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
        context_of = self._hypotheses.for_definition
        invariants = [named.invariant for named in machine.types if named.invariant]
        opaque = [f for f in (*machine.functions, *invariants) if is_opaque(f)]
        reached = {function: set(closure([function])) for function in opaque}

        def collector_for(owner: Declaration | t.Named, used: Declaration) -> Collector:
            collector = self._collector(owner)
            callers = (function for function in opaque if used in reached[function])
            collector.supports = frozenset(function_fact("contract", each) for each in callers)
            return collector

        for named in machine.types:
            if named.invariant:
                FunctionChecks(collector_for(named, named.invariant), named.invariant).run(
                    context_of(named.invariant)
                )
            self._type(named)
        for constant in machine.constants:
            if constant.value:
                collector = collector_for(constant, constant)
                collector.trusted = may_lean_on(constant)
                Definedness(collector).check(constant.value, context_of(constant))
        for function in machine.functions:
            entered = FunctionChecks(collector_for(function, function), function).run(
                context_of(function)
            )
            if function.pre:
                reason = f"no arguments meet the precondition of {function.bare_name}"
                self._check_sanity(function, "never-enabled", entered, reason)

    def _type(self, named: t.Named) -> None:
        if named.invariant:
            inhabited, _ = self._constants.declaring("value", named)
            self._check_sanity(
                named, "empty-type", inhabited, f"no value has the type {named.name}"
            )
        if t.is_recursive(named) and any(map(t.takes_itself, t.reachable_types(named))):
            reason = f"the functions of the type {named.name} terminate"
            obstacle = "they can be applied to themselves"
            self._collector(named).add(
                "termination", self._constants, build.FALSE, named.span, reason, obstacle=obstacle
            )

    def _instances(self) -> None:
        for instance, circle in circles(self._machine.instances).items():
            collector = self._collector(replace(instance, module=self._machine.name))
            check_instance(instance, circle, collector, self._constants)

    def _invariants(self) -> None:
        machine, hypotheses = self._machine, self._hypotheses
        # In VDM-SL each is also the invariant of the state's type, and is checked as that.
        context, values = hypotheses.any_state(machine.state)
        context = context.extended(assumed_lemmas(hypotheses.stateless_lemmas, {}))
        for clause in () if machine.stepwise else machine.invariants:
            collector = self._collector(clause)
            collector.clause = clause
            Definedness(collector).check(substitute(clause.condition, values), context)
            context = context.extended(assumed([clause], values))

    def _lemmas(self) -> None:
        machine, hypotheses = self._machine, self._hypotheses
        if not machine.lemmas:
            return
        # A lemma about the constants alone is used before there is any state, so it may not lean
        # on the invariants. A lemma of each rank serves the later ones of that rank and above.
        before_state, _ = hypotheses.any_state([])
        in_state, values = hypotheses.any_state(machine.state)
        ranked = [
            before_state,
            before_state,
            in_state.extended(assumed(machine.invariants, values)),
        ]
        for position, lemma in enumerate([*hypotheses.imported_lemmas, *machine.lemmas]):
            rank = 0 if is_basic(lemma) else 1 if is_stateless(lemma) else 2
            if position >= len(hypotheses.imported_lemmas):
                self._lemma(lemma, substitute(lemma.condition, values), ranked[rank])
            steps = assumed_lemmas([lemma], values)
            ranked[rank:] = (each.extended(steps) for each in ranked[rank:])

    def _lemma(self, lemma: Clause, goal: Expr, context: Context) -> None:
        collector = self._collector(lemma)
        collector.supports = frozenset([lemma_fact(lemma)])
        collector.trusted = frozenset() if is_basic(lemma) else None
        Definedness(collector).check(goal, context)
        described = f': "{lemma.description}"' if lemma.description else ""
        reason = f"the lemma {lemma.name} follows{described}"
        collector.add("lemma", context, goal, lemma.span, reason)
