"""The checker on small lessons: right answers that differ, cheats and bad definitions."""

import shutil

import pytest
from commandline import EXAMPLES, specc, written

LIBRARY = "machine Library functions limit() : nat == 3;"
SOLUTION = """import "library.specc";
machine Siding
types Count = nat inv n == n <= 5;
constants spare : nat default 0;
state wagons : Count;
definitions full == wagons >= max({limit(), 1});
invariants fits "There is room": wagons <= max({limit(), 1});
properties empties: AG EF (wagons = 0);
init wagons := 0
operations
  push() when wagons < 3 do wagons := wagons + 1 end
  pull() when wagons > 0 do wagons := wagons - 1 end
"""
HEAD = '[[exercise]]\nfile = "siding.specc"\ntitle = "Siding"\n'
MEND = HEAD + 'may_change = ["operation push", "init"]\nchecks = ["prove"]\n'
MEND += "sizes = [{}, { spare = 1 }]\n"


def lesson(folder, definitions, files):
    (folder / "solutions").mkdir()
    written(folder, definitions, "exercises.toml")
    for name, text in files.items():
        written(folder, text, name)
        written(folder / "solutions", text, name)


def siding(folder, definitions=MEND):
    lesson(folder, definitions, {"siding.specc": SOLUTION, "library.specc": LIBRARY})


def check_edited(path, old, new, *options):
    text = path.read_text(encoding="utf-8")
    assert old in text
    path.write_text(text.replace(old, new, 1), encoding="utf-8")
    return specc("course", "check", path, *options)


@pytest.mark.parametrize(
    ("old", "new"),
    [
        ("wagons < 3", "not full"),
        (
            "wagons < 3 do wagons := wagons + 1 end",
            "room do wagons := 1 + wagons end definitions room == not full; operations",
        ),
        ('"There is room": wagons <= ', '"余裕" : -- 注\n (wagons)<='),
        ("properties", "invariants small: wagons < 4; properties"),
        ("operations", "views v: node wagons end operations"),
    ],
)
def test_another_right_answer_passes(tmp_path, old, new):
    siding(tmp_path)
    ran = check_edited(tmp_path / "siding.specc", old, new)
    assert ran.code == 0, ran.out


@pytest.mark.parametrize(
    ("old", "new", "told"),
    [
        ("wagons < 3", "wagons < 4", "refuted: push keeps the invariant fits"),
        ("wagons < 3", "false", "push() must be possible"),
        ("wagons < 3", "wagons < 2", "push() must be possible"),
        ("wagons < 3", "wagons < 3 pre wagons = 0", "push() must be possible"),
        ("wagons < 3", "wagons < 3 and spare = 0", "with spare=1, your machine stops too much"),
        ("wagons := wagons + 1", "skip", "it gives wagons = 0, not 1"),
        ("wagons := wagons + 1", "select when false then skip end", "push() must be possible"),
        ("push() when wagons < 3 do wagons := wagons + 1 end", "", "push() must be possible"),
        ("wagons := 0", "any n : Count where false then wagons := n end", "init"),
        ("fits", "other", "the invariant fits is missing"),
        ("invariants", "lemmas", "the invariant fits is missing"),
        ("properties empties: AG EF (wagons = 0);", "", "the property empties is missing"),
        ("n <= 5", "n <= 3", "the type Count is changed"),
        ("wagons > 0", "false", "the guard of pull is changed"),
        ("wagons > 0", "wagons > 0 pre false", "the pre of pull is not in the exercise"),
        (
            "operations",
            "assumptions no: false; operations",
            "the assumption no is not in the exercise",
        ),
        ("operations", "constants no : nat; operations", "the constant no is not in the exercise"),
        (
            "operations",
            "properties fair pull; operations",
            "the fairness pull is not in the exercise",
        ),
        ("operations", "functions max(s : set of nat) : nat == 9; operations", "already use"),
        ("operations", "lemmas no: false; operations", "refuted"),
        ("operations", "functions no() : nat post false; operations", "refuted"),
    ],
)
def test_cheat_fails(tmp_path, old, new, told):
    siding(tmp_path)
    ran = check_edited(tmp_path / "siding.specc", old, new)
    assert ran.code == 1, ran.out
    assert told in ran.out


@pytest.mark.parametrize(
    "twice", ["invariants fits: true;", "init wagons := 1", "state wagons : nat;"]
)
def test_a_part_written_twice_does_not_pass(tmp_path, twice):
    siding(tmp_path)
    assert check_edited(tmp_path / "siding.specc", "types", f"{twice} types").code == 2


