"""Rational bounds on the true value of a mathematical function, from mpmath's intervals."""

from collections.abc import Callable, Sequence
from fractions import Fraction
from typing import Any

from mpmath.libmp import from_rational, libmpi

from specc._model.operators import Op

# mpmath rounds outwards, but does not promise its last few bits.
_GUARD_BITS = 16


def _interval(low: Fraction | int, high: Fraction | int, bits: int) -> Any:
    return (
        from_rational(low.numerator, low.denominator, bits, "f"),
        from_rational(high.numerator, high.denominator, bits, "c"),
    )


def _other_side(x: Any, bits: int) -> Any:
    """The root of 1 - x * x."""
    low, high = libmpi.mpi_sub(libmpi.mpi_one, libmpi.mpi_square(x, bits), bits)
    is_negative = low[0]
    return libmpi.mpi_sqrt((libmpi.mpi_zero[0] if is_negative else low, high), bits)


def _degree(bits: int) -> Any:
    return libmpi.mpi_div(libmpi.mpi_pi(bits), _interval(180, 180, bits), bits)


def _log10(x: Any, bits: int) -> Any:
    ln_10 = libmpi.mpi_log(_interval(10, 10, bits), bits)
    return libmpi.mpi_div(libmpi.mpi_log(x, bits), ln_10, bits)


_FUNCTIONS: dict[Op, Callable[..., Any]] = {
    Op.PI: libmpi.mpi_pi,
    Op.RADIANS: lambda x, bits: libmpi.mpi_mul(x, _degree(bits), bits),
    Op.DEGREES: lambda x, bits: libmpi.mpi_div(x, _degree(bits), bits),
    Op.SIN: libmpi.mpi_sin,
    Op.COS: libmpi.mpi_cos,
    Op.TAN: libmpi.mpi_tan,
    Op.ASIN: lambda x, bits: libmpi.mpi_atan2(x, _other_side(x, bits), bits),
    Op.ACOS: lambda x, bits: libmpi.mpi_atan2(_other_side(x, bits), x, bits),
    Op.ATAN: libmpi.mpi_atan,
    Op.ATAN2: libmpi.mpi_atan2,
    Op.SQRT: libmpi.mpi_sqrt,
    Op.EXP: libmpi.mpi_exp,
    Op.LN: libmpi.mpi_log,
    Op.LOG10: _log10,
}


def scaled_bounds(
    op: Op, arguments: Sequence[tuple[Fraction | int, Fraction | int]], scale: int, bits: int
) -> tuple[int, int] | None:
    """The floor of a number below `scale` times the function, and the ceiling of one above it.

    The arguments must lie in its domain. None if it is unbounded there, as far as `bits` show.
    """
    low, high = _FUNCTIONS[op](*[_interval(*each, bits) for each in arguments], bits)
    if any(exponent and not mantissa for _, mantissa, exponent, _ in (low, high)):
        return None
    return _floor_below(low, scale, bits), -_floor_below((1 - high[0], *high[1:]), scale, bits)


def _floor_below(number: Any, scale: int, bits: int) -> int:
    is_negative, mantissa, exponent, _ = number
    size = int(mantissa) * scale << bits
    scaled = (-size if is_negative else size) - (size >> bits - _GUARD_BITS)
    shift = int(exponent) - bits
    return scaled << shift if shift >= 0 else scaled >> -shift
