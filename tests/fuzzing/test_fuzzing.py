"""A few seeds of each long run, and that the runs can fail. `make fuzz` runs the rest."""

import os
import signal

import pytest
from fuzzing import __main__ as command
from fuzzing import comparisons, readers
from fuzzing.runner import Finding, findings
from fuzzing.samples import READERS
from generated import against_encodings, against_search

from specc._data.formats import delimited


@pytest.mark.parametrize("reader", READERS)
def test_a_damaged_file_is_read_or_refused_with_a_place(reader):
    # Asking the course about what is no exercise is refused, once the definitions have been read.
    usual = "refused" if reader == "exercises" else "accepted"
    assert any(readers.intact(reader, seed).run().outcome == usual for seed in range(5))
    found = [readers.read(reader, seed) for seed in range(5)]
    assert [each for each in found if each.fault] == []


def test_a_reader_that_fails_is_found_and_its_input_shrunk(monkeypatch):
    monkeypatch.setattr(delimited, "_delimiter", lambda text, usual: {}[usual])
    seed = next(s for s in range(50) if readers.intact("drives", s).damaged.endswith(".csv"))
    finding = readers.read("drives", seed)
    assert "KeyError" in finding.fault
    assert len(finding.example.splitlines()[1]) < 30


def test_the_brief_comparisons_decide_and_agree():
    found = [comparisons.expressions(seed) for seed in range(20)]
    assert [each for each in found if each.fault] == []
    assert sum(each.outcome == "proved" for each in found) >= 10
    machine = comparisons.machines(0)
    assert not machine.fault
    assert machine.tally["unknown in faulty parts"]


def test_the_brief_comparisons_catch_a_prover_that_proves_everything(monkeypatch):
    for module in (against_encodings, against_search):
        monkeypatch.setattr(module, "proves", lambda *_, **__: True)
    monkeypatch.setattr(comparisons, "shrink", lambda text, *_, **__: text)
    assert comparisons.expressions(0).outcome == "wrong"
    assert "broken, yet proved" in comparisons.machines(0).fault


def _unruly(seed):
    if seed == 1:
        os.kill(os.getpid(), signal.SIGKILL)
    while seed == 2:
        pass
    return Finding(str(1 // (seed - 3)))


def test_a_crash_or_a_hang_costs_only_its_own_case():
    found = {seed: finding.outcome for seed, finding, _ in findings(_unruly, range(5), 2, 0.2)}
    assert found == {0: "-1", 1: "crashed", 2: "hung", 3: "crashed", 4: "1"}


def test_a_run_resumes_and_tries_its_failures_again(tmp_path, monkeypatch, capsys):
    monkeypatch.setitem(command.TARGETS, "unruly", (_unruly, 0, 5))

    def run(seeds):
        return command.main(["unruly", "--journal", str(tmp_path), "--seeds", seeds])

    assert run("4:6") == 0
    with (tmp_path / "unruly.jsonl").open("a") as journal:
        journal.write('[6, 0.0, {"outc')
    assert run("3:7") == 1
    assert run("3:7") == 1
    summaries = [line for line in capsys.readouterr().out.splitlines() if "cases" in line]
    assert [line.split(" faults")[0] for line in summaries] == [
        "unruly: 2 cases (2 run now), 0",
        "unruly: 4 cases (2 run now), 1",
        "unruly: 4 cases (1 run now), 1",
    ]
