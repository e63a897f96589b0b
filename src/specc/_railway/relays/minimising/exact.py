"""Exact synthesis: Z3 finds a network with a given number of contacts, or proves there is none.

The network is a binary tree, numbered breadth first, so that joint j joins nodes 2j+1 and 2j+2.
Z3 is told what the network must do only in the states that an earlier guess got wrong.
"""

import re
from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import combinations

from specc._railway.relays.circuits import Contact, Network, joined
from specc._railway.relays.minimising.budget import Budget
from specc._railway.relays.minimising.states import Space
from specc._smt.solver import Answer, Effort, Solver

_WORK_PER_SOLVER_UNIT = 0.25
_WORK_PER_CHARACTER = 0.3
_WORK_PER_CHECK = 1000
_WORK_TO_START = 10_000


class Undecided(Exception):
    pass


def synthesised(
    space: Space, count: int, stock: Sequence[Contact], needed: Sequence[Contact], budget: Budget
) -> Network | None:
    """A network of `count` contacts from `stock`, given that none smaller will do.

    The space is a truth table. `needed` are the contacts that every such network has.
    """
    if budget.is_spent:
        raise Undecided
    tree = _Tree(count, stock, budget)
    tree.require(tree.rules(needed))
    while (guess := tree.guess()) is not None:
        made = space.of(guess)
        wrong = [x for x in (space.goal.on & ~made, space.goal.off & made) if x]
        if not wrong:
            return guess
        for states in wrong:
            state = states.bit_length() - 1
            closed = [bool(space.of(each) >> state & 1) for each in stock]
            tree.require(tree.behaviour(state, closed, bool(space.goal.on >> state & 1)))
    return None


def _any(terms: Iterator[str] | Sequence[str]) -> str:
    return f"(or false {' '.join(terms)})"


