"""Symbolic values: the language's values, with terms at the leaves.

A record is its fields. A set is a way to range over its members and a membership test. Like
run-time values they carry their own kind, so no coercions are needed between types. An undefined
expression gets some value or other; whether it is defined is a separate obligation.
"""

from __future__ import annotations

from collections.abc import Callable, Hashable, Iterator, Sequence
from functools import cached_property
from typing import NamedTuple, NoReturn, TypeVar

from specc._model.subtyping import Kind
from specc._model.types import Type, TypeVariable
from specc._smt import arithmetic, terms
from specc._smt.terms import Term
from specc._smt.theory import Draw, Inexpressible, Theory

_T = TypeVar("_T")


class Sym:
    kind: Kind
    # The single term that this value was unpacked from.
    origin: Term | None = None


class Scalar(Sym):
    def __init__(self, kind: Kind, term: Term, content: Sym | None = None) -> None:
        self.kind = kind
        self.term = term
        # Of a token made by `mk_token`.
        self.content = content


class Struct(Sym):
    """A record or a tuple. Fields are made on demand, since the type may be recursive."""

    def __init__(self, kind: Kind, size: int, make: Callable[[int], Sym]) -> None:
        self.kind = kind
        self.size = size
        self._make = make
        self._parts: dict[int, Sym] = {}

    def part(self, index: int) -> Sym:
        if index not in self._parts:
            self._parts[index] = self._make(index)
        return self._parts[index]

    @property
    def parts(self) -> list[Sym]:
        return [self.part(index) for index in range(self.size)]


class Either(Sym):
    """A value whose kind is not known. Exactly one of the guards holds."""

    kind = "?"

    def __init__(self, options: dict[Kind, tuple[Term, Sym]], declared: Type | None = None) -> None:
        self.options = options
        # The type of which this is an unknown.
        self.declared = declared


class Member(NamedTuple):
    """For all `variables` that satisfy `guard`, `value` is a member."""

    variables: tuple[Term, ...]
    guard: Term
    value: Sym


# Yields members whose variables last only until it is resumed.
Members = Callable[[Draw], Iterator[Member]]


class Piece(NamedTuple):
    """Where `guard` holds, `members` is counted in a set's size, or with `sign` -1 counted out."""

    guard: Term
    sign: int
    members: SymSet


class _NotListed(Exception):
    pass


def _refuse() -> NoReturn:
    raise _NotListed


def identity(value: Sym) -> Hashable:
    """Two that have the same are the same value."""
    return value.kind, value.term if isinstance(value, Scalar) else value.origin or value


def memoised(function: Callable[[Sym], _T]) -> Callable[[Sym], _T]:
    """Keeps a chain of merged branches from being walked once for each path through it."""
    results: dict[Hashable, _T] = {}

    def lookup(value: Sym) -> _T:
        key = identity(value)
        if key not in results:
            results[key] = function(value)
        return results[key]

    return lookup


class SymSet(Sym):
    """Always finite, apart from the range of a quantifier. A member may be yielded twice."""

    kind = "set"

    def __init__(
        self,
        theory: Theory,
        members: Members,
        contains: Callable[[Sym], Term] | None = None,
        *,
        pieces: Callable[[], Sequence[Piece]] = tuple,
        breadth: int = 1,
    ) -> None:
        self.theory = theory
        self._members = members
        self._contains = contains and memoised(contains)
        self.pieces = pieces
        # Roughly how many times `members` yields.
        self.breadth = breadth
        # The least and greatest member, if the set is a range.
        self.bounds: tuple[Term, Term] | None = None
        # The set and function that this is the image of.
        self.preimage: tuple[SymSet, Callable[[Sym], Sym]] | None = None

    @cached_property
    def listed(self) -> list[Member] | None:
        """The possible members one by one, if no variable is needed to range over them."""
        try:
            return [each for each in self._members(_refuse) if each.guard is not terms.FALSE]
        except _NotListed:
            return None

    def members(self, draw: Draw | None = None) -> Iterator[Member]:
        found = self._members(draw or self.theory.bound) if self.listed is None else self.listed
        for member in found:
            self.theory.spend()
            if member.guard is not terms.FALSE:
                yield member

    def contains(self, value: Sym) -> Term:
        if self._contains:
            return self._contains(value)
        if (key := literal_key(value)) and (positions := self.literal_positions) is not None:
            return terms.any_of((self.listed or [])[each].guard for each in positions.get(key, ()))
        return self.some(lambda member: equal(member, value))

    @cached_property
    def literal_positions(self) -> dict[Hashable, list[int]] | None:
        """Where each value stands in `listed`, if all are literals, as in a table of constants."""
        positions: dict[Hashable, list[int]] = {}
        for position, member in enumerate(self.listed or ()):
            positions.setdefault(literal_key(member.value), []).append(position)
        return None if self.listed is None or None in positions else positions

    def every(self, claim: Callable[[Sym], Term]) -> Term:
        return terms.all_of(
            terms.forall(variables, terms.implies(guard, claim(value)))
            for variables, guard, value in self.members()
        )

    def some(self, claim: Callable[[Sym], Term]) -> Term:
        return terms.any_of(
            terms.exists(variables, terms.and_(guard, claim(value)))
            for variables, guard, value in self.members()
        )

    @property
    def nonempty(self) -> Term:
        return self.some(lambda _: terms.TRUE)


