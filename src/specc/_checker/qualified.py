"""Names that reach into an instance or an abstract machine, such as `up.position`."""

from specc._checker.entries import split_prefix
from specc._checker.scope import Scope
from specc._checker.wording import one_of
from specc._model import expressions as e
from specc._syntax import tree

_PREFIXES = ("mk_", "is_", "pre_", "post_", "inv_")


def joined(node: tree.Node, scope: Scope) -> tree.Node:
    """`node` as one name if it is a qualified one, which is parsed as the selection of a field."""
    names = scope.names
    if not (names.qualifiers and isinstance(node, tree.Selection)):
        return node
    target = joined(node.target, scope)
    if not (isinstance(target, tree.Name) and isinstance(node.field, tree.Name)):
        return node
    head, whole = target.text, f"{target.text}.{node.field.text}"
    if head in scope.locals:
        return node
    prefix, rest = split_prefix(head)
    if head in names.values:
        # A record may have the name of an abstract machine.
        reaches = whole in names.values or whole in names.qualifiers
    else:
        reaches = head in names.qualifiers or (prefix in _PREFIXES and rest in names.qualifiers)
    return tree.Name(whole, span=node.span) if reaches else node


def unknown_member(node: tree.Name, scope: Scope) -> e.Expr | None:
    """Reports an instance that stands alone, or a name that an instance does not have."""
    names = scope.names
    owner, _, member = node.text.rpartition(".")
    if node.text in names.qualifiers:
        inside = _members(node.text, [*names.values, *names.operations])
        hint = f"name a part of it, as in {node.text}.{inside[0]}" if inside else None
        return scope.error(f"'{node.text}' is a machine, not a value", node.span, hint)
    if owner not in names.qualifiers:
        return None
    hint = one_of(member, _members(owner, [*names.values, *names.operations]))
    return scope.error(f"{names.qualifiers[owner]} has no '{member}'", node.span, hint)


def unknown_operation(node: tree.Name, scope: Scope) -> e.Expr:
    names = scope.names
    owner, _, member = node.text.rpartition(".")
    if operations := _members(owner, list(names.operations)):
        message = f"{names.qualifiers[owner]} has no operation '{member}'"
        return scope.error(message, node.span, one_of(member, operations))
    hint = "a machine can call only the operations of the instances that it includes itself"
    return scope.error(f"'{node.text}' cannot be called here", node.span, hint)


def unknown_instance(node: tree.Name, scope: Scope) -> e.Expr:
    """Reports the `x` of a call `x.operation()`."""
    instances = {name.partition(".")[0]: None for name in scope.names.operations if "." in name}
    hint = one_of(node.text, instances) or f"declare it under 'includes': {node.text} : Machine"
    return scope.error(f"there is no instance '{node.text}'", node.span, hint)


def _members(owner: str, names: list[str]) -> list[str]:
    parts = (name.rpartition(".") for name in names)
    return [member for head, _, member in parts if head == owner]
