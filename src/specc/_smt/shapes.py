"""Unknown values of a type, and values as single terms.

An unknown is flattened: one uninterpreted function for each leaf, with an argument for each key
or index above it. Where one term must stand for a whole value (a key, a bound variable, anything
recursive) the value is packed: records and unions into datatypes, and sets, maps and sequences
into uninterpreted sorts. Only the shape of the type counts here, not its invariants.
"""

from __future__ import annotations

from collections.abc import Callable, Hashable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import lru_cache

from specc._model import types as t
from specc._model.subtyping import Kind, by_kind, is_subtype, members
from specc._smt import arithmetic, terms
from specc._smt.mode import Mode
from specc._smt.outlines import function_of, outline_of
from specc._smt.symbolic import (
    NIL,
    Either,
    Member,
    Name,
    Scalar,
    StringInspected,
    Struct,
    Sym,
    SymFunction,
    SymMap,
    SymSeq,
    SymSet,
    as_number,
    atom,
    boolean,
    equal,
    listed_set,
    options,
)
from specc._smt.terms import Constructor, Sort, Symbol, Term
from specc._smt.theory import Draw, Inexpressible, Theory, outline_over

_FRESH_TOKEN = terms.distinct_value(terms.TOKEN, "fresh")
_MOST_VALUES_LISTED = 12
_MOST_VALUES_LISTED_IN_SCOPE = 300


@dataclass(frozen=True)
class Place:
    """Where a part lies inside an unknown: which functions hold it, and their arguments."""

    key: Hashable
    hint: str
    arguments: tuple[Term, ...] = ()
    # False inside a packed value or a function's result, of which there are infinitely many, and
    # which are sure only of the shape of their type.
    typed: bool = True

    def down(self, step: str, *arguments: Term) -> Place:
        return Place(
            (self.key, step), f"{self.hint}.{step}", self.arguments + arguments, self.typed
        )


# The checker is still filling types in when it asks these things, so only here can they be kept.
is_recursive = lru_cache(maxsize=4096)(t.is_recursive)


@lru_cache(maxsize=4096)
def covers(type_: t.Type) -> dict[Kind, t.Type]:
    found = by_kind(type_)
    if "?" in found:
        raise Inexpressible("a value may be of any type")
    return found or {"quote": t.NIL}


def alternatives(
    type_: t.Type, kinds: Sequence[Kind], tag: Term, part: Callable[[Kind], Sym]
) -> Sym:
    picks = [terms.equal(tag, terms.numeral(index)) for index in range(len(kinds) - 1)]
    guards = [*picks, terms.not_(terms.any_of(picks))]
    return Either(
        {kind: (guard, part(kind)) for kind, guard in zip(kinds, guards, strict=True)}, type_
    )


def mixes_type_parameter(value: Sym, type_: t.Type) -> bool:
    """A type parameter may stand for any type, so nothing shows what its values are not."""
    kinds = {*by_kind(type_), *options(value)}
    return len(kinds) > 1 and any(isinstance(kind, t.TypeVariable) for kind in kinds)


def _part_names(cover: t.Type) -> list[str]:
    if isinstance(cover, t.Record):
        return [f"{each.name}.{position}" for position, each in enumerate(cover.fields)]
    return [f"item{position}" for position in range(len(t.components(cover)))]


