"""Expressions as they are written, to the model's expressions."""

from dataclasses import replace

from specc._checker import arithmetic, calls, records
from specc._checker.fitting import coerce, condition, enumeration_type
from specc._checker.function_values import curried
from specc._checker.kinds import as_seq
from specc._checker.local_definitions import define_all
from specc._checker.names import resolve, value_of
from specc._checker.operators import operator
from specc._checker.patterns import Bound, alternatives, bind_all, no_case, parameters_of
from specc._checker.prelude import before_expression
from specc._checker.qualified import joined
from specc._checker.scope import Calls, Scope
from specc._checker.type_expressions import resolve_type
from specc._model import build
from specc._model import expressions as e
from specc._model import types as t
from specc._model.operators import Op
from specc._source.spans import Span
from specc._syntax import tree


def check_expression(node: tree.Node, scope: Scope) -> e.Expr:
    span = node.span
    match node:
        case tree.Name() | tree.Instantiation():
            return value_of(node, resolve(node, scope), scope)
        case tree.Operator():
            return operator(node, scope)
        case tree.Literal():
            return _literal(node)
        case tree.Application():
            return calls.application(node, scope)
        case tree.Selection(target, field):
            if isinstance(name := joined(node, scope), tree.Name):
                return check_expression(name, scope)
            return records.select(scope.check(target), field, scope, span)
        case tree.Enumeration(form, items):
            return _enumeration(form, [scope.check(each) for each in items], scope, span)
        case tree.Quantified():
            return _quantified(node, scope)
        case tree.Comprehension():
            return _comprehension(node, scope)
        case tree.If(test, then, otherwise) if otherwise:
            return _if(condition(test, scope), scope.check(then), scope.check(otherwise), span)
        case tree.Cases():
            return _cases(node, scope)
        case tree.Let(definitions, body):
            steps, inner = define_all(definitions, scope)
            return replace(before_expression(steps, inner.check(body)), span=span)
        case tree.LetBe(binds, predicate, body):
            bound = bind_all(binds, scope)
            return choice(bound, condition(predicate, bound.scope), bound.scope.check(body), span)
    return _other(node, scope)


def _other(node: tree.Node, scope: Scope) -> e.Expr:
    span = node.span
    match node:
        case tree.Lambda(binds, written):
            parameters = parameters_of(binds, replace(scope, calls=Calls.NONE))
            steps, inner = parameters.open()
            body = before_expression(steps, inner.check(written))
            return curried(parameters.variables, [len(binds)], body, body.type, None, span)
        case tree.Slice(target, first, last):
            whole, type_ = as_seq(scope.check(target), scope, "a subsequence")
            ends = [
                arithmetic.as_number(scope.check(each), scope, "an index")[0]
                for each in (first, last)
            ]
            return e.Apply(Op.SLICE, (whole, *ends), type=t.SeqOf(type_.element), span=span)
        case tree.Mu(target, changes):
            record, values = scope.check(target), [scope.check(each.value) for each in changes]
            return records.update(
                record, [each.name for each in changes], lambda *_: values, scope, span
            )
        case tree.TypeTest(word, subject, target):
            value, wanted = scope.check(subject), resolve_type(target, scope)
            if word == "is_":
                return calls.type_test(value, wanted, scope, span)
            return replace(coerce(value, wanted, scope, "the value of 'narrow_'"), span=span)
        case tree.Unspecified():
            return scope.unsupported("'is not yet specified'", span)
    return e.Fail("unreachable", "'undefined' is reached", type=t.NEVER, span=span)


def _literal(node: tree.Literal) -> e.Expr:
    value, span = node.value, node.span
    types: dict[str, t.Type] = {"bool": t.BOOL, "nil": t.NIL, "char": t.CHAR}
    match node.kind:
        case "number":
            type_ = build.integer(value).type if isinstance(value, int) else t.REAL
        case "quote":
            type_ = t.Quote(str(value), inferred=True)
        case "string" if not value:
            return e.Apply(Op.SEQ, (), type=t.SeqOf(t.NEVER), span=span)
        case "string":
            type_ = t.SeqOf(t.CHAR, True)
        case _:
            type_ = types[node.kind]
    return e.Literal(value, type=type_, span=span)


