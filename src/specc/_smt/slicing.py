"""The steps of a large obligation that lie near its goal, found without reading all the others.

Leaving out a hypothesis, or forgetting how a name was defined, only makes a goal harder to prove.
"""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import compress, count
from operator import is_not

from specc._model import build
from specc._model import expressions as e
from specc._model import types as t
from specc._model.declarations import Clause, Constant
from specc._model.subtyping import members
from specc._model.traversal import free_names
from specc._obligations.obligation import Assume, Declare, Define, Obligation, Step, expression_of
from specc._smt.relevance import constants_of, unknown_constants

_Symbol = str | Constant

# With fewer steps, the whole is solved about as fast as a part.
LARGE = 60
# For each unit of the radius: how many hypotheses a symbol brings in before it counts as a hub,
# and how many definitions are followed back.
_USERS, _DEFINITIONS = 6, 12
# With more clauses than this about the same few symbols, only the obligation's own is kept.
_CROWD = 60
# The latest conditions on the path, which count as part of the goal.
_OWN_CONDITIONS = 4


def _symbols(step: Step) -> frozenset[_Symbol]:
    return frozenset([*free_names(expression_of(step)), *constants_of(step)])


class _Index:
    """Where each symbol occurs. Obligations in turn share most steps, so only the rest are read."""

    def __init__(self) -> None:
        self.steps: Sequence[Step] = ()
        self.symbols: list[frozenset[_Symbol]] = []
        self.origins: dict[_Symbol, list[int]] = defaultdict(list)
        self.users: dict[_Symbol | None, list[int]] = defaultdict(list)
        self.conditions: list[int] = []

    def move_to(self, steps: Sequence[Step]) -> None:
        differing = compress(count(), map(is_not, self.steps, steps))
        shared = next(differing, min(len(self.steps), len(steps)))
        for position in reversed(range(shared, len(self.steps))):
            for entries in self._lists(self.steps[position], self.symbols.pop()):
                entries.pop()
        for position, step in enumerate(steps[shared:], shared):
            self.symbols.append(_symbols(step))
            for entries in self._lists(step, self.symbols[-1]):
                entries.append(position)
        self.steps = steps

    def _lists(self, step: Step, symbols: frozenset[_Symbol]) -> Iterator[list[int]]:
        if isinstance(step, Assume):
            yield from (self.users[symbol] for symbol in symbols or [None])
            if step.clause is None:
                yield self.conditions
        else:
            yield self.origins[step.name]


_index = _Index()


def near_goal(obligation: Obligation, radius: int) -> Obligation | None:
    """None if that would be most of it."""
    steps = obligation.steps
    if len(steps) <= LARGE:
        return None
    _index.move_to(steps)
    kept = _Walk(_index, radius, obligation.clause).run(obligation.goal)
    if 2 * len(kept) > len(steps):
        return None
    return replace(obligation, steps=tuple(kept[position] for position in sorted(kept)))


class _Walk:
    def __init__(self, index: _Index, radius: int, own: Clause | None) -> None:
        self._index = index
        self._own = own
        self._radius = radius
        self._kept: dict[int, Step] = {}
        self._known: set[_Symbol] = set()
        self._definitions_left = _DEFINITIONS * radius

    def run(self, goal: e.Expr) -> dict[int, Step]:
        index = self._index
        frontier = self._learn({*free_names(goal), *unknown_constants(goal)})
        frontier += self._keep(
            [*self._uncrowded(index.users[None]), *index.conditions[-_OWN_CONDITIONS:]]
        )
        for _ in range(self._radius):
            found = {position for symbol in frontier for position in self._users(symbol)}
            frontier = self._keep(sorted(found))
        # What speaks only of symbols that are there anyway costs little.
        self._keep([p for symbol in frontier for p in self._users(symbol, known_only=True)])
        return self._kept

    def _users(self, symbol: _Symbol, *, known_only: bool = False) -> list[int]:
        users = self._index.users[symbol]
        if known_only or len(users) > _USERS * self._radius:
            users = [each for each in users if self._index.symbols[each] <= self._known]
        return self._uncrowded(users)

    def _uncrowded(self, users: list[int]) -> list[int]:
        if len(users) <= _CROWD * self._radius:
            return users
        steps = ((each, self._index.steps[each]) for each in users)
        return [at for at, x in steps if isinstance(x, Assume) and x.clause in (None, self._own)]

    def _keep(self, positions: Sequence[int]) -> list[_Symbol]:
        """Gives the symbols that are new."""
        self._kept.update((position, self._index.steps[position]) for position in positions)
        return self._learn({symbol for each in positions for symbol in self._index.symbols[each]})

    def _learn(self, symbols: set[_Symbol]) -> list[_Symbol]:
        """Keeps the steps that introduce them, and in turn those of what these read."""
        index, learnt = self._index, list[_Symbol]()
        while new := symbols - self._known:
            self._known |= new
            learnt += new
            symbols = set()
            origins = (position for symbol in new for position in index.origins.get(symbol, ()))
            for position in sorted(origins, reverse=True):
                step = self._kept[position] = self._perhaps_forgotten(index.steps[position])
                if step is index.steps[position]:
                    symbols |= index.symbols[position]
        return learnt

    def _perhaps_forgotten(self, step: Step) -> Step:
        if not isinstance(step, Define):
            return step
        self._definitions_left -= 1
        parts = members(step.value.type)
        is_scalar = list(parts) == [t.BOOL] or all(part in t.NUMBERS for part in parts)
        if self._definitions_left >= 0 or not is_scalar or not parts:
            return step
        return Declare(e.Variable(step.name, step.value.type), guard=build.FALSE)
