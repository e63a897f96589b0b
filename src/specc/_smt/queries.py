"""The SMT-LIB scripts whose being unsatisfiable proves an obligation."""

from collections.abc import Collection, Sequence
from dataclasses import replace
from functools import cached_property

from specc._smt import arithmetic, terms
from specc._smt.problem import Problem
from specc._smt.script import Writer
from specc._smt.solver import Effort
from specc._smt.splitting import open_claims
from specc._smt.terms import Term


class Queries:
    def __init__(self, problem: Problem) -> None:
        self._hypotheses = [each for each in problem.hypotheses if each is not terms.TRUE]
        self._goal = problem.goal

    @cached_property
    def claims(self) -> list[Term]:
        """The goal holds if these all do, and each is easier than the whole."""
        return open_claims(self._hypotheses, self._goal) or [terms.TRUE]

    @cached_property
    def _subterms(self) -> Collection[Term]:
        return terms.count_uses([*self._hypotheses, self._goal])

    @cached_property
    def has_quantifiers(self) -> bool:
        return any(term.op in terms.BINDERS for term in self._subterms)

    @cached_property
    def is_nonlinear(self) -> bool:
        return any(map(arithmetic.is_nonlinear, self._subterms))

    @cached_property
    def invites_roots(self) -> bool:
        """Whether the solver could put an irrational number for a variable, and so go wrong."""
        return any(
            term.free and term.sort is terms.REAL and arithmetic.is_nonlinear(term)
            for term in self._subterms
        )

    def fitted(self, effort: Effort) -> Effort:
        """The settings with which these queries are best, and soundly, solved."""
        if self.invites_roots:
            return replace(effort, matching=True, models=False, preprocess=False)
        return replace(effort, preprocess=self.has_quantifiers or self.is_nonlinear)

    @cached_property
    def whole(self) -> str:
        return self.script(self._goal)

    def script(self, claim: Term) -> str:
        needed = [] if claim is terms.TRUE else self._hypotheses
        return Writer().assertions([*needed, terms.not_(claim)])

    def in_turn(self, claims: Sequence[Term]) -> tuple[str, list[str]]:
        """A script with the hypotheses alone, and the denial of each claim to add to it."""
        writer = Writer()
        script = writer.assertions(self._hypotheses, claims)
        return script, [writer.term(terms.not_(claim)) for claim in claims]
