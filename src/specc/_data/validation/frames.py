"""The variables in scope on the way into a clause, with where their values came from."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from typing import NamedTuple

from specc._data.origins import Origin
from specc._model.expressions import Expr
from specc._model.traversal import free_names
from specc._runtime.values import Value


class Witness(NamedTuple):
    name: str
    value: Value
    origin: Origin


class Binding(NamedTuple):
    value: Value
    origin: Origin
    # The positions of the witnesses that the value depends on.
    witnesses: frozenset[int]


@dataclass(frozen=True)
class Frame:
    bindings: Mapping[str, Binding] = field(default_factory=dict)
    values: Mapping[str, Value] = field(default_factory=dict)
    # The values that quantifiers have taken, outermost first.
    witnesses: tuple[Witness, ...] = ()
    # The positions of those that the conditions passed on the way have read.
    premises: frozenset[int] = frozenset()

    def read_by(self, expr: Expr) -> frozenset[int]:
        known = (self.bindings[name] for name in free_names(expr) if name in self.bindings)
        return frozenset().union(*(each.witnesses for each in known))

    def binding(self, bound: Mapping[str, Binding], *, only: bool = False) -> Frame:
        """`only` leaves the present variables behind, as the body of a function does."""
        bindings = dict(bound) if only else {**self.bindings, **bound}
        values = {name: each.value for name, each in bindings.items()}
        return Frame(bindings, values, self.witnesses, self.premises)

    def witnessing(self, witness: Witness, through: Iterable[int] = ()) -> Frame:
        depends = frozenset((*through, len(self.witnesses)))
        inner = self.binding({witness.name: Binding(witness.value, witness.origin, depends)})
        return Frame(inner.bindings, inner.values, (*self.witnesses, witness), self.premises)

    def assuming(self, condition: Expr, *, since: int | None = None) -> Frame:
        """The witnesses that `condition` reads matter from now on, as do all from `since`."""
        later = range(len(self.witnesses) if since is None else since, len(self.witnesses))
        premises = self.premises.union(self.read_by(condition), later)
        return Frame(self.bindings, self.values, self.witnesses, premises)
