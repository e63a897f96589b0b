"""Operators on symbolic sets."""

from collections.abc import Callable, Iterator

from specc._smt import arithmetic, terms
from specc._smt.symbolic import (
    Member,
    Piece,
    Sym,
    SymSet,
    as_set,
    equal,
    listed_set,
)
from specc._smt.terms import Term
from specc._smt.theory import Draw, Theory


def set_of(theory: Theory, values: list[Sym]) -> SymSet:
    return listed_set(theory, [(terms.TRUE, value) for value in values])


def where(source: SymSet, test: Callable[[Sym], Term]) -> SymSet:
    def members(draw: Draw) -> Iterator[Member]:
        for variables, guard, value in source.members(draw):
            yield Member(variables, terms.and_(guard, test(value)), value)

    def contains(value: Sym) -> Term:
        inside = source.contains(value)
        return inside if inside is terms.FALSE else terms.and_(inside, test(value))

    def pieces() -> list[Piece]:
        whole = source.pieces() or ()
        return [Piece(guard, sign, where(part, test)) for guard, sign, part in whole]

    return SymSet(source.theory, members, contains, pieces=pieces, breadth=source.breadth)


def image(source: SymSet, function: Callable[[Sym], Sym]) -> SymSet:
    def members(draw: Draw) -> Iterator[Member]:
        for variables, guard, value in source.members(draw):
            yield Member(variables, guard, function(value))

    result = SymSet(source.theory, members, breadth=source.breadth)
    result.preimage = (source, function)
    return result


def flat_map(source: SymSet, function: Callable[[Sym], SymSet]) -> SymSet:
    def members(draw: Draw) -> Iterator[Member]:
        for outer in source.members(draw):
            for inner in function(outer.value).members(draw):
                guard = terms.and_(outer.guard, inner.guard)
                yield Member(outer.variables + inner.variables, guard, inner.value)

    def contains(value: Sym) -> Term:
        return source.some(lambda each: function(each).contains(value))

    return SymSet(source.theory, members, contains, breadth=source.breadth)


def without(a: SymSet, b: SymSet) -> SymSet:
    result = where(a, lambda value: terms.not_(b.contains(value)))
    result.pieces = lambda: [Piece(terms.TRUE, 1, a), Piece(terms.TRUE, -1, common(a, b))]
    return result


def common(a: SymSet, b: SymSet) -> SymSet:
    return (
        where(b, a.contains) if a.listed is None and b.listed is not None else where(a, b.contains)
    )


def union(a: SymSet, b: SymSet) -> SymSet:
    def members(draw: Draw) -> Iterator[Member]:
        yield from a.members(draw)
        yield from b.members(draw)

    def pieces() -> list[Piece]:
        signed = ((1, a), (1, b), (-1, common(a, b)))
        return [Piece(terms.TRUE, sign, part) for sign, part in signed]

    return SymSet(
        a.theory,
        members,
        lambda value: terms.or_(a.contains(value), b.contains(value)),
        pieces=pieces,
        breadth=a.breadth + b.breadth + 1,
    )


def union_of_all(sets: SymSet) -> SymSet:
    return flat_map(sets, lambda each: as_set(sets.theory, each))


def common_to_all(sets: SymSet) -> SymSet:
    def in_each(value: Sym) -> Term:
        return sets.every(lambda each: as_set(sets.theory, each).contains(value))

    return where(union_of_all(sets), in_each)


def proper_subset(a: SymSet, b: SymSet) -> Term:
    return terms.and_(a.every(b.contains), terms.not_(b.every(a.contains)))


def distinct_members(source: SymSet) -> list[tuple[Term, Sym]]:
    """The members of a listed set, each guarded so that it counts once."""
    listed = source.listed or []
    source.theory.spend(len(listed) ** 2 // 20)
    distinct = []
    for position, (_, guard, value) in enumerate(listed):
        repeats = (terms.and_(each.guard, equal(each.value, value)) for each in listed[:position])
        distinct.append((terms.and_(guard, terms.not_(terms.any_of(repeats))), value))
    return distinct


def at_least(source: SymSet, size: int) -> Term:
    """That the set has `size` members or more."""
    if source.listed is not None and size > 1:
        ones = (terms.ite(guard, terms.ONE, terms.ZERO) for guard, _ in distinct_members(source))
        return arithmetic.at_most(terms.numeral(size), arithmetic.total(ones))

    def more(found: tuple[Sym, ...]) -> Term:
        if len(found) >= size:
            return terms.TRUE

        def is_new(value: Sym) -> Term:
            differs = (terms.not_(equal(earlier, value)) for earlier in found)
            return terms.and_(*differs, more((*found, value)))

        return source.some(is_new)

    return more(())
