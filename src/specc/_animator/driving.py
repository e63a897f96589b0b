"""Calling an operation once for each row of a data file."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, replace
from pathlib import Path

from specc._animator import checks, rounding
from specc._animator.recording import Recorder, names_in
from specc._animator.sampling import Axis, Samples
from specc._animator.session import Session
from specc._animator.settings import DataSettings, located
from specc._animator.stepper import Choice
from specc._animator.steps import Call, Problem, Rejected, Step
from specc._data.files import DataFile
from specc._data.names import Members, folded
from specc._data.places import Log, Place, diagnostic, quoted
from specc._data.series import Series
from specc._data.times import TIME_HEADERS, Timing, read_times
from specc._model import types as t
from specc._model.declarations import Operation
from specc._runtime.errors import Undecided, Undefined
from specc._runtime.notation import show_value
from specc._runtime.runtime import Outcome, State
from specc._source.collecting import not_collecting
from specc._source.diagnostics import InputError
from specc._source.spans import Span


@dataclass(frozen=True)
class Order:
    """What `:drive` or `--drive` asks for."""

    operation: Operation
    file: DataFile
    timing: Timing
    # Only this many rows.
    first: int | None = None

    def line(self, folder: Path = Path()) -> str:
        """As a line of a script that is kept in `folder`."""
        column, period = self.timing.column, self.timing.period
        words = [":drive", self.operation.name, located(self.file, folder)]
        words += ["time", f'"{column}"' if " " in column else column] if column else []
        words += ["period", show_value(period)] if period else []
        words += ["irregular"] if self.timing.irregular else []
        words += ["first", str(self.first)] if self.first else []
        return " ".join(words)


@dataclass(frozen=True)
class Finding:
    # Such as "run.csv, row 12 (time 1.1)".
    where: str
    problem: Problem
    # Of a call that made no step.
    headline: str | None = None


class Drive:
    """Making one reads the whole file, and raises `InputError` with its faults.

    The rows become one step of the session, so that their states need not be kept. A row that
    violates something is a step of its own.
    """

    def __init__(self, session: Session, order: Order, recorded: Sequence[Span] = ()) -> None:
        self._session, self._order, self.file = session, order, order.file
        operation, settings = order.operation, session.runtime.settings
        members = settings.members if isinstance(settings, DataSettings) else Members()
        fields = tuple(t.RecordField(each.name, each.type) for each in operation.parameters)
        named = [*TIME_HEADERS, order.timing.column or "", *(x for x, _ in names_in(recorded))]
        log = Log()
        with not_collecting():
            row = t.Record(operation.name, fields)
            series = Series(order.file, row, set(map(folded, named)), members.by_own_names(), log)
            del series.table.rows[order.first or len(series.table.rows) :]
            self.times = read_times(series, order.timing)
            self._arguments = series.arguments()
            self._recorder = Recorder(session, operation, recorded, series)
        if log.errors:
            raise InputError(*log.diagnostics)
        self._places = [each.place for each in series.table.rows]
        self._reals = [
            index
            for index, each in enumerate(session.machine.state)
            if not {t.REAL, t.RAT, t.ANY, t.TOKEN}.isdisjoint(t.reachable_types(each.type))
        ]
        self._said: set[object] = set()
        # Whether the state is known to have no long real.
        self._is_short = False
        self.notes = log.diagnostics
        self.findings: list[Finding] = []
        # The rows that have made a step, and the one that ended the run.
        self.done = 0
        self.stop: Place | None = None
        # The row at which each variable was first rounded.
        self.rounded: dict[str, int | None] = {}

    @property
    def rows(self) -> int:
        return len(self._places)

    @property
    def is_recorded(self) -> bool:
        return bool(self._recorder.curves)

    def where(self, index: int) -> str:
        place, times = self._places[index], self.times
        sheet = place.sheet
        parts = [sheet.file, *([f"sheet {quoted(sheet.name)}"] if sheet.name else []), str(place)]
        parts += [] if sheet.tabular else [f"entry {index + 1}"]
        if times is None:
            return ", ".join(parts)
        time = times.texts[index] if times.texts else show_value(times.values[index])
        return f"{', '.join(parts)} (time {time})"

    def run(self, progress: Callable[[int], None] | None = None) -> None:
        """From the session's state, up to the first violation. What is done stays done."""
        session = self._session
        state, last, refused = session.state, None, None
        try:
            for index, arguments in enumerate(self._arguments):
                call = Call(self._order.operation, arguments)
                try:
                    choice = self._outcomes(call, state)
                except Rejected as rejected:
                    self._find(index, rejected.problems, rejected.headline)
                    self.stop, refused = self._places[index], call
                    break
                outcome = self._first(choice, index)
                problems = [*choice.failures]
                problems += checks.step_problems(session.runtime, call, state, outcome)
                self._find(index, problems)
                kept = None if _is_violated(problems) else self._kept(outcome.state, state, index)
                self._record(index, call, state, Outcome(kept or outcome.state, outcome.result))
                if kept is None:
                    self.stop, last = self._places[index], session.stepper.step(choice, outcome)
                    break
                state, self.done = kept, index + 1
                if progress:
                    progress(self.done)
        finally:
            self._arguments = []
            self._keep_in_history(state, last, refused)

    def samples(self) -> Samples:
        curves, times = self._recorder.curves, self.times
        count = min((len(each.values) for each in curves), default=0)
        if times:
            texts = times.texts and times.texts[:count]
            axis = Axis(times.header, times.values[:count], texts=texts, held=times.period is None)
        elif self._places[0].sheet.tabular:
            axis = Axis("row", [each.row or 0 for each in self._places[:count]])
        else:
            axis = Axis("entry", range(1, count + 1))
        return Samples(axis, [replace(x, values=x.values[:count]) for x in curves], [])

    def _outcomes(self, call: Call, state: State) -> Choice:
        runtime = self._session.runtime
        if misfits := checks.argument_problems(runtime, call):
            raise Rejected(f"{call} is refused", *misfits)
        try:
            return self._session.stepper.outcomes(call, state)
        except (Undefined, Undecided) as error:
            problem = checks.failure(runtime, call.operation.name, error)
            raise Rejected(f"{call} could not be run", problem) from None

    def _first(self, choice: Choice, index: int) -> Outcome:
        if len(choice.outcomes) > 1:
            message = "this call has several outcomes: here and from now on, the first is taken"
            self._say(index, message)
        return choice.outcomes[0]

    def _kept(self, exact: State, before: State, index: int) -> State | None:
        """`exact` with its long reals rounded, unless that breaks a type or an invariant.

        None if it does, and they cannot be left to grow any longer.
        """
        # Long reals that were put off, or that came before the run, are looked at again.
        old = before if self._is_short else (None,) * len(before)
        changed = (i for i in self._reals if exact[i] is not old[i])
        long = [i for i in changed if rounding.has_long_real(exact[i], old[i])]
        self._is_short = True
        if not long:
            return exact
        kept = tuple(rounding.rounded(x) if i in long else x for i, x in enumerate(exact))
        names = {i: self._session.machine.state[i].name for i in long}
        found = checks.state_problems(self._session.runtime, kept, exact)
        broken = [each for each in found if not each.undecided]
        if not broken:
            self._find(index, found)
            self._note_rounding([name for i, name in names.items() if kept[i] != exact[i]], index)
        state = exact if broken else kept
        self._is_short = not any(rounding.has_long_real(state[i]) for i in long)
        overgrown = [i for i in long if rounding.has_long_real(state[i], bound=rounding.TOO_LONG)]
        if not overgrown:
            return state
        self._find(index, [self._overgrown(overgrown[0], broken)])
        return None

    def _overgrown(self, position: int, broken: Sequence[Problem]) -> Problem:
        variable = self._session.machine.state[position]
        harm = "make two members one"
        if broken:
            what = "the type of" if broken[0].kind == "type" else "invariant"
            harm = f"break {what} {broken[0].name}"
        message = (
            f"the run cannot go on: {variable.name} has grown past {rounding.MOST_DIGITS:,} digits,"
            f" and rounding it would {harm}"
        )
        advice = "round it in the model, with round(x, places)"
        return Problem("failure", variable.name, message, variable.span, advice, undecided=True)

    def _note_rounding(self, names: Iterable[str], index: int) -> None:
        for name in names:
            self.rounded.setdefault(name, self._places[index].row)
            message = (
                f"{name} has a denominator of more than {rounding.DIGITS} digits, so here and"
                f" whenever that recurs it is rounded to {rounding.PLACES} decimal places"
            )
            hint = "to keep the run exact, round it in the model, with round(x, places)"
            self._say(index, message, hint)

    def _record(self, index: int, call: Call, before: State, outcome: Outcome) -> None:
        if self.is_recorded:
            variables = checks.across(self._session.machine, before, outcome)
            self._find(index, self._recorder.record(index, variables | checks.parameters(call)))

    def _say(self, index: int, message: str, hint: str | None = None) -> None:
        if message not in self._said:
            self._said.add(message)
            self.notes.append(diagnostic(self._places[index], message, hint, "note"))

    def _find(self, index: int, problems: Iterable[Problem], headline: str | None = None) -> None:
        """Those that the run goes on after are kept only for the first row that has them."""
        for each in problems:
            key = each.kind, each.name, each.span, each.undecided
            if headline or key not in self._said:
                self._said.add(key)
                self.findings.append(Finding(self.where(index), each, headline))

    def _keep_in_history(self, state: State, last: Step | None, refused: Call | None) -> None:
        session = self._session
        if self.done:
            order = self._order if self.done == self.rows else replace(self._order, first=self.done)
            session.record(Step(order.line(), state, (), line_from=order.line))
        if last:
            session.record(last)
            self.done += 1
        if refused:
            session.remember_failure(str(refused))


def _is_violated(problems: Iterable[Problem]) -> bool:
    return any(not each.undecided for each in problems)
