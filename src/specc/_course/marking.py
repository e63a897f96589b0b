"""Marking an answer. Each kind of exercise yields what is right, and raises at what is not."""

from collections.abc import Callable, Iterator
from fnmatch import filter as matching

from specc._animator.reading import read_condition
from specc._animator.session import Session
from specc._animator.text import typed_text
from specc._course import data, scripts, tables, verdicts
from specc._course.exercises import BadExercise, Exercise, Kind
from specc._course.marks import Feedback, Mark, NotYet, StationVerdict, Status
from specc._course.models import Model, mark_model
from specc._railway.station import load_station
from specc._railway.verification import verify
from specc._runtime.errors import EvaluationError, Undefined
from specc._runtime.runtime import Settings
from specc._source.diagnostics import InputError


def mark(exercise: Exercise) -> Mark:
    achieved: list[str] = []
    try:
        for each in _MARKERS[exercise.kind](exercise):
            achieved.append(each)
    except NotYet as fault:
        status: Status = "unknown" if fault.undecided else "failed"
        return Mark(exercise, status, tuple(achieved), fault.feedback)
    except EvaluationError as error:
        feedback = Feedback(f"{error.message}.", span=error.span)
        is_wrong = isinstance(error, Undefined)
        return Mark(exercise, "failed" if is_wrong else "unknown", tuple(achieved), feedback)
    except BadExercise:
        raise
    except InputError as error:
        feedback = Feedback("there is an error in the text.", error.diagnostics)
        return Mark(exercise, "error", tuple(achieved), feedback)
    return Mark(exercise, "passed", tuple(achieved))


def _mark_script(exercise: Exercise) -> Iterator[str]:
    session = Session(Model(exercise, exercise.model).answer, Settings())
    scripts.play(session, exercise.file, may_violate=True)
    yield "every call is allowed"
    goal = typed_text("the goal", exercise.reaches)
    with exercise.blamed("reaches"):
        read_condition(session.specification, goal)
    scripts.demand_true(session, goal, "the goal is not reached")
    yield "the run ends at the goal"
    steps, most = len(session.steps) - 1, exercise.max_steps
    if most is not None and steps > most:
        raise NotYet(f"your run has {steps} steps. Find one with {most} or fewer.")


def _mark_data(exercise: Exercise) -> Iterator[str]:
    machine = Model(exercise, exercise.model).answer.machine
    labels = data.cell_labels(exercise.solution)
    for pattern in exercise.may_change:
        if not matching(labels, pattern):
            hint = "write 'column NAME', 'row KEY' or 'cell KEY NAME': KEY is a row's first cell"
            exercise.refuse(pattern, f"the solution has no part '{pattern}'", hint)
    for _, name in exercise.data:
        may_change = exercise.may_change if name == exercise.name else ()
        data.demand_rows_kept(exercise.lesson / name, exercise.original(name), may_change)
    yield "the rules and the good data are unchanged"
    files = {constant: exercise.lesson / name for constant, name in exercise.data}
    verdicts.demand_valid(verdicts.validated(machine, files), "the data breaks a rule.")
    yield "the data meets every rule"


def _mark_station(exercise: Exercise) -> Iterator[str]:
    station, solution = load_station(exercise.file), load_station(exercise.solution)
    tables.demand_routes_kept(station.table, solution.table)
    yield "every route is there"
    verdict = verify(station)
    if verdict.status != "safe":
        is_faulty = verdict.status == "unsafe" or bool(verdict.findings)
        message = "the station is not safe." if verdict.steps else "the table is not proved safe."
        raise NotYet(message, StationVerdict(station.table, verdict), undecided=not is_faulty)
    yield "the station is safe"
    tables.demand_no_needless_locking(station.table, solution.table)
    yield "nothing is locked without need"
    for script in exercise.scripts:
        scripts.play(Session(station.specification, station.settings), script, may_violate=False)
        yield f"{script.name} runs"


_MARKERS: dict[Kind, Callable[[Exercise], Iterator[str]]] = {
    "model": mark_model,
    "script": _mark_script,
    "data": _mark_data,
    "station": _mark_station,
}
