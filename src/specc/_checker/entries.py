"""What the names at the top level of a machine or module stand for."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING, TypeVar

from specc._model import declarations as d
from specc._model import expressions as e
from specc._model import types as t
from specc._syntax import tree
from specc._syntax.words import Dialect

if TYPE_CHECKING:
    from specc._checker.scope import Scope

_T = TypeVar("_T")


@dataclass(eq=False)
class Deferred:
    """A constant or a definition, which is checked when first needed: it may be used earlier."""

    declaration: d.Constant | d.Definition
    check: Callable[[], None] | None
    # Its type is written down, so a use need not wait for the check.
    typed: bool = False
    _checking: bool = False

    def complete(self) -> bool:
        """Checks it if that is still to do. False if it is needed by its own check."""
        if self._checking:
            return False
        check, self.check = self.check, None
        if check:
            self._checking = True
            check()
            self._checking = False
        return True


@dataclass(eq=False)
class FunctionEntry:
    function: d.Function
    # How many of the parameters each pair of brackets holds. Only a curried function has several.
    groups: tuple[int, ...]
    # What a written function was checked from.
    syntax: tree.FunctionDefinition | None = None
    scope: Scope | None = None
    # By prefix: `pre_f` and `post_f`.
    derived: dict[str, FunctionEntry] = field(default_factory=dict)
    instances: dict[tuple[t.Type, ...], FunctionEntry] = field(default_factory=dict)


@dataclass(eq=False)
class StateRecord:
    """The state of a VDM-SL module, which can also be named as one record."""

    named: t.Named
    record: t.Record
    variables: tuple[e.Variable, ...]
    invariant: d.Clause | None = None


@dataclass(eq=False)
class OperationEntry:
    operation: d.Operation
    pure: bool = False
    state: StateRecord | None = None
    derived: dict[str, FunctionEntry] = field(default_factory=dict)


Entry = Deferred | FunctionEntry | StateRecord | e.Variable


@dataclass(eq=False)
class Namespace:
    """The names that one machine or module can use, as they are written there."""

    dialect: Dialect
    module: str
    # The name that a declaration has in the model, from its own and whether it is a type.
    spell: Callable[[str, bool], str] = lambda name, is_type: name
    types: dict[str, t.Named] = field(default_factory=dict)
    values: dict[str, Entry] = field(default_factory=dict)
    operations: dict[str, OperationEntry] = field(default_factory=dict)
    # Why a name that exists elsewhere cannot be used here.
    withheld: dict[str, str] = field(default_factory=dict)
    # The model's names for all of the machine's state, which no local may hide.
    state_names: set[str] = field(default_factory=set)
    state_record: StateRecord | None = None
    # Whether `max`, `min` and `sum` are there to be used.
    library: bool = True
    # What only a typed-in expression may use: members of given sets, such as `Train1`.
    interactive: bool = False
    # What may stand before a dot, as `up` does in `up.position`, and the machine that it is.
    qualifiers: dict[str, str] = field(default_factory=dict)
    # The model's names for the variables and definitions of the machines that this refines.
    abstract: set[str] = field(default_factory=set)

    def copy(self) -> Namespace:
        """One that can be added to without changing this."""
        return replace(
            self,
            types=dict(self.types),
            values=dict(self.values),
            operations=dict(self.operations),
            state_names=set(self.state_names),
            qualifiers=dict(self.qualifiers),
            abstract=set(self.abstract),
        )


def is_stateful(entry: Entry) -> bool:
    if isinstance(entry, Deferred):
        return isinstance(entry.declaration, d.Definition)
    return not isinstance(entry, FunctionEntry)


def qualified(owner: str, members: Mapping[str, _T]) -> dict[str, _T]:
    return {f"{owner}.{name}": each for name, each in members.items()}


def prefixed(prefix: str, name: str) -> str:
    """`pre_f` for `f`, and ``M`pre_f`` for ``M`f``."""
    head, bracket, arguments = name.partition("[")
    module, tick, bare = head.rpartition("`")
    return f"{module}{tick}{prefix}{bare}{bracket}{arguments}"


def split_prefix(name: str) -> tuple[str, str]:
    """The reverse of `prefixed`. It also takes ``pre_M`f``."""
    module, tick, bare = name.rpartition("`")
    if module.startswith(("mk_", "is_", "pre_", "post_", "inv_")):
        module, tick, bare = "", "", name
    prefix, underscore, rest = bare.partition("_")
    return prefix + underscore, f"{module}{tick}{rest}"
