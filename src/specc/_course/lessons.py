"""Finding lessons, and reading the exercises in the `exercises.toml` of each."""

import os
import re
import tomllib
from collections.abc import Collection, Mapping
from dataclasses import dataclass
from itertools import pairwise
from pathlib import Path
from typing import Any, NoReturn

from specc._checker.wording import nearest
from specc._course.exercises import (
    DEFINITIONS,
    SOLUTIONS,
    Exercise,
    Kind,
    Size,
    Trial,
    bad_definition,
)
from specc._railway.tables import TABLE_SUFFIXES
from specc._source.decoding import read_source
from specc._source.diagnostics import Diagnostic, InputError
from specc._source.spans import Source, Span

_KEYS: dict[Kind, set[str]] = {
    "model": {"may_change", "checks", "behaviour", "deadlock", "sizes", "scripts"}
    | {"catches", "accepts"},
    "script": {"model", "reaches", "max_steps"},
    "data": {"model", "data", "may_change"},
    "station": {"scripts"},
}
_TRIAL_KEYS = ("story", "replace", "with", "data")
_CHECKS, _BEHAVIOURS = ("prove", "explore", "c"), ("at least", "same", "any")
_TYPE_NAMES = {str: "text in quotes", bool: "true or false", int: "a whole number"}


def find_exercises(path: Path) -> list[Exercise]:
    """That of a file, or all those in a folder and below it."""
    if os.path.isdir(path):
        found = [x for file in sorted(path.rglob(DEFINITIONS)) for x in read_lesson(file.parent)]
        if not found:
            hint = "name an exercise's file, a lesson's folder or the course's folder"
            raise InputError(
                Diagnostic(f"there is no {DEFINITIONS} in {path} or below it", hint=hint)
            )
        return found
    for lesson in (path.parent, path.parent / os.pardir):
        if os.path.isfile(lesson / DEFINITIONS):
            exercises = read_lesson(Path(os.path.normpath(lesson)))
            wanted = os.path.realpath(path)
            if found := [each for each in exercises if os.path.realpath(each.file) == wanted]:
                return found
            names = ", ".join(str(each.file) for each in exercises)
            hint = f"the exercises of this lesson are {names}"
            raise InputError(Diagnostic(f"{path} is not an exercise", hint=hint))
    if not os.path.exists(path):
        raise InputError(Diagnostic(f"there is no file or folder {path}"))
    raise InputError(Diagnostic(f"{path} is not an exercise: no {DEFINITIONS} is beside it"))


def read_lesson(lesson: Path) -> list[Exercise]:
    source, _ = read_source(lesson / DEFINITIONS)
    whole = Span(source, 0, len(source.text))
    top = _Table(_parsed(source), whole, lesson)
    top.allow(["exercise"])
    exercises: dict[str, Exercise] = {}
    for table in top.tables("exercise"):
        exercise = _exercise(table)
        if exercises.setdefault(exercise.name, exercise) is not exercise:
            table.refuse("file", f"there is already an exercise for {exercise.name}")
    if not exercises:
        top.refuse("exercise", "this lesson has no [[exercise]]")
    return list(exercises.values())


def _parsed(source: Source) -> dict[str, Any]:
    try:
        return tomllib.loads(source.text)
    except (tomllib.TOMLDecodeError, RecursionError) as error:
        message, offset = str(error), len(source.text)
        if at := re.search(r" \(at line (\d+), column (\d+)\)", message):
            before = source.text.split("\n")[: int(at[1]) - 1]
            message, offset = (
                message[: at.start()],
                sum(len(x) + 1 for x in before) + int(at[2]) - 1,
            )
        span = Span(source, offset, offset + 1)
        raise InputError(Diagnostic(f"this is not TOML: {message}", span)) from None


