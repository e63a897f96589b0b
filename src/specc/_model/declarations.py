"""Machines and what they declare.

Declarations compare by identity. The checker fills them in after creating them, since they refer
to each other; nothing changes them afterwards. Within a machine and its imports, each `name` is
unique among its kind and is how the user would write it.
"""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import Literal

from specc._model.expressions import Expr, Variable
from specc._model.statements import SKIP, Statement
from specc._model.types import UNIT, Given, Named, Type
from specc._source.spans import NOWHERE, Span


@dataclass(eq=False, repr=False)
class Declaration:
    name: str
    module: str = field(default="", kw_only=True)
    # Of the name.
    span: Span = field(default=NOWHERE, kw_only=True)

    def __repr__(self) -> str:
        return f"<{type(self).__name__} {self.name}>"

    @property
    def bare_name(self) -> str:
        return self.name.rpartition("`")[2]


@dataclass(eq=False, repr=False)
class Constant(Declaration):
    """Fixed if it has a `value`. Otherwise it is unknown, and `default` serves only to run."""

    type: Type
    value: Expr | None = None
    default: Expr | None = None


@dataclass(eq=False, repr=False)
class Function(Declaration):
    """Implicit if it has no `body`. `post` reads the parameters and `RESULT`."""

    parameters: tuple[Variable, ...]
    result: Type
    body: Expr | None = None
    pre: Expr | None = None
    post: Expr | None = None
    # Natural numbers, compared lexicographically.
    measure: tuple[Expr, ...] = ()
    # What this is a copy of, for other type arguments or constants. Its obligations cover this.
    generic: Function | None = None


@dataclass(eq=False, repr=False)
class Clause(Declaration):
    """A named assumption, invariant, transition rule, lemma or property."""

    description: str | None
    condition: Expr


@dataclass(eq=False, repr=False)
class Definition(Declaration):
    """A named expression over the state. Each use of it is an `Expansion`."""

    parameters: tuple[Variable, ...]
    body: Expr


@dataclass(eq=False, repr=False)
class View(Declaration):
    """`elements` gives a sequence of `mk_(ends, attributes)`.

    `ends` is `[id]` for a node and `[from, to]` for an edge, where an id is any value.
    `attributes` maps quotes such as `<label>` to values.
    """

    description: str | None
    elements: Expr


@dataclass(eq=False, repr=False)
class Operation(Declaration):
    """`post` reads the parameters, `RESULT`, the new state and the `old_name` of any part of it."""

    parameters: tuple[Variable, ...] = ()
    result: Type = UNIT
    pre: Expr | None = None
    guard: Expr | None = None
    body: Statement = SKIP
    post: Expr | None = None
    # The checker made `body` from `post`, as a `Choose` that does not block.
    implicit: bool = False
    # The operation of `Machine.abstract` that this refines. `pre` is then the inherited one.
    abstract: Operation | None = None
    # The `pre` that a refinement states, which the inherited one must imply.
    weaker_pre: Expr | None = None

    def parts(self) -> tuple[Expr | Statement | None, ...]:
        """All that a call evaluates."""
        return self.pre, self.guard, self.body, self.post


@dataclass(frozen=True)
class Fairness:
    """Properties speak only of the endless runs that do not put `operation` off for ever."""

    operation: Operation
    # It is due if it is enabled again and again, and not only if it stays enabled.
    strong: bool
    # Each list of arguments is due on its own. Otherwise any one call serves for all.
    each: bool


@dataclass(eq=False, repr=False)
class Machine(Declaration):
    """A `.specc` file, or all the modules of a VDM-SL specification.

    It lists only its own declarations, except that `state` holds the variables of `abstract`,
    then those of each of `instances`, then its own.
    """

    kind: Literal["machine", "refinement", "implementation"] = "machine"
    imports: tuple[Machine, ...] = ()
    types: tuple[Named, ...] = ()
    constants: tuple[Constant, ...] = ()
    assumptions: tuple[Clause, ...] = ()
    # Those that the user wrote: not type invariants, `pre_f` or instances of polymorphic ones.
    functions: tuple[Function, ...] = ()
    state: tuple[Variable, ...] = ()
    definitions: tuple[Definition, ...] = ()
    invariants: tuple[Clause, ...] = ()
    transitions: tuple[Clause, ...] = ()
    lemmas: tuple[Clause, ...] = ()
    properties: tuple[Clause, ...] = ()
    fairness: tuple[Fairness, ...] = ()
    views: tuple[View, ...] = ()
    # Operations named `init`, one for each module with state. Together they assign all of it.
    initialisers: tuple[Operation, ...] = ()
    operations: tuple[Operation, ...] = ()
    # VDM-SL's rule: the bodies assert the invariants after each assignment, so they always hold.
    stepwise: bool = False
    # Copies of the included machines, in this machine's names: the instance `up` has the variable
    # `up.position`. A copy's `constants` are those that `includes` gives values, and its
    # `assumptions` are to be proved of them. This machine's `init` begins by invoking theirs.
    instances: tuple[Machine, ...] = ()
    # A copy of the machine that this refines. Where both have a variable `x`, the copy's is named
    # `Abstract.x`, and one of this machine's invariants says that the two are equal.
    abstract: Machine | None = None
    # What this is a copy of. It is among the imports, and is proved there.
    original: Machine | None = None

    def components(self) -> list[Machine]:
        """The copies whose state this machine's holds, directly or not."""
        direct = [*filter(None, [self.abstract]), *self.instances]
        return [each for copy in direct for each in (*copy.components(), copy)]

    def levels(self) -> list[Machine]:
        """This machine, its `abstract`, and so on."""
        return [self, *(self.abstract.levels() if self.abstract else ())]

    def all_invariants(self) -> list[Clause]:
        return [each for machine in (*self.components(), self) for each in machine.invariants]

    def concrete_state(self) -> tuple[Variable, ...]:
        return self.state[len(self.abstract.state) :] if self.abstract else self.state

    def with_imports(self) -> list[Machine]:
        """All that this imports, directly or not, each before its importers; then itself."""
        ordered: dict[Machine, None] = {}

        def visit(machine: Machine) -> None:
            if machine not in ordered:
                for imported in machine.imports:
                    visit(imported)
                ordered[machine] = None

        visit(self)
        return list(ordered)

    def visible_constants(self) -> list[Constant]:
        return [each for machine in self.with_imports() for each in machine.constants]

    def visible_assumptions(self) -> list[Clause]:
        return [each for machine in self.with_imports() for each in machine.assumptions]

    def given_sets(self) -> list[Given]:
        declared = (named.base for machine in self.with_imports() for named in machine.types)
        return [base for base in declared if isinstance(base, Given)]
