"""The line database: its proof, its historic faults, and a slip in the data for every rule."""

import re
import shutil
from pathlib import Path

import pytest
from commandline import specc, written

from specc._checker.loader import load
from specc._data.files import DataFile
from specc._data.loading import load_data
from specc._runtime.runtime import Runtime, Settings

ROOT = Path(__file__).parents[2]
MODEL = ROOT / "specs" / "line_database"
FAULTY = ROOT / "examples" / "line_database_faulty"
SAMPLE = f"site={MODEL / 'sample'}"
# Far more than any obligation needs, so that a busy machine changes no verdict.
PATIENCE = ("--timeout", "60")


def failures(*arguments):
    ran = specc("prove", *arguments, "--json", *PATIENCE)
    assert ran.json["obligations"]
    assert ran.json["warnings"] == []
    return {o["id"]: o["status"] for o in ran.json["obligations"] if o["status"] != "proved"}


def edit(path, old, new):
    text = path.read_text(encoding="utf-8")
    assert text.count(old) == 1
    path.write_text(text.replace(old, new), encoding="utf-8")


def clauses(*names):
    text = "".join((MODEL / f"{name}.specc").read_text(encoding="utf-8") for name in names)
    return re.findall(r'^  (\w+) "(.*)":\n    (\w+\(.*\));', text, re.MULTILINE)


@pytest.mark.slow
def test_it_proves_with_no_warning():
    assert failures(MODEL) == {}


def test_the_data_is_asked_just_what_the_edits_keep_and_eleven_more():
    kept = [(n, d, call.replace("inner.", "")) for n, d, call in clauses("area", "line")]
    asked = [(n, d, call.replace("site.", "")) for n, d, call in clauses("site")]
    assert asked[:-11] == kept
    text = (MODEL / "line.specc").read_text(encoding="utf-8").replace("inner.", "")
    completed = re.search(r"completed ==\s*(.*?);", text, re.DOTALL)[1]
    assert re.split(r"\s+and ", completed) == [call for _, _, call in asked[-11:]]


def test_the_script_builds_an_area_and_is_refused_the_slips():
    assert specc("animate", MODEL, "--script", MODEL / "line.trace").code == 0


def test_the_sample_loads_is_taken_apart_and_is_drawn(tmp_path):
    sides = '"Daigo", "3T", "J6", "Cutting", "202T", "J3"'
    lines = f"""
        load()
        :expect completed and card dom inner.circuits = 15
        :refuse delete_area("Daigo")
        delete_connection(mk_Id("Daigo", "J6"))
        :expect not completed
        :refuse add_connection(mk_Connection({sides}, false, true))
        add_connection(mk_Connection({sides}, true, true))
        :expect completed
        delete_connection(mk_Id("Cutting", "J3"))
        delete_area("Daigo")
        add_joint(mk_Id("Asahi", "1T"), "J9", mk_Joint(300, true, {{}}, true))
        delete_joint(mk_Id("Asahi", "1T"), "J9")
        delete_condition(mk_Id("Bridge", "P103"), <section>, 2600, 2650)
        delete_route(mk_Id("Asahi", "1R"))
        delete_route(mk_Id("Asahi", "1L"))
        delete_path(mk_Id("Asahi", "P1"))
        delete_circuit(mk_Id("Asahi", "1T"))
        change_area("Bridge", mk_Area(<plain>, 150))
        :expect card dom inner.circuits = 10 and card dom inner.joints = 15
    """
    script, picture = written(tmp_path, lines, "run.trace"), tmp_path / "line.dot"
    ran = specc("draw", MODEL, "--data", SAMPLE, "--script", script, "-o", picture)
    assert ran.code == 0, ran.out + ran.err
    drawn = picture.read_text(encoding="utf-8")
    assert all(label in drawn for label in ("150 km/h", "101T", "J3 2300 m", "12.5 ‰", "Bridge J1"))
    assert "Daigo" not in drawn


def test_validate_passes_the_sample_and_finds_the_slips_in_its_copy():
    assert specc("validate", MODEL, "--data", SAMPLE).code == 0
    ran = specc("validate", MODEL, "--data", f"site={FAULTY / 'sample'}", "--json")
    found = {(v["clause"], Path(v["file"]).stem, *v["rows"]) for v in ran.json["violations"]}
    assert ran.code == 1
    assert found >= {
        ("neighbours_td", "joints", 15),
        ("true_length", "paths", 11),
        ("gradients_apart", "conditions", 4, 5),
        ("boundary_direction", "connections", 4),
        ("path_has_route", "paths", 4),
    }


