import csv
import io
import json
import sys
from fractions import Fraction

import pytest
from commandline import CROSSING, EXAMPLES, script, specc, written

METER = """
machine Meter
types Mode = <slow> | <fast>; Speed = real inv v == v <= 50;
state position : real; mode : Mode;
invariants near "It stays near": position < 100;
transitions onwards: position >= position~;
init position := 0 || mode := <slow>
operations
  step(speed : Speed) : real
    pre speed <> 13
    when speed <> 14
    do position := position + speed; mode := if speed > 1 then <fast> else <slow>;
       return 60 / (speed - 15)
    post speed <> 16
  end
"""
ROWS = "time,speed,truth,remark\n0.1,1,1.5,a\n0.2,3,,b\n0.30000000000000004,5,8,c\n"


@pytest.fixture(autouse=True)
def private_font_cache(tmp_path_factory, monkeypatch):
    monkeypatch.setenv("MPLCONFIGDIR", str(tmp_path_factory.getbasetemp() / "matplotlib"))


@pytest.fixture
def drive(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)

    def run(rows, *options, model=METER, name="run.csv"):
        written(tmp_path, rows, name)
        return specc("animate", written(tmp_path, model), "--drive", f"step={name}", *options)

    return run


def table(name="out.csv"):
    with open(name, encoding="utf-8", newline="") as file:
        return list(csv.reader(file))


def timed(*times, header="time"):
    return f"{header},speed\n" + "".join(f"{each},1\n" for each in times)


def test_it_records_state_arguments_results_and_columns(drive):
    recorded = ["position - truth", "position - position~ = speed", "floor RESULT", "remark"]
    options = [part for each in recorded for part in ("--record", each)]
    ran = drive(ROWS, "--record", "-speed", "--label", "back", *options, "-o", "out.csv", "--json")
    assert table() == [
        ["time", "back", *recorded],
        ["0.1", "-1", "-0.5", "true", "-5", '"a"'],
        ["0.2", "-3", "", "true", "-5", '"b"'],
        ["0.30000000000000004", "-5", "1", "true", "-6", '"c"'],
    ]
    assert ran.code == 0
    assert (ran.json["rows"], ran.json["files"], ran.json["stopped_at"]) == (3, ["out.csv"], None)
    assert ran.json["state"] == {"position": "9", "mode": "<fast>"}


def test_an_output_alone_gets_the_plain_variables_by_row(drive):
    drive("speed\n1\n\n2\n", "-o", "out.csv")
    assert table() == [["row", "position", "mode"], ["2", "1", "<slow>"], ["4", "3", "<fast>"]]


def test_a_column_with_a_variables_name_is_reached_through_row(drive):
    recorded = ("--record", "position - row.position", "--record", "mode = row.mode")
    ran = drive("speed,position,mode\n1,7,slow\n1,9,fast\n", *recorded, "-o", "out.csv")
    assert table()[1:] == [["2", "-6", "true"], ["3", "-7", "false"]]
    assert "this column is row.position" in ran.err


@pytest.mark.parametrize(
    ("speed", "kind", "rows"),
    [
        (50, "invariant", 3),
        (-1, "transition", 3),
        (16, "postcondition", 3),
        (13, "precondition", 2),
        (14, "guard", 2),
        (15, "failure", 2),
        (51, "type", 2),
    ],
)
def test_a_violation_names_its_row_and_keeps_the_record(drive, speed, kind, rows):
    ran = drive(f"t,speed\n1,30\n2,30\n3,{speed}\n4,1\n", "-o", "out.csv", "--json")
    assert ran.code == 1
    assert "run.csv, row 4 (time 3): " in ran.err
    assert [each["kind"] for each in ran.json["violations"]] == [kind]
    assert (ran.json["rows"], ran.json["stopped_at"], len(table()) - 1) == (rows, 4, rows)
    assert ran.json["trace"] == [":reset", ":drive step run.csv first 2", f"step({speed})"]


def test_stay_goes_on_from_the_violation_and_a_saved_run_replays(drive, tmp_path, monkeypatch):
    (tmp_path / "kept").mkdir()
    lines = b"position\n:save kept/run.trace\n:back\n:expect position = 60\n:reload\n"
    monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BytesIO(lines)))
    ran = drive("speed\n30\n30\n45\n1\n", "--stay")
    assert "> position\n105\n" in ran.out
    assert "expectation" not in ran.out
    assert "replayed 2 steps" in ran.out
    again = specc("animate", "model.specc", "--script", "kept/run.trace", "--json")
    assert (again.code, again.json["state"]["position"]) == (1, "105")


