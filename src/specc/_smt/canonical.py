"""One way to write each value, for the members of a comprehension.

Axioms about sizes and sums hold on every path, also where a comprehension is undefined. They are
true only if equal members give equal results. But what an undefined expression gives depends on how
its operands were made: `hd s(1, ..., 0)` is `s(1)`, and a literal is folded, unlike an unknown.
"""

from functools import lru_cache

from specc._model import expressions as e
from specc._model import types as t
from specc._model.calls import is_opaque
from specc._model.declarations import Function
from specc._model.operators import Op
from specc._model.traversal import walk
from specc._smt import terms
from specc._smt.shapes import Shapes, covers
from specc._smt.symbolic import Either, Scalar, Struct, Sym
from specc._smt.theory import Inexpressible, TooLarge

_TOTAL_OPERATORS = frozenset(
    (
        *(Op.AND, Op.OR, Op.IMPLIES, Op.IFF, Op.NOT, Op.EQUAL, Op.UNEQUAL),
        *(Op.LESS, Op.AT_MOST, Op.GREATER, Op.AT_LEAST),
        *(Op.ADD, Op.SUBTRACT, Op.MULTIPLY, Op.NEGATE, Op.ABS, Op.FLOOR, Op.CEILING),
        *(Op.IN, Op.NOT_IN, Op.UNION, Op.INTER, Op.DIFFERENCE, Op.SUBSET, Op.PSUBSET, Op.DUNION),
        *(Op.CARD, Op.SUM, Op.LEN, Op.ELEMS, Op.INDS, Op.REVERSE, Op.CONCAT),
        *(Op.DOM, Op.RNG, Op.OVERRIDE, Op.DOMAIN_TO, Op.DOMAIN_BY, Op.RANGE_TO, Op.RANGE_BY),
        *(Op.SET, Op.SEQ, Op.TUPLE, Op.RANGE),
    )
)


def is_total(*exprs: e.Expr) -> bool:
    """Whether they have a meaning for all values that have the shapes of their types."""
    return all(map(_is_total_node, walk(*exprs)))


def _is_total_node(node: object) -> bool:
    if isinstance(node, e.Apply):
        return node.op in _TOTAL_OPERATORS
    if isinstance(node, e.Call):
        return _is_total_function(node.function)
    return isinstance(node, e.Var | e.Literal | e.Const | e.Field | e.If | e.Let | e.Make)


@lru_cache(maxsize=4096)
def _is_total_function(function: Function) -> bool:
    """An uninterpreted function gives equal results for equal arguments, whatever its body."""
    return function.body is None or is_opaque(function) or is_total(function.body)


def has_shape(value: Sym, type_: t.Type, shapes: Shapes) -> bool:
    """Whether it has that shape on every path. An argument on a path not taken need not."""
    if isinstance(value, Either) and value.declared == type_:
        return True
    try:
        return shapes.fits(value, type_) is terms.TRUE
    except TooLarge:
        raise
    except Inexpressible:
        return False


def canonical(value: Sym, type_: t.Type, shapes: Shapes) -> Sym:
    """The same value, made as a bound variable of its type would be."""
    if isinstance(value, Either) and value.declared == type_:
        # What an unknown hides in its other alternatives is free, so it can be taken to be alike.
        return value
    kinds, fits = covers(type_), shapes.fits(value, type_)
    if list(kinds) == [value.kind]:
        if isinstance(value, Scalar) and fits is terms.TRUE:
            return Scalar(value.kind, terms.veiled(value.term))
        if isinstance(value, Struct) and not value.origin:
            parts, part = t.components(kinds[value.kind]), value.part
            return Struct(value.kind, value.size, lambda i: canonical(part(i), parts[i], shapes))
    # Packing a value of another shape would show what it hides, so all those count as one.
    packed = terms.ite(fits, shapes.pack(value, type_), shapes.junk(shapes.sort(type_)))
    return shapes.unpack(terms.veiled(packed), type_)
