"""Every way in which a condition fails: each false part, under each choice of witnesses."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from specc._data.origins import Origin
from specc._data.validation.frames import Frame, Witness
from specc._data.validation.tracing import Tracer
from specc._data.validation.witnesses import WitnessSearch
from specc._model import expressions as e
from specc._model.operators import Op
from specc._model.traversal import children, free_names
from specc._runtime.errors import EvaluationError, LimitExceeded, Undecided, Undefined
from specc._runtime.notation import ascending
from specc._runtime.values import TRUE, Value
from specc._source.spans import NOWHERE

# Pairs tried one by one, to find those for which a rule is undefined.
_MOST_TRIED = 100_000
_FEW_SUSPECTS = 100
_MOST_DEPTH = 200


@dataclass(frozen=True)
class Fault:
    """`expr` is not `wanted`, or it has no value because of `error`."""

    expr: e.Expr
    frame: Frame
    wanted: bool
    error: EvaluationError | None = None
    # For a condition on whole collections: a member at fault, and what is wrong with it.
    member: Witness | None = None


@dataclass(frozen=True)
class _Goal:
    expr: e.Expr
    frame: Frame
    wanted: bool = True
    depth: int = 0

    def at(self, expr: e.Expr, frame: Frame | None = None, *, flip: bool = False) -> _Goal:
        return _Goal(expr, frame or self.frame, self.wanted != flip, self.depth + 1)


class FaultFinder:
    def __init__(self, tracer: Tracer) -> None:
        self._tracer = tracer
        self._runtime = tracer.runtime
        self._searches: dict[e.Binder, WitnessSearch] = {}
        self._narrowed: set[WitnessSearch] = set()
        self._tried = 0

    def faults(self, condition: e.Expr, frame: Frame) -> Iterator[Fault]:
        self._tried = 0
        for search in self._narrowed:
            search.forget()
        self._narrowed.clear()
        return self._check(_Goal(condition, frame))

    def _holds(self, expr: e.Expr, frame: Frame) -> bool:
        return self._runtime.evaluate(expr, frame.values) is TRUE

    def _check(self, goal: _Goal) -> Iterator[Fault]:
        error = None
        try:
            if self._holds(goal.expr, goal.frame) == goal.wanted:
                return
        except (Undefined, Undecided, LimitExceeded) as raised:
            error = raised
        yield from self._failing(goal, error)

    def _failing(self, goal: _Goal, error: EvaluationError | None) -> Iterator[Fault]:
        """The faults of a goal that is known to fail. There is always one."""
        found = False
        try:
            if goal.depth < _MOST_DEPTH and not isinstance(error, LimitExceeded):
                for fault in self._within(goal, error):
                    found = True
                    # What the checker wrote cannot be shown.
                    is_shown = fault.expr.span != NOWHERE or goal.expr.span == NOWHERE
                    yield fault if is_shown else Fault(goal.expr, goal.frame, goal.wanted, error)
        except (Undefined, Undecided, LimitExceeded) as raised:
            if found:
                yield Fault(goal.expr, goal.frame, goal.wanted, raised)
        if not found:
            is_undefined = isinstance(error, Undefined)
            expr = self._culprit(goal.expr, goal.frame) if is_undefined else goal.expr
            yield Fault(expr, goal.frame, goal.wanted, error)

    def _within(self, goal: _Goal, error: EvaluationError | None) -> Iterator[Fault]:
        tracer, frame, wanted = self._tracer, goal.frame, goal.wanted
        match goal.expr:
            case e.Apply(Op.NOT, (operand,)):
                yield from self._failing(goal.at(operand, flip=True), error)
            case e.Narrow(inner):
                yield from self._check(goal.at(inner))
            case e.Apply(Op.AND | Op.OR as op, operands) if wanted == (op is Op.AND):
                yield from self._each_of(goal, operands)
            case e.Apply(Op.OR, (*others, e.Binder(e.Form.FORALL) as last)):
                if not any(self._holds(each, frame) for each in others):
                    yield from self._failing(goal.at(last, frame.assuming(goal.expr)), error)
            case e.Apply(Op.IMPLIES, (premise, claim)) if wanted:
                if self._holds(premise, frame):
                    yield from self._failing(goal.at(claim, frame.assuming(premise)), error)
            case e.If(condition, then, otherwise):
                branch = then if self._holds(condition, frame) else otherwise
                if not isinstance(branch, e.Literal):
                    yield from self._failing(goal.at(branch, frame.assuming(condition)), error)
            case e.Let(name, bound, body):
                inner_frame = frame.binding({name: tracer.binding(bound, frame)})
                yield from self._failing(goal.at(body, inner_frame), error)
            case e.Call(function) as call if function.body:
                called = tracer.called(call, frame)
                if not function.pre or self._holds(function.pre, called):
                    inside = goal.at(function.body, called)
                    # An error may be the call's own, such as a broken postcondition.
                    yield from self._check(inside) if error else self._failing(inside, None)
            case e.Binder(e.Form.FORALL | e.Form.EXISTS as form) as binder:
                if wanted == (form is e.Form.FORALL):
                    if binder not in self._searches:
                        self._searches[binder] = WitnessSearch(self._runtime, binder)
                    yield from self._quantified(goal, self._searches[binder], binder.binds, frame)
            case e.Binder(e.Form.EXISTS1, binds, predicate) if wanted and not error:
                rows = self._runtime.solutions(binds, predicate, frame.values, 100).values
                for row in rows:
                    frame = tracer.witnessed(binds, row, frame)
                yield Fault(
                    goal.expr, frame.assuming(predicate, since=len(goal.frame.witnesses)), wanted
                )
            case e.Apply(Op.EQUAL | Op.SUBSET as op, (left, right)) if wanted and not error:
                for member in self._members_at_fault(op, left, right, frame):
                    yield Fault(goal.expr, frame, wanted, member=member)

    def _each_of(self, goal: _Goal, parts: Sequence[e.Expr]) -> Iterator[Fault]:
        failed, scope = False, len(goal.frame.witnesses)
        for part in parts:
            faults = list(self._check(goal.at(part)))
            # A part may rely on those before it for its meaning.
            yield from (
                each
                for each in faults
                if not (failed and each.error)
                or (isinstance(each.error, Undefined) and len(each.frame.witnesses) > scope)
            )
            failed |= bool(faults)
            if faults and (part.span == NOWHERE or isinstance(part, e.Is)):
                return

    def _quantified(
        self, goal: _Goal, search: WitnessSearch, binds: Sequence[e.Bind], frame: Frame
    ) -> Iterator[Fault]:
        """`binds` are those of the quantifier that `frame` has yet to give values."""
        if not binds:
            yield from self._check(goal.at(search.claim, frame))
            return
        try:
            found = search.refuting(binds, frame)
        except Undefined:
            yield from self._one_by_one(goal, search, binds, frame)
            return
        for row in found.values:
            inner = self._tracer.witnessed(binds, row, frame)
            yield from self._check(goal.at(search.claim, inner))
        if not found.complete:
            raise Undecided(f"the search stopped after {len(found.values):,} cases", goal.expr.span)

    def _one_by_one(
        self, goal: _Goal, search: WitnessSearch, binds: Sequence[e.Bind], frame: Frame
    ) -> Iterator[Fault]:
        """Where the claim is undefined for some values, the runtime does not say for which."""
        suspects = search.suspects(binds, frame)
        own = len(frame.witnesses)
        # Doing all this again for each outer witness would take quadratic time.
        is_costly = own > 0 and len(suspects) > _FEW_SUSPECTS
        for value in suspects:
            self._tried += is_costly
            if self._tried > _MOST_TRIED:
                message = "it is undefined for too many pairs to try them all: mend those first"
                raise Undecided(message, goal.expr.span)
            inner = self._tracer.witnessed(binds[:1], [value], frame)
            for fault in self._quantified(goal, search, binds[1:], inner):
                yield fault
                if is_costly and isinstance(fault.error, Undefined):
                    blamed = fault.frame.read_by(fault.expr)
                    if own not in blamed:
                        return
                    if min(blamed) == own:
                        search.set_aside(binds[0], value)
                        self._narrowed.add(search)

    def _culprit(self, expr: e.Expr, frame: Frame) -> e.Expr:
        """The smallest part that is undefined."""
        for part in operands_of(expr):
            if free_names(part) <= frame.values.keys():
                try:
                    self._tracer.value(part, frame)
                except Undefined:
                    found = self._culprit(part, frame)
                    return expr if found.span == NOWHERE else found
                except EvaluationError:
                    break
        return expr

    def _members_at_fault(self, op: Op, left: e.Expr, right: e.Expr, frame: Frame) -> list[Witness]:
        """What keeps one set from lying within another, or makes a count fall short."""
        tracer = self._tracer
        sides = [(tracer.value(each, frame), each) for each in (left, right)]
        if all(isinstance(value, frozenset) for value, _ in sides):
            pairs = [sides, sides[::-1]] if op is Op.EQUAL else [sides]
            found = [
                Witness(
                    f"only on the {side}" if other else "member",
                    member,
                    tracer.origin(expr, frame).part(member),
                )
                for side, ((own, expr), (other, _)) in zip(("left", "right"), pairs, strict=False)
                for member in ascending(own - other)
            ]
            return found if any(_is_placed(each.origin) for each in found) else []
        if op is Op.EQUAL and all(isinstance(value, int) for value, _ in sides):
            match min(sides, key=lambda side: side[0])[1]:
                case e.Apply(Op.CARD, (counted,)):
                    return self._repeats(
                        tracer.value(counted, frame), tracer.origin(counted, frame)
                    )
        return []

    def _repeats(self, counted: Value, origin: Origin) -> list[Witness]:
        found = (Witness("repeated", each, origin.part(each)) for each in ascending(counted))
        return [each for each in found if len(each.origin.each()) > 1]


def _is_placed(origin: Origin) -> bool:
    return any(each.place for each in origin.each())


def operands_of(expr: e.Expr) -> list[e.Expr]:
    found = (each.domain if isinstance(each, e.Bind) else each for each in children(expr))
    return [each for each in found if isinstance(each, e.Expr)]