def test_an_imported_file_is_given_too(tmp_path):
    siding(tmp_path)
    written(tmp_path, LIBRARY.replace("3", "5"), "library.specc")
    ran = specc("course", "check", tmp_path / "siding.specc", "--json")
    (exercise,) = ran.json["exercises"]
    assert (ran.code, exercise["status"]) == (1, "failed")
    assert exercise["feedback"]["file"] == str(tmp_path / "library.specc")


@pytest.mark.parametrize(("behaviour", "code"), [("at least", 0), ("same", 1)])
def test_more_runs_fail_only_where_the_exercise_says(tmp_path, behaviour, code):
    siding(tmp_path, MEND + f'behaviour = "{behaviour}"')
    either = "wagons :in set {wagons, wagons + 1}"
    assert check_edited(tmp_path / "siding.specc", "wagons := wagons + 1", either).code == code


def test_runs_that_cannot_be_listed_are_unknown(tmp_path):
    model = "machine M state x : nat; init x := 0 operations put(n : nat) do x := n end"
    definitions = HEAD + 'may_change = ["body put"]\nchecks = ["prove"]'
    lesson(tmp_path, definitions, {"siding.specc": model})
    assert specc("course", "check", tmp_path).code == 3


@pytest.mark.parametrize(
    ("answer", "code"), [("AG EF (wagons < 1)", 0), ("true", 1), ("false", 1), ("EF wagons = 0", 1)]
)
def test_a_property_must_catch_the_fault(tmp_path, answer, code):
    fault = 'story = "one is left"\nreplace = "wagons > 0"\nwith = "wagons > 1"'
    keys = f'may_change = ["property empties"]\nchecks = ["explore"]\n[[exercise.catches]]\n{fault}'
    siding(tmp_path, HEAD + keys)
    assert check_edited(tmp_path / "siding.specc", "AG EF (wagons = 0)", answer).code == code


RULES = """machine Rules
types Row :: name : seq of char  length : int;
constants rows : seq of Row;
assumptions long: forall r in seq rows & r.length > 0;
"""
ROWS = "name,length\n1T,100\n2T,200\n"


@pytest.mark.parametrize(
    ("old", "new", "code"),
    [
        ("200", "250", 0),
        (ROWS, "\ufefflength;name\r\n7;2T\r\n100.0;1T\r\n\r\n", 0),
        ("name,length", "Name,LENGTH", 0),
        ("name,length", "title,length", 1),
        ("200", "-1", 1),
        ("100", "150", 1),
        ("2T,200\n", "", 1),
        ("2T,200", "1T,100", 1),
    ],
)
def test_data_is_mended_and_not_cut(tmp_path, old, new, code):
    keys = 'model = "rules.specc"\ndata = { rows = "rows.csv" }\nmay_change = ["cell 2T length"]'
    files = {"rules.specc": RULES, "rows.csv": ROWS}
    lesson(tmp_path, HEAD.replace("siding.specc", "rows.csv") + keys, files)
    ran = check_edited(tmp_path / "rows.csv", old, new)
    assert ran.code == code, ran.out


@pytest.mark.parametrize(("rule", "code"), [(">= 1", 0), (">= 0", 1), ("> 100", 1)])
def test_a_rule_must_tell_good_data_from_bad(tmp_path, rule, code):
    keys = """may_change = ["assumption long"]
    accepts = [{ story = "good", data = { rows = "good.csv" } }]
    catches = [{ story = "no length", data = { rows = "bad.csv" } }]"""
    files = {"siding.specc": RULES, "good.csv": ROWS, "bad.csv": ROWS.replace("200", "0")}
    lesson(tmp_path, HEAD + keys, files)
    assert check_edited(tmp_path / "siding.specc", "> 0", rule).code == code


