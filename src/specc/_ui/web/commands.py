"""The REPL commands that the page may use: those that touch no file."""

from dataclasses import replace
from pathlib import PurePath

from specc._animator import text
from specc._animator.settings import DataSettings
from specc._source.diagnostics import Diagnostic, InputError
from specc._source.spans import Span
from specc._ui.repl.arguments import file_name
from specc._ui.repl.commands import COMMANDS
from specc._ui.repl.shell import Command, Shell

# A command that is not named here is refused, so a new one starts out of the page's reach.
_HARMLESS = (
    *("ops", "state", "abstract", "inv", "why", "trace", "expect", "refuse", "view", "help"),
    *("back", "forward", "reset", "random", "find", "set", "put"),
)


def _refuse(shell: Shell, argument: Span) -> None:
    hint = "the page touches no file on the server: use its Save and Load buttons, or the REPL"
    raise InputError(Diagnostic("this command is not available in the page", argument, hint))


def _confirm_data(shell: Shell, argument: Span) -> None:
    """A saved trace names its data files. It can be replayed if those were given at the start."""
    if not argument.text:
        COMMANDS["data"].run(shell, argument)
        return
    name, file = text.split_assignment(argument)
    settings = shell.session.runtime.settings
    loaded = settings.files if isinstance(settings, DataSettings) else {}
    known = {(c.name, f.path.name + (f"#{f.sheet}" if f.sheet else "")) for c, f in loaded.items()}
    if (name.text, PurePath(file_name(file)).name) not in known:
        hint = "give it with --data when starting the panel"
        raise InputError(Diagnostic("the page cannot read a data file", argument, hint))


PAGE_COMMANDS = {
    name: command
    if name in _HARMLESS
    else Command(name, "[...]", "(only in the terminal)", _refuse)
    for name, command in COMMANDS.items()
} | {"data": replace(COMMANDS["data"], summary="list the data files", run=_confirm_data)}
