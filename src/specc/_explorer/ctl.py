"""CTL with fairness, over any representation of sets of states.

It works in three values, so that it can answer from part of the state space, and where a
condition is undefined in some states. Each formula has the states in which it is surely true, and
those in which it may be.

Any finite run can be continued fairly, so fairness matters to EG alone.
"""

from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass
from typing import Generic

from specc._animator.steps import Call
from specc._explorer import formulas as f
from specc._explorer.findings import Path, Verdict
from specc._explorer.spaces import Calls, S, StateSpace
from specc._model.declarations import Fairness


@dataclass(frozen=True)
class _Duty(Generic[S]):
    """Calls of which a fair run makes one again and again, unless they are not due."""

    calls: Collection[Call]
    strong: bool
    # Where one is known to be enabled.
    enabled: S


@dataclass
class _Run(Generic[S]):
    """A path as it is built. Until it has a step, `here` holds all the states it may start in."""

    here: S
    first: S | None
    steps: list[tuple[Call, S]]
    loop: int | None = None


class Checker(Generic[S]):
    def __init__(self, space: StateSpace[S], fairness: Sequence[Fairness]) -> None:
        self._space = space
        self._fairness = fairness
        self._known: dict[tuple[f.Formula, bool], S] = {}
        self._atoms: dict[f.Atom, tuple[S, S]] = {}
        self._partial: set[f.Atom] = set()
        self._cores: dict[tuple[f.Formula, bool], S] = {}
        self._closed = space.without(space.states, space.open)
        self._stuck = space.without(self._closed, space.predecessors(space.states))
        self._duties = list(self._each_duty())

    def verdict(self, formula: f.Formula) -> Verdict:
        """It holds if it is true in every initial state."""
        space = self._space
        refuting = space.both(space.initial, self._false(formula))
        if not space.is_empty(refuting):
            return Verdict("fails", self._path(f.negated(formula), refuting))
        if space.all_initial and space.is_empty(space.without(space.initial, self._true(formula))):
            witnessed = _says_can(formula)
            return Verdict("holds", self._path(formula, space.initial) if witnessed else None)
        if not (space.all_initial and space.is_empty(space.open)):
            return Verdict("unknown")
        return Verdict("unknown", self._undefined(formula), "it is undefined in a reachable state")

    def _true(self, formula: f.Formula) -> S:
        return self._sat(formula, True)

    def _false(self, formula: f.Formula) -> S:
        return self._space.without(self._space.states, self._sat(formula, False))

    def _atom(self, atom: f.Atom) -> tuple[S, S]:
        if atom not in self._atoms:
            true, false = self._atoms[atom] = self._space.where(atom.condition)
            rest = self._space.without(self._space.without(self._space.states, true), false)
            if not self._space.is_empty(rest):
                self._partial.add(atom)
        return self._atoms[atom]

    def _is_two_valued(self, formula: f.Formula) -> bool:
        """As nearly always, so that one computation serves for both."""
        if not self._space.is_empty(self._space.open):
            return False
        atoms = [each for each in f.parts(formula) if isinstance(each, f.Atom)]
        for atom in atoms:
            self._atom(atom)
        return self._partial.isdisjoint(atoms)

    def _sat(self, formula: f.Formula, surely: bool) -> S:
        surely = surely or self._is_two_valued(formula)
        if (formula, surely) not in self._known:
            self._known[formula, surely] = self._compute(formula, surely)
        return self._known[formula, surely]

    def _compute(self, formula: f.Formula, surely: bool) -> S:
        space = self._space

        def or_open(found: S, among: S) -> S:
            return found if surely else space.either(found, space.both(space.open, among))

        match formula:
            case f.Atom():
                true, false = self._atom(formula)
                return true if surely else space.without(space.states, false)
            case f.Not(operand):
                return space.without(space.states, self._sat(operand, not surely))
            case f.And(operands):
                found = space.states
                for each in operands:
                    found = space.both(found, self._sat(each, surely))
                return found
            case f.Next(operand):
                then = self._sat(operand, surely)
                found = space.either(space.predecessors(then), space.both(self._stuck, then))
                return or_open(found, space.states)
            case f.Until(meanwhile, goal):
                through = self._sat(meanwhile, surely)
                return space.reaching(or_open(self._sat(goal, surely), through), through)
            case f.Always(operand):
                within = self._sat(operand, surely)
                ends = space.either(self._core(operand, surely), space.both(self._stuck, within))
                return space.reaching(or_open(ends, within), within)

    def _each_duty(self) -> Iterator[_Duty[S]]:
        space = self._space
        for each in self._fairness:
            calls = space.calls(each.operation)
            for group in [[call] for call in calls] if each.each else [calls]:
                yield _Duty(group, each.strong, space.predecessors(space.states, group))

    def _core(self, operand: f.Formula, surely: bool) -> S:
        """States of `operand` that hold all its fair cycles, and that each lead to one."""
        if (operand, surely) in self._cores:
            return self._cores[operand, surely]
        space = self._space
        core = self._sat(operand, surely)
        if self._fairness:
            # In an open state, any call may be enabled.
            core = space.both(core, self._closed)
        while True:
            before = core = space.staying(core)
            for duty in self._duties:
                done = space.both(core, space.predecessors(core, duty.calls))
                idle = space.without(core, duty.enabled)
                if duty.strong:
                    core = space.either(idle, space.reaching(done, core))
                else:
                    core = space.reaching(space.either(idle, done), core)
            if space.is_empty(space.without(before, core)):
                self._cores[operand, surely] = core
                return core

    def _path(self, formula: f.Formula, sources: S) -> Path:
        run: _Run[S] = _Run(sources, None, [])
        self._show(formula, run)
        return self._finished(run)

    def _finished(self, run: _Run[S]) -> Path:
        space = self._space
        first = space.pick(run.here) if run.first is None else run.first
        steps = tuple((call, space.state(one)) for call, one in run.steps)
        return Path(space.state(first), steps, run.loop)

    def _undefined(self, formula: f.Formula) -> Path:
        space = self._space
        defined = space.states
        for atom in f.parts(formula):
            if isinstance(atom, f.Atom):
                defined = space.both(defined, space.either(*self._atoms[atom]))
        run: _Run[S] = _Run(space.initial, None, [])
        self._go(run, space.without(space.states, defined), space.states)
        return self._finished(run)

    def _show(self, formula: f.Formula, run: _Run[S]) -> None:
        """Extends `run`, at whose end `formula` is true, as far as one path can show why."""
        space = self._space
        match formula:
            case f.And(operands):
                if shown := next((each for each in operands if _says_can(each)), None):
                    self._show(shown, run)
            case f.Not(f.And(operands)):
                for each in operands:
                    if not space.is_empty(where := space.both(run.here, self._false(each))):
                        run.here = where
                        self._show(f.negated(each), run)
                        break
            case f.Next(operand):
                then = self._true(operand)
                moving = space.both(run.here, space.predecessors(then))
                if not space.is_empty(moving):
                    run.here = moving
                    self._take(run, then)
                self._show(operand, run)
            case f.Until(meanwhile, goal):
                self._go(run, self._true(goal), self._true(meanwhile))
                self._show(goal, run)
            case f.Always(operand):
                self._lasso(run, self._true(operand), self._core(operand, True))

    def _go(self, run: _Run[S], goal: S, through: S) -> None:
        first, steps = self._space.way(run.here, goal, through)
        run.first = first if run.first is None else run.first
        run.steps += steps
        run.here = steps[-1][1] if steps else first

    def _take(self, run: _Run[S], targets: S, calls: Calls = None) -> None:
        here = self._space.pick(run.here)
        run.first = here if run.first is None else run.first
        call, run.here = self._space.step(here, targets, calls)
        run.steps.append((call, run.here))

    def _lasso(self, run: _Run[S], within: S, core: S) -> None:
        space = self._space
        stuck = space.both(self._stuck, within)
        start = run.here
        first, steps = space.way(start, space.either(core, stuck), within)
        entry = steps[-1][1] if steps else first
        if not space.is_empty(space.both(entry, stuck)):
            self._go(run, stuck, within)
            run.loop = len(run.steps)
            return
        cycle = self._component(entry, core)
        self._go(run, cycle, within)
        home, run.loop = run.here, len(run.steps)
        for duty in self._duties:
            if not self._is_met(duty, home, run.steps[run.loop :]):
                self._meet(duty, run, cycle)
        if len(run.steps) == run.loop:
            self._go(run, space.both(cycle, space.predecessors(home)), cycle)
            self._take(run, home)
        self._go(run, home, cycle)

    def _component(self, one: S, core: S) -> S:
        """A strongly connected part of `core` that `one` leads to, and that has a fair cycle."""
        space = self._space
        while True:
            ahead = space.reached(one, core)
            component = space.reaching(one, ahead)
            if self._has_fair_cycle(component):
                return component
            # Those beyond have an end, which does have one.
            beyond = space.without(ahead, component)
            one = space.pick(space.both(space.successors(component), beyond))

    def _has_fair_cycle(self, component: S) -> bool:
        space = self._space

        def has_step(calls: Calls) -> bool:
            return not space.is_empty(space.both(component, space.predecessors(component, calls)))

        def is_excused(duty: _Duty[S]) -> bool:
            if duty.strong:
                return space.is_empty(space.both(component, duty.enabled))
            return not space.is_empty(space.without(component, duty.enabled))

        return has_step(None) and all(is_excused(d) or has_step(d.calls) for d in self._duties)

    def _is_met(self, duty: _Duty[S], home: S, steps: list[tuple[Call, S]]) -> bool:
        space = self._space
        visited = [home, *(one for _, one in steps)]
        return any(call in duty.calls for call, _ in steps) or (
            not duty.strong and any(space.is_empty(space.both(v, duty.enabled)) for v in visited)
        )

    def _meet(self, duty: _Duty[S], run: _Run[S], cycle: S) -> None:
        space = self._space
        done = space.both(cycle, space.predecessors(cycle, duty.calls))
        goal = done if duty.strong else space.either(done, space.without(cycle, duty.enabled))
        if not space.is_empty(goal):
            self._go(run, goal, cycle)
            if not space.is_empty(space.both(run.here, done)):
                self._take(run, cycle, duty.calls)


def _says_can(formula: f.Formula, positive: bool = True) -> bool:
    """Whether it claims, among other things, that some path exists from the present state."""
    match formula:
        case f.Not(operand):
            return _says_can(operand, not positive)
        case f.And(operands):
            return any(_says_can(each, positive) for each in operands)
    return positive and not isinstance(formula, f.Atom)