@pytest.mark.parametrize(
    ("old", "new", "code", "told"),
    [
        ("1RB,XT,1RBT,22,", "1RB,XT,1RBT,22,1RC", 0, "passed"),
        ("(22bT)(21T),1RCT 90s", "(22bT)(21T),", 1, "The accident"),
        ("1RB,XT,1RBT,22,", "1RB,XT,1RBT,22,12L", 1, "1RB and 12L lock each other"),
        ("1RB,XT,1RBT,22,", "1RB,XT,1RBT,22 21,", 1, "Lock only what is needed"),
        ("route,1RB,XT,1RBT,22,,22aT 1RBT,(22aT),XT 90s\n", "", 1, "route 1RB is missing"),
    ],
)
def test_a_station_must_be_safe_and_of_use(tmp_path, old, new, code, told):
    table = (EXAMPLES / "stations" / "junction.csv").read_text(encoding="utf-8")
    lesson(tmp_path, HEAD.replace("siding.specc", "table.csv"), {"table.csv": table})
    ran = check_edited(tmp_path / "table.csv", old, new)
    assert ran.code == code, ran.out
    assert told in ran.out


@pytest.mark.parametrize(
    ("lines", "code"),
    [
        (":reset\npush()  -- one\n:expect wagons = 1\npush()", 0),
        ("push()", 1),
        ("pull()", 1),
        (":put wagons = 2", 1),
        (":refuse push()\npush()\npush()", 1),
        ("push()\npush()\npush()\npull()", 1),
        ("shove()", 2),
    ],
)
def test_a_script_must_reach_the_goal_by_calls(tmp_path, lines, code):
    keys = 'model = "siding.specc"\nreaches = "wagons = 2"\nmax_steps = 3'
    files = {"siding.specc": SOLUTION, "library.specc": LIBRARY, "run.trace": lines}
    lesson(tmp_path, HEAD.replace("siding.specc", "run.trace") + keys, files)
    assert specc("course", "check", tmp_path / "run.trace").code == code


@pytest.mark.parametrize(
    ("definitions", "place", "told"),
    [
        (HEAD + "checks = [prove]", "4:11", "this is not TOML"),
        ("", "1:1", "no [[exercise]]"),
        (HEAD, "1:1", "needs 'checks'"),
        (HEAD + 'check = ["prove"]', "4:1", "did you mean 'checks'"),
        (HEAD + 'checks = "prove"', "4:1", "must be a list"),
        (HEAD + 'checks = ["proof"]', "4:12", "'proof' is not one of"),
        (MEND + "deadlock = 1", "7:1", "true or false"),
        (MEND + MEND, "8:1", "already an exercise"),
        (MEND.replace("siding.specc", "other.specc"), "2:9", "there is no file"),
        (MEND.replace("siding.specc", "../siding.specc"), "2:9", "outside the lesson"),
        (MEND.replace("operation push", "guard psh"), "4:16", "did you mean 'guard push'"),
        (MEND.replace("spare", "sparse"), "6:1", "no constant or given set 'sparse'"),
        (MEND + '[[exercise.catches]]\nstory = "s"\nreplace = "x1"\nwith = "y"', "9:1", "0 times"),
        (
            MEND + '[[exercise.catches]]\nstory = "s"\nby = "fits"\nreplace = "x"\nwith = "y"',
            "9:1",
            "'fits' is not a requirement that 'may_change' names",
        ),
    ],
)
def test_a_bad_definition_is_located(tmp_path, definitions, place, told):
    siding(tmp_path, definitions)
    for path in (tmp_path / "siding.specc", tmp_path):
        ran = specc("course", "check", path)
        assert ran.code == 2
        assert f"exercises.toml:{place}: error" in ran.err
        assert told in ran.err


def test_an_error_in_an_answer_leaves_the_rest_of_the_table(tmp_path):
    folder = shutil.copytree(EXAMPLES / "course" / "01-level-crossing", tmp_path / "lesson")
    shutil.copyfile(folder / "solutions" / "passage.trace", folder / "passage.trace")
    assert "warning.specc:15:" in check_edited(folder / "warning.specc", "true;", "true and;").out
    ran = specc("course", "check", folder, "--json")
    assert [each["status"] for each in ran.json["exercises"]] == ["passed", "failed", "error"]
    assert (ran.code, len(ran.json["diagnostics"])) == (2, 1)
    assert "is not an exercise" in specc("course", "check", folder / "crossing.specc").err


def test_copy_keeps_work_and_brings_back_what_is_missing(tmp_path):
    specc("course", "copy", tmp_path)
    folder = tmp_path / "examples" / "course" / "01-level-crossing"
    written(folder, "mine", "warning.specc")
    (folder / "obstacle.specc").unlink()
    assert specc("course", "copy", tmp_path, "--json").json["files"] == [
        str(folder / "obstacle.specc")
    ]
    assert (folder / "warning.specc").read_text() == "mine"
    assert specc("course", "copy", folder / "warning.specc").code == 2
