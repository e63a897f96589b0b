"""A name for each part of a state, so that a step's formula is as small as the one before."""

import math
from collections import defaultdict
from collections.abc import Callable, Hashable, Sequence
from fractions import Fraction

from specc._finite.domains import Domains
from specc._model import types as t
from specc._model.subtyping import by_kind
from specc._smt import arithmetic, terms
from specc._smt.encoder import Encoder
from specc._smt.maps import listed_map
from specc._smt.merging import first_of
from specc._smt.sequences import listed_seq
from specc._smt.symbolic import (
    JUNK,
    Either,
    Name,
    Scalar,
    Struct,
    Sym,
    SymMap,
    SymSeq,
    SymSet,
    as_bool,
    as_map,
    as_number,
    as_seq,
    as_set,
    atom,
    boolean,
    equal,
    listed_set,
    literal_key,
    number,
    of_kind,
    struct,
)
from specc._smt.terms import Term

# A value, as each alternative with its condition. Exactly one holds, or else it does not matter.
Cases = Sequence[tuple[Term, Sym]]
_Bounds = tuple[Fraction | float, Fraction | float]
_UNBOUNDED = (-math.inf, math.inf)


class Naming:
    """Each new name is only defined. A value that is not of its type may be changed."""

    def __init__(self, encoder: Encoder, domains: Domains, add: Callable[[Term], None]) -> None:
        self._encoder = encoder
        self._theory = encoder.theory
        self._domains = domains
        self._add = add
        self._names: dict[Term, Term] = {}
        self._bounds: dict[Term, _Bounds] = {}
        # The terms, made since this was last emptied, that reading a value may ask about.
        self.leaves: list[Term] = []

    def term(self, term: Term) -> Term:
        if term.arguments and term not in self._names:
            self._names[term] = name = self._theory.constant("part", term.sort)
            self._add(terms.equal(name, term))
            if term.sort is terms.INT:
                self._bound(name, self._bounds_of(term))
        self.leaves.append(self._names.get(term, term))
        return self.leaves[-1]

    def value(self, cases: Cases, type_: t.Type) -> Sym:
        covers = by_kind(type_)
        parts = {}
        for kind, cover in covers.items():
            split = [(when, *of_kind(value, kind)) for when, value in cases if value is not JUNK]
            if own := [(when, part) for when, guard, part in split if guard is not terms.FALSE]:
                guard = as_bool(first_of([(when, boolean(guard)) for when, guard, _ in split]))
                parts[kind] = guard, self._of_kind(own, cover)
        if len(parts) > 1:
            return Either({kind: (self.term(guard), part) for kind, (guard, part) in parts.items()})
        return next(iter(parts.values()))[1] if parts else first_of(cases)

    def _of_kind(self, cases: Cases, cover: t.Type) -> Sym:
        values, types = [value for _, value in cases], t.components(cover)
        if isinstance(values[0], Scalar) or all(isinstance(each, Name) for each in values):
            merged = first_of(cases)
            term = merged.term if isinstance(merged, Scalar) else merged.origin
            assert term
            return atom(merged.kind, self.term(term))
        if all(isinstance(each, Struct) and each.origin is None for each in values):
            fields = (
                self.value([(when, _part(value, index)) for when, value in cases], type_)
                for index, type_ in enumerate(types)
            )
            return struct(values[0].kind, list(fields))
        named: Sym | None = None
        if isinstance(values[0], SymSet):
            members = self._members(cases, types[0])
            named = None if members is None else listed_set(self._theory, members)
        elif isinstance(values[0], SymMap):
            named = self._map(cases, *types)
        elif isinstance(values[0], SymSeq) and not self._encoder.shapes.is_name(cover):
            named = self._sequence(cases, types[0])
        return named or self._described(cases, cover)

    def _members(self, cases: Cases, element: t.Type) -> list[tuple[Term, Sym]] | None:
        sets = [(when, as_set(self._theory, value)) for when, value in cases]
        if (values := self._domains.all_values(element)) is not None:
            members = (
                (as_bool(first_of([(when, boolean(s.contains(x))) for when, s in sets])), x)
                for x in map(self._encoder.values.embed, values)
            )
            return [(self.term(guard), x) for guard, x in members if guard is not terms.FALSE]
        if any(each.listed is None for _, each in sets):
            return None
        found: dict[Hashable, Sym] = {}
        guards: dict[Hashable, dict[Term, list[Term]]] = defaultdict(lambda: defaultdict(list))
        for when, each in sets:
            for _, guard, value in each.members():
                key = literal_key(value) or (value.term if isinstance(value, Scalar) else value)
                found.setdefault(key, value)
                guards[key][when].append(guard)

        def is_present(key: Hashable) -> Term:
            tests = [(when, boolean(terms.any_of(guards[key][when]))) for when, _ in sets]
            return self.term(as_bool(first_of(tests)))

        return [(is_present(k), self.value([(terms.TRUE, x)], element)) for k, x in found.items()]

    def _map(self, cases: Cases, key_type: t.Type, value_type: t.Type) -> Sym | None:
        maps = [(when, as_map(self._theory, value)) for when, value in cases]
        keys = self._members([(when, each.keys) for when, each in maps], key_type)
        if keys is None:
            return None
        entries = [
            (guard, key, self.value([(when, each.at(key)) for when, each in maps], value_type))
            for guard, key in keys
        ]
        return listed_map(self._theory, entries)

    def _sequence(self, cases: Cases, element: t.Type) -> Sym | None:
        sequences = [(when, as_seq(self._theory, value)) for when, value in cases]
        if any(each.longest is None for _, each in sequences):
            return None
        length = as_number(first_of([(when, number(each.length)) for when, each in sequences]))
        places = map(terms.numeral, range(1, 1 + max(each.longest or 0 for _, each in sequences)))
        elements = [
            self.value([(when, each.at(place)) for when, each in sequences], element)
            for place in places
        ]
        return listed_seq(self._theory, elements, self.term(length))

    def _described(self, cases: Cases, cover: t.Type) -> Sym:
        """A value that cannot be taken apart is a new unknown, which equals it wherever it fits."""
        merged = first_of(cases)
        if self._encoder.scoped or all(value is merged for _, value in cases):
            return merged
        unknown = self._encoder.unknown(cover, "whole")
        fits = self._encoder.shapes.fits(merged, cover)
        self._add(terms.implies(fits, equal(unknown, merged)))
        return unknown

    def _bound(self, name: Term, bounds: _Bounds) -> None:
        """Without these the solver tries every order of the steps to see how far a counter gets."""
        low, high = self._bounds[name] = bounds
        if not isinstance(low, float):
            self._add(arithmetic.at_most(terms.numeral(low), name))
        if not isinstance(high, float):
            self._add(arithmetic.at_most(name, terms.numeral(high)))

    def _bounds_of(self, term: Term) -> _Bounds:
        if term.number is not None:
            return Fraction(term.number), Fraction(term.number)
        if term not in self._bounds:
            bounds: _Bounds = _UNBOUNDED
            if term.op == "ite":
                (a, b), (c, d) = map(self._bounds_of, term.arguments[1:])
                bounds = min(a, c), max(b, d)
            elif term.op in ("+", "-") and len(term.arguments) == 2:
                (a, b), (c, d) = map(self._bounds_of, term.arguments)
                bounds = (_sum(a, c), _sum(b, d)) if term.op == "+" else (_sum(a, -d), _sum(b, -c))
            self._bounds[term] = bounds
        return self._bounds[term]


def _sum(a: Fraction | float, b: Fraction | float) -> Fraction | float:
    """Only an infinite bound is a float, and a huge finite one could not be made one."""
    return a if isinstance(a, float) else b if isinstance(b, float) else a + b


def _part(value: Sym, index: int) -> Sym:
    assert isinstance(value, Struct)
    return value.part(index)
