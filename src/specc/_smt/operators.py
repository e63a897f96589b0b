"""The meaning of each built-in operator on symbolic values."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from functools import partial, reduce
from typing import TYPE_CHECKING, Any

from specc._model import expressions as e
from specc._model import types as t
from specc._model.mathematics import FUNCTIONS
from specc._model.operators import Op
from specc._model.subtyping import by_kind, element_type, is_subtype
from specc._smt import arithmetic, maps, sequences, sets, terms
from specc._smt.outlines import extreme
from specc._smt.symbolic import (
    JUNK,
    Member,
    Sym,
    SymFunction,
    SymMap,
    SymSeq,
    SymSet,
    as_bool,
    as_map,
    as_number,
    as_seq,
    as_set,
    boolean,
    equal,
    integer_range,
    listed_set,
    number,
    of_kind,
    options,
    refuse_type_parameter,
    struct,
)
from specc._smt.terms import ONE, ZERO, Term
from specc._smt.theory import Draw, Inexpressible

if TYPE_CHECKING:
    from specc._smt.encoder import Encoder, Env

_LARGEST_SIZE_SPELLED_OUT = 4
_LARGEST_POWER_EXPANDED = 64
_LARGEST_POWER_SET_LISTED = 4

# Each entry gives the operands' kinds, and a function of them. The letters are `b`ool, `n`umber,
# `s`et, se`q`uence, `m`ap and `a`ny. A term as the result is a boolean or a number, by its sort.
_PLAIN: dict[Op, tuple[str, Callable[..., Any]]] = {
    Op.IFF: ("bb", terms.equal),
    Op.NOT: ("b", terms.not_),
    Op.LESS: ("nn", arithmetic.less),
    Op.AT_MOST: ("nn", arithmetic.at_most),
    Op.GREATER: ("nn", lambda a, b: arithmetic.less(b, a)),
    Op.AT_LEAST: ("nn", lambda a, b: arithmetic.at_most(b, a)),
    Op.EQUAL: ("aa", equal),
    Op.UNEQUAL: ("aa", lambda a, b: terms.not_(equal(a, b))),
    Op.ADD: ("nn", arithmetic.add),
    Op.SUBTRACT: ("nn", arithmetic.subtract),
    Op.MULTIPLY: ("nn", arithmetic.multiply),
    Op.DIVIDE: ("nn", arithmetic.divide),
    Op.DIV: ("nn", arithmetic.div),
    Op.REM: ("nn", arithmetic.rem),
    Op.MOD: ("nn", arithmetic.mod),
    Op.NEGATE: ("n", arithmetic.negate),
    Op.ABS: ("n", arithmetic.absolute),
    Op.FLOOR: ("n", arithmetic.floor),
    Op.CEILING: ("n", arithmetic.ceiling),
    Op.IN: ("as", lambda value, members: members.contains(value)),
    Op.NOT_IN: ("as", lambda value, members: terms.not_(members.contains(value))),
    Op.UNION: ("ss", sets.union),
    Op.INTER: ("ss", sets.common),
    Op.DIFFERENCE: ("ss", sets.without),
    Op.SUBSET: ("ss", lambda a, b: a.every(b.contains)),
    Op.PSUBSET: ("ss", sets.proper_subset),
    Op.DUNION: ("s", sets.union_of_all),
    Op.DINTER: ("s", sets.common_to_all),
    Op.HD: ("q", lambda sequence: sequence.at(ONE)),
    Op.TL: ("q", lambda sequence: sequences.window(sequence, terms.numeral(2), sequence.length)),
    Op.LEN: ("q", lambda sequence: sequence.length),
    Op.ELEMS: ("q", sequences.elements),
    Op.INDS: ("q", lambda sequence: sequence.indices),
    Op.REVERSE: ("q", sequences.reverse),
    Op.CONCAT: ("qq", sequences.concatenate),
    Op.INDEX: ("qn", lambda sequence, index: sequence.at(arithmetic.floor(index))),
    Op.SLICE: ("qnn", sequences.window),
    Op.MODIFY: ("qm", sequences.modify),
    Op.DOM: ("m", lambda mapping: mapping.keys),
    Op.RNG: ("m", maps.values),
    Op.LOOKUP: ("ma", lambda mapping, key: mapping.at(key)),
    Op.OVERRIDE: ("mm", maps.override),
    Op.MUNION: ("mm", maps.override),
    Op.MERGE: ("s", maps.merge_all),
    Op.DOMAIN_TO: ("sm", lambda keys, m: SymMap(sets.common(m.keys, keys), m.at)),
    Op.DOMAIN_BY: ("sm", lambda keys, m: SymMap(sets.without(m.keys, keys), m.at)),
    Op.RANGE_TO: ("ms", lambda m, kept: maps.with_values_in(m, kept.contains)),
    Op.RANGE_BY: (
        "ms",
        lambda m, out: maps.with_values_in(m, lambda v: terms.not_(out.contains(v))),
    ),
    Op.INVERSE: ("m", maps.inverse),
    Op.COMPOSE: ("mm", maps.compose),
}

# Where the commonest partial operators are defined. This only steers searches.
_DEFINED: dict[Op, Callable[..., Term]] = {
    Op.LOOKUP: lambda mapping, key: mapping.keys.contains(key),
    Op.INDEX: lambda sequence, index: arithmetic.between(ONE, index, sequence.length),
    **dict.fromkeys((Op.HD, Op.TL), lambda sequence: arithmetic.at_most(ONE, sequence.length)),
    **dict.fromkeys(
        (Op.DIVIDE, Op.DIV, Op.REM, Op.MOD), lambda _, b: terms.not_(terms.equal(b, ZERO))
    ),
    Op.INVERSE: maps.is_injective,
    Op.MUNION: lambda a, b: sets.common(a.keys, b.keys).every(lambda k: equal(a.at(k), b.at(k))),
}

# For `card s op n`: the sizes, relative to n, that the set must reach and must not reach.
_SIZE_TESTS: dict[Op, tuple[int | None, int | None]] = {
    Op.AT_LEAST: (0, None),
    Op.GREATER: (1, None),
    Op.LESS: (None, 0),
    Op.AT_MOST: (None, 1),
    Op.EQUAL: (0, 1),
    Op.UNEQUAL: (0, 1),
}


def _has_natural_operands(expr: e.Apply) -> bool:
    """Only `mod` depends on the sign of the divisor."""
    deciding = expr.operands if expr.op is Op.MOD else expr.operands[:1]
    return all(is_subtype(operand.type, t.NAT) for operand in deciding)


def _weight(value: Sym) -> Term:
    """The same for equal values, even if they are no numbers and the sum is undefined."""
    return terms.ite(of_kind(value, "number")[0], as_number(value), ZERO)


class Operators:
    def __init__(self, encoder: Encoder) -> None:
        self._encoder = encoder
        self._theory = theory = encoder.theory
        self._as_kind: dict[str, Callable[[Sym], object]] = {
            "a": lambda value: value,
            "b": as_bool,
            "n": as_number,
            "s": lambda value: as_set(theory, value),
            "q": lambda value: as_seq(theory, value),
            "m": lambda value: as_map(theory, value),
        }

    def apply(self, expr: e.Apply, env: Env) -> Sym:
        op, encoder = expr.op, self._encoder
        if op in (Op.AND, Op.OR, Op.IMPLIES):
            return boolean(self._connective(expr, env))
        if op in _SIZE_TESTS and (test := self._size_test(expr, env)):
            return boolean(test)
        operands = encoder.each(expr.operands, env)
        if op not in _PLAIN:
            return self._special(expr, operands)
        if op in (Op.EQUAL, Op.SUBSET, Op.PSUBSET):
            self._note_comparison(*operands)
        kinds, function = _PLAIN[op]
        typed = [self._as_kind[kind](value) for kind, value in zip(kinds, operands, strict=True)]
        if op in _DEFINED:
            encoder.expect(env, lambda: _DEFINED[op](*typed))
        if op in (Op.DIV, Op.REM, Op.MOD) and _has_natural_operands(expr):
            function = partial(arithmetic.of_natural, "div" if op is Op.DIV else "mod")
        result = function(*typed)
        if isinstance(result, Sym):
            return result
        return boolean(result) if result.sort is terms.BOOL else number(result)

    def _connective(self, expr: e.Apply, env: Env) -> Term:
        # Evaluation goes on while these hold, so an operand after a false one is never encoded.
        goes_on: list[Term] = []
        for position, operand in enumerate(expr.operands):
            test = self._encoder.test(
                operand, self._encoder.under(env, lambda: terms.all_of(goes_on))
            )
            is_conjunct = expr.op is Op.AND or (expr.op is Op.IMPLIES and position == 0)
            goes_on.append(test if is_conjunct else terms.not_(test))
            if goes_on[-1] is terms.FALSE:
                break
        return (
            terms.all_of(goes_on) if expr.op is Op.AND else terms.any_of(map(terms.not_, goes_on))
        )

    def _note_comparison(self, a: Sym, b: Sym) -> None:
        if isinstance(a, SymMap) and isinstance(b, SymMap):
            a, b = a.keys, b.keys
        if isinstance(a, SymSet) and isinstance(b, SymSet):
            self._encoder.counting.note_comparison(a, b)

    def _size_test(self, expr: e.Apply, env: Env) -> Term | None:
        match expr.operands:
            case e.Apply(Op.CARD, (subject,)), e.Literal(int(size)) if (
                self._encoder.mode.spell_out_sizes and size < _LARGEST_SIZE_SPELLED_OUT
            ):
                members = as_set(self._theory, self._encoder.value(subject, env))
                reach, miss = _SIZE_TESTS[expr.op]
                at_least = self._encoder.counting.at_least
                test = terms.and_(
                    terms.TRUE if reach is None else at_least(members, size + reach),
                    terms.TRUE if miss is None else terms.not_(at_least(members, size + miss)),
                )
                return terms.not_(test) if expr.op is Op.UNEQUAL else test
        return None

    def _special(self, expr: e.Apply, operands: list[Sym]) -> Sym:
        theory, encoder = self._theory, self._encoder
        match expr.op:
            case Op.SET:
                return sets.set_of(theory, operands)
            case Op.SEQ:
                return sequences.listed_seq(theory, operands)
            case Op.MAP:
                pairs = zip(operands[::2], operands[1::2], strict=True)
                return maps.listed_map(theory, [(terms.TRUE, key, value) for key, value in pairs])
            case Op.TUPLE:
                return struct(len(operands), operands)
            case Op.TOKEN:
                return encoder.values.token(operands[0])
            case Op.RANGE:
                return self._range(*map(as_number, operands))
            case Op.CARD:
                return number(encoder.counting.size(as_set(theory, operands[0])))
            case Op.CONC:
                return sequences.concatenate_all(
                    as_seq(theory, operands[0]), encoder.counting.total
                )
            case Op.SUM:
                return number(self._sum(operands[0]))
            case Op.MAX | Op.MIN:
                return number(self._extreme(operands[0], greatest=expr.op is Op.MAX))
            case op if op in FUNCTIONS:
                as_run = bool(encoder.mode.scope or encoder.spread)
                numbers = list(map(as_number, operands))
                return number(encoder.mathematics.apply(op, numbers, as_run=as_run))
            case Op.POWER:
                return self._power_set(as_set(theory, operands[0]), element_type(expr.type))
            case Op.EXPONENT:
                return number(self._power(*map(as_number, operands)))
            case Op.ITERATE:
                is_function = "function" in by_kind(expr.type)
                subject = of_kind(operands[0], "function")[1] if is_function else operands[0]
                return self._iterate(subject, operands[1])
            case Op.APPLY | Op.PRECONDITION:
                function = of_kind(operands[0], "function")[1]
                if not isinstance(function, SymFunction):
                    return JUNK
                applied = expr.op is Op.APPLY
                return (
                    function.call(operands[1:]) if applied else boolean(function.pre(operands[1:]))
                )
        raise Inexpressible(f"`{expr.op.value}` is for `explore`")

    def _range(self, low: Term, high: Term) -> SymSet:
        mode = self._encoder.mode
        low, high = arithmetic.ceiling(low), arithmetic.floor(high)
        width = arithmetic.subtract(high, low)
        most = None
        if self._encoder.spread and not width.free and not (low.is_value and high.is_value):
            first, last = self._encoder.spread(low)[0], self._encoder.spread(high)[1]
            self._theory.spend(max(0, last - first))
            values = map(terms.numeral, range(first, last + 1))
            return listed_set(
                self._theory, [(arithmetic.between(low, x, high), number(x)) for x in values]
            )
        if width.number is not None:
            most = (
                max(0, int(width.number) + 1) if width.number < mode.longest_listed_range else None
            )
        elif mode.scope and mode.short_ranges and not width.free:
            most = mode.scope + 1
            self._theory.assume(arithmetic.less(width, terms.numeral(most)))
        return integer_range(self._theory, low, high, most, name_ends=mode.range_ends)

    def _by_collection(self, value: Sym, function: Callable[[SymSet | SymSeq], Term]) -> Term:
        result = None
        for guard, part in options(value).values():
            if isinstance(part, SymSet | SymSeq):
                result = terms.ite(guard, function(part), result) if result else function(part)
        return result or ZERO

    def _sum(self, collection: Sym) -> Term:
        total = self._encoder.counting.total

        def of_source(members: SymSet, element: Callable[[Sym], Sym]) -> Term:
            return total(members, lambda member: _weight(element(member)))

        def of_one(part: SymSet | SymSeq) -> Term:
            if isinstance(part, SymSet):
                return total(part, _weight)
            return arithmetic.total(of_source(*source) for source in sequences.sources(part))

        return self._by_collection(collection, of_one)

    def _extreme(self, collection: Sym, *, greatest: bool) -> Term:
        def of_one(part: SymSet | SymSeq) -> Term:
            members = part if isinstance(part, SymSet) else sequences.elements(part)
            return extreme(members, greatest=greatest)

        return self._by_collection(collection, of_one)

    def _power_set(self, whole: SymSet, subset_type: t.Type) -> SymSet:
        theory, shapes = self._theory, self._encoder.shapes

        def contains(value: Sym) -> Term:
            refuse_type_parameter(value)
            return terms.and_(of_kind(value, "set")[0], as_set(theory, value).every(whole.contains))

        def subset(picks: Sequence[Term]) -> Sym:
            pairs = zip(picks, whole.listed or [], strict=True)
            return listed_set(theory, [(terms.and_(pick, m.guard), m.value) for pick, m in pairs])

        def members(draw: Draw) -> Iterator[Member]:
            size = None if whole.listed is None else len(whole.listed)
            if size is not None and size <= _LARGEST_POWER_SET_LISTED:
                for bits in range(2**size):
                    picks = [terms.truth(bool(bits >> i & 1)) for i in range(size)]
                    yield Member((), terms.TRUE, subset(picks))
                return
            with draw() as supply:
                if size is None:
                    value = shapes.unpack(supply(shapes.sort(subset_type)), subset_type)
                else:
                    value = subset([supply(terms.BOOL) for _ in range(size)])
                yield Member(supply.given, contains(value), value)

        return SymSet(theory, members, contains)

    def _power(self, base: Term, exponent: Term) -> Term:
        exponent = arithmetic.floor(exponent)
        if exponent.number is not None and abs(int(exponent.number)) <= _LARGEST_POWER_EXPANDED:
            product = reduce(arithmetic.multiply, [base] * abs(int(exponent.number)), ONE)
            return product if exponent.number >= 0 else arithmetic.divide(ONE, product)
        natural = self._natural_power(base, arithmetic.absolute(exponent))
        return terms.ite(
            arithmetic.at_most(ZERO, exponent), natural, arithmetic.divide(ONE, natural)
        )

    def _natural_power(self, base: Term, exponent: Term) -> Term:
        def power(n: Term) -> Term:
            return self._theory.function("power", "power", base.sort, base, n)

        assume, previous = self._theory.assume, arithmetic.subtract(exponent, ONE)
        product = ONE
        for small in map(terms.numeral, range(5)):
            assume(terms.equal(power(small), product))
            product = arithmetic.multiply(base, product)
        step = terms.equal(power(exponent), arithmetic.multiply(base, power(previous)))
        assume(terms.implies(arithmetic.less(ZERO, exponent), step))
        for each in (power(exponent), power(previous)):
            assume(terms.implies(arithmetic.less(ZERO, base), arithmetic.less(ZERO, each)))
            assume(terms.or_(terms.equal(base, ZERO), terms.not_(terms.equal(each, ZERO))))
        return power(exponent)

    def _iterate(self, subject: Sym, times: Sym) -> Sym:
        count = as_number(times).number
        if count is None or count > _LARGEST_POWER_EXPANDED:
            raise Inexpressible("a map or function is iterated an unknown number of times")

        def repeated(step: Callable[[Sym], Sym], start: Sym) -> Sym:
            return reduce(lambda value, _: step(value), range(int(count)), start)

        if isinstance(subject, SymFunction):
            return SymFunction(
                subject.parameters, lambda given: repeated(lambda x: subject.call([x]), given[0])
            )
        mapping = as_map(self._theory, subject)
        result = mapping if count else SymMap(mapping.keys, lambda key: key)
        for _ in range(1, int(count)):
            result = maps.compose(mapping, result)
        return result
