"""One way to write each value, for the members of a comprehension.

Axioms about sizes and sums hold on every path, also where a comprehension is undefined. They are
true only if equal members give equal results. But what an undefined expression gives depends on how
its operands were made: `hd s(1, ..., 0)` is `s(1)`, and a literal is folded, unlike an unknown.
"""

from specc._model import types as t
from specc._smt import terms
from specc._smt.shapes import Shapes, covers
from specc._smt.symbolic import Scalar, Struct, Sym


def canonical(value: Sym, type_: t.Type, shapes: Shapes) -> Sym:
    """The same value, made as a bound variable of its type would be."""
    kinds = covers(type_)
    if list(kinds) == [value.kind]:
        if isinstance(value, Scalar):
            return Scalar(value.kind, terms.veiled(value.term))
        if isinstance(value, Struct) and not value.origin:
            parts, part = t.components(kinds[value.kind]), value.part
            return Struct(value.kind, value.size, lambda i: canonical(part(i), parts[i], shapes))
    return shapes.unpack(terms.veiled(shapes.pack(value, type_)), type_)
