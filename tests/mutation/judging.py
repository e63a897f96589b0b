"""What becomes of one mutant, found as cheaply as can be."""

from collections import Counter
from dataclasses import dataclass
from functools import cache

from mutation.affected import Affected
from mutation.folders import Variant
from mutation.searching import DataRefused, Search, Violation

from specc._explorer import explore
from specc._explorer.budget import Limits
from specc._prover.cache import Cache, default_folder
from specc._prover.prove import Options, prove
from specc._prover.strategy import Decision
from specc._runtime.runtime import Settings
from specc._smt import solver
from specc._source.diagnostics import InputError
from specc._ui.opening import Request

# In the order in which they are tried.
FATES = {
    "rejected": "the checker refuses it",
    "data": "it refuses the model's sample data, and is not tried further",
    "refuted": "an obligation has a counterexample",
    "unproved": "an obligation is left unknown",
    "unsound": "it proves, although search found a violation",
    "warned": "it proves, with a warning that something can never happen",
    "property": "it proves, but a temporal property fails",
    "script": "it proves, but the model's script does not run as written",
    "survived": "nothing tells it from the model",
}
SECONDS = 10
_MOST_STATES = 200_000

# How often each clause has failed so far. Only the order of work depends on it.
_failures = Counter()


@dataclass(frozen=True)
class Verdict:
    fate: str
    detail: str = ""
    # What search found, if anything.
    violation: str = ""


def judge(mutant):
    try:
        return _Trial(mutant).verdict()
    except InputError as error:
        return Verdict("rejected", error.diagnostics[0].message)
    except DataRefused as refusal:
        return Verdict("data", str(refusal))


class _Trial:
    def __init__(self, mutant):
        self._mutant, self._folder = mutant, mutant.folder
        self._variant = Variant(mutant.folder, {mutant.file: mutant.text})
        self._violation = None

    def verdict(self):
        mutant, folder = self._mutant, self._folder
        loaded, affected, surprise = {}, {}, None
        for file in folder.reading(mutant.file):
            loaded[file] = self._variant.specification(file)
            affected[file] = Affected(folder, file, loaded[file].machine)
            search = Search(folder, file, loaded[file])
            try:
                search.run(mutant.owner)
            except Violation as found:
                self._violation = found
            surprise = surprise or search.surprise
            if self._violation or file == mutant.file:
                suspects = {mutant.owner, self._violation and self._violation.owner}
                if failure := self._failure(affected[file].required(self._promise, suspects)):
                    return failure
            if self._violation:
                break
        for each in affected.values():
            if failure := self._failure(each.required(self._promise)):
                return failure
        if self._violation:
            return _in_full([each.machine for each in loaded.values()], self._violation)
        for check in (check for each in affected.values() for check in each.sanity()):
            if _decision(check).glance().status == "proved":
                return Verdict("warned", check.reason)
        for file, specification in loaded.items():
            if verdict := _explored(folder, file, specification):
                return verdict
        return Verdict("script", surprise) if surprise else Verdict("survived")

    def _promise(self, obligation):
        violation, owner = self._violation, obligation.owner
        is_owner = violation is not None and owner == violation.owner
        # A violation that is named after its operation is an error, and no clause's.
        is_named = is_owner and violation.name == getattr(obligation.clause, "name", owner)
        return is_named, is_owner, owner == self._mutant.owner, _failures[_subject(obligation)]

    def _failure(self, obligations):
        for each in obligations:
            status = _decision(each).verdict().status
            if status != ("refuted" if each.existential else "proved"):
                _failures[_subject(each)] += 1
                fate = "unproved" if status == "unknown" else "refuted"
                return Verdict(fate, each.id, str(self._violation or ""))
        return None


def _subject(obligation):
    return obligation.machine.name, getattr(obligation.clause, "name", obligation.kind)


def _decision(obligation):
    queries = Cache(default_folder(), solver.version())
    return Decision(obligation, SECONDS, queries, Settings(), frozenset())


def _in_full(machines, violation):
    """Before the prover is blamed, it is run as a user would run it."""
    for each in prove(machines, Options(jobs=1, timeout=SECONDS)).results:
        if each.status != "proved":
            fate = "unproved" if each.status == "unknown" else "refuted"
            return Verdict(fate, each.obligation.id, str(violation))
    return Verdict("unsound", "", str(violation))


def _exploration(folder, specification):
    settings, _ = Request(folder.small).settings(specification, Settings())
    options = explore.Options("explicit", Limits(_MOST_STATES), deadlock=False)
    return explore.explore(specification.machine, settings, options)


@cache
def _holding(folder, file):
    """Not every property can hold at the small constants."""
    answers = _exploration(folder, Variant(folder, {}).specification(file)).answers
    return [name for name, answer in answers.items() if answer.status == "holds"]


def _explored(folder, file, specification):
    if not specification.machine.properties:
        return None
    result = _exploration(folder, specification)
    if result.violations:
        return _in_full([specification.machine], result.violations[0].problem.message)
    failing = [name for name in _holding(folder, file) if result.answers[name].status == "fails"]
    return Verdict("property", ", ".join(failing)) if failing else None
