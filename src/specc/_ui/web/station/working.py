"""What one click means, as calls of the interlocking's operations."""

from specc._animator.session import Session
from specc._animator.steps import Call
from specc._railway.generic import name_of, text
from specc._railway.station import Station
from specc._runtime.values import Member, Value
from specc._ui.web.requests import BadRequest
from specc._ui.web.station.refusals import listed, refusal
from specc._ui.web.station.situation import Observer, Situation


class Refused(Exception):
    """Its argument is a sentence for the signaller."""


class Accident(Exception):
    """A step broke a rule, so no other follows it unasked."""


class Working:
    def __init__(self, station: Station, session: Session, observer: Observer) -> None:
        self._station, self._session, self._observer = station, session, observer
        self._operations = {each.name: each for each in session.machine.operations}
        (self._train_type,) = session.machine.given_sets()

    @property
    def now(self) -> Situation:
        return self._observer.situation(self._session.runtime, self._session.variables)

    def single(self, verb: str, name: str, route: str = "") -> None:
        """One step. `name` is a route, points or a train, or the circuit in which one arrives."""
        if verb == "arrive":
            self._perform(verb, self._newcomer(), text(name))
        elif verb == "accept":
            self._perform(verb, self._train(name), text(route))
        elif verb not in self._operations:
            raise BadRequest("there is no such operation")
        elif self._operations[verb].parameters[0].name == "t":
            self._perform(verb, self._train(name))
        else:
            self._perform(verb, text(name))

    def whole(self, verb: str, name: str, route: str = "") -> None:
        """A request, with what the driver and the relays do about it."""
        if verb in ("move_on", "lengthen", "run"):
            self._move(verb, name, route)
            return
        if verb == "time_out":
            for each, train in self.now.trains.items():
                if (train.route, train.step) == (name, 0):
                    self.single("stop_short", each)
        self.single(verb, name, route)
        self._release()

    def settle(self) -> None:
        for points in sorted(self._session.variables["moving"]):
            self._perform("settle", points)

    def behind(self, name: str) -> str | None:
        """The circuit that a train has its back to. For one that is short, the history tells."""
        session, train = self._session, self._train(name)
        place = [each.name for each in session.machine.state].index("trains")
        front = session.state[place][train][0]
        for index in range(session.position, -1, -1):
            body = session.steps[index].state[place].get(train)
            if body is None or body[0] != front:
                break
            if len(body) > 1:
                return name_of(body[1])
        return None

    def _move(self, verb: str, name: str, route: str) -> None:
        train = self._train(name)
        if train in self._session.variables["trains"] and not self._is_running(train):
            self._perform("accept", train, text(route or self._route_ahead(name)))
        while True:
            self._perform("advance", train)
            if verb != "lengthen":
                self._perform("draw_up", train)
            self._release()
            if verb != "run" or not self._is_running(train):
                return

    def _is_running(self, train: Member) -> bool:
        return train in self._session.variables["runs"]

    def _route_ahead(self, name: str) -> str:
        """The route that a driver would take: one that is clear, and for choice not backwards."""
        now, routes = self.now, self._station.table.routes
        body, behind = now.trains[name].circuits, self.behind(name)
        signalled = [routes[each] for each, lock in now.locks.items() if lock.stage == "signalled"]
        offered = [each for each in signalled if each.origin == body[0]]
        offered.sort(key=lambda r: (not now.locks[r.name].proceed, r.path[0] == behind))
        if offered:
            return offered[0].name
        reason = f"no route is set from {body[0]}"
        if at_rear := [each.name for each in signalled if each.origin == body[-1]]:
            reason += f". It must change ends to take {listed(at_rear)}"
        raise Refused(f"{name} cannot move on: {reason}.")

    def _release(self) -> None:
        for route in sorted(self._session.variables["locks"]):
            call = Call(self._operations["release"], (route,))
            while not self._session.stepper.refusal(call, self._session.state):
                self._perform("release", route)

    def _perform(self, name: str, *arguments: Value) -> None:
        call = Call(self._operations[name], arguments)
        if self._session.stepper.refusal(call, self._session.state):
            raise Refused(refusal(self._station, self._session, self.now, call))
        if self._session.perform(call).problems:
            raise Accident

    def _train(self, name: str) -> Member:
        number = name.removeprefix(self._train_type.name)
        if not number.isdecimal() or not 1 <= int(number) <= self._fleet:
            raise BadRequest("there is no such train")
        return Member(self._train_type, int(number))

    @property
    def _fleet(self) -> int:
        return self._session.runtime.size(self._train_type)

    def _newcomer(self) -> Member:
        for number in range(1, self._fleet + 1):
            if (train := Member(self._train_type, number)) not in self._session.variables["trains"]:
                return train
        raise Refused(f"All {self._fleet} trains are in the station. --set Train=N gives more.")
