"""What Tab offers."""

import re
from collections.abc import Iterable, Iterator

from prompt_toolkit.completion import CompleteEvent, Completer, Completion, PathCompleter
from prompt_toolkit.document import Document

from specc._animator.enabled import CALL_LIMIT
from specc._animator.session import Session
from specc._animator.settings import settable_names
from specc._model import types as t
from specc._model.declarations import Machine
from specc._ui.repl.display import signature
from specc._ui.repl.shell import Shell

_COMMAND = re.compile(r"\s*:(\w+)\s+(.*)", re.DOTALL)
_OPEN_CALL = re.compile(r"\s*([\w`'.]+)\(")
_LAST_WORD = re.compile(r"(?:<\w*|[\w`']*(?:\.[\w']*)*)$")
_TAKING_FILES = ("draw", "watch", "save", "load")


class LineCompleter(Completer):
    def __init__(self, shell: Shell) -> None:
        self._shell = shell

    def get_completions(self, document: Document, event: CompleteEvent) -> Iterator[Completion]:
        line, session = document.text_before_cursor, self._shell.session
        command = _COMMAND.fullmatch(line)
        name, rest = command.groups() if command else ("", line.lstrip())
        if not command and rest.startswith(":"):
            for each in self._shell.commands.values():
                if each.name.startswith(rest[1:]):
                    yield Completion(f":{each.name}", -len(rest), display_meta=each.summary)
        elif name in _TAKING_FILES:
            yield from PathCompleter(expanduser=True).get_completions(Document(rest), event)
        elif name == "view":
            from specc._ui.pictures.views import views_of

            yield from _starting(rest, views_of(session.machine))
        elif name in ("set", "data") and "=" not in rest:
            yield from _starting(rest, settable_names(session.machine))
        elif name == "drive" and " " not in rest:
            yield from _starting(rest, (each.name for each in session.machine.operations))
        elif name == "drive":
            path = Document(rest.partition(" ")[2].lstrip())
            yield from PathCompleter(expanduser=True).get_completions(path, event)
        elif name == "data" or (name == "write" and " " not in rest):
            path = Document(rest.rpartition("=")[2].lstrip())
            yield from PathCompleter(expanduser=True).get_completions(path, event)
        elif name:
            yield from _words(session, rest, operations_only=name in ("why", "refuse"))
        else:
            yield from list(_enabled_calls(session, rest)) or _words(session, rest)


def _starting(typed: str, words: Iterable[str]) -> Iterator[Completion]:
    return (Completion(word, -len(typed)) for word in words if word.startswith(typed))


def _enabled_calls(session: Session, typed: str) -> Iterator[Completion]:
    """Whole calls: of every operation on an empty line, and of one after its bracket."""
    opened = _OPEN_CALL.match(typed)
    if not session.started or (typed and not opened):
        return
    for operation in session.machine.operations:
        if opened is None or opened[1] == operation.name:
            with session.stepper.solver.withheld():
                calls = session.menu.offer(operation, session.state, CALL_LIMIT).calls
            for call in map(str, calls):
                if call.replace(" ", "").startswith(typed.replace(" ", "")):
                    yield Completion(call, -len(typed))


def _words(session: Session, line: str, *, operations_only: bool = False) -> Iterator[Completion]:
    last = _LAST_WORD.search(line[-200:])
    typed = last[0] if last else ""
    if typed.startswith("<"):
        yield from _starting(typed, _quotes(session.machine))
        return
    operations = {each.name: each for each in session.machine.operations}
    for name, operation in operations.items():
        if name.startswith(typed):
            text = name + ("(" if operation.parameters else "()")
            yield Completion(text, -len(typed), display=signature(operation))
    if not operations_only or typed != line:
        names = {*session.specification.names(), *_members(session)}
        yield from _starting(typed, sorted(names - operations.keys()))


def _quotes(machine: Machine) -> list[str]:
    roots: list[t.Type] = [each.type for each in machine.state]
    roots += [each.type for each in machine.visible_constants()]
    roots += [each.type for operation in machine.operations for each in operation.parameters]
    roots += [named for each in machine.with_imports() for named in each.types]
    return sorted({f"<{q.name}>" for q in t.reachable_types(*roots) if isinstance(q, t.Quote)})


def _members(session: Session) -> Iterator[str]:
    for given in session.machine.given_sets():
        size = session.runtime.settings.sizes.get(given, given.default_size) or 0
        yield from (f"{given.name}{number}" for number in range(1, min(size, CALL_LIMIT) + 1))
