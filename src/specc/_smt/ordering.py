"""A set as the sequence of its members in ascending order."""

from specc._runtime.notation import order_key
from specc._smt import arithmetic, sets, terms
from specc._smt.counting import Counting
from specc._smt.outlines import any_member
from specc._smt.sequences import packed_together, ranked
from specc._smt.symbolic import Sym, SymSeq, SymSet, as_number, equal, number, of_kind
from specc._smt.terms import ONE, ZERO, Term
from specc._smt.values import Unreadable, Values


def ascending(members: SymSet, values: Values, counting: Counting) -> SymSeq:
    result = _listed(members, values) if members.listed is not None else None
    if result is None and members.bounds:
        before = arithmetic.subtract(members.bounds[0], ONE)
        result = SymSeq(
            members.theory,
            counting.size(members),
            lambda i: number(arithmetic.add(before, i)),
            None,
        )
    result = result or _unknown(members, counting)
    result.sources = [(members, lambda member: member)]
    return result


def _listed(members: SymSet, values: Values) -> SymSeq | None:
    distinct = sets.distinct_members(members)
    try:
        in_order = sorted(distinct, key=lambda member: order_key(values.constant(member[1])))
    except Unreadable:
        if any(value.kind != "number" for _, value in distinct):
            return None
    else:
        return packed_together(members.theory, in_order)

    def rank(value: Sym) -> Term:
        not_above = (
            terms.and_(guard, arithmetic.at_most(as_number(other), as_number(value)))
            for guard, other in distinct
        )
        return arithmetic.total(terms.ite(each, ONE, ZERO) for each in not_above)

    return ranked(members.theory, [(guard, rank(value), value) for guard, value in distinct])


def _unknown(members: SymSet, counting: Counting) -> SymSeq:
    """Only numbers are put in order. Of other members it is known that each comes once."""
    theory = members.theory

    def nth(index: Term) -> tuple[Term, Sym]:
        return any_member(members, "nth", index)

    result = SymSeq(theory, counting.size(members), lambda index: nth(index)[1], None)

    def in_order(i: Sym, j: Sym) -> Term:
        a, b = result.at(as_number(i)), result.at(as_number(j))
        numbers = terms.and_(of_kind(a, "number")[0], of_kind(b, "number")[0])
        precedes = terms.ite(
            numbers, arithmetic.less(as_number(a), as_number(b)), terms.not_(equal(a, b))
        )
        return terms.implies(arithmetic.less(as_number(i), as_number(j)), precedes)

    indices = result.indices
    theory.assume(indices.every(lambda i: nth(as_number(i))[0]))
    theory.assume(indices.every(lambda i: indices.every(lambda j: in_order(i, j))))
    theory.assume(
        members.every(lambda x: indices.some(lambda i: equal(result.at(as_number(i)), x)))
    )
    return result
