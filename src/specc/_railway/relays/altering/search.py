"""The fewest contacts to add and remove, so that an old circuit does what a new one does.

Two rules keep the answer from being absurd. The new stage has only such contacts as the new circuit
has. And it has no more idle contacts than one of the two circuits has, since otherwise the cheapest
way to be rid of any group would be to leave it in, dead, behind one new contact.
"""

import heapq
from functools import cached_property

from specc._railway.relays.altering.aligning import Aligner, shape
from specc._railway.relays.altering.combined import Combined, Fate, changes, marked, new_stage
from specc._railway.relays.altering.editing import edits, stripped
from specc._railway.relays.altering.forms import neighbours
from specc._railway.relays.altering.target import Target
from specc._railway.relays.circuits import GAP, WIRE, Network, contacts, size
from specc._railway.relays.equivalence import Facts, Logic

# Effort is counted, not timed, so that the same files always give the same alteration. Its unit is
# one contact of one candidate.
_SOLVER_EFFORT = 500
_ALIGNING_EFFORT = 12
_MOST_TRIED = 5


class Search:
    def __init__(self, old: Network, new: Network, exclusive: Facts, logic: Logic) -> None:
        """The old circuit cannot stay as it is."""
        self._old, self._exclusive, self._logic = old, exclusive, logic
        self._target, self._aligner = Target(new, exclusive, logic), Aligner()
        self.best = self._aligner.align(old, new)[1]
        self._start = stripped(marked(old, Fate.KEPT), self._target.kinds)
        had = set(contacts(old))
        self._needed = [x for x in self._target.kinds if x not in had and self._target.needs(x)]
        self._forced = changes(self._start) + len(self._needed)
        self.bound = max(self._forced, 1)
        """No alteration has fewer changes."""

    @property
    def is_least(self) -> bool:
        return changes(self.best) <= self.bound

    def improve(self, effort: int) -> None:
        if not self.is_least and self._target.is_met_by(WIRE):
            # The one case for a jumper across everything, which no other search tries.
            bridged = self._aligner.align(self._old, WIRE)[1]
            self.best = min(self.best, bridged, key=changes)
        if not self.is_least:
            self._rewrite(effort // 2)
        if not self.is_least and self._old not in (WIRE, GAP):
            self._enumerate(effort // 2)

    def _rewrite(self, effort: int) -> None:
        """Best first among the forms of the new circuit, which may be far from the old."""
        new, aligner = self._target.network, self._aligner
        queue, seen, found = [(0, 0, new)], {shape(new)}, []
        effort += aligner.steps * _ALIGNING_EFFORT
        while queue and effort > aligner.steps * _ALIGNING_EFFORT:
            for form in neighbours(heapq.heappop(queue)[2]):
                effort -= size(form) * _ALIGNING_EFFORT
                if (key := shape(form)) not in seen:
                    seen.add(key)
                    combined = aligner.align(self._old, form)[1]
                    cost = changes(combined)
                    heapq.heappush(queue, (cost, len(seen), form))
                    if cost <= self.bound and self._accept(combined):
                        return
                    found.append((cost, len(seen), combined))
                if effort <= aligner.steps * _ALIGNING_EFFORT:
                    break
        for cost, _, combined in sorted(found)[:_MOST_TRIED]:
            if cost >= changes(self.best) or self._accept(combined):
                return

    def _enumerate(self, effort: int) -> None:
        """Every alteration, cheapest first. Each count that yields none raises the bound."""
        target = self._target
        effort += target.solver_calls * _SOLVER_EFFORT
        while not self.is_least:
            cost = size(self._old) + self.bound
            more = self.bound - self._forced
            for each in edits(self._start, self._needed, list(target.kinds), more):
                if target.may_be_met_by(each) and self._accept(each):
                    return
                effort -= cost
                if effort < target.solver_calls * _SOLVER_EFFORT:
                    return
            self.bound += 1

    def _accept(self, combined: Combined) -> bool:
        stage = new_stage(combined)
        if not self._target.is_met_by(stage):
            return False
        if (idle := self._target.idle_contacts(stage)) and idle > self._most_idle:
            return False
        self.best = combined
        return True

    @cached_property
    def _most_idle(self) -> int:
        before = Target(self._old, self._exclusive, self._logic).idle_contacts(self._old)
        return max(before, self._target.idle_contacts(self._target.network))
