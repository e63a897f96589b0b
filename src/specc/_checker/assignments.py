"""Statements that change variables."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace

from specc._checker import records
from specc._checker.arithmetic import as_integer
from specc._checker.calls import apply_value
from specc._checker.entries import StateRecord
from specc._checker.fitting import coerce, condition
from specc._checker.kinds import as_set, by_case, project
from specc._checker.names import look_up, unknown
from specc._checker.patterns import held
from specc._checker.prelude import Define, Step, before_statement
from specc._checker.qualified import joined
from specc._checker.scope import Calls, Scope, mistake
from specc._model import build
from specc._model import expressions as e
from specc._model import statements as s
from specc._model import types as t
from specc._model.operators import Op
from specc._model.traversal import substitute, walk
from specc._source.spans import Span
from specc._syntax import tree

# The way from a variable to the part that is assigned: keys or indices, and fields.
_Path = list[e.Expr | tree.Name]


def sequence(statements: Sequence[s.Statement], span: Span) -> s.Statement:
    return statements[0] if len(statements) == 1 else s.Block(tuple(statements), span=span)


def whole_value(node: tree.Node, scope: Scope) -> e.Expr:
    """A value that is assigned or returned, which may be an operation call."""
    if isinstance(node, tree.Application) and not scope.vdm:
        scope = replace(scope, calls=node)
    return scope.check(node)


def assignable(name: tree.Name, scope: Scope) -> e.Variable | StateRecord | None:
    found = look_up(name.text, scope)
    if isinstance(found, e.Variable) and found.name in scope.names.abstract:
        message = f"'{name.text}' belongs to the abstract machine, so it cannot be assigned here"
        scope.error(message, name.span, "declare it under 'state' to keep it in the refinement")
        return None
    if isinstance(found, e.Variable) and "." in name.text:
        owner = name.text.partition(".")[0]
        message = f"'{name.text}' belongs to an instance, so it cannot be assigned here"
        scope.error(message, name.span, f"change it by calling an operation of '{owner}'")
        return None
    if isinstance(found, e.Variable | StateRecord):
        return found
    if isinstance(found, e.Var) and found.name in scope.assignable:
        return scope.assignable[found.name]
    if found is None and not name.text.endswith("~"):
        unknown(name, scope)
    else:
        hint = (
            f"only the state and names declared with '{'dcl' if scope.vdm else 'var'}' can change"
        )
        scope.error(f"'{name.text}' cannot be assigned", name.span, hint)
    return None


def invariant_checks(written: Iterable[e.Variable], scope: Scope, span: Span) -> list[s.Statement]:
    """VDM-SL's check of the state invariant, if these variables can affect it."""
    state = scope.names.state_record
    if state and state.invariant and (not state.variables or {*written} & {*state.variables}):
        return [s.Assert(state.invariant.condition, state.invariant, span=span)]
    return []


def _designator(
    node: tree.Node, scope: Scope
) -> tuple[list[Step], e.Variable | StateRecord | None, _Path]:
    match joined(node, scope):
        case tree.Name() as name:
            return [], assignable(name, scope), []
        case tree.Selection(target, tree.Name() as field):
            steps, root, path = _designator(target, scope)
            if (
                isinstance(root, StateRecord)
                and (index := root.record.index(field.text)) is not None
            ):
                return steps, root.variables[index], path
            return steps, root, [*path, field]
        case tree.Application(target, (argument,)):
            steps, root, path = _designator(target, scope)
            key = scope.check(argument)
            # The key may be read twice, and must come out the same.
            if any(isinstance(each, e.Invoke | e.Binder) for each in walk(key)):
                more, key = held(key, scope)
                steps += more
            return steps, root, [*path, key]
    scope.error("this cannot be assigned", node.span, "assign to x, m(key), s(index) or r.field")
    return [], None, []


def _changed(current: e.Expr, path: _Path, value: e.Expr, scope: Scope, span: Span) -> e.Expr:
    """`current`, with `value` at the end of `path`."""
    if not path:
        return value
    first, rest = path[0], path[1:]
    if isinstance(first, tree.Name):

        def new_field(record: e.Expr, scope: Scope) -> list[e.Expr]:
            return [_changed(records.select(record, first, scope, span), rest, value, scope, span)]

        return records.update(current, [first], new_field, scope, span)

    def new_entry(whole: e.Expr, type_: t.Type, scope: Scope) -> e.Expr:
        assert isinstance(type_, t.MapOf | t.SeqOf)
        new = (
            _changed(apply_value(whole, [first], scope, span), rest, value, scope, span)
            if rest
            else value
        )
        if isinstance(type_, t.MapOf):
            # A key that has just been looked up is in the map already.
            key = first if rest else coerce(first, type_.key, scope, "the key")
            op, type_ = Op.OVERRIDE, replace(type_, injective=False)
        else:
            op, key = Op.MODIFY, as_integer(first, scope, "an index")[0]
        new = coerce(new, t.components(type_)[-1], scope, "the new value")
        change = e.Apply(Op.MAP, (key, new), type=t.MapOf(key.type, new.type), span=span)
        return e.Apply(op, (whole, change), type=type_, span=span)

    return by_case(
        current, {"map": new_entry, "seq": new_entry}, scope, "assigning to 'x(...)'", span
    )


