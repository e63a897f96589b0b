"""What the proofs of a machine take on trust."""

from collections.abc import Iterator
from dataclasses import dataclass

from specc._model import types as t
from specc._model.declarations import Machine
from specc._model.printer import show_expr, show_type
from specc._source.spans import Span


@dataclass(frozen=True)
class Assumption:
    kind: str
    name: str
    span: Span
    formula: str
    remark: str | None = None


def assumptions_of(machine: Machine) -> Iterator[Assumption]:
    """Its own, without those of its imports."""
    for clause in machine.assumptions:
        formula = show_expr(clause.condition)
        yield Assumption("assumption", clause.name, clause.span, formula, clause.description)
    for constant in machine.constants:
        formula = f"{constant.name} : {show_type(constant.type)}"
        if constant.value:
            formula += f" = {show_expr(constant.value)}"
        remark = "This value only" if constant.value else "Any value that meets the assumptions"
        yield Assumption("constant", constant.name, constant.span, formula, remark)
    for named in machine.types:
        if isinstance(named.base, t.Given):
            remark = "Finite and not empty, of any size"
            yield Assumption("given set", named.name, named.span, "", remark)
        else:
            yield Assumption("type", named.name, named.span, _definition(named))
    for operation in machine.operations:
        if operation.pre:
            remark = "Whatever calls it from outside the model must see to this"
            formula = show_expr(operation.pre)
            yield Assumption("precondition", operation.name, operation.span, formula, remark)


def _definition(named: t.Named) -> str:
    if isinstance(named.base, t.Record):
        fields = "  ".join(f"{each.name} : {show_type(each.type)}" for each in named.base.fields)
        text = f"{named.name} :: {fields}"
    else:
        text = f"{named.name} = {show_type(named.base)}"
    if (invariant := named.invariant) and invariant.body:
        text += f"\ninv {invariant.parameters[0].name} == {show_expr(invariant.body)}"
    return text
