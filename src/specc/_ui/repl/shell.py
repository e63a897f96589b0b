"""Runs REPL lines against a session, wherever they come from."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from pathlib import Path
from random import Random
from typing import TYPE_CHECKING

from specc._animator import reading, text
from specc._animator.changes import changes
from specc._animator.search import DEFAULT_MAX_STATES
from specc._animator.session import Chooser, Session
from specc._animator.stepper import Choice
from specc._animator.steps import Problem, Rejected, Step
from specc._animator.traces import check_format
from specc._checker.specification import Specification
from specc._checker.wording import nearest
from specc._model.expressions import Expr
from specc._runtime.errors import MissingValue
from specc._runtime.notation import show_value
from specc._runtime.runtime import Outcome, State
from specc._runtime.values import Value
from specc._source.decoding import read_source
from specc._source.diagnostics import Diagnostic, InputError
from specc._source.reads import release_input
from specc._source.spans import NOWHERE, Source, Span
from specc._ui import exit_codes, problems
from specc._ui.console import counted, styled
from specc._ui.diagnostics import show_diagnostics
from specc._ui.failures import interpret
from specc._ui.repl import display
from specc._ui.repl.easel import Easel

if TYPE_CHECKING:
    from specc._animator.driving import Drive

# Of each operation, in the list that follows a step.
_BRIEF_CALLS = 10


@dataclass(frozen=True)
class Command:
    name: str
    # What follows the name. Optional if it is in square brackets.
    usage: str
    summary: str
    run: Callable[[Shell, Span], None]


@dataclass(frozen=True)
class Options:
    reload: Callable[[], Session]
    encoding: str | None = None
    seed: int | None = 0
    max_states: int = DEFAULT_MAX_STATES


class Shell:
    def __init__(
        self,
        session: Session,
        commands: Mapping[str, Command],
        consoles: display.Consoles,
        options: Options,
    ) -> None:
        self.session = session
        self.commands = commands
        self.consoles = consoles
        self.out = consoles.transcript
        self.options = options
        self.random = Random(options.seed)
        self.easel = Easel()
        # Lets a person choose among outcomes. Lines of a script never ask.
        self.ask: Chooser | None = None
        # The lines that reproduce each refutation of the last `:prove`, by its obligation's id.
        self.counterexamples: dict[str, tuple[Specification, list[str]]] = {}
        # The model's own session, while `:open` has gone into a machine that it imports.
        self.left: Session | None = None
        # Whether steps show the abstract state of a refinement too.
        self.shows_abstract = False
        # What driven runs record, and those that there have been.
        self.recorded: list[Span] = []
        self.drives: list[Drive] = []
        self.finished = False
        self.exit_code = exit_codes.OK
        self.problems: list[Problem] = []
        self.diagnostics: list[Diagnostic] = []
        self._scripts: list[Source] = []
        self._announced: Step | Session | None = None

    def execute(self, line: Span) -> bool:
        """Runs one line. False if it could not be carried out, so that a script must stop."""
        done = self.attempt(lambda: self._dispatch(line), line)
        return self.attempt(self._refresh_picture) and done

    def attempt(self, action: Callable[[], object], line: Span = NOWHERE) -> bool:
        """Reports whatever stops `action`, short of an interrupt or a closed pipe."""
        try:
            action()
        except BrokenPipeError:
            raise
        except ScriptStopped:
            return False
        except Rejected as rejected:
            problems.show_rejection(self.consoles.alerts, rejected)
            self.count(rejected.problems)
        except Exception as error:
            code, diagnostics = interpret(error)
            self.exit_code = exit_codes.worst(self.exit_code, code)
            self.warn(diagnostics)
        else:
            return True
        if self._scripts and line != NOWHERE:
            self.consoles.errors.print(styled((f"{line}: the script stops here", "dim")))
        return False

    def run_file(self, path: Path) -> None:
        if any(Path(each.path).resolve() == path.resolve() for each in self._scripts):
            raise InputError(Diagnostic(f"{path} loads itself"))
        source, notes = read_source(path, self.options.encoding)
        # `:save` may bring it up to date.
        release_input(path)
        self.warn(notes)
        self.run_script(source)

    def run_script(self, source: Source) -> None:
        """Echoes and runs each line. Call it within `attempt`."""
        check_format(source)
        self._scripts.append(source)
        try:
            for line in text.lines_of(source):
                if not self.echo_and_execute(line):
                    raise ScriptStopped
                if self.finished:
                    break
        finally:
            self._scripts.pop()

    def echo_and_execute(self, line: Span) -> bool:
        if not text.without_comment(line).text:
            return True
        self.out.print(styled((f"> {line.text.strip()}", "bold")))
        return self.execute(line)

    @property
    def script_folder(self) -> Path:
        return Path(self._scripts[-1].path).parent if self._scripts else Path()

    def running(self) -> Session:
        """The session, started. Starting waits for this, since `:set` lines may come first."""
        if not self.session.started:
            self.report(self.session.start(choose=self.take_first).problems)
        return self.session

    def finish(self) -> None:
        """Starts a machine that no line has needed, if it can be, so that its start is checked."""
        try:
            self.running()
        except MissingValue:
            return
        except Rejected as rejected:
            if not all(each.undecided for each in rejected.problems):
                raise
        self._refresh_picture()

    def announce(self) -> None:
        """Between a person's lines: lists the enabled calls, if the state is a new one."""
        session = self.session
        if not session.started and self._announced is not session:
            self._announced = session
            if not self.attempt(lambda: self.show_step(session.start(choose=self.take_first))):
                advice = "the machine has not started: ':set', ':put' or ':reload' may help"
                self.out.print(advice, style="dim")
            self.attempt(self._refresh_picture)
        if session.started and self._announced is not session.step:
            self._announced = session.step
            if session.machine.operations:
                self.attempt(self._show_enabled)

    def _show_enabled(self) -> None:
        with self.session.stepper.solver.withheld():
            offers = self.session.menu.offers(self.session.state, _BRIEF_CALLS)
        display.show_enabled_briefly(self.out, offers)

    def choose(self, choice: Choice) -> Outcome:
        if self.ask and not self._scripts and len(choice.outcomes) > 1:
            return self.ask(choice)
        return self.take_first(choice)

    def take_first(self, choice: Choice) -> Outcome:
        first, count = choice.outcomes[0], len(choice.outcomes)
        if count > 1:
            noun = "outcome" if choice.call else "initial state"
            many = f"{'' if choice.complete else 'at least '}{counted(count, noun)}"
            pick = self.session.stepper.pick_text(choice, first)
            self.out.print(styled((f"  took the first of {many}: where {pick}", "yellow")))
        return first

    def show_step(self, step: Step) -> None:
        """Shows the step that the session has just made."""
        session = self.session
        if session.position == 0:
            levels = session.machine.levels() if self.shows_abstract else [session.machine]
            display.show_levels(self.out, levels, session.variables, whole=False)
        else:
            before = session.steps[session.position - 1].state
            changed = self.show_changes(before)
            if step.call and step.call.has_result:
                self.out.print(styled("  RESULT = ", (show_value(step.result), "cyan")))
            elif not changed:
                what = "nothing" if before == step.state else "only the abstract state"
                self.out.print(f"  {what} changed", style="dim")
        self.report(step.problems)

    def show_changes(self, before: State) -> bool:
        """Shows how the state differs from `before`. False if there was nothing to show."""
        machine, after = self.session.machine, self.session.state
        concrete = changes(machine, before, after)
        abstract = changes(machine, before, after, abstract=True) if self.shows_abstract else []
        display.show_changes(self.out, concrete)
        display.show_changes(self.out, abstract, "abstract ")
        return bool(concrete or abstract)

    def value_of(self, expr: Expr) -> Value:
        session = self.running() if reading.needs_state(expr) else self.session
        value, found = session.evaluate(expr)
        self.report(found)
        return value

    def report(self, found: Iterable[Problem]) -> None:
        for problem in found:
            problems.show_problem(self.consoles.alerts, problem)
            self.count([problem])

    def refuse_line(self, reason: Diagnostic) -> None:
        self.warn([reason])
        self.exit_code = exit_codes.worst(self.exit_code, exit_codes.BAD_INPUT)

    def warn(self, diagnostics: Iterable[Diagnostic]) -> None:
        shown = list(diagnostics)
        show_diagnostics(self.consoles.errors, shown)
        self.diagnostics += shown

    def count(self, found: Iterable[Problem]) -> None:
        for problem in found:
            self.problems.append(problem)
            self.exit_code = exit_codes.worst(self.exit_code, problems.exit_code_of([problem]))

    def _refresh_picture(self) -> None:
        self.warn(self.easel.refresh(self.session))

    def _dispatch(self, line: Span) -> None:
        line = text.part(line, 0)
        if line.text.startswith((":", "：")):
            self._run_command(line)
        elif (code := text.without_comment(line)).text:
            self._run_expression(code)

    def _run_command(self, line: Span) -> None:
        word, argument = text.split_command(line)
        name = word.text[1:]
        if name not in self.commands:
            hint = nearest(f":{name}", (f":{each}" for each in self.commands))
            message = f"there is no command '{word.text}'"
            raise InputError(Diagnostic(message, word, hint or "':help' lists the commands"))
        command = self.commands[name]
        if argument.text and not command.usage:
            raise InputError(Diagnostic(f"':{name}' takes nothing after it", argument))
        if not argument.text and command.usage and not command.usage.startswith("["):
            raise InputError(Diagnostic(f"expected ':{name} {command.usage}'", word))
        command.run(self, argument)

    def _run_expression(self, line: Span) -> None:
        specification = self.session.specification
        head, condition = text.split_pick(line)
        try:
            expr = specification.expression(head)
        except InputError:
            name = "quit" if line.text == "exit" else line.text
            if name not in self.commands or name in {
                x.name for x in specification.machine.operations
            }:
                raise
            message = f"'{line.text}' means nothing here"
            hint = f"a command starts with a colon: did you mean ':{name}'?"
            raise InputError(Diagnostic(message, line, hint)) from None
        if invocation := reading.as_invocation(expr):
            operation = invocation.operation
            pick = reading.read_pick(specification, condition, operation) if condition else None
            session = self.running()
            call = reading.call_of(session.runtime, invocation, session.state)
            self.show_step(session.perform(call, pick, self.choose))
        elif condition:
            raise InputError(Diagnostic("only a call of an operation can have 'where'", head))
        else:
            self.out.print(styled(show_value(self.value_of(expr))))


class ScriptStopped(Exception):
    """A line of a script failed, and has been reported."""