class Shapes:
    def __init__(self, theory: Theory, sizes: Mapping[t.Given, Term], mode: Mode) -> None:
        self._theory = theory
        # The given sets whose members are the integers from 1 up to a size.
        self.sizes = sizes
        self._most_listed = _MOST_VALUES_LISTED_IN_SCOPE if mode.scope else _MOST_VALUES_LISTED
        self._atomic_strings = mode.atomic_strings
        self._sorts: dict[Hashable, Sort] = {}
        self._sort_of: dict[t.Type, Sort] = {}
        self._covers: dict[Sort, dict[Kind, t.Type]] = {}
        self._described: set[Term | Sort] = set()
        self._finite_symbols: dict[Symbol, None] = {}
        self._memberships: set[Symbol | str] = set()
        self._wants_fresh_token = False
        # Where the constants are fixed, this may list more types than their shapes alone can.
        self.listing: Callable[[t.Type], list[Sym] | None] = lambda _: None
        self._all_values: dict[t.Type, list[Sym] | None] = {}

    def all_values(self, type_: t.Type) -> list[Sym] | None:
        """Every value of the type's shape and quotes, if there are few."""
        if type_ not in self._all_values:
            self._all_values[type_] = self.listing(type_) or self._list_values(type_)
        return self._all_values[type_]

    def _list_values(self, type_: t.Type) -> list[Sym] | None:
        values: list[Sym] = []
        for member in members(type_):
            if isinstance(member, t.Quote):
                values.append(Scalar("quote", terms.quote(member.name)))
            elif member == t.NIL:
                values.append(NIL)
            elif member == t.BOOL:
                values += [boolean(terms.FALSE), boolean(terms.TRUE)]
            elif isinstance(member, t.Given) and member in self.sizes:
                size = self.sizes[member].number
                if size is None or size > self._most_listed:
                    return None
                values += [Scalar(member, terms.numeral(i + 1)) for i in range(int(size))]
            else:
                return None
        return values if len(values) <= self._most_listed else None

    def is_name(self, cover: t.Type) -> bool:
        is_string = isinstance(cover, t.SeqOf) and list(covers(cover.element)) == ["char"]
        return is_string and self._atomic_strings

    def sort(self, type_: t.Type) -> Sort:
        if type_ not in self._sort_of:
            self._sort_of[type_] = self._make_sort(type_)
        return self._sort_of[type_]

    def _scalar_sort(self, kind: Kind, cover: t.Type) -> Sort | None:
        if kind == "number":
            return terms.INT if is_subtype(cover, t.INT) else terms.REAL
        if self.is_name(cover):
            return terms.NAME
        if isinstance(kind, t.Given) and kind in self.sizes:
            return terms.INT
        if isinstance(kind, t.Given | t.TypeVariable):
            if kind not in self._sorts:
                self._sorts[kind] = Sort(self._theory.name(kind.name))
            return self._sorts[kind]
        fixed = {"bool": terms.BOOL, "char": terms.INT, "token": terms.TOKEN}
        return {**fixed, "quote": terms.QUOTE, "()": terms.QUOTE}.get(str(kind))

    def _shape(self, type_: t.Type, above: tuple[t.Type, ...] = ()) -> Hashable:
        if type_ in above:
            return type_
        return frozenset(
            (kind, self._scalar_sort(kind, cover) or self._inner_shapes(cover, (*above, type_)))
            for kind, cover in covers(type_).items()
        )

    def _inner_shapes(self, cover: t.Type, above: tuple[t.Type, ...]) -> Hashable:
        parts = () if isinstance(cover, t.Record) else t.components(cover)
        return tuple(self._shape(part, above) for part in parts)

    def _make_sort(self, type_: t.Type) -> Sort:
        kinds = covers(type_)
        (kind, cover), *others = kinds.items()
        if not others and (scalar := self._scalar_sort(kind, cover)):
            return scalar
        shape = self._shape(type_)
        if shape not in self._sorts:
            name = (
                "union" if others else kind.name if isinstance(kind, t.Record) else f"packed.{kind}"
            )
            sort = self._sorts[shape] = Sort(self._theory.name(name))
            self._covers[sort] = kinds
            if others:
                sort.constructors += [self._constructor(sort, [each]) for each in kinds.values()]
            elif isinstance(cover, t.Record | t.Product):
                sort.constructors.append(self._constructor(sort, t.components(cover)))
        return self._sorts[shape]

    def _constructor(self, sort: Sort, parts: Sequence[t.Type]) -> Constructor:
        sorts = tuple(map(self.sort, parts))
        selectors = [Symbol(self._theory.name("part"), (sort,), each, True) for each in sorts]
        return Constructor(Symbol(self._theory.name("make"), sorts, sort, True), selectors)

    def unknown(self, type_: t.Type, place: Place) -> Sym:
        if isinstance(type_, t.Named | t.Record) and is_recursive(type_):
            return self.unpack(self._leaf(place, self.sort(type_)), type_)
        kinds = covers(type_)
        if len(kinds) == 1:
            return self._unknown_of_kind(*next(iter(kinds.items())), place)
        if any(isinstance(each, t.Record) and is_recursive(each) for each in kinds):
            return self.unpack(self._leaf(place, self.sort(type_)), type_)
        names = {kind: f"case{position}" for position, kind in enumerate(kinds)}
        return alternatives(
            type_,
            list(kinds),
            self._leaf(place.down("case"), terms.INT),
            lambda kind: self._unknown_of_kind(kind, kinds[kind], place.down(names[kind])),
        )

    def _leaf(self, place: Place, sort: Sort) -> Term:
        leaf = self._theory.function(place.key, place.hint, sort, *place.arguments)
        if place.typed and isinstance(leaf.op, Symbol):
            self._finite_symbols[leaf.op] = None
        return leaf

    def fresh_token(self) -> Sym:
        """A token that is in no unknown. There is one, since those are all finite."""
        self._wants_fresh_token = True
        return Scalar("token", _FRESH_TOKEN)

    def finish(self) -> None:
        for symbol in self._finite_symbols if self._wants_fresh_token else ():
            with self._theory.bound() as supply:
                arguments = [supply(sort) for sort in symbol.arguments]
                if symbol.result is terms.TOKEN:
                    self._theory.assume(terms.not_(terms.equal(symbol(*arguments), _FRESH_TOKEN)))
                elif symbol in self._memberships and symbol.arguments[-1] is terms.TOKEN:
                    self._theory.assume(terms.not_(symbol(*arguments[:-1], _FRESH_TOKEN)))

    def _unknown_of_kind(self, kind: Kind, cover: t.Type, place: Place) -> Sym:
        match cover:
            case t.Record() | t.Product():
                types, names = t.components(cover), _part_names(cover)
                return Struct(
                    kind, len(types), lambda i: self.unknown(types[i], place.down(names[i]))
                )
            case t.SetOf(element):
                return self._unknown_set(element, place)
            case t.MapOf(key, value):
                return SymMap(
                    self._unknown_set(key, place.down("dom")),
                    lambda k: self.unknown(value, place.down("at", self.pack(k, key))),
                )
            case t.SeqOf(element) if not self.is_name(cover):
                length = self._leaf(place.down("len"), terms.INT)
                self._theory.assume(arithmetic.at_most(terms.ZERO, length))
                return SymSeq(
                    self._theory, length, lambda i: self.unknown(element, place.down("at", i)), None
                )
            case t.FunctionType(parameters, result):
                if t.takes_itself(cover):
                    raise Inexpressible("a function type has itself as a parameter")
                place = replace(place, typed=False)
                return SymFunction(
                    parameters,
                    lambda arguments: self.unknown(
                        result, place.down("at", *map(self.pack, arguments, parameters))
                    ),
                )
        if kind == "function":
            raise Inexpressible("a value may be of several function types")
        return atom(kind, self._leaf(place, self.sort(cover)))

    def _unknown_set(self, element: t.Type, place: Place) -> SymSet:
        def holds(key: Term) -> Term:
            test = self._leaf(place.down("has", key), terms.BOOL)
            self._memberships.add(test.op)
            return test

        if place.typed and (values := self.all_values(element)) is not None:
            return listed_set(self._theory, [(holds(self.pack(v, element)), v) for v in values])
        return self.those(
            element,
            lambda value: terms.and_(self.fits(value, element), holds(self.pack(value, element))),
        )

    def those(self, type_: t.Type, test: Callable[[Sym], Term]) -> SymSet:
        """The values that pass a test which only values of the type's shape can pass."""

        def each(draw: Draw) -> Iterator[Member]:
            with draw() as supply:
                value = self.unpack(supply(self.sort(type_)), type_)
                yield Member(supply.given, test(value), value)

        return SymSet(self._theory, each, test)

    def unpack(self, term: Term, type_: t.Type) -> Sym:
        if term.sort not in self._covers:
            return atom(next(iter(covers(type_))), term)
        return self.unpack_compound(term)

    def unpack_compound(self, term: Term) -> Sym:
        kinds, constructors = self._covers[term.sort], term.sort.constructors
        value: Sym
        if len(kinds) > 1:
            value = Either(
                {
                    kind: (
                        terms.is_built_by(c, term),
                        self.unpack(terms.select(c.selectors[0], term), v),
                    )
                    for (kind, v), c in zip(kinds.items(), constructors, strict=True)
                }
            )
        elif constructors:
            ((kind, cover),) = kinds.items()
            types, selectors = t.components(cover), constructors[0].selectors
            value = Struct(
                kind, len(types), lambda i: self.unpack(terms.select(selectors[i], term), types[i])
            )
        else:
            self._assume_extensional(term.sort)
            value = self._contents(term)
        value.origin = term
        return value

    def _contents(self, handle: Term) -> Sym:
        ((kind, cover),) = self._covers[handle.sort].items()
        return self._unknown_of_kind(kind, cover, Place(handle.sort, str(kind), (handle,), False))

    def _assume_extensional(self, sort: Sort) -> None:
        if sort in self._described or "function" in self._covers[sort]:
            return
        self._described.add(sort)
        with self._theory.bound() as supply:
            a, b = supply(sort), supply(sort)
            same = equal(self._contents(a), self._contents(b))
            self._theory.assume(terms.implies(same, terms.equal(a, b)))

    def fits(self, value: Sym, type_: t.Type) -> Term:
        """Whether packing keeps the value."""
        if value.origin and value.origin.sort is self.sort(type_):
            return terms.TRUE
        kinds = covers(type_)
        if mixes_type_parameter(value, type_):
            raise Inexpressible("a value of a type parameter is mixed with another kind")
        return terms.any_of(
            terms.and_(guard, self._fits_kind(part, kinds[kind]))
            for kind, (guard, part) in options(value).items()
            if kind in kinds
        )

    def _fits_kind(self, value: Sym, cover: t.Type) -> Term:
        types = t.components(cover)
        match value:
            case Name() if self.is_name(cover):
                return terms.TRUE
            case Scalar(kind="number") if self.sort(cover) is terms.INT:
                return arithmetic.is_whole(value.term)
            case Struct():
                return terms.all_of(map(self.fits, value.parts, types))
            case SymSet():
                return value.every(lambda each: self.fits(each, types[0]))
            case SymMap():
                return value.keys.every(
                    lambda k: terms.and_(self.fits(k, types[0]), self.fits(value.at(k), types[1]))
                )
            case SymSeq():
                return value.indices.every(lambda i: self.fits(value.at(as_number(i)), types[0]))
        return terms.TRUE

    def pack(self, value: Sym, type_: t.Type) -> Term:
        """One term for the value. It means nothing unless the value `fits`."""
        sort = self.sort(type_)
        if value.origin and value.origin.sort is sort:
            return value.origin
        kinds = self._covers.get(sort) or covers(type_)
        packed = None
        for position, (kind, cover) in enumerate(kinds.items()):
            if kind not in options(value):
                continue
            guard, part = options(value)[kind]
            if len(kinds) == 1:
                return self._pack_kind(part, cover, sort)
            term = sort.constructors[position].symbol(self.pack(part, cover))
            packed = terms.ite(guard, term, packed) if packed else term
        return packed or self.junk(sort)

    def junk(self, sort: Sort) -> Term:
        return self._theory.function("junk", "junk", sort)

    def _pack_kind(self, value: Sym, cover: t.Type, sort: Sort) -> Term:
        if isinstance(value, Scalar):
            if value.kind != "number":
                return value.term
            return arithmetic.floor(value.term) if sort is terms.INT else terms.to_real(value.term)
        if value.origin and value.origin.sort is sort:
            return value.origin
        if sort is terms.NAME:
            raise StringInspected
        if isinstance(value, Struct):
            return sort.constructors[0].symbol(*map(self.pack, value.parts, t.components(cover)))
        if isinstance(value, SymFunction):
            return self._pack_function(value, cover, sort)
        handle = function_of(self._theory, "pack", sort, outline_of(value))
        if handle not in self._described:
            self._described.add(handle)
            self._assume_extensional(sort)
            same = equal(self._contents(handle), value)
            self._theory.assume(terms.implies(self.fits(value, cover), same))
        return handle

    def _pack_function(self, function: SymFunction, cover: t.Type, sort: Sort) -> Term:
        if not isinstance(cover, t.FunctionType):
            raise Inexpressible("a value may be of several function types")
        *parameters, result_type = t.components(cover)
        with self._theory.bound() as supply:
            arguments = [self.unpack(supply(self.sort(each)), each) for each in parameters]
            result = function.call(arguments)
            whole = outline_over(supply.given, outline_of(result))
            handle = function_of(self._theory, "pack", sort, whole)
            packed = self._contents(handle)
            assert isinstance(packed, SymFunction)
            same = equal(packed.call(arguments), result)
            self._theory.assume(terms.implies(self.fits(result, result_type), same))
        return handle
