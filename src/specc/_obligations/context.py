"""The steps that lead to a place in a definition."""

from __future__ import annotations

import re
from collections.abc import Iterable
from dataclasses import dataclass, field, replace
from itertools import takewhile

from specc._model import build
from specc._model import expressions as e
from specc._model import types as t
from specc._model.traversal import fresh_name
from specc._obligations.obligation import (
    Assume,
    Declare,
    Define,
    Scene,
    Step,
)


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
