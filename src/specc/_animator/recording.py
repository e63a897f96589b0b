"""The values of expressions after each row of a driven run."""

import re
from collections.abc import Mapping, Sequence
from unicodedata import normalize

from specc._animator.sampling import Curve
from specc._animator.session import Session
from specc._animator.steps import Problem
from specc._data.series import Series
from specc._model import expressions as e
from specc._model import types as t
from specc._model.declarations import Operation
from specc._model.subtyping import members
from specc._model.traversal import free_names, invoked_operations
from specc._runtime.errors import Undecided, Undefined
from specc._runtime.values import Value, tagged
from specc._source.diagnostics import Diagnostic, InputError
from specc._source.spans import Span

# `row.speed` is the column, even where the model has a `speed` of its own.
ROW = "row"
_NAME = re.compile(r'"(?:\\.|[^"\\])*"|<\w+>|(?<![\w.])([^\W\d][\w\']*)(?:\.([^\W\d][\w\']*))?')


def names_in(texts: Sequence[Span]) -> list[tuple[str, str]]:
    """Each word that may be a name, with the field that follows it, if any."""
    found = (each for text in texts for each in _NAME.findall(normalize("NFC", text.text)))
    return list(dict.fromkeys(each for each in found if each[0]))


class Recorder:
    """Its expressions see the state, the state before, the arguments, `RESULT` and the columns."""

    def __init__(
        self, session: Session, operation: Operation, texts: Sequence[Span], series: Series
    ) -> None:
        self._session = session
        variables = list(operation.parameters)
        variables += (e.Variable(e.old_name(x.name), x.type) for x in session.machine.state)
        if operation.result != t.UNIT:
            variables.append(e.Variable(e.RESULT, operation.result))
        self._columns: dict[str, list[Value]] = {}
        variables += self._read_columns(texts, series, {each.name for each in variables})
        self._expressions = [_read(session, each, variables) for each in texts]
        self._needs = [self._columns.keys() & free_names(each) for each in self._expressions]
        self.curves = [Curve(each.type) for each in self._expressions]

    def _read_columns(
        self, texts: Sequence[Span], series: Series, given: set[str]
    ) -> list[e.Variable]:
        own = set(self._session.specification.names())
        state = self._session.machine.state
        reached = t.reachable_types(*(each.type for each in state))
        listed = [x for x in reached if all(isinstance(each, t.Quote) for each in members(x))]
        choices = [*sorted(listed, key=lambda each: -len(members(each))), t.BOOL]
        variables, fields, parts = [], [], []
        for name, field in names_in(texts):
            is_row = name == ROW and bool(field) and name not in own | given
            column = series.column(field if is_row else name)
            if column is None or name in given:
                continue
            if name in own:
                if any(each.name == name for each in state):
                    message = f"'{name}' is recorded from the model; this column is {ROW}.{name}"
                    series.log.note(series.table.headers[column].place, message)
                continue
            type_, values = series.values(column, choices)
            if is_row:
                fields.append(t.RecordField(field, type_))
                parts.append(values)
            else:
                variables.append(e.Variable(name, type_))
                self._columns[name] = values
        if fields:
            record = t.Record(ROW, tuple(fields))
            rows = zip(*parts, strict=False)
            self._columns[ROW] = [None if None in x else tagged(record, *x) for x in rows]
            variables = [*(x for x in variables if x.name != ROW), e.Variable(ROW, record)]
        return variables

    def record(self, index: int, known: Mapping[str, Value]) -> list[Problem]:
        """An expression that has no value, or that reads a blank cell, leaves a gap."""
        variables = {**known, **{name: values[index] for name, values in self._columns.items()}}
        problems, values = [], []
        for expr, needs in zip(self._expressions, self._needs, strict=True):
            value = None
            try:
                if all(variables[name] is not None for name in needs):
                    value = self._session.runtime.evaluate(expr, variables)
            except (Undefined, Undecided) as error:
                message = f"'{expr.span.text}' has no value to record: {error.message}"
                undecided = isinstance(error, Undecided)
                problems.append(
                    Problem("failure", "the expression", message, error.span, undecided=undecided)
                )
            values.append(value)
        for curve, value in zip(self.curves, values, strict=True):
            curve.values.append(value)
        return problems


def _read(session: Session, text: Span, variables: Sequence[e.Variable]) -> e.Expr:
    expr = session.specification.expression(text, variables=variables)
    if invoked_operations(expr):
        hint = "RESULT is the result of each row's call"
        raise InputError(Diagnostic("what is recorded cannot call an operation", text, hint))
    return expr
