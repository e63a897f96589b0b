"""Whether one machine can follow every run of another, at one size."""

from collections import deque
from collections.abc import Collection
from dataclasses import dataclass

from specc._animator import checks, reading
from specc._animator.session import Session
from specc._animator.steps import Call, Problem, Rejected, Step
from specc._animator.text import typed_text
from specc._course.marks import NotYet, Run
from specc._explorer.confirming import Trace
from specc._explorer.moves import Moves
from specc._runtime.errors import Undefined
from specc._runtime.notation import show_value
from specc._runtime.runtime import Outcome, State
from specc._source.diagnostics import InputError

_MOST_STATES = 50_000
_START = "init"


@dataclass(frozen=True)
class _Move:
    """As text, since two machines do not share their values."""

    call: str
    effect: tuple[tuple[str, str], ...]


class _Side:
    def __init__(self, session: Session, observed: Collection[str]) -> None:
        self.session = session
        self._observed = observed
        self._runs = Moves(session.stepper)
        self._known: dict[State | None, dict[_Move, list[Step]]] = {}

    def moves(self, state: State | None) -> dict[_Move, list[Step]]:
        """From no state, the moves are the ways to start."""
        if state not in self._known:
            found = self._known[state] = {}
            runs = [(None, self._runs.initial())] if state is None else self._runs.runs(state)
            for call, outcomes in runs:
                if not outcomes.complete or len(self._known) > _MOST_STATES:
                    message = "the machine has too many steps to compare them all."
                    raise NotYet(message, undecided=True)
                for each in outcomes.found:
                    move = self._move(call, each)
                    step = Step(move.call, each.state, (), call, each.result)
                    found.setdefault(move, []).append(step)
        return self._known[state]

    def _move(self, call: Call | None, outcome: Outcome) -> _Move:
        values = checks.named(self.session.machine, outcome.state)
        effect = {name: values[name] for name in self._observed}
        if call and call.has_result:
            effect["RESULT"] = outcome.result
        return _Move(str(call or _START), tuple((n, show_value(v)) for n, v in effect.items()))


@dataclass(frozen=True)
class _Parting:
    """After the same calls, the leader makes a move that the follower cannot."""

    led: tuple[Step, ...]
    followed: tuple[Step, ...]
    move: _Move


def _parting(leader: _Side, follower: _Side) -> _Parting | None:
    Runs = dict[State | None, tuple[Step, ...]]
    pending: deque[tuple[tuple[Step, ...], Runs]] = deque([((), {None: ()})])
    seen: set[object] = set()
    while pending:
        led, runs = pending.popleft()
        for move, steps in leader.moves(led[-1].state if led else None).items():
            onward: Runs = {
                step.state: (*run, step)
                for state, run in runs.items()
                for step in follower.moves(state).get(move, ())
            }
            if not onward:
                return _Parting((*led, steps[0]), next(iter(runs.values())), move)
            for step in steps:
                if (key := (step.state, frozenset(onward))) not in seen:
                    seen.add(key)
                    pending.append(((*led, step), onward))
    return None


def demand_behaviour(
    answer: Session, solution: Session, observed: Collection[str], *, exactly: bool
) -> None:
    """The answer makes every run of the solution, with the same values of `observed`."""
    own, wanted = _Side(answer, observed), _Side(solution, observed)
    if parting := _parting(wanted, own):
        raise _shortfall(own, parting)
    if exactly and (parting := _parting(own, wanted)):
        raise NotYet(
            "your machine allows too much. The last step of this run must not happen:",
            Run(answer.machine, Trace(parting.led)),
            advice="Keep the conditions that a guard had. If you add an 'or', put it in brackets.",
        )


def _shortfall(own: _Side, parting: _Parting) -> NotYet:
    move, steps = parting.move, parting.followed
    run = Run(own.session.machine, Trace(steps))
    state = steps[-1].state if steps else None
    when = " after this run:" if steps else "."
    for other in own.moves(state):
        if other.call == move.call:
            given = dict(other.effect)
            wrong = [(n, v) for n, v in move.effect if given.get(n) != v]
            told = "; ".join(f"{n} = {given.get(n, '()')}, not {v}" for n, v in wrong)
            return NotYet(f"{move.call} does the wrong thing: it gives {told}{when}", run)
    if state is None:
        return NotYet("your machine cannot start: init has no outcome.")
    return NotYet(
        f"your machine stops too much. {move.call} must be possible after this run:",
        run,
        *_refusal(own.session, move.call, state),
        advice="A railway where nothing moves is safe, but of no use. Refuse only what is unsafe.",
    )


def _refusal(session: Session, call: str, state: State) -> tuple[Problem, ...]:
    try:
        invocation = reading.read_invocation(session.specification, typed_text("call", call))
        session.stepper.outcomes(reading.call_of(session.runtime, invocation, state), state)
    except Rejected as rejected:
        return rejected.problems
    except (InputError, Undefined):
        # The answer has no such operation, or it takes other arguments.
        pass
    return ()