def test_a_script_sets_the_start_or_drives_by_itself(drive, tmp_path):
    written(tmp_path, ":put position = 10\n", "start.trace")
    assert drive(ROWS, "--script", "start.trace", "--json").json["state"]["position"] == "19"
    lines = ":drive step run.csv time time period 0.1 first 2\n:expect position = 4\n"
    assert script(tmp_path, METER, lines, "--record", "truth", "-o", "out.csv").code == 0
    assert table() == [["time", "truth"], ["0.1", "1.5"], ["0.2", ""]]


def test_without_a_drive_it_records_along_the_script(drive):
    trace = EXAMPLES / "crossing.trace"
    assert specc("animate", CROSSING, "--script", trace, "--record=signal", "-oout.csv").code == 0
    assert table()[:2] == [["step", "call", "signal"], ["0", "init", "<stop>"]]


@pytest.mark.parametrize(
    ("rows", "options", "message"),
    [
        ("time,sped\n1,1\n", (), "row 1: there is no column 'speed', which step needs"),
        ("speed,Speed\n1,1\n", (), "'Speed' repeats the name in cell A1"),
        ("time,speed\n", (), "row 1: there are no rows"),
        ("time,speed\n1,1\n2,\n", (), "cell B3 (speed): there is no value"),
        (timed(1, "", 3), (), "cell A3 (time): this row has no time"),
        (timed(1, "soon", 3), (), "cell A3 (time): 'soon' is not a time"),
        (timed(0.1, 0.2, 0.4, 0.5), (), "cell A4 (time): there is a gap in time from 0.2 to 0.4"),
        (timed(1, 2, 3, 2, 3), (), "cell A5 (time): the time steps back from 3 to 2"),
        (timed(1, 2, 2, 3, header="時刻"), (), "cell A4 (時刻): the time 2 repeats"),
        (timed(1, 1, header="Time (s)"), (), "the time 1 repeats"),
        (timed(1, 2, 3, 3.5, 4.5), (), "cell A5 (time): the time goes only from 3 to 3.5"),
        (timed("9:00:00.1", "9:00:00.2", "9:00:01.3"), (), "cell A4 (time): there is a gap"),
        (timed(1, 5, 4), ("--irregular",), "cell A4 (time): the time steps back"),
        (timed(1, 3, header="at"), ("--time", "at", "--period", "1"), "cell A3 (at): there is a"),
        (timed(*range(9)), ("--period", "0.1"), "most rows are 1 apart, but the period is 0.1"),
        (timed(1), ("--time", "tim"), "there is no column 'tim' for the time"),
        ("speed\n1\n", ("--period", "1"), "no time column"),
        (timed(1), ("--period", "0"), "the period is a number above 0"),
        (timed(1), ("--record", "truth"), "truth"),
        (timed(1), ("--record", "step(1)"), "cannot call an operation"),
        (timed(1), ("-o", "run.csv"), "would overwrite"),
        (timed(1), ("-o", "nowhere/a.csv"), "there is no folder"),
    ],
)
def test_bad_input_is_found_before_anything_runs(drive, tmp_path, rows, options, message):
    ran = drive(rows, *options, "-o", "out.csv")
    assert (ran.code, "drove" in ran.out) == (2, False)
    assert message in ran.err
    assert not (tmp_path / "out.csv").exists()
    assert (tmp_path / "run.csv").read_text("utf-8") == rows


@pytest.mark.parametrize(
    ("times", "options"),
    [
        ((0, 0.101, 0.199, 0.3), ()),
        (("23:59:59.8", "23:59:59.9", "00:00:00.0", "00:00:00.1"), ()),
        (("59:59.9", "00:00.0", "00:00.1"), ("--period", "0.1")),
        (("2024/3/31 23:59", "2024-04-01", "2024-04-01T00:01:00"), ("--period", "60")),
        (("2024-04-01T09:00:00+09:00", "2024-04-01T00:00:01Z"), ("--period", "1")),
        ((1, 1, 7), ("--irregular",)),
        ((3, 1, 7), ("--time", "none")),
    ],
)
def test_times_that_are_in_order(drive, times, options):
    assert drive(timed(*times), *options, "--json").json["rows"] == len(times)


