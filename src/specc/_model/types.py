"""Types. Declared ones compare by identity, the others by structure."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import TYPE_CHECKING

from specc._source.spans import NOWHERE, Span

if TYPE_CHECKING:
    from specc._model.declarations import Function


@dataclass(frozen=True, slots=True)
class Basic:
    name: str


@dataclass(frozen=True, slots=True)
class Quote:
    name: str
    # True for the type of a literal, so that `<a> = <b>` is false rather than an error.
    inferred: bool = field(default=False, compare=False)


@dataclass(frozen=True, slots=True)
class SetOf:
    element: Type
    nonempty: bool = False


@dataclass(frozen=True, slots=True)
class SeqOf:
    element: Type
    nonempty: bool = False


@dataclass(frozen=True, slots=True)
class MapOf:
    key: Type
    value: Type
    injective: bool = False


@dataclass(frozen=True, slots=True)
class Product:
    items: tuple[Type, ...]


@dataclass(frozen=True, slots=True)
class Union:
    """Build one with `union_of`. An optional type is a union with `NIL`."""

    members: tuple[Type, ...]


@dataclass(frozen=True, slots=True)
class FunctionType:
    parameters: tuple[Type, ...]
    result: Type


@dataclass(frozen=True, slots=True)
class TypeVariable:
    name: str


@dataclass(frozen=True, slots=True)
class RecordField:
    name: str
    type: Type


@dataclass(eq=False)
class Record:
    """A tag and fields. The declared type, with its invariant, is a `Named` around this."""

    name: str
    fields: tuple[RecordField, ...] = field(default=(), repr=False)

    def index(self, field_name: str) -> int | None:
        return next((i for i, each in enumerate(self.fields) if each.name == field_name), None)


@dataclass(eq=False)
class Given:
    """A finite, non-empty set of unknown size. Its declaration is a `Named` around this."""

    name: str
    default_size: int | None = None
    span: Span = field(default=NOWHERE, repr=False)


@dataclass(eq=False)
class Named:
    """A declared type. The checker fills it in after creating it, since types may be recursive."""

    name: str
    base: Type = field(repr=False)
    # `inv_T`, whose one parameter has the type `base`.
    invariant: Function | None = field(default=None, repr=False)
    module: str = field(default="", repr=False)
    span: Span = field(default=NOWHERE, repr=False)


Type = (
    Basic
    | Quote
    | SetOf
    | SeqOf
    | MapOf
    | Product
    | Union
    | FunctionType
    | TypeVariable
    | Record
    | Given
    | Named
)

BOOL = Basic("bool")
NAT1 = Basic("nat1")
NAT = Basic("nat")
INT = Basic("int")
RAT = Basic("rat")
REAL = Basic("real")
CHAR = Basic("char")
TOKEN = Basic("token")
NIL = Basic("nil")
# The result of an operation that returns nothing.
UNIT = Basic("()")
# Holds any value. It also stands in after a type error, so that one mistake gives one message.
ANY = Basic("?")
# Holds no value: the elements of `{}`, and the type of `undefined`.
NEVER = Union(())

# Each lies within the next. Reals are exact, so `rat` and `real` hold the same values.
NUMBERS = (NAT1, NAT, INT, RAT, REAL)
STRING = SeqOf(CHAR)


def union_of(*types: Type) -> Type:
    """The union of `types`, flat and without repeats."""
    flat = [m for each in types for m in (each.members if isinstance(each, Union) else (each,))]
    if ANY in flat:
        return ANY
    distinct: list[Type] = list(dict.fromkeys(flat))
    narrower = [number for number in NUMBERS if number in distinct][:-1]
    members = tuple(member for member in distinct if member not in narrower)
    return members[0] if len(members) == 1 else Union(members)


def components(type_: Type) -> tuple[Type, ...]:
    """The types that `type_` is directly made of."""
    match type_:
        case SetOf(element) | SeqOf(element):
            return (element,)
        case MapOf(key, value):
            return (key, value)
        case Product(items) | Union(items):
            return items
        case FunctionType(parameters, result):
            return (*parameters, result)
        case Record():
            return tuple(each.type for each in type_.fields)
        case Named():
            return (type_.base,)
    return ()


def reachable_types(*roots: Type) -> list[Type]:
    """The roots and all that they are made of, each once."""
    found = dict.fromkeys(roots)
    pending = list(found)
    while pending:
        for part in components(pending.pop()):
            if part not in found:
                found[part] = None
                pending.append(part)
    return list(found)


def types_within(root: Type, is_open: Callable[[Type], bool]) -> list[Type]:
    """`root` and all that it is made of, looking only inside the types that are open."""
    found, seen = [root], {root}
    for each in found:
        fresh = [part for part in components(each) if part not in seen] if is_open(each) else []
        seen.update(fresh)
        found += fresh
    return found


def is_recursive(type_: Named | Record) -> bool:
    return type_ in reachable_types(*components(type_))


def is_nested(type_: Type) -> bool:
    """Whether a part of the type is recursive, so that its values can be of any depth."""
    return any(isinstance(each, Named) and is_recursive(each) for each in reachable_types(type_))


def takes_itself(type_: Type) -> bool:
    """Whether a function type can be applied to itself, and so recur without any name."""
    return isinstance(type_, FunctionType) and type_ in reachable_types(*type_.parameters)
