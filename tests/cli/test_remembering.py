"""A report is given again only while everything that it came from is the same."""

import json
import os
import subprocess
import sys
from pathlib import Path

import pytest
from commandline import FAULTY, specc, written

from specc._cli import prove
from specc._prover import records
from specc._prover.cache import Cache
from specc._prover.results import Verdict
from specc._prover.strategy import Decision

LIMIT = "machine Limit constants top = {};"
MODEL = """import "limit.specc";
machine M state x : nat; invariants low: x <= top; init x := 3"""


@pytest.fixture
def runs(monkeypatch):
    """A list that grows whenever the prover really runs."""
    calls, real = [], prove.prove
    monkeypatch.setattr(prove, "prove", lambda *given: calls.append(1) or real(*given))
    return calls


@pytest.fixture
def model(tmp_path):
    written(tmp_path, LIMIT.format(5), "limit.specc")
    return written(tmp_path, MODEL)


def entries():
    return [x for x in Path(os.environ["SPECC_CACHE_DIR"]).rglob("*") if x.is_file()]


def without_times(text):
    return json.loads(text, object_hook=lambda found: found | {"seconds": 0})


def test_a_rerun_gives_the_same_report_without_proving(runs):
    first, second = (specc("prove", FAULTY, "--json") for _ in range(2))
    assert (second.code, without_times(second.out)) == (1, without_times(first.out))
    first, second = (specc("prove", FAULTY) for _ in range(2))
    assert second.out.rpartition(" in ")[0] == first.out.rpartition(" in ")[0]
    assert len(runs) == 2
    specc("prove", FAULTY, "--no-cache")
    assert len(runs) == 3


@pytest.mark.parametrize("arguments", [("prove", str(FAULTY)), ("--help",)])
def test_neither_a_rerun_nor_help_loads_the_solver_or_the_parser(arguments):
    code = f"""import atexit, sys
atexit.register(lambda: print("loaded", sorted({{"z3", "textx", "cvc5"}} & set(sys.modules))))
from specc._cli.main import main
main({arguments!r})"""
    *_, last = (subprocess.check_output([sys.executable, "-c", code], text=True) for _ in range(2))
    assert last.endswith("loaded []\n")


def test_an_edit_to_an_import_is_seen_even_with_the_same_size_and_time(model):
    limit = model.with_name("limit.specc")
    assert specc("prove", model).code == 0
    before = limit.stat()
    limit.write_text(LIMIT.format(2))
    os.utime(limit, ns=(before.st_atime_ns, before.st_mtime_ns))
    assert specc("prove", model).code == 1
    limit.unlink()
    assert specc("prove", model).code == 2


def test_a_new_file_in_a_folder_is_seen(model, tmp_path):
    assert specc("prove", tmp_path).code == 0
    (tmp_path / "more").mkdir()
    written(tmp_path / "more", "machine N lemmas wrong: 1 = 2;")
    assert specc("prove", tmp_path).code == 1


def test_a_link_that_leads_elsewhere_is_seen(model, tmp_path):
    link = tmp_path / "link.specc"
    link.symlink_to(tmp_path / "limit.specc")
    model.write_text(MODEL.replace("\n", ' import "link.specc";\n', 1))
    assert specc("prove", model).code == 0
    link.unlink()
    link.symlink_to(written(tmp_path, "machine N lemmas wrong: 1 = 2;", "other.specc"))
    assert specc("prove", model).code == 1


def test_a_file_that_changes_during_the_run_is_proved_again(model, monkeypatch):
    real = prove.prove

    def editing(*given):
        written(model.parent, LIMIT.format(2), "limit.specc")
        return real(*given)

    monkeypatch.setattr(prove, "prove", editing)
    assert [specc("prove", model).code for _ in range(2)] == [0, 1]


def test_another_version_proves_again(model, runs, monkeypatch):
    specc("prove", model)
    monkeypatch.setattr(records, "_installation", lambda: ["another"])
    specc("prove", model)
    assert len(runs) == 2


def test_an_unknown_is_kept_unless_it_may_be_an_accident(model, runs, monkeypatch):
    monkeypatch.setattr(Decision, "verdict", lambda _: Verdict("unknown", "lost", fleeting=True))
    assert [specc("prove", model).code for _ in range(2)] == [3, 3]
    assert len(runs) == 2
    monkeypatch.setattr(Decision, "verdict", lambda _: Verdict("unknown", "too hard"))
    specc("prove", model)
    again = specc("prove", model)
    assert (again.code, len(runs)) == (3, 3) and "--no-cache" in again.err


DAMAGE = {
    "emptied": lambda path: path.write_bytes(b""),
    "cut": lambda path: path.write_bytes(path.read_bytes()[:-20]),
    "garbled": lambda path: path.write_bytes(b"\x80\xff{[" * 99),
    "edited": lambda path: path.write_bytes(path.read_bytes().replace(b'"code": 1', b'"code": 0')),
    "a folder": lambda path: (path.unlink(), path.mkdir()),
    "a pipe": lambda path: (path.unlink(), os.mkfifo(path)),
}


@pytest.mark.parametrize("damage", DAMAGE)
def test_a_damaged_cache_changes_no_verdict(damage, runs):
    first = specc("prove", FAULTY, "--json")
    for entry in entries():
        DAMAGE[damage](entry)
    second = specc("prove", FAULTY, "--json")
    assert (second.code, without_times(second.out), len(runs)) == (1, without_times(first.out), 2)


def test_one_command_s_entry_is_worthless_to_another(model):
    specc("prove", model)
    (proved,) = (each for each in entries() if each.parent.name == "runs")
    specc("prove", FAULTY)
    for entry in (each for each in entries() if each.parent.name == "runs"):
        entry.write_bytes(proved.read_bytes())
    assert specc("prove", FAULTY).code == 1


def test_a_cache_that_cannot_be_written_costs_nothing(model, tmp_path, monkeypatch):
    monkeypatch.setenv("SPECC_CACHE_DIR", str(written(tmp_path, "", "a file") / "cache"))
    assert [(ran.code, ran.err) for ran in (specc("prove", model) for _ in range(2))] == [
        (0, "")
    ] * 2


@pytest.mark.slow
def test_runs_at_once_share_the_cache():
    command = [sys.executable, "-m", "specc", "prove", FAULTY, "--json"]
    started = [subprocess.Popen(command, stdout=subprocess.PIPE) for _ in range(2)]
    reports = [without_times(each.communicate()[0]) for each in started]
    reports.append(without_times(subprocess.run(command, capture_output=True).stdout))
    assert reports[0] == reports[1] == reports[2] and reports[0]["summary"]["refuted"] == 1
    assert not [each for each in entries() if each.suffix == ".tmp"]


def test_a_disagreement_of_the_solvers_ends_what_was_remembered(monkeypatch, tmp_path):
    monkeypatch.chdir(tmp_path)
    with monkeypatch.context() as lying:
        lying.setattr(Cache, "holds", lambda *_: True)
        assert specc("prove", FAULTY, "--only", "*/open_gate/*").code != 1
        assert specc("prove", FAULTY, "--only", "*/open_gate/*", "--cross-check").code == 70
    assert specc("prove", FAULTY, "--only", "*/open_gate/*").code == 1
