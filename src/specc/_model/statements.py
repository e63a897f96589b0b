"""The core statement language."""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import TYPE_CHECKING

from specc._model.expressions import Bind, Expr, Variable
from specc._source.spans import NOWHERE, Span

if TYPE_CHECKING:
    from specc._model.declarations import Clause


@dataclass(frozen=True, eq=False, kw_only=True)
class Statement:
    span: Span = field(default=NOWHERE, repr=False)


@dataclass(frozen=True, eq=False)
class Assign(Statement):
    """Replaces a whole variable. The checker writes `m(k) := e` with `++`, `r.f := e` with `mu`."""

    target: Variable
    value: Expr


@dataclass(frozen=True, eq=False)
class Block(Statement):
    """One statement after another. With none it is `skip`."""

    statements: tuple[Statement, ...]


@dataclass(frozen=True, eq=False)
class Parallel(Statement):
    """The sides read the same state and write different variables. None of them returns."""

    sides: tuple[Statement, ...]


@dataclass(frozen=True, eq=False)
class Branch(Statement):
    condition: Expr
    then: Statement
    otherwise: Statement


@dataclass(frozen=True, eq=False)
class Select(Statement):
    """Runs any one of the bodies whose guard holds. If none does, the operation is blocked."""

    guards: tuple[Expr, ...]
    bodies: tuple[Statement, ...]


@dataclass(frozen=True, eq=False)
class Choose(Statement):
    """Runs `body` for any one value of `binds` that satisfies `predicate`.

    With no such value `any` blocks the operation. `:in`, `:|` and an implicit operation do not
    block: they must be feasible.
    """

    binds: tuple[Bind, ...]
    predicate: Expr
    body: Statement
    blocking: bool


@dataclass(frozen=True, eq=False)
class Local(Statement):
    """A variable for the length of `body`. With no `value`, reading it unassigned is an error."""

    variable: Variable
    value: Expr | None
    body: Statement


@dataclass(frozen=True, eq=False)
class While(Statement):
    condition: Expr
    invariant: Expr | None
    variant: Expr | None
    body: Statement


@dataclass(frozen=True, eq=False)
class ForEach(Statement):
    """Runs `body` for each member of `bind.domain`, which is evaluated once.

    A sequence is taken in order. A set is run in ascending order, and proved for every order.
    `invariant` may read `done`: the members so far, as a set or a sequence as the domain is.
    """

    bind: Bind
    done: Variable
    invariant: Expr | None
    body: Statement


@dataclass(frozen=True, eq=False)
class Assert(Statement):
    condition: Expr
    # Set where this checks the state invariant after an assignment, as VDM-SL does.
    clause: Clause | None = None


@dataclass(frozen=True, eq=False)
class Evaluate(Statement):
    """Evaluates an `Invoke` for its effect, or a `Fail` or `Unsupported` for its failure."""

    value: Expr


@dataclass(frozen=True, eq=False)
class Return(Statement):
    value: Expr | None


SKIP = Block(())
