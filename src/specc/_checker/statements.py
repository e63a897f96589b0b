"""Statements as they are written, to the model's statements."""

from dataclasses import replace
from itertools import permutations

from specc._checker import arithmetic, assignments
from specc._checker.assignments import sequence, whole_value
from specc._checker.calls import invoke
from specc._checker.contracts import specification_statement
from specc._checker.entries import FunctionEntry, OperationEntry
from specc._checker.fitting import coerce, condition, expect, narrow
from specc._checker.local_definitions import define_all, define_value
from specc._checker.matching import bound_names
from specc._checker.names import look_up
from specc._checker.overlap import may_overlap
from specc._checker.patterns import (
    alternatives,
    bind_all,
    held,
    introduce,
    match,
    no_case,
    range_of,
)
from specc._checker.prelude import Step, before_statement
from specc._checker.qualified import joined, unknown_instance, unknown_operation
from specc._checker.scope import Scope
from specc._checker.type_expressions import resolve_type
from specc._checker.wording import nearest
from specc._model import build
from specc._model import expressions as e
from specc._model import statements as s
from specc._model import types as t
from specc._model.operators import Op
from specc._model.subtyping import is_subtype
from specc._model.traversal import map_children, walk
from specc._source.spans import Span
from specc._syntax import tree

# Up to this many statements that may run in any order have each order written out.
_MOST_PERMUTED = 3


def check_statement(node: tree.Node, scope: Scope) -> s.Statement:
    if recording := scope.session.recording:
        recording.scopes.setdefault(node.span, scope)
    span = node.span
    match node:
        case tree.Assign(target, value):
            return assignments.assign(target, whole_value(value, scope), scope, span)
        case tree.Block(items):
            return s.Block(tuple([check_statement(each, scope) for each in items]), span=span)
        case tree.Together():
            return _together(node, scope)
        case tree.If(test, then, otherwise):
            checked, first = condition(test, scope), check_statement(then, scope)
            second = check_statement(otherwise, scope) if otherwise else s.SKIP
            return s.Branch(checked, first, second, span=span)
        case tree.Cases():
            return _cases(node, scope)
        case tree.Let(definitions, body):
            steps, inner = define_all(definitions, scope)
            return before_statement(steps, check_statement(body, inner))
        case tree.LetBe(binds, predicate, body, blocking):
            bound = bind_all(binds, scope)
            checked = bound.such_that(condition(predicate, bound.scope))
            chosen = before_statement(bound.match.steps, check_statement(body, bound.scope))
            return s.Choose(bound.binds, checked, chosen, blocking, span=span)
        case tree.Declare():
            return _declare(node, scope)
        case tree.Application():
            return _call(node, scope)
        case tree.Return():
            return _return(node, scope)
    return _other(node, scope)


def _other(node: tree.Node, scope: Scope) -> s.Statement:
    span = node.span
    match node:
        case tree.BecomesMember():
            return assignments.becomes_member(node, scope)
        case tree.BecomesSuchThat():
            return assignments.becomes_such_that(node, scope)
        case tree.Select():
            return _select(node, scope)
        case tree.While(test, body, invariants, variant):
            checked, invariant = condition(test, scope), _invariant(invariants, scope)
            measure = (
                arithmetic.as_integer(scope.check(variant), scope, "a variant")[0]
                if variant
                else None
            )
            return s.While(checked, invariant, measure, check_statement(body, scope), span=span)
        case tree.ForEach():
            return _for_each(node, scope)
        case tree.ForRange():
            return _for_range(node, scope)
        case tree.Assert(test):
            return s.Assert(condition(test, scope), span=span)
        case tree.Contract():
            return specification_statement(node, scope)
        case tree.Exceptional():
            return _exceptional(node, scope)
        case tree.Unspecified():
            return s.Evaluate(scope.check(node), span=span)
    failure = e.Fail("unreachable", "'error' is reached", type=t.NEVER, span=span)
    return s.Evaluate(failure, span=span)


def _cases(node: tree.Cases, scope: Scope) -> s.Statement:
    steps, found = alternatives(node, scope, check_statement)
    if node.otherwise:
        result = check_statement(node.otherwise, scope)
    else:
        result = s.SKIP if scope.vdm else s.Evaluate(no_case(node), span=node.span)
    for each in reversed(found):
        body = before_statement(each.steps, each.body)
        result = (
            body if build.is_true(each.test) else s.Branch(each.test, body, result, span=node.span)
        )
    return before_statement(steps, result)


