"""The built-in operators, and how tightly each binds."""

from enum import Enum


class Op(Enum):
    """Operands have the kinds that the operator needs: the checker narrows any that may not."""

    # AND and OR take any number of operands. They and IMPLIES evaluate from left to right.
    AND = "and"
    OR = "or"
    IMPLIES = "=>"
    IFF = "<=>"
    NOT = "not"

    EQUAL = "="
    UNEQUAL = "<>"
    LESS = "<"
    AT_MOST = "<="
    GREATER = ">"
    AT_LEAST = ">="

    ADD = "+"
    SUBTRACT = "-"
    MULTIPLY = "*"
    DIVIDE = "/"
    DIV = "div"
    REM = "rem"
    MOD = "mod"
    # The exponent is an integer. `0 ** 0` is 1, and 0 has no negative power.
    EXPONENT = "**"
    NEGATE = "unary -"
    ABS = "abs"
    FLOOR = "floor"

    SET = "{a, b}"
    # The integers between two numbers, which need not be integers themselves.
    RANGE = "{a, ..., b}"
    IN = "in set"
    NOT_IN = "not in set"
    UNION = "union"
    INTER = "inter"
    DIFFERENCE = "\\"
    SUBSET = "subset"
    PSUBSET = "psubset"
    CARD = "card"
    POWER = "power"
    DUNION = "dunion"
    DINTER = "dinter"

    SEQ = "[a, b]"
    HD = "hd"
    TL = "tl"
    LEN = "len"
    ELEMS = "elems"
    INDS = "inds"
    REVERSE = "reverse"
    CONCAT = "^"
    CONC = "conc"
    INDEX = "sequence(i)"
    # Never undefined: the bounds are any numbers, and are clipped to the sequence.
    SLICE = "sequence(i, ..., j)"
    MODIFY = "sequence ++ map"

    # The operands are keys and values in turn. Equal keys must have equal values.
    MAP = "{k |-> v}"
    DOM = "dom"
    RNG = "rng"
    LOOKUP = "map(k)"
    OVERRIDE = "++"
    MUNION = "munion"
    MERGE = "merge"
    DOMAIN_TO = "<:"
    DOMAIN_BY = "<-:"
    RANGE_TO = ":>"
    RANGE_BY = ":->"
    INVERSE = "inverse"
    # Of maps only: the checker writes a composition of functions as a lambda.
    COMPOSE = "comp"
    # Of a map or a function, a natural number of times.
    ITERATE = "map ** n"

    TUPLE = "mk_(a, b)"
    TOKEN = "mk_token(a)"
    # The first operand is a function value, and the rest are its arguments.
    APPLY = "function(a, b)"
    PRECONDITION = "pre_(function, a, b)"

    # Over a set or a sequence of numbers.
    MAX = "max"
    MIN = "min"
    SUM = "sum"

    # The mathematical library: see `mathematics`.
    PI = "pi"
    RADIANS = "radians"
    DEGREES = "degrees"
    SIN = "sin"
    COS = "cos"
    TAN = "tan"
    ASIN = "asin"
    ACOS = "acos"
    ATAN = "atan"
    ATAN2 = "atan2"
    SQRT = "sqrt"
    EXP = "exp"
    LN = "ln"
    LOG10 = "log10"
    ROUND = "round"
    CEILING = "ceiling"

    # In `properties` only.
    AG = "AG"
    AF = "AF"
    AX = "AX"
    EG = "EG"
    EF = "EF"
    EX = "EX"
    AU = "A[p U q]"
    EU = "E[p U q]"


TEMPORAL = frozenset((Op.AG, Op.AF, Op.AX, Op.EG, Op.EF, Op.EX, Op.AU, Op.EU))

# VDM-SL's precedence, by the operator's text. A higher number binds tighter.
INFIX_PRECEDENCE = {
    "<=>": 1,
    "=>": 2,
    "or": 3,
    "and": 4,
    **dict.fromkeys(
        ("=", "<>", "<", "<=", ">", ">=", "in set", "not in set", "subset", "psubset"), 6
    ),
    **dict.fromkeys(("+", "-", "union", "\\", "munion", "++", "^"), 7),
    **dict.fromkeys(("*", "/", "div", "rem", "mod", "inter"), 8),
    **dict.fromkeys(("<:", "<-:"), 10),
    **dict.fromkeys((":>", ":->"), 11),
    "comp": 13,
    "**": 14,
}
RIGHT_ASSOCIATIVE = frozenset(("=>", "<:", "<-:", "comp", "**"))
PREFIX_PRECEDENCE = {
    **dict.fromkeys(("not", "AG", "AF", "AX", "EG", "EF", "EX"), 5),
    "inverse": 9,
    **dict.fromkeys(("+", "-", "abs", "floor", "card", "power", "dunion", "dinter"), 12),
    **dict.fromkeys(("hd", "tl", "len", "elems", "inds", "reverse", "conc"), 12),
    **dict.fromkeys(("dom", "rng", "merge"), 12),
}
