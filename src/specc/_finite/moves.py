"""An operation as moves: one for each value of its arguments and each way to make its choices."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import takewhile

from specc._finite.circuit import FALSE, TRUE, Literal, NotFinite
from specc._finite.domains import Domains
from specc._finite.layouts import Row, Wiring
from specc._model import build
from specc._model import expressions as e
from specc._model.bounds import candidates
from specc._model.declarations import Operation
from specc._model.operators import Op
from specc._obligations.exact import Check, ExactRun, defined_throughout
from specc._obligations.obligation import Assume, Declare, Define
from specc._runtime.values import VOID, Value
from specc._smt.encoder import Env
from specc._smt.symbolic import Scalar, Sym, as_set, atom, options
from specc._smt.values import Unreadable

_MOST_MOVES = 20_000


@dataclass(frozen=True)
class Move:
    """Several may be of the same call, and may even lead to the same state."""

    operation: Operation
    arguments: tuple[Value, ...]
    result: Value
    enabled: Literal
    # The new value of each bit that may change.
    after: dict[int, Literal]


@dataclass(frozen=True)
class Alarm:
    """A condition on a state: that it breaks an invariant, or that a call from it goes wrong."""

    # "invariant", "transition", "postcondition", "failure", or "escape" from the layout.
    kind: str
    name: str
    raised: Literal
    operation: Operation | None = None
    arguments: tuple[Value, ...] = ()


@dataclass(frozen=True)
class _Branch:
    env: Env
    reached: Literal = TRUE
    arguments: tuple[Value, ...] = ()


class Moves:
    def __init__(
        self, wiring: Wiring, domains: Domains, layout: Row, before: Sequence[Sym]
    ) -> None:
        self.moves: list[Move] = []
        # The states in which the circuit may take a call to fail that the runtime would not.
        self.doubt = FALSE
        self._wiring = wiring
        self._circuit = wiring.gates.circuit
        self._domains = domains
        self._layout = layout
        self._before = before
        self._raised: dict[tuple[str, str, Operation, tuple[Value, ...]], Literal] = {}

    @property
    def alarms(self) -> list[Alarm]:
        found = self._raised.items()
        return [Alarm(key[0], key[1], x, key[2], key[3]) for key, x in found if x != FALSE]

    def add(self, operation: Operation, run: ExactRun) -> None:
        checks: dict[int, list[Check]] = defaultdict(list)
        for check in run.checks:
            checks[check.position].append(check)
        branches = [_Branch(dict(zip(run.before, self._before, strict=True)))]
        for position in range(len(run.steps) + 1):
            for check in checks[position]:
                branches = [self._checked(operation, check, branch) for branch in branches]
            live = [branch for branch in branches if branch.reached != FALSE]
            if position == len(run.steps):
                for branch in live:
                    self._finish(operation, run, branch)
            else:
                branches = [new for branch in live for new in self._stepped(run, position, branch)]
            if len(branches) + len(self.moves) > _MOST_MOVES:
                raise NotFinite(f"{operation.name} has too many arguments and choices")

    def _test(self, expr: e.Expr, branch: _Branch) -> Literal:
        return self._wiring.gates.literal(self._wiring.encoder.test(expr, branch.env))

    def _within(self, branch: _Branch, condition: Literal) -> _Branch:
        return replace(branch, reached=self._circuit.both(branch.reached, condition))

    def _raise(self, kind: str, name: str, operation: Operation, branch: _Branch) -> None:
        key = (kind, name, operation, branch.arguments)
        self._raised[key] = self._circuit.either(self._raised.get(key, FALSE), branch.reached)

    def _doubt(self, branch: _Branch, condition: Literal) -> None:
        self.doubt = self._circuit.either(self.doubt, self._within(branch, condition).reached)

    def _checked(self, operation: Operation, check: Check, branch: _Branch) -> _Branch:
        if branch.reached == FALSE:
            return branch
        holds = self._test(check.condition, branch)
        if check.kind == "failure" and check.asks_more:
            self._doubt(branch, holds ^ 1)
        else:
            self._raise(check.kind, check.name, operation, self._within(branch, holds ^ 1))
        return self._within(branch, holds) if check.kind == "failure" else branch

    def _stepped(self, run: ExactRun, position: int, branch: _Branch) -> Iterator[_Branch]:
        step, encoder = run.steps[position], self._wiring.encoder
        if isinstance(step, Assume):
            yield self._within(branch, self._test(step.condition, branch))
        elif isinstance(step, Define):
            yield replace(
                branch, env={**branch.env, step.name: encoder.value(step.value, branch.env)}
            )
        elif step.variable.name in run.parameters:
            for when, value in self._members(run, position, step, branch):
                for also, argument in self._concrete(value):
                    env = {**branch.env, step.variable.name: encoder.values.embed(argument)}
                    taken = _Branch(env, branch.reached, (*branch.arguments, argument))
                    yield self._within(taken, self._circuit.both(when, also))
        else:
            matters = self._test(step.guard, branch)
            members = self._members(run, position, step, branch) if matters != FALSE else []
            # Where the choice is not reached, one member stands in for all.
            filler = members[0][1] if members else encoder.values.embed(None)
            for index, (when, value) in enumerate(members or [(FALSE, filler)]):
                is_taken = self._circuit.select(matters, when, TRUE if index == 0 else FALSE)
                yield self._within(
                    replace(branch, env={**branch.env, step.variable.name: value}), is_taken
                )

    def _members(
        self, run: ExactRun, position: int, step: Declare, branch: _Branch
    ) -> list[tuple[Literal, Sym]]:
        encoder, gates, type_ = self._wiring.encoder, self._wiring.gates, step.variable.type
        values = None if step.domain else self._domains.all_values(type_)
        bounds = step.domain or (
            None if values and len(values) <= 64 else _bounds(run, position, step)
        )
        if bounds is None and values is not None:
            return [(TRUE, encoder.values.embed(value)) for value in values]
        if bounds and not step.domain:
            # With no value to try, the checks that follow would never see that it is undefined.
            defined = defined_throughout(
                build.implication(step.guard, _is_empty(bounds)), encoder.machine
            )
            self._doubt(branch, self._test(defined, branch) ^ 1)
        listed = bounds and as_set(encoder.theory, encoder.value(bounds, branch.env)).listed
        if not isinstance(listed, list):
            raise NotFinite(f"{step.variable.name.rstrip(chr(39))} can take too many values")
        typed = (encoder.membership.belongs(each.value, type_) for each in listed)
        return [
            (self._circuit.both(gates.literal(each.guard), gates.literal(is_typed)), each.value)
            for each, is_typed in zip(listed, typed, strict=True)
        ]

    def _concrete(self, value: Sym) -> Iterator[tuple[Literal, Value]]:
        gates, constant = self._wiring.gates, self._wiring.encoder.values.constant
        for guard, part in options(value).values():
            term = part.term if isinstance(part, Scalar) else part.origin
            cases = (
                [(atom(part.kind, x), when) for x, when in gates.cases(term)]
                if term
                else [(part, TRUE)]
            )
            for case, when in cases:
                try:
                    yield self._circuit.both(gates.literal(guard), when), constant(case)
                except Unreadable:
                    if term is None:
                        raise NotFinite(
                            "an argument or result is a collection that varies"
                        ) from None

    def _finish(self, operation: Operation, run: ExactRun, branch: _Branch) -> None:
        circuit, encoder, layout = self._circuit, self._wiring.encoder, self._layout
        after: dict[int, Literal] = {}
        fits = TRUE
        for expr, old, part, start in zip(
            run.after, self._before, layout.parts, layout.starts, strict=True
        ):
            value = encoder.value(expr, branch.env)
            if value is not old:
                bits, fit = part.write(value, self._wiring)
                fits = circuit.both(fits, fit)
                after |= {at: bit for at, bit in enumerate(bits, start) if bit != circuit.bit(at)}
        self._raise("escape", operation.name, operation, self._within(branch, fits ^ 1))
        results = (
            self._concrete(encoder.value(run.result, branch.env)) if run.result else [(TRUE, VOID)]
        )
        for when, result in results:
            if (enabled := circuit.all_of((branch.reached, fits, when))) != FALSE:
                self.moves.append(Move(operation, branch.arguments, result, enabled, after))


def _is_empty(members: e.Expr) -> e.Expr:
    return build.relation(Op.EQUAL, members, build.set_of())


def _bounds(run: ExactRun, position: int, step: Declare) -> e.Expr | None:
    """A set that holds the declared variable's value, read off the conditions that follow."""
    # What is assumed after a check in the body would leave out the very values that fail it.
    ends = (each.position for each in run.checks if each.position >= max(position + 1, run.entry))
    later = run.steps[position : min(ends, default=None)]
    declared = list(takewhile(lambda each: isinstance(each, Declare), later))
    names = [each.variable.name for each in declared if isinstance(each, Declare)]
    conditions = []
    for each in takewhile(lambda each: isinstance(each, Assume), later[len(declared) :]):
        match each:
            case Assume(e.Apply(Op.IMPLIES, (reached, condition))) if reached is step.guard:
                conditions.append(condition)
            case Assume(condition):
                conditions.append(condition)
    bind = e.Bind(step.variable.name, step.variable.type, None)
    return candidates(bind, build.conjunction(conditions), names)
