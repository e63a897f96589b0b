"""`specc station`, on sound tables and on copies with one slip."""

import csv
import json

import pytest
from commandline import EXAMPLES, specc

from bench.generated_yard import write_yard, yard_rows

JUNCTION = EXAMPLES / "stations" / "junction.csv"


def changed(folder, changes, rows=None):
    """The junction, or `rows`, with the cells that `changes` gives by "name.column"."""
    if rows is None:
        with JUNCTION.open(encoding="utf-8") as file:
            rows = list(csv.DictReader(file))
    for place, text in changes.items():
        name, column = place.split(".")
        (row,) = (each for each in rows if each["name"] == name)
        row[column] = text
    write_yard(folder / "table.csv", rows)
    return folder / "table.csv"


def slips(report):
    return {(each["rule"], each["row"], *each["routes"]) for each in report["findings"]}


def test_the_junction_is_safe():
    ran = specc("station", "verify", JUNCTION, "--json")
    report = ran.json
    assert (ran.code, report["status"], report["routes"]) == (0, "safe", 6)
    assert report["findings"] == report["not_modelled"] == report["trace"] == []
    assert any("enter and leave" in each for each in report["assumptions"])


# The cells to change, the findings, and the accident if there is one.
SLIPS = {
    "no approach locking": (
        {"2L.approach_locking": ""},
        {("missing-approach-locking", 4, "2L")},
        "no_run_through",
    ),
    "approach locking on another circuit": (
        {"12L.approach_locking": "XT 30s"},
        {("missing-approach-locking", 7, "12L")},
        "no_run_through",
    ),
    "points not locked": ({"2L.points": "22"}, {("unlocked-points", 4, "2L")}, "no_run_through"),
    "points the wrong way": (
        {"2L.points": "22 (21)"},
        {("wrong-position", 4, "2L")},
        "no_run_through",
    ),
    "a berth not detected": (
        {"1RB.tracks": "22aT"},
        {("missing-detection", 2, "1RB")},
        "no_collision",
    ),
    "release out of order": (
        {"2L.route_locking": "(21T)(22bT)"},
        {("release-order", 4, "2L")},
        "no_run_through",
    ),
    "a section not locked": (
        {"1RC.route_locking": "(22aT)"},
        {("missing-route-locking", 3, "1RC")},
        "no_collision",
    ),
    "half a crossover not detected": (
        {"22.tracks": "22aT"},
        {("missing-detection", 9, "1RC", "2L", "11RC")},
        "still_under_train",
    ),
    # Each needs the other's origin clear, so no two trains can use them.
    "opposing routes not locked": (
        {"2L.conflicts": "", "11RC.conflicts": ""},
        {("unlocked-conflict", 4, "2L", "11RC")},
        None,
    ),
    "a one-sided lock": ({"12L.conflicts": ""}, {("one-sided-lock", 7, "12L", "11RD")}, None),
    "an unknown route": ({"1RB.conflicts": "9Z"}, {("unknown-name", 2, "1RB")}, None),
    "a circuit left out of a whole row": (
        {"12L.tracks": "2LT", "12L.route_locking": ""},
        {("missing-detection", 7, "12L")},
        "no_collision",
    ),
}


@pytest.mark.slow
@pytest.mark.parametrize("slip", SLIPS)
def test_a_slip_is_found_and_its_accident_replays(tmp_path, slip):
    changes, findings, accident = SLIPS[slip]
    table, trace = changed(tmp_path, changes), tmp_path / "accident.trace"
    ran = specc("station", "verify", table, "--json", "--trace", trace)
    assert findings <= slips(ran.json)
    assert (ran.code, ran.json["status"]) == ((1, "unsafe") if accident else (3, "unknown"))
    checked = specc("station", "check", table, "--json")
    assert (checked.code, checked.json["findings"]) == (1, ran.json["findings"])
    if accident:
        replay = specc("animate", table, "--script", trace, "--json").json
        assert [each["name"] for each in replay["violations"]] == [accident]
        assert replay["trace"][1:] == ran.json["trace"]


def test_no_table_is_safe_with_any_one_lock_left_out(tmp_path):
    with JUNCTION.open(encoding="utf-8") as file:
        rows = list(csv.DictReader(file))
    tried = 0
    for row in rows:
        for column in ("points", "conflicts", "tracks", "route_locking"):
            parts = row[column].replace(")(", ") (").split()
            for index in range(len(parts)):
                cell = " ".join(parts[:index] + parts[index + 1 :])
                table = changed(tmp_path, {f"{row['name']}.{column}": cell})
                assert specc("station", "check", table).code in (1, 2), (row["name"], column, cell)
                tried += 1
    assert tried == 39


