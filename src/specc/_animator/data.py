"""Settings from data files."""

from collections.abc import Mapping, Sequence
from pathlib import Path

from specc._animator.settings import DataSettings, settable
from specc._data.files import DataFile
from specc._data.loading import Dataset, constants_in, load_data
from specc._model.declarations import Constant, Machine
from specc._runtime.runtime import Settings
from specc._source.diagnostics import Diagnostic, InputError
from specc._source.spans import Span


def files_for(
    machine: Machine,
    name: Span | None,
    path: Path,
    encoding: str | None,
    among: Sequence[Machine] = (),
) -> dict[Constant, DataFile]:
    """With no `name`, the data is for each unknown constant that a part of it is named after."""
    file = DataFile.named(path, encoding)
    if name is None:
        # It is enough that one of the machines `among` has a use for it.
        visible = (each for other in among or [machine] for each in other.visible_constants())
        found = constants_in(file, [each for each in dict.fromkeys(visible) if each.value is None])
        return {each: found[each] for each in machine.visible_constants() if each in found}
    target = settable(machine, name)
    if not isinstance(target, Constant):
        hint = "its members are the names that the constants' data gives them"
        raise InputError(Diagnostic(f"'{name.text}' is a given set, not a constant", name, hint))
    return {target: file}


def with_data(
    machine: Machine, earlier: Settings, added: Mapping[Constant, DataFile]
) -> tuple[Settings, Dataset]:
    """The earlier files are read again, since all the data shares the members of given sets."""
    before = earlier if isinstance(earlier, DataSettings) else DataSettings()
    files = {**before.files, **added}
    sizes = {given: size for given, size in earlier.sizes.items() if given not in before.counted}
    data = load_data(files, sizes, machine.visible_constants())
    constants, counted = {**earlier.constants, **data.values}, data.sizes.keys() - sizes.keys()
    settings = DataSettings(constants, data.sizes | sizes, files, counted, data.members, data=data)
    return settings, data