class _Tree(Solver):
    """`c_n_k`: node n is contact k. `j_n_j`: node n is joint j. `s_j`: joint j is in series."""

    def __init__(self, count: int, stock: Sequence[Contact], budget: Budget) -> None:
        super().__init__("(set-logic QF_FD)", Effort(0, 0))
        self._stock, self._budget = stock, budget
        self._nodes, self._joints = range(2 * count - 1), range(count - 1)
        self._kinds = range(len(stock))
        self._names: set[str] = set()
        self._used = 0
        budget.work -= _WORK_TO_START

    def require(self, formulas: Iterator[str]) -> None:
        text = "".join(f"(assert {each})" for each in formulas)
        new = sorted(set(re.findall(r"\b[a-z]_[\d_]+", text)) - self._names)
        self._names.update(new)
        self.send("".join(f"(declare-const {name} Bool)" for name in new) + text)
        self._budget.work -= len(text) * _WORK_PER_CHARACTER

    def _joints_at(self, node: int) -> list[int]:
        return [joint for joint in self._joints if joint <= node <= 2 * joint]

    def _options(self, node: int) -> list[str]:
        joints = (f"j_{node}_{joint}" for joint in self._joints_at(node))
        return [*joints, *(f"c_{node}_{kind}" for kind in self._kinds)]

    def rules(self, needed: Sequence[Contact]) -> Iterator[str]:
        for node in self._nodes:
            yield from _exactly_one(self._options(node))
        for joint in self._joints:
            places = range(joint, 2 * joint + 1)
            yield from _exactly_one([f"j_{node}_{joint}" for node in places])
            for node in places if joint else ():
                earlier = range(joint - 1, min(node, 2 * joint - 1))
                yield f"(=> j_{node}_{joint} {_any([f'j_{x}_{joint - 1}' for x in earlier])})"
            yield from self._in_one_order(joint)
        for each in needed:
            yield _any([f"c_{node}_{self._stock.index(each)}" for node in self._nodes])
        yield from self._without_repeats()

    def _in_one_order(self, joint: int) -> Iterator[str]:
        """A group is a chain that leans left, with its inner groups first and contacts sorted."""
        left, right = 2 * joint + 1, 2 * joint + 2
        for inner in self._joints_at(right):
            yield f"(=> j_{right}_{inner} (xor s_{joint} s_{inner}))"
            yield f"(=> j_{right}_{inner} {_any([f'j_{left}_{x}' for x in self._joints_at(left)])})"
        for kind in self._kinds:
            lower = _any([f"c_{right}_{other}" for other in range(kind + 1, len(self._stock))])
            yield f"(=> c_{left}_{kind} {lower})"
            for inner in self._joints_at(left):
                chained = f"j_{left}_{inner} (= s_{joint} s_{inner}) c_{2 * inner + 2}_{kind}"
                yield f"(=> (and {chained}) {lower})"

    def _without_repeats(self) -> Iterator[str]:
        """What is joined to a contact has no need of its relay. `h_n_r`: node n has relay r."""
        relays = list(dict.fromkeys(each.relay for each in self._stock))
        for node in self._nodes[1:]:
            sibling = node + 1 if node % 2 else node - 1
            for kind, each in enumerate(self._stock):
                relay = relays.index(each.relay)
                yield f"(=> c_{node}_{kind} (and h_{node}_{relay} (not h_{sibling}_{relay})))"
            for joint in self._joints_at(node):
                for relay in range(len(relays)):
                    below = f"(or h_{2 * joint + 1}_{relay} h_{2 * joint + 2}_{relay})"
                    yield f"(=> (and j_{node}_{joint} {below}) h_{node}_{relay})"

    def behaviour(self, state: int, closed: Sequence[bool], conducts: bool) -> Iterator[str]:
        """`v_s_n`: in state s, node n conducts if the whole must, or is open if it must be."""
        yield f"v_{state}_0"
        for node in self._nodes:
            value = f"v_{state}_{node}"
            for kind in self._kinds:
                if closed[kind] != conducts:
                    yield f"(not (and {value} c_{node}_{kind}))"
            for joint in self._joints_at(node):
                yield f"(=> (and {value} j_{node}_{joint}) w_{state}_{joint})"
        for joint in self._joints:
            sides = f"v_{state}_{2 * joint + 1} v_{state}_{2 * joint + 2}"
            both = f"s_{joint}" if conducts else f"(not s_{joint})"
            yield f"(=> w_{state}_{joint} (or {sides}))"
            yield f"(=> (and w_{state}_{joint} {both}) (and {sides}))"

    def guess(self) -> Network | None:
        if self._answer() == "unsat":
            return None
        names = [x for node in self._nodes for x in self._options(node)]
        names += (f"s_{joint}" for joint in self._joints if f"s_{joint}" in self._names)
        true = set(re.findall(r"\((\w+)\s+true\)", self.send(f"(get-value ({' '.join(names)}))")))

        def network(node: int) -> Network:
            for joint in self._joints_at(node):
                if f"j_{node}_{joint}" in true:
                    sides = network(2 * joint + 1), network(2 * joint + 2)
                    return joined(f"s_{joint}" in true, sides)
            return next(x for kind, x in enumerate(self._stock) if f"c_{node}_{kind}" in true)

        return network(0)

    def _answer(self) -> Answer:
        budget = self._budget
        if budget.is_spent:
            raise Undecided
        work = min(2**31, int(budget.work / _WORK_PER_SOLVER_UNIT) + 1)
        self._effort = replace(self._effort, work=work, seconds=budget.seconds_left)
        answer = self.check()
        used = int(re.sub(r"\D", "", self.send("(get-info :rlimit)")))
        spent, self._used = used - self._used, used
        budget.work -= spent * _WORK_PER_SOLVER_UNIT + _WORK_PER_CHECK
        if answer != "unknown":
            return answer
        # Z3 takes Ctrl-C for itself while it works.
        if spent < work and budget.seconds_left > 0.1:
            raise KeyboardInterrupt
        raise Undecided


def _exactly_one(names: Sequence[str]) -> Iterator[str]:
    yield _any(names)
    for first, second in combinations(names, 2):
        yield f"(not (and {first} {second}))"
