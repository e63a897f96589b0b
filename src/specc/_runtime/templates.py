"""The Python for each operator whose operands are plain values."""

from enum import Enum, auto

from specc._model.mathematics import INEXACT, parameters
from specc._model.operators import Op


class Mode(Enum):
    """What a piece of generated code gives."""

    VALUE = auto()
    # A Python `bool`.
    TRUTH = auto()
    # The members of a set or sequence, which may be left unbuilt: see `lazy_sets`.
    MEMBERS = auto()


TICK = "if next(ticks): look()"

RELATIONS = {
    Op.EQUAL: "({} == {})",
    Op.UNEQUAL: "({} != {})",
    Op.LESS: "({} < {})",
    Op.AT_MOST: "({} <= {})",
    Op.GREATER: "({} > {})",
    Op.AT_LEAST: "({} >= {})",
    Op.SUBSET: "({} <= {})",
    Op.PSUBSET: "({} < {})",
}

# These cannot fail.
TOTAL = {
    Op.NEGATE: "(-{})",
    Op.ABS: "abs({})",
    Op.FLOOR: "floor({})",
    Op.CEILING: "(-floor(-{}))",
    Op.INTER: "({} & {})",
    Op.DIFFERENCE: "({} - {})",
    Op.CARD: "len({})",
    Op.LEN: "len({})",
    Op.INDS: "frozenset(range(1, len({}) + 1))",
    Op.REVERSE: "{}[::-1]",
    Op.SLICE: "subsequence({}, {}, {})",
    Op.DOMAIN_TO: "domain_to({}, {})",
    Op.DOMAIN_BY: "domain_by({}, {})",
    Op.RANGE_TO: "ledger.range_to({}, {})",
    Op.RANGE_BY: "range_by({}, {})",
    Op.TOKEN: "Tagged((TOKEN, {}))",
}

# These cannot fail either. The code for a small operand, and the function to keep for a large one.
DERIVED = {
    Op.DOM: ("frozenset({})", "frozenset"),
    Op.ELEMS: ("frozenset({})", "frozenset"),
    Op.RNG: ("frozenset({}.values())", "range_of"),
}

# These can be undefined or too large. The outermost call is the one that gets a place.
PARTIAL = {
    Op.ADD: "exact({} + {})",
    Op.SUBTRACT: "exact({} - {})",
    Op.MULTIPLY: "exact({} * {})",
    Op.DIVIDE: "divide({}, {})",
    Op.DIV: "div({}, {})",
    Op.REM: "rem({}, {})",
    Op.MOD: "mod({}, {})",
    Op.EXPONENT: "exponent({}, {})",
    Op.RANGE: "sized(built(between({}, {})))",
    Op.UNION: "sized({} | {})",
    Op.POWER: "sized(built(Subsets({})))",
    Op.DUNION: "sized(dunion({}))",
    Op.DINTER: "dinter({})",
    Op.HD: "nonempty({}, 'hd')[0]",
    Op.TL: "nonempty({}, 'tl')[1:]",
    Op.CONCAT: "sized({} + {})",
    Op.CONC: "sized(conc({}))",
    Op.INDEX: "index({}, {})",
    Op.MODIFY: "modify({}, {})",
    Op.LOOKUP: "{}[{}]",
    Op.OVERRIDE: "sized(override({}, {}))",
    Op.MUNION: "sized(munion({}, {}))",
    Op.MERGE: "sized(merge({}))",
    Op.INVERSE: "inverse({})",
    Op.COMPOSE: "compose({}, {})",
    Op.ITERATE: "iterate({}, {}, meter)",
    Op.MAX: "max(nonempty({}, 'max'))",
    Op.MIN: "min(nonempty({}, 'min'))",
    Op.SUM: "total({})",
    Op.ROUND: "rounded({}, {})",
    **{op: f"cut_value({op.value!r}{', {}' * len(parameters(op))})" for op in INEXACT},
}

# On integers, which these can lengthen only slowly.
WHOLE = {Op.ADD: "({} + {})", Op.SUBTRACT: "({} - {})"}
# On an integer and a small positive literal.
WHOLE_BY_LITERAL = {Op.MULTIPLY: "({} * {})", Op.MOD: "({} % {})"}

UNBUILT = {
    Op.RANGE: "between({}, {})",
    Op.POWER: "Subsets({})",
    Op.INDS: "range(1, len({}) + 1)",
    Op.DOM: "{}",
}
# What Python's `in` can search directly.
SEARCHABLE = {Op.DOM: "{}", Op.RNG: "{}.values()", Op.ELEMS: "{}"}
