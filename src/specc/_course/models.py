"""Marking a model."""

import os
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path

from specc._animator.session import Session
from specc._animator.settings import read_settings
from specc._animator.text import typed_text
from specc._checker.loader import Loader
from specc._checker.specification import Specification
from specc._checker.wording import nearest
from specc._course import parts, verdicts
from specc._course.behaviour import demand_behaviour
from specc._course.exercises import SOLUTIONS, Exercise, Size, Trial
from specc._course.marks import NotYet
from specc._course.scripts import play
from specc._runtime.runtime import Settings
from specc._source.decoding import read_source, source_of
from specc._source.spans import Source
from specc._syntax import documents
from specc._syntax.parser import parse_machine


class Model:
    """One of the student's models, known to differ from the original only where it may."""

    def __init__(self, exercise: Exercise, name: str, may_change: tuple[str, ...] = ()) -> None:
        self._exercise = exercise
        self.original_tree = parse_machine(read_source(exercise.original(name))[0])
        _check_patterns(exercise, may_change, self.original_tree)
        self.tree = parse_machine(read_source(exercise.lesson / name)[0])
        parts.demand_unchanged(self.tree, self.original_tree, may_change)
        self.original, self.answer = _checked(self.original_tree), _checked(self.tree)
        self._demand_same_imports(name)

    def _demand_same_imports(self, name: str) -> None:
        exercise = self._exercise
        given = _imported(self.original, exercise.lesson / SOLUTIONS)
        for path in given:
            if path.startswith(os.pardir):
                hint = f"keep a copy of it beside {name}, and another in {SOLUTIONS}/"
                exercise.refuse(name, f"the solution imports a file outside {SOLUTIONS}/", hint)
        for path, imported in _imported(self.answer, exercise.lesson).items():
            if path not in given:
                raise NotYet(f"{path} is imported, but is not in the exercise.")
            parts.demand_unchanged(_tree(imported), _tree(given[path]), ())


def _tree(specification: Specification) -> documents.Machine:
    return parse_machine(specification.sources[0])


def _imported(specification: Specification, folder: Path) -> dict[str, Specification]:
    found = (each for each in specification.with_imports().values() if each is not specification)
    return {os.path.relpath(each.sources[0].path, folder): each for each in found}


def _check_patterns(exercise: Exercise, patterns: tuple[str, ...], tree: documents.Machine) -> None:
    given = parts.parts_of(tree)
    for pattern in patterns:
        if not any(each.matches([pattern]) for each in given.values()):
            hint = nearest(pattern, given) or f"its parts are {', '.join(given)}"
            exercise.refuse(pattern, f"the solution has no part '{pattern}'", hint)


def _check_catchers(exercise: Exercise, tree: documents.Machine) -> None:
    given = parts.parts_of(tree).values()
    free = [
        x.name for x in given if x.kind in parts.REQUIREMENTS and x.matches(exercise.may_change)
    ]
    for trial in exercise.trials:
        if trial.by is not None and trial.by not in free:
            message = f"'{trial.by}' is not a requirement that 'may_change' names"
            replace(exercise, span=trial.span).refuse("by", message, nearest(trial.by, free))


def mark_model(exercise: Exercise) -> Iterator[str]:
    model = Model(exercise, exercise.name, exercise.may_change)
    _check_catchers(exercise, model.original_tree)
    for size in filter(None, exercise.sizes):
        with exercise.blamed("sizes"):
            _session(model.original, size)
    yield "the given parts are unchanged"
    if "prove" in exercise.checks:
        verdicts.demand_proof(model.answer.machine)
        yield "every obligation is proved"
    if "explore" in exercise.checks:
        for size in exercise.sizes:
            with _in_case(_with(size)):
                _demand_sound(exercise, _session(model.answer, size))
        yield "every requirement holds on every run"
    for script in exercise.scripts:
        play(_session(model.answer, ()), script, may_violate=False)
        yield f"{script.name} runs"
    yield from _mark_behaviour(exercise, model)
    for trial in exercise.trials:
        _try(exercise, model, trial)
        yield f"{'catches' if trial.is_faulty else 'accepts'}: {trial.story}"
    if "c" in exercise.checks:
        _demand_c(model.answer)
        yield "it can be exported as C"


