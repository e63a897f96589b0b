"""A proof is recalled only for the very machine that it was made for."""

import os
from pathlib import Path

import pytest
from commandline import specc, written

from specc import load, parse
from specc._prover import ledger, prove, records

LIMIT = """machine Limit constants top : nat default 9;
assumptions roomy: top > {}; lemmas some: top > 0;"""
MODEL = """import "limit.specc";
machine M state x : nat; invariants low: x <= top; init x := 3
operations up() when x < top do x := x + 1 end"""
# The second lemma follows from the first, which is false.
LEANING = """machine M constants n : nat default 1;
lemmas wrong: n * n = 1; leaning: n * n < 2;"""


@pytest.fixture
def worked(monkeypatch):
    """The ids of the obligations that go to a worker."""
    found = []

    class Watched(prove.Service):
        def answers(self, pool, jobs):
            found.extend(self._work.obligations[job.position].id for job in jobs)
            return super().answers(pool, jobs)

    monkeypatch.setattr(prove, "Service", Watched)
    return found


@pytest.fixture
def model(tmp_path):
    written(tmp_path, LIMIT.format(5), "limit.specc")
    return written(tmp_path, MODEL)


def statuses(proof):
    return {each.id: each.status for each in proof.obligations}


def test_a_rerun_for_a_report_proves_only_that_the_assumptions_can_hold(model, tmp_path, worked):
    assert specc("prove", model).code == 0
    worked.clear()
    assert specc("prove", model, "--junit", tmp_path / "out.xml").code == 0
    assert worked == ["Limit/assumptions/consistency"]
    assert "M/up/invariant/low" in (tmp_path / "out.xml").read_text()


def test_a_model_that_is_proved_twice_in_python_is_worked_on_once(model, worked):
    loaded = load(model)
    first = loaded.prove()
    worked.clear()
    assert statuses(loaded.prove()) == statuses(first) and first.ok
    assert worked == ["Limit/assumptions/consistency"]


def test_an_edit_keeps_the_proofs_of_what_the_file_imports(model, worked):
    load(model).prove()
    worked.clear()
    model.write_text(MODEL.replace("x < top", "x <= top"))
    assert statuses(load(model).prove())["M/up/invariant/low"] == "refuted"
    assert "Limit/some/lemma" not in worked


def test_an_edit_to_an_import_ends_the_importers_proofs(model):
    assert load(model).prove().ok
    written(model.parent, LIMIT.format(1), "limit.specc")
    assert statuses(load(model).prove())["M/init/initialisation/low"] == "refuted"


def test_texts_of_one_name_are_told_apart():
    assert [parse(f"machine M lemmas sum: 1 + 1 = {n};").prove().ok for n in (2, 3)] == [
        True,
        False,
    ]


def test_a_recalled_proof_may_not_lean_on_a_false_lemma():
    expected = {"M/wrong/lemma": "refuted", "M/leaning/lemma": "refuted"}
    for _ in range(2):
        assert statuses(parse(LEANING).prove()).items() >= expected.items()
    assert not parse(LEANING).prove(only="*/leaning/*").ok


def test_a_warning_is_given_again(tmp_path):
    model = written(tmp_path, "machine M state x : nat; operations o() when x < 0 do skip end")
    runs = [specc("prove", model, *options) for options in ([], ["--no-reach"])]
    assert all("can never run" in each.out + each.err for each in runs)


@pytest.mark.parametrize("options", [{"cache": False}, {"cross_check": True}])
def test_nothing_is_recalled_without_the_cache_or_in_a_cross_check(model, worked, options):
    load(model).prove()
    everything = sorted(worked)
    worked.clear()
    assert load(model).prove(**options).ok and sorted(worked) == everything


def test_another_installation_recalls_nothing(model, worked, monkeypatch):
    load(model).prove()
    worked.clear()
    monkeypatch.setattr(records, "_installation", lambda: ["another"])
    assert load(model).prove().ok and "M/up/invariant/low" in worked


def test_an_entry_that_is_edited_proves_nothing(model):
    model.write_text(MODEL.replace("x := 3", "x := 7"))
    assert not load(model).prove().ok
    entries = list(Path(os.environ["SPECC_CACHE_DIR"], "runs", "proved").iterdir())
    for each in entries:
        claim = b'{"0 M/init/initialisation/low": [], '
        each.write_bytes(each.read_bytes().replace(b"{", claim))
    assert entries and not load(model).prove().ok


def test_a_machine_too_deep_to_hash_is_still_proved(model, monkeypatch):
    def overflow(_):
        raise RecursionError

    monkeypatch.setattr(ledger, "sha256", overflow)
    assert load(model).prove().ok


def test_a_warning_is_not_lost_to_a_run_that_had_no_time_for_it(tmp_path):
    model = written(tmp_path, "machine M state x : nat; operations o() when x < 0 do skip end")
    specc("prove", model, "--timeout", "0.000001")
    ran = specc("prove", model)
    assert "can never run" in ran.out + ran.err
