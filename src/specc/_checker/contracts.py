"""Pre- and postconditions of operations, and the statement that they specify."""

from collections.abc import Sequence
from dataclasses import replace

from specc._checker.assignments import relating, satisfy, variables_named
from specc._checker.fitting import condition
from specc._checker.functions import with_result
from specc._checker.names import look_up, unknown
from specc._checker.scope import Calls, Scope
from specc._model import build
from specc._model import expressions as e
from specc._model import statements as s
from specc._model import types as t
from specc._model.traversal import invoked_operations, substitute, walk
from specc._syntax import tree


def conditions(
    node: tree.Contract, result: t.Type, result_names: Sequence[tree.Name], scope: Scope
) -> tuple[e.Expr | None, e.Expr | None]:
    """The precondition and the postcondition, each with its share of VDM-SL's `errs`."""
    for name in node.reads:
        if look_up(name.text, scope) is None:
            unknown(name, scope)
    before = replace(scope, calls=Calls.PURE, place="a precondition")
    after = relating(scope, "a postcondition")
    if result != t.UNIT:
        after = with_result(after, e.Var(e.RESULT, type=result), result_names)
    pre = condition(node.pre, before, "a precondition") if node.pre else None
    post = condition(node.post, after, "a postcondition") if node.post else None
    if not node.errors:
        return pre, post
    cases = [(pre or build.TRUE, post or build.TRUE)]
    cases += [(condition(test, before), condition(outcome, after)) for test, outcome in node.errors]
    outcomes = (build.conjunction([_as_old(test, scope), outcome]) for test, outcome in cases)
    return (
        replace(build.disjunction(test for test, _ in cases), span=node.span),
        replace(build.disjunction(outcomes), span=node.span),
    )


def _as_old(test: e.Expr, scope: Scope) -> e.Expr:
    if invoked_operations(test):
        return scope.unsupported("an operation call in 'errs'", test.span, t.BOOL)
    changing = {*scope.names.state_names, *scope.assignable}
    reads = [each for each in walk(test) if isinstance(each, e.Var) and each.name in changing]
    return substitute(
        test, {each.name: replace(each, name=e.old_name(each.name)) for each in reads}
    )


def frame(node: tree.Contract, scope: Scope) -> list[e.Variable]:
    """What may be written. VDM-SL without `ext` allows all of the module's state."""
    if node.writes is not None:
        return variables_named(node.writes, scope)
    return list(scope.names.state_record.variables) if scope.names.state_record else []


def specification_statement(node: tree.Contract, scope: Scope) -> s.Statement:
    pre, post = conditions(node, t.UNIT, (), scope)
    change = satisfy(post or build.TRUE, frame(node, scope), t.UNIT, scope, node.span)
    return s.Block((s.Assert(pre, span=pre.span), change), span=node.span) if pre else change
