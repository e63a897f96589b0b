"""Calls of the mathematical library, whose names need no import and which a model may reuse."""

from specc._checker.arithmetic import as_integer, as_number
from specc._checker.scope import Scope
from specc._checker.wording import counted
from specc._model import build
from specc._model import expressions as e
from specc._model import types as t
from specc._model.mathematics import FUNCTIONS, parameters
from specc._model.operators import Op
from specc._model.subtyping import is_subtype
from specc._source.spans import Span

NAMES = {op.value: op for op in FUNCTIONS}


def usage(op: Op) -> str:
    return f"{op.value}({', '.join(parameters(op))})" if parameters(op) else op.value


def call(op: Op, values: list[e.Expr], scope: Scope, span: Span) -> e.Expr:
    user = f"'{op.value}'"
    if op is Op.ROUND and len(values) == 1:
        values = [*values, build.integer(0)]
    if len(values) != len(parameters(op)):
        message = f"{user} takes {counted(len(parameters(op)), 'argument')}, not {len(values)}"
        return scope.error(message, span, f"write {usage(op)}")
    operands = tuple(
        (as_integer if name == "places" else as_number)(value, scope, user)[0]
        for name, value in zip(parameters(op), values, strict=True)
    )
    return e.Apply(op, operands, type=_result(op, operands), span=span)


def _result(op: Op, operands: tuple[e.Expr, ...]) -> t.Type:
    match op, operands:
        case (Op.CEILING, (value,)) | (Op.ROUND, (value, e.Literal(0))):
            return t.NAT if is_subtype(value.type, t.NAT) else t.INT
    return t.REAL
