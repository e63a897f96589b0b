"""Types that define their own equality, with `eq` or with `:-` fields.

The model knows only equality of structure. So `=` between two such values becomes a call, and
whatever else would have to compare them is left without a meaning.
"""

from functools import cache
from typing import Any

from specc._checker.scope import Scope
from specc._model import build
from specc._model import expressions as e
from specc._model import types as t
from specc._model.operators import Op
from specc._model.subtyping import by_kind, element_type, is_subtype
from specc._model.traversal import Node, map_children

_COMPARING_MEMBERS = frozenset(
    (Op.IN, Op.NOT_IN, Op.UNION, Op.INTER, Op.DIFFERENCE, Op.SUBSET, Op.PSUBSET, Op.DUNION)
) | {Op.DINTER, Op.ELEMS, Op.RNG, Op.RANGE_TO, Op.RANGE_BY, Op.INVERSE, Op.COMPOSE, Op.ITERATE}
_COMPARING_KEYS = frozenset(
    (Op.LOOKUP, Op.OVERRIDE, Op.MUNION, Op.MERGE, Op.DOMAIN_TO, Op.DOMAIN_BY, Op.MAP)
)


class Equalities:
    def __init__(self, scope: Scope) -> None:
        self._scope = scope
        self._functions = scope.session.equalities
        self.rewrite = cache(self._rewrite)
        self._within = cache(self._first_within)

    def _first_within(self, type_: t.Type) -> t.Named | None:
        """The outermost, so that a type's own clause comes before that of its base."""
        named = (each for each in t.reachable_types(type_) if isinstance(each, t.Named))
        return next((each for each in named if each in self._functions), None)

    def _rewrite(self, node: Node) -> Any:
        node = map_children(node, self.rewrite)
        if not isinstance(node, e.Apply | e.Binder):
            return node
        if isinstance(node, e.Apply) and node.op in (Op.EQUAL, Op.UNEQUAL):
            return self._comparison(node)
        named = next(filter(None, map(self._within, _compared_types(node))), None)
        return self._unsupported(named, node) if named else node

    def _comparison(self, node: e.Apply) -> e.Expr:
        named = next(filter(None, (self._within(each.type) for each in node.operands)), None)
        if named is None or any(map(_is_bare, node.operands)):
            return node
        if not all(is_subtype(each.type, named.base) for each in node.operands):
            return self._unsupported(named, node)
        call = e.Call(self._functions[named], node.operands, type=t.BOOL, span=node.span)
        return call if node.op is Op.EQUAL else build.negation(call)

    def _unsupported(self, named: t.Named, node: e.Expr) -> e.Expr:
        construct = f"comparing values of '{named.name}', which has its own equality, inside others"
        return self._scope.unsupported(construct, node.span, node.type)


def _is_bare(value: e.Expr) -> bool:
    """nil, or an empty collection."""
    return value.type == t.NIL or (isinstance(value, e.Apply) and not value.operands)


def _compared_types(node: e.Apply | e.Binder) -> list[t.Type]:
    if isinstance(node, e.Binder):
        return [t.components(node.type)[0]] if node.form in (e.Form.SET, e.Form.MAP) else []
    types = [node.type, *(each.type for each in node.operands)]
    if node.op in _COMPARING_MEMBERS or (node.op is Op.SET and len(node.operands) > 1):
        return types
    if node.op not in _COMPARING_KEYS:
        return []
    map_ = by_kind(node.operands[0].type if node.op is Op.LOOKUP else node.type).get("map")
    return [map_.key] if isinstance(map_, t.MapOf) else [element_type(node.type)]
