"""Running a model: the one meaning of the language."""

from __future__ import annotations

import sys
from collections.abc import Callable, Collection, Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from functools import partial
from types import MappingProxyType
from typing import Any, Protocol, TypeVar

from specc._model import expressions as e
from specc._model import types as t
from specc._model.declarations import Constant, Machine, Operation
from specc._model.traversal import free_names
from specc._runtime import limits
from specc._runtime.choices import Picks, Trail
from specc._runtime.compiler import Compiler, Host
from specc._runtime.errors import EvaluationError, LimitExceeded, MissingValue, Undecided, Undefined
from specc._runtime.expressions import Writer
from specc._runtime.faults import Blocked, reportable
from specc._runtime.outcomes import Outcome as Outcome
from specc._runtime.outcomes import Outcomes as Outcomes
from specc._runtime.outcomes import State as State
from specc._runtime.scopes import UNSET, Signature
from specc._runtime.search import Search
from specc._runtime.search import Solutions as Solutions
from specc._runtime.simulation import Simulation
from specc._runtime.statements import body_unit
from specc._runtime.templates import Mode
from specc._runtime.values import VOID, Value
from specc._source.spans import NOWHERE, Span

_T = TypeVar("_T")
_NO_VARIABLES: Mapping[str, Value] = MappingProxyType({})


@dataclass(frozen=True)
class Settings:
    """Values for unknown constants and sizes for given sets, in place of their defaults."""

    constants: Mapping[Constant, Value] = field(default_factory=dict)
    sizes: Mapping[t.Given, int] = field(default_factory=dict)


_DEFAULTS = Settings()


class Solver(Protocol):
    def solutions(
        self,
        runtime: Runtime,
        binds: Sequence[e.Bind],
        predicate: e.Expr,
        variables: Mapping[str, Value],
        limit: int,
    ) -> Solutions:
        """Raises `Undecided` if it finds none and cannot show that there is none."""