class SymMap(Sym):
    kind = "map"

    def __init__(self, keys: SymSet, at: Callable[[Sym], Sym]) -> None:
        self.keys = keys
        self.at = memoised(at)


class SymSeq(Sym):
    """`length` is never negative, and never above `longest` where that is known."""

    kind = "seq"

    def __init__(
        self, theory: Theory, length: Term, at: Callable[[Term], Sym], longest: int | None
    ) -> None:
        self.theory = theory
        self.length = length
        self.longest = longest if length.number is None else int(length.number)
        self._at = at
        self._found: dict[Term, Sym] = {}
        # The elements again, in no order: each set gives one element for each of its members.
        # It spares the solver the arithmetic on indices.
        self.sources: Sequence[tuple[SymSet, Callable[[Sym], Sym]]] | None = None

    def at(self, index: Term) -> Sym:
        if index not in self._found:
            self.theory.spend()
            self._found[index] = self._at(index)
        return self._found[index]

    @cached_property
    def indices(self) -> SymSet:
        return integer_range(self.theory, terms.ONE, self.length, self.longest)


class StringInspected(Exception):
    """The encoding must start again, with strings as sequences of characters."""


class Name(SymSeq):
    """A string as an atom, which is all that it is to a model that only compares strings."""

    origin: Term

    def __init__(self, term: Term) -> None:
        self.origin = term

    def __getattr__(self, attribute: str) -> NoReturn:
        raise AttributeError(attribute) if attribute.startswith("__") else StringInspected


class SymFunction(Sym):
    kind = "function"

    def __init__(
        self,
        parameters: Sequence[Type],
        call: Callable[[Sequence[Sym]], Sym],
        pre: Callable[[Sequence[Sym]], Term] = lambda _: terms.TRUE,
    ) -> None:
        self.parameters = parameters
        self.call = call
        self.pre = pre


def literal_key(value: Sym) -> Hashable:
    """Equal for equal literals, and None for anything else."""
    term = value.term if isinstance(value, Scalar) else value.origin
    if term is None or not term.is_value or term.sort is terms.TOKEN:
        return None
    return (value.kind, term.payload)


def atom(kind: Kind, term: Term) -> Sym:
    return Name(term) if term.sort is terms.NAME else Scalar(kind, term)


def boolean(term: Term) -> Sym:
    return Scalar("bool", term)


def number(term: Term) -> Sym:
    return Scalar("number", term)


def struct(kind: Kind, parts: Sequence[Sym]) -> Struct:
    return Struct(kind, len(parts), parts.__getitem__)


# No quote literal is empty or holds a space.
NIL = Scalar("quote", terms.quote(""))
JUNK = Scalar("quote", terms.quote("no value"))


def options(value: Sym) -> dict[Kind, tuple[Term, Sym]]:
    return value.options if isinstance(value, Either) else {value.kind: (terms.TRUE, value)}


def of_kind(value: Sym, kind: Kind) -> tuple[Term, Sym]:
    """When the value has that kind, and what it then is."""
    return options(value).get(kind, (terms.FALSE, JUNK))


