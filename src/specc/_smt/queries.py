"""The SMT-LIB scripts whose being unsatisfiable proves an obligation."""

from specc._smt import terms
from specc._smt.problem import Problem
from specc._smt.script import Writer
from specc._smt.splitting import open_claims


class Queries:
    def __init__(self, problem: Problem) -> None:
        self._hypotheses = [each for each in problem.hypotheses if each is not terms.TRUE]
        self._claims = open_claims(self._hypotheses, problem.goal)

    def whole(self) -> str:
        return self._script(terms.all_of(self._claims))

    def parts(self) -> list[str]:
        """Scripts that must all be unsatisfiable, each easier than the whole."""
        return [self._script(claim) for claim in self._claims] or [self.whole()]

    def _script(self, goal: terms.Term) -> str:
        needed = [] if goal is terms.TRUE else self._hypotheses
        return Writer().assertions([*needed, terms.not_(goal)])
