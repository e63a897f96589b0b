"""An obligation: a goal, and the steps that lead up to it."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from itertools import takewhile
from typing import Literal

from specc._model import build
from specc._model import expressions as e
from specc._model import types as t
from specc._model.calls import origin
from specc._model.declarations import Clause, Function, Machine, Operation
from specc._model.operators import Op
from specc._source.spans import Span


@dataclass(frozen=True)
class Fact:
    """Something that proofs may use only if all the obligations that support it are proved."""

    kind: Literal["lemma", "machine", "termination", "contract"]
    name: str
    place: str

    def __str__(self) -> str:
        link = "" if self.kind in ("lemma", "machine") else " of"
        return f"the {self.kind}{link} {self.name}"


def lemma_fact(lemma: Clause) -> Fact:
    return Fact("lemma", lemma.name, str(lemma.span))


def machine_fact(machine: Machine) -> Fact:
    """That all of a machine is proved, and is included only with constants that it allows."""
    while machine.original:
        machine = machine.original
    return Fact("machine", machine.name, str(machine.span))


def function_fact(kind: Literal["termination", "contract"], function: Function) -> Fact:
    return Fact(kind, origin(function).name, str(origin(function).span))


@dataclass(frozen=True)
class Declare:
    """Any member of the set `domain`, or with no domain any value of the variable's type."""

    variable: e.Variable
    domain: e.Expr | None = None
    # Where this is false the value is never read, and nothing is assumed: its type may be empty.
    guard: e.Expr = build.TRUE
    # The operation picks the value, as opposed to its being any that a loop may leave.
    chosen: bool = False

    @property
    def name(self) -> str:
        return self.variable.name

    @property
    def condition(self) -> e.Expr:
        value = build.var(self.variable)
        if self.domain:
            return build.implication(self.guard, build.relation(Op.IN, value, self.domain))
        return build.implication(self.guard, e.Is(value, value.type, type=t.BOOL))

    def as_bind(self) -> tuple[e.Bind, e.Expr]:
        """For a quantifier, with the condition that the bind leaves unsaid."""
        name, type_ = self.variable.name, self.variable.type
        if build.is_true(self.guard):
            return e.Bind(name, type_, self.domain), build.TRUE
        if not _may_be_empty(type_):
            return e.Bind(name, type_, None), self.condition if self.domain else build.TRUE
        return e.Bind(name, t.union_of(type_, t.NIL), None), self.condition


def _may_be_empty(type_: t.Type) -> bool:
    return any(
        each == t.NEVER
        or isinstance(each, t.TypeVariable)
        or (isinstance(each, t.Named) and (each.invariant or t.is_recursive(each)))
        for each in t.reachable_types(type_)
    )


@dataclass(frozen=True)
class Define:
    name: str
    value: e.Expr
    # Where this is false the value is never read, and may be undefined.
    guard: e.Expr = build.TRUE


@dataclass(frozen=True)
class Assume:
    condition: e.Expr
    # The assumption, invariant or lemma that this is.
    clause: Clause | None = None
    # If there are any, the condition follows from the earlier steps once they are established.
    needs: frozenset[Fact] = frozenset()
    # The operation's choices must meet it, as opposed to its being known of every run.
    chosen: bool = False


# No two steps of an obligation introduce the same name.
Step = Declare | Define | Assume


def expression_of(step: Step) -> e.Expr:
    """The value that the step defines, or the condition that it states."""
    return step.value if isinstance(step, Define) else step.condition


@dataclass(frozen=True)
class Scene:
    """What a counterexample shows: the user's names for the variables of the steps."""

    before: Mapping[str, e.Expr] = field(default_factory=dict)
    callee: Operation | Function | None = None
    arguments: Mapping[str, e.Expr] = field(default_factory=dict)
    # The machine's variables, and the value of every name at this place in a body.
    state: Sequence[e.Variable] = ()
    values: Mapping[str, e.Expr] = field(default_factory=dict)
    result: e.Expr | None = None
    # Only where the abstract operation has no choice.
    abstract_result: e.Expr | None = None
    # The names that an expression has bound on the way to the goal.
    bound: Mapping[str, e.Expr] = field(default_factory=dict)

    @property
    def after(self) -> dict[str, e.Expr]:
        return {v.name: self.values[v.name] for v in self.state if v.name in self.values}

    @property
    def locals(self) -> dict[str, e.Expr]:
        others = {*self.after, *self.arguments, e.RESULT}
        own = (name for name in self.values if not (name in others or "#" in name or "~" in name))
        return {**{name: self.values[name] for name in own}, **self.bound}


@dataclass(frozen=True, eq=False)
class Obligation:
    """For all constants of their types, and all ways through `steps`, `goal` is true."""

    id: str
    kind: str
    machine: Machine
    module: str
    owner: str
    clause: Clause | None
    span: Span
    # What is demanded, in words.
    reason: str
    steps: tuple[Step, ...]
    goal: e.Expr
    scene: Scene
    supports: frozenset[Fact] = frozenset()
    # The recursive and implicit functions whose facts may be used. None means all of them.
    trusted: frozenset[Function] | None = None
    # The demand is the opposite one: that there is some way through `steps`. The goal is false.
    existential: bool = False
    # Set where the steps leave something out, so that a counterexample may not be real: why.
    approximate: str | None = None
    # Set where there is nothing to ask a solver: why the obligation is unknown.
    obstacle: str | None = None
    # The one before it in the same definition, which is also the order of evaluation.
    previous: Obligation | None = field(default=None, repr=False)


def shared_length(first: Sequence[Step], second: Sequence[Step]) -> int:
    """How many steps the two have in common before they part."""
    pairs = zip(first, second, strict=False)
    return len(list(takewhile(lambda pair: pair[0] is pair[1], pairs)))


def closed_formula(steps: tuple[Step, ...], goal: e.Expr) -> e.Expr:
    """One expression that says that `goal` holds after `steps`."""
    for step in reversed(steps):
        if isinstance(step, Assume):
            goal = build.implication(step.condition, goal)
        elif isinstance(step, Define):
            goal = build.let(step.name, step.value, goal)
        else:
            bind, condition = step.as_bind()
            goal = build.forall([bind], build.implication(condition, goal))
    return goal


# Where one of these fails there is no value, so evaluation goes no further.
_STOPPING = frozenset(
    (
        "division",
        "argument",
        "nonempty",
        "index",
        "domain",
        "compatible",
        "injective",
        "choice",
        "unique",
        "cases",
        "pattern",
        "unreachable",
    )
)


def where_reached(obligation: Obligation) -> Obligation:
    """The obligation, excused wherever evaluation fails before it gets there."""
    provisos: list[Step] = []
    earlier = obligation.previous
    while earlier:
        own = earlier.steps[shared_length(earlier.steps, obligation.steps) :]
        # Under a quantifier or a choice, one value may fail while another gets through.
        if earlier.kind in _STOPPING and not any(isinstance(step, Declare) for step in own):
            provisos.append(Assume(closed_formula(own, earlier.goal)))
        earlier = earlier.previous
    return replace(obligation, steps=(*obligation.steps, *reversed(provisos)))
