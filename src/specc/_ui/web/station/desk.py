"""The desk of a station, which has the signalling panel as its first view."""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import asdict
from functools import cached_property
from weakref import WeakKeyDictionary

from specc._animator.steps import Step
from specc._railway.narration import narrate
from specc._railway.station import Station
from specc._railway.verification import Verdict, verify
from specc._source.spans import Source
from specc._ui.console import styled
from specc._ui.repl.shell import Shell
from specc._ui.web.desk import Desk
from specc._ui.web.requests import Json, Request
from specc._ui.web.station.diagram import accident_sites, plan_json, verdict_json
from specc._ui.web.station.refusals import Case, why_at_stop
from specc._ui.web.station.situation import Observer, Situation
from specc._ui.web.station.working import Accident, Refused, Working
from specc._ui.web.transcript import Transcript

PANEL = "panel"


class StationDesk(Desk):
    def __init__(self, shell: Shell, transcript: Transcript, station: Station) -> None:
        super().__init__(shell, transcript, station.table.file.stem)
        self._station = station
        self._observer = Observer(station.specification)
        self._sentences: WeakKeyDictionary[Step, str] = WeakKeyDictionary()
        self._is_verified = False

    @cached_property
    def _verdict(self) -> Verdict:
        return verify(self._station)

    @property
    def _working(self) -> Working:
        return Working(self._station, self.shell.session, self._observer)

    @property
    def _runs_the_table(self) -> bool:
        """False once ':set' has changed the table, or ':put' has forced a senseless state."""
        session = self.shell.session
        given = session.runtime.settings.constants
        same = all(given[each] is value for each, value in self._station.constants.items())
        sound = session.started and all(x.kind == "transition" for x in session.step.problems)
        return same and sound

    def opening(self) -> Json:
        verdict = self._verdict_json() if self._is_verified else {}
        return super().opening() | {"plan": plan_json(self._station)} | verdict

    def actions(self) -> dict[str, Callable[[Request], Json | None]]:
        own = {"work": self._work, "settle": self._settle, "verify": self._verify}
        panel = own | {"accident": self._replay_accident} if self._runs_the_table else {}
        return super().actions() | panel

    def views(self) -> list[str]:
        return [PANEL] * self._runs_the_table + super().views()

    def choose_view(self, request: Request) -> None:
        if request.get("name", str) == PANEL:
            self.shell.easel.view = None
        else:
            super().choose_view(request)

    def scene(self) -> Json:
        if self.shell.easel.view is None and self._runs_the_table:
            return {"views": self.views(), "view": PANEL, "station": self._station_json()}
        return super().scene()

    def step_json(self, index: int) -> Json:
        steps = self.shell.session.steps
        step = steps[index]
        if step.call and step not in self._sentences:
            (self._sentences[step],) = narrate(self._station, steps[index - 1 : index + 1])
        start = "the start" if step.line == ":reset" else None
        return super().step_json(index) | {"words": self._sentences.get(step, start)}

    def _station_json(self) -> Json:
        working = self._working
        now = working.now
        return {
            "reverse": [name for name, lie in now.lie.items() if lie == "reverse"],
            "moving": now.moving,
            "detector_locked": now.detector_locked,
            "locks": [
                {"route": name, "held_back": self._held_back(now, name), **asdict(lock)}
                for name, lock in now.locks.items()
            ],
            "trains": [
                {"name": name, "behind": working.behind(name), **asdict(train)}
                for name, train in now.trains.items()
            ],
            "accidents": accident_sites(self._station, self.shell.session.step),
        }

    def _held_back(self, now: Situation, route: str) -> str | None:
        lock = now.locks[route]
        if lock.proceed or lock.stage != "signalled":
            return None
        return why_at_stop(Case(self._station, now, {"r": route}))

    def _work(self, request: Request) -> Json | None:
        working, session = self._working, self.shell.session
        order = request.get("verb", str), request.get("name", str), request.get("route", str, "")
        is_single = request.get("single", bool, False)
        if not is_single:
            self._come_to_rest()
        start = session.position
        try:
            with suppress(Accident):
                (working.single if is_single else working.whole)(*order)
        except Refused as refused:
            self.shell.consoles.alerts.print(styled(str(refused)))
            return None
        finally:
            made = session.steps[start + 1 : session.position + 1]
            self.followers.update(made[1:])
        return self._notice(start + 1)

    def _settle(self, request: Request) -> Json | None:
        """The page asks a moment after points start to move. By then that may have been undone."""
        session = self.shell.session
        if session.position < len(session.steps) - 1:
            return None
        first = session.position
        while session.steps[first] in self.followers:
            first -= 1
        self._come_to_rest()
        return self._notice(first)

    def _come_to_rest(self) -> None:
        session = self.shell.session
        start = session.position
        with suppress(Accident):
            self._working.settle()
        self.followers.update(session.steps[start + 1 : session.position + 1])

    def _notice(self, first: int) -> Json:
        """Tells the steps from `first` on."""
        session = self.shell.session
        told = [self.step_json(index) for index in range(first, session.position + 1)]
        text = "; ".join(str(each["words"] or each["line"]) for each in told)
        return {"notice": {"text": text, "is_alert": bool(session.step.problems)}}

    def _verify(self, request: Request) -> Json:
        found = self._verdict_json()
        self._is_verified = True
        return found

    def _verdict_json(self) -> Json:
        return {"verdict": verdict_json(self._station, self._verdict)}

    def _replay_accident(self, request: Request) -> None:
        if trace := self._verdict.trace:
            self.replay(Source("<accident>", "\n".join(trace)))
            # The history tells it better, and step by step.
            self.transcript.drop()