# For each rule: a table of the sample, and a change to its text that breaks the rule.
SLIPS = {
    "two_joints": ("circuits", "0T,J1 J2", "0T,J1"),
    "known_joints": ("circuits", "0T,J1 J2", "0T,J1 J2 J99"),
    "detection": ("circuits", "101T,J1 J2,3,4,1", "101T,J1 J2,3,4,"),
    "two_way_carriers": ("circuits", "0T,J1 J2,1,2", "0T,J1 J2,1,1"),
    "two_sides": ("circuits", "0T,J1 J2", "0T,J1 J2 J7"),
    "true_ends": ("joints", "J2,100,yes,,no", "J2,100,yes,,yes"),
    "neighbours_atc": ("circuits", "0T,J1 J2,1,2", "0T,J1 J2,4,2"),
    "neighbours_td": ("circuits", "102T,J2 J3,1,2,2", "102T,J2 J3,1,2,1"),
    "path_in_circuit": ("paths", "P0,0T", "P0,1T"),
    "distinct_ends": ("paths", "0T,J1,J2", "0T,J1,J1"),
    "ascending": ("paths", "0T,J1,J2", "0T,J2,J1"),
    "true_length": ("paths", "J2,100", "J2,101"),
    "some_direction": ("paths", "100,A B", "100,"),
    "distinct_paths": ("paths", "J2,J4,60", "J2,J3,60"),
    "no_inner_joint": ("paths", "J2,J4,60", "J3,J4,60"),
    "known_path": ("conditions", "P103", "P104"),
    "condition_values": ("conditions", "12.5", "12.55"),
    "within_path": ("conditions", "1600,2200", "1600,2301"),
    "gradients_apart": ("conditions", "1200,1500", "1199,1500"),
    "sections_apart": ("conditions", "2650,,", "2650,,\nBridge,P103,section,2640,2700,,"),
    "route_paths": ("routes", "P0 P11N P1", "P0 P11N P9"),
    "route_direction": ("paths", "100,A B", "100,A"),
    "route_chained": ("routes", "P0 P11N P1", "P0 P11N P2"),
    "no_loops": ("routes", "P0 P11N P1", "P0 P11N P11R"),
    "route_atc": ("circuits", "0T,J1 J2,1,2", "0T,J1 J2,1,"),
    "known_area": ("areas", "Asahi", "Ashai"),
    "two_areas": ("connections", "J8,Bridge,101T", "J8,Asahi,0T"),
    "connected_once": ("connections", "Bridge,103T,J4", "Bridge,101T,J1"),
    "known_sides": ("connections", "Asahi,3T", "Asahi,2T"),
    "outer_joints": ("connections", "3T,J8", "3T,J7"),
    "sides_agree": ("connections", "J1,no,yes", "J1,no,no"),
    "no_connected_end": ("joints", "J8,700,yes,,no", "J8,700,yes,,yes"),
    "boundary_atc": ("circuits", "J7 J8,1,2", "J7 J8,1,3"),
    "boundary_td": ("connections", "J4,Cutting,201T,J1", "J3,Cutting,202T,J2"),
    "boundary_direction": ("connections", "J1,no,no", "J1,yes,no"),
    "no_loose_joint": ("joints", "Asahi,J1,0,yes,A B,yes", "Asahi,J1,0,yes,A B,no"),
    "joint_has_path": ("paths", "Asahi,P11R,11T,J2,J4,60,A B\n", ""),
    "circuit_has_path": ("paths", "100,A B", "100,B"),
    "path_has_route": ("routes", "Asahi,4L,B,P11R P0\n", ""),
    "path_entered": ("paths", "J8,220,A B", "J8,220,B"),
    "path_continued": ("paths", "J8,220,A B", "J8,220,A"),
    "route_leads_out": ("routes", "Asahi,3R,A,P12N P3\n", ""),
    "one_plain_route": ("areas", "Daigo,complex", "Daigo,plain"),
    "connection_left": ("connections", "J8,Bridge,101T,J1", "J98,Bridge,101T,J99"),
    "connection_reached": ("connections", "J8,Bridge,101T,J1", "J98,Bridge,101T,J99"),
    "one_boundary_path": ("connections", "3T,J8", "12T,J7"),
}


@pytest.fixture(scope="module")
def site():
    return next(each for each in load([MODEL / "site.specc"]) if each.machine.name == "Site")


@pytest.mark.slow
@pytest.mark.parametrize("rule", [name for name, _, _ in clauses("site")])
def test_a_slip_breaks_its_rule_and_leaves_every_rule_defined(tmp_path, site, rule):
    table, old, new = SLIPS[rule]
    folder = shutil.copytree(MODEL / "sample", tmp_path / "site")
    edit(folder / f"{table}.csv", old, new)
    data = load_data({site.machine.constants[0]: DataFile(folder)}, {})
    runtime = Runtime(site.machine, Settings(data.values))
    broken = [c.name for c in site.machine.assumptions if not runtime.evaluate(c.condition)]
    assert rule in broken


# For each: the obligation that is refuted, and the correction.
HISTORIC = {
    "old_value": ("OldValue/delete_circuit/postcondition", "circuits~", "circuits"),
    "route_without_atc": (
        "RouteWithoutAtc/add_route/invariant/route_atc",
        "  -- FAULT",
        " and has_atc(circuits, paths, r, route)",
    ),
    "strict_detection": ("StrictDetection/delete_joint/invariant/detection", "<=>", "=>"),
}


@pytest.mark.slow
@pytest.mark.parametrize("name", HISTORIC)
def test_a_historic_fault_is_refuted_and_its_correction_proves(tmp_path, name):
    obligation, old, new = HISTORIC[name]
    only = ("--only", obligation.partition("/")[0] + "/*")
    assert failures(FAULTY / f"{name}.specc", *only) == {obligation: "refuted"}
    played = specc("animate", FAULTY / f"{name}.specc", "--script", FAULTY / f"{name}.trace")
    assert played.code == 1
    assert "violat" in played.out + played.err
    shutil.copytree(MODEL, tmp_path / MODEL.relative_to(ROOT))
    copy = shutil.copytree(FAULTY, tmp_path / FAULTY.relative_to(ROOT)) / f"{name}.specc"
    edit(copy, old, new)
    assert failures(copy, *only) == {}


# A part of a guard, and an obligation that is refuted without it.
MUTANTS = [
    (" and is_usable(paths, r, route)", "AreaLevel/add_route/invariant/route_direction"),
    (" and card circuits(c).joints >= 3", "AreaLevel/delete_joint/invariant/two_joints"),
]


@pytest.mark.parametrize(("part", "obligation"), MUTANTS)
def test_a_weaker_guard_is_refuted(tmp_path, part, obligation):
    folder = shutil.copytree(MODEL, tmp_path / "model")
    edit(folder / "area.specc", part, "")
    assert failures(folder, "--only", obligation) == {obligation: "refuted"}
