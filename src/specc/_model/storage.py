"""The shapes of the values that an implementation can store: scalars and fixed-size arrays."""

from __future__ import annotations

from dataclasses import dataclass, field
from enum import Enum

from specc._model import build
from specc._model import expressions as e
from specc._model import types as t
from specc._model.operators import Op
from specc._model.subtyping import is_subtype, members
from specc._model.traversal import free_names, without_narrowing

# The range of its integers.
LEAST, GREATEST = -(2**31), 2**31 - 1


class Scalar(Enum):
    INTEGER = "an integer"
    BOOLEAN = "a boolean"
    QUOTE = "a quote"


@dataclass(frozen=True)
class Array:
    # The type whose invariant fixes the indices.
    named: t.Named
    key: Scalar = field(compare=False)
    # A set over constants. For integer keys it is a `RANGE`.
    indices: e.Expr = field(compare=False)
    element: Shape = field(compare=False)


Shape = Scalar | Array


def shape_of(type_: t.Type) -> Shape | None:
    parts = members(type_)
    if not parts:
        return None
    if all(part in (t.NAT1, t.NAT, t.INT) for part in parts):
        return Scalar.INTEGER
    if all(isinstance(part, t.Quote) for part in parts):
        return Scalar.QUOTE
    if parts == (t.BOOL,):
        return Scalar.BOOLEAN
    if isinstance(type_, t.Union):
        shapes = {shape_of(member) for member in type_.members}
        return shapes.pop() if len(shapes) == 1 else None
    if isinstance(type_, t.Named) and len(parts) == 1 and not t.is_recursive(type_):
        return shape_of(type_.base) or _array(type_, parts[0])
    return None


def _array(named: t.Named, collection: t.Type) -> Array | None:
    invariant = named.invariant
    if not (isinstance(collection, t.SeqOf | t.MapOf) and invariant and invariant.body):
        return None
    key = shape_of(collection.key) if isinstance(collection, t.MapOf) else Scalar.INTEGER
    element = shape_of(t.components(collection)[-1])
    if element is None or key not in (Scalar.INTEGER, Scalar.QUOTE):
        return None
    assert isinstance(key, Scalar)
    for fact in build.conjuncts(invariant.body):
        indices = _indices_fixed_by(fact, invariant.parameters[0].name)
        if indices and key is Scalar.INTEGER:
            indices = _as_range(indices)
        if indices and not free_names(indices):
            return Array(named, key, indices, element)
    return None


def _indices_fixed_by(fact: e.Expr, subject: str) -> e.Expr | None:
    def is_of_subject(expr: e.Expr, *ops: Op) -> bool:
        if not (isinstance(expr, e.Apply) and expr.op in ops):
            return False
        operand = without_narrowing(expr.operands[0])
        return isinstance(operand, e.Var) and operand.name == subject

    match fact:
        case e.Apply(Op.EQUAL, (left, right)):
            for measured, size in ((left, right), (right, left)):
                if is_of_subject(measured, Op.LEN):
                    return build.apply(Op.RANGE, t.SetOf(t.NAT1), build.integer(1), size)
                if is_of_subject(measured, Op.DOM):
                    return size
        case e.Binder(e.Form.FORALL, (bind,), predicate, e.Apply(Op.IN, (e.Var(name), keys))):
            # `forall k : K & k in set dom m`, where the map can have no other keys.
            total = name == bind.name and bind.domain is None and build.is_true(predicate)
            if total and is_of_subject(keys, Op.DOM) and is_subtype(keys.type, t.SetOf(bind.type)):
                every = t.SetOf(bind.type)
                return e.Binder(e.Form.SET, (bind,), predicate, build.var(bind), type=every)
    return None


def _as_range(indices: e.Expr) -> e.Expr | None:
    match without_narrowing(indices):
        case e.Const(constant) if constant.value:
            return _as_range(constant.value)
        case e.Apply(Op.RANGE, ends) as whole if all(is_subtype(end.type, t.INT) for end in ends):
            return whole
    return None
