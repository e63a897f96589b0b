"""Functions of whole values, such as "some member of this set", as uninterpreted symbols."""

from collections.abc import Hashable, Iterator, Sequence
from contextlib import contextmanager

from specc._smt import arithmetic, terms
from specc._smt.merging import first_of
from specc._smt.symbolic import (
    Either,
    Member,
    Scalar,
    Struct,
    Sym,
    SymMap,
    SymSeq,
    SymSet,
    as_number,
)
from specc._smt.terms import Sort, Term
from specc._smt.theory import Inexpressible, Supply, Theory, abstract, outline, outline_over


def outline_of(value: Sym) -> Term:
    """A pseudo-term that determines the value."""
    if value.origin:
        return outline("packed", value.origin)
    match value:
        case Scalar():
            return outline(_label(value), value.term)
        case Struct():
            return outline(_label(value), *map(outline_of, value.parts))
        case Either():
            cases = value.options.values()
            return outline("either", *(outline("", guard, outline_of(v)) for guard, v in cases))
        case SymSet():
            return _outline_of_members(value)
        case SymMap():
            entries = (
                outline_over(variables, guard, outline_of(key), outline_of(value.at(key)))
                for variables, guard, key in value.keys.members()
            )
            return outline("map", *entries)
        case SymSeq():
            elements = (
                outline_over(variables, outline_of(value.at(as_number(index))))
                for variables, _, index in value.indices.members()
            )
            return outline("seq", value.length, *elements)
    raise Inexpressible("a function is used as data")


def _label(value: Sym) -> str:
    kind = value.kind
    return f"kind {kind if isinstance(kind, str | int) else id(kind)}"


def _outline_of_members(source: SymSet) -> Term:
    drawn = 0

    @contextmanager
    def counting() -> Iterator[Supply]:
        nonlocal drawn
        drawn += 1
        with source.theory.bound() as supply:
            yield supply

    # The count ties each variable to the Skolem function that `any_member` gives it.
    members = [
        outline(f"after {drawn}", outline_over(variables, guard, outline_of(value)))
        for variables, guard, value in source.members(counting)
    ]
    return outline("set", *members)


def function_of(theory: Theory, name: str, sort: Sort, whole: Term) -> Term:
    """The function `name`, applied to the value that `whole` outlines."""
    template, fillers = abstract(whole)
    term = theory.function((name, template), name, sort, *fillers)
    theory.aggregates.add(term.op)
    return term


def any_member(source: SymSet, key: Hashable, *extra: Term) -> tuple[Term, Sym]:
    """Whether a value is a member, and that value: a function of `key`, `extra` and the set."""
    theory = source.theory
    template, fillers = abstract(_outline_of_members(source))
    arguments = [*fillers, *extra]
    members = list(source.members(theory.witnesses((key, template), "member", arguments)))
    return one_of(members, theory.function((key, template), "which", terms.INT, *arguments))


def one_of(members: Sequence[Member], which: Term) -> tuple[Term, Sym]:
    if len(members) == 1:
        return members[0].guard, members[0].value
    picks = [terms.equal(which, terms.numeral(index)) for index in range(len(members))]
    cases = list(zip(picks, members, strict=True))
    inside = terms.any_of(terms.and_(pick, member.guard) for pick, member in cases)
    return inside, first_of([(pick, member.value) for pick, member in cases])


def choose(source: SymSet, key: Hashable) -> Sym:
    """Some member of the set, if it has one. Nothing else is known of it."""
    inside, value = any_member(source, key)
    source.theory.assume(terms.implies(source.nonempty, inside))
    return value


def the_member(source: SymSet) -> Sym:
    """The member of a set that should have exactly one."""
    if source.listed is not None:
        return first_of([(member.guard, member.value) for member in source.listed])
    return choose(source, "the")


def extreme(source: SymSet, *, greatest: bool) -> Term:
    """`max` or `min`."""
    if source.bounds:
        return source.bounds[greatest]

    def beats(a: Term, b: Term) -> Term:
        return arithmetic.at_most(b, a) if greatest else arithmetic.at_most(a, b)

    if source.listed is not None:
        found, best = terms.FALSE, terms.ZERO
        for _, guard, value in source.listed:
            better = terms.or_(terms.not_(found), beats(as_number(value), best))
            best = terms.ite(terms.and_(guard, better), as_number(value), best)
            found = terms.or_(found, guard)
        return best
    whole = all(as_number(member.value).sort is terms.INT for member in source.members())
    sort = terms.INT if whole else terms.REAL
    best = function_of(source.theory, "max" if greatest else "min", sort, outline_of(source))
    attained = source.some(lambda value: terms.equal(as_number(value), best))
    source.theory.assume(terms.implies(source.nonempty, attained))
    source.theory.assume(source.every(lambda value: beats(best, as_number(value))))
    return best
