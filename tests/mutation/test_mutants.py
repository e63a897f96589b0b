"""A seeded handful of mutants, and that the judging can tell. `make mutants` is the long run."""

from random import Random

import pytest
from mutation import judging, survivors
from mutation.affected import Affected
from mutation.folders import FOLDERS, SPECS, Variant
from mutation.judging import Verdict, judge
from mutation.mutants import mutants_of

from specc._prover import prove, results, strategy

LEVERS, TRACK = FOLDERS["block/direction_levers"], FOLDERS["block/double_track"]
# Those that are quick to load and to prove.
QUICK = [(LEVERS, "direction_levers"), (FOLDERS["block/one_section"], "direction_circuit")]


@pytest.fixture(autouse=True)
def patience(monkeypatch):
    """So that a busy machine changes no verdict."""
    monkeypatch.setattr(judging, "SECONDS", 60)


def mutant(folder, name):
    [found] = [each for each in mutants_of(folder) if each.name == name]
    return found


def test_every_folder_of_specs_is_mutated():
    folders = {each.parent.relative_to(SPECS).as_posix() for each in SPECS.rglob("*.specc")}
    assert folders == set(FOLDERS)


def test_every_listed_survivor_is_a_mutant():
    names = {(name, x.name) for name, folder in FOLDERS.items() for x in mutants_of(folder)}
    assert survivors.listed().keys() - names == set()


def test_behaviour_is_mutated_and_requirements_are_not():
    owners = {each.owner for each in mutants_of(FOLDERS["block/one_section"])}
    assert {"advance", "relock", "starter", "may_feed", "other", "is_on"} <= owners
    assert owners.isdisjoint({"meet", "leaving", "centre", "no_collision"})


@pytest.mark.parametrize(
    ("name", "line"),
    [
        ("repair: drop guard c in set failed", "when true"),
        ("repair: flip c in set failed", "when c not in set failed"),
        ("repair: drop failed := failed \\ {c}", "do skip"),
        ("leave: flip trains(t).rear = circuits", "trains and trains(t).rear <> circuits"),
    ],
)
def test_a_mutant_differs_in_one_line(name, line):
    sound, changed = TRACK.text("double_track"), mutant(TRACK, f"double_track.{name}").text
    pairs = zip(sound.splitlines(), changed.splitlines(), strict=True)
    [different] = [new for old, new in pairs if old != new]
    assert different.endswith(line)


def test_only_the_obligations_that_change_are_proved_again():
    def owners(changed):
        machine = Variant(TRACK, changed).specification("double_track").machine
        return {each.owner for each in Affected(TRACK, "double_track", machine).required(id)}

    def owners_after(name):
        return owners({"double_track": mutant(TRACK, f"double_track.{name}").text})

    assert owners({}) == set()
    assert owners_after("leave: flip trains(t).rear = circuits") == {"leave"}
    # No obligation's own text changes with the body of a function.
    assert owners_after("same_section: flip s <= a") >= {"enter", "advance", "fail_safe"}


@pytest.mark.parametrize(("folder", "file"), QUICK, ids=[file for _, file in QUICK])
def test_a_seeded_handful_are_caught_or_listed(folder, file):
    known, mutants = survivors.listed(), [x for x in mutants_of(folder) if x.file == file]
    verdicts = {each: judge(each) for each in Random(0).sample(mutants, 3)}
    assert [survivors.complaint(*each, known) for each in verdicts.items()] == [None] * 3
    assert any(each.violation and each.fate == "refuted" for each in verdicts.values())


def test_a_prover_that_proves_everything_is_found_out(monkeypatch):
    monkeypatch.setattr(strategy.Decision, "verdict", lambda _: results.Verdict("proved"))
    monkeypatch.setattr(judging, "prove", lambda *_: prove.Report([], [], 0))
    unlocked = mutant(LEVERS, "direction_levers.take_line: drop guard not locked(s)")
    assert "UNSOUND" in survivors.complaint(unlocked, judge(unlocked), {})


def test_a_survivor_must_be_listed_and_only_a_survivor():
    idle = mutant(LEVERS, "direction_levers.take_line: drop guard not sending(s)")
    verdict, known = judge(idle), survivors.listed()
    assert verdict == Verdict("survived")
    assert survivors.complaint(idle, verdict, known) is None
    assert "it survives" in survivors.complaint(idle, verdict, {})
    assert "no longer" in survivors.complaint(idle, Verdict("refuted"), known)
