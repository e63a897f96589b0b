"""The proof that `station verify` rests on holds, and needs each of its assumptions and locks."""

import re
from pathlib import Path

import pytest
from commandline import specc
from proving import failures, proved

FOLDER = Path(__file__).parents[2] / "specs" / "interlocking"
TEXT = (FOLDER / "generic.specc").read_text(encoding="utf-8")

# An obligation that needs each assumption.
NEEDED_BY = {
    "known_names": "set_route/domain/3",
    "no_loops": "advance/invariant/way_clear",
    "detector_locked": "throw/transition/still_under_train",
    "points_locked": "advance/transition/no_run_through",
    "path_detected": "advance/transition/no_collision",
    "approach_locked": "cancel_route/invariant/locked_for_train",
    "path_locked": "release/invariant/locked_for_train",
    "released_in_order": "release/invariant/locked_for_train",
    "kept_apart": "accept/invariant/ways_apart",
    "apart_until_passed": "accept/invariant/ways_apart",
}

# The text to take away, and an obligation that needs it.
LOCKS = {
    "detector locking": (" and not detector_locked(p)", "throw/transition/still_under_train"),
    "route locking": ("not route_locked(p) and ", "throw/invariant/points_held"),
    "point detection": (
        "and dom table(r).points inter moving = {}",
        "accept/invariant/points_at_rest",
    ),
    "signal control": ("and table(r).detected inter occupied = {}", "accept/invariant/way_clear"),
    "the timer": (
        "and forall t in set dom runs & runs(t).route <> r",
        "time_out/invariant/locked_for_train",
    ),
    "the boundary": (
        "and (forall r in set dom locks & c not in set held(r))",
        "arrive/invariant/way_clear",
    ),
}


def assert_refuted(text, obligation):
    report = proved(text, only=(f"*/{obligation}",), timeout=60)
    assert failures(report) == {obligation: "refuted"}


@pytest.mark.slow
def test_it_proves_with_no_warning():
    report = proved(TEXT, timeout=60)
    assert failures(report) == {}
    assert report.warnings == []
    assert {"no_collision", "still_under_train", "no_run_through"} <= {
        each.obligation.clause.name for each in report.results if each.obligation.clause
    }


def test_every_assumption_is_listed_here():
    section = TEXT.partition("\nassumptions\n")[2].partition("\nstate\n")[0]
    assert re.findall(r'^  (\w+) "', section, re.MULTILINE) == list(NEEDED_BY)


@pytest.mark.slow
@pytest.mark.parametrize("assumption", NEEDED_BY)
def test_an_assumption_is_needed(assumption):
    text, count = re.subn(rf'^  {assumption} ".*?;\n', "", TEXT, flags=re.MULTILINE | re.DOTALL)
    assert count == 1
    assert_refuted(text, NEEDED_BY[assumption])


@pytest.mark.slow
@pytest.mark.parametrize("lock", LOCKS)
def test_a_lock_is_needed(lock):
    part, obligation = LOCKS[lock]
    assert TEXT.count(part) == 1
    assert_refuted(TEXT.replace(part, ""), obligation)


def test_a_long_train_runs_through():
    ran = specc("animate", FOLDER / "generic.specc", "--script", FOLDER / "generic.trace")
    assert ran.code == 0, ran.err


def test_the_folder_still_runs_the_model_that_is_named_after_it():
    assert specc("eval", FOLDER, "card dom table").out == "5\n"
