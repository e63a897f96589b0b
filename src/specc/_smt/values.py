"""Run-time values to symbolic ones, and back."""

from collections.abc import Callable
from fractions import Fraction

from specc._model import types as t
from specc._runtime import values as v
from specc._runtime.notation import order_key
from specc._smt import terms
from specc._smt.maps import listed_map
from specc._smt.outlines import function_of, outline_of
from specc._smt.sequences import listed_seq
from specc._smt.sets import set_of
from specc._smt.symbolic import (
    JUNK,
    NIL,
    Either,
    Name,
    Scalar,
    Struct,
    Sym,
    SymMap,
    SymSeq,
    SymSet,
    boolean,
    equal,
    number,
    struct,
)
from specc._smt.terms import Sort, Term
from specc._smt.theory import Inexpressible, Theory


class Unreadable(Exception):
    """A symbolic value does not stand for one run-time value."""


class Values:
    def __init__(self, theory: Theory, *, atomic_strings: bool) -> None:
        self._theory = theory
        self._atomic_strings = atomic_strings
        # The tokens and strings that are written out, by the constants that stand for them.
        self.literals: dict[Term, v.Value] = {}
        self._constants: dict[v.Value, Term] = {}
        self._tokens: dict[Term, tuple[Sym, frozenset[int], bool]] = {}

    def embed(self, value: v.Value) -> Sym:
        theory = self._theory
        theory.spend()
        match value:
            case None:
                return NIL
            case v.Boolean():
                return boolean(terms.truth(bool(value)))
            case int() | Fraction():
                return number(terms.numeral(value))
            case str():
                return Scalar("char", terms.numeral(ord(value)))
            case v.Quote():
                return Scalar("quote", terms.quote(value.name))
            case v.Member():
                return Scalar(value.given, terms.numeral(value.number))
            case v.Tagged():
                parts = [self.embed(part) for part in value[1:]]
                if value[0] is v.Tag.TOKEN:
                    return self.token(parts[0])
                return struct(len(parts) if value[0] is v.Tag.TUPLE else value[0], parts)
            case frozenset():
                return set_of(theory, [self.embed(each) for each in sorted(value, key=order_key)])
            case tuple() if self._atomic_strings and value and {*map(type, value)} == {str}:
                return self.name("".join(value))
            case tuple():
                return listed_seq(theory, [self.embed(each) for each in value])
            case v.Map():
                keys = sorted(value, key=order_key)
                return listed_map(
                    theory, [(terms.TRUE, self.embed(key), self.embed(value[key])) for key in keys]
                )
        raise Inexpressible("a function is used as data")

    def name(self, text: str) -> Sym:
        return Name(self._literal(tuple(text), terms.NAME))

    def _literal(self, value: v.Value, sort: Sort) -> Term:
        if value not in self._constants:
            self._constants[value] = made = terms.distinct_value(sort, f"n{len(self.literals)}")
            self.literals[made] = value
        return self._constants[value]

    def token(self, content: Sym) -> Sym:
        theory = self._theory
        try:
            value = self.constant(content)
        except Unreadable:
            term, is_literal = function_of(theory, "token", terms.TOKEN, outline_of(content)), False
        else:
            term, is_literal = self._literal(v.tagged(v.Tag.TOKEN, value), terms.TOKEN), True
        self._tokens.setdefault(term, (content, frozenset(theory.live), is_literal))
        return Scalar("token", term, content)

    def finish(self) -> None:
        """Says that tokens are equal just when their contents are."""
        tokens = list(self._tokens.items())
        for a, (a_content, a_live, a_is_literal) in tokens:
            for b, (b_content, b_live, _) in () if a_is_literal else tokens:
                with self._theory.reviving(a_live | b_live):
                    self._theory.assume(terms.equal(terms.equal(a, b), equal(a_content, b_content)))

    def constant(self, value: Sym) -> v.Value:
        """The value, if it is the same in every model."""

        def folded(term: Term) -> Term:
            if not term.is_value:
                raise Unreadable
            return term

        def literal(term: Term) -> v.Value:
            if term not in self.literals:
                raise Unreadable
            return self.literals[term]

        return read(value, folded, literal)


def read(
    value: Sym, evaluate: Callable[[Term], Term], abstract: Callable[[Term], v.Value]
) -> v.Value:
    """`evaluate` gives a term's value, and `abstract` that of a token, name or type parameter."""

    def present(members: SymSet) -> list[Sym]:
        if members.listed is None:
            raise Unreadable
        return [each.value for each in members.listed if evaluate(each.guard) is terms.TRUE]

    def scalar(value: Scalar) -> v.Value:
        if value.content:
            return v.tagged(v.Tag.TOKEN, whole(value.content))
        if value.kind == "token" or isinstance(value.kind, t.TypeVariable):
            return abstract(value.term)
        term = evaluate(value.term)
        if value.kind == "bool":
            return v.boolean(term is terms.TRUE)
        if term is JUNK.term:
            raise Unreadable
        if term.number is None:
            return None if term is NIL.term else v.Quote(str(term.payload))
        if value.kind == "char":
            return chr(int(term.number) % 0x110000)
        return (
            v.Member(value.kind, int(term.number))
            if isinstance(value.kind, t.Given)
            else term.number
        )

    def whole(value: Sym) -> v.Value:
        match value:
            case Scalar():
                return scalar(value)
            case Name():
                return abstract(value.origin)
            case Struct() if value.origin is None:
                tag = value.kind if isinstance(value.kind, t.Record) else v.Tag.TUPLE
                return v.tagged(tag, *map(whole, value.parts))
            case Either():
                cases = value.options.values()
                return next(whole(part) for guard, part in cases if evaluate(guard) is terms.TRUE)
            case SymSet():
                return frozenset(map(whole, present(value)))
            case SymMap():
                return v.Map({whole(key): whole(value.at(key)) for key in present(value.keys)})
            case SymSeq() if value.longest is not None:
                length = int(evaluate(value.length).number or 0)
                return tuple(whole(value.at(terms.numeral(i + 1))) for i in range(length))
        raise Unreadable

    return whole(value)
