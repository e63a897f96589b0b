"""Reading a condition's shape, for `join_plans`."""

import operator
from collections.abc import Callable

from specc._model import build
from specc._model import expressions as e
from specc._model import types as t
from specc._model.calls import is_opaque
from specc._model.operators import Op
from specc._model.subtyping import members
from specc._model.traversal import free_names, substitute, with_arguments
from specc._runtime import templates

# A condition, and the truth value that it needs to have.
Claim = tuple[e.Expr, bool]

# Defined wherever their operands are.
_TOTAL = frozenset(
    {
        *templates.RELATIONS,
        *templates.TOTAL,
        *templates.DERIVED,
        *(Op.AND, Op.OR, Op.NOT, Op.IMPLIES, Op.IFF, Op.IN, Op.NOT_IN),
        *(Op.ADD, Op.SUBTRACT, Op.MULTIPLY, Op.RANGE, Op.UNION, Op.CONCAT),
        *(Op.SET, Op.SEQ, Op.TUPLE),
    }
)
_COMPARISONS: dict[Op, Callable[[int, int], bool]] = {
    Op.EQUAL: operator.eq,
    Op.UNEQUAL: operator.ne,
    Op.LESS: operator.lt,
    Op.AT_MOST: operator.le,
    Op.GREATER: operator.gt,
    Op.AT_LEAST: operator.ge,
}
_BROKEN = e.Fail("unreachable", "a precondition is false", type=t.NEVER)


def is_total(expr: e.Expr) -> bool:
    """Whether `expr` is defined wherever all its parts are."""
    match expr:
        case e.Apply(op):
            return op in _TOTAL
        case e.Field(target):
            return len(members(target.type)) == 1 and target.type != t.ANY
    return isinstance(expr, e.If | e.Make)


def alternatives(claim: Claim) -> list[list[Claim]] | None:
    """The ways to meet a compound claim, each in the order of evaluation."""
    expr, wanted = claim
    match expr:
        case e.Apply(Op.NOT, (operand,)):
            return [[(operand, not wanted)]]
        case e.If(condition, then, otherwise):
            return [[(condition, True), (then, wanted)], [(condition, False), (otherwise, wanted)]]
        case e.Apply(Op.IMPLIES, (premise, conclusion)):
            parts, every = [(premise, not wanted), (conclusion, wanted)], not wanted
        case e.Apply(Op.AND | Op.OR as op, operands) if operands:
            parts, every = [(each, wanted) for each in operands], wanted == (op is Op.AND)
        case _:
            return None
    return [parts] if every else [[part] for part in parts]


def sought(binder: e.Binder) -> Claim:
    """What a candidate must meet for a binder to take any notice of it."""
    if binder.form is not e.Form.FORALL:
        return binder.predicate, True
    return build.implication(binder.predicate, binder.body), False


def unfolded(expr: e.Expr, *, checked: bool) -> tuple[list[e.Expr], e.Expr] | None:
    """For a name or call, what is evaluated on the way in, and what it stands for."""
    match expr:
        case e.Narrow(value, True):
            return [], value
        case e.Let(name, value, body):
            return [value], substitute(body, {name: value})
        case e.Expansion(_, _, arguments, body):
            return [*arguments], with_arguments(body, expr, arguments)
        case e.Call(function, arguments) if function.body and not is_opaque(function):
            if checked and (function.post or function.measure):
                return None
            demands = build.conjuncts(function.pre) if checked and function.pre else []
            tests = (with_arguments(each, function, arguments) for each in demands)
            checks = [e.If(test, build.TRUE, _BROKEN, type=t.BOOL) for test in tests]
            return [*arguments, *checks], with_arguments(function.body, function, arguments)
    return None


def equated(claim: Claim) -> tuple[e.Expr, ...] | None:
    match claim:
        case (e.Apply(Op.EQUAL, operands), True) | (e.Apply(Op.UNEQUAL, operands), False):
            return operands
    return None


def contained(claim: Claim) -> tuple[e.Expr, ...] | None:
    """An element, and a set that it has to be in."""
    match claim:
        case (e.Apply(Op.IN, operands), True) | (e.Apply(Op.NOT_IN, operands), False):
            return operands
    return None


def inhabited(claim: Claim) -> e.Expr | None:
    """A set that is evaluated first, and that fails the claim if it is empty."""
    expr, wanted = claim
    match equated((expr, not wanted)):
        case (e.Apply(Op.SET, ()), other) | (other, e.Apply(Op.SET, ())):
            return other
    match expr:
        case e.Apply(op, (e.Apply(Op.CARD, (counted,)), e.Literal(int(n)))) if op in _COMPARISONS:
            return counted if _COMPARISONS[op](0, n) != wanted else None
    binder = _existential(claim)
    return binder.binds[0].domain if binder else None


def _existential(claim: Claim) -> e.Binder | None:
    match claim:
        case (e.Binder(form, (bind,)) as binder, wanted) if bind.domain:
            return binder if form is (e.Form.EXISTS if wanted else e.Form.FORALL) else None
    return None


def witnessed(claim: Claim) -> tuple[e.Expr, e.Expr] | None:
    """For a claim like `exists z in set S & f(z) = k and ...`, two sets that have to meet."""
    binder = _existential(claim)
    if binder is None:
        return None
    first = sought(binder)
    while (ways := alternatives(first)) and len(ways) == 1:
        first = ways[0][0]
    if pair := equated(first):
        sets = [build.set_of(each) for each in pair]
    elif pair := contained(first):
        sets = [build.set_of(pair[0]), pair[1]]
    else:
        return None
    other, each = sorted(sets, key=lambda part: binder.binds[0].name in free_names(part))
    if binder.binds[0].name in free_names(other):
        return None
    every = e.Binder(e.Form.SET, binder.binds, build.TRUE, each, type=t.SetOf(each.type))
    return other, build.apply(Op.DUNION, each.type, every)


def fieldwise(made: e.Expr, other: e.Expr) -> list[Claim] | None:
    """`mk_R(a, b) = other` as an equation for each field."""
    fields: list[tuple[str | int, e.Expr]]
    match made, members(other.type):
        case e.Make(record, values), (only,) if only is record:
            fields = [(f.name, value) for f, value in zip(record.fields, values, strict=True)]
        case e.Apply(Op.TUPLE, values), (t.Product(items),) if len(items) == len(values):
            fields = list(enumerate(values, start=1))
        case _:
            return None
    if isinstance(other, e.Make):
        parts = other.values
    elif isinstance(other, e.Apply) and other.op is Op.TUPLE:
        parts = other.operands
    else:
        parts = tuple(e.Field(other, name, type=t.ANY) for name, _ in fields)
    pairs = zip(fields, parts, strict=True)
    return [(build.relation(Op.EQUAL, value, part), True) for (_, value), part in pairs]