@dataclass(frozen=True)
class _Table:
    content: Mapping[str, Any]
    span: Span
    lesson: Path

    def refuse(self, text: str, message: str, hint: str | None = None) -> NoReturn:
        raise bad_definition(self.span, text, message, hint)

    def allow(self, keys: Collection[str]) -> None:
        for key in self.content:
            if key not in keys:
                hint = nearest(key, keys) or f"the keys here are {', '.join(sorted(keys))}"
                self.refuse(key, f"'{key}' has no meaning here", hint)

    def optional(self, key: str, type_: type, default: Any = None) -> Any:
        if key in self.content and type(self.content[key]) is not type_:
            self.refuse(key, f"'{key}' must be {_TYPE_NAMES[type_]}")
        return self.content.get(key, default)

    def text(self, key: str) -> str:
        found: str = self.optional(key, str, "")
        if not found:
            self.refuse(key if key in self.content else "[[", f"this needs '{key}'")
        return found

    def items(self, key: str, type_: type, shape: str) -> list[Any]:
        found = self.content.get(key, [])
        if not isinstance(found, list) or any(type(each) is not type_ for each in found):
            self.refuse(key, f"'{key}' must be {shape}")
        return found

    def texts(self, key: str) -> tuple[str, ...]:
        return tuple(self.items(key, str, 'a list such as ["a", "b"]'))

    def tables(self, key: str) -> list["_Table"]:
        found = self.items(key, dict, "a list of tables, each headed [[...]]")
        heads = re.finditer(rf"^[ \t]*\[\[\s*(\w+\.)?{key}\s*\]\]", self.span.text, re.MULTILINE)
        cuts = [*(self.span.start + each.start() for each in heads), self.span.end]
        spans = [Span(self.span.source, *pair) for pair in pairwise(cuts)]
        if len(spans) != len(found):
            spans = [self.span] * len(found)
        return [_Table(*pair, self.lesson) for pair in zip(found, spans, strict=True)]

    def choice(self, word: str, words: Collection[str]) -> str:
        if word not in words:
            self.refuse(word, f"'{word}' is not one of {', '.join(map(repr, words))}")
        return word

    def file(self, name: str, folder: str = "") -> Path:
        path = self.lesson / folder / name
        if Path(name).is_absolute() or os.pardir in Path(name).parts:
            self.refuse(name, f"'{name}' is outside the lesson's folder")
        if not os.path.isfile(path):
            hint = f"{SOLUTIONS}/ holds each solution, and a copy of every file that one uses"
            self.refuse(name, f"there is no file {path}", hint if folder else None)
        return path

    def data(self) -> dict[str, str]:
        found = self.content.get("data", {})
        if not isinstance(found, dict) or not all(isinstance(x, str) for x in found.values()):
            self.refuse("data", "'data' must be a table such as { routes = \"routes.csv\" }")
        return found


def _kind(table: _Table, name: str) -> Kind:
    suffix = Path(name).suffix.lower()
    if suffix in (".specc", ".trace"):
        return "model" if suffix == ".specc" else "script"
    if "model" in table.content and suffix in (".csv", ".tsv"):
        return "data"
    if "model" in table.content or suffix not in TABLE_SUFFIXES:
        table.refuse(name, "an exercise is a .specc or .trace file, CSV data or a control table")
    return "station"


def _exercise(table: _Table) -> Exercise:
    name = table.text("file")
    kind = _kind(table, name)
    table.allow({"file", "title", *_KEYS[kind]})
    model, data = table.text("model") if kind in ("script", "data") else "", table.data()
    for each in filter(None, (name, model, *data.values())):
        table.file(each, SOLUTIONS)
    if kind == "data" and name not in data.values():
        table.refuse("data", f"'data' must give {name} to a constant")
    behaviour = table.optional("behaviour", str)
    exercise = Exercise(
        table.lesson,
        name,
        table.text("title"),
        kind,
        table.span,
        may_change=table.texts("may_change"),
        checks=tuple(table.choice(each, _CHECKS) for each in table.texts("checks")),
        behaviour=None if behaviour is None else table.choice(behaviour, _BEHAVIOURS),
        deadlock=table.optional("deadlock", bool, True),
        sizes=tuple(map(_size, table.items("sizes", dict, "a list such as [{ n = 3 }]"))) or ((),),
        scripts=tuple(map(table.file, table.texts("scripts"))),
        trials=(
            *(_trial(each, is_faulty=False) for each in table.tables("accepts")),
            *(_trial(each, is_faulty=True) for each in table.tables("catches")),
        ),
        model=model,
        data=tuple(data.items()),
        reaches=table.text("reaches") if kind == "script" else "",
        max_steps=table.optional("max_steps", int),
    )
    if kind == "data" and not exercise.may_change:
        table.refuse("[[", "this needs 'may_change'")
    if kind == "model":
        _demand_a_test(exercise)
    return exercise


def _demand_a_test(exercise: Exercise) -> None:
    faulty = {each.is_faulty for each in exercise.trials}
    if not (exercise.checks or exercise.scripts or False in faulty):
        hint = "a requirement of 'false' catches every fault" if faulty else None
        exercise.refuse("[[", "this needs 'checks', 'scripts' or 'accepts'", hint)
    if "c" in exercise.checks and "prove" not in exercise.checks:
        exercise.refuse("c", "'c' needs 'prove' too")


def _size(values: Mapping[str, object]) -> Size:
    return tuple(
        f"{name}={str(value).lower() if isinstance(value, bool) else value}"
        for name, value in values.items()
    )


def _trial(table: _Table, *, is_faulty: bool) -> Trial:
    table.allow((*_TRIAL_KEYS, "by") if is_faulty else _TRIAL_KEYS)
    data = {name: table.file(file) for name, file in table.data().items()}
    edit = None
    if not data or {"replace", "with"} & table.content.keys():
        edit = table.text("replace"), table.text("with")
    return Trial(table.text("story"), is_faulty, edit, data, table.span, table.optional("by", str))
