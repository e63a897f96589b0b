"""Position detection: proved, run on generated journeys, and caught when a fault is put in."""

import csv
import shutil
from itertools import groupby
from pathlib import Path

import pytest
from commandline import script, specc

from bench.generated_journeys import JOURNEYS, journey_rows

ODOMETRY = Path(__file__).parents[2] / "specs" / "odometry"
RECORDED = {
    "mode": "unit.mode",
    "broken": "card broken",
    "error": "error",
    "margin": "unit.margin",
    "alone": "tachometer_alone",
    "front": "maximum_method_front",
    "rear": "maximum_method_rear",
}
CORRECTED = ["adhering", "correcting", "adhering"]
STOPPED = ["adhering", "correcting", "stopped"]


def journey(name):
    return ODOMETRY / "journeys" / f"generated_{name}.csv"


def read(path):
    with path.open(encoding="utf-8-sig", newline="") as file:
        return list(csv.DictReader(file))


def saved(folder, rows):
    path = folder / "journey.csv"
    with path.open("w", encoding="utf-8", newline="") as file:
        writer = csv.DictWriter(file, rows[0])
        writer.writeheader()
        writer.writerows(rows)
    return path


def driven(folder, path, *options):
    """The record of a run in which every check and every premise held."""
    records = [w for label, e in RECORDED.items() for w in ("--record", e, "--label", label)]
    record = folder / "record.csv"
    ran = specc("animate", ODOMETRY, "--drive", f"sample={path}", *records, "-o", record, *options)
    assert (ran.code, ran.err) == (0, "")
    rows = [
        {key: row[key].strip("<>") if key == "mode" else float(row[key]) for key in RECORDED}
        for row in read(record)
    ]
    assert not any(row["broken"] for row in rows)
    return rows


def modes(rows):
    return [mode for mode, _ in groupby(row["mode"] for row in rows)]


def mutant(folder, name, old, new):
    copy = shutil.copytree(ODOMETRY, folder / "odometry")
    path = copy / f"{name}.specc"
    text = path.read_text(encoding="utf-8")
    assert text.count(old) == 1
    path.write_text(text.replace(old, new), encoding="utf-8")
    return copy


def worst_case():
    """The train stands, with every sensor at the end of its error. Then the wheel spins."""
    still = dict.fromkeys(["lateral", "roll_rate", "yaw_rate", "true_speed", "true_pitch"], 0)
    return [
        {
            "wheel_speed": 0.5 if cycle < 27 else 50,
            "wheel_acceleration": 0.181 if cycle <= 4 else 0.3 if cycle < 25 else 2,
            "forward": -0.015 if cycle <= 4 else 0.015,
            "vertical": 9.8,
            "pitch_rate": -0.000436,
            "balise": 3 if cycle == 4 else "",
            **still,
        }
        for cycle in range(1, 331)
    ]


@pytest.mark.slow
def test_everything_proves_with_no_warning():
    ran = specc("prove", ODOMETRY, "--json", "--timeout", "60")
    assert (ran.code, ran.json["warnings"]) == (0, [])


@pytest.mark.parametrize(
    ("arguments", "metres"),
    [
        ("10, 0.16, 0.025", 11.8),
        ("10, 0, 0.025", 3.9),
        ("32, 0.16, 0.025", 169),
        ("32, 0, 0.025", 88),
        ("32, 0.16, 0.0025", 105),
    ],
)
def test_the_error_bounds_are_the_thesis_s(arguments, metres):
    ran = specc("eval", ODOMETRY, f"error_bound({arguments})")
    assert float(ran.out) == pytest.approx(metres, rel=0.03)


@pytest.mark.parametrize("name", JOURNEYS)
def test_a_journey_is_what_the_generator_gives(name):
    assert read(journey(name)) == list(journey_rows(JOURNEYS[name]))


def test_a_gripping_wheel_is_left_alone(tmp_path):
    rows = driven(tmp_path, journey("level"))
    assert modes(rows) == ["adhering"]
    assert all(row["error"] == row["alone"] for row in rows)


@pytest.mark.parametrize("name", ["slip", "skid", "gradient", "canted_curve", "earlier_start"])
def test_a_slip_is_corrected_better_than_by_the_older_methods(name, tmp_path):
    rows = driven(tmp_path, journey(name))
    assert modes(rows) == CORRECTED
    last = rows[-1]
    assert abs(last["error"]) < 1
    assert abs(last["alone"]) > 15
    assert last["rear"] < -15 and last["front"] > 15


def test_with_one_start_point_the_same_journey_stops(tmp_path):
    assert modes(driven(tmp_path, journey("earlier_start"), "--set=start_points=1")) == STOPPED


def test_the_train_is_stopped_32_seconds_after_the_start_point(tmp_path):
    lines = f"""
        :drive sample {journey("time_limit")} first 373
        :expect unit.mode = <correcting> and unit.running(unit.latest).age = 32
        :reset
        :drive sample {journey("time_limit")} first 374
        :expect unit.mode = <stopped> and broken = {{}}
        :refuse restart(0)
    """
    assert script(tmp_path, ODOMETRY, lines).code == 0


