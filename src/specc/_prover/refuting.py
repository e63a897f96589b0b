"""Looking for a counterexample: the solver suggests values, and the runtime confirms them."""

from dataclasses import dataclass, replace
from functools import cached_property
from time import monotonic

from specc._obligations.obligation import Assume, Obligation
from specc._prover.clock import GLANCE, Clock
from specc._prover.confirming import Confirmation
from specc._prover.results import Counterexample
from specc._prover.solving import settings_in_force
from specc._runtime.errors import Undefined
from specc._runtime.runtime import Runtime, Settings
from specc._smt.mode import Mode
from specc._smt.problem import encode
from specc._smt.search import Assignment, Search
from specc._smt.theory import Inexpressible

_LONGEST_LISTED_RANGE = 200
_MOST_ENCODING_STEPS = 300_000
_MOST_SECONDS_TO_CONFIRM = 2.0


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
            deadline=monotonic() + clock.left / 2,
        )
        try:
            effort = replace(clock.effort(scope.work), seconds=share)
            search = Search(encode(self._obligation, mode), effort, scope.largest_number)
        except Inexpressible:
            return []
        guesses = list(filter(None, [search.find()]))
        shrinking_ends = monotonic() + clock.left / 3
        for guess in search.smaller() if guesses and not self._obligation.existential else ():
            guesses.append(guess)
            if monotonic() > shrinking_ends:
                break
        return guesses

    def _confirm(self, assignment: Assignment) -> Counterexample | None:
        if self._clock.left <= 0 or self._obligation.approximate:
            return None
        seconds = min(_MOST_SECONDS_TO_CONFIRM, self._clock.left)
        confirmation = Confirmation(self._obligation, assignment, seconds)
        found = confirmation.counterexample()
        if isinstance(confirmation.error, Undefined):
            self.undefined = self.undefined or confirmation.error
        if found is None:
            return None
        usual = assignment.settings.constants.items() & self._defaults.constants.items()
        return replace(found, usual=frozenset(constant for constant, _ in usual))
