"""The solver as the runtime's helper, where there are too many values to try them all."""

from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from itertools import islice

from specc._model import build
from specc._model import expressions as e
from specc._model import types as t
from specc._model.operators import Op
from specc._model.traversal import free_names
from specc._obligations.obligation import Assume, Declare, Obligation, Scene, Step
from specc._runtime.errors import EvaluationError, MissingValue, Undecided
from specc._runtime.notation import order_key, to_expr
from specc._runtime.runtime import Runtime, Settings, Solutions
from specc._runtime.values import Value
from specc._smt.mode import Mode
from specc._smt.problem import encode
from specc._smt.queries import Queries
from specc._smt.search import Search
from specc._smt.solver import Effort, Solver, SolverError
from specc._smt.theory import Inexpressible
from specc._source.cpu import cpu_time

_SCOPES = (2, 4, 8, 16)
_WORK = 3_000_000
_MOST_FALSE_LEADS = 8


def settings_in_force(runtime: Runtime) -> Settings:
    """The runtime's settings with the defaults filled in, where there are any."""
    constants, sizes = {}, {}
    for constant in runtime.machine.visible_constants():
        if constant.value is None:
            with suppress(EvaluationError):
                constants[constant] = runtime.constant(constant)
    for given in runtime.machine.given_sets():
        with suppress(MissingValue):
            sizes[given] = runtime.size(given)
    return Settings(constants, sizes)


class SmtSolver:
    def __init__(self, seconds: float = 5) -> None:
        self.calls = 0
        self._seconds = seconds

    def solutions(
        self,
        runtime: Runtime,
        binds: Sequence[e.Bind],
        predicate: e.Expr,
        variables: Mapping[str, Value],
        limit: int,
    ) -> Solutions:
        self.calls += 1
        question = _Question(runtime, binds, predicate, variables, cpu_time() + self._seconds)
        found: list[tuple[Value, ...]] = []
        complete, why = False, "the solver could not tell"
        try:
            for scope in _SCOPES:
                found += islice(question.solutions(scope, found), limit - len(found))
                complete = len(found) < limit and question.has_no_others(found)
                if complete or found:
                    break
        except (Inexpressible, SolverError) as error:
            why = str(error)
        if not (found or complete):
            raise Undecided(f"cannot decide whether any value fits: {why}", predicate.span)
        return Solutions(sorted(found, key=order_key), complete)


class _Question:
    def __init__(
        self,
        runtime: Runtime,
        binds: Sequence[e.Bind],
        predicate: e.Expr,
        variables: Mapping[str, Value],
        deadline: float,
    ) -> None:
        self._runtime = runtime
        self._binds = binds
        self._deadline = deadline
        self._mode = Mode(pinned=settings_in_force(runtime), deadline=deadline)
        within = [
            build.relation(Op.IN, build.var(bind), build.members_of(bind.domain))
            if bind.domain
            else e.Is(build.var(bind), bind.type, type=t.BOOL)
            for bind in binds
        ]
        self._condition = build.conjunction([*within, predicate])
        names = free_names(self._condition) - {bind.name for bind in binds}
        self._fixed = {name: variables[name] for name in sorted(names) if name in variables}

    def solutions(self, scope: int, known: list[tuple[Value, ...]]) -> Iterator[tuple[Value, ...]]:
        mode = replace(self._mode, scope=scope, short_ranges=False)
        search = Search(encode(self._none_but(known), mode, self._fixed), self._effort())
        false_leads = 0
        for assignment in search.each():
            if self._is_solution(assignment.inputs):
                yield tuple(assignment.inputs[bind.name] for bind in self._binds)
            else:
                false_leads += 1
            if false_leads > _MOST_FALSE_LEADS or cpu_time() > self._deadline:
                return

    def has_no_others(self, known: list[tuple[Value, ...]]) -> bool:
        queries = Queries(encode(self._none_but(known), self._mode, self._fixed))
        return Solver(queries.whole, queries.fitted(self._effort())).check() == "unsat"

    def _is_solution(self, inputs: Mapping[str, Value]) -> bool:
        try:
            return bool(self._runtime.evaluate(self._condition, {**self._fixed, **inputs}))
        except EvaluationError:
            return False

    def _effort(self) -> Effort:
        return Effort(_WORK, (self._deadline - cpu_time()) / 2, by_cpu=True)

    def _none_but(self, known: list[tuple[Value, ...]]) -> Obligation:
        """The claim that there is no solution apart from those known."""
        variables = [e.Variable(name, t.ANY) for name in self._fixed]
        variables += [e.Variable(bind.name, bind.type) for bind in self._binds]
        steps: list[Step] = [Declare(variable, guard=build.FALSE) for variable in variables]
        is_known = build.disjunction(
            build.conjunction(
                build.relation(Op.EQUAL, build.var(bind), to_expr(value))
                for bind, value in zip(self._binds, solution, strict=True)
            )
            for solution in known
        )
        steps.append(Assume(build.negation(is_known)))
        return Obligation(
            id="",
            kind="question",
            machine=self._runtime.machine,
            module="",
            owner="",
            clause=None,
            span=self._condition.span,
            reason="",
            steps=tuple(steps),
            goal=build.negation(self._condition),
            scene=Scene(),
            trusted=frozenset(),
        )
