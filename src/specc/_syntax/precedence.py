"""Turning a flat chain of operands and operators into a tree."""

from typing import NamedTuple

from specc._model.operators import INFIX_PRECEDENCE, PREFIX_PRECEDENCE, RIGHT_ASSOCIATIVE
from specc._source.spans import Span
from specc._syntax import tree


class Term(NamedTuple):
    """An operand, or a prefix operator. `span` takes in any brackets around an operand."""

    content: tree.Node | str
    span: Span


def group(terms: list[Term], operators: list[str]) -> tree.Node:
    """`operators` are the infix ones, one between each operand and the term after it."""
    return _Chain(terms, operators).read(0)[0]


class _Chain:
    def __init__(self, terms: list[Term], operators: list[str]) -> None:
        self._terms = iter(terms)
        self._operators = operators[::-1]

    def read(self, least: int) -> tuple[tree.Node, Span]:
        left, span = next(self._terms)
        if isinstance(left, str):
            operand, last = self.read(PREFIX_PRECEDENCE[left])
            span = span.through(last)
            left = tree.Operator(left, (operand,), span=span)
        while self._operators and INFIX_PRECEDENCE[symbol := self._operators[-1]] >= least:
            operands = [left]
            while len(operands) == 1 or (
                symbol in ("and", "or") and self._operators[-1:] == [symbol]
            ):
                self._operators.pop()
                right, last = self.read(
                    INFIX_PRECEDENCE[symbol] + (symbol not in RIGHT_ASSOCIATIVE)
                )
                operands.append(right)
            span = span.through(last)
            left = tree.Operator(symbol, tuple(operands), span=span)
        return left, span
