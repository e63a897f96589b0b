"""Operators on symbolic sequences."""

from collections.abc import Callable, Sequence
from functools import reduce

from specc._smt import arithmetic, sets, terms
from specc._smt.merging import first_of
from specc._smt.outlines import any_member, function_of, outline_of
from specc._smt.symbolic import (
    JUNK,
    Sym,
    SymMap,
    SymSeq,
    SymSet,
    as_number,
    as_seq,
    equal,
    integer_range,
    listed_set,
    number,
)
from specc._smt.terms import ONE, ZERO, Term
from specc._smt.theory import Theory

Source = tuple[SymSet, Callable[[Sym], Sym]]


def listed_seq(theory: Theory, values: Sequence[Sym], length: Term | None = None) -> SymSeq:
    """The first `length` of `values`, or all of them."""

    def at(index: Term) -> Sym:
        if index.number is not None:
            return values[int(index.number) - 1] if 1 <= index.number <= len(values) else JUNK
        theory.spend(len(values))
        numbered = enumerate(values, 1)
        return first_of([(terms.equal(index, terms.numeral(i)), value) for i, value in numbered])

    return SymSeq(theory, length or terms.numeral(len(values)), at, len(values))


def _by_index(sequence: SymSeq) -> Callable[[Sym], Sym]:
    return lambda index: sequence.at(as_number(index))


def sources(sequence: SymSeq) -> Sequence[Source]:
    return sequence.sources or [(sequence.indices, _by_index(sequence))]


def elements(sequence: SymSeq) -> SymSet:
    return reduce(sets.union, (sets.image(*source) for source in sources(sequence)))


def concatenate(a: SymSeq, b: SymSeq) -> SymSeq:
    if a.longest == 0 or b.longest == 0:
        return b if a.longest == 0 else a

    def at(index: Term) -> Sym:
        early = arithmetic.at_most(index, a.length)
        if early is terms.TRUE:
            return a.at(index)
        late = b.at(arithmetic.subtract(index, a.length))
        if early is terms.FALSE or a.at(index) is JUNK:
            return late
        return a.at(index) if late is JUNK else first_of([(early, a.at(index)), (terms.TRUE, late)])

    longest = None if a.longest is None or b.longest is None else a.longest + b.longest
    result = SymSeq(a.theory, arithmetic.add(a.length, b.length), at, longest)
    result.sources = [*sources(a), *sources(b)]
    return result


def window(sequence: SymSeq, low: Term, high: Term) -> SymSeq:
    """The elements whose indices lie from `low` to `high`."""
    low = arithmetic.larger(ONE, arithmetic.ceiling(low))
    high = arithmetic.smaller(arithmetic.floor(high), sequence.length)
    skipped = arithmetic.subtract(low, ONE)
    length = arithmetic.larger(ZERO, arithmetic.subtract(high, skipped))
    longest = sequence.longest and max(0, sequence.longest - int(skipped.number or 0))
    result = SymSeq(
        sequence.theory, length, lambda index: sequence.at(arithmetic.add(index, skipped)), longest
    )
    if result.longest is None:
        result.sources = [(integer_range(sequence.theory, low, high, None), _by_index(sequence))]
    return result


def reverse(sequence: SymSeq) -> SymSeq:
    end = arithmetic.add(sequence.length, ONE)
    result = SymSeq(
        sequence.theory,
        sequence.length,
        lambda index: sequence.at(arithmetic.subtract(end, index)),
        sequence.longest,
    )
    result.sources = sources(sequence)
    return result


def modify(sequence: SymSeq, changes: SymMap) -> SymSeq:
    def at(index: Term) -> Sym:
        changed = (changes.keys.contains(number(index)), changes.at(number(index)))
        return first_of([changed, (terms.TRUE, sequence.at(index))])

    return SymSeq(sequence.theory, sequence.length, at, sequence.longest)


def transform(sequence: SymSeq, function: Callable[[Sym], Sym]) -> SymSeq:
    def after(element: Callable[[Sym], Sym]) -> Callable[[Sym], Sym]:
        return lambda member: function(element(member))

    result = SymSeq(
        sequence.theory, sequence.length, lambda i: function(sequence.at(i)), sequence.longest
    )
    result.sources = [(members, after(element)) for members, element in sources(sequence)]
    return result


def ranked(theory: Theory, members: Sequence[tuple[Term, Term, Sym]]) -> SymSeq:
    """The values whose guards hold, each given with the position that it then takes."""
    present = [member for member in members if member[0] is not terms.FALSE]

    def at(index: Term) -> Sym:
        theory.spend(len(present))
        return first_of(
            [(terms.and_(guard, terms.equal(rank, index)), value) for guard, rank, value in present]
        )

    length = arithmetic.total(terms.ite(guard, ONE, ZERO) for guard, _, _ in present)
    result = SymSeq(theory, length, at, len(present))
    slots = [(guard, number(terms.numeral(i))) for i, (guard, _, _) in enumerate(present)]
    by_slot = listed_seq(theory, [value for _, _, value in present])
    result.sources = [
        (listed_set(theory, slots), lambda i: by_slot.at(arithmetic.add(as_number(i), ONE)))
    ]
    return result


def packed_together(theory: Theory, members: Sequence[tuple[Term, Sym]]) -> SymSeq:
    """The values whose guards hold, in the order given."""
    rank, positioned = ZERO, []
    for guard, value in members:
        positioned.append((guard, arithmetic.add(rank, ONE), value))
        rank = arithmetic.add(rank, terms.ite(guard, ONE, ZERO))
    return ranked(theory, positioned)


def _in_some_order(sequences: SymSeq, length: Term) -> SymSeq:
    """The elements of all the sequences. Nothing is known of where each comes."""
    theory = sequences.theory
    pool = sets.flat_map(elements(sequences), lambda each: elements(as_seq(theory, each)))
    # The outline of the whole makes the order depend on more than the set of elements.
    order = function_of(theory, "order", terms.INT, outline_of(sequences))
    result = SymSeq(theory, length, lambda index: any_member(pool, "conc", order, index)[1], None)
    indices = result.indices
    theory.assume(indices.every(lambda i: any_member(pool, "conc", order, as_number(i))[0]))
    theory.assume(pool.every(lambda x: indices.some(lambda i: equal(result.at(as_number(i)), x))))
    return result


def concatenate_all(
    sequences: SymSeq, total: Callable[[SymSet, Callable[[Sym], Term]], Term]
) -> SymSeq:
    theory = sequences.theory
    if sequences.longest is None:
        lengths = total(sequences.indices, lambda i: as_seq(theory, _by_index(sequences)(i)).length)
        return _in_some_order(sequences, arithmetic.larger(ZERO, lengths))
    result = listed_seq(theory, [])
    for _, present, index in sequences.indices.members():
        part = as_seq(theory, sequences.at(as_number(index)))
        length = terms.ite(present, part.length, ZERO)
        result = concatenate(result, SymSeq(theory, length, part.at, part.longest))
    return result
