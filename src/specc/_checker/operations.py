"""Operation definitions."""

from collections.abc import Sequence
from dataclasses import replace

from specc._checker.assignments import satisfy
from specc._checker.contracts import conditions, frame
from specc._checker.entries import OperationEntry
from specc._checker.fitting import condition
from specc._checker.flow import may_finish
from specc._checker.patterns import parameters_of
from specc._checker.prelude import before_expression, before_statement
from specc._checker.scope import Calls, Scope
from specc._checker.statements import check_statement, no_result
from specc._checker.type_expressions import resolve_result
from specc._model import declarations as d
from specc._model import expressions as e
from specc._model import statements as s
from specc._model import types as t
from specc._model.traversal import walk
from specc._syntax import documents, tree


def declare_operation(node: documents.Operation, outer: Scope) -> OperationEntry:
    names, span = outer.names, node.name.span
    result = resolve_result(node.result, outer)
    place = f"'{node.name.text}'"
    start = replace(outer.within(place, state=True), result=result, taken=frozenset([e.RESULT]))
    parameters = parameters_of(node.parameters, start)
    name = names.spell(node.name.text, False)
    operation = d.Operation(name, parameters.variables, result, module=names.module, span=span)

    def fill_in() -> None:
        steps, scope = parameters.open()
        pre, post = conditions(node.contract, result, node.result_names, scope)
        guard = condition(node.guard, scope, "a guard") if node.guard else None
        operation.pre, operation.guard, operation.post = (
            each and before_expression(steps, each) for each in (pre, guard, post)
        )
        written = frame(_without_instances(node, scope), scope)
        if node.body is None:
            assert operation.post
            operation.implicit = True
            _warn_of_unwritten(operation.post, written, scope)
            operation.body = satisfy(operation.post, written, result, scope, operation.post.span)
            return
        body = check_statement(node.body, replace(scope, calls=Calls.ANY) if scope.vdm else scope)
        if result != t.UNIT and may_finish(body):
            if not scope.vdm:
                scope.error(f"{place} can end without returning its result", span, "add a 'return'")
            body = s.Block((body, s.Evaluate(no_result(span), span=span)), span=body.span)
        operation.body = before_statement(steps, body)

    outer.session.later(operation, fill_in)
    return OperationEntry(operation, node.pure, names.state_record)


def _without_instances(node: documents.Operation, scope: Scope) -> tree.Contract:
    """`writes` may list an instance, whose operations the body then may call."""
    contract = node.contract
    instances = [each for each in contract.writes or () if each.text in scope.names.qualifiers]
    if not (contract.writes and instances):
        return contract
    if node.body is None:
        message = f"only the operations of '{instances[0].text}' can change it"
        scope.error(message, instances[0].span, "call them in a 'do'")
    writes = tuple(each for each in contract.writes if each not in instances)
    return replace(contract, writes=writes)


def _warn_of_unwritten(post: e.Expr, written: Sequence[e.Variable], scope: Scope) -> None:
    allowed = {e.old_name(each.name) for each in written}
    for node in walk(post):
        if isinstance(node, e.Var) and node.name.endswith("~") and node.name not in allowed:
            allowed.add(node.name)
            name, word = node.name.removesuffix("~"), "ext wr" if scope.vdm else "writes"
            hint = f"list it after '{word}' if the operation may change it"
            scope.warn(f"'{name}' cannot change here, so it equals '{name}~'", node.span, hint)