def store(
    root: e.Variable | StateRecord, value: e.Expr, scope: Scope, span: Span
) -> tuple[list[Step], list[s.Assign]]:
    if isinstance(root, e.Variable):
        return [], [s.Assign(root, coerce(value, root.type, scope, f"'{root.name}'"), span=span)]
    whole = scope.temporary(root.record.name.lower(), root.record, span)
    record = coerce(records.unchecked(value), root.record, scope, "the state")
    parts = zip(root.variables, root.record.fields, strict=True)
    return [Define(whole, record)], [
        s.Assign(variable, project(build.var(whole), field.name, field.type, span), span=span)
        for variable, field in parts
    ]


def _current(root: e.Variable | StateRecord, span: Span) -> e.Expr:
    if isinstance(root, e.Variable):
        return e.Var(root.name, type=root.type, span=span)
    parts = tuple(_current(each, span) for each in root.variables)
    return e.Make(root.record, parts, type=root.record, span=span)


def assign(target: tree.Node, value: e.Expr, scope: Scope, span: Span) -> s.Statement:
    steps, root, path = _designator(target, scope)
    if root is None:
        return s.Evaluate(mistake(span), span=span)
    if path and any(isinstance(each, e.Invoke) for each in walk(value)):
        # The call may itself change the variable, so it runs before that is read.
        more, value = held(value, scope)
        steps += more
    more, stores = store(
        root, _changed(_current(root, target.span), path, value, scope, span), scope, span
    )
    checks = invariant_checks([each.target for each in stores], scope, span)
    return before_statement(steps + more, sequence([*stores, *checks], span))


def atomic(node: tree.Together, scope: Scope) -> s.Statement:
    """Reads every value first, and checks the invariants only after the last assignment."""
    steps: list[Step] = []
    changes = []
    for part in node.parts:
        assert isinstance(part, tree.Assign)
        more, root, path = _designator(part.target, scope)
        value = scope.check(part.value)
        variable = scope.temporary("new", value.type, value.span)
        steps += [*more, Define(variable, value)]
        if root:
            changes.append((root, path, build.var(variable), part.span))
    latest: dict[e.Variable | StateRecord, tuple[e.Expr, Span]] = {}
    for root, path, new, span in changes:
        current = latest[root][0] if root in latest else _current(root, span)
        changed = _changed(current, path, new, scope, span)
        more, changed = held(records.unchecked(changed), scope)
        steps += more
        latest[root] = changed, span
    stores: list[s.Assign] = []
    for root, (value, span) in latest.items():
        more, some = store(root, value, scope, span)
        steps += more
        stores += some
    checks = invariant_checks([each.target for each in stores], scope, node.span)
    return before_statement(steps, sequence([*stores, *checks], node.span))


def becomes_member(node: tree.BecomesMember, scope: Scope) -> s.Statement:
    domain, type_ = as_set(scope.check(node.members), scope, "':in set'")
    stem = node.target.text if isinstance(node.target, tree.Name) else "x"
    chosen = scope.temporary(stem, type_.element, node.members.span)
    bind = e.Bind(chosen.name, chosen.type, domain, node.span)
    body = assign(node.target, build.var(chosen), scope, node.span)
    return s.Choose((bind,), build.TRUE, body, False, span=node.span)


def variables_named(names: Iterable[tree.Name], scope: Scope) -> list[e.Variable]:
    variables: list[e.Variable] = []
    for name in names:
        found = assignable(name, scope)
        if found in variables and not scope.vdm:
            scope.error(f"'{name.text}' is listed twice", name.span)
        variables += found.variables if isinstance(found, StateRecord) else [found] if found else []
    return list(dict.fromkeys(variables))


def relating(scope: Scope, place: str) -> Scope:
    """The scope of a predicate over the variables before and after a statement."""
    old = {
        name + "~": e.Var(e.old_name(meaning.name), type=meaning.type)
        for name, meaning in scope.locals.items()
        if isinstance(meaning, e.Var) and meaning.name in scope.assignable
    }
    return replace(scope.alias(old), reads_old_state=True, calls=Calls.NONE, place=place)


def becomes_such_that(node: tree.BecomesSuchThat, scope: Scope) -> s.Statement:
    predicate = condition(node.predicate, relating(scope, "':|'"))
    return satisfy(predicate, variables_named(node.names, scope), t.UNIT, scope, node.span)


def as_before(predicate: e.Expr, changes: Mapping[str, e.Expr]) -> e.Expr:
    """`predicate` read before the change: old names become plain, and plain ones take `changes`."""
    old = {
        node.name: replace(node, name=node.name.removesuffix("~"))
        for node in walk(predicate)
        if isinstance(node, e.Var) and node.name.endswith("~")
    }
    return substitute(predicate, {**old, **changes})


def satisfy(
    predicate: e.Expr, written: Sequence[e.Variable], result: t.Type, scope: Scope, span: Span
) -> s.Statement:
    """Gives `written`, and the result if there is one, any values that make `predicate` true."""
    checks = invariant_checks(written, scope, span)
    invariants = [each.condition for each in checks if isinstance(each, s.Assert)]
    chosen = {each.name: scope.temporary(each.name, each.type, each.span) for each in written}
    body: list[s.Statement] = [
        s.Assign(each, build.var(chosen[each.name]), span=span) for each in written
    ]
    if result != t.UNIT:
        chosen[e.RESULT] = scope.temporary(e.RESULT, result, span)
        body.append(s.Return(build.var(chosen[e.RESULT]), span=span))
    whole = replace(build.conjunction([*invariants, predicate]), span=predicate.span)
    test = as_before(whole, {name: build.var(each) for name, each in chosen.items()})
    binds = build.type_binds(chosen.values())
    return s.Choose(binds, test, sequence(body, span), False, span=span)
