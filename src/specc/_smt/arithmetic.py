"""Arithmetic terms, with the language's `div`, `rem` and `mod`."""

import math
from collections.abc import Iterable
from fractions import Fraction

from specc._smt.terms import (
    BOOL,
    INT,
    ONE,
    REAL,
    TRUE,
    ZERO,
    Term,
    and_,
    ite,
    make,
    not_,
    numeral,
    to_real,
    truth,
    unify,
)


def _binary(op: str, a: Term, b: Term) -> Term:
    a, b = unify(a, b)
    return make(op, (a, b), a.sort)


def add(a: Term, b: Term) -> Term:
    if a.number is not None:
        if b.number is not None:
            return numeral(a.number + b.number)
        a, b = b, a
    if b.number is not None and a.op == "+" and a.arguments[1].is_value:
        a, b = a.arguments[0], add(a.arguments[1], b)
    return a if b.number == 0 else _binary("+", a, b)


def total(terms: Iterable[Term]) -> Term:
    result = ZERO
    for term in terms:
        result = add(result, term)
    return result


def negate(a: Term) -> Term:
    return make("-", (a,), a.sort) if a.number is None else numeral(-a.number)


def subtract(a: Term, b: Term) -> Term:
    if b.number is not None:
        return add(a, negate(b))
    return ZERO if a is b else _binary("-", a, b)


def multiply(a: Term, b: Term) -> Term:
    if a.number is not None and b.number is not None:
        return numeral(a.number * b.number)
    if a.number == 0 or b.number == 0:
        return ZERO
    return b if a is ONE else a if b is ONE else _binary("*", a, b)


def divide(a: Term, b: Term) -> Term:
    if b.number:
        return multiply(numeral(1 / Fraction(b.number)), a)
    return _binary("/", to_real(a), to_real(b))


def at_most(a: Term, b: Term) -> Term:
    if a.number is not None and b.number is not None:
        return truth(a.number <= b.number)
    return TRUE if a is b else make("<=", unify(a, b), BOOL)


def less(a: Term, b: Term) -> Term:
    return not_(at_most(b, a))


def between(low: Term, value: Term, high: Term) -> Term:
    return and_(at_most(low, value), at_most(value, high))


def larger(a: Term, b: Term) -> Term:
    return ite(at_most(a, b), b, a)


def smaller(a: Term, b: Term) -> Term:
    return ite(at_most(a, b), a, b)


def absolute(a: Term) -> Term:
    return ite(at_most(ZERO, a), a, negate(a))


def floor(a: Term) -> Term:
    if a.number is not None:
        return numeral(math.floor(a.number))
    if a.op == "to_real":
        return a.arguments[0]
    return a if a.sort is INT else make("to_int", (a,), INT)


def ceiling(a: Term) -> Term:
    return a if a.sort is INT else negate(floor(negate(a)))


def is_whole(a: Term) -> Term:
    if a.number is not None:
        return truth(a.number.denominator == 1)
    return make("is_int", (a,), BOOL) if a.sort is REAL and a.op != "to_real" else TRUE


def _euclidean(op: str, a: Term, b: Term) -> Term:
    """SMT-LIB's `div` and `mod`, whose remainder is never negative."""
    if a.number is not None and b.number:
        remainder = a.number % abs(int(b.number))
        return numeral(remainder if op == "mod" else (a.number - remainder) // b.number)
    return make(op, (a, b), INT)


def _towards_zero(op: str, a: Term, b: Term) -> Term:
    a, b = floor(a), floor(b)
    return ite(at_most(ZERO, a), _euclidean(op, a, b), negate(_euclidean(op, negate(a), b)))


def of_natural(op: str, a: Term, b: Term) -> Term:
    """`div` or `mod` where `a` is known not to be negative, so that no cases are needed."""
    return _euclidean(op, floor(a), floor(b))


def div(a: Term, b: Term) -> Term:
    return _towards_zero("div", a, b)


def rem(a: Term, b: Term) -> Term:
    return _towards_zero("mod", a, b)


def mod(a: Term, b: Term) -> Term:
    a, b = floor(a), floor(b)
    return ite(at_most(ZERO, b), _euclidean("mod", a, b), negate(_euclidean("mod", negate(a), b)))


def is_nonlinear(term: Term) -> bool:
    """Whether the term itself multiplies two unknowns, or divides by one."""
    if term.op == "*":
        return not any(factor.is_value for factor in term.arguments)
    return term.op in ("/", "div", "mod") and not term.arguments[1].is_value
