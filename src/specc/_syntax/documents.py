"""The syntax tree of whole files and their declarations."""

from __future__ import annotations

from specc._syntax.tree import (
    Bind,
    Contract,
    FunctionDefinition,
    Name,
    Node,
    RecordType,
    Setting,
    ValueDefinition,
)


class Condition(Node):
    """`inv`, `init`, `eq` or `ord`: patterns, and what holds of the values that they match."""

    patterns: tuple[Node, ...]
    body: Node


class TypeDefinition(Node):
    name: Name
    type: Node
    invariant: Condition | None = None
    equality: Condition | None = None
    order: Condition | None = None


class Operation(Node):
    name: Name
    parameters: tuple[Bind, ...]
    result: Node | None
    body: Node | None
    contract: Contract
    guard: Node | None = None
    result_names: tuple[Name, ...] = ()
    pure: bool = False


# A .specc file


class Import(Node):
    path: str


class Instance(Node):
    name: Name
    machine: Name
    constants: tuple[Setting, ...]


class Constant(Node):
    name: Name
    type: Node | None
    value: Node | None
    default: Node | None


class StateVariable(Node):
    name: Name
    type: Node


class Definition(Node):
    name: Name
    parameters: tuple[Bind, ...]
    result: Node | None
    body: Node


class Described(Node):
    """A clause or a view."""

    name: Name
    description: str | None
    body: Node


class Fairness(Node):
    operation: Name
    strong: bool
    each: bool


class Machine(Node):
    # "machine", "refinement" or "implementation". `span` is that of the heading.
    kind: str
    name: Name
    refines: Name | None
    imports: tuple[Import, ...]
    includes: tuple[Instance, ...] = ()
    types: tuple[TypeDefinition, ...] = ()
    constants: tuple[Constant, ...] = ()
    assumptions: tuple[Described, ...] = ()
    functions: tuple[FunctionDefinition, ...] = ()
    state: tuple[StateVariable, ...] = ()
    definitions: tuple[Definition, ...] = ()
    invariants: tuple[Described, ...] = ()
    transitions: tuple[Described, ...] = ()
    lemmas: tuple[Described, ...] = ()
    properties: tuple[Described, ...] = ()
    fairness: tuple[Fairness, ...] = ()
    views: tuple[Described, ...] = ()
    init: tuple[Operation, ...] = ()
    operations: tuple[Operation, ...] = ()


# A .vdmsl file


class Signature(Node):
    """A name that is imported or exported."""

    is_type: bool
    name: Name
    alias: Name | None


class ModuleImport(Node):
    module: Name
    # None for `all`.
    signatures: tuple[Signature, ...] | None


class State(Node):
    record: RecordType
    invariant: Condition | None
    initial: Condition | None


class Module(Node):
    # None for the definitions of a flat specification.
    name: Name | None
    imports: tuple[ModuleImport, ...] = ()
    # None for `all`.
    exports: tuple[Signature, ...] | None = None
    types: tuple[TypeDefinition, ...] = ()
    values: tuple[ValueDefinition, ...] = ()
    functions: tuple[FunctionDefinition, ...] = ()
    operations: tuple[Operation, ...] = ()
    state: tuple[State, ...] = ()
