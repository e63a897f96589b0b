"""Longer and longer runs from the start, and between them attempts at induction."""

from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import replace
from functools import cached_property
from itertools import count

from specc._animator.stepper import Stepper
from specc._explorer.bounded.chain import Chain
from specc._explorer.bounded.model import Goal, Model
from specc._explorer.bounded.replay import replayed
from specc._explorer.bounded.step import Step
from specc._explorer.confirming import Confirmer, Unconfirmed
from specc._explorer.findings import Declined, Fault, Findings, Path, Question, Verdict
from specc._explorer.formulas import as_invariant
from specc._smt import terms
from specc._smt.mode import Mode
from specc._smt.solver import Answer, SolverError
from specc._smt.symbolic import StringInspected
from specc._smt.terms import Term
from specc._smt.theory import Inexpressible
from specc._source.cpu import cpu_time

# The depths at which each stops, if it is given none.
SEARCH_DEPTH, INDUCTION_DEPTH = 100, 20
_SECONDS_FOR_A_SEARCH, _SECONDS_FOR_A_STEP = 20.0, 3.0
_MODE = Mode(short_ranges=False, longest_listed_range=200, budget=50_000_000)
_SCOPE = 3


def bounded_search(question: Question) -> Findings:
    return _searched(question, induct=False)


def induction(question: Question) -> Findings:
    return _searched(question, induct=True)


def _searched(question: Question, *, induct: bool) -> Findings:
    for atomic_strings in (True, False):
        findings = Findings("induction" if induct else "bmc")
        with suppress(StringInspected):
            with question.budget.stopping(findings), _refusals(question, findings):
                _Search(question, findings, atomic_strings=atomic_strings, induct=induct).run()
            break
    return findings


@contextmanager
def _refusals(question: Question, findings: Findings) -> Iterator[None]:
    try:
        yield
    except (Inexpressible, SolverError, RecursionError) as error:
        question.budget.look(findings)
        reason = "the formula is nested too deeply" if type(error) is RecursionError else str(error)
        if not (findings.depth or findings.faults):
            raise Declined(reason) from None
        findings.gaps.append(f"the search could not go on: {reason}")


