"""Faults as violations: their words, values and rows, with each told once."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Iterator, Sequence
from contextlib import suppress
from functools import lru_cache

from specc._data.names import respelled
from specc._data.origins import Origin
from specc._data.places import Sheet
from specc._data.validation.faults import Fault, operands_of
from specc._data.validation.frames import Frame, Witness
from specc._data.validation.tracing import Tracer
from specc._data.validation.violations import Rows, Rule, Violation, rows_of
from specc._model import expressions as e
from specc._model.operators import Op
from specc._model.printer import show_expr
from specc._model.traversal import free_names, walk
from specc._runtime.errors import EvaluationError, Undefined
from specc._runtime.notation import show_briefly
from specc._runtime.values import Closure, Map, Tagged, Value
from specc._source.spans import NOWHERE

_MOST_VALUES = 8
_MOST_MEMBERS = 12
_LONGEST_VALUE, _LONGEST_CONDITION = 160, 200
_CONNECTIVES = (Op.AND, Op.OR, Op.NOT, Op.IMPLIES, Op.IFF)


class Describer:
    def __init__(self, tracer: Tracer, spellings: dict[str, str]) -> None:
        self._tracer = tracer
        self._spellings = spellings
        self.violations: list[Violation] = []
        self._told: set[object] = set()
        self._texts: dict[int, tuple[str, Value]] = {}
        # By row: the violations there, with the values that they are about.
        self._by_row: dict[tuple[Sheet, int], list[tuple[Violation, list[Value]]]] = {}

    def text(self, value: Value) -> str:
        if id(value) not in self._texts:
            self._texts[id(value)] = respelled(_briefly(value), self._spellings), value
        return self._texts[id(value)][0]

    def add(self, violation: Violation, about: Sequence[Value] = ()) -> None:
        self.violations.append(violation)
        for row in _cells(violation.places):
            self._by_row.setdefault(row, []).append((violation, list(about)))

    def tell(self, rule: Rule, fault: Fault) -> None:
        expr, frame, error = fault.expr, fault.frame, fault.error
        is_undefined = isinstance(error, Undefined)
        matter = frame.read_by(expr) | (frozenset() if is_undefined else frame.premises)
        witnesses = [frame.witnesses[index] for index in sorted(matter)]
        if fault.member:
            witnesses.append(fault.member)
        places = rows_of([*(each.origin for each in witnesses), *self._involved(expr, frame)])
        # The witnesses' order is left out, so that a symmetric pair is told once.
        values = frozenset(Counter(each.value for each in witnesses).items())
        identity = (
            rule,
            _nameless(expr),
            values,
            frozenset(_cells(places)),
            error and error.message,
        )
        if identity in self._told:
            return
        self._told.add(identity)
        operands = [] if fault.member else list(self._values(expr, frame))
        about = [value for _, value in operands] + [each.value for each in witnesses[-1:]]
        if is_undefined and self._follows_on(rule, places, [value for _, value in operands]):
            return
        shown = self._shown(witnesses, operands)
        span = error.span if error and error.span != NOWHERE else expr.span
        reason = self._reason(expr, fault)
        undecided = error is not None and not is_undefined
        self.add(Violation(rule, reason, span, shown, places, undecided), about)

    def _reason(self, expr: e.Expr, fault: Fault) -> str:
        if isinstance(fault.error, Undefined):
            return (
                f"{_text_of(expr)} is undefined: {respelled(fault.error.message, self._spellings)}"
            )
        if fault.error:
            return f"it could not be fully checked: {fault.error.message}"
        return f"{_text_of(expr)} {'is false' if fault.wanted else 'holds, and must not'}"

    def _shown(
        self, witnesses: list[Witness], operands: list[tuple[e.Expr, Value]]
    ) -> dict[str, str]:
        shown: dict[str, str] = {}
        for name, value, _ in witnesses:
            # A primed name is the checker's, for a pattern.
            if "'" not in name and not _is_large(value):
                repeated = name in shown and shown[name] != self.text(value)
                shown[f"{name} ({len(shown) + 1})" if repeated else name] = self.text(value)
        for expr, value in operands[:_MOST_VALUES]:
            if not _is_large(value):
                shown.setdefault(_text_of(expr), self.text(value))
        return shown

    def _follows_on(self, rule: Rule, places: list[Rows], about: list[Value]) -> bool:
        """Whether one of these rows has been told of already, for the value that is the trouble."""
        for row in _cells(places):
            for earlier, values in self._by_row.get(row, ())[:_MOST_VALUES]:
                if any(each in values for each in about if not _is_large(each)):
                    if rule != earlier.rule and rule.name not in earlier.follow_on:
                        earlier.follow_on.append(rule.name)
                    return True
        return False

    def _involved(self, expr: e.Expr, frame: Frame) -> Iterator[Origin]:
        """The rows that a condition names or looks up."""
        for part in _row_readers(expr):
            if free_names(part) <= frame.values.keys():
                yield self._tracer.origin(part, frame)

    def _values(self, expr: e.Expr, frame: Frame) -> Iterator[tuple[e.Expr, Value]]:
        for part in _telling_parts(expr):
            if free_names(part) <= frame.values.keys():
                with suppress(EvaluationError):
                    value = self._tracer.value(part, frame)
                    if not isinstance(value, Closure):
                        yield part, value


def _cells(places: list[Rows]) -> list[tuple[Sheet, int]]:
    return [(each.sheet, number) for each in places for number in each.numbers]


def _is_large(value: Value) -> bool:
    """Whether it is, or directly holds, a table, which would say nothing about one row."""
    if type(value) is Tagged:
        return any(map(_is_large, value[1:]))
    is_collection = isinstance(value, frozenset | Map | tuple)
    is_text = type(value) is tuple and bool(value) and type(value[0]) is str
    return is_collection and not is_text and len(value) > _MOST_MEMBERS


def _briefly(value: Value) -> str:
    return show_briefly(value, _LONGEST_VALUE)


@lru_cache(maxsize=4096)
def _text_of(expr: e.Expr) -> str:
    is_plain = expr.span != NOWHERE and "--" not in expr.span.text
    text = " ".join((expr.span.text if is_plain else show_expr(expr)).split())
    return text if len(text) <= _LONGEST_CONDITION else text[:_LONGEST_CONDITION] + "..."


@lru_cache(maxsize=4096)
def _nameless(expr: e.Expr) -> str:
    """`p(a) and p(b)`, over pairs, says one thing twice."""
    names = free_names(expr)
    return re.sub(r"[\w']+", lambda word: "_" if word[0] in names else word[0], show_expr(expr))


@lru_cache(maxsize=4096)
def _row_readers(expr: e.Expr) -> list[e.Expr]:
    return [
        node
        for node in walk(expr)
        if isinstance(node, e.Var | e.Const)
        or (isinstance(node, e.Apply) and node.op in (Op.LOOKUP, Op.INDEX, Op.HD))
    ]


@lru_cache(maxsize=4096)
def _telling_parts(expr: e.Expr) -> list[e.Expr]:
    """What a condition compares or asks about; for a quantifier, what it reads from outside."""
    if isinstance(expr, e.Binder):
        bound = {each.name for each in expr.binds}
        inner = (part for each in (expr.predicate, expr.body) for part in _telling_parts(each))
        return [each for each in inner if bound.isdisjoint(free_names(each))]
    if isinstance(expr, e.Apply) and expr.op in _CONNECTIVES:
        return [part for each in expr.operands for part in _telling_parts(each)]
    found = []
    for part in (
        operands_of(expr) if isinstance(expr, e.Apply | e.Call | e.Is | e.Narrow) else [expr]
    ):
        while isinstance(part, e.Narrow):
            part = part.value
        if part.span != NOWHERE and any(isinstance(x, e.Var | e.Const) for x in walk(part)):
            found.append(part)
    return found
