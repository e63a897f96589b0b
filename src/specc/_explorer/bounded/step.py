"""The step of k-induction: what no run meets after k steps without it, from any state at all."""

from collections.abc import Callable, Sequence

from specc._explorer.bounded.chain import Chain
from specc._explorer.bounded.model import DEADLOCK, Goal
from specc._smt import terms
from specc._smt.terms import Term


class Step:
    def __init__(self, chain: Chain, is_impossible: Callable[[Chain, Term], bool]) -> None:
        self._chain = chain
        self._is_impossible = is_impossible
        self._switches: dict[tuple[Goal, int], Term] = {}

    def inductive(self, goals: Sequence[Goal], known: Sequence[Goal], length: int) -> list[Goal]:
        """The most `goals` that rule one another out, given `known`. `length` may only grow.

        A chain leaves out the runs that seem to fail, and running may get through some of them.
        So there is no answer unless every failure is ruled out too.
        """
        chain, goals = self._chain, sorted(goals, key=lambda each: each.kind != "failure")
        last = chain.frame(length)
        # A shortest run to any of the goals has no state twice.
        for earlier in chain.frames[:length]:
            chain.solver.add(last.differs(earlier))
        before = None
        while goals != before:
            before = list(goals)
            for goal in before:
                premises = self._premises(goal, goals, known, length)
                if not self._is_impossible(chain, terms.and_(last.raised(goal), *premises)):
                    if goal.kind == "failure":
                        return []
                    goals.remove(goal)
        return goals

    def _premises(
        self, goal: Goal, goals: Sequence[Goal], known: Sequence[Goal], length: int
    ) -> list[Term]:
        """The last state's own claims need only the earlier frames, so its calls may use them."""
        own = [each for each in goals if _is_a_claim(each) and not _is_a_claim(goal)]
        earlier = [each for each in (*goals, *known) if each != DEADLOCK]
        return [
            *(self._unmet(each, depth) for each in earlier for depth in range(length)),
            *(self._unmet(each, length) for each in (*own, *filter(_is_a_claim, known))),
        ]

    def _unmet(self, goal: Goal, depth: int) -> Term:
        """A switch that says so, which spares sending the formula each time."""
        if (goal, depth) not in self._switches:
            chain = self._chain
            switch = self._switches[goal, depth] = chain.encoder.theory.constant("on", terms.BOOL)
            chain.solver.add(terms.implies(switch, terms.not_(chain.frames[depth].raised(goal))))
        return self._switches[goal, depth]


def _is_a_claim(goal: Goal) -> bool:
    return goal.kind in ("invariant", "property")