def _declare(node: tree.Declare, scope: Scope) -> s.Statement:
    type_, role = resolve_type(node.type, scope), f"'{node.name.text}'"
    value = None
    if node.value and not (scope.vdm and isinstance(node.value, tree.Undefined)):
        value = coerce(whole_value(node.value, scope), type_, scope, role)
    variable, inner = scope.declare(node.name, type_)
    inner = replace(inner, assignable={**inner.assignable, variable.name: variable})
    return s.Local(variable, value, check_statement(node.body, inner), span=node.span)


def _call(node: tree.Application, scope: Scope) -> s.Statement:
    head, span = joined(node.target, scope), node.span
    name = head.text if isinstance(head, tree.Name) else ""
    found = scope.names.operations.get(name) or look_up(name, scope)
    if isinstance(found, OperationEntry):
        value = invoke(found, node, scope if scope.vdm else replace(scope, calls=node))
    elif scope.vdm and (isinstance(found, FunctionEntry) or isinstance(head, tree.Instantiation)):
        value = scope.check(node)
    elif isinstance(head, tree.Name) and "." in name:
        value = unknown_operation(head, scope)
    elif isinstance(head, tree.Selection) and isinstance(head.target, tree.Name) and not scope.vdm:
        value = unknown_instance(head.target, scope)
    else:
        hint = scope.names.withheld.get(name) or nearest(name, scope.names.operations)
        value = scope.error(f"'{head.span.text}' is not an operation", head.span, hint)
    if not scope.vdm or value.type == t.UNIT or isinstance(value, e.Unsupported):
        return s.Evaluate(value, span=span)
    # In VDM-SL a statement that has a value returns it.
    if scope.result == t.UNIT or not may_overlap(value.type, scope.result, scope):
        scope.warn("this call has a result, so the operation stops here", span)
    if scope.result != t.UNIT:
        return s.Return(narrow(value, scope.result, scope), span=span)
    return s.Block((s.Evaluate(value, span=span), s.Return(None, span=span)), span=span)


def _return(node: tree.Return, scope: Scope) -> s.Statement:
    span = node.span
    if node.value is None:
        if scope.result == t.UNIT:
            return s.Return(None, span=span)
        scope.doubt("this 'return' needs a value", span)
        return s.Evaluate(no_result(span), span=span)
    value = whole_value(node.value, scope)
    if scope.result != t.UNIT:
        return s.Return(coerce(value, scope.result, scope, "the result"), span=span)
    if not may_overlap(value.type, t.UNIT, scope):
        scope.error(f"{scope.place} has no result type, so it cannot return a value", value.span)
    return s.Block((s.Evaluate(value, span=span), s.Return(None, span=span)), span=span)


def no_result(span: Span) -> e.Expr:
    return e.Fail("unreachable", "the operation ends without a result", type=t.NEVER, span=span)


def _select(node: tree.Select, scope: Scope) -> s.Statement:
    guards = [condition(each, scope) for each in node.guards]
    bodies = [check_statement(each, scope) for each in node.bodies]
    if node.otherwise:
        guards.append(replace(build.negation(build.disjunction(guards)), span=node.span))
        bodies.append(check_statement(node.otherwise, scope))
    return s.Select(tuple(guards), tuple(bodies), span=node.span)


def _together(node: tree.Together, scope: Scope) -> s.Statement:
    if node.form == "atomic":
        return assignments.atomic(node, scope)
    parts, span = tuple([check_statement(each, scope) for each in node.parts]), node.span
    if node.form == "parallel":
        return _parallel(parts, scope, span)
    if len(parts) <= _MOST_PERMUTED:
        orders = tuple(s.Block(order, span=span) for order in permutations(parts))
        return s.Select((build.TRUE,) * len(orders), orders, span=span)
    turns = arithmetic.integer_range(build.integer(1), build.integer(len(parts)), scope, span)
    turn = e.Bind(scope.temporary("turn", t.NAT1, span).name, t.NAT1, turns, span)
    guards = (
        build.relation(Op.EQUAL, build.var(turn), build.integer(n + 1)) for n in range(len(parts))
    )
    body = s.Select(tuple(guards), parts, span=span)
    return s.ForEach(turn, scope.temporary("done", turns.type, span), None, body, span=span)


def _returns(statement: s.Statement) -> bool:
    return any(isinstance(each, s.Return) for each in walk(statement))


