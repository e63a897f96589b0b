"""Values for constants and sizes for given sets: reading, checking and writing them."""

import os
import re
from collections.abc import Collection, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import TYPE_CHECKING
from urllib.parse import quote

from specc._animator.text import split_assignment
from specc._checker.specification import Specification
from specc._checker.wording import nearest
from specc._data.files import DataFile
from specc._data.names import Members
from specc._model import types as t
from specc._model.declarations import Constant, Machine
from specc._model.printer import show_type
from specc._runtime.errors import MissingValue, Undecided, Undefined
from specc._runtime.notation import show_briefly, show_value
from specc._runtime.runtime import Runtime, Settings
from specc._runtime.values import Value
from specc._source.diagnostics import Diagnostic, InputError
from specc._source.spans import Span

if TYPE_CHECKING:
    from specc._data.loading import Dataset

_LARGEST_GIVEN_SET = 1_000_000


@dataclass(frozen=True)
class DataSettings(Settings):
    """Settings of which some came from data files."""

    files: Mapping[Constant, DataFile] = field(default_factory=dict)
    # The given sets whose sizes are the data's, not the user's.
    counted: Collection[t.Given] = ()
    members: Members = field(default_factory=Members)
    # The constants that come with the file being run, so that no script has to set them.
    implied: Collection[Constant] = ()
    # What the files held, with the row of each value.
    data: "Dataset | None" = field(default=None, compare=False, repr=False)


def _targets(machine: Machine) -> dict[str, Constant | t.Given]:
    declared: list[Constant | t.Given] = [*machine.given_sets(), *machine.visible_constants()]
    return {each.name: each for each in declared}


def settable_names(machine: Machine) -> list[str]:
    targets = _targets(machine).items()
    return [name for name, each in targets if isinstance(each, t.Given) or each.value is None]


def read_settings(
    specification: Specification, assignments: Sequence[Span], earlier: Settings
) -> Settings:
    """`earlier` with each `NAME = VALUE` added.

    A type's invariant may read a constant that is set later, so `check_types` is a separate step.
    """
    machine = specification.machine
    pairs = [(settable(machine, name), text) for name, text in map(split_assignment, assignments)]
    constants, sizes = dict(earlier.constants), dict(earlier.sizes)
    # Sizes come first, since a constant's value may name a member.
    for target, text in sorted(pairs, key=lambda pair: isinstance(pair[0], Constant)):
        runtime = Runtime(machine, Settings(dict(constants), dict(sizes)), checked=False)
        if isinstance(target, Constant):
            constants[target] = _value(specification, runtime, text, target.type)
        else:
            sizes[target] = _size(specification, runtime, text)
    if not isinstance(earlier, DataSettings):
        return Settings(constants, sizes)
    targets = {target for target, _ in pairs}
    for given in targets.intersection(earlier.members.numbers):
        assert isinstance(given, t.Given)
        if sizes[given] < (least := max(earlier.members.numbers[given].values())):
            raise InputError(Diagnostic(f"the data names {least} members of {given.name}"))
    files = {each: file for each, file in earlier.files.items() if each not in targets}
    counted = [each for each in earlier.counted if each not in targets]
    implied = [each for each in earlier.implied if each not in targets]
    return replace(
        earlier, constants=constants, sizes=sizes, files=files, counted=counted, implied=implied
    )


def settable(machine: Machine, name: Span) -> Constant | t.Given:
    target = _targets(machine).get(name.text)
    if target is None:
        names = settable_names(machine)
        listed = f"you can set {', '.join(names)}" if names else "this model has nothing to set"
        message = f"there is no constant or given set '{name.text}'"
        raise InputError(Diagnostic(message, name, nearest(name.text, names) or listed))
    if isinstance(target, Constant) and target.value is not None:
        message = f"'{name.text}' is fixed by its definition at {target.span}"
        raise InputError(Diagnostic(message, name, "only a constant without '=' can be set"))
    return target


def _value(specification: Specification, runtime: Runtime, text: Span, type_: t.Type) -> Value:
    try:
        return runtime.evaluate(specification.expression(text, expected=type_, state=False))
    except Undefined as error:
        raise InputError(Diagnostic(error.message, text)) from error


def _size(specification: Specification, runtime: Runtime, text: Span) -> int:
    size = _value(specification, runtime, text, t.REAL)
    if not isinstance(size, int) or not 1 <= size <= _LARGEST_GIVEN_SET:
        message = f"the size of a given set is a whole number from 1 to {_LARGEST_GIVEN_SET:,}"
        raise InputError(Diagnostic(message, text))
    return size


def check_types(runtime: Runtime) -> None:
    for constant, value in runtime.settings.constants.items():
        # Whatever needs a missing value asks for it.
        with suppress(MissingValue, Undecided):
            if not runtime.belongs(value, constant.type):
                raise InputError(_misfit(runtime, constant, value), *faulty_rows(runtime))


def faulty_rows(runtime: Runtime, assumptions: Collection[str] = ()) -> list[Diagnostic]:
    """Those of the loaded data, if any, that break a type or one of these assumptions."""
    settings = runtime.settings
    if not isinstance(settings, DataSettings) or settings.data is None:
        return []
    from specc._animator.rows_at_fault import rows_at_fault

    with suppress(MissingValue):
        return rows_at_fault(runtime, settings.data, settings.files, assumptions)
    return []


def _misfit(runtime: Runtime, constant: Constant, value: Value) -> Diagnostic:
    settings, name = runtime.settings, constant.name
    if isinstance(settings, DataSettings) and constant in settings.files:
        part, type_ = runtime.offender(value, constant.type)
        message = f"the data for '{name}' has {show_briefly(part)}, which is not of type "
        hint = "'specc validate' checks every rule"
        return Diagnostic(message + show_type(type_), constant.span, hint)
    message = f"'{name}' is set to {show_value(value)}, which is not of type "
    return Diagnostic(message + show_type(constant.type), constant.span)


def setting_lines(settings: Settings, folder: Path = Path()) -> list[str]:
    """The REPL lines that give these settings, in a script that is kept in `folder`."""
    data = settings if isinstance(settings, DataSettings) else DataSettings()
    sizes = [(each, size) for each, size in settings.sizes.items() if each not in data.counted]
    unsaid = {*data.files, *data.implied}
    values = [(each, value) for each, value in settings.constants.items() if each not in unsaid]
    return [
        *(f":set {given.name} = {size}" for given, size in sizes),
        *(f":data {each.name} = {located(file, folder)}" for each, file in data.files.items()),
        *(f":set {each.name} = {show_value(value)}" for each, value in values),
    ]


def located(file: DataFile, folder: Path) -> str:
    path = file.path
    # There is no relative path to another drive.
    with suppress(ValueError):
        path = Path(os.path.relpath(path.resolve(), folder.resolve()))
    text = path.as_posix() + (f"#{file.sheet}" if file.sheet else "")
    # A line break would make the rest of the name a line of the script.
    if re.search(r"""["'\\]|^~|^file:""", text) or not text.replace("\u3000", " ").isprintable():
        return "file:" + quote(os.fsencode(text))
    return f'"{text}"' if re.search(r"\s|^--", text) else text
