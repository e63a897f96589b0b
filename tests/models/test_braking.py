"""The braking curves: proved down to the search, which gives the formula's values in C too."""

import shutil
from pathlib import Path

import pytest
from commandline import specc
from compiled import Compiled

from specc._checker.loader import load

BRAKING = Path(__file__).parents[2] / "specs" / "braking"
PLACES = [(100, 0), (1000, 0), (1000, 25), (4000, 0)]
SPEEDS = {
    "emergency": [347, 1616, 1430, 3333],
    "service": [0, 1336, 1131, 2843],
    "warning": [0, 1228, 1043, 2776],
}


@pytest.mark.slow
def test_the_whole_chain_proves_with_no_warning():
    ran = specc("prove", BRAKING, "--json", "--timeout", "60")
    assert (ran.code, ran.json["warnings"]) == (0, [])


@pytest.mark.parametrize("step", ["6_highest.specc", "7_search.specc"])
def test_the_script_gives_the_table(step):
    assert specc("animate", BRAKING / step, "--script", BRAKING / "braking.trace").code == 0


def test_the_c_gives_the_table(tmp_path):
    program = Compiled(load([BRAKING / "7_search.specc"])[0], tmp_path)
    for curve, speeds in SPEEDS.items():
        calls = [
            call for d, g in PLACES for call in (f"supervise({d}, {g})", f"permitted(<{curve}>)")
        ]
        assert program.results(*calls)[1::2] == speeds


def test_the_view_shows_the_speeds(tmp_path):
    picture = tmp_path / "view.dot"
    assert specc("draw", BRAKING, "--script", BRAKING / "braking.trace", "-o", picture).code == 0
    assert "34.7 km/h" in picture.read_text()


# The file, the text to replace, its replacement, and an obligation that must then be refuted.
MUTANTS = {
    "the margin is added": (
        "2_margin",
        "distance - margin",
        "distance + margin",
        "WithMargin/supervise/refinement",
    ),
    "gravity helps": (
        "5_gradient",
        "(c) - g * 353",
        "(c) + g * 353",
        "WithGradient/supervise/refinement",
    ),
    "margins in any order": (
        "2_margin",
        "margin(<emergency>) <= margin(<service>)",
        "true",
        "Highest/supervise/refinement",
    ),
    "any gradient": (
        "5_gradient",
        "> steepest * 353",
        "> 0 * 353",
        "WithGradient/stopping/division",
    ),
    "the search rounds down": (
        "7_search",
        "high + 1)",
        "high)",
        "BrakingSearch/supervise/loop-variant/2",
    ),
    "any distance": (
        "1_requirement",
        "pre distance <= 1000000",
        "",
        "BrakingSearch/supervise/overflow",
    ),
}


@pytest.mark.slow
@pytest.mark.parametrize(("name", "old", "new", "obligation"), MUTANTS.values(), ids=MUTANTS)
def test_a_mutant_is_refuted(tmp_path, name, old, new, obligation):
    folder = shutil.copytree(BRAKING, tmp_path / "braking")
    path = folder / f"{name}.specc"
    assert old in path.read_text()
    path.write_text(path.read_text().replace(old, new))
    ran = specc("prove", folder, "--json", "--only", obligation, "--timeout", "60")
    refuted = [each["id"] for each in ran.json["obligations"] if each["status"] == "refuted"]
    assert obligation in refuted
