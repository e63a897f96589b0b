"""A run of any steps as a formula: a chain of frames, each a state and a choice of call."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import cast

from specc._explorer.bounded.encoding import RunEncoder
from specc._explorer.bounded.model import DEADLOCK, Goal, Model
from specc._explorer.bounded.naming import Naming
from specc._explorer.findings import FaultKind
from specc._model import expressions as e
from specc._model.declarations import Operation
from specc._obligations.exact import Check, ExactRun
from specc._obligations.obligation import Assume, Declare, Define
from specc._smt import terms
from specc._smt.encoder import Env
from specc._smt.incremental import Incremental
from specc._smt.mode import Mode
from specc._smt.outlines import one_of
from specc._smt.solver import Answer
from specc._smt.symbolic import Sym, as_set, equal
from specc._smt.terms import Term

_SECONDS_FOR_INIT = 3.0


@dataclass(frozen=True)
class Attempt:
    """A call of one operation, with unknown arguments and choices."""

    arguments: list[Sym]
    raised: dict[Goal, Term]
    completes: Term
    after: list[Sym]


class Chain:
    def __init__(self, model: Model, mode: Mode, *, anywhere: bool = False) -> None:
        """It starts in an initial state, or `anywhere`: with any values of their types."""
        self.model = model
        self.encoder = encoder = RunEncoder(model.machine, mode, model.domains)
        self.solver = Incremental(encoder)
        self.naming = Naming(encoder, model.domains, self.solver.add)
        # False if `init` has many outcomes, and might fail in one of them.
        self.init_is_sound = True
        # For each frame but the last, when each operation is the one that leads on from it.
        self.choices: list[dict[Operation, Term]] = []
        if anywhere:
            ways = [(terms.TRUE, self._any_state())]
        elif model.starts is None:
            ways = [(terms.TRUE, self._initialised())]
        else:
            states = [[encoder.values.embed(value) for value in each] for each in model.starts]
            ways = list(zip(self._one_of(len(states)), states, strict=True))
        self.frames = [self._frame(ways)]

    def frame(self, depth: int) -> Frame:
        """From now on, only the runs that get that far count."""
        while len(self.frames) <= depth:
            attempts = self.frames[-1].attempts
            possible = {op: x for op, x in attempts.items() if x.completes is not terms.FALSE}
            picks = self._one_of(len(possible))
            self.choices.append(dict(zip(possible, picks, strict=True)))
            ways = list(zip(picks, possible.values(), strict=True))
            self.solver.add(terms.any_of(terms.and_(pick, x.completes) for pick, x in ways))
            following = [(pick, x.after) for pick, x in ways]
            self.frames.append(self._frame(following) if ways else self.frames[-1])
        return self.frames[depth]

    def possible(self, formula: Term, seconds: float) -> Answer:
        if formula is terms.FALSE:
            return "unsat"
        leaves, self.naming.leaves = self.naming.leaves, []
        return self.solver.possible(formula, seconds, leaves)

    def attempt(self, operation: Operation, run: ExactRun, state: Sequence[Sym]) -> Attempt:
        encoder, env = self.encoder, dict(zip(run.before, state, strict=True))
        checks: dict[int, list[Check]] = defaultdict(list)
        for check in run.checks:
            # The rules say nothing of `init`.
            if check.kind == "failure" or operation in self.model.runs:
                checks[check.position].append(check)
        reached, raised = terms.TRUE, dict[Goal, Term]()
        for position, step in enumerate((*run.steps, None)):
            for check in checks[position] if reached is not terms.FALSE else ():
                goal = Goal(cast(FaultKind, check.kind), check.name)
                holds = encoder.test(check.condition, env)
                broken = terms.and_(reached, terms.not_(holds))
                raised[goal] = terms.or_(raised.get(goal, terms.FALSE), broken)
                reached = terms.and_(reached, holds) if check.kind == "failure" else reached
            if isinstance(step, Define):
                env[step.name] = encoder.value(step.value, env)
            elif isinstance(step, Assume):
                reached = terms.and_(reached, encoder.test(step.condition, env))
            elif step:
                env[step.variable.name], allowed = self._declared(step, env)
                reached = terms.and_(reached, allowed)
        raised = {goal: self.naming.term(term) for goal, term in raised.items()}
        arguments = [env[name] for name in run.parameters]
        return Attempt(arguments, raised, reached, encoder.each(run.after, env))

    def _declared(self, step: Declare, env: Env) -> tuple[Sym, Term]:
        encoder, theory, variable = self.encoder, self.encoder.theory, step.variable
        if step.domain:
            members = as_set(theory, encoder.value(step.domain, env))
            found = list(members.members(theory.witnesses(object(), variable.name, ())))
            allowed, value = one_of(found, theory.constant("which", terms.INT))
        else:
            value, allowed = self._unknown(variable)
        return value, terms.implies(encoder.test(step.guard, env), allowed)

    def _unknown(self, variable: e.Variable) -> tuple[Sym, Term]:
        unknown = self.encoder.unknown(variable.type, variable.name)
        value = self.naming.value([(terms.TRUE, unknown)], variable.type)
        return value, self.encoder.membership.belongs(value, variable.type)

    def _any_state(self) -> list[Sym]:
        unknowns = [self._unknown(each) for each in self.model.machine.state]
        self.solver.add(terms.all_of(typed for _, typed in unknowns))
        return [value for value, _ in unknowns]

    def _initialised(self) -> list[Sym]:
        machine, reached, fails = self.model.machine, terms.TRUE, terms.FALSE
        state = [self.encoder.unknown(each.type, each.name) for each in machine.state]
        for initialiser in machine.initialisers:
            attempt = self.attempt(initialiser, self.model.run_of(initialiser), state)
            fails = terms.or_(fails, terms.and_(reached, terms.any_of(attempt.raised.values())))
            state, reached = attempt.after, terms.and_(reached, attempt.completes)
        self.init_is_sound = self.possible(fails, _SECONDS_FOR_INIT) == "unsat"
        self.solver.add(reached)
        return state

    def _one_of(self, size: int) -> list[Term]:
        """Conditions of which exactly one holds. Booleans suit the solver better than a number."""
        picks, none_yet = [], terms.TRUE
        for index in range(size):
            is_last = index == size - 1
            this = terms.TRUE if is_last else self.encoder.theory.constant("pick", terms.BOOL)
            picks.append(self.naming.term(terms.and_(none_yet, this)))
            none_yet = terms.and_(none_yet, terms.not_(this))
        return picks

    def _frame(self, ways: Sequence[tuple[Term, Sequence[Sym]]]) -> Frame:
        state = [
            self.naming.value([(when, values[index]) for when, values in ways], variable.type)
            for index, variable in enumerate(self.model.machine.state)
        ]
        return Frame(self, state)


class Frame:
    def __init__(self, chain: Chain, state: list[Sym]) -> None:
        self.state = state
        self._chain = chain
        self._raised: dict[Goal, Term] = {}

    @cached_property
    def attempts(self) -> dict[Operation, Attempt]:
        runs = self._chain.model.runs
        return {each: self._chain.attempt(each, run, self.state) for each, run in runs.items()}

    def raised(self, goal: Goal) -> Term:
        """That this state meets the goal, or that one of the calls from it does."""
        if goal not in self._raised:
            self._raised[goal] = self._meets(goal)
        return self._raised[goal]

    def differs(self, other: Frame) -> Term:
        return terms.not_(terms.all_of(map(equal, self.state, other.state)))

    def _meets(self, goal: Goal) -> Term:
        model, encoder = self._chain.model, self._chain.encoder
        if goal.is_of_a_call:
            return terms.any_of(x.raised.get(goal, terms.FALSE) for x in self.attempts.values())
        if goal == DEADLOCK:
            return terms.all_of(
                encoder.test(model.blocked[each], dict(zip(run.before, self.state, strict=True)))
                for each, run in model.runs.items()
            )
        names = (each.name for each in model.machine.state)
        env = dict(zip(names, self.state, strict=True))
        return terms.not_(encoder.test(model.claims[goal], env))
