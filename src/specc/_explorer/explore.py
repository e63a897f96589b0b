"""Exploring a machine: asks the engines, and keeps what the runtime confirms."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, field, replace
from time import monotonic

from specc._animator import checks
from specc._animator.stepper import Stepper
from specc._animator.steps import Problem
from specc._explorer.budget import Budget, Limits, Progress
from specc._explorer.confirming import Answer, Confirmer, Trace, Unconfirmed, Violation
from specc._explorer.engines import Search
from specc._explorer.findings import Findings, Question
from specc._explorer.formulas import Property, normal_form
from specc._explorer.listing import Listing
from specc._explorer.moves import DEFAULT_SAMPLE
from specc._explorer.results import Exploration
from specc._model.declarations import Machine
from specc._runtime.errors import LimitExceeded, Undecided, Undefined
from specc._runtime.runtime import Settings


@dataclass(frozen=True)
class Options:
    engine: str = "auto"
    limits: Limits = field(default_factory=Limits)
    deadlock: bool = True
    # How many calls of an operation are tried in a state, where they cannot all be listed.
    sample: int = DEFAULT_SAMPLE


def explore(
    machine: Machine,
    settings: Settings,
    options: Options,
    progress: Callable[[Progress], None] | None = None,
) -> Exploration:
    started, budget = monotonic(), Budget(options.limits, progress)
    stepper = Stepper(machine, settings)
    unchecked = stepper.check_settings()
    result = Exploration(machine, settings, options.limits)
    listing = Listing(stepper, deadlock=options.deadlock, sample=options.sample)
    result.violations += (Violation(each, Trace(())) for each in _start_problems(listing))
    properties = tuple(_properties(stepper, result))
    question = Question(stepper.runtime, budget, options.deadlock, properties)
    try:
        Search(question, listing, result, _Tally(stepper, properties, result).take).run(
            options.engine
        )
    except KeyboardInterrupt:
        result.stopped = "interrupt"
    if unchecked:
        result.complete = False
        result.gaps += (each.message for each in unchecked)
    result.seconds = monotonic() - started
    return result


def _start_problems(listing: Listing) -> list[Problem]:
    runtime, start = listing.runtime, listing.start
    undefined = [each for each in start.errors if isinstance(each, Undefined)]
    if undefined:
        problem = checks.failure(runtime, "init", undefined[0])
        return [replace(problem, message=f"init fails: {problem.message}")]
    if start.complete and not start.found:
        return [Problem("failure", "init", "there is no initial state", runtime.machine.span)]
    return []


def _properties(stepper: Stepper, result: Exploration) -> Iterator[Property]:
    """Those that can be checked. Each is unknown until an engine says otherwise."""
    for clause in stepper.machine.properties:
        result.answers[clause.name] = Answer(clause, "unknown")
        try:
            yield Property(clause, normal_form(stepper.runtime, clause.condition))
        except (Undefined, Undecided, LimitExceeded) as error:
            result.answers[clause.name] = Answer(clause, "unknown", reason=str(error))


class _Tally:
    def __init__(
        self, stepper: Stepper, properties: tuple[Property, ...], result: Exploration
    ) -> None:
        self._confirmer = Confirmer(stepper)
        self._properties = properties
        self._result = result

    def take(self, findings: Findings) -> bool:
        result, confirmer = self._result, self._confirmer
        try:
            violations = [confirmer.violation(each) for each in findings.faults]
            answers = [
                confirmer.answer(each, findings.verdicts[each.name])
                for each in self._properties
                if each.name in findings.verdicts
            ]
        except Unconfirmed as unconfirmed:
            result.declined[findings.engine] = f"{unconfirmed}, so its findings were dropped"
            return False
        self._add_violations(violations)
        for answer in answers:
            # Why induction could not tell is of no interest where another engine ran out first.
            is_news = answer.status != "unknown" or not result.engines or answer.trace
            if is_news and result.answers[answer.clause.name].status == "unknown":
                result.answers[answer.clause.name] = answer
        self._add_coverage(findings)
        return True

    def _add_violations(self, violations: list[Violation]) -> None:
        shortest: dict[tuple[str, str], Violation] = {}
        for each in sorted(self._result.violations + violations, key=lambda v: len(v.trace.calls)):
            shortest.setdefault((each.problem.kind, each.problem.name), each)
        self._result.violations = list(shortest.values())

    def _add_coverage(self, findings: Findings) -> None:
        result = self._result
        if findings.engine not in result.engines:
            result.engines.append(findings.engine)
        result.excluded |= findings.excluded
        if findings.fired is not None:
            result.fired = (result.fired or set()) | findings.fired
        if findings.states is not None:
            result.visited = max(result.visited or 0, findings.states)
        if findings.complete and findings.states is not None:
            result.states, result.transitions = findings.states, findings.transitions
            result.depth = findings.depth
        elif findings.depth is not None and not result.complete:
            result.depth = max(result.depth or 0, findings.depth)
        if findings.stopped or not result.complete:
            result.stopped = findings.stopped
        result.complete |= findings.complete
        result.gaps = [] if result.complete else list(dict.fromkeys(result.gaps + findings.gaps))
