"""How types relate: which kinds of value they hold, and when one lies within another."""

from functools import reduce

from specc._model import types as t

# Values of different kinds are never equal, and a value's kind shows without looking inside it.
# The strings are "bool", "number", "char", "token", "quote" (which includes nil), "set", "seq",
# "map", "function", "()" and "?". An integer is a tuple of that length.
Kind = str | int | t.Record | t.Given | t.TypeVariable


def members(type_: t.Type) -> tuple[t.Type, ...]:
    """The alternatives of a type, with names and their invariants stripped."""
    found: dict[t.Type, None] = {}
    seen: set[t.Type] = set()

    def visit(each: t.Type) -> None:
        if isinstance(each, t.Union):
            for member in each.members:
                visit(member)
        elif not isinstance(each, t.Named):
            found[each] = None
        elif each not in seen:
            seen.add(each)
            visit(each.base)

    visit(type_)
    return tuple(found)


def kind_of(member: t.Type) -> Kind:
    """The kind of one of `members`."""
    match member:
        case t.Basic(name):
            return "number" if member in t.NUMBERS else "quote" if member == t.NIL else name
        case t.Quote():
            return "quote"
        case t.SetOf():
            return "set"
        case t.SeqOf():
            return "seq"
        case t.MapOf():
            return "map"
        case t.FunctionType():
            return "function"
        case t.Product(items):
            return len(items)
        case t.Record() | t.Given() | t.TypeVariable():
            return member
    raise ValueError(f"{member} has no single kind")


def by_kind(type_: t.Type) -> dict[Kind, t.Type]:
    """For each kind in a type, one type that covers all its values of that kind."""
    alike: dict[Kind, list[t.Type]] = {}
    for member in members(type_):
        alike.setdefault(kind_of(member), []).append(member)
    # An enumeration may be long, so it is joined in one step.
    return {
        kind: t.union_of(*each) if isinstance(each[0], t.Quote) else reduce(_cover, each)
        for kind, each in alike.items()
    }


def _cover(a: t.Type, b: t.Type) -> t.Type:
    match a, b:
        case t.SetOf(), t.SetOf():
            return t.SetOf(t.union_of(a.element, b.element), a.nonempty and b.nonempty)
        case t.SeqOf(), t.SeqOf():
            return t.SeqOf(t.union_of(a.element, b.element), a.nonempty and b.nonempty)
        case t.MapOf(), t.MapOf():
            key, value = t.union_of(a.key, b.key), t.union_of(a.value, b.value)
            return t.MapOf(key, value, a.injective and b.injective)
        case t.Product(), t.Product():
            return t.Product(tuple(map(t.union_of, a.items, b.items)))
    return t.union_of(a, b)


def element_type(collection: t.Type) -> t.Type:
    """The type of the members of a set or sequence."""
    parts = members(collection)
    if t.ANY in parts:
        return t.ANY
    return t.union_of(*(p.element for p in parts if isinstance(p, t.SetOf | t.SeqOf)))


def is_subtype(small: t.Type, large: t.Type) -> bool:
    """Whether every value of `small` is certainly one of `large`.

    No obligation is generated where this holds, so it must err towards False.
    """
    return _within(small, large, frozenset())


def _within(small: t.Type, large: t.Type, assumed: frozenset[tuple[t.Type, t.Type]]) -> bool:
    if small == large or large == t.ANY or (small, large) in assumed:
        return True
    if isinstance(small, t.Union):
        return all(_within(member, large, assumed) for member in small.members)
    alternatives = _plain_alternatives(large)
    if small in alternatives or t.ANY in alternatives:
        return True
    if isinstance(small, t.Named):
        return _named_within(small, large, assumed)
    is_quote = isinstance(small, t.Quote)
    return not is_quote and any(_within_member(small, each, assumed) for each in alternatives)


def _named_within(small: t.Named, large: t.Type, assumed: frozenset[tuple[t.Type, t.Type]]) -> bool:
    # Values are finite, so a recursive type may assume of its parts what is being shown of it.
    return _within(small.base, large, assumed | {(small, large)})


def _plain_alternatives(type_: t.Type) -> set[t.Type]:
    """The alternatives of a type, looking through only the names that have no invariant."""
    found, pending = {type_}, [type_]
    for each in pending:
        if isinstance(each, t.Union) or (isinstance(each, t.Named) and each.invariant is None):
            pending += (part for part in t.components(each) if part not in found)
            found.update(t.components(each))
    return found


def _within_member(a: t.Type, b: t.Type, assumed: frozenset[tuple[t.Type, t.Type]]) -> bool:
    def inner(small: t.Type, large: t.Type) -> bool:
        return _within(small, large, assumed)

    match a, b:
        case t.SetOf() | t.SeqOf(), t.SetOf() | t.SeqOf() if type(a) is type(b):
            return a.nonempty >= b.nonempty and inner(a.element, b.element)
        case t.MapOf(), t.MapOf():
            injective = a.injective >= b.injective or a.key == t.NEVER
            return injective and inner(a.key, b.key) and inner(a.value, b.value)
        case t.Product(), t.Product():
            return len(a.items) == len(b.items) and all(map(inner, a.items, b.items))
        case t.FunctionType(), t.FunctionType():
            return (
                len(a.parameters) == len(b.parameters)
                and all(map(inner, b.parameters, a.parameters))
                and inner(a.result, b.result)
            )
    if a in t.NUMBERS and b in t.NUMBERS:
        return b == t.RAT or t.NUMBERS.index(a) <= t.NUMBERS.index(b)
    return False
