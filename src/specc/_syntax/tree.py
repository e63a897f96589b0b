"""The syntax tree of types, patterns, expressions and statements, for both dialects."""

from __future__ import annotations

from dataclasses import dataclass, field
from fractions import Fraction
from typing import dataclass_transform

from specc._source.spans import Span


@dataclass_transform(eq_default=False, field_specifiers=(field,))
class _Frozen:
    def __init_subclass__(cls) -> None:
        dataclass(frozen=True, eq=False, repr=False)(cls)


class Node(_Frozen):
    span: Span = field(kw_only=True)


class Name(Node):
    """A name that is declared, or that stands as an expression, a pattern or a type."""

    text: str


class Literal(Node):
    # "number", "char", "string", "quote", "bool" or "nil". A quote is also a type.
    kind: str
    value: bool | int | Fraction | str | None


# Types


class BasicType(Node):
    # Such as "nat", "?" or "()".
    name: str


class TypeVariable(Node):
    name: str


class TypeForm(Node):
    # "set", "set1", "seq", "seq1", "map", "inmap", "[]", "*", "|" or, for brackets, "()".
    form: str
    parts: tuple[Node, ...]


class FunctionType(Node):
    parameters: tuple[Node, ...]
    result: Node


class Field(Node):
    name: Name | None
    type: Node
    # Written with `:-`, so that equality ignores it.
    ignored: bool = False


class RecordType(Node):
    name: Name
    fields: tuple[Field, ...]


class GivenType(Node):
    default_size: int | None


# Patterns. A `Name` binds, and a `Literal` matches itself.


class Ignore(Node):
    pass


class MatchValue(Node):
    value: Node


class Structure(Node):
    # "tuple", "seq", "set", "map" (keys and values in turn), "^", "union" or "munion".
    form: str
    parts: tuple[Node, ...]


class RecordPattern(Node):
    name: Name
    parts: tuple[Node, ...]


class Bind(Node):
    pattern: Node
    # "set" or "seq" where `range` is an expression, and "type" where it is a type.
    kind: str
    range: Node


class ValueDefinition(Node):
    pattern: Node
    value: Node
    # The type or collection that the value must be in.
    within: Bind | None = None


class FunctionDefinition(Node):
    name: Name
    type_variables: tuple[Name, ...]
    # More than one group if it is curried. Each parameter is a type bind.
    groups: tuple[tuple[Bind, ...], ...]
    result: Node
    result_names: tuple[Name, ...]
    body: Node | None
    pre: Node | None
    post: Node | None
    measure: Node | None


# Expressions. `If`, `Cases`, `Let`, `LetBe` and `Unspecified` are statements too.


class Operator(Node):
    """A prefix or infix operator, or an until. `and` and `or` take any number of operands."""

    symbol: str
    operands: tuple[Node, ...]


class Enumeration(Node):
    # "set", "seq", "map" (keys and values in turn) or "range".
    form: str
    items: tuple[Node, ...]


class Comprehension(Node):
    # "set", "seq" or "map", which has two `items`.
    form: str
    items: tuple[Node, ...]
    binds: tuple[Bind, ...]
    predicate: Node | None


class Quantified(Node):
    word: str
    binds: tuple[Bind, ...]
    predicate: Node


class If(Node):
    condition: Node
    then: Node
    otherwise: Node | None


class Case(Node):
    patterns: tuple[Node, ...]
    body: Node


class Cases(Node):
    subject: Node
    alternatives: tuple[Case, ...]
    otherwise: Node | None


class Let(Node):
    definitions: tuple[ValueDefinition | FunctionDefinition, ...]
    body: Node


class LetBe(Node):
    binds: tuple[Bind, ...]
    predicate: Node | None
    body: Node
    # Set for the statement `any`.
    blocking: bool = False


class Lambda(Node):
    parameters: tuple[Bind, ...]
    body: Node


class Application(Node):
    target: Node
    arguments: tuple[Node, ...]


class Slice(Node):
    target: Node
    first: Node
    last: Node


class Selection(Node):
    target: Node
    field: Name | int


class Instantiation(Node):
    target: Node
    types: tuple[Node, ...]


class Setting(Node):
    name: Name
    value: Node


class Mu(Node):
    target: Node
    changes: tuple[Setting, ...]


class TypeTest(Node):
    # "is_" or "narrow_".
    word: str
    value: Node
    type: Node


class Undefined(Node):
    """The expression `undefined`, or the statement `error`."""


class Unspecified(Node):
    """`is not yet specified`."""


# Statements. A call is an `Application`.


class Block(Node):
    """Statements, or the items of a view, in order. With none it is `skip`."""

    items: tuple[Node, ...]


class Together(Node):
    # "parallel", "atomic" or "any order".
    form: str
    parts: tuple[Node, ...]


class Assign(Node):
    target: Node
    value: Node


class BecomesMember(Node):
    target: Node
    members: Node


class BecomesSuchThat(Node):
    names: tuple[Name, ...]
    predicate: Node


class Declare(Node):
    name: Name
    type: Node
    value: Node | None
    body: Node


class Select(Node):
    guards: tuple[Node, ...]
    bodies: tuple[Node, ...]
    otherwise: Node | None


class While(Node):
    condition: Node
    body: Node
    invariants: tuple[Node, ...] = ()
    variant: Node | None = None


class ForEach(Node):
    bind: Bind
    body: Node
    invariants: tuple[Node, ...] = ()
    within: Bind | None = None


class ForRange(Node):
    pattern: Node
    first: Node
    last: Node
    step: Node | None
    body: Node


class Assert(Node):
    condition: Node


class Return(Node):
    value: Node | None


class Contract(Node):
    """What an operation promises. Standing alone it is VDM-SL's specification statement."""

    # None where nothing is said of what is written.
    writes: tuple[Name, ...] | None = None
    reads: tuple[Name, ...] = ()
    pre: Node | None = None
    post: Node | None = None
    # The condition and the outcome of each of `errs`.
    errors: tuple[tuple[Node, Node], ...] = ()


class Exceptional(Node):
    """`exit`, `always`, `trap` or `tixe`. `span` is that of the word."""

    word: str
    value: Node | None = None
    body: Node | None = None
    handlers: tuple[Case, ...] = ()


# The items of a view, beside `Block`, `If`, `Let` and `LetBe`.


class Element(Node):
    # One for a node, and two for an edge.
    ends: tuple[Node, ...]
    attributes: tuple[Setting, ...]


class DrawEach(Node):
    binds: tuple[Bind, ...]
    predicate: Node | None
    body: Node
