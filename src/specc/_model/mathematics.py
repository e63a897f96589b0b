"""The mathematical library: what each function takes, and where it is defined."""

from dataclasses import dataclass

from specc._model.operators import Op

# An irrational result is cut towards zero at this many decimal places. Cutting, unlike rounding
# to the nearest, keeps bounds such as `abs sin(x) <= abs x` true.
PLACES = 18

# These give a result that is cut. `round` and `ceiling` are exact.
INEXACT = (
    *(Op.PI, Op.RADIANS, Op.DEGREES, Op.SIN, Op.COS, Op.TAN, Op.ASIN, Op.ACOS, Op.ATAN, Op.ATAN2),
    *(Op.SQRT, Op.EXP, Op.LN, Op.LOG10),
)
FUNCTIONS = (*INEXACT, Op.ROUND, Op.CEILING)
_PARAMETERS = {Op.PI: (), Op.ATAN2: ("y", "x"), Op.ROUND: ("x", "places")}


def parameters(op: Op) -> tuple[str, ...]:
    return _PARAMETERS.get(op, ("x",))


@dataclass(frozen=True)
class Domain:
    # The argument stands in each relation to its number.
    limits: tuple[tuple[Op, int], ...]
    words: str


_UNIT = Domain(((Op.AT_LEAST, -1), (Op.AT_MOST, 1)), "between -1 and 1")
_POSITIVE = Domain(((Op.GREATER, 0),), "above 0")
DOMAINS = {
    Op.SQRT: Domain(((Op.AT_LEAST, 0),), "at least 0"),
    Op.ASIN: _UNIT,
    Op.ACOS: _UNIT,
    Op.LN: _POSITIVE,
    Op.LOG10: _POSITIVE,
}
