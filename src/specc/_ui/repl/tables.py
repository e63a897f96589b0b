"""The commands that read a constant from a data file, and write a value to one."""

import re

from specc._animator import text
from specc._animator.session import Session
from specc._animator.settings import DataSettings
from specc._source.diagnostics import Diagnostic, InputError
from specc._source.spans import Span
from specc._source.writing import make_folder, write_together, writing_to
from specc._ui.console import styled
from specc._ui.repl.arguments import file_name
from specc._ui.repl.shell import Shell

_FILE_AND_REST = re.compile(r"""("[^"]+"|'[^']+'|\S+)\s+\S""")


def _settings(shell: Shell) -> DataSettings:
    settings = shell.session.runtime.settings
    return settings if isinstance(settings, DataSettings) else DataSettings()


def data(shell: Shell, argument: Span) -> None:
    from specc._animator.data import files_for, with_data

    if not argument.text:
        _list_data(shell)
        return
    session = shell.session
    name, file = text.split_assignment(argument) if "=" in argument.text else (None, argument)
    path = shell.script_folder / file_name(file)
    files = files_for(session.machine, name, path, shell.options.encoding)
    settings, loaded = with_data(session.machine, session.runtime.settings, files)
    told = set(map(str, shell.diagnostics))
    shell.warn(each for each in loaded.notes if str(each) not in told)
    shell.session = Session(session.specification, settings)


def _list_data(shell: Shell) -> None:
    settings = _settings(shell)
    for constant, file in settings.files.items():
        sheet = f"#{file.sheet}" if file.sheet else ""
        shell.out.print(styled(f"  {constant.name} is from {file.path}{sheet}"))
    for own, name in settings.members.spellings().items():
        shell.out.print(styled(f"  {own} is ", (name, "cyan")))
    if not settings.files:
        shell.out.print("  no data is loaded", style="dim")


def write(shell: Shell, argument: Span) -> None:
    from specc._data.saving import data_files

    found = _FILE_AND_REST.match(argument.text)
    if not found:
        raise InputError(Diagnostic("expected ':write FILE EXPR'", argument))
    path = file_name(text.part(argument, 0, found.end(1)))
    expr = shell.session.specification.expression(text.part(argument, found.end(1)))
    name = expr.span.text if expr.span.text.isidentifier() else "value"
    value = shell.value_of(expr)
    with writing_to(path):
        files = data_files(path, name, value, expr.type, _settings(shell).members)
    if path not in files:
        make_folder(path)
    write_together(files)
    shell.out.print(styled(f"wrote {', '.join(map(str, files))}"))
