"""Sets of states of a circuit's relays: truth tables for a few relays, and BDDs for more."""

from __future__ import annotations

from collections.abc import Sequence
from functools import cached_property
from typing import Any, NamedTuple

from oxidd.bcdd import BCDDManager

from specc._railway.relays.circuits import (
    GAP,
    WIRE,
    Contact,
    Network,
    Series,
    contacts,
    like,
    size,
)
from specc._railway.relays.equivalence import Facts, facts_among, relays_of
from specc._railway.relays.minimising.budget import Budget
from specc._railway.relays.minimising.forms import Group

States = Any
"""An integer with a bit for each state, or a BDD. Both have `&`, `|`, `^` and `==`."""

_MOST_TABULATED = 15
_NODES = 2**21


class OutOfTime(Exception):
    pass


class Goal(NamedTuple):
    """Where a network must conduct and where it must not. In other states it is free."""

    on: States
    off: States


class Diagrams:
    """One store of BDDs for all circuits, made when the first needs it."""

    @cached_property
    def _manager(self) -> BCDDManager:
        return BCDDManager(_NODES, _NODES // 8, 1)

    def variables(self, count: int) -> tuple[States, list[States]]:
        manager = self._manager
        if manager.num_inner_nodes() > _NODES // 4:
            manager.gc()
        manager.add_vars(max(0, count - manager.num_vars()))
        return manager.true(), [manager.var(index) for index in range(count)]


def _columns(count: int) -> tuple[int, list[int]]:
    width, columns = 1, list[int]()
    for _ in range(count):
        columns = [*(each | each << width for each in columns), (1 << width) - 1 << width]
        width *= 2
    return (1 << width) - 1, columns


class Space:
    """The states of the relays of `network`. In state n of a table, relay i is bit i of n."""

    def __init__(self, network: Network, facts: Facts, diagrams: Diagrams, budget: Budget) -> None:
        self.relays = relays_of(network)
        count = len(self.relays)
        is_table = count <= _MOST_TABULATED
        self.every: States
        self.every, ups = _columns(count) if is_table else diagrams.variables(count)
        self.none = self.every ^ self.every
        self.made = {
            relay: (up, up ^ self.every) for relay, up in zip(self.relays, ups, strict=True)
        }
        """Where each relay's front contacts are made, and where its back contacts are."""
        self._budget = budget
        self._price = 1 + 2**count / 2**13 if is_table else 4 + count / 4
        self.allowed = self.every
        for fact in facts_among(self.relays, facts):
            self.allowed &= self._at_most_one(fact)
        on = self.of(network) & self.allowed
        self.goal = Goal(on, on ^ self.allowed)

    def charge(self, steps: int) -> None:
        self._budget.work -= steps * self._price
        if self._budget.seconds_left <= 0:
            raise OutOfTime

    def of(self, network: Network) -> States:
        """Where it conducts."""
        if isinstance(network, Contact):
            return self.made[network.relay][network.back]
        self.charge(len(network.parts))
        is_series = isinstance(network, Series)
        found = self.every if is_series else self.none
        for part in reversed(network.parts):
            found = found & self.of(part) if is_series else found | self.of(part)
        return found

    def beside(self, goal: Goal, is_series: bool, others: States) -> Goal:
        """What is left to do, in series or in parallel with what conducts in `others`."""
        if is_series:
            return Goal(goal.on, goal.off & others)
        return Goal(goal.on & (others ^ self.every), goal.off)

    def within(self, goal: Goal, group: Group, chosen: Sequence[int]) -> Goal:
        others = type(group)(tuple(x for n, x in enumerate(group.parts) if n not in chosen))
        return self.beside(goal, isinstance(group, Series), self.of(others))

    def pruned(self, network: Network, goal: Goal) -> Network:
        """Without the contacts that make no difference. Of two that do one job, the first stays."""
        if goal.on == self.none:
            return GAP
        if goal.off == self.none:
            return WIRE
        if isinstance(network, Contact):
            return network
        is_series = isinstance(network, Series)
        self.charge(6 * len(network.parts))
        before = [goal]
        for part in network.parts[:-1]:
            before.append(self.beside(before[-1], is_series, self.of(part)))
        after = self.every if is_series else self.none
        kept = []
        for part, left in zip(reversed(network.parts), reversed(before), strict=True):
            kept.append(self.pruned(part, self.beside(left, is_series, after)))
            after = after & self.of(kept[-1]) if is_series else after | self.of(kept[-1])
        return like(network, reversed(kept))

    def is_essential(self, contact: Contact, network: Network) -> bool:
        """Whether making it, and nothing else, can feed the coil. Then every form has it."""

        def when(is_made: bool) -> States:
            sides = self.made[contact.relay]
            is_up = is_made != contact.back
            self.made[contact.relay] = (self.every, self.none) if is_up else (self.none, self.every)
            try:
                return self.of(network)
            finally:
                self.made[contact.relay] = sides

        # If the facts allow a state with the relay up, they allow it with the relay down.
        either_way = self.allowed & self.made[contact.relay][0]
        return bool(either_way & when(True) & (when(False) ^ self.every) != self.none)

    def has_only_essentials(self, network: Network) -> bool:
        distinct = dict.fromkeys(contacts(network))
        return len(distinct) == size(network) and all(
            self.is_essential(each, network) for each in distinct
        )

    def _at_most_one(self, relays: Sequence[str]) -> States:
        none_up, at_most_one = self.every, self.every
        for relay in sorted(relays, key=self.relays.index, reverse=True):
            self.charge(3)
            down = self.made[relay][1]
            none_up, at_most_one = none_up & down, at_most_one & down | none_up
        return at_most_one
