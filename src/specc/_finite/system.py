"""A machine at fixed constants, lowered through the prover's own executor and encoder."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from dataclasses import replace

from specc._finite.circuit import TRUE, Circuit, Literal
from specc._finite.circuit import NotFinite as NotFinite
from specc._finite.domains import Domains
from specc._finite.gates import Gates
from specc._finite.layouts import Wiring
from specc._finite.moves import Alarm as Alarm
from specc._finite.moves import Move as Move
from specc._finite.moves import Moves
from specc._finite.sampling import Sampler
from specc._finite.unrolling import Unroller
from specc._model import expressions as e
from specc._model.calls import dependencies, invariants_in, parts_of
from specc._model.declarations import Function, Operation
from specc._model.traversal import Node, invoked_operations, walk
from specc._obligations.exact import always_defined, defined_throughout, exact_run
from specc._runtime.errors import EvaluationError
from specc._runtime.runtime import Runtime, Settings, State
from specc._runtime.values import Tag, tagged
from specc._smt.encoder import Encoder
from specc._smt.mode import Mode
from specc._smt.symbolic import StringInspected
from specc._smt.theory import Inexpressible

_MOST_INITIAL_STATES = 100_000
_MOST_WIDENINGS = 12
_MODE = Mode(
    scope=16, short_ranges=False, spell_out_sizes=False, longest_listed_range=1024, budget=5_000_000
)


def lower(runtime: Runtime, seen: Sequence[State] = ()) -> FiniteSystem:
    """`seen` are states known to be reachable, which save widening the layout later."""
    if runtime.machine.abstract:
        raise NotFinite("a refinement is run beside its abstract machine")
    initial = runtime.initial(_MOST_INITIAL_STATES)
    if initial.errors or not (initial.complete and initial.found):
        raise NotFinite("its initial states cannot all be listed")
    starts, domains = [each.state for each in initial.found], Domains(runtime)
    domains.state_layout(starts)
    sampled = Sampler(runtime).around(starts[0]) if domains.has_guessed else ()
    return _built(runtime, domains, starts, [*starts, *seen, *sampled], 0)


def _built(
    runtime: Runtime, domains: Domains, initial: list[State], seen: list[State], widenings: int
) -> FiniteSystem:
    with _refusals():
        with suppress(StringInspected):
            return FiniteSystem(runtime, domains, initial, seen, widenings, _MODE)
        mode = replace(_MODE, atomic_strings=False)
        return FiniteSystem(runtime, domains, initial, seen, widenings, mode)


@contextmanager
def _refusals() -> Iterator[None]:
    try:
        yield
    except Inexpressible as error:
        raise NotFinite(str(error)) from None
    except StringInspected:
        raise NotFinite("a property looks inside a string") from None
    except RecursionError:
        raise NotFinite("it is nested too deeply") from None


class FiniteSystem:
    def __init__(
        self,
        runtime: Runtime,
        domains: Domains,
        initial: list[State],
        seen: list[State],
        widenings: int,
        mode: Mode,
    ) -> None:
        machine = runtime.machine
        self.initial = initial
        self._runtime, self._domains = runtime, domains
        self._seen, self._widenings = seen, widenings
        self._layout = layout = domains.state_layout(seen)
        # For each bit: its variable's name, then the keys and fields that lead to it.
        self.places = list(layout.places(()))
        self.circuit = Circuit(layout.width)
        gates = Gates(self.circuit)
        encoder = Encoder(machine, replace(mode, pinned=_all_values(runtime)), frozenset())
        encoder.spread = gates.spread
        domains.lend_to(encoder)
        self._wiring = Wiring(encoder, gates)
        before = layout.read(
            [self.circuit.bit(at) for at in range(layout.width)], self._wiring
        ).parts
        self._env = {each.name: value for each, value in zip(machine.state, before, strict=True)}
        moves, unroller = Moves(self._wiring, domains, layout, before), Unroller(runtime, domains)
        for operation in machine.operations:
            run = exact_run(machine, unroller.operation(operation))
            self._require_decided_types([*_written(operation), *(c.condition for c in run.checks)])
            moves.add(operation, run)
        self.moves = moves.moves
        self.alarms = [
            Alarm(
                "invariant", clause.name, self.circuit.both(*self._condition(clause.condition)) ^ 1
            )
            for clause in machine.all_invariants()
        ]
        self._doubt = moves.doubt
        self.alarms += [Alarm("escape", "doubt", moves.doubt), *moves.alarms]

    def encode(self, state: State) -> int:
        return self._layout.encode(tagged(Tag.TUPLE, *state))

    def decode(self, code: int) -> State:
        return tuple(self._layout.decode(code)[1:])

    def condition(self, expr: e.Expr) -> tuple[Literal, Literal]:
        """Where a condition on the state holds, and where it is defined."""
        with _refusals():
            return self._condition(expr)

    def _condition(self, expr: e.Expr) -> tuple[Literal, Literal]:
        encoder, gates = self._wiring.encoder, self._wiring.gates
        defined = defined_throughout(expr, self._runtime.machine)
        self._require_decided_types([expr, defined])
        holds = gates.literal(encoder.test(expr, self._env))
        return holds, gates.literal(encoder.test(defined, self._env))

    def _require_decided_types(self, roots: Sequence[Node | None]) -> None:
        """No alarm looks inside a test of a whole type, so its invariants must be defined."""
        called = (each for each in dependencies(*roots) if isinstance(each, Function))
        nodes = walk(*roots, *(part for each in called for part in parts_of(each)))
        tests = (node for node in nodes if isinstance(node, e.Is) and not node.shallow)
        for invariant in invariants_in(*(test.target for test in tests)):
            defined = self._wiring.encoder.test(
                always_defined(invariant, self._runtime.machine), {}
            )
            if self._wiring.gates.literal(defined) != TRUE:
                raise NotFinite(f"{invariant.name} may be undefined")

    def widened(self, state: State) -> FiniteSystem:
        """With room for what follows a reachable state that raises an "escape"."""
        if self.circuit.holds(self._doubt, self.encode(state)):
            raise NotFinite("a quantifier or a choice can meet something undefined")
        if self._widenings >= _MOST_WIDENINGS:
            raise NotFinite("its state keeps taking new values")
        seen = [*self._seen, state, *Sampler(self._runtime).around(state)]
        return _built(self._runtime, self._domains, self.initial, seen, self._widenings + 1)


def _written(operation: Operation) -> list[Node | None]:
    """Its text, and that of the operations that it calls."""
    run = (operation, *invoked_operations(operation.body))
    return [part for each in run for part in each.parts()]


def _all_values(runtime: Runtime) -> Settings:
    machine, constants, sizes = runtime.machine, {}, {}
    of_instances = (constant for each in machine.components() for constant in each.constants)
    for constant in (*machine.visible_constants(), *of_instances):
        with suppress(EvaluationError):
            constants[constant] = runtime.constant(constant)
    for given in machine.given_sets():
        with suppress(EvaluationError):
            sizes[given] = runtime.size(given)
    return Settings(constants, sizes)
