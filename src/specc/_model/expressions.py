"""The core expression language.

There are no patterns and no `cases` here: the checker writes them with `If`, `Let` and `Fail`.
A local name never hides a state variable or another local in scope, because the checker renames
it. Every value has the `type` of its expression, provided that each `Narrow` before it succeeds.
"""

from __future__ import annotations

from dataclasses import dataclass, field
from enum import Enum
from fractions import Fraction
from typing import TYPE_CHECKING

from specc._model.operators import Op
from specc._model.types import Record, Type
from specc._source.spans import NOWHERE, Span

if TYPE_CHECKING:
    from specc._model.declarations import Constant, Function, Operation

RESULT = "RESULT"


def old_name(variable: str) -> str:
    return variable + "~"


@dataclass(frozen=True, slots=True)
class Variable:
    """A declared name: a parameter, a local or a part of the state."""

    name: str
    type: Type
    span: Span = field(default=NOWHERE, compare=False, repr=False)


@dataclass(frozen=True, eq=False, kw_only=True)
class Expr:
    type: Type = field(repr=False)
    span: Span = field(default=NOWHERE, repr=False)


@dataclass(frozen=True, eq=False)
class Literal(Expr):
    """`type` tells the look-alikes apart.

    A `str` is a quote's name, a `CHAR` or a `SeqOf(CHAR)`. An `int` of a `Given` type is that
    set's member, counted from 1. `None` is nil. A whole number is never a `Fraction`.
    """

    value: bool | int | Fraction | str | None


@dataclass(frozen=True, eq=False)
class Var(Expr):
    """A parameter, local or state variable, `RESULT`, or an `old_name`."""

    name: str


@dataclass(frozen=True, eq=False)
class Const(Expr):
    constant: Constant


@dataclass(frozen=True, eq=False)
class Apply(Expr):
    op: Op
    operands: tuple[Expr, ...]
    # Set on the parts of a pattern match that its own test makes safe: they need no obligation.
    certain: bool = False


@dataclass(frozen=True, eq=False)
class If(Expr):
    condition: Expr
    then: Expr
    otherwise: Expr


@dataclass(frozen=True, eq=False)
class Let(Expr):
    name: str
    value: Expr
    body: Expr


@dataclass(frozen=True, eq=False)
class Bind:
    """`name` ranges over a set or a sequence, or over its whole type if `domain` is None."""

    name: str
    type: Type
    domain: Expr | None
    span: Span = field(default=NOWHERE, repr=False)


class Form(Enum):
    FORALL = "forall"
    EXISTS = "exists"
    EXISTS1 = "exists1"
    IOTA = "iota"
    # `let ... be st`: the body for any one candidate. Running takes the least.
    CHOICE = "let be st"
    SET = "set comprehension"
    # One bind. A sequence is taken in its order, and a set or type in ascending order.
    SEQ = "sequence comprehension"
    MAP = "map comprehension"


COMPREHENSIONS = (Form.SET, Form.SEQ, Form.MAP)


@dataclass(frozen=True, eq=False)
class Binder(Expr):
    """A form over the candidates: the values of `binds` that satisfy `predicate`.

    No domain sees the names of the other binds. `body` is what each candidate gives: the claim of
    FORALL (whose predicate is true unless a pattern filters), one element, a MAP's `mk_(key,
    value)`, or the result of IOTA or CHOICE. For EXISTS and EXISTS1 it is true.
    """

    form: Form
    binds: tuple[Bind, ...]
    predicate: Expr
    body: Expr


@dataclass(frozen=True, eq=False)
class Call(Expr):
    function: Function
    arguments: tuple[Expr, ...]


@dataclass(frozen=True, eq=False)
class Lambda(Expr):
    """A function value. A named function used as a value is a lambda that calls it."""

    parameters: tuple[Variable, ...]
    body: Expr
    pre: Expr | None = None


@dataclass(frozen=True, eq=False)
class Expansion(Expr):
    """A use of one of the machine's `definitions`. `body` reads the parameters and the state.

    The arguments are all evaluated outside the parameters' scope, where a local of the same name
    may be visible: the one exception to the rule that no local hides another.
    """

    name: str
    parameters: tuple[Variable, ...]
    arguments: tuple[Expr, ...]
    body: Expr


@dataclass(frozen=True, eq=False)
class Invoke(Expr):
    """A call of an operation, which may change the state."""

    operation: Operation
    arguments: tuple[Expr, ...]


@dataclass(frozen=True, eq=False)
class Make(Expr):
    """`mk_R(...)`. Its invariant is checked by a `Narrow` around it, as that of `Update` is."""

    record: Record
    values: tuple[Expr, ...]


@dataclass(frozen=True, eq=False)
class Update(Expr):
    """`mu`. Every record in the type of `target` has these fields."""

    target: Expr
    names: tuple[str, ...]
    values: tuple[Expr, ...]


@dataclass(frozen=True, eq=False)
class Field(Expr):
    """A record's field by name, or a tuple's by position from 1."""

    target: Expr
    name: str | int


@dataclass(frozen=True, eq=False)
class Is(Expr):
    """Whether `value` belongs to `target`, its parts and invariants included."""

    value: Expr
    target: Type
    # Ask only whether the value has one of the kinds in `target`.
    shallow: bool = False


@dataclass(frozen=True, eq=False)
class Narrow(Expr):
    """`value`, which must belong to `type` although its own type does not say so."""

    value: Expr
    # Set where a test has just shown it, so that it needs no check and no obligation.
    certain: bool = False


@dataclass(frozen=True, eq=False)
class Fail(Expr):
    """Has no value, so it must never be reached."""

    # The kind of its obligation: "cases", "pattern" or "unreachable".
    kind: str
    # What went wrong, such as "no case matches".
    message: str


@dataclass(frozen=True, eq=False)
class Unsupported(Expr):
    """A construct that specc reads but gives no meaning. Whatever depends on it is unknown."""

    construct: str