def _parallel(sides: tuple[s.Statement, ...], scope: Scope, span: Span) -> s.Statement:
    returning = [side for side in sides if _returns(side)]
    if not returning:
        return s.Parallel(sides, span=span)
    result = scope.temporary("result", scope.result, span)

    def stored(side: s.Statement) -> s.Statement:
        """`side`, which ends in `return` on every path, assigning `result` instead."""
        match side:
            case s.Return(value):
                return s.Assign(result, value, span=side.span) if value else s.SKIP
            case s.Block((*before, last)) if not any(map(_returns, before)):
                return replace(side, statements=(*before, stored(last)))
            case s.Branch() | s.Select() | s.Choose() | s.Local():
                return map_children(side, lambda n: stored(n) if isinstance(n, s.Statement) else n)
            case s.Evaluate(e.Fail()):
                return side
        scope.error(
            "a side of '||' may return only as its last step, on every path", returning[0].span
        )
        return s.SKIP

    for extra in returning[1:]:
        scope.error("only one side of '||' may return", extra.span)
    both = s.Parallel(
        tuple(stored(side) if side is returning[0] else side for side in sides), span=span
    )
    if scope.result == t.UNIT:
        return s.Block((both, s.Return(None, span=span)), span=span)
    return s.Local(result, None, s.Block((both, s.Return(build.var(result), span=span))), span=span)


def _invariant(nodes: tuple[tree.Node, ...], scope: Scope) -> e.Expr | None:
    parts = [condition(each, scope, "a loop invariant") for each in nodes]
    if not parts:
        return None
    return replace(build.conjunction(parts), span=nodes[0].span.through(nodes[-1].span))


def _for_each(node: tree.ForEach, scope: Scope) -> s.Statement:
    domain, type_ = range_of(node.bind, scope)
    pattern, span = node.bind.pattern, node.span
    collection = t.SetOf(type_) if node.bind.kind == "set" else t.SeqOf(type_)
    done, aware = scope.declare(tree.Name("done", span=span), collection)
    invariant = _invariant(node.invariants, aware)
    scope = replace(scope, taken=aware.taken)
    if node.within:
        member = scope.temporary("x", type_, pattern.span)
        steps, inner = define_value(pattern, build.var(member), node.within, scope)
        body = before_statement(steps, check_statement(node.body, inner))
    else:
        given = introduce([(pattern, type_)], scope)
        member, found = given.variables[0], match(given.unmatched, given.scope)
        body = before_statement(found.steps, check_statement(node.body, found.scope))
        if not build.is_true(found.test):
            body = s.Branch(found.test, body, s.SKIP, span=span)
    return s.ForEach(
        e.Bind(member.name, type_, domain, pattern.span), done, invariant, body, span=span
    )


def _for_range(node: tree.ForRange, scope: Scope) -> s.Statement:
    span = node.span
    steps: list[Step] = []
    values = []
    for part in (node.first, node.last, node.step):
        value = expect(part, t.REAL, scope, "a bound of a loop") if part else build.integer(1)
        more, value = held(value, scope)
        steps += more
        values.append(value)
    first, last, step = values

    def calculated(op: Op, *operands: e.Expr) -> e.Expr:
        return arithmetic.calculate(op, list(operands), scope, span)

    plain = node.step is None and is_subtype(first.type, t.INT)
    count = calculated(Op.DIVIDE, calculated(Op.SUBTRACT, last, first), step)
    ends = (first, last) if plain else (build.integer(0), count)
    indices = arithmetic.integer_range(*ends, scope, span)
    index = scope.temporary("n", t.components(indices.type)[0], span)
    item: e.Expr = build.var(index)
    if not plain:
        item = calculated(Op.ADD, first, calculated(Op.MULTIPLY, item, step))
    source = (e.Bind(index.name, index.type, indices, span),)
    domain = e.Binder(e.Form.SEQ, source, build.TRUE, item, type=t.SeqOf(item.type), span=span)
    given = introduce([(node.pattern, item.type)], scope)
    inner_steps, inner = given.open()
    body = before_statement(inner_steps, check_statement(node.body, inner))
    bind = e.Bind(given.variables[0].name, item.type, domain, node.pattern.span)
    loop = s.ForEach(bind, scope.temporary("done", domain.type, span), None, body, span=span)
    return before_statement(steps, loop)


def _exceptional(node: tree.Exceptional, scope: Scope) -> s.Statement:
    """Stops at once. The parts are kept after that, to be checked and to show what they write."""
    stop = scope.unsupported(f"exceptions ('{node.word}')", node.span)
    parts: list[s.Statement] = [s.Evaluate(stop, span=node.span)]
    if node.value:
        scope.check(node.value)
    if node.body:
        parts.append(check_statement(node.body, scope))
    for handler in node.handlers:
        caught = {name.text: stop for each in handler.patterns for name in bound_names(each)}
        parts.append(check_statement(handler.body, scope.alias(caught)))
    return sequence(parts, node.span)
