"""The list of obligations that one definition gives."""

from __future__ import annotations

from collections import Counter

from specc._model import expressions as e
from specc._model.declarations import Clause, Function, Machine
from specc._obligations.context import Context
from specc._obligations.obligation import (
    Fact,
    Obligation,
    machine_fact,
)
from specc._source.spans import NOWHERE, Span


class Collector:
    """Gathers the obligations of one operation, function, type, constant or clause."""

    def __init__(self, machine: Machine, module: str, owner: str, span: Span) -> None:
        self.obligations: list[Obligation] = []
        self.machine = machine
        self.owner = owner.rpartition("`")[2]
        self.supports: frozenset[Fact] = frozenset()
        self.trusted: frozenset[Function] | None = None
        self.obstacle: str | None = None
        # The clause whose definedness is being checked.
        self.clause: Clause | None = None
        self._module = module or machine.name
        self._span = span
        self._counts: Counter[str] = Counter()

    def add(
        self,
        kind: str,
        context: Context,
        goal: e.Expr,
        span: Span,
        reason: str,
        *,
        clause: Clause | None = None,
        supports: frozenset[Fact] = frozenset(),
        obstacle: str | None = None,
        existential: bool = False,
    ) -> None:
        clause = clause or self.clause
        path = [self._module, self.owner, kind]
        if clause and clause.bare_name != self.owner:
            path.append(clause.bare_name)
        stem = "/".join(path)
        self._counts[stem] += 1
        count = self._counts[stem]
        self.obligations.append(
            Obligation(
                id=stem if count == 1 else f"{stem}/{count}",
                kind=kind,
                machine=self.machine,
                module=self._module,
                owner=self.owner,
                clause=clause,
                span=self._span if span == NOWHERE else span,
                reason=reason,
                steps=context.steps,
                goal=goal,
                scene=context.scene,
                supports=self.supports | supports | {machine_fact(self.machine)},
                trusted=self.trusted,
                existential=existential,
                approximate=context.approximate,
                obstacle=obstacle or self.obstacle,
                previous=self.obligations[-1] if self.obligations else None,
            )
        )