def test_routes_that_meet_head_on_in_a_siding_collide(tmp_path):
    rows = yard_rows(8, sidings=2)
    table = changed(tmp_path, {"1RS0.conflicts": "2L", "501LS0.conflicts": "502R"}, rows)
    report = specc("station", "verify", table, "--json").json
    assert slips(report) == {("unlocked-conflict", 2, "1RS0", "501LS0")}
    assert report["accident"] in (
        "Train1 enters 0S0T: it collides with Train2",
        "Train2 enters 0S0T: it collides with Train1",
    )


def test_a_generated_yard_is_safe(tmp_path):
    report = specc("station", "verify", changed(tmp_path, {}, yard_rows(120)), "--json").json
    assert (report["status"], report["routes"], report["findings"]) == ("safe", 120, [])


@pytest.mark.parametrize(("kind", "status"), [("route", "unsafe"), ("call_on", "safe")])
def test_only_a_move_on_sight_may_enter_an_occupied_berth(tmp_path, kind, status):
    table = changed(tmp_path, {"1RB.kind": kind, "1RB.tracks": "22aT"})
    assert specc("station", "verify", table, "--json").json["status"] == status


def test_a_lock_that_only_one_side_needs_is_a_warning(tmp_path):
    ran = specc("station", "verify", changed(tmp_path, {"1RB.conflicts": "1RC"}), "--json")
    assert (ran.json["status"], slips(ran.json)) == ("safe", {("one-sided-lock", 3, "1RC", "1RB")})


def test_points_released_short_of_the_shared_track(tmp_path):
    rows = [
        "kind,name,from,to,points,conflicts,tracks,route_locking,approach_locking",
        "route,1R,AT,PT,9,,9T BT PT,(9T)(BT),AT 60s",
        "route,2L,CT,PT,(9),,DT PT,(DT),CT 60s",
        "points,9,,,,,9T,,",
    ]
    (tmp_path / "table.csv").write_text("\n".join(rows))
    report = specc("station", "verify", tmp_path / "table.csv", "--json").json
    assert {each["rule"] for each in report["findings"]} == {"early-release"}
    assert "enters PT: it collides" in report["accident"]


@pytest.mark.slow
def test_a_safe_station_is_written_out_as_a_machine_that_proves(tmp_path):
    model = tmp_path / "junction.specc"
    assert specc("station", "export", JUNCTION, "-o", model).code == 0
    assert specc("eval", model, 'table("1RC").path').out == '["22aT", "22bT", "1RCT"]\n'
    assert specc("prove", model, "--only", "*/advance/transition/*").code == 0
    assert specc("explore", model, "--set", "Train=1", "--engine", "runtime").code == 0


def test_a_faulty_station_is_written_out_with_its_accident(tmp_path):
    model, table = tmp_path / "junction.specc", changed(tmp_path, {"2L.approach_locking": ""})
    specc("station", "export", table, "-o", model)
    report = specc(
        "explore", model, "--json", "--set", "Train=1", "--max-depth", 6, "--engine", "runtime"
    ).json
    assert [each["name"] for each in report["violations"]] == ["no_run_through"]


def test_names_stay_text_in_the_written_machine(tmp_path):
    name = 'A"\\--/*'
    table = changed(tmp_path, {"1RB.name": name})
    specc("station", "export", table, "-o", tmp_path / "out.specc")
    assert (
        specc("eval", tmp_path / "out.specc", f"{json.dumps(name)} in set dom table").out
        == "true\n"
    )


def test_the_table_is_never_overwritten(tmp_path):
    table = changed(tmp_path, {})
    assert specc("station", "export", table, "-o", table).code == 2
    assert specc("station", "verify", table, "--trace", table).code == 2
    assert table.read_text().startswith("kind,")


@pytest.mark.parametrize(
    ("name", "routes", "status", "rows_at_fault"),
    [
        ("japanese/TH58.csv", 16, "unknown", {11}),
        ("japanese/TH59.csv", 4, "safe", set()),
        ("japanese/TH62.csv", 8, "safe", set()),
        (
            "japanese/TH65.csv",
            85,
            "unsafe",
            {25, 27, 34, 37, 38, 39, 42, 47, 48, 71, 72, 80, 83, 87},
        ),
        ("japanese/TH67.csv", 20, "unknown", set()),
        ("japanese/TH70.csv", 7, "safe", set()),
        ("japanese/TH76.csv", 8, "unsafe", {4, 16}),
        ("swtbahn/lite.yml", 75, "safe", set()),
    ],
)
def test_other_people_s_stations(corpus, name, routes, status, rows_at_fault):
    report = specc("station", "verify", corpus / "stations" / name, "--json").json
    assert (report["routes"], report["status"]) == (routes, status)
    assert {x["row"] for x in report["findings"] if x["severity"] == "error"} == rows_at_fault
