"""Looking for a counterexample: the solver suggests values, and the runtime confirms them."""

from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cached_property

from specc._obligations.obligation import Assume, Declare, Obligation
from specc._prover.clock import GLANCE, Clock
from specc._prover.confirming import Confirmation
from specc._prover.guessing import Guesser, NoGuess
from specc._prover.results import Counterexample
from specc._prover.solving import settings_in_force
from specc._runtime.errors import EvaluationError, Undefined
from specc._runtime.runtime import Runtime, Settings
from specc._smt.mode import Mode
from specc._smt.problem import encode
from specc._smt.search import Assignment, Search
from specc._smt.theory import Inexpressible
from specc._source.cpu import cpu_time

_LONGEST_LISTED_RANGE = 200
_MOST_ENCODING_STEPS = 300_000
_MOST_SECONDS_TO_CONFIRM = 2.0
_MOST_SECONDS_FOR_A_GUESS = 0.2
_TRIALS, _LARGEST_GUESS = 600, 6


@dataclass(frozen=True)
class Scope:
    """Where to look."""

    members: int
    # At the default constants, which give the railway that the user knows.
    pinned: bool = False
    short_ranges: bool = True
    largest_number: int | None = None
    work: int = 5 * GLANCE


class Refuter:
    def __init__(self, obligation: Obligation, clock: Clock, preferred: Settings) -> None:
        self._obligation = obligation
        self._clock = clock
        self._preferred = preferred
        # What the runtime met instead of a false goal. Later searches steer clear of its kind.
        self.undefined: Undefined | None = None

    def at_defaults(self) -> Counterexample | None:
        """For an obligation about the constants alone, which needs no search."""
        is_closed = all(isinstance(step, Assume) for step in self._obligation.steps)
        return self._confirm(Assignment(self._defaults, {})) if is_closed else None

    def within(self, scope: Scope) -> Counterexample | None:
        if self._obligation.approximate:
            return None
        if scope.pinned and not (self._defaults.constants or self._defaults.sizes):
            return None
        was_steered = self.undefined is not None
        found = next(filter(None, map(self._confirm, reversed(self._guesses(scope)))), None)
        return self.within(scope) if not (found or was_steered) and self.undefined else found

    def by_chance(self) -> Counterexample | None:
        """Runs the obligation on random values at the default constants, the smallest first."""
        if self._obligation.approximate:
            return None
        steps = self._obligation.steps
        declared = [
            each.variable for each in steps if isinstance(each, Declare) and not each.domain
        ]
        ends = cpu_time() + self._clock.left / 5
        confirmation = Confirmation(self._obligation, self._defaults, _MOST_SECONDS_FOR_A_GUESS)
        guesser = Guesser(confirmation.runtime)
        for trial in range(_TRIALS if declared else 0):
            if cpu_time() > ends:
                break
            guesser.size = 1 + trial * _LARGEST_GUESS // _TRIALS
            with suppress(NoGuess, EvaluationError):
                inputs = {each.name: guesser.value(each.type) for each in declared}
                if found := confirmation.counterexample(inputs):
                    return self._marked(found)
        return None

    @cached_property
    def _defaults(self) -> Settings:
        return settings_in_force(Runtime(self._obligation.machine, self._preferred))

    def _guesses(self, scope: Scope) -> list[Assignment]:
        """Each is smaller than the one before."""
        clock = self._clock
        share = clock.left / (10 if scope.largest_number else 4)
        mode = Mode(
            scope=scope.members,
            short_ranges=scope.short_ranges,
            only_defined=self.undefined is not None,
            pinned=self._defaults if scope.pinned else Settings(),
            longest_listed_range=_LONGEST_LISTED_RANGE,
            budget=_MOST_ENCODING_STEPS,
            deadline=cpu_time() + clock.left / 2,
        )
        try:
            effort = replace(clock.effort(scope.work), seconds=share)
            search = Search(encode(self._obligation, mode), effort, scope.largest_number)
        except Inexpressible:
            return []
        guesses = list(filter(None, [search.find()]))
        # A count of work normally ends this first. Time must be left to confirm what it gives.
        shrinking_ends = cpu_time() + clock.left * 0.6
        for guess in search.smaller() if guesses and not self._obligation.existential else ():
            guesses += filter(None, [guess])
            if cpu_time() > shrinking_ends:
                break
        return guesses

    def _confirm(self, assignment: Assignment) -> Counterexample | None:
        if self._clock.left <= 0 or self._obligation.approximate:
            return None
        seconds = min(_MOST_SECONDS_TO_CONFIRM, self._clock.left)
        confirmation = Confirmation(self._obligation, assignment.settings, seconds)
        found = confirmation.counterexample(assignment.inputs)
        if isinstance(confirmation.error, Undefined):
            self.undefined = self.undefined or confirmation.error
        return found and self._marked(found)

    def _marked(self, found: Counterexample) -> Counterexample:
        usual = found.settings.constants.items() & self._defaults.constants.items()
        return replace(found, usual=frozenset(constant for constant, _ in usual))
