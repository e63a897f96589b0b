"""The hypotheses that a machine's clauses give."""

from collections.abc import Iterable, Mapping, Sequence
from functools import cached_property

from specc._model import expressions as e
from specc._model.calls import Dependency, closure, dependencies, is_opaque
from specc._model.declarations import Clause, Function, Machine
from specc._model.traversal import free_names, substitute, written_variables
from specc._obligations.context import Context
from specc._obligations.obligation import Assume, Scene, lemma_fact, machine_fact

Values = Mapping[str, e.Expr]


def assumed(clauses: Iterable[Clause], values: Values) -> list[Assume]:
    return [Assume(substitute(clause.condition, values), clause) for clause in clauses]


def assumed_lemmas(lemmas: Iterable[Clause], values: Values) -> list[Assume]:
    return [
        Assume(substitute(lemma.condition, values), lemma, frozenset([lemma_fact(lemma)]))
        for lemma in lemmas
    ]


def is_stateless(clause: Clause) -> bool:
    return not free_names(clause.condition)


def is_basic(lemma: Clause) -> bool:
    """Whether a lemma is proved without facts about functions, and so may help to prove those."""
    used = dependencies(lemma.condition)
    return is_stateless(lemma) and not any(isinstance(f, Function) and is_opaque(f) for f in used)


class Hypotheses:
    def __init__(self, machine: Machine) -> None:
        self._machine = machine
        imports = machine.with_imports()[:-1]
        self.imported_lemmas = [
            each for other in imports for each in other.lemmas if is_stateless(each)
        ]
        self.stateless_lemmas = [*self.imported_lemmas, *filter(is_stateless, machine.lemmas)]
        self.constants = Context().extended(assumed(machine.visible_assumptions(), {}))
        self._entries: dict[tuple[str, ...], tuple[Context, Values]] = {}

    def for_definition(self, declaration: Dependency) -> Context:
        """A lemma takes what it calls to be defined, so it serves only later definitions."""
        lemmas = []
        for lemma in filter(is_basic, self.stateless_lemmas):
            rank = self._ranks[declaration]
            if any(self._ranks.get(each, -1) >= rank for each in dependencies(lemma.condition)):
                break
            lemmas.append(lemma)
        return self.constants.extended(assumed_lemmas(lemmas, {}))

    @cached_property
    def _ranks(self) -> dict[Dependency, int]:
        """The machine's own definitions as written, but each after those that it depends on."""
        machine = self._machine
        invariants = [named.invariant for named in machine.types if named.invariant]
        own: list[Dependency] = [*invariants, *machine.constants, *machine.functions]
        ranks: dict[Dependency, int] = {}
        for declaration in sorted(own, key=lambda each: each.span.start):
            for each in sorted(closure([declaration]), key=lambda each: len(closure([each]))):
                ranks.setdefault(each, len(ranks))
        return {each: ranks[each] for each in own}

    def any_state(self, variables: Sequence[e.Variable]) -> tuple[Context, dict[str, e.Expr]]:
        """Any values of their types, for which the included and abstract machines' clauses hold."""
        context = self.constants
        values: dict[str, e.Expr] = {}
        for variable in variables:
            context, values[variable.name] = context.declaring(variable.name, variable.type)
        for copy in self._machine.components() if variables else ():
            needs = frozenset([machine_fact(copy)])
            lemmas = (each for each in copy.lemmas if not is_stateless(each) or copy.constants)
            context = context.extended(assumed(copy.invariants, values))
            context = context.extended(
                Assume(substitute(c.condition, values), c, needs) for c in lemmas
            )
        return context.with_scene(Scene(before=values)), values

    def on_entry(self, variables: Sequence[e.Variable]) -> tuple[Context, Values]:
        """Any state in which an operation may start. All operations share its steps."""
        key = tuple(each.name for each in variables)
        if key not in self._entries:
            context, values = self.any_state(variables)
            context = context.extended(assumed(self._invariants_over(values), values))
            lemmas = [*self.imported_lemmas, *self._machine.lemmas]
            self._entries[key] = context.extended(assumed_lemmas(lemmas, values)), values
        return self._entries[key]

    def _invariants_over(self, values: Values) -> list[Clause]:
        return [c for c in self._machine.invariants if free_names(c.condition) <= values.keys()]

    def state_for(self, module: str, names: set[str]) -> list[e.Variable]:
        """The part of the state that a definition can depend on. In VDM-SL, not all modules'."""
        machine = self._machine
        if not machine.stepwise:
            return list(machine.state)
        for initialiser in machine.initialisers:
            own = written_variables(initialiser.body).keys()
            if initialiser.module == module or not names.isdisjoint(own):
                names = names | own
        return [variable for variable in machine.state if variable.name in names]