class Runtime:
    """Every method raises `EvaluationError` if it cannot give an answer.

    Without `checked`, a `Narrow` checks only the kind of a value and that an integer is whole, and
    calls check no precondition, postcondition or measure. Obligations state those themselves.
    """

    def __init__(
        self,
        machine: Machine,
        settings: Settings = _DEFAULTS,
        *,
        solver: Solver | None = None,
        checked: bool = True,
        seconds: float = limits.SECONDS,
    ) -> None:
        sys.setrecursionlimit(max(sys.getrecursionlimit(), limits.RECURSION_DEPTH))
        self.machine = machine
        self.settings = settings
        self._meter = limits.Meter(seconds)
        host = Host(self._compute, self.size, partial(solver.solutions, self) if solver else None)
        self._compiler = Compiler(machine, host, self._meter, checked=checked)
        self._busy = False
        self._computing: set[Constant] = set()
        self._compiled: dict[e.Expr, tuple[tuple[str, ...], Callable[..., Value]]] = {}
        self._bodies: dict[Operation, Callable[..., Value]] = {}
        self._searches: dict[object, tuple[frozenset[str], Search]] = {}
        self._simulation = Simulation(self)

    def constant(self, constant: Constant) -> Value:
        return self._guarded(constant.span, self._compiler.constants.__getitem__, constant)

    def size(self, given: t.Given) -> int:
        size = self.settings.sizes.get(given, given.default_size)
        if size is None:
            message = f"{given.name} has no default size: give it with --set {given.name}=SIZE"
            raise MissingValue(message, given.span)
        return size

    def evaluate(self, expr: e.Expr, variables: Mapping[str, Value] = _NO_VARIABLES) -> Value:
        """Operations that `expr` calls run on the state among `variables`, by the least choices."""
        return self._guarded(expr.span, self._evaluate, expr, variables)

    def belongs(self, value: Value, type_: t.Type) -> bool:
        return self._guarded(NOWHERE, lambda: self._compiler.tests.predicate(type_)(value))

    def offender(self, value: Value, type_: t.Type) -> tuple[Value, t.Type]:
        """For a value outside a type, its innermost part at fault and the type of that place."""
        return self._guarded(NOWHERE, self._compiler.tests.offender, value, type_)

    def solutions(
        self, binds: Sequence[e.Bind], predicate: e.Expr, variables: Mapping[str, Value], limit: int
    ) -> Solutions:
        """The least values of `binds` that satisfy `predicate`."""
        find = partial(Search.least, limit=limit)
        return self._guarded(predicate.span, self._search, find, binds, predicate, variables)

    def witness(
        self, binds: Sequence[e.Bind], predicate: e.Expr, variables: Mapping[str, Value]
    ) -> tuple[Value, ...] | None:
        """The least solution, passing over values for which `predicate` is undefined."""
        find = partial(Search.least, limit=1, exact=False, tolerant=True)
        found = self._guarded(predicate.span, self._search, find, binds, predicate, variables)
        return found.values[0] if found.values else None

    def each_choice(self, action: Callable[[], _T], limit: int) -> Iterator[_T]:
        """The result of `action` for each way to resolve its `let be st` and implicit functions."""
        picks = Picks(limit)
        for _ in range(limit):
            outer, self._compiler.picks = self._compiler.picks, picks
            try:
                result = action()
            finally:
                self._compiler.picks = outer
            yield result
            if not picks.advance():
                return

    def initial(self, limit: int = limits.OUTCOMES) -> Outcomes:
        blank = (UNSET,) * len(self.machine.state)
        found = self._guarded(self.machine.span, self._outcomes, self._initialise, blank, limit)
        abstract = self.machine.abstract
        return self._whole(abstract.initialisers[0], (), found, True) if abstract else found

    def run(
        self,
        operation: Operation,
        arguments: Sequence[Value],
        state: State,
        limit: int = limits.OUTCOMES,
    ) -> Outcomes:
        """The outcomes of the body alone. Its conditions and the invariants are the caller's.

        In a refinement each holds the matching abstract state, or else is an `Unmatched` error.
        """
        found = self.run_body(operation, arguments, state, limit)
        return (
            self._whole(operation.abstract, arguments, found, False)
            if operation.abstract
            else found
        )

    def run_body(
        self,
        operation: Operation,
        arguments: Sequence[Value],
        state: State,
        limit: int,
        *,
        starting: bool = False,
    ) -> Outcomes:
        """Like `run`, but it leaves any abstract state as it was. `starting` is for an `init`."""

        def body() -> Value:
            if operation not in self._bodies:
                self._bodies[operation] = self._body(operation, starting=starting)
            return self._bodies[operation](*arguments)

        return self._guarded(operation.span, self._outcomes, body, state, limit, operation.span)

    def _whole(
        self, abstract: Operation, arguments: Sequence[Value], concrete: Outcomes, starting: bool
    ) -> Outcomes:
        completed = partial(self._simulation.completed, starting=starting)
        return self._guarded(abstract.span, completed, abstract, arguments, concrete)

    def _guarded(self, span: Span, action: Callable[..., _T], *arguments: object) -> _T:
        """Runs `action` within the limits. The solver calls back, and shares its caller's."""
        outermost = not self._busy
        try:
            if outermost:
                self._busy = True
                self._meter.start()
            return action(*arguments)
        except Exception as error:
            failure = self._located(error, span)
        finally:
            if outermost:
                self._busy = False
                self._meter.stop()
        # Raised out here, it does not keep the frames of a runaway evaluation alive.
        raise failure.with_traceback(None)

    def _located(self, error: Exception, default: Span) -> EvaluationError:
        failure = reportable(error)
        if failure.span == NOWHERE:
            place = self._compiler.program.place(error.__traceback__)
            failure.span = default if place == NOWHERE else place
        return failure

    def _compute(self, constant: Constant) -> Value:
        if constant in self.settings.constants:
            return self.settings.constants[constant]
        name, definition = constant.name, constant.value or constant.default
        if definition is None:
            ways = f"--set {name}=VALUE or --data {name}=FILE"
            message = f"{name} has no default value: give it with {ways}"
            raise MissingValue(message, constant.span)
        if constant in self._computing:
            raise Undefined(f"the value of {name} depends on itself", constant.span, "circular")
        # The value is kept, so it must not depend on who first asked for it.
        compiler = self._compiler
        outer = compiler.picks, compiler.measures
        try:
            self._computing.add(constant)
            compiler.picks, compiler.measures = None, {}
            return compiler.function(definition, Mode.VALUE, Signature(()))()
        finally:
            compiler.picks, compiler.measures = outer
            self._computing.discard(constant)

    def _evaluate(self, expr: e.Expr, variables: Mapping[str, Value]) -> Value:
        compiler = self._compiler
        if expr not in self._compiled:
            if compiler.has_effects(expr):
                signature = self._signature(free_names(expr), variables, running=True)
                function = compiler.function(expr, Mode.VALUE, signature)
                arguments = _arguments(signature, variables)
                return self._first_run(lambda: function(*arguments), variables)
            whole = Signature(tuple(sorted(free_names(expr))))
            self._compiled[expr] = whole.names, compiler.function(expr, Mode.VALUE, whole)
        names, function = self._compiled[expr]
        try:
            arguments = tuple([variables[name] for name in names])
        except KeyError:
            signature = self._signature(names, variables, running=False)
            function = compiler.function(expr, Mode.VALUE, signature)
            arguments = _arguments(signature, variables)
        return function(*arguments)

    def _signature(
        self, names: Collection[str], variables: Mapping[str, Value], *, running: bool
    ) -> Signature:
        """A name that is not among `variables` is an error only if it is read."""
        state: Collection[str] = self._compiler.positions if running else ()
        passed = tuple(sorted(name for name in names if name not in state))
        missing = frozenset(name for name in passed if name not in variables)
        return Signature(passed, missing, any(name not in variables for name in state))

    def _search(
        self,
        method: Callable[[Search, tuple[Value, ...]], Solutions],
        binds: Sequence[e.Bind],
        predicate: e.Expr,
        variables: Mapping[str, Value],
    ) -> Solutions:
        key = (*binds, predicate)
        known = self._searches.get(key)
        if known and variables.keys() >= known[0]:
            return method(known[1], _arguments(known[1].signature, variables))
        running = self._compiler.has_effects(predicate, *binds)
        names = Search.free_names(binds, predicate)
        signature = self._signature(names, variables, running=running)
        search = Search(self._compiler, binds, predicate, signature)
        find = partial(method, search, _arguments(signature, variables))
        if running:
            return self._first_run(find, variables)
        if not signature.unset:
            self._searches[key] = names, search
        return find()

    def _first_run(self, action: Callable[[], _T], variables: Mapping[str, Value]) -> _T:
        """The result of the first run of `action` that is not blocked."""
        compiler = self._compiler
        outer = compiler.trail, compiler.state[:]
        start = [variables.get(name, UNSET) for name in compiler.positions]
        try:
            # The least option nearly always does, and others may each cost a call of the solver.
            for options in (1, limits.SEARCHED_OPTIONS):
                trail = compiler.trail = Trail(options)
                while True:
                    self._meter.tick()
                    compiler.state[:] = start
                    with suppress(Blocked):
                        return action()
                    if not trail.advance():
                        break
                if trail.complete:
                    raise Blocked
            raise Undecided("every choice that was tried is blocked, but there are others")
        finally:
            compiler.trail, compiler.state[:] = outer

    def _body(self, operation: Operation, *, starting: bool) -> Callable[..., Value]:
        unit = body_unit(Writer(self._compiler), operation, starting=starting)
        return self._compiler.program.function(unit)

    def _initialise(self) -> Value:
        for initialiser in self.machine.initialisers:
            self._body(initialiser, starting=True)()
        for variable in self.machine.concrete_state():
            if self._compiler.state[self._compiler.positions[variable.name]] is UNSET:
                raise Undefined(f"init gives {variable.name} no value", variable.span, "unassigned")
        return VOID

    def _outcomes(
        self, body: Callable[[], Value], start: State, limit: int, span: Span = NOWHERE
    ) -> Outcomes:
        compiler = self._compiler
        trail = compiler.trail = Trail(limit)
        found: dict[Outcome, None] = {}
        errors: dict[tuple[str, Span], EvaluationError] = {}
        blocker: Any = None
        for _ in range(limits.RUNS):
            compiler.state[:] = start
            try:
                self._meter.tick()
                result = body()
                outcome = Outcome(tuple(compiler.state), result)
                if not (found or errors or trail.has_choices()):
                    # Hashing a large state would cost more than most steps do.
                    return Outcomes([outcome], [], trail.complete)
                found[outcome] = None
            except Blocked as blocked:
                blocker = blocker or blocked.args or None
            except Exception as error:
                failure = self._located(error, span).with_traceback(None)
                errors.setdefault((failure.message, failure.span), failure)
                trail.complete &= isinstance(failure, Undefined)
                if isinstance(failure, LimitExceeded):
                    break
            if not trail.advance():
                return Outcomes(list(found), list(errors.values()), trail.complete, blocker)
            if max(len(found), len(errors)) >= limit:
                break
        return Outcomes(list(found), list(errors.values()), False)


def _arguments(signature: Signature, variables: Mapping[str, Value]) -> tuple[Value, ...]:
    return tuple([variables.get(name, UNSET) for name in signature.names])
