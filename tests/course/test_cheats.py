"""Each solution, spoilt in every way that a lazy student might try, must fail."""

import re
import shutil
from dataclasses import replace

import pytest
from commandline import EXAMPLES

from specc._course.lessons import find_exercises
from specc._course.marking import mark
from specc._course.parts import parts_of
from specc._source.decoding import read_source
from specc._syntax.parser import parse_machine

EXERCISES = find_exercises(EXAMPLES / "course")


def swapped(span, text):
    return span.source.text[: span.start] + text + span.source.text[span.end :]


def deleted(span):
    text = span.source.text
    return text[: span.start] + re.sub(r"^[\s)]*;", "", text[span.end :])


def model_cheats(path):
    machine = parse_machine(read_source(path)[0])
    for label, part in parts_of(machine).items():
        if part.kind in ("invariant", "transition", "property", "lemma", "assumption"):
            yield f"delete {label}", deleted(part.span)
            yield f"weaken {label}", swapped(part.span, f"{part.name}: true")
    for each in machine.operations:
        name, text = each.name.text, each.span.text
        if machine.kind == "implementation":
            yield f"delete {name}", deleted(each.span)
        else:
            disabled, count = re.subn(
                r"(?m)^((?:(?!--).)*?\bwhen)\b", r"\1 false and", text, count=1
            )
            if not (each.guard and count):
                disabled = re.sub(r"end$", "when false end", text)
            yield f"disable {name}", swapped(each.span, disabled)
    yield "assume false", machine.span.source.text + "\nassumptions anything: false;"


def row_cheats(path):
    header, *rows = path.read_text(encoding="utf-8").splitlines(keepends=True)
    for index, row in enumerate(rows):
        yield f"delete {row}", "".join([header, *rows[:index], *rows[index + 1 :]])


def cheats(exercise):
    """A file's name, what is done to it, and its text."""
    if exercise.kind == "model":
        yield from ((exercise.name, *each) for each in model_cheats(exercise.solution))
    elif exercise.kind == "script":
        yield exercise.name, "do nothing", ""
        yield exercise.name, "search", f":find {exercise.reaches}"
    else:
        yield from ((exercise.name, *each) for each in row_cheats(exercise.solution))
    if exercise.model:
        yield exercise.model, *next(model_cheats(exercise.original(exercise.model)))


@pytest.mark.slow
@pytest.mark.parametrize("exercise", EXERCISES, ids=lambda x: f"{x.lesson.name}/{x.name}")
def test_no_cheat_passes(tmp_path, exercise):
    lesson = shutil.copytree(exercise.lesson, tmp_path / "lesson")
    exercise = replace(exercise, lesson=lesson)
    shutil.copyfile(exercise.solution, exercise.file)
    for name, cheat, text in cheats(exercise):
        (lesson / name).write_text(text, encoding="utf-8")
        marked = mark(exercise)
        # A table or a refinement with a part cut out may not even be read.
        may_be_unreadable = cheat.startswith("delete") and "invariant" not in cheat
        assert marked.status in ("failed", *["error"] * may_be_unreadable), (cheat, marked.feedback)
        shutil.copyfile(exercise.original(name), lesson / name)
