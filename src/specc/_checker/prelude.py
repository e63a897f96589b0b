"""The steps that bring names into scope, before an expression or before a statement."""

from collections.abc import Sequence
from dataclasses import dataclass

from specc._model import build
from specc._model import expressions as e
from specc._model import statements as s
from specc._model.traversal import free_names, walk


@dataclass(frozen=True)
class Define:
    variable: e.Variable
    value: e.Expr
    # The value cannot fail and has no effect, so the step is left out if the name is not read.
    optional: bool = False


@dataclass(frozen=True)
class Require:
    test: e.Expr
    failure: e.Expr


@dataclass(frozen=True)
class Pick:
    bind: e.Bind


Step = Define | Require | Pick


def before_expression(steps: Sequence[Step], body: e.Expr) -> e.Expr:
    type_, span = body.type, body.span
    for step in reversed(steps):
        match step:
            case Define(variable, value, optional):
                if not optional or variable.name in free_names(body):
                    body = e.Let(variable.name, value, body, type=type_, span=span)
            case Require(test, failure) if not build.is_true(test):
                body = e.If(test, body, failure, type=type_, span=span)
            case Pick(bind):
                body = e.Binder(e.Form.CHOICE, (bind,), build.TRUE, body, type=type_, span=span)
    return body


def before_statement(steps: Sequence[Step], body: s.Statement) -> s.Statement:
    span = body.span
    for step in reversed(steps):
        match step:
            case Define(variable, value, optional):
                if not optional or any(
                    isinstance(node, e.Var) and node.name == variable.name for node in walk(body)
                ):
                    body = s.Local(variable, value, body, span=span)
            case Require(test, failure) if not build.is_true(test):
                body = s.Branch(test, body, s.Evaluate(failure, span=failure.span), span=span)
            case Pick(bind):
                body = s.Choose((bind,), build.TRUE, body, False, span=bind.span)
    return body
