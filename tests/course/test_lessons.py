"""Every lesson, in a copy of the course: its commands, its starting files and its solutions."""

import re
import shlex
import shutil
import subprocess

import pytest
from commandline import EXAMPLES, specc
from pages import assert_command, assert_links, assert_session, assert_shows, blocks_in, exchanges

from specc._course.lessons import find_exercises

COURSE = EXAMPLES / "course"
PAGES = [each.relative_to(COURSE) for each in sorted(COURSE.rglob("*.md"))]
LESSONS = [each.parent.name for each in sorted(COURSE.glob("*/exercises.toml"))]


@pytest.fixture
def course(tmp_path):
    assert specc("course", "copy", tmp_path).code == 0
    return tmp_path / "examples" / "course"


def commands_in(page):
    consoles = (body for _, language, _, body in blocks_in(page) if language == "console")
    return [command for body in consoles for command, _ in exchanges(body, "$ ")]


def run_block(body):
    for command, expected in exchanges(body, "$ "):
        if command.startswith("specc "):
            assert_command(command.removeprefix("specc "), expected)
        elif command.startswith("cc ") and not shutil.which("cc"):
            return
        else:
            ran = subprocess.run(shlex.split(command), capture_output=True, text=True, timeout=60)
            assert_shows(ran.stderr + ran.stdout, expected)


@pytest.mark.slow
@pytest.mark.parametrize("name", PAGES, ids=str)
def test_page(course, monkeypatch, name):
    page = course / name
    assert_links(page)
    pictures = sorted(page.parent.glob("pictures/*"))
    for each in pictures:
        assert f"](pictures/{each.name})" in page.read_text(encoding="utf-8")
        each.unlink()
    monkeypatch.chdir(page.parent)
    for _, language, mark, body in blocks_in(page):
        if language == "console":
            run_block(body)
        elif language == "repl":
            assert_session(monkeypatch, mark, body)
    assert [each for each in pictures if not each.exists()] == [], "no command draws these"


@pytest.mark.parametrize("lesson", LESSONS)
def test_lesson_gives_each_exercise_and_is_in_the_index(lesson):
    commands = commands_in(COURSE / lesson / "README.md")
    for exercise in find_exercises(COURSE / lesson):
        assert any(re.match(rf"specc course check {exercise.name}\b", x) for x in commands)
    assert f"]({lesson}/README.md)" in (COURSE / "README.md").read_text(encoding="utf-8")


@pytest.mark.slow
@pytest.mark.parametrize("lesson", LESSONS)
def test_starts_fail_and_solutions_pass(course, lesson):
    for exercise in find_exercises(course / lesson):
        started = specc("course", "check", exercise.file)
        assert started.code == 1, started.out
        # The solution is the reference, so a start must agree with it in all that is given.
        assert not re.search("but it is given|not in the exercise|but it was right", started.out)
        shutil.copyfile(exercise.solution, exercise.file)
    finished = specc("course", "check", course / lesson, "--json")
    assert finished.code == 0, finished.out


@pytest.mark.slow
@pytest.mark.parametrize(
    ("gap", "code"),
    [
        ("at(a) <> at(b) and at(a) + 1 <> at(b)", 0),
        ("at(a) + 1 <> at(b)", 1),
        ("at(a) <> at(b)", 1),
        ("abs (at(a) - at(b)) > 2", 1),
    ],
)
def test_near_misses_of_the_gap_between_trains(course, gap, code):
    answer = course / "02-bare-railway" / "spacing.specc"
    claim = f"forall a, b in set dom at & a <> b => {gap};"
    answer.write_text(answer.read_text(encoding="utf-8").replace("true;", claim), encoding="utf-8")
    assert specc("course", "check", answer).code == code


@pytest.mark.slow
@pytest.mark.parametrize(
    ("name", "edits", "told"),
    [
        ("01*/obstacle.specc", {"train = <approach> and gate": "gate"}, "allows too much"),
        ("02*/apart.specc", {"t not in set dom at and ": ""}, "allows too much"),
        ("03*/overlap.specc", {"else <green>": "else <yellow>"}, "empty_line.trace"),
        ("04*/approach.specc", {"points = <locked> and signal": "signal"}, "allows too much"),
        (
            "07*/set_back.specc",
            {"false\n  end\n\n  -- Time": "false || sender := <West> end --"},
            "false",
        ),
        ("05*/levers.specc", {"line_clear and s in": "s in"}, "allows too much"),
        ("05*/points.specc", {"line_clear and points_clear(s) and": ""}, "allows too much"),
        ("06*/slips.csv", {"(51)": "X", ",51,3": ",(51),3", ",51,1": ",(51),1", "X": "51"}, "plan"),
        ("06*/slips.csv", {"51T AT": "51T"}, "specc station verify"),
        ("07*/turns.specc", {"and (s <> last or": "and s <> last or ("}, "put it in brackets"),
        (
            "07*/properties.specc",
            {"AG EF (sender = <East>);": "true; mine: AG EF (sender = <East>);"},
            "east_never_shut_out does not catch",
        ),
        (
            "04*/staff.specc",
            {"up_carries": "one", "down_carries": "two", "not (up =": "not (up <>"},
            "hint: Put it back. You may add any invariant of your own",
        ),
    ],
)
def test_near_misses_of_a_solution(course, name, edits, told):
    (answer,) = course.glob(name)
    text = (answer.parent / "solutions" / answer.name).read_text(encoding="utf-8")
    for old, new in edits.items():
        assert old in text
        text = text.replace(old, new)
    answer.write_text(text, encoding="utf-8")
    ran = specc("course", "check", answer)
    assert (ran.code, told in ran.out) == (1, True), ran.out
