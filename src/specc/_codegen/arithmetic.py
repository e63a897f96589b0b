"""The operators on integers. The proofs show that each result fits; C must add no overflow."""

import operator
from collections.abc import Callable, Sequence

from specc._codegen.text import Code, Level
from specc._codegen.unit import Unit
from specc._model import expressions as e
from specc._model import types as t
from specc._model.operators import Op
from specc._model.storage import GREATEST, LEAST
from specc._model.subtyping import is_subtype


def _quotient(a: int, b: int) -> int:
    return -(-a // b) if a < 0 else a // b


def _remainder(a: int, b: int) -> int:
    return a - b * _quotient(a, b)


_INFIX: dict[Op, tuple[str, Level, Callable[[int, int], int]]] = {
    Op.ADD: ("+", Level.SUM, operator.add),
    Op.SUBTRACT: ("-", Level.SUM, operator.sub),
    Op.MULTIPLY: ("*", Level.PRODUCT, operator.mul),
    Op.DIV: ("/", Level.PRODUCT, _quotient),
    Op.REM: ("%", Level.PRODUCT, _remainder),
    Op.MOD: ("%", Level.PRODUCT, _remainder),
}
_CALLED = {Op.ABS: "abs", Op.EXPONENT: "power", Op.DIV: "div", Op.REM: "rem", Op.MOD: "mod"}


def calculation(unit: Unit, expr: e.Apply, operands: Sequence[Code]) -> Code:
    """A compiler warns of constants that overflow or divide by 0, even on a path never taken."""
    op, left, right = expr.op, operands[0], operands[-1]
    if op is Op.NEGATE:
        known = None if left.known is None else -left.known
        return _checked(unit, Code("-" + left.within(Level.ATOM), Level.SIGN, known))
    if op in _CALLED and not _is_plain_division(expr, right):
        return unit.helper(_CALLED[op], *operands)
    symbol, level, compute = _INFIX[op]
    known = None
    if left.known is not None and right.known is not None:
        known = compute(left.known, right.known)
    elif level is Level.PRODUCT and 0 in (left.known, right.known):
        known = 0
    text = f"{left.within(level)} {symbol} {right.within(Level(level - 1))}"
    return _checked(unit, Code(text, level, known))


def _is_plain_division(expr: e.Apply, divisor: Code) -> bool:
    """Whether C's own operator is right, and no compiler can take the divisor for 0."""
    truncates = expr.op in (Op.DIV, Op.REM)
    natural = expr.op is Op.MOD and is_subtype(expr.operands[0].type, t.NAT)
    return (truncates or natural) and (divisor.known or 0) > 0


def _checked(unit: Unit, code: Code) -> Code:
    return code if LEAST <= (code.known or 0) <= GREATEST else unit.fault()
