"""Forward simulation, by trying every abstract outcome for each step of a refinement.

The runtime's own matching is left out, since it steers the abstract choices to find one quickly.
"""

from generated.against_search import EVERY, Search

from specc._runtime.scopes import UNSET


class SimulationSearch(Search):
    """`broken` also has (owner, "guard"), and for a step that is not matched:

    - (owner, "result") if no abstract outcome has its result, or there is none;
    - (owner, clause) for a clause that is false after each that has;
    - (owner, "match") otherwise.
    """

    def _starts(self):
        (init,) = self._machine.initialisers
        return self._steps(init, (), (UNSET,) * len(self._machine.state))

    def _is_enabled(self, operation, before):
        name = operation.name
        if self._holds(name, operation.pre, before):
            self._require(name, "error", operation.weaker_pre, before)
        if not super()._is_enabled(operation, before):
            return False
        self._require(name, "guard", operation.abstract.guard, before)
        return self._holds(name, operation.abstract.guard, before)

    def _steps(self, operation, arguments, state):
        for outcome in self._found(operation.name, self._run(operation, arguments, state)):
            candidates = self._above(self._machine, operation, arguments, outcome)
            if candidates is None:
                continue
            failures = [self._failures(self._machine, each) for each in candidates]
            if not candidates:
                self.broken.add((operation.name, "result"))
            elif all(failures):
                always = {name for name, value in set.intersection(*failures) if value is False}
                self.broken.update((operation.name, name) for name in always or ["match"])
            else:
                yield candidates[failures.index(set())]

    def _run(self, operation, arguments, state):
        starting = operation.name.endswith("init")
        return self._runtime.run_body(operation, arguments, state, EVERY, starting=starting)

    def _failures(self, level, outcome):
        """Each invariant that does not hold, with False, or None if it is undefined."""
        after = self._named(outcome.state)
        values = {(c.name, self._truth(c.condition, after)) for c in level.invariants}
        return {(name, value) for name, value in values if not value}

    def _above(self, level, operation, arguments, below):
        """The ways in which all higher levels give the same result. None if there may be more."""
        if not operation.abstract:
            return [below]
        runs = self._each_choice(lambda: self._run(operation.abstract, arguments, below.state))
        if runs is None or not all(each.complete for each in runs):
            self.complete = False
            self.abandoned.add(operation.name.rpartition(".")[2])
            return None
        candidates = []
        for outcome in dict.fromkeys(each for run in runs for each in run.found):
            if outcome.result == below.result:
                whole = self._above(level.abstract, operation.abstract, arguments, outcome)
                if whole is None:
                    return None
                candidates += [each for each in whole if not self._failures(level.abstract, each)]
        return candidates
