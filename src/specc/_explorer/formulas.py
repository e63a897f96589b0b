"""Properties in a normal form: conditions on one state, under `not`, `and`, EX, EU and EG."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from itertools import product

from specc._model import build
from specc._model import expressions as e
from specc._model.declarations import Clause
from specc._model.operators import TEMPORAL, Op
from specc._model.traversal import free_names, substitute, walk
from specc._runtime.errors import Undecided
from specc._runtime.notation import to_expr
from specc._runtime.runtime import Runtime

_INSTANCES = 1_000


@dataclass(frozen=True, eq=False)
class Atom:
    """Reads the state and nothing else. Where it is undefined it is neither true nor false."""

    condition: e.Expr


@dataclass(frozen=True, eq=False)
class Not:
    operand: Formula


@dataclass(frozen=True, eq=False)
class And:
    """True if it has no operands."""

    operands: tuple[Formula, ...]


@dataclass(frozen=True, eq=False)
class Next:
    """EX."""

    operand: Formula


@dataclass(frozen=True, eq=False)
class Until:
    """E[meanwhile U goal]."""

    meanwhile: Formula
    goal: Formula


@dataclass(frozen=True, eq=False)
class Always:
    """EG, the only operator whose meaning fairness changes."""

    operand: Formula


Formula = Atom | Not | And | Next | Until | Always
TRUE = And(())


@dataclass(frozen=True)
class Property:
    clause: Clause
    formula: Formula

    @property
    def name(self) -> str:
        return self.clause.name


def negated(formula: Formula) -> Formula:
    return formula.operand if isinstance(formula, Not) else Not(formula)


def parts(formula: Formula) -> Iterator[Formula]:
    """It, and all that it is made of."""
    yield formula
    match formula:
        case Not(operand) | Next(operand) | Always(operand):
            yield from parts(operand)
        case And(operands):
            for each in operands:
                yield from parts(each)
        case Until(meanwhile, goal):
            yield from parts(meanwhile)
            yield from parts(goal)


def as_invariant(formula: Formula) -> e.Expr | None:
    """`p`, if this is `AG p` for a condition on one state. Its negation is then `EF not p`."""
    match formula:
        case Not(Until(And(()), Not(Atom(condition)))):
            return condition
        case Not(Until(And(()), Atom(condition))):
            return build.negation(condition)
    return None


def normal_form(runtime: Runtime, expr: e.Expr) -> Formula:
    """Quantifiers around temporal operators are written out. Raises `EvaluationError`."""
    if not _is_temporal(expr):
        return Atom(expr)
    match expr:
        case e.Apply(op, operands):
            return _applied(expr, op, [normal_form(runtime, each) for each in operands])
        case e.If(condition, then, otherwise):
            test, a, b = (normal_form(runtime, each) for each in (condition, then, otherwise))
            return And((_implies(test, a), _implies(negated(test), b)))
        case e.Let(name, value, body) if not _is_temporal(value):
            if not free_names(value):
                return normal_form(runtime, substitute(body, {name: value}))
            # The name keeps the value that it had in this state.
            bind = e.Bind(name, value.type, build.set_of(value), expr.span)
            return normal_form(runtime, replace(build.forall([bind], body), span=expr.span))
        case e.Binder(e.Form.FORALL):
            return And(tuple(_implies(*each) for each in _instances(runtime, expr)))
        case e.Binder(e.Form.EXISTS):
            return _either(And(each) for each in _instances(runtime, expr))
    raise _misplaced(expr)


def _is_temporal(expr: e.Expr) -> bool:
    return any(isinstance(node, e.Apply) and node.op in TEMPORAL for node in walk(expr))


def _misplaced(expr: e.Expr) -> Undecided:
    message = "a temporal operator may stand only within connectives, if, let, forall and exists"
    return Undecided(message, expr.span)


def _either(operands: Iterable[Formula]) -> Formula:
    return Not(And(tuple(map(negated, operands))))


def _implies(premise: Formula, claim: Formula) -> Formula:
    return Not(And((premise, negated(claim))))


def _applied(expr: e.Expr, op: Op, operands: list[Formula]) -> Formula:
    match op, operands:
        case Op.AND, _:
            return And(tuple(operands))
        case Op.OR, _:
            return _either(operands)
        case Op.NOT, [p]:
            return negated(p)
        case Op.IMPLIES, [p, q]:
            return _implies(p, q)
        case Op.IFF, [p, q]:
            return And((_implies(p, q), _implies(q, p)))
        case Op.EX, [p]:
            return Next(p)
        case Op.AX, [p]:
            return Not(Next(negated(p)))
        case Op.EF, [p]:
            return Until(TRUE, p)
        case Op.AG, [p]:
            return Not(Until(TRUE, negated(p)))
        case Op.EG, [p]:
            return Always(p)
        case Op.AF, [p]:
            return Not(Always(negated(p)))
        case Op.EU, [p, q]:
            return Until(p, q)
        case Op.AU, [p, q]:
            unmet = negated(q)
            return And((Not(Until(unmet, And((negated(p), unmet)))), Not(Always(unmet))))
    raise _misplaced(expr)


def _instances(runtime: Runtime, binder: e.Binder) -> Iterator[tuple[Formula, Formula]]:
    """For each value of the binds, whether it is a candidate, and the body."""
    names = [bind.name for bind in binder.binds]
    moving = [bind for bind in binder.binds if bind.domain and free_names(bind.domain)]

    candidate = build.conjunction([*map(_membership, moving), binder.predicate])
    ranges = [_values(runtime, replace(b, domain=None) if b in moving else b) for b in binder.binds]
    for count, values in enumerate(product(*ranges)):
        if count == _INSTANCES:
            raise Undecided(f"this stands for more than {_INSTANCES:,} properties", binder.span)
        given = dict(zip(names, values, strict=True))
        yield (
            normal_form(runtime, substitute(candidate, given)),
            normal_form(runtime, substitute(binder.body, given)),
        )


def _membership(bind: e.Bind) -> e.Expr:
    assert bind.domain is not None
    return build.relation(Op.IN, build.var(bind), build.members_of(bind.domain))


def _values(runtime: Runtime, bind: e.Bind) -> list[e.Expr]:
    if bind.domain is None:
        # The solver would be a long time finding that an infinite type has too many.
        runtime = Runtime(runtime.machine, runtime.settings)
    found = runtime.solutions([bind], build.TRUE, {}, _INSTANCES + 1)
    if not found.complete:
        message = f"'{bind.name}' has too many values to check the property for each"
        raise Undecided(message, bind.span)
    return [to_expr(value) for (value,) in found.values]
