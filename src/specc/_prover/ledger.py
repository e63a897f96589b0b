"""What earlier runs proved of a machine that is unchanged, so that it need not even be encoded.

A proof is kept as a worker gave it, with the facts that it used. Each run settles those afresh.
"""

import os
import pickle
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import astuple
from hashlib import sha256

from specc._model.declarations import Machine
from specc._obligations.generate import Obligations
from specc._obligations.obligation import Fact, Obligation
from specc._prover.cache import reports_folder
from specc._prover.records import Record
from specc._prover.results import Status, Verdict


class Ledger:
    def __init__(self, machine: Machine, obligations: Obligations) -> None:
        self._record = _record_of(machine)
        self._sanity = set(obligations.sanity)
        self._keys = _keys([*obligations.required, *obligations.sanity])
        self.answers = self._read()
        self._is_changed = False

    def note(self, obligation: Obligation, answer: Verdict) -> None:
        """For an answer from which nothing was withheld."""
        if answer.status == self._uneventful(obligation) and not answer.fleeting:
            self.answers[obligation] = answer
            self._is_changed = True

    def save(self) -> None:
        if self._record and self._is_changed:
            used = {self._keys[o]: sorted(map(astuple, v.used)) for o, v in self.answers.items()}
            self._record.write(used)

    def _uneventful(self, obligation: Obligation) -> Status | None:
        """The answer that leaves nothing to show. A witness has none: it depends on the data."""
        if obligation in self._sanity:
            return "unknown"
        return None if obligation.existential else "proved"

    def _read(self) -> dict[Obligation, Verdict]:
        kept = self._record and self._record.read()
        with suppress(TypeError, KeyError):
            return {
                each: Verdict(status, used=frozenset(Fact(*fact) for fact in kept[key]))
                for each, key in self._keys.items()
                if kept and key in kept and (status := self._uneventful(each))
            }
        return {}


def _keys(obligations: Sequence[Obligation]) -> dict[Obligation, str]:
    return {each: f"{position} {each.id}" for position, each in enumerate(obligations)}


def _record_of(machine: Machine) -> Record | None:
    try:
        # All that a proof can depend on, with the imports. The bytes are only hashed, never loaded.
        content = sha256(pickle.dumps(machine)).hexdigest()
    except RecursionError:
        return None
    name = [os.path.abspath(machine.span.source.path), machine.name]
    return Record(reports_folder() / "proved", name, content)
