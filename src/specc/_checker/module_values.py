"""The `values` of a VDM-SL module, as constants."""

from specc._checker.declaring import enter_constant
from specc._checker.fitting import expect
from specc._checker.kinds import project
from specc._checker.local_definitions import define_value
from specc._checker.matching import bound_names
from specc._checker.prelude import before_expression
from specc._checker.scope import Scope
from specc._checker.type_expressions import resolve_type
from specc._model import declarations as d
from specc._model import expressions as e
from specc._model import types as t
from specc._model.operators import Op
from specc._model.traversal import fresh_name
from specc._syntax import tree


def declare_value(node: tree.ValueDefinition, outer: Scope) -> list[d.Constant]:
    scope, pattern = outer.within("a value"), node.pattern
    if isinstance(pattern, tree.Name):
        type_ = resolve_type(node.within.range, scope) if node.within else None
        role = f"'{pattern.text}'"
        return [
            enter_constant(
                pattern, type_, lambda: expect(node.value, type_ or t.ANY, scope, role), scope
            )
        ]
    names = list({name.text: name for name in bound_names(pattern)}.values())

    def matched() -> e.Expr:
        """One tuple for all the names, so that they come from the same match."""
        steps, inner = define_value(pattern, scope.check(node.value), node.within, scope)
        parts = (
            *(inner.check(name) for name in names),
            *[e.Literal(None, type=t.NIL)] * (2 - len(names)),
        )
        type_ = t.Product(tuple(each.type for each in parts))
        return before_expression(steps, e.Apply(Op.TUPLE, parts, type=type_, span=node.span))

    stem = "'".join([name.text for name in names] or [scope.names.module]) + "'"
    hidden = tree.Name(fresh_name(stem, scope.names.values), span=pattern.span)
    whole = enter_constant(hidden, None, matched, scope)

    def part(position: int, name: tree.Name) -> d.Constant:
        def value() -> e.Expr:
            row = scope.check(hidden)
            if not isinstance(row.type, t.Product):
                return row
            return project(row, position, row.type.items[position - 1], name.span)

        return enter_constant(name, None, value, scope)

    return [whole, *(part(*pair) for pair in enumerate(names, 1))]
