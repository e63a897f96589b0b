"""The reference models prove, and stop proving when a lock or an assumption is taken away."""

from pathlib import Path

import pytest
from proving import failures, proved

ROOT = Path(__file__).parents[2]
# A model made of several files has a test file of its own.
SPECS = ["double_track", "direction_levers", "interlocking"]
# Far more than any obligation needs, so that a busy machine changes no verdict.
PATIENCE = 60


def text_of(name):
    [path] = [*ROOT.glob(f"specs/**/{name}.specc"), *ROOT.glob(f"examples/{name}.specc")]
    return path.read_text(encoding="utf-8")


def assert_refuted(text, *ids):
    report = proved(text, only=tuple(f"*/{each}" for each in ids), timeout=PATIENCE)
    assert failures(report) == dict.fromkeys(ids, "refuted")
    assert all(result.counterexample for result in report.results if result.status == "refuted")


@pytest.mark.parametrize("name", [*SPECS, "track_circuits"])
def test_a_model_proves_with_no_warning(name):
    report = proved(text_of(name), timeout=PATIENCE)
    assert report.results
    assert failures(report) == {}
    assert report.warnings == []


@pytest.mark.parametrize(
    ("name", "obligation"),
    [
        ("bare_railway", "advance/invariant/no_collision"),
        ("double_track_faulty", "enter/invariant/one_train_per_section"),
        ("direction_levers_faulty", "take_line/invariant/one_sender"),
        ("interlocking_faulty", "cancel_route/transition/approach_locking"),
    ],
)
def test_a_faulty_example_is_refuted(name, obligation):
    assert_refuted(text_of(name), obligation)


@pytest.mark.parametrize("name", SPECS)
def test_a_faulty_copy_differs_from_its_model_only_by_the_marked_line(name):
    def body(text):
        return text.partition("\nmachine ")[2].splitlines()[1:]

    model, copy = body(text_of(name)), body(text_of(f"{name}_faulty"))
    [fault] = [number for number, line in enumerate(copy) if line.endswith("-- FAULT")]
    rest = copy[fault + 1 :]
    assert model[:fault] == copy[:fault]
    assert model[-len(rest) :] == rest


# For each model: the text to replace, its replacement, and an obligation that must then fail.
MUTANTS = {
    "double_track": {
        "the entrance signal is ignored": (
            " and may_enter(1)",
            "",
            "enter/invariant/one_train_per_section",
        ),
        "a driver passes red": (
            "and may_enter(trains(t).front + 1)",
            "",
            "advance/invariant/one_train_per_section",
        ),
        "only the front is detected": (
            "dunion {under(t) | t in set dom trains}",
            "{trains(t).front | t in set dom trains}",
            "advance/invariant/one_train_per_section",
        ),
        "a failed circuit reads clear": ("failed union dunion", "dunion", "fail_safe/lemma"),
        "there is no caution": ("then <yellow>", "then <green>", "warned/lemma"),
        "the line starts without a signal": (
            "1 in set signals;",
            "true;",
            "enter/invariant/one_train_per_section",
        ),
    },
    "direction_levers": {
        "the line is given up under a clear signal": (
            "when sending(s) and not locked(s)",
            "when sending(s)",
            "give_up_line/transition/locked_lever_stays",
        ),
        "the receiving station may dispatch": (
            "when not dispatching(s) and sending(s)",
            "when not dispatching(s)",
            "reverse_starting/invariant/one_starting_lever",
        ),
        "the far lever is not locked": (
            "; frame(other(s)).lamp := <lit>",
            "",
            "take_line/invariant/lamp_shows_lock",
        ),
        "the starting lever does not lock": (
            "; frame(s).lamp := <lit>",
            "",
            "reverse_starting/invariant/lamp_shows_lock",
        ),
    },
    "interlocking": {
        "conflicts are not checked": (
            "and table(r).conflicts inter dom locks = {}",
            "",
            "set_route/invariant/no_conflict",
        ),
        "a route is set over a train": (
            "and elems table(r).path inter occupied = {}",
            "",
            "set_route/invariant/way_clear",
        ),
        "there is no route locking": (
            "not route_locked(p) and ",
            "",
            "throw/invariant/points_held",
        ),
        "there is no detector locking": (
            " and not detector_locked(p)",
            "",
            "throw/transition/still_under_train",
        ),
        "a section is released under the train": (
            "table(r).path(locks(r).released + 1) not in set occupied",
            "true",
            "release/invariant/locked_for_train",
        ),
        "the approach timer is too short": (
            "and forall t in set dom runs & runs(t).route <> r",
            "",
            "time_out/invariant/locked_for_train",
        ),
        "a train arrives against a route": (
            "and forall r in set dom locks & c not in set held(r)",
            "",
            "arrive/invariant/way_clear",
        ),
    },
}


@pytest.mark.slow
@pytest.mark.parametrize(
    ("name", "fault"), [(name, fault) for name, faults in MUTANTS.items() for fault in faults]
)
def test_a_mutant_is_refuted(name, fault):
    old, new, obligation = MUTANTS[name][fault]
    text = text_of(name)
    assert text.count(old) == 1
    assert_refuted(text.replace(old, new), obligation)
