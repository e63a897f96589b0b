"""A view, to the expression that lists its nodes and edges."""

from dataclasses import replace

from specc._checker.expressions import choice
from specc._checker.fitting import condition, enumeration_type, expect
from specc._checker.local_definitions import define_all
from specc._checker.patterns import bind_all
from specc._checker.prelude import before_expression
from specc._checker.scope import Scope
from specc._checker.wording import one_of, type_text
from specc._model import build
from specc._model import expressions as e
from specc._model import types as t
from specc._model.operators import Op
from specc._model.subtyping import by_kind
from specc._source.spans import Span
from specc._syntax import tree

_PAIR = t.Product((t.REAL, t.REAL))
# None for a word: a quote or a string.
_COMMON: dict[str, t.Type | None] = {
    "label": t.ANY,
    "colour": None,
    "text": None,
    "font": t.REAL,
    "style": None,
}
_NODE = _COMMON | {"at": _PAIR, "shape": None, "fill": None, "size": t.union_of(t.REAL, _PAIR)}
_EDGE = _COMMON | {"width": t.REAL, "arrow": t.BOOL}


def drawing(node: tree.Node, scope: Scope) -> e.Expr:
    span = node.span
    match node:
        case tree.Element():
            return _sequence([_element(node, scope)], span)
        case tree.Block(items):
            return _joined(_sequence([drawing(each, scope) for each in items], span))
        case tree.If(written, first, second):
            test, then = condition(written, scope), drawing(first, scope)
            otherwise = drawing(second, scope) if second else _sequence([], span)
            return replace(build.conditional(test, then, otherwise), span=span)
        case tree.Let(definitions, body):
            steps, inner = define_all(definitions, scope)
            return before_expression(steps, drawing(body, inner))
    assert isinstance(node, tree.LetBe | tree.DrawEach)
    bound = bind_all(node.binds, scope)
    test, result = condition(node.predicate, bound.scope), drawing(node.body, bound.scope)
    if isinstance(node, tree.LetBe):
        return choice(bound, test, result, span)
    test, result = bound.such_that(test), bound.around(result)
    for bind in reversed(bound.binds):
        each = e.Binder(e.Form.SEQ, (bind,), test, result, type=t.SeqOf(result.type), span=span)
        test, result = build.TRUE, _joined(each)
    return result


def _sequence(items: list[e.Expr], span: Span) -> e.Expr:
    return e.Apply(Op.SEQ, tuple(items), type=enumeration_type(Op.SEQ, items), span=span)


def _joined(lists: e.Expr) -> e.Expr:
    type_ = by_kind(t.components(lists.type)[0]).get("seq", t.SeqOf(t.NEVER))
    return e.Apply(Op.CONC, (lists,), type=type_, span=lists.span)


def _element(node: tree.Element, scope: Scope) -> e.Expr:
    ends = _sequence([scope.check(each) for each in node.ends], node.span)
    noun, known = ("a node", _NODE) if len(node.ends) == 1 else ("an edge", _EDGE)
    attributes: dict[str, e.Expr] = {}
    for setting in node.attributes:
        name = "colour" if setting.name.text == "color" else setting.name.text
        if name not in known:
            scope.error(f"{noun} has no attribute '{name}'", setting.name.span, one_of(name, known))
        elif name in attributes:
            scope.error(f"'{name}' is given twice", setting.name.span)
        attributes[name] = _attribute(setting, known.get(name, t.ANY), scope)
    keys: list[e.Expr] = [e.Literal(name, type=t.Quote(name)) for name in attributes]
    entries = tuple(part for entry in zip(keys, attributes.values(), strict=True) for part in entry)
    type_ = enumeration_type(Op.MAP, entries)
    parts = (ends, e.Apply(Op.MAP, entries, True, type=type_, span=node.span))
    return e.Apply(Op.TUPLE, parts, type=t.Product((ends.type, type_)), span=node.span)


def _attribute(setting: tree.Setting, wanted: t.Type | None, scope: Scope) -> e.Expr:
    role = f"'{setting.name.text}'"
    if wanted:
        return expect(setting.value, wanted, scope, role)
    value = scope.check(setting.value)
    if by_kind(value.type).keys().isdisjoint(("quote", "seq", "?")):
        scope.error(
            f"{role} must be a quote or a string, but this is {type_text(value.type)}", value.span
        )
    return value
