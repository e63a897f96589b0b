import csv
import sys
from xml.etree import ElementTree

import pytest
from commandline import CROSSING, EXAMPLES, SPEED, specc, written

SEARCH = EXAMPLES / "speed_search.specc"
RANGE = ("--over", "d in set {0, ..., 3}")

TANK = """
machine Tank
state level : nat;
init level := 0
operations
  fill(n : nat) : nat do level := level + n; return level end
  read() : nat pre level > 1 do return level end
"""
DOUBLED = """
import "tank.specc";
refinement Doubled refines Tank
state twice : nat;
invariants linked: twice = 2 * level;
init twice := 0
operations
  fill(n : nat) : nat do twice := twice + 2 * n; return twice div 2 end
  read() : nat do return twice div 2 end
"""


@pytest.fixture(autouse=True)
def private_font_cache(tmp_path_factory, monkeypatch):
    monkeypatch.setenv("MPLCONFIGDIR", str(tmp_path_factory.getbasetemp() / "matplotlib"))


def table(folder, *arguments, code=0):
    ran = specc("plot", *arguments, "-o", folder / "plot.csv")
    assert ran.code == code, ran.err
    return list(csv.reader((folder / "plot.csv").read_text("utf-8").splitlines()))


def texts(path):
    return [each.text for each in ElementTree.parse(path).findall(".//{*}text")]


def test_a_range_takes_every_nth_value_and_the_last(tmp_path):
    over = ("--over", "d in set {0, ..., 1000}", "--step", "400")
    assert table(tmp_path, SEARCH, "permitted(d)", "--label", "v", "-d / 3", *over) == [
        ["d", "v", "'-d / 3"],
        ["0", "0", "0"],
        ["400", "20", "-133.33333333333333"],
        ["800", "28", "-266.66666666666667"],
        ["1000", "31", "-333.33333333333333"],
    ]


def test_a_sequence_keeps_its_order_and_nil_is_a_gap(tmp_path):
    rows = table(tmp_path, SPEED, "if x = 1 then nil else x", "--over", "x in seq [2, 1, 0.5]")
    assert rows[1:] == [["2", "2"], ["1", ""], ["0.5", "0.5"]]


def test_a_trace_has_a_point_for_each_step(tmp_path):
    script = written(tmp_path, "arrive()\nclose_gate()\nclear_signal()\n:back", "run.trace")
    assert table(tmp_path, CROSSING, "gate", "train = <away>", "--script", script) == [
        ["step", "call", "gate", "train = <away>"],
        ["0", "init", "<open>", "true"],
        ["1", "arrive()", "<open>", "false"],
        ["2", "close_gate()", "<closed>", "false"],
    ]


def test_each_point_starts_from_the_state_after_the_script(tmp_path):
    script = written(tmp_path, "fill(10)", "run.trace")
    options = ("--script", script, "--after", "fill(d)", *RANGE)
    rows = table(tmp_path, written(tmp_path, TANK), "fill(1) + fill(1)", "level", *options)
    assert rows[1:] == [["0", "23", "10"], ["1", "25", "11"], ["2", "27", "12"], ["3", "29", "13"]]


def test_the_abstract_state_follows_where_a_precondition_reads_it(tmp_path):
    written(tmp_path, TANK, "tank.specc")
    path = written(tmp_path, DOUBLED)
    rows = table(tmp_path, path, "read()", "twice", "--after", "fill(d)", *RANGE, code=1)
    assert rows[1:] == [["0", "", "0"], ["1", "", "2"], ["2", "2", "4"], ["3", "3", "6"]]
    ran = specc("plot", path, "fill(d) + read()", *RANGE, "-o", tmp_path / "plot.csv")
    assert (ran.code, "must stand alone" in ran.err) == (2, True)


def test_an_undefined_point_is_a_gap_and_is_reported_once(tmp_path):
    ran = specc("plot", SPEED, "6 div (d div 2)", *RANGE, "-o", tmp_path / "p.csv", "--json")
    assert (ran.code, len(ran.json["violations"]), "at d = 0: " in ran.err) == (1, 1, True)
    assert (tmp_path / "p.csv").read_text().splitlines()[1:] == ["0,", "1,", "2,6", "3,6"]


def test_labels_stay_text(tmp_path):
    labels = ["$x^$ <b> & \\frac", "_速度"]
    options = ("--label", labels[0], "--label", labels[1], "--title", "-a\x1b", "--y-label", "km/h")
    ran = specc("plot", SPEED, "d", "d * d", "d > 1", *RANGE, *options, "-o", tmp_path / "p.svg")
    assert (ran.code, ran.err) == (0, "")
    assert {*labels, "-a\\u001b", "km/h", "d > 1", "true", "false"} <= {*texts(tmp_path / "p.svg")}


@pytest.mark.parametrize(("name", "magic"), [("p.png", b"\x89PNG"), ("p.PDF", b"%PDF")])
def test_pictures_of_a_trace(tmp_path, name, magic):
    script = ("--script", EXAMPLES / "crossing.trace")
    ran = specc("plot", CROSSING, "train", "{gate}", *script, "-o", tmp_path / name)
    assert (ran.code, ran.err) == (0, "")
    assert (tmp_path / name).read_bytes().startswith(magic)


def test_a_character_that_no_font_has_is_reported(tmp_path):
    ran = specc("plot", SPEED, "d", *RANGE, "--title", "\U000e1234", "-o", tmp_path / "p.png")
    assert (ran.code, "no installed font" in ran.err) == (0, True)


def test_only_pictures_need_matplotlib(tmp_path, monkeypatch):
    monkeypatch.setitem(sys.modules, "matplotlib", None)
    ran = specc("plot", SPEED, "d", *RANGE, "-o", tmp_path / "p.png")
    assert (ran.code, "specc-rail[plot]" in ran.err) == (2, True)
    assert len(table(tmp_path, SPEED, "d", *RANGE)) == 5


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["d"], "nothing to plot along"),
        (["d", "--over", "0..3"], "expected 'NAME in set S'"),
        (["d", "--over", "d in set {true}"], "expected a set of numbers"),
        (["d", "--over", "d in set [1]"], "expected a set of numbers"),
        (["d", "--over", "d in set {3, ..., 1}"], "this is empty"),
        (["d", "--over", "d in set {0, ..., 10 ** 30}"], "more than 100,000 points"),
        (["1", "--over", "gate in set {1}"], "is a state variable"),
        (["e", *RANGE], "<expression>:1:1"),
        (["arrive()", *RANGE], "--after"),
        (["d", *RANGE, "--after", "1"], "expected a call"),
        (["d", *RANGE, "--step", "0"], "whole number"),
        (["d", *RANGE, "--label", "a", "--label", "b"], "more labels"),
        (["10 ** 400", *RANGE], "too large to draw"),
        (["{d}", "--over", "d in set {1, ..., 99}"], "too many to draw"),
        (["d", *RANGE, "--colour", "red"], "unrecognised"),
    ],
)
def test_bad_input_writes_nothing(tmp_path, arguments, message):
    ran = specc("plot", CROSSING, *arguments, "-o", tmp_path / "p.svg")
    assert (ran.code, message in ran.err) == (2, True), ran.err
    assert not list(tmp_path.iterdir())
