"""Where patterns stand: in cases, definitions, parameters and binds."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Generic, TypeVar

from specc._checker.kinds import as_kind, is_atomic
from specc._checker.matching import Matcher, bound_names
from specc._checker.prelude import Define, Pick, Require, Step, before_expression
from specc._checker.scope import Calls, Scope
from specc._checker.type_expressions import resolve_type
from specc._model import build
from specc._model import expressions as e
from specc._model import types as t
from specc._model.operators import Op
from specc._model.subtyping import element_type
from specc._model.traversal import free_names
from specc._source.spans import NOWHERE, Span
from specc._syntax import tree

_Body = TypeVar("_Body")


@dataclass(frozen=True)
class Match:
    """Where `test` holds, `steps` give the names in `scope` their values."""

    test: e.Expr
    steps: list[Step]
    scope: Scope


def match(
    pairs: Sequence[tuple[tree.Node, e.Expr]],
    scope: Scope,
    known: Mapping[str, e.Var] | None = None,
) -> Match:
    """Matches patterns with subjects, which must be free to repeat."""
    matcher = Matcher(scope, known or {})
    for pattern, subject in pairs:
        matcher.visit(pattern, subject)
    values = list(matcher.values.values())
    if (tests := matcher.tests) is not None:
        return _defined(build.conjunction(tests), [], values, scope)
    span = pairs[0][0].span
    lead = [build.TRUE, build.TRUE][len(matcher.ranks) + len(values) :] + matcher.ranks
    matches = matcher.all_matches([*lead, *(value for _, value in values)], span)
    test = e.Apply(Op.UNEQUAL, (matches, build.set_of()), type=t.BOOL, span=span)
    row = scope.temporary("match", element_type(matches.type), span)
    picks: list[Step] = [Pick(e.Bind(row.name, row.type, matches, span))] if values else []
    return _defined(test, picks, _columns(row, len(lead), values), scope)


def _columns(
    row: e.Variable, skipped: int, values: list[tuple[tree.Name, e.Expr]]
) -> list[tuple[tree.Name, e.Expr]]:
    return [
        (name, e.Field(build.var(row), position, type=value.type, span=name.span))
        for position, (name, value) in enumerate(values, skipped + 1)
    ]


def _defined(
    test: e.Expr, steps: list[Step], values: list[tuple[tree.Name, e.Expr]], scope: Scope
) -> Match:
    for name, value in values:
        # Nothing is assigned within an invariant, so its names can stand for the state itself.
        if scope.subject and isinstance(value, e.Var | e.Make) and is_atomic(value):
            scope = scope.alias({name.text: scope.bound(name, value)})
        else:
            variable, scope = scope.declare(name, value.type)
            steps.append(Define(variable, value, optional=True))
    return Match(test, steps, scope)


def insist(found: Match, span: Span) -> list[Step]:
    """The steps of a match that has to succeed."""
    failure = e.Fail("pattern", "the value does not match the pattern", type=t.NEVER, span=span)
    return [Require(found.test, failure), *found.steps]


def _may_call(pattern: tree.Node) -> bool:
    if isinstance(pattern, tree.Structure | tree.RecordPattern):
        return any(map(_may_call, pattern.parts))
    return isinstance(pattern, tree.MatchValue) and not isinstance(
        pattern.value, tree.Name | tree.Literal
    )


def held(
    value: e.Expr, scope: Scope, type_: t.Type | None = None, *, across_calls: bool = False
) -> tuple[list[Step], e.Expr]:
    """Steps that evaluate `value` once, and an expression for it that is free to repeat."""
    # A call could change the state between a test and the step that relies on it.
    may_change = across_calls and scope.calls is Calls.ANY
    if (
        is_atomic(value)
        and type_ in (None, value.type)
        and not (may_change and free_names(value) & scope.names.state_names)
    ):
        return [], value
    variable = scope.temporary("v", type_ or value.type, value.span)
    return [Define(variable, value)], build.var(variable)


def destructure(
    pattern: tree.Node, value: e.Expr, type_: t.Type, scope: Scope
) -> tuple[list[Step], Scope]:
    """`let pattern : type_ = value`."""
    if isinstance(pattern, tree.Name):
        variable, scope = scope.declare(pattern, type_)
        return [Define(variable, value)], scope
    steps, subject = held(value, scope, type_, across_calls=_may_call(pattern))
    found = match([(pattern, subject)], scope)
    return [*steps, *insist(found, pattern.span)], found.scope


@dataclass(frozen=True)
class Alternative(Generic[_Body]):
    test: e.Expr
    steps: list[Step]
    body: _Body


def alternatives(
    node: tree.Cases, scope: Scope, check: Callable[[tree.Node, Scope], _Body]
) -> tuple[list[Step], list[Alternative[_Body]]]:
    """The steps that evaluate the subject of a `cases`, and then its alternatives in order."""
    calls = any(_may_call(pattern) for case in node.alternatives for pattern in case.patterns)
    steps, subject = held(scope.check(node.subject), scope, across_calls=calls)
    found = []
    for case in node.alternatives:
        matches = [match([(pattern, subject)], scope) for pattern in case.patterns]
        if not any(name for pattern in case.patterns for name in bound_names(pattern)):
            matches = [Match(build.disjunction(each.test for each in matches), [], scope)]
        found += [Alternative(m.test, m.steps, check(case.body, m.scope)) for m in matches]
    return steps, found


def no_case(node: tree.Cases) -> e.Expr:
    return e.Fail("cases", "no case matches", type=t.NEVER, span=node.span)


@dataclass(frozen=True)
class Parameters:
    """A variable for each of some patterns. Those that are plain names are already in `scope`."""

    variables: tuple[e.Variable, ...]
    scope: Scope
    named: dict[str, e.Var]
    unmatched: list[tuple[tree.Node, e.Expr]]

    def open(self) -> tuple[list[Step], Scope]:
        """The steps that bind the other names, and the scope after them."""
        found = match(self.unmatched, self.scope, self.named)
        spans = [pattern.span for pattern, _ in self.unmatched] or [NOWHERE]
        return insist(found, spans[0].through(spans[-1])), found.scope


def introduce(typed: Iterable[tuple[tree.Node, t.Type]], scope: Scope) -> Parameters:
    variables = []
    named: dict[str, e.Var] = {}
    unmatched: list[tuple[tree.Node, e.Expr]] = []
    for pattern, type_ in typed:
        if isinstance(pattern, tree.Name) and pattern.text not in named:
            variable, scope = scope.declare(pattern, type_)
            named[pattern.text] = build.var(variable)
        else:
            if isinstance(pattern, tree.Name) and not scope.vdm:
                scope.error(f"'{pattern.text}' is bound twice here", pattern.span)
            stem = pattern.name.text.lower() if isinstance(pattern, tree.RecordPattern) else "p"
            variable = scope.temporary(stem, type_, pattern.span)
            unmatched.append((pattern, build.var(variable)))
        variables.append(variable)
    return Parameters(tuple(variables), scope, named, unmatched)


def parameters_of(binds: Iterable[tree.Bind], scope: Scope) -> Parameters:
    return introduce([(bind.pattern, resolve_type(bind.range, scope)) for bind in binds], scope)


def range_of(bind: tree.Bind, scope: Scope) -> tuple[e.Expr | None, t.Type]:
    """The collection that a bind ranges over, if it has one, and the type of the members."""
    if bind.kind == "type":
        return None, resolve_type(bind.range, scope)
    domain, type_ = as_kind(scope.check(bind.range), bind.kind, scope, f"'in {bind.kind}'")
    return domain, element_type(type_)


@dataclass(frozen=True)
class Bound:
    """Binds with their patterns taken out. Values that do not match are passed over."""

    binds: tuple[e.Bind, ...]
    match: Match
    # The value that each of the written binds has.
    members: tuple[e.Expr, ...]
    # One set of members may come up more than once, matched in different ways.
    repeats: bool = False

    @property
    def scope(self) -> Scope:
        return self.match.scope

    def around(self, body: e.Expr) -> e.Expr:
        return before_expression(self.match.steps, body)

    def such_that(self, predicate: e.Expr) -> e.Expr:
        whole = build.conjunction([self.match.test, self.around(predicate)])
        return replace(whole, span=predicate.span) if whole.span == NOWHERE else whole


def bind_all(nodes: Sequence[tree.Bind], scope: Scope) -> Bound:
    # Patterns that share a range, as in `a, b in set S`, share its syntax.
    ranges = {node.range: node for node in nodes}
    checked = {syntax: range_of(node, scope) for syntax, node in ranges.items()}
    given = introduce([(node.pattern, checked[node.range][1]) for node in nodes], scope)
    binds = tuple(
        e.Bind(variable.name, variable.type, checked[node.range][0], node.span)
        for variable, node in zip(given.variables, nodes, strict=True)
    )
    members = tuple(map(build.var, binds))
    # The values in a pattern are read outside the bind.
    matcher = Matcher(replace(given.scope, locals=scope.locals), given.named)
    for pattern, subject in given.unmatched:
        matcher.visit(pattern, subject)
    values = list(matcher.values.values())
    if (tests := matcher.tests) is not None:
        return Bound(binds, _defined(build.conjunction(tests), [], values, given.scope), members)
    span = nodes[0].span
    lead = [*members, build.TRUE, *matcher.ranks]
    matches = matcher.all_matches([*lead, *(value for _, value in values)], span)
    row = scope.temporary("match", element_type(matches.type), span)
    columns = [e.Field(build.var(row), i, type=m.type, span=span) for i, m in enumerate(members, 1)]
    plain = [
        (node.pattern, column)
        for node, member, column in zip(nodes, members, columns, strict=True)
        if isinstance(node.pattern, tree.Name)
        and given.named[node.pattern.text].name == member.name
    ]
    found = _defined(build.TRUE, [], [*plain, *_columns(row, len(lead), values)], scope)
    domain = _every_match(binds, matches, len(nodes) == 1 and nodes[0].kind == "seq", scope)
    return Bound((e.Bind(row.name, row.type, domain, span),), found, tuple(columns), True)


def _every_match(
    binds: tuple[e.Bind, ...], matches: e.Expr, in_order: bool, scope: Scope
) -> e.Expr:
    span, row = binds[0].span, element_type(matches.type)
    if not in_order:
        sets = e.Binder(
            e.Form.SET, binds, build.TRUE, matches, type=t.SetOf(matches.type), span=span
        )
        return e.Apply(Op.DUNION, (sets,), type=matches.type, span=span)
    each = e.Bind(scope.temporary("match", row, span).name, row, matches, span)
    listed = e.Binder(
        e.Form.SEQ, (each,), build.TRUE, build.var(each), type=t.SeqOf(row), span=span
    )
    lists = e.Binder(e.Form.SEQ, binds, build.TRUE, listed, type=t.SeqOf(listed.type), span=span)
    return e.Apply(Op.CONC, (lists,), type=listed.type, span=span)