class _Search:
    def __init__(
        self, question: Question, findings: Findings, *, atomic_strings: bool, induct: bool
    ) -> None:
        self._question = question
        self._budget = question.budget
        self._findings = findings
        self._induct = induct
        self._model = model = Model(question)
        self._properties = {each.name: each for each in question.properties}
        self._mode = replace(
            _MODE,
            pinned=model.settings,
            atomic_strings=atomic_strings,
            deadline=cpu_time() + question.budget.seconds_left,
        )
        self._exact = Chain(model, self._mode)
        # No run so far meets these. That is sure of the first, but not of those in doubt.
        self._open = list(model.goals)
        self._doubted: list[Goal] = []
        self._never: list[Goal] = []

    def run(self) -> None:
        findings, model, limit = self._findings, self._model, self._budget.limits.depth
        if limit is None:
            limit = INDUCTION_DEPTH if self._induct else SEARCH_DEPTH
        for name in self._properties:
            if Goal("property", name) not in model.goals:
                reason = "this engine checks only AG p and EF p, for a condition on one state"
                findings.verdicts[name] = Verdict("unknown", reason=reason)
        findings.gaps += self._blind_spots()
        may_prove = self._induct and not findings.gaps
        for depth in count():
            self._examine(depth, of_calls=False)
            findings.depth = depth
            if depth == limit:
                findings.stopped = "depth"
                return
            self._examine(depth, of_calls=True)
            failures = (each for each in model.goals if each.kind == "failure")
            if may_prove and all(each in self._open or each in self._never for each in failures):
                self._rule_out(depth + 1)
            if not (self._open or self._doubted):
                break
        is_answered = all(each.status != "unknown" for each in findings.verdicts.values())
        findings.complete = is_answered and not findings.gaps

    def _blind_spots(self) -> Iterator[str]:
        for function in self._model.opaque_functions:
            yield f"the solver knows the function {function.name} only in part"
        if not self._exact.init_is_sound:
            yield "init may fail, or have states that were left out"
        decided = self._exact.encoder.test(self._model.types_are_decided, {})
        if self._ask(self._exact, terms.not_(decided), _SECONDS_FOR_A_STEP) != "unsat":
            yield "the invariant of a type may be undefined for some values"

    def _examine(self, depth: int, *, of_calls: bool) -> None:
        self._budget.look(self._findings)
        for goal in [each for each in self._doubted if each.is_of_a_call == of_calls]:
            self._guess(goal, depth)
        frame = self._exact.frame(depth)
        raised = {each: frame.raised(each) for each in self._open if each.is_of_a_call == of_calls}
        if len(raised) > 1 and self._ask(self._exact, terms.any_of(raised.values())) == "unsat":
            return
        for goal, term in raised.items():
            if (answer := self._ask(self._exact, term)) == "unsat":
                continue
            self._open.remove(goal)
            if not (answer == "sat" and self._record(self._exact, goal)):
                self._doubted.append(goal)
                if not self._guess(goal, depth):
                    since = f" beyond depth {self._findings.depth}" if depth or of_calls else ""
                    self._findings.gaps.append(f"{goal} was not decided{since}")

    def _guess(self, goal: Goal, depth: int) -> bool:
        """Looks among small collections, with recursion unfolded. Finding nothing shows nothing."""
        answer: Answer = "unknown"
        with suppress(Inexpressible):
            term = self._scoped.frame(depth).raised(goal)
            answer = self._ask(self._scoped, term, _SECONDS_FOR_A_STEP)
        if answer == "unsat":
            return False
        self._doubted.remove(goal)
        return answer == "sat" and self._record(self._scoped, goal)

    def _record(self, chain: Chain, goal: Goal) -> bool:
        """Whether the runtime confirms the solver's model. One that it does not is no finding."""
        if (found := replayed(chain, goal)) is None:
            return False
        try:
            if goal.kind == "property":
                self._findings.verdicts[goal.name] = self._verdict(goal, found[0])
            else:
                self._confirmer.violation(fault := Fault(goal.kind, goal.name, *found))
                self._findings.faults.append(fault)
        except Unconfirmed:
            return False
        return True

    def _verdict(self, goal: Goal, path: Path) -> Verdict:
        property_ = self._properties[goal.name]
        verdict = Verdict("fails" if as_invariant(property_.formula) else "holds", path)
        self._confirmer.answer(property_, verdict)
        if verdict.status == "holds" and len(self._model.starts or ()) != 1:
            return Verdict("unknown", reason="it can happen from one initial state, of several")
        return verdict

    def _rule_out(self, length: int) -> None:
        """No run from the start meets the open goals within its first `length` frames."""
        for goal in self._step.inductive(self._open, self._never, length):
            self._open.remove(goal)
            self._never.append(goal)
            if goal.kind != "property":
                self._findings.excluded.add((goal.kind, goal.name))
            elif as_invariant(self._properties[goal.name].formula):
                self._findings.verdicts[goal.name] = Verdict("holds")
            else:
                start = self._model.runtime.initial(1).found[0].state
                self._findings.verdicts[goal.name] = Verdict("fails", Path(start))

    def _ask(self, chain: Chain, formula: Term, seconds: float = _SECONDS_FOR_A_SEARCH) -> Answer:
        self._budget.look(self._findings)
        # A little over, so that an answer cut short by the limit is seen to be.
        answer = chain.possible(formula, min(seconds, self._budget.seconds_left + 0.01))
        if answer == "unknown":
            self._budget.look(self._findings)
        return answer

    @cached_property
    def _scoped(self) -> Chain:
        return Chain(self._model, replace(self._mode, scope=_SCOPE))

    @cached_property
    def _step(self) -> Step:
        def is_impossible(chain: Chain, formula: Term) -> bool:
            return self._ask(chain, formula, _SECONDS_FOR_A_STEP) == "unsat"

        return Step(Chain(self._model, self._mode, anywhere=True), is_impossible)

    @cached_property
    def _confirmer(self) -> Confirmer:
        return Confirmer(Stepper(self._model.machine, self._model.runtime.settings))
