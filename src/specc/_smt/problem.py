"""An obligation as hypotheses and a goal."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress
from dataclasses import dataclass, field, replace
from functools import partial

from specc._model import build
from specc._model.declarations import Constant
from specc._obligations.obligation import Assume, Declare, Define, Fact, Obligation, Step
from specc._runtime.values import Value
from specc._smt import arithmetic, conservation, terms
from specc._smt.encoder import Encoder
from specc._smt.mode import Mode
from specc._smt.nonlinear import by_monotonicity
from specc._smt.outlines import one_of
from specc._smt.relevance import connected, in_focus, is_heavy, is_lemma, nearby
from specc._smt.symbolic import Scalar, StringInspected, Sym, as_set
from specc._smt.terms import Term
from specc._smt.theory import Inexpressible, TooLarge


@dataclass
class Problem:
    encoder: Encoder
    hypotheses: list[Term] = field(default_factory=list)
    goal: Term = terms.TRUE
    used: set[Fact] = field(default_factory=set)
    # Why some hypothesis was left out, which is sound but may cost the proof.
    omission: str | None = None
    # The unknowns of which a counterexample is made.
    constants: dict[Constant, Sym] = field(default_factory=dict)
    inputs: dict[str, Sym] = field(default_factory=dict)


def encode(obligation: Obligation, mode: Mode, fixed: Mapping[str, Value] | None = None) -> Problem:
    """`fixed` gives values to declared variables. Raises `Inexpressible` if the goal is."""
    try:
        with suppress(StringInspected):
            return _Builder(obligation, mode, fixed or {}).build()
        return _Builder(obligation, replace(mode, atomic_strings=False), fixed or {}).build()
    except RecursionError:
        raise TooLarge("the formula is nested too deeply") from None


class _Builder:
    def __init__(self, obligation: Obligation, mode: Mode, fixed: Mapping[str, Value]) -> None:
        self._obligation = obligation
        self._fixed = fixed
        self._encoder = Encoder(obligation.machine, mode, obligation.trusted)
        self._problem = Problem(self._encoder)
        self._env: dict[str, Sym] = {}

    def build(self) -> Problem:
        problem, encoder, obligation = self._problem, self._encoder, self._obligation
        steps: Sequence[Step] = obligation.steps
        if obligation.kind != "consistency":
            steps = connected(steps, obligation.goal)
        for step in nearby(steps, obligation.goal) if encoder.mode.light else steps:
            with self._optional():
                if isinstance(step, Declare):
                    self._declare(step)
                elif isinstance(step, Define):
                    scope = encoder.under(self._env, partial(encoder.test, step.guard, self._env))
                    self._env[step.name] = encoder.value(step.value, scope)
                else:
                    self._assume(step)
        try:
            problem.goal = conservation.simplified(encoder.test(obligation.goal, self._env))
        except TooLarge:
            raise
        except Inexpressible as error:
            raise Inexpressible(problem.omission or str(error)) from None
        self._constants()
        problem.hypotheses += encoder.finish()
        problem.used |= encoder.functions.used
        if encoder.mode.focused:
            problem.hypotheses = in_focus(
                problem.hypotheses, problem.goal, encoder.theory.aggregates
            )
        if encoder.mode.monotonic or encoder.mode.opaque:
            (problem.goal, *rewritten), axioms = by_monotonicity(
                [problem.goal, *problem.hypotheses], jointly=encoder.mode.monotonic == "jointly"
            )
            problem.hypotheses = rewritten if encoder.mode.opaque else rewritten + axioms
        return problem

    @contextmanager
    def _optional(self) -> Iterator[None]:
        try:
            yield
        except TooLarge:
            raise
        except Inexpressible as error:
            self._problem.omission = self._problem.omission or str(error)

    def _constants(self) -> None:
        encoder, problem = self._encoder, self._problem
        for size in encoder.sizes.values():
            if encoder.mode.scope and not size.is_value:
                most = terms.numeral(encoder.mode.scope + 1)
                problem.hypotheses.append(arithmetic.between(terms.ONE, size, most))
        unknown = [c for c in self._obligation.machine.visible_constants() if c.value is None]
        while wanted := [
            constant
            for constant in unknown
            if constant in encoder.constants or self._matters_unread(constant)
        ]:
            for constant in wanted:
                unknown.remove(constant)
                with self._optional():
                    problem.constants[constant] = value = encoder.constant(constant)
                    problem.hypotheses.append(encoder.membership.belongs(value, constant.type))

    def _matters_unread(self, constant: Constant) -> bool:
        is_needed_to_run = self._encoder.mode.scope is not None and constant.default is None
        return is_needed_to_run or self._obligation.kind == "consistency"

    def _assume(self, step: Assume) -> None:
        mode = self._encoder.mode
        # A search for a counterexample may use only what the runtime will hold it to.
        if step.needs and (mode.scope or not mode.withheld.isdisjoint(step.needs)):
            return
        if is_lemma(step) and not mode.lemmas:
            return
        if mode.alone and step.clause not in (None, self._obligation.clause):
            return
        self._problem.hypotheses.append(self._encoder.test(step.condition, self._env))
        self._problem.used |= step.needs

    def _declare(self, step: Declare) -> None:
        encoder, problem, name = self._encoder, self._problem, step.variable.name
        if name in self._fixed:
            self._env[name] = encoder.values.embed(self._fixed[name])
        elif step.domain:
            members = as_set(encoder.theory, encoder.value(step.domain, self._env))
            found = list(members.members(encoder.theory.witnesses(object(), name, ())))
            inside, value = one_of(found, encoder.theory.constant("which", terms.INT))
            self._env[name] = value
            problem.hypotheses.append(terms.implies(encoder.test(step.guard, self._env), inside))
            if encoder.scoped and isinstance(value, Scalar):
                # Anything else the runtime finds for itself, by going through the domain.
                problem.inputs[name] = copy = encoder.scoped.like(value, name)
                problem.hypotheses.append(terms.equal(copy.term, value.term))
            return
        else:
            self._env[name] = problem.inputs[name] = encoder.unknown(step.variable.type, name)
        if not build.is_false(step.guard) and not (encoder.mode.light and is_heavy(step)):
            problem.hypotheses.append(encoder.test(step.condition, self._env))
