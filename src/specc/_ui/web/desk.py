"""A shell as the page works it. Each request is answered with all that the page shows."""

import base64
from collections.abc import Callable
from typing import NoReturn
from weakref import WeakSet

from specc._animator.session import Session
from specc._animator.stepper import Choice
from specc._animator.steps import Step
from specc._animator.text import lines_of
from specc._animator.traces import trace_text
from specc._source.decoding import decode_source
from specc._source.spans import Source
from specc._ui.pictures.views import views_of
from specc._ui.repl.shell import ScriptStopped, Shell
from specc._ui.web.commands import PAGE_COMMANDS
from specc._ui.web.machine import because, machine_json
from specc._ui.web.requests import BadRequest, Json, Request
from specc._ui.web.transcript import Transcript

# The steps that are listed on each side of the current one.
_HISTORY_REACH = 200


class Desk:
    def __init__(self, shell: Shell, transcript: Transcript, title: str) -> None:
        shell.commands, shell.finished = PAGE_COMMANDS, False
        self.shell, self.title = shell, title
        # The steps that are undone and redone together with the one before them.
        self.followers: WeakSet[Step] = WeakSet()
        self.transcript = transcript
        self._settings = shell.session.runtime.settings
        self._question: Json | None = None
        self._tried: Session | None = None

    def opening(self) -> Json:
        return {"earlier": self.transcript.taken()} | self.snapshot()

    def act(self, request: Request) -> Json:
        action = self.actions().get(request.get("action", str))
        if action is None:
            raise BadRequest("there is no such action")
        self._question = None
        self.shell.problems.clear()
        self.shell.diagnostics.clear()
        extra = action(request) or {}
        self.shell.attempt(lambda: self.shell.warn(self.shell.easel.refresh(self.shell.session)))
        return self.snapshot() | extra

    def actions(self) -> dict[str, Callable[[Request], Json | None]]:
        """Each may return something to add to the answer."""
        return {
            "run": self._run,
            "pick": self._execute,
            "go": self._go,
            "undo": lambda _: self._skip(-1),
            "redo": lambda _: self._skip(1),
            "view": self.choose_view,
            "load": self._load,
        }

    def trace(self) -> str:
        return trace_text(self.shell.session.lines())

    def snapshot(self) -> Json:
        shell, session = self.shell, self.shell.session
        if not session.started and self._tried is not session:
            self._tried = session
            shell.attempt(shell.running)
        first = max(0, session.position - _HISTORY_REACH)
        listed = range(first, min(len(session.steps), session.position + _HISTORY_REACH))
        return {
            "title": self.title,
            "position": session.position,
            "last": len(session.steps) - 1,
            "history": [self.step_json(index) for index in listed],
            "question": self._question,
            **self.scene(),
            "because": because(shell.problems[-1]) if shell.problems else None,
            "output": self.transcript.take(),
        }

    def scene(self) -> Json:
        session = self.shell.session
        view = self.shell.easel.view or next(iter(views_of(session.machine)))
        machine = machine_json(session, view) if session.started else None
        return {"views": self.views(), "view": view, "machine": machine}

    def views(self) -> list[str]:
        return list(views_of(self.shell.session.machine))

    def step_json(self, index: int) -> Json:
        step = self.shell.session.steps[index]
        return {
            "index": index,
            "line": step.line,
            "follows": step in self.followers,
            "violates": [each.name for each in step.problems if not each.undecided],
        }

    def choose_view(self, request: Request) -> None:
        name = request.get("name", str)
        if name not in views_of(self.shell.session.machine):
            raise BadRequest("there is no such view")
        self.shell.easel.view = name

    def replay(self, script: Source) -> None:
        """Runs a script from the start, and goes back there. One that makes no step is dropped."""
        shell, earlier = self.shell, self.shell.session
        shell.session = Session(earlier.specification, self._settings)
        if shell.attempt(lambda: shell.run_script(script)) or len(shell.session.steps) > 1:
            rewind(shell.session)
        else:
            shell.session = earlier

    def _run(self, request: Request) -> None:
        self.shell.ask = self._ask
        try:
            self._execute(request)
        finally:
            self.shell.ask = None

    def _execute(self, request: Request) -> None:
        for line in lines_of(Source("<input>", request.get("line", str))):
            if not self.shell.echo_and_execute(line):
                break

    def _ask(self, choice: Choice) -> NoReturn:
        """Makes no step. The answer comes as another request, which picks an outcome by value."""
        picks = [self.shell.session.stepper.pick_text(choice, each) for each in choice.outcomes]
        call = str(choice.call or ":reset")
        self._question = {"call": call, "picks": picks, "complete": choice.complete}
        raise ScriptStopped

    def _go(self, request: Request) -> None:
        session, position = self.shell.session, request.get("position", int)
        if session.started:
            session.move(position - session.position)

    def _skip(self, direction: int) -> None:
        session = self.shell.session
        while session.started and session.move(direction):
            following = session.steps[session.position + 1 : session.position + 2]
            if not any(each in self.followers for each in following):
                return

    def _load(self, request: Request) -> None:
        name = request.get("name", str)
        try:
            data = base64.b64decode(request.get("base64", str), validate=True)
        except ValueError:
            raise BadRequest("expected base64") from None

        def load() -> None:
            script, notes = decode_source(name, data, self.shell.options.encoding)
            self.shell.warn(notes)
            self.replay(script)

        self.shell.attempt(load)


def rewind(session: Session) -> None:
    if session.started:
        session.move(-session.position)
