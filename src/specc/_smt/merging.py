"""`if condition then a else b`, for symbolic values."""

from collections.abc import Iterator, Sequence
from itertools import zip_longest

from specc._smt import terms
from specc._smt.symbolic import (
    JUNK,
    Either,
    Member,
    Name,
    Piece,
    Scalar,
    Struct,
    Sym,
    SymFunction,
    SymMap,
    SymSeq,
    SymSet,
    listed_set,
    of_kind,
    options,
)
from specc._smt.terms import Term
from specc._smt.theory import Draw


def merge(condition: Term, a: Sym, b: Sym) -> Sym:
    if condition.is_value or a is b:
        return b if condition is terms.FALSE else a
    merged = _merge_parts(condition, a, b)
    if a.origin and b.origin and a.origin.sort is b.origin.sort:
        merged.origin = terms.ite(condition, a.origin, b.origin)
    return merged


def first_of(cases: Sequence[tuple[Term, Sym]]) -> Sym:
    """The value of the first case whose guard holds. If none does, it does not matter."""
    live = [case for case in cases if case[0] is not terms.FALSE]
    result = live[-1][1] if live else JUNK
    for guard, value in reversed(live[:-1]):
        result = merge(guard, value, result)
    return result


def _merge_parts(condition: Term, a: Sym, b: Sym) -> Sym:
    match a, b:
        case Scalar(), Scalar() if a.kind == b.kind:
            return Scalar(a.kind, terms.ite(condition, a.term, b.term))
        case Name(), Name():
            return Name(terms.ite(condition, a.origin, b.origin))
        case Struct(), Struct() if a.kind == b.kind:
            return Struct(a.kind, a.size, lambda i: merge(condition, a.part(i), b.part(i)))
        case SymSet(), SymSet():
            return _merge_sets(condition, a, b)
        case SymMap(), SymMap():
            return _merge_maps(condition, a, b)
        case SymSeq(), SymSeq():
            longest = None if a.longest is None or b.longest is None else max(a.longest, b.longest)
            length = terms.ite(condition, a.length, b.length)

            def at(index: Term) -> Sym:
                return _either(condition, a.at(index), b.at(index))

            return SymSeq(a.theory, length, at, longest)
        case SymFunction(), SymFunction():
            return SymFunction(
                a.parameters,
                lambda arguments: merge(condition, a.call(arguments), b.call(arguments)),
                lambda arguments: terms.ite(condition, a.pre(arguments), b.pre(arguments)),
            )
    merged = {}
    for kind in {**options(a), **options(b)}:
        (a_guard, a_part), (b_guard, b_part) = of_kind(a, kind), of_kind(b, kind)
        both = kind in options(a) and kind in options(b)
        part = (
            merge(condition, a_part, b_part) if both else a_part if kind in options(a) else b_part
        )
        merged[kind] = (terms.ite(condition, a_guard, b_guard), part)
    return Either(merged)


def _either(condition: Term, a: Sym, b: Sym) -> Sym:
    """Merges two elements. One that is missing takes the other's value, and so keeps its kind."""
    return b if a is JUNK else a if b is JUNK else merge(condition, a, b)


def _merge_maps(condition: Term, a: SymMap, b: SymMap) -> SymMap:
    keys = a.keys if a.keys is b.keys else _merge_sets(condition, a.keys, b.keys)
    return SymMap(keys, lambda key: _either(condition, a.at(key), b.at(key)))


def _merge_sets(condition: Term, a: SymSet, b: SymSet) -> SymSet:
    otherwise = terms.not_(condition)
    if a.listed is not None and b.listed is not None:
        merged = []
        for x, y in zip_longest(a.listed, b.listed):
            guard = terms.ite(
                condition, x.guard if x else terms.FALSE, y.guard if y else terms.FALSE
            )
            merged.append((guard, merge(condition, (x or y).value, (y or x).value)))
        return listed_set(a.theory, merged)

    def members(draw: Draw) -> Iterator[Member]:
        for side, taken in ((a, condition), (b, otherwise)):
            for variables, guard, value in side.members(draw):
                yield Member(variables, terms.and_(taken, guard), value)

    return SymSet(
        a.theory,
        members,
        lambda value: terms.ite(condition, a.contains(value), b.contains(value)),
        pieces=lambda: [Piece(condition, 1, a), Piece(otherwise, 1, b)],
        breadth=a.breadth + b.breadth,
    )
