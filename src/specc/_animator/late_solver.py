"""The runtime's solver, loaded only when a step needs it."""

from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager

from specc._model.expressions import Bind, Expr
from specc._runtime.errors import Undecided
from specc._runtime.runtime import Runtime, Solutions, Solver
from specc._runtime.values import Value


class LateSolver:
    def __init__(self) -> None:
        self._solver: Solver | None = None
        self._withheld = False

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