def refuse_type_parameter(value: Sym) -> None:
    """Before a test of its kind, since it may stand for a value of any kind."""
    if any(isinstance(kind, TypeVariable) for kind in options(value)):
        raise Inexpressible("a value of a type parameter is compared with another kind")


def as_term(value: Sym, kind: Kind, otherwise: Term) -> Term:
    part = of_kind(value, kind)[1]
    return part.term if isinstance(part, Scalar) and part.kind == kind else otherwise


def as_bool(value: Sym) -> Term:
    return as_term(value, "bool", terms.FALSE)


def as_number(value: Sym) -> Term:
    return as_term(value, "number", terms.ZERO)


def listed_set(theory: Theory, members: Sequence[tuple[Term, Sym]]) -> SymSet:
    listing = [Member((), guard, value) for guard, value in members]
    return SymSet(theory, lambda _: iter(listing), breadth=0)


def as_set(theory: Theory, value: Sym) -> SymSet:
    part = of_kind(value, "set")[1]
    return part if isinstance(part, SymSet) else listed_set(theory, [])


def as_map(theory: Theory, value: Sym) -> SymMap:
    part = of_kind(value, "map")[1]
    return part if isinstance(part, SymMap) else SymMap(listed_set(theory, []), lambda _: JUNK)


def as_seq(theory: Theory, value: Sym) -> SymSeq:
    part = of_kind(value, "seq")[1]
    return part if isinstance(part, SymSeq) else SymSeq(theory, terms.ZERO, lambda _: JUNK, 0)


def integer_range(
    theory: Theory, low: Term, high: Term, most: int | None, *, name_ends: bool = False
) -> SymSet:
    """The integers from `low` to `high`. They are listed if there are at `most` so many."""

    def members(draw: Draw) -> Iterator[Member]:
        if most is None:
            with draw() as supply:
                each = supply(terms.INT)
                yield Member(supply.given, arithmetic.between(low, each, high), number(each))
            for end in (low, high) if name_ends else ():
                yield Member((), arithmetic.at_most(low, high), number(end))
        for offset in range(most or 0):
            each = arithmetic.add(low, terms.numeral(offset))
            yield Member((), arithmetic.at_most(each, high), number(each))

    def contains(value: Sym) -> Term:
        refuse_type_parameter(value)
        term = as_number(value)
        within = arithmetic.between(low, term, high)
        return terms.and_(of_kind(value, "number")[0], arithmetic.is_whole(term), within)

    result = SymSet(theory, members, contains)
    result.bounds = (low, high)
    return result


def equal(a: Sym, b: Sym) -> Term:
    if a is b:
        return terms.TRUE
    if isinstance(a, Scalar) and isinstance(b, Scalar) and a.kind == b.kind and not a.content:
        return terms.equal(a.term, b.term)
    if a.origin and b.origin and a.origin.sort is b.origin.sort and a.kind != "function":
        return terms.equal(a.origin, b.origin)
    match a, b:
        case (Either(), _) | (_, Either()):
            return terms.any_of(
                terms.and_(a_guard, b_guard, equal(a_part, b_part))
                for a_guard, a_part in options(a).values()
                for b_guard, b_part in options(b).values()
            )
        case _ if a.kind != b.kind:
            generic = isinstance(a.kind, TypeVariable) or isinstance(b.kind, TypeVariable)
            if generic and a is not JUNK and b is not JUNK:
                raise Inexpressible("a value of a type parameter is compared with another kind")
            return terms.FALSE
        case Scalar(), Scalar():
            if a.content and b.content:
                return equal(a.content, b.content)
            return terms.equal(a.term, b.term)
        case Struct(), Struct():
            return terms.all_of(equal(a.part(index), b.part(index)) for index in range(a.size))
        case SymSet(), SymSet():
            return terms.and_(a.every(b.contains), b.every(a.contains))
        case SymMap(), SymMap():
            return terms.and_(
                equal(a.keys, b.keys), a.keys.every(lambda k: equal(a.at(k), b.at(k)))
            )
        case SymSeq(), SymSeq():
            indices = (b if a.longest is None else a).indices
            same = indices.every(lambda i: equal(a.at(as_number(i)), b.at(as_number(i))))
            return terms.and_(terms.equal(a.length, b.length), same)
    raise Inexpressible("functions are compared")