def test_a_slip_with_no_start_point_stops_the_train_until_it_is_told_its_place(tmp_path):
    spin = "sample(0.2, 2, 0, 0, 9.8, 0, 0, 0, nil, 0, 0)\n"
    lines = f"""
        {spin * 3}
        :expect unit.mode = <stopped>
        restart(2)
        :expect vouched and error = 2 and unit.margin = 3
    """
    assert script(tmp_path, ODOMETRY, lines).code == 0


def test_a_balise_resets_the_margin_even_during_a_slip(tmp_path):
    rows = driven(tmp_path, journey("balises"))
    given = read(journey("balises"))
    passed = [row for row, cells in zip(rows, given, strict=True) if cells["balise"]]
    assert [row["margin"] for row in passed] == [3, 3, 3]
    assert modes(passed) == ["adhering", "correcting"]


def test_the_worst_case_all_but_reaches_the_margin(tmp_path):
    rows = driven(tmp_path, saved(tmp_path, worst_case()))
    assert modes(rows) == STOPPED
    last = [row for row in rows if row["mode"] == "correcting"][-1]
    assert 0.98 * last["margin"] < last["error"] < last["margin"] < 169


@pytest.mark.parametrize(
    ("premise", "column", "value"),
    [
        ("accelerometer", "forward", -0.016),
        ("gyro", "pitch_rate", -0.00044),
        ("wheel", "wheel_speed", 0.51),
        ("start_point", "wheel_acceleration", 0.182),
        ("balise", "balise", 3.1),
    ],
)
def test_a_sensor_just_beyond_its_error_is_named(premise, column, value, tmp_path):
    path = saved(tmp_path, [{**row, column: value} for row in worst_case()[:5]])
    lines = f":drive sample {path}\n:expect broken = {{<{premise}>}}"
    assert script(tmp_path, ODOMETRY, lines).code == 0


def test_a_canted_curve_needs_the_correction_for_yaw(tmp_path):
    folder = mutant(tmp_path, "correction", " + r.yaw_rate * sin(roll)", "")
    lines = f":drive sample {journey('canted_curve')} first 340\n:expect broken = {{<gyro>}}"
    assert script(tmp_path, folder, lines).code == 0


def test_the_view_shows_the_correction(tmp_path):
    picture = tmp_path / "view.dot"
    ran = specc("draw", ODOMETRY, "--script", ODOMETRY / "odometry.trace", "-o", picture)
    assert ran.code == 0
    assert "correcting" in picture.read_text(encoding="utf-8")


# The file, the text to replace and its replacement.
NO_GRADIENT = ("errors", "= tachometer_error + gradient_error +", "= tachometer_error +")
NO_CREEP = ("detector", "margin := margin + creep * period;", "")
NO_DOUBT = ("correction", "c.margin + run(c.doubt, doubt)", "c.margin + run(c.doubt, doubt) * 0.9")
NO_LIMIT = ("detector", " & running(k).age + period <= time_limit}", "}")
NO_STOP = ("detector", "then <correcting> else <stopped>", "then <correcting> else <adhering>")
NEVER_DETECTS = ("detector", "apart := counted(apart, differ(r))", "apart := 0")
TOO_RECENT = ("detector", " and (k <= latest or mode = <adhering>)", "")


@pytest.mark.slow
@pytest.mark.parametrize(
    ("fault", "obligation"),
    [
        (NO_GRADIENT, "Odometry/sample/invariant/pitch_known"),
        (NO_LIMIT, "Detector/cycle/precondition"),
        (NO_STOP, "Detector/cycle/transition/readhesion"),
        (NEVER_DETECTS, "Detector/cycle/transition/counting"),
    ],
)
def test_a_mutant_is_refuted(fault, obligation, tmp_path):
    folder = mutant(tmp_path, *fault)
    ran = specc("prove", folder, "--json", "--only", obligation, "--no-reach", "--timeout", "60")
    refuted = [each["id"] for each in ran.json["obligations"] if each["status"] == "refuted"]
    assert obligation in refuted


@pytest.mark.slow
@pytest.mark.parametrize(
    ("fault", "name", "clause"),
    [
        (NO_GRADIENT, None, "pitch_known"),
        (NO_CREEP, None, "within_margin"),
        (NO_DOUBT, None, "position_known"),
        (TOO_RECENT, "time_limit", "unit.has_start_point"),
    ],
)
def test_a_mutant_is_caught_on_a_journey(fault, name, clause, tmp_path):
    path = journey(name) if name else saved(tmp_path, worst_case())
    ran = specc("animate", mutant(tmp_path, *fault), "--drive", f"sample={path}", "--json")
    assert ran.code == 1
    assert clause in {each["name"] for each in ran.json["violations"]}
