"""Opening a model as the user asks for it: which one, and with what settings."""

import os
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING

from specc._animator.settings import read_settings, settable_names
from specc._animator.text import split_assignment, typed_text
from specc._checker.specification import Specification
from specc._data.files import DataFile
from specc._model.declarations import Constant, Machine
from specc._railway.tables import TABLE_SUFFIXES
from specc._runtime.runtime import Settings
from specc._source.diagnostics import Diagnostic, InputError

if TYPE_CHECKING:
    from specc._data.loading import Dataset


def is_table(path: Path) -> bool:
    return path.suffix.lower() in TABLE_SUFFIXES and not path.is_dir()


def only_model(found: Sequence[Specification], path: Path) -> Specification:
    """The one model at `path`. In a folder, that is the one which no other imports.

    Of several such, it is the one that is named after the folder.
    """
    imported = {machine for each in found for machine in each.machine.imports}
    tops = [each for each in found if each.machine not in imported]
    folder = path.resolve().name
    tops = [each for each in tops if Path(each.machine.span.source.path).stem == folder] or tops
    if len(tops) != 1:
        files = dict.fromkeys(each.machine.span.source.path for each in tops)
        message = f"{path} holds {len(tops)} models, and this command runs one"
        raise InputError(Diagnostic(message, hint=f"name one of {', '.join(files)}"))
    return tops[0]


@dataclass(frozen=True)
class Request:
    """The texts after `--set` and `--data`."""

    values: Sequence[str] = ()
    data: Sequence[str] = ()
    encoding: str | None = None

    def settings(
        self, specification: Specification, own: Settings, among: Sequence[Specification] = ()
    ) -> tuple[Settings, "Dataset | None"]:
        """Not yet checked against their types. `own` are those that came with the model.

        A name that only another of `among` declares is left for that one.
        """
        machine = specification.machine
        others = {name for each in among for name in settable_names(each.machine)}
        others.difference_update(settable_names(machine))
        texts = [typed_text("--set", text) for text in self.values if _name_in(text) not in others]
        files = self._files(machine, [x for x in self.data if _name_in(x) not in others], among)
        if not files:
            return read_settings(specification, texts, own), None
        from specc._animator.data import with_data

        if twice := {each.name for each in files}.intersection(map(_name_in, self.values)):
            raise InputError(Diagnostic(f"'{min(twice)}' is given by both --set and --data"))
        # The data must keep within the sizes, and a value may read the data.
        givens = {each.name for each in machine.given_sets()}
        sizes = read_settings(
            specification, [x for x in texts if _name_in(x.text) in givens], Settings()
        )
        found, data = with_data(machine, sizes, files)
        values = [each for each in texts if _name_in(each.text) not in givens]
        return read_settings(specification, values, found), data

    def _files(
        self, machine: Machine, texts: Sequence[str], among: Sequence[Specification]
    ) -> dict[Constant, DataFile]:
        if not texts:
            return {}
        from specc._animator.data import files_for

        whole: dict[Constant, DataFile] = {}
        named: dict[Constant, DataFile] = {}
        for text in texts:
            if "=" in text and not os.path.exists(text):
                name, file = split_assignment(typed_text("--data", text))
                found = files_for(machine, name, Path(os.path.expanduser(file.text)), self.encoding)
                if found.keys() & named.keys():
                    raise InputError(Diagnostic(f"'{name.text}' is given twice", name))
                named |= found
            else:
                machines = [each.machine for each in among] or [machine]
                found = files_for(machine, None, Path(text), self.encoding, machines)
                set_names = set(map(_name_in, self.values))
                whole |= {each: file for each, file in found.items() if each.name not in set_names}
        return whole | named


def _name_in(assignment: str) -> str:
    return assignment.partition("=")[0].strip()
