"""The encoder's terms as gates. A term that is not boolean becomes a table of its values."""

import math
import operator
from collections.abc import Callable, Iterable
from fractions import Fraction
from typing import Any

from specc._finite.circuit import FALSE, TRUE, Circuit, Literal, NotFinite
from specc._smt import terms
from specc._smt.terms import Term

# Each value that a term can have, and when it does. A number stands for itself.
Table = dict[Any, Literal]
_MOST_COMBINATIONS = 70_000


def _euclidean_div(a: int, b: int) -> int:
    return (a - a % abs(b)) // b


# Dividing by zero gives some value or other: that it never matters is checked separately.
_ARITHMETIC: dict[object, Callable[..., Any]] = {
    "+": operator.add,
    "-": lambda a, b=None: -a if b is None else a - b,
    "*": operator.mul,
    "/": lambda a, b: Fraction(a) / b if b else 0,
    "div": lambda a, b: _euclidean_div(a, b) if b else 0,
    "mod": lambda a, b: a % abs(b) if b else 0,
    "to_real": lambda a: a,
    "to_int": math.floor,
}


class Gates:
    def __init__(self, circuit: Circuit) -> None:
        self.circuit = circuit
        self._literals: dict[Term, Literal] = {terms.FALSE: FALSE, terms.TRUE: TRUE}
        self._tables: dict[Term, Table] = {}

    def define_test(self, leaf: Term, literal: Literal) -> None:
        self._literals[leaf] = literal

    def define_table(self, leaf: Term, cases: Iterable[tuple[Term, Literal]]) -> None:
        self._tables[leaf] = {_key(value): literal for value, literal in cases}

    def literal(self, term: Term) -> Literal:
        found = self._literals.get(term)
        if found is None:
            found = self._literals[term] = self._lower_test(term)
        return found

    def table(self, term: Term) -> Table:
        if term not in self._tables:
            self._tables[term] = self._lower_value(term)
        return self._tables[term]

    def cases(self, term: Term) -> list[tuple[Term, Literal]]:
        if term.sort is terms.BOOL:
            return [(terms.FALSE, self.literal(term) ^ 1), (terms.TRUE, self.literal(term))]
        found = self.table(term).items()
        return [(key if isinstance(key, Term) else terms.numeral(key), when) for key, when in found]

    def spread(self, term: Term) -> tuple[int, int]:
        """The least and greatest value of an integer."""
        return min(self.table(term)), max(self.table(term))

    def _lower_test(self, term: Term) -> Literal:
        circuit, op, arguments = self.circuit, term.op, term.arguments
        if op == "not":
            return self.literal(arguments[0]) ^ 1
        if op == "and":
            return circuit.all_of([self.literal(each) for each in arguments])
        if op == "or":
            return circuit.any_of([self.literal(each) for each in arguments])
        if op == "ite":
            return circuit.select(*[self.literal(each) for each in arguments])
        if op == "=" and arguments[0].sort is terms.BOOL:
            a, b = map(self.literal, arguments)
            return circuit.select(a, b, b ^ 1)
        if op == "=":
            left, right = sorted(map(self.table, arguments), key=len)
            return circuit.any_of([circuit.both(x, right.get(k, FALSE)) for k, x in left.items()])
        if op == "<=":
            return self._at_most(*map(self.table, arguments))
        if op == "is_int":
            return circuit.any_of(x for k, x in self.table(arguments[0]).items() if k == int(k))
        raise _unbounded(term)

    def _at_most(self, left: Table, right: Table) -> Literal:
        circuit = self.circuit
        result = not_above = FALSE
        for value in sorted({*left, *right}):
            not_above = circuit.either(not_above, left.get(value, FALSE))
            result = circuit.either(result, circuit.both(not_above, right.get(value, FALSE)))
        return result

    def _lower_value(self, term: Term) -> Table:
        circuit, arguments = self.circuit, term.arguments
        if term.is_value:
            return {_key(term): TRUE}
        if term.op == "ite":
            condition = self.literal(arguments[0])
            if condition in (FALSE, TRUE):
                return self.table(arguments[1 if condition else 2])
            then, otherwise = self.table(arguments[1]), self.table(arguments[2])
            return {
                key: circuit.select(condition, then.get(key, FALSE), otherwise.get(key, FALSE))
                for key in {**then, **otherwise}
            }
        if term.op not in _ARITHMETIC:
            raise _unbounded(term)
        combinations: list[tuple[tuple[Any, ...], Literal]] = [((), TRUE)]
        for table in map(self.table, arguments):
            if len(combinations) * len(table) > _MOST_COMBINATIONS:
                raise NotFinite("its arithmetic ranges over too many values")
            combinations = [
                ((*keys, key), circuit.both(when, also))
                for keys, when in combinations
                for key, also in table.items()
            ]
        result: Table = {}
        for keys, when in combinations:
            if when != FALSE:
                key = _ARITHMETIC[term.op](*keys)
                result[key] = circuit.either(result.get(key, FALSE), when)
        return result or {0: TRUE}


def _key(value: Term) -> object:
    return value if value.number is None else value.number


def _unbounded(term: Term) -> NotFinite:
    if term.op in terms.BINDERS:
        return NotFinite("it has a quantifier over too many values")
    name = term.op if isinstance(term.op, str) else term.op.name.partition("!")[0]
    return NotFinite(f"`{name}` has no bounded form")
