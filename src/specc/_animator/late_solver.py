"""The runtime's solver, loaded only when a step needs it."""

import math
import time
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager

from specc._model.expressions import Bind, Expr
from specc._runtime.errors import Undecided
from specc._runtime.runtime import Runtime, Solutions, Solver
from specc._runtime.values import Value


class LateSolver:
    def __init__(self) -> None:
        self._solver: Solver | None = None
        self._withheld = False
        self._deadline = math.inf
        self._clock: Callable[[], float] = time.monotonic

    def solutions(
        self,
        runtime: Runtime,
        binds: Sequence[Bind],
        predicate: Expr,
        variables: Mapping[str, Value],
        limit: int,
    ) -> Solutions:
        if self._withheld:
            raise Undecided("it takes the solver", predicate.span)
        if self._clock() > self._deadline:
            raise Undecided("the solver took too long", predicate.span)
        if self._solver is None:
            from specc._prover.solving import SmtSolver

            self._solver = SmtSolver()
        return self._solver.solutions(runtime, binds, predicate, variables, limit)

    @contextmanager
    def withheld(self) -> Iterator[None]:
        """For answers that must be instant: whatever would need the solver is undecided."""
        self._withheld = True
        try:
            yield
        finally:
            self._withheld = False

    @contextmanager
    def until(self, deadline: float, clock: Callable[[], float] = time.monotonic) -> Iterator[None]:
        """One question may lead to many more, as through an implicit function. None starts late."""
        self._deadline, self._clock = deadline, clock
        try:
            yield
        finally:
            self._deadline = math.inf
