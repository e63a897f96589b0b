"""What the parts of the compiler share: one model, its program and its running state."""

from __future__ import annotations

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from fractions import Fraction
from typing import Any, Protocol

from specc._model import expressions as e
from specc._model import types as t
from specc._model.declarations import Constant, Function, Machine
from specc._model.traversal import Node, walk
from specc._runtime import faults, joins, lazy_sets, operators, reuse, values
from specc._runtime.choices import Picks, Trail
from specc._runtime.domains import Domains
from specc._runtime.expressions import Writer
from specc._runtime.limits import Meter, check_items
from specc._runtime.mathematics import cut_value, rounded
from specc._runtime.program import Program
from specc._runtime.scopes import UNSET, Signature
from specc._runtime.search import Solutions
from specc._runtime.templates import Mode
from specc._runtime.traits import Traits
from specc._runtime.type_tests import TypeTests
from specc._runtime.values import Value


class Solve(Protocol):
    def __call__(
        self,
        binds: Sequence[e.Bind],
        predicate: e.Expr,
        variables: Mapping[str, Value],
        limit: int,
        /,
    ) -> Solutions: ...


@dataclass(frozen=True)
class Host:
    """What compiled code asks of the runtime."""

    constant: Callable[[Constant], Value]
    size: Callable[[t.Given], int]
    solve: Solve | None


class _Constants(dict[Constant, Value]):
    def __init__(self, compute: Callable[[Constant], Value]) -> None:
        self._compute = compute

    def __missing__(self, constant: Constant) -> Value:
        value = self[constant] = self._compute(constant)
        return value


class Compiler:
    def __init__(self, machine: Machine, host: Host, meter: Meter, *, checked: bool) -> None:
        self.host = host
        self.meter = meter
        self.checked = checked
        self.positions = {variable.name: i for i, variable in enumerate(machine.state)}
        self.constants = _Constants(host.constant)
        self.state: list[Value] = [UNSET] * len(machine.state)
        self.trail = Trail(1)
        # None while expressions take their least candidate.
        self.picks: Picks | None = None
        # Of the innermost unfinished call of each function that has one.
        self.measures: dict[Function, tuple[int, ...] | None] = {}
        self.traits = Traits()
        self.ledger = reuse.Ledger()
        self.program = Program(self._library())
        self.tests = TypeTests(self)
        self.domains = Domains(self)
        self._effects: dict[Node, bool] = {}

    def _library(self) -> dict[str, object]:
        """The names that generated code may use."""
        return {
            **vars(values),
            **vars(faults),
            **vars(lazy_sets),
            **vars(operators),
            "Fraction": Fraction,
            "floor": math.floor,
            "cut_value": cut_value,
            "rounded": rounded,
            "TUPLE": values.Tag.TUPLE,
            "TOKEN": values.Tag.TOKEN,
            "UNSET": UNSET,
            "compiler": self,
            "constants": self.constants,
            "state": self.state,
            "ledger": self.ledger,
            "keep": reuse.keep,
            "range_of": reuse.range_of,
            "without": joins.without,
            "check_items": check_items,
            "meter": self.meter,
            "ticks": self.meter.ticks,
            "look": self.meter.look,
            "sized": self.meter.sized,
        }

    def writer(self) -> Writer:
        return Writer(self)

    def function(self, expr: e.Expr, mode: Mode, signature: Signature) -> Callable[..., Any]:
        """`expr` as a Python function of the variables in `signature`."""
        return self.program.function(Writer(self).unit(expr, mode, signature))

    def has_effects(self, *nodes: Node) -> bool:
        """Whether evaluating any of `nodes` may call an operation."""
        for node in nodes:
            if node not in self._effects:
                self._effects[node] = any(isinstance(part, e.Invoke) for part in walk(node))
            if self._effects[node]:
                return True
        return False

    def member(self, given: t.Given, number: int) -> values.Member:
        member = values.Member(given, number)
        if self.checked and number > (size := self.host.size(given)):
            template = "there is no {}: the size of {} is {}"
            raise faults.Fault("subtype", template, member, faults.Words(given.name), size)
        return member
