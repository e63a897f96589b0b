"""`specc plot` of values that are made of pairs."""

import pytest
from commandline import CROSSING, SPEED, specc, written


def table(folder, model, *arguments):
    ran = specc("plot", model, *arguments, "-o", folder / "p.csv")
    assert (ran.code, ran.err) == (0, "")
    return (folder / "p.csv").read_text(encoding="utf-8").splitlines()


def test_each_shape_of_value_gives_its_points(tmp_path):
    shapes = ["mk_(1, 1/2)", "{mk_(2, 0), mk_(-1, 0)}", '{"=a" |-> [mk_(3, 4)], "b" |-> nil}', "[]"]
    assert table(tmp_path, SPEED, *shapes, "--label=p", "--label=s", "--label=m") == [
        "series,name,x,y",
        "p,,1,0.5",
        "s,,-1,0",
        "s,,2,0",
        "m,'=a,3,4",
    ]


def test_a_record_gives_a_series_for_each_field(tmp_path):
    model = written(tmp_path, "machine M types R :: top_speed : int * int  stops : [int * int];")
    assert table(tmp_path, model, "mk_R(mk_(1, 2), nil)")[1:] == ["top speed,,1,2"]


def test_points_may_read_the_initial_state(tmp_path):
    assert table(tmp_path, CROSSING, "{gate |-> mk_(1, 2)}", "--label=g")[1:] == ["g,<open>,1,2"]


def test_names_are_drawn_as_they_are_written_even_at_one_place(tmp_path):
    names = ["$x$", "_a", "連動装置"]
    named = "{" + ", ".join(f'"{each}" |-> mk_(5, 5)' for each in names) + "}"
    file = tmp_path / "p.svg"
    assert specc("plot", SPEED, named, "--label=s", "--log=xy", "-o", file).code == 0
    assert all(f">{each}</text>" in file.read_text(encoding="utf-8") for each in names)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["top"], "nothing to plot along"),
        (["{mk_(1, true)}"], "mk_(1, true) is not a pair of numbers"),
        (["mk_(1, 2, 3)"], "not a pair of numbers"),
        (['{"a" |-> mk_(1, 0)}', "--log", "y"], "'a' has y = 0"),
        (["mk_(10 ** 400, 1)"], "too large to draw"),
        (["{n |-> mk_(n, n) | n in set {1, ..., 501}}"], "more than 500 names"),
        (["mk_(1, 1)", "--label=a", "--label=b"], "more labels than series"),
        (["mk_(1, 1)", "--after", "f()"], "--after needs"),
        (["d", "--over", "d in set {1}", "--log", "x"], "--log is for points"),
    ],
)
def test_what_cannot_be_drawn_is_refused(tmp_path, arguments, message):
    ran = specc("plot", SPEED, *arguments, "-o", tmp_path / "p.svg")
    assert (ran.code, message in ran.err) == (2, True)
    assert not (tmp_path / "p.svg").exists()
