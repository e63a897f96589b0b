"""The three single-line block systems prove and move, and do not survive the loss of a lock."""

import re
import shutil
from pathlib import Path

import pytest
from commandline import EXAMPLES, script, specc
from proving import failures

from specc._checker.loader import load
from specc._prover.prove import Options, prove

BLOCK = Path(__file__).parents[2] / "specs/block"
MODELS = ["one_section", "multi_section", "check_in_out"]
REQUIREMENTS = {"never_both_dispatch", "receiving_lever_idle", "direction_fixed", "no_collision"}
# Far more than any obligation needs, so that a busy machine changes no verdict.
PATIENCE = 60


def report_on(path):
    machines = [each.machine for each in load([path])]
    return prove(machines, Options(jobs=1, cache=False, timeout=PATIENCE))


def assert_refuted(path, obligation):
    [specification] = load([path])
    machine = specification.machine
    options = Options(only=(f"{machine.name}/{obligation}",), jobs=1, cache=False, timeout=PATIENCE)
    assert failures(prove([machine], options)).get(obligation) == "refuted"


def text_of(path):
    return path.read_text(encoding="utf-8")


@pytest.mark.slow
@pytest.mark.parametrize("model", MODELS)
def test_a_folder_proves_with_no_warning(model):
    report = report_on(BLOCK / model)
    assert failures(report) == {}
    assert report.warnings == []
    obligations = [result.obligation for result in report.results]
    assert {each.clause.name for each in obligations if each.clause} >= REQUIREMENTS
    assert "refinement" in {each.kind for each in obligations}


@pytest.mark.parametrize("model", MODELS)
def test_trains_run_both_ways_and_are_drawn(model, tmp_path):
    before, after = tmp_path / "before.svg", tmp_path / "after.svg"
    trace = text_of(BLOCK / model / f"{model}.trace")
    lines = f":draw {before}\n{trace}:back 2\n:draw {after}\n"
    ran = script(tmp_path, BLOCK / model / f"{model}.specc", lines)
    assert (ran.code, ran.err) == (0, "")
    assert "Train1" in text_of(after)
    assert "Train1" not in text_of(before)


@pytest.mark.parametrize("level", ["equipment", "controller"])
@pytest.mark.parametrize("model", MODELS)
def test_the_equipment_and_its_implementation_pass_one_script(model, level):
    folder = BLOCK / model
    ran = specc("animate", folder / f"{level}.specc", "--script", folder / "equipment.trace")
    assert (ran.code, ran.err) == (0, "")


def test_a_line_of_one_section_takes_its_polarity_from_the_home_signal(tmp_path):
    lines = """
        :set sections = 1
        throw_direction(<East>, <send>)
        cut_feed(<East>)
        take_line(<East>)
        throw_starting(<East>, <reverse>)
        detect_section(<East>, 1, false)
        :expect block_signal(<East>, 1) = <proceed>
        detect(<West>, <arrival>, true)
        :expect block_signal(<East>, 1) = <caution>
    """
    assert script(tmp_path, BLOCK / "multi_section/controller.specc", lines).code == 0


def test_an_arrival_that_ot_misses_leaves_the_line_locked(tmp_path):
    lines = """
        :set deaf = {<West>, <East>}
        enter(Train1, <West>)
        throw_direction(<West>, <send>)
        cut_feed(<West>)
        take_line(<West>)
        throw_starting(<West>, <reverse>)
    """
    lines += "advance(Train1)\ndraw_up(Train1)\n" * 8
    lines += ":expect runs(Train1).rear = arrival and block.departure(<West>) = <between>\n"
    assert script(tmp_path, BLOCK / "check_in_out/check_in_out.specc", lines).code == 0


# For each faulty example: the file at fault, what is refuted there, and how the sound model stops
# the script.
FAULTS = {
    "one_section": ("station", "detect/transition/held_under_train", ("blocked", "feed")),
    "multi_section": ("station", "detect/invariant/approach_locking", ("blocked", "feed")),
    "check_in_out": ("equipment", "detect/invariant/alarm_stops_all", ("guard", "advance")),
}


@pytest.mark.slow
@pytest.mark.parametrize("model", MODELS)
def test_a_faulty_example_is_refuted(model):
    name, obligation, _ = FAULTS[model]
    assert_refuted(EXAMPLES / f"{model}_faulty" / f"{name}.specc", obligation)


