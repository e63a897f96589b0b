"""Where generated code keeps the model's variables."""

from __future__ import annotations

from collections.abc import Collection, Iterable, Mapping
from dataclasses import dataclass, field, replace


class Unset:
    """What a variable holds until it is assigned. It is not a value."""


UNSET = Unset()


@dataclass(frozen=True)
class Scope:
    """The Python local of each name. Any other name is a part of the running state."""

    slots: Mapping[str, str] = field(default_factory=dict)
    # The names in `slots` that may hold `UNSET`.
    unset: frozenset[str] = frozenset()
    # Whether parts of the running state may hold it, as they do during `init`.
    starting: bool = False
    # For each thing that may differ from one evaluation to the next, the names that depend on it.
    turning: tuple[frozenset[str], ...] = ()

    def repeated(self, *names: str) -> Scope:
        """For the body of a loop, which gives `names` new values each time."""
        return replace(self, turning=(frozenset(names),))

    def following(self, name: str, sources: frozenset[str]) -> Scope:
        """For where `name` has been computed from `sources`."""
        turning = tuple(names | {name} if names & sources else names for names in self.turning)
        return replace(self, turning=turning)

    def reading(self, read: frozenset[str]) -> Scope:
        """For code that runs only when one of `read` has changed."""
        return replace(self, turning=tuple(names for names in self.turning if names & read))

    def may_recur(self, read: frozenset[str]) -> bool:
        """Whether code may well be run again with the same values of `read`."""
        return any(map(read.isdisjoint, self.turning))

    def bind(self, slots: Mapping[str, str], *, unset: bool = False) -> Scope:
        doubtful = self.unset.union(slots) if unset else self.unset.difference(slots)
        return replace(self, slots={**self.slots, **slots}, unset=doubtful)

    def may_be_unset(self, name: str) -> bool:
        return name in self.unset if name in self.slots else self.starting

    def signature(self, names: Collection[str]) -> Signature:
        """That of a unit which reads `names` from this scope."""
        passed = tuple(sorted(name for name in names if name in self.slots))
        return Signature(passed, self.unset.intersection(passed), self.starting)

    def arguments(self, signature: Signature) -> list[str]:
        return [self.slots[name] for name in signature.names]


@dataclass(frozen=True)
class Signature:
    """The variables that a unit takes as its parameters."""

    names: tuple[str, ...]
    unset: frozenset[str] = frozenset()
    starting: bool = False

    def parameters(self) -> list[str]:
        return [f"p{position}" for position in range(len(self.names))]

    def scope(self) -> Scope:
        slots = dict(zip(self.names, self.parameters(), strict=True))
        turning = tuple(frozenset((name,)) for name in self.names)
        return Scope(slots, self.unset, self.starting, turning)

    def extended(self, names: Iterable[str]) -> Signature:
        return replace(self, names=(*self.names, *names))
