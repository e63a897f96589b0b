"""Operators on symbolic maps."""

from collections.abc import Callable, Sequence

from specc._smt import sets, terms
from specc._smt.merging import first_of
from specc._smt.outlines import the_member
from specc._smt.symbolic import Sym, SymMap, SymSet, as_map, equal, listed_set, literal_key
from specc._smt.terms import Term
from specc._smt.theory import Theory


def listed_map(theory: Theory, entries: Sequence[tuple[Term, Sym, Sym]]) -> SymMap:
    """From guarded keys and values. The first entry for a key counts."""
    entries = [entry for entry in entries if entry[0] is not terms.FALSE]
    keys = listed_set(theory, [(guard, key) for guard, key, _ in entries])

    def at(wanted: Sym) -> Sym:
        possible, positions = entries, keys.literal_positions
        if positions is not None and (literal := literal_key(wanted)):
            possible = [entries[position] for position in positions.get(literal, ())]
        theory.spend(len(possible))
        cases = []
        for guard, key, value in possible:
            matches = equal(key, wanted)
            cases.append((terms.and_(guard, matches), value))
            if cases[-1][0] is terms.TRUE:
                break
        return first_of(cases)

    return SymMap(keys, at)


def indexed(source: SymSet, key_of: Callable[[Sym], Sym], value_of: Callable[[Sym], Sym]) -> SymMap:
    """`{key_of(x) |-> value_of(x) | x in set source}`."""
    if source.listed is not None:
        entries = [(guard, key_of(each), value_of(each)) for _, guard, each in source.listed]
        return listed_map(source.theory, entries)

    def at(key: Sym) -> Sym:
        return value_of(the_member(sets.where(source, lambda each: equal(key_of(each), key))))

    return SymMap(sets.image(source, key_of), at)


def values(mapping: SymMap) -> SymSet:
    return sets.image(mapping.keys, mapping.at)


def override(old: SymMap, new: SymMap) -> SymMap:
    def at(key: Sym) -> Sym:
        replaced = new.keys.contains(key)
        if replaced is terms.TRUE:
            return new.at(key)
        if replaced is terms.FALSE:
            return old.at(key)
        if old.keys.listed == []:
            return new.at(key)
        return first_of([(replaced, new.at(key)), (terms.TRUE, old.at(key))])

    # Ranging over the untouched keys apart from the new ones keeps their entries as they were.
    apart = sets.union(sets.without(old.keys, new.keys), new.keys)
    either = sets.union(old.keys, new.keys)
    keys = SymSet(
        apart.theory, apart.members, either.contains, pieces=either.pieces, breadth=either.breadth
    )
    return SymMap(keys, at)


def with_values_in(mapping: SymMap, allowed: Callable[[Sym], Term]) -> SymMap:
    return SymMap(sets.where(mapping.keys, lambda key: allowed(mapping.at(key))), mapping.at)


def inverse(mapping: SymMap) -> SymMap:
    return indexed(mapping.keys, mapping.at, lambda key: key)


def compose(outer: SymMap, inner: SymMap) -> SymMap:
    # Outside its keys, a map may give different values for equal ones.
    keys = with_values_in(inner, outer.keys.contains).keys
    return SymMap(keys, lambda key: outer.at(inner.at(key)))


def merge_all(maps: SymSet) -> SymMap:
    theory = maps.theory

    def at(key: Sym) -> Sym:
        holders = sets.where(maps, lambda each: as_map(theory, each).keys.contains(key))
        return the_member(sets.image(holders, lambda each: as_map(theory, each).at(key)))

    return SymMap(sets.flat_map(maps, lambda each: as_map(theory, each).keys), at)


def is_injective(mapping: SymMap) -> Term:
    def alone(a: Sym) -> Term:
        return mapping.keys.every(
            lambda b: terms.implies(equal(mapping.at(a), mapping.at(b)), equal(a, b))
        )

    return mapping.keys.every(alone)
