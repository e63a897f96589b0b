"""The choices that there are in encoding one obligation."""

import math
from dataclasses import dataclass, field
from typing import Literal

from specc._obligations.obligation import Fact
from specc._runtime.runtime import Settings


@dataclass(frozen=True)
class Mode:
    # The most members in any unknown collection. With a scope, "unsat" proves nothing.
    scope: int | None = None
    # With a scope: whether ranges between unknown numbers are kept short too.
    short_ranges: bool = True
    # Constants and sizes that are taken to have these values.
    pinned: Settings = field(default_factory=Settings)
    # Facts that are not established, and so may not be used.
    withheld: frozenset[Fact] = frozenset()
    # Whether to keep only the steps that bear directly on the goal and are cheap to encode.
    light: bool = False
    # With a radius, only the steps within that many links of the goal are kept: see `slicing`.
    radius: int | None = None
    # Whether to leave out the other clauses. Most invariants are kept without their help.
    alone: bool = False
    # Whether lemmas are assumed. Many are there for the reader, and only distract the solver.
    lemmas: bool = True
    # With a scope: whether to look only where every partial operator is defined.
    only_defined: bool = False
    # Whether strings are atoms. `encode` turns this off if the obligation looks inside one.
    atomic_strings: bool = True
    # Whether products and quotients of unknowns are known only by their monotonicity.
    monotonic: Literal["in each factor", "jointly"] | None = None
    # Whether the two ends of a range are named, as nothing else may make the solver try them.
    range_ends: bool = False
    # Whether to leave out what speaks of maxima, sizes and the like that the goal does not.
    focused: bool = False
    # Whether `sin` and its kin are bounded by their series too, and `round` is spelled out.
    series: bool = False
    # Whether nothing is known of those, or of products of unknowns, but what the model states.
    opaque: bool = False
    # How many times a recursive function is replaced by its body.
    unfoldings: int = 1
    # Whether `card s < 2` and the like become quantifiers.
    spell_out_sizes: bool = True
    # The longest range between literals that is taken member by member.
    longest_listed_range: int = 16
    # Encoding gives up after this many steps, or at this reading of `cpu_time`.
    budget: int = 1_000_000
    deadline: float = math.inf
