"""The steps so far, and the list of obligations that one definition gives."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass, field, replace
from itertools import takewhile

from specc._model import build
from specc._model import expressions as e
from specc._model import types as t
from specc._model.declarations import Clause, Function, Machine
from specc._model.traversal import fresh_name
from specc._obligations.obligation import (
    Assume,
    Declare,
    Define,
    Fact,
    Obligation,
    Scene,
    Step,
    machine_fact,
)
from specc._source.spans import NOWHERE, Span


@dataclass(frozen=True)
class Context:
    steps: tuple[Step, ...] = ()
    names: frozenset[str] = frozenset()
    scene: Scene = field(default_factory=Scene)
    approximate: str | None = None

    def assuming(self, condition: e.Expr) -> Context:
        return self if build.is_true(condition) else self.extended([Assume(condition)])

    def extended(self, steps: Iterable[Assume]) -> Context:
        return replace(self, steps=(*self.steps, *steps))

    def declaring(
        self,
        stem: str,
        type_: t.Type,
        domain: e.Expr | None = None,
        guard: e.Expr = build.TRUE,
        *,
        chosen: bool = False,
    ) -> tuple[Context, e.Var]:
        variable = e.Variable(self._fresh(stem), type_)
        step = Declare(variable, domain, guard, chosen)
        return self._naming(variable.name, step), build.var(variable)

    def defining(
        self, stem: str, value: e.Expr, guard: e.Expr = build.TRUE
    ) -> tuple[Context, e.Var]:
        name = self._fresh(stem)
        return self._naming(name, Define(name, value, guard)), e.Var(name, type=value.type)

    def showing(self, name: str, value: e.Expr) -> Context:
        """Lets a counterexample show a local under the user's name for it."""
        return self.with_scene(replace(self.scene, bound={**self.scene.bound, name: value}))

    def before_any_variable(self) -> Context:
        def is_assumption(step: Step) -> bool:
            return isinstance(step, Assume) and step.clause is not None

        return Context(tuple(takewhile(is_assumption, self.steps)))

    def with_scene(self, scene: Scene) -> Context:
        return replace(self, scene=scene)

    def _fresh(self, stem: str) -> str:
        # Printed obligations bind these names, so they must be plain identifiers.
        plain = re.sub(r"[`.#~]", "_", "result" if stem == e.RESULT else stem)
        return fresh_name(plain, self.names)

    def _naming(self, name: str, step: Step) -> Context:
        return replace(self, steps=(*self.steps, step), names=self.names | {name})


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