def _session(specification: Specification, size: Size) -> Session:
    texts = [typed_text("sizes", each) for each in size]
    session = Session(specification, read_settings(specification, texts, Settings()))
    session.stepper.check_settings()
    return session


def _with(size: Size) -> str:
    return f"with {', '.join(size)}" if size else ""


@contextmanager
def _in_case(case: str) -> Iterator[None]:
    try:
        yield
    except NotYet as fault:
        if case:
            fault.feedback = replace(fault.feedback, message=f"{case}, {fault.feedback.message}")
        raise


def _demand_sound(exercise: Exercise, session: Session) -> None:
    result = verdicts.explored(session, deadlock=exercise.deadlock)
    for failure in verdicts.failures(result):
        raise failure
    verdicts.demand_settled(result)


def _mark_behaviour(exercise: Exercise, model: Model) -> Iterator[str]:
    given = parts.parts_of(model.original_tree).values()
    free = [each for each in given if each.matches(exercise.may_change)]
    # A rule for data may call functions, but its machine has no steps to lose.
    can_lose_steps = bool(model.original.machine.operations) and any(
        each.kind not in parts.REQUIREMENTS for each in free
    )
    behaviour = exercise.behaviour or ("at least" if can_lose_steps else "any")
    if behaviour == "any":
        return
    hidden = {each.name for each in free if each.kind == "variable"}
    kept = {each.name for each in model.answer.machine.state} - hidden
    observed = [each.name for each in model.original.machine.state if each.name in kept]
    for size in exercise.sizes:
        with _in_case(_with(size)):
            answer, solution = _session(model.answer, size), _session(model.original, size)
            demand_behaviour(answer, solution, observed, exactly=behaviour == "same")
    yield "everything that must be possible is possible"


def _altered(exercise: Exercise, model: Model, trial: Trial) -> Specification:
    if trial.edit is None:
        return model.answer
    (old, new), source = trial.edit, model.original_tree.span.source
    if (count := source.text.count(old)) != 1:
        message = f"the solution must have this text once, but has it {count} times"
        replace(exercise, span=trial.span).refuse("replace", message)
    name = f"{source.path}, altered at {trial.span}"
    altered = parse_machine(source_of(name, source.text.replace(old, new)))
    return _checked(parts.with_changes(model.tree, model.original_tree, altered))


def _checked(tree: documents.Machine) -> Specification:
    loader, source = _TreeLoader(tree), tree.span.source
    return loader.results([loader.machine(Path(source.path), (source, []))])[0]


class _TreeLoader(Loader):
    """Takes `tree` for the file that its heading is in."""

    def __init__(self, tree: documents.Machine) -> None:
        super().__init__(None)
        self._tree = tree

    def parse_machine(self, source: Source) -> documents.Machine:
        return self._tree if source is self._tree.span.source else super().parse_machine(source)


def _try(exercise: Exercise, model: Model, trial: Trial) -> None:
    specification = _altered(exercise, model, trial)
    own = parts.own_names(model.tree, model.original_tree, exercise.may_change)
    if trial.by is not None:
        own &= {trial.by}
    if trial.data:
        report = verdicts.validated(specification.machine, trial.data)
        if not trial.is_faulty:
            verdicts.demand_valid(report, f"your rule refuses good data: {trial.story}.")
            return
        found = [each for each in report.violations if each.rule.name in own]
        if found and all(each.undecided for each in found):
            verdicts.demand_valid(report, "your rule could not be decided.")
        if found:
            return
    elif not trial.is_faulty:
        for size in exercise.sizes:
            with _in_case(f"your requirement refuses a good machine ({trial.story}). On it"):
                _demand_sound(exercise, _session(specification, size))
        return
    else:
        for size in exercise.sizes:
            result = verdicts.explored(_session(specification, size), deadlock=False)
            if any(verdicts.failures(result, own)):
                return
            verdicts.demand_settled(result)
    advice = "It is too weak. Think of what this fault allows, and say that it must not happen."
    claim = trial.by or "what you wrote"
    raise NotYet(f"{claim} does not catch this fault: {trial.story}.", advice=advice)


def _demand_c(specification: Specification) -> None:
    from specc._codegen.names import file_stem
    from specc._codegen.program import translate

    runtime = _session(specification, ()).runtime
    translate(runtime, file_stem(specification.machine.name, []), proved=True)
