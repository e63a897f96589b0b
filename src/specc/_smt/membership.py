"""Whether a symbolic value belongs to a type, and ranging over all of a type's values."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence

from specc._model import types as t
from specc._model.declarations import Function
from specc._model.subtyping import kind_of, members
from specc._smt import arithmetic, sets, terms
from specc._smt.maps import is_injective, listed_map
from specc._smt.sequences import elements
from specc._smt.shapes import Shapes, covers, is_recursive, mixes_type_parameter
from specc._smt.symbolic import (
    NIL,
    Either,
    Member,
    Name,
    Scalar,
    Struct,
    Sym,
    SymFunction,
    SymMap,
    SymSeq,
    SymSet,
    as_bool,
    equal,
    listed_set,
    of_kind,
    struct,
)
from specc._smt.terms import ONE, ZERO, Sort, Term
from specc._smt.theory import Draw, Inexpressible, Supply, Theory
from specc._smt.values import Values

_LAST_CHARACTER = terms.numeral(0x10FFFF)


class Membership:
    def __init__(
        self,
        theory: Theory,
        shapes: Shapes,
        values: Values,
        call: Callable[[Function, Sequence[Sym]], Sym],
    ) -> None:
        self._theory = theory
        self._shapes = shapes
        self._values = values
        self._call = call
        self._defined: set[tuple[t.Named, Sort]] = set()

    def has_kind(self, value: Sym, type_: t.Type) -> Term:
        self._refuse_type_parameters(value, type_)
        kinds = dict.fromkeys(map(kind_of, members(type_)))
        return terms.any_of(of_kind(value, kind)[0] for kind in kinds)

    def belongs(self, value: Sym, type_: t.Type) -> Term:
        self._refuse_type_parameters(value, type_)
        return self._belongs(value, type_)

    @staticmethod
    def _refuse_type_parameters(value: Sym, type_: t.Type) -> None:
        is_own_type = isinstance(value, Either) and value.declared == type_
        if mixes_type_parameter(value, type_) and not is_own_type:
            raise Inexpressible("the type of a value of a type parameter is tested")

    def _belongs(self, value: Sym, type_: t.Type) -> Term:
        self._theory.spend()
        if type_ == t.ANY:
            return terms.TRUE
        if isinstance(type_, t.Union):
            return terms.any_of(self._belongs(value, member) for member in type_.members)
        if isinstance(type_, t.Named):
            if value.origin and not isinstance(value, Name) and is_recursive(type_):
                return self._belongs_by_axiom(value.origin, type_)
            return self._belongs_to_named(value, type_)
        guard, part = of_kind(value, kind_of(type_))
        return guard if guard is terms.FALSE else terms.and_(guard, self._within_kind(part, type_))

    def _belongs_to_named(self, value: Sym, named: t.Named) -> Term:
        base = self._belongs(value, named.base)
        if named.invariant is None or base is terms.FALSE:
            return base
        return terms.and_(base, as_bool(self._call(named.invariant, [value])))

    def _belongs_by_axiom(self, packed: Term, named: t.Named) -> Term:
        def test(term: Term) -> Term:
            return self._theory.function(named, f"is.{named.name}", terms.BOOL, term)

        if (named, packed.sort) not in self._defined:
            self._defined.add((named, packed.sort))
            with self._theory.bound() as supply:
                each = supply(packed.sort)
                meaning = self._belongs_to_named(self._shapes.unpack_compound(each), named)
                self._theory.assume(terms.equal(test(each), meaning))
        return test(packed)

    def _within_kind(self, value: Sym, type_: t.Type) -> Term:
        match value, type_:
            case Scalar(), _:
                return self._scalar_within(value.term, type_)
            case Name(), t.SeqOf(t.CHAR, nonempty):
                return terms.not_(equal(value, self._values.name(""))) if nonempty else terms.TRUE
            case Struct(), _:
                return terms.all_of(map(self.belongs, value.parts, t.components(type_)))
            case SymSet(), t.SetOf(element, nonempty):
                typed = value.every(lambda each: self.belongs(each, element))
                return terms.and_(typed, value.nonempty if nonempty else terms.TRUE)
            case SymSeq(), t.SeqOf(element, nonempty):
                typed = elements(value).every(lambda each: self.belongs(each, element))
                return terms.and_(
                    typed, arithmetic.at_most(ONE, value.length) if nonempty else terms.TRUE
                )
            case SymMap(), t.MapOf(key, range_, injective):
                typed = value.keys.every(
                    lambda k: terms.and_(self.belongs(k, key), self.belongs(value.at(k), range_))
                )
                return terms.and_(typed, is_injective(value) if injective else terms.TRUE)
            case SymFunction(), t.FunctionType(parameters, result):
                return self.universe(t.Product(parameters)).every(
                    lambda each: self.belongs(value.call(_parts(each)), result)
                )
        raise Inexpressible("a value does not have the form of its type")

    def _scalar_within(self, term: Term, type_: t.Type) -> Term:
        if isinstance(type_, t.Quote):
            return terms.equal(term, terms.quote(type_.name))
        if type_ == t.NIL:
            return terms.equal(term, NIL.term)
        if isinstance(type_, t.Given) and type_ in self._shapes.sizes:
            return arithmetic.between(ONE, term, self._shapes.sizes[type_])
        if isinstance(type_, t.TypeVariable):
            # A sort has members, but the type that it stands for may have none.
            return self._theory.function(type_, f"is.{type_.name}", terms.BOOL, term)
        if type_ == t.CHAR:
            return arithmetic.between(ZERO, term, _LAST_CHARACTER)
        if type_ in (t.NAT, t.NAT1):
            least = ONE if type_ == t.NAT1 else ZERO
            return terms.and_(arithmetic.is_whole(term), arithmetic.at_most(least, term))
        return arithmetic.is_whole(term) if type_ == t.INT else terms.TRUE

    def universe(self, type_: t.Type) -> SymSet:
        """All the values of a type. There may be infinitely many."""

        def belongs(value: Sym) -> Term:
            return self.belongs(value, type_)

        if (values := self._shapes.all_values(type_)) is not None:
            return sets.where(sets.set_of(self._theory, values), belongs)

        def each(draw: Draw) -> Iterator[Member]:
            with draw() as supply:
                value = self._any_value(type_, supply)
                yield Member(supply.given, belongs(value), value)

        return SymSet(self._theory, each, belongs)

    def _any_value(self, type_: t.Type, supply: Supply) -> Sym:
        """Spreads the value over plain variables where it can, since solvers instantiate those."""
        (kind, cover), *others = covers(type_).items()
        parts = t.components(cover)
        nested = isinstance(cover, t.Record) and is_recursive(cover)
        if not (others or nested or (isinstance(type_, t.Named) and is_recursive(type_))):
            if isinstance(cover, t.Record | t.Product):
                return struct(kind, [self._any_value(part, supply) for part in parts])
            keys = self._shapes.all_values(parts[0]) if kind in ("set", "map") else None
            if keys is not None and kind == "set":
                return listed_set(self._theory, [(supply(terms.BOOL), key) for key in keys])
            if keys is not None:
                entries = [(supply(terms.BOOL), k, self._any_value(parts[1], supply)) for k in keys]
                return listed_map(self._theory, entries)
        return self._shapes.unpack(supply(self._shapes.sort(type_)), type_)


def _parts(value: Sym) -> list[Sym]:
    assert isinstance(value, Struct)
    return value.parts