@pytest.mark.slow
@pytest.mark.parametrize("model", MODELS)
def test_only_the_faulty_example_reaches_the_accident(model):
    def run(folder):
        trace = EXAMPLES / f"{model}_faulty" / f"{model}.trace"
        ran = specc("animate", folder / f"{model}.specc", "--script", trace, "--json")
        assert ran.code == 1
        return {(each["kind"], each["name"]) for each in ran.json["violations"]}

    assert ("invariant", "no_collision") in run(EXAMPLES / f"{model}_faulty")
    assert run(BLOCK / model) == {FAULTS[model][2]}


@pytest.mark.parametrize("model", MODELS)
def test_a_faulty_example_differs_from_its_model_only_by_the_marked_line(model):
    def body(path):
        return re.split(r"^machine ", text_of(path), flags=re.MULTILINE)[1].splitlines()

    [changed] = [
        line
        for copy in (EXAMPLES / f"{model}_faulty").glob("*.specc")
        for line, sound in zip(body(copy), body(BLOCK / model / copy.name), strict=True)
        if line != sound
    ]
    assert changed.endswith("-- FAULT")


# The file to change, the text to replace and its replacement, then the file whose obligation fails.
MUTANTS = {
    "one_section": {
        "the section does not lock the direction": (
            ("station", "(route_locked or not line_clear)", "route_locked"),
            ("equipment", "feed/transition/direction_fixed"),
        ),
        "the receiver's feed is not held": (
            ("station", "and feeding and not held;", "and feeding;"),
            ("station", "cut_feed/invariant/one_role"),
        ),
        "the line is taken with no feed": (
            ("equipment", " and wires.at(other(s)) = <feeding>", ""),
            ("equipment", "take_line/precondition/3"),
        ),
        "the home signal ignores the arrival road": (
            ("station", " and <arrival> not in set occupied", ""),
            ("one_section", "advance/invariant/way_in_clear"),
        ),
        "the program clears a signal into an occupied section": (
            ("controller", "points_clear(s) and section_clear;", "points_clear(s);"),
            ("controller", "starting_signal/refinement"),
        ),
        "the program's route relay does not stick": (
            ("controller", " and (route_free(s) or points_clear(s))", ""),
            ("controller", "detect/invariant/locks_inverted"),
        ),
    },
    "multi_section": {
        "the wrong section changes polarity": (
            ("rails", "reversed union {i - 1}", "reversed union {i}"),
            ("rails", "detect/invariant/warned"),
        ),
        "the wrong direction is fed": (
            ("equipment", "eastward.power_on()", "westward.power_on()"),
            ("equipment", "take_line/invariant/set_direction_feeds"),
        ),
        "the last section does not lock the direction": (
            ("controller", "{1, ..., sections} & section", "{1, ..., sections - 1} & section"),
            ("controller", "feed/guard"),
        ),
        "a driver passes a block signal": (
            ("multi_section", "block.aspect(s, n + 1) <> <stop>", "true"),
            ("multi_section", "advance/invariant/no_collision"),
        ),
    },
    "check_in_out": {
        "a train is not checked in": (
            ("station", "(route_locked or departure <> <none> or", "(route_locked or"),
            ("equipment", "feed/transition/direction_fixed"),
        ),
        "a train that backs out is checked out": (
            ("station", "if on(<OT>) then <at_OT>", "if on(<OT>) then <checked_out>"),
            ("station", "detect/invariant/arrival_seen"),
        ),
        "the button frees a train on the line": (
            ("station", "== departure = <back> and", "== departure in set {<back>, <between>} and"),
            ("check_in_out", "release/invariant/direction_held"),
        ),
        "the program ignores the far alarm": (
            ("controller", " and not tripped(<East>)", ""),
            ("controller", "starting_signal/refinement"),
        ),
    },
}


@pytest.mark.slow
@pytest.mark.parametrize(
    ("model", "fault"), [(model, fault) for model, faults in MUTANTS.items() for fault in faults]
)
def test_a_mutant_is_refuted(model, fault, tmp_path):
    (changed, old, new), (failing, obligation) = MUTANTS[model][fault]
    folder = shutil.copytree(BLOCK / model, tmp_path / model)
    path = folder / f"{changed}.specc"
    text = text_of(path)
    assert text.count(old) == 1
    path.write_text(text.replace(old, new), encoding="utf-8")
    assert_refuted(folder / f"{failing}.specc", obligation)