@pytest.mark.parametrize(
    ("name", "rows"),
    [
        ("run.csv", "Test run\n\nTIME [s];S.Ahead (m);s.flag\n0,1;1,5;yes\n0,2;2;\n"),
        ("run.tsv", "ahead\tflag\tspare\n1.5\ttrue\tx\n2\t\t\n"),
        ("run.json", json.dumps({"rows": [{"s": {"ahead": 1.5, "flag": True}}, {"s": [2, None]}]})),
        ("run.yaml", "- {ahead: 1.5, flag: true}\n- {ahead: 2}\n"),
    ],
)
def test_a_record_parameter_in_each_format(drive, name, rows):
    model = """machine M types S :: ahead : real flag : [bool]; state seen : seq of S;
        init seen := [] operations step(s : S) do seen := seen ^ [s] end"""
    state = drive(rows, "--json", model=model, name=name).json["state"]
    assert state == {"seen": "[mk_S(1.5, true), mk_S(2, nil)]"}


def filter_with(invariant):
    return f"""machine M state x : real; m : map nat to (seq of real); invariants kept: {invariant};
        init x := 0 || m := {{1 |-> [0]}} operations
        step(u : real) do x := x * 0.9 + u / 7; m(1) := [3 * x] post x = x~ * 0.9 + u / 7 end"""


def test_long_reals_are_rounded_with_one_note(drive):
    ran = drive("u\n" + "1\n" * 600, "--json", model=filter_with("x < 2"))
    assert (ran.code, ran.json["rounded"]) == (0, {"x": 102, "m": 102})
    assert ran.err.count("row 102: x has a denominator") == ran.err.count("x has a") == 1
    found = Fraction(ran.json["state"]["x"])
    assert found.denominator < 10**100
    assert 0 < abs(found - (1 - Fraction(9, 10) ** 600) * 10 / 7) < Fraction(1, 10**39)


def test_rounding_that_would_break_an_invariant_is_not_called_a_violation(drive):
    model = """machine M state x, y : real; invariants linked: x * y = 1; init x := 1 || y := 1
        operations step(u : real) do x := x * u; y := y / u end"""
    ran = drive("u\n" + "1.0000000001\n" * 200, "--json", model=model)
    assert (ran.code, ran.json["rounded"], ran.json["stopped_at"]) == (3, {}, 101)
    assert "rounding it would break invariant linked" in ran.err


def test_a_value_that_cannot_be_recorded_is_a_gap(drive):
    ran = drive("speed\n1\n2\n2\n3\n", "--record", "1 / (speed - 2)", "-o", "out.csv")
    assert (ran.code, [row[1] for row in table()[1:]]) == (1, ["-1", "", "", "1"])
    assert ran.out.count("has no value to record") == 1


@pytest.mark.parametrize("first", [1, 13])
def test_a_plot_is_drawn_even_of_no_rows(drive, tmp_path, first):
    drive(f"time,speed\n9:00:00,{first}\n9:00:01,2\n", "-o", "out.svg", "--title", "Run 7")
    drawn = (tmp_path / "out.svg").read_text("utf-8")
    assert "Run 7" in drawn
    assert ("seconds after 9:00:00" in drawn) == (first == 1)


def test_what_is_added_to_a_long_log_is_still_checked_and_rounded(drive):
    model = """machine M types Small = real inv x == x < 5; state log : seq of Small;
        init log := [] operations step(u : real) do log := log ^ [u] end"""
    ran = drive("u\n" + "1\n" * 40 + f"1/{3**300}\n9\n", "--json", model=model)
    assert (ran.code, ran.json["rounded"], ran.json["stopped_at"]) == (1, {"log": 42}, 43)


def test_a_record_that_passed_its_invariant_does_not_vouch_for_another(drive):
    model = """machine M types R :: a : real inv r == r.a < 5; state held : R;
        init held := mk_R(0) operations step(u : real) do held := mk_R(u) end"""
    ran = drive("u\n" + "1\n2\n" * 300 + "9\n", "--json", model=model)
    assert (ran.code, ran.json["stopped_at"]) == (1, 602)
