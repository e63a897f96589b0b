"""The REPL at a terminal."""

from collections.abc import Callable, Iterable
from contextlib import suppress

from platformdirs import user_state_path
from prompt_toolkit import PromptSession
from prompt_toolkit.history import FileHistory
from prompt_toolkit.output import ColorDepth
from prompt_toolkit.output.vt100 import Vt100_Output

from specc._animator.stepper import Choice
from specc._animator.text import lines_of
from specc._runtime.runtime import Outcome
from specc._source.spans import Source
from specc._syntax.words import EXPRESSION_WORDS
from specc._ui.console import styled, wants_colour
from specc._ui.repl.completion import LineCompleter
from specc._ui.repl.highlighting import LineLexer
from specc._ui.repl.shell import Shell

_MOST_LISTED = 20


class _History(FileHistory):
    """Kept in memory alone where its file cannot be read or written."""

    def __init__(self) -> None:
        self._folder = user_state_path("specc")
        super().__init__(self._folder / "history")

    def load_history_strings(self) -> Iterable[str]:
        try:
            return list(super().load_history_strings())
        except OSError:
            return []

    def store_string(self, string: str) -> None:
        with suppress(OSError, UnicodeError):
            self._folder.mkdir(parents=True, exist_ok=True)
            super().store_string(string)


class Terminal:
    def __init__(self, shell: Shell) -> None:
        self._shell = shell
        depth = None if wants_colour() else ColorDepth.MONOCHROME
        self._lines: PromptSession[str] = PromptSession(
            history=_History(),
            completer=LineCompleter(shell),
            complete_while_typing=False,
            color_depth=depth,
        )
        self._answers: PromptSession[str] = PromptSession(color_depth=depth)
        if isinstance(self._lines.output, Vt100_Output):
            # A terminal that does not report its cursor would stall every prompt.
            self._lines.output.enable_cpr = False
        shell.ask = self._ask

    def run(self, opening: Callable[[], None]) -> None:
        """Runs `opening`, then the user's lines."""
        shell, pending = self._shell, [opening]
        while not shell.finished:
            try:
                if pending:
                    shell.attempt(pending.pop())
                    continue
                shell.announce()
                typed = self._read()
                if typed is None:
                    return
                # A paste may hold several lines.
                for line in lines_of(Source("<input>", typed)):
                    if shell.finished or not shell.execute(line):
                        break
            except KeyboardInterrupt:
                # Printed within the `try`, since Ctrl-C is often pressed twice.
                pending = [lambda: shell.out.print("interrupted", style="yellow")]

    def _read(self) -> str | None:
        operations = [each.name for each in self._shell.session.machine.operations]
        lexer = LineLexer([*EXPRESSION_WORDS, "where"], operations)
        try:
            return self._lines.prompt("> ", lexer=lexer)
        except KeyboardInterrupt:
            return ""
        except EOFError:
            return None

    def _ask(self, choice: Choice) -> Outcome:
        out, stepper = self._shell.out, self._shell.session.stepper
        listed = choice.outcomes[:_MOST_LISTED]
        for number, outcome in enumerate(listed, 1):
            out.print(styled((f"  {number:>2}  ", "bold"), stepper.pick_text(choice, outcome)))
        if len(listed) < len(choice.outcomes) or not choice.complete:
            advice = f"  there are more: '{choice.call or ':reset'} where EXPR' picks any"
            out.print(styled((advice, "yellow")))
        while True:
            try:
                answer = self._answers.prompt(f"which? [1-{len(listed)}] ").strip() or "1"
            except EOFError:
                raise KeyboardInterrupt from None
            if answer.isdecimal() and 1 <= int(answer) <= len(listed):
                return listed[int(answer) - 1]
            out.print("give a number, Enter for the first, or Ctrl-C for none", style="yellow")
