"""Function definitions, their instances, and the `pre_` and `post_` functions."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

from specc._checker.entries import FunctionEntry, OperationEntry, prefixed
from specc._checker.fitting import coerce, condition, expect
from specc._checker.kinds import project
from specc._checker.patterns import Parameters, parameters_of
from specc._checker.prelude import before_expression
from specc._checker.scope import Scope
from specc._checker.type_expressions import resolve_type
from specc._model import build
from specc._model import declarations as d
from specc._model import expressions as e
from specc._model import types as t
from specc._model.calls import origin
from specc._model.operators import Op
from specc._model.printer import show_type
from specc._model.subtyping import members
from specc._model.traversal import fresh_name, invoked_operations, substitute
from specc._source.spans import Span
from specc._syntax import tree

# A function that calls itself at ever larger types has no end of instances.
MAX_INSTANCES = 200
MAX_INSTANCE_NAME = 400


@dataclass(frozen=True)
class Parts:
    body: e.Expr | None
    pre: e.Expr | None
    post: e.Expr | None
    measure: tuple[e.Expr, ...]


def signature(node: tree.FunctionDefinition, scope: Scope) -> tuple[Parameters, t.Type]:
    scope = replace(scope, taken=scope.taken | {e.RESULT})
    parameters = parameters_of((bind for group in node.groups for bind in group), scope)
    return parameters, resolve_type(node.result, scope)


def group_sizes(node: tree.FunctionDefinition) -> tuple[int, ...]:
    return tuple(map(len, node.groups))


def with_result(scope: Scope, result: e.Expr, names: Sequence[tree.Name]) -> Scope:
    """The scope of a postcondition, in which `names` are the result or its parts."""
    meanings = {e.RESULT: result}
    for position, name in enumerate(names, 1):
        if len(names) == 1:
            meanings[name.text] = scope.bound(name, result)
        else:
            type_ = t.components(result.type)[position - 1]
            meanings[name.text] = scope.bound(name, project(result, position, type_, name.span))
    return scope.alias(meanings)


def check_parts(node: tree.FunctionDefinition, parameters: Parameters, result: t.Type) -> Parts:
    steps, scope = parameters.open()
    after = with_result(scope, e.Var(e.RESULT, type=result), node.result_names)
    body = (
        expect(node.body, result, scope, f"the result of '{node.name.text}'") if node.body else None
    )
    pre = condition(node.pre, scope, "a precondition") if node.pre else None
    post = condition(node.post, after, "a postcondition") if node.post else None
    measure = _measure(node, parameters.variables, scope)
    body, pre, post = (each and before_expression(steps, each) for each in (body, pre, post))
    return Parts(body, pre, post, tuple(before_expression(steps, each) for each in measure))


def _measure(
    node: tree.FunctionDefinition, parameters: Sequence[e.Variable], scope: Scope
) -> list[e.Expr]:
    if node.measure is None or isinstance(node.measure, tree.Unspecified):
        return []
    span = node.measure.span
    value = _measure_call(node, node.measure, parameters, scope) or scope.check(node.measure)
    match members(value.type), value:
        case (t.Product(),), e.Apply(Op.TUPLE, operands):
            parts = list(operands)
        case (t.Product(items),), _:
            parts = [project(value, index, item, span) for index, item in enumerate(items, 1)]
        case _:
            parts = [value]
    return [coerce(part, t.NAT, scope, "a measure") for part in parts]


def _measure_call(
    node: tree.FunctionDefinition,
    measure: tree.Node,
    parameters: Sequence[e.Variable],
    scope: Scope,
) -> e.Expr | None:
    """A measure that names a function, which takes the same arguments."""
    name = measure.target if isinstance(measure, tree.Instantiation) else measure
    if not isinstance(name, tree.Name) or name.text in scope.locals:
        return None
    entry, span = scope.names.values.get(name.text), measure.span
    if not isinstance(entry, FunctionEntry):
        return None
    if measure is name and entry.syntax and entry.syntax.type_variables:
        own = tuple(tree.TypeVariable(each.text, span=span) for each in node.type_variables)
        measure = tree.Instantiation(name, own, span=span)
    meanings = {each.name + "~": build.var(each) for each in parameters}
    arguments = tuple(tree.Name(each, span=span) for each in meanings)
    return scope.alias(meanings).check(tree.Application(measure, arguments, span=span))


def declare_function(node: tree.FunctionDefinition, scope: Scope) -> FunctionEntry:
    variables = [t.TypeVariable(each.text) for each in node.type_variables]
    entry = _instance(node, scope.names.spell(node.name.text, False), variables, scope)
    entry.instances[tuple(variables)] = entry
    return entry


def _instance(
    node: tree.FunctionDefinition, name: str, arguments: Sequence[t.Type], outer: Scope
) -> FunctionEntry:
    bound = dict(zip((each.text for each in node.type_variables), arguments, strict=True))
    parameters, result = signature(node, replace(outer.within("a function"), type_arguments=bound))
    module, span = outer.names.module, node.name.span
    function = d.Function(name, parameters.variables, result, module=module, span=span)

    def fill_in() -> None:
        if function.body is None:
            parts = check_parts(node, parameters, result)
            function.body, function.pre, function.post = parts.body, parts.pre, parts.post
            function.measure = parts.measure

    outer.session.later(function, fill_in)
    return FunctionEntry(function, group_sizes(node), node, outer)


def instantiate(generic: FunctionEntry, arguments: tuple[t.Type, ...]) -> FunctionEntry:
    if arguments not in generic.instances:
        assert generic.syntax and generic.scope
        name = f"{generic.function.name}[{', '.join(map(show_type, arguments))}]"
        # Any mistake has been reported for the generic. One that shows only at these types leaves
        # a `Narrow` that fails.
        entry = _instance(generic.syntax, name, arguments, replace(generic.scope, report=[]))
        entry.function.generic = origin(generic.function)
        generic.scope.session.type_arguments[entry.function] = arguments
        if len(generic.instances) > MAX_INSTANCES or len(name) > MAX_INSTANCE_NAME:
            construct = "a function that calls itself at ever larger types"
            result, span = entry.function.result, entry.function.span
            entry.function.body = generic.scope.unsupported(construct, span, result)
        generic.instances[arguments] = entry
    return generic.instances[arguments]


def contract_function(prefix: str, entry: FunctionEntry, scope: Scope) -> FunctionEntry:
    """`pre_f` or `post_f`, which is true where `f` has no such condition."""
    if prefix not in entry.derived:
        owner, groups = entry.function, entry.groups
        parameters = owner.parameters
        if prefix == "post_":
            parameters += (e.Variable(e.RESULT, owner.result, owner.span),)
            groups = (*groups[:-1], groups[-1] + 1)
        function = _boolean_function(prefix, owner, parameters)

        def fill_in() -> None:
            function.body = (owner.pre if prefix == "pre_" else owner.post) or build.TRUE

        scope.session.later(function, fill_in)
        # It needs its own obligations: it may recur, or serve an invariant that `f` assumes.
        scope.session.made_functions.append(function)
        entry.derived[prefix] = FunctionEntry(function, groups)
    return entry.derived[prefix]


def _boolean_function(
    prefix: str, owner: d.Declaration, parameters: tuple[e.Variable, ...]
) -> d.Function:
    name = prefixed(prefix, owner.name)
    return d.Function(name, parameters, t.BOOL, module=owner.module, span=owner.span)


def operation_contract(prefix: str, entry: OperationEntry, scope: Scope) -> FunctionEntry:
    """VDM-SL's `pre_op(arguments, state)` and `post_op(arguments, result, old, new)`."""
    if prefix not in entry.derived:
        operation, span = entry.operation, entry.operation.span
        parameters = operation.parameters
        if prefix == "post_" and operation.result != t.UNIT:
            parameters += (e.Variable(e.RESULT, operation.result, span),)
        state: dict[str, e.Expr] = {}
        for suffix in ("~", "") if prefix == "post_" else ("",):
            if entry.state:
                stem, taken = "old'state" if suffix else "new'state", {p.name for p in parameters}
                whole = e.Variable(fresh_name(stem, taken), entry.state.named, span)
                parameters += (whole,)
                state |= _parts_of(whole, entry, suffix, span)
        function = _boolean_function(prefix, operation, parameters)

        def fill_in() -> None:
            claim = (operation.pre if prefix == "pre_" else operation.post) or build.TRUE
            if invoked_operations(claim):
                claim = scope.unsupported(f"an operation call in '{function.name}'", span, t.BOOL)
            function.body = substitute(claim, state)

        scope.session.later(function, fill_in)
        scope.session.made_functions.append(function)
        entry.derived[prefix] = FunctionEntry(function, (len(parameters),))
    return entry.derived[prefix]


def _parts_of(
    whole: e.Variable, entry: OperationEntry, suffix: str, span: Span
) -> dict[str, e.Expr]:
    assert entry.state
    pairs = zip(entry.state.variables, entry.state.record.fields, strict=True)
    return {
        variable.name + suffix: e.Field(build.var(whole), field.name, type=field.type, span=span)
        for variable, field in pairs
    }
