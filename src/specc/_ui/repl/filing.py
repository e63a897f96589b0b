"""The commands that read and write files."""

import re
from dataclasses import replace
from pathlib import Path

from platformdirs import user_cache_path

from specc._animator.session import Session
from specc._animator.settings import setting_lines
from specc._animator.text import typed_text
from specc._animator.traces import trace_text
from specc._source.diagnostics import Diagnostic, InputError
from specc._source.spans import Span
from specc._source.writing import make_folder, write_atomically
from specc._ui.console import counted, styled
from specc._ui.pictures.render import format_of
from specc._ui.repl.arguments import file_name
from specc._ui.repl.display import Consoles, silent_console
from specc._ui.repl.shell import Shell


def save(shell: Shell, argument: Span) -> None:
    path = file_name(argument)
    if path.suffix.lower() in (".specc", ".vdmsl"):
        hint = f"try {path.with_suffix('.trace')}"
        raise InputError(Diagnostic("a trace is not saved under a model's name", argument, hint))
    session = shell.running()
    write_atomically(path, trace_text(session.lines(path.parent)).encode())
    failed = " and the call that failed" if session.failed_line else ""
    shell.out.print(styled(f"saved {counted(session.position, 'step')}{failed} to {path}"))


def load(shell: Shell, argument: Span) -> None:
    path = shell.script_folder / file_name(argument)
    if not path.exists():
        raise InputError(Diagnostic(f"there is no file {path}", argument))
    shell.run_file(path)


def reload(shell: Shell, argument: Span) -> None:
    old = shell.left or shell.session
    try:
        fresh = shell.options.reload()
    except InputError as error:
        kept = Diagnostic("the session goes on with the model as it was", severity="note")
        raise InputError(*error.diagnostics, kept) from error
    quiet = Consoles(silent_console(), silent_console(), silent_console())
    replay = Shell(fresh, shell.commands, quiet, shell.options)
    dropped = [line for line in setting_lines(old.runtime.settings) if not _ran(replay, line)]
    lines = [step.line for step in old.steps]
    kept_count = next((i for i, line in enumerate(lines) if not _ran(replay, line)), len(lines))
    session = replay.session
    if session.started:
        session.move(old.position - session.position)
    shell.session, shell.left, shell.counterexamples = session, None, {}
    steps = counted(max(0, kept_count - 1), "step")
    shell.out.print(styled(f"reloaded {session.machine.name}, and replayed {steps}"))
    shell.report(problem for step in session.steps for problem in step.problems)
    if dropped := dropped + lines[kept_count:]:
        shell.out.print("these lines no longer run, and have left the trace:", style="yellow")
        for line in dropped:
            shell.out.print(styled(f"  {line}"))


def _ran(shell: Shell, line: str) -> bool:
    return shell.execute(typed_text("<trace>", line))


def draw(shell: Shell, argument: Span) -> None:
    session = shell.running()
    path = file_name(argument) if argument.text else shell.easel.watched or _scratch_file(session)
    format_of(path, argument)
    shell.warn(shell.easel.draw(session, path))
    shell.out.print(styled(f"drew {path}"))


def _scratch_file(session: Session) -> Path:
    stem = re.sub(r"\W+", "_", session.machine.name)[:60] or "state"
    folder = user_cache_path("specc")
    try:
        make_folder(folder)
    except InputError as error:
        raise InputError(replace(error.diagnostics[0], hint="name a file: :draw FILE")) from error
    return folder / f"{stem}.svg"


def watch(shell: Shell, argument: Span) -> None:
    if argument.text == "off":
        shell.easel.watched = None
        return
    path = file_name(argument)
    format_of(path, argument)
    shell.warn(shell.easel.watch(shell.running(), path))
    shell.out.print(styled(f"{path} now follows the state"))


def view(shell: Shell, argument: Span) -> None:
    from specc._ui.pictures.views import find_view, views_of

    machine = shell.session.machine
    if argument.text:
        find_view(machine, argument.text, argument)
        shell.easel.view = argument.text
    views = views_of(machine)
    for name, each in views.items():
        marker = "*" if name == (shell.easel.view or next(iter(views))) else " "
        described = f"  {each.description}" if each and each.description else ""
        shell.out.print(styled(f"{marker} {name}", (described, "dim")))