def _enumeration(form: str, values: list[e.Expr], scope: Scope, span: Span) -> e.Expr:
    if form == "range":
        return arithmetic.integer_range(values[0], values[1], scope, span)
    op = Op[form.upper()]
    return e.Apply(op, tuple(values), type=enumeration_type(op, values), span=span)


def _if(test: e.Expr, then: e.Expr, otherwise: e.Expr, span: Span) -> e.Expr:
    return e.If(test, then, otherwise, type=t.union_of(then.type, otherwise.type), span=span)


def _cases(node: tree.Cases, scope: Scope) -> e.Expr:
    steps, found = alternatives(node, scope, scope.session.check)
    result = scope.check(node.otherwise) if node.otherwise else no_case(node)
    for each in reversed(found):
        body = before_expression(each.steps, each.body)
        result = body if build.is_true(each.test) else _if(each.test, body, result, node.span)
    return before_expression(steps, result)


def binder(
    form: e.Form, bound: Bound, test: e.Expr, body: e.Expr, type_: t.Type, span: Span
) -> e.Expr:
    return e.Binder(
        form, bound.binds, bound.such_that(test), bound.around(body), type=type_, span=span
    )


def choice(bound: Bound, test: e.Expr, body: e.Expr, span: Span) -> e.Expr:
    return binder(e.Form.CHOICE, bound, test, body, body.type, span)


def _quantified(node: tree.Quantified, scope: Scope) -> e.Expr:
    form, span = e.Form(node.word), node.span
    bound = bind_all(node.binds, scope)
    test = condition(node.predicate, bound.scope)
    if form is e.Form.FORALL:
        return binder(form, bound, build.TRUE, test, t.BOOL, span)
    if form is e.Form.IOTA and len(node.binds) > 1:
        return scope.error("'iota' has exactly one bind", node.binds[1].span)
    member = bound.members[0]
    if form is not e.Form.EXISTS and bound.repeats:
        # A value that matches in several ways still counts once.
        row = t.Product(tuple(each.type for each in bound.members))
        key = (
            member if len(row.items) == 1 else e.Apply(Op.TUPLE, bound.members, type=row, span=span)
        )
        distinct = binder(e.Form.SET, bound, test, key, t.SetOf(key.type), span)
        bind = e.Bind(scope.temporary("x", key.type, span).name, key.type, distinct, span)
        body = build.var(bind) if form is e.Form.IOTA else build.TRUE
        return e.Binder(form, (bind,), build.TRUE, body, type=body.type, span=span)
    result = member if form is e.Form.IOTA else build.TRUE
    return binder(form, bound, test, result, result.type, span)


def _comprehension(node: tree.Comprehension, scope: Scope) -> e.Expr:
    bound, span = bind_all(node.binds, scope), node.span
    test = condition(node.predicate, bound.scope)
    items = tuple(bound.scope.check(each) for each in node.items)
    first = items[0]
    if node.form == "set":
        return binder(e.Form.SET, bound, test, first, t.SetOf(first.type), span)
    if node.form == "map":
        types = (first.type, items[-1].type)
        pair = e.Apply(
            Op.TUPLE, items, type=t.Product(types), span=first.span.through(node.items[-1].span)
        )
        return binder(e.Form.MAP, bound, test, pair, t.MapOf(*types), span)
    if len(node.binds) > 1:
        return scope.error("a sequence comprehension has exactly one bind", node.binds[1].span)
    if node.binds[0].kind != "seq" and arithmetic.has_own_order(bound.members[0].type, scope):
        return scope.unsupported(
            "listing a set in the order of an 'ord' clause", span, t.SeqOf(first.type)
        )
    return binder(e.Form.SEQ, bound, test, first, t.SeqOf(first.type), span)
