import os
import signal
import sys
from pathlib import Path

import pexpect
import pytest
import z3
from commandline import CROSSING, FAULTY, LINE, specc, written

KEYS = {"id", "kind", "status", "module", "owner", "clause", "file", "line", "seconds"}
# True, and beyond the solver.
HARD = "machine M functions f(a, b, c : nat1) : bool == a ** 3 + b ** 3 <> c ** 3 post RESULT;"


def test_proved_model_exits_0_and_says_that_properties_are_left():
    ran = specc("prove", CROSSING)
    assert ran.code == 0
    assert "All proved: 17 obligations" in ran.out
    assert "left them alone: reopens" in ran.out


def test_refutation_shows_the_clause_the_conjunct_and_the_step():
    ran = specc("prove", FAULTY)
    assert ran.code == 1
    lines = ran.out.splitlines()
    assert lines[0].endswith(":15:3: refuted: open_gate keeps the invariant protected")
    assert lines[1] == '  "The gate is closed while a train is on the crossing"'
    assert lines[2][lines[3].index("^") :][: lines[3].count("^")] == "gate = <closed>"
    assert "  call       open_gate()" in lines
    assert "  after      gate = <open>" in lines


def test_json():
    report = specc("prove", FAULTY, "--json").json
    assert report["format"] == 1
    assert report["summary"] == {"total": 17, "proved": 16, "refuted": 1, "unknown": 0}
    assert all(each.keys() >= KEYS | {"counterexample", "reason"} for each in report["obligations"])
    (refuted,) = (each for each in report["obligations"] if each["status"] == "refuted")
    assert (refuted["owner"], refuted["clause"]) == ("open_gate", "protected")
    values = refuted["counterexample"]
    assert (values["train"], values["gate"], values["gate'"]) == ("<island>", "<closed>", "<open>")


def test_undecided_exits_3_with_a_reason(tmp_path):
    ran = specc("prove", written(tmp_path, HARD), "--timeout", "0.5", "--json")
    assert ran.code == 3
    assert ran.json["obligations"][0]["reason"] == "not decided in 0.5 s"


def test_only_selects_by_id_and_refuses_to_select_nothing():
    ran = specc("prove", FAULTY, "--only", "*close_gate*", "--json")
    assert (ran.code, {each["owner"] for each in ran.json["obligations"]}) == (0, {"close_gate"})
    ran = specc("prove", FAULTY, "--only", "open_gate")
    assert ran.code == 2
    assert "try '*open_gate*'" in ran.err


@pytest.mark.parametrize("option", [("--timeout", "0"), ("--timeout", "nan"), ("-j", "0")])
def test_bad_option_is_a_usage_error(option):
    assert specc("prove", CROSSING, *option).code == 2


def test_set_does_not_narrow_what_is_proved(tmp_path):
    model = "machine M constants n : nat default 1; lemmas small: n < 5;"
    assert specc("prove", written(tmp_path, model), "--set", "n=2").code == 1


def test_ids_survive_edits_elsewhere(tmp_path):
    def ids(path):
        return {each["id"] for each in specc("obligations", path, "--json").json["obligations"]}

    added = LINE.read_text().replace(
        "operations", "\noperations\n  jump(t : Train) do at(t) := at(t) end"
    )
    assert ids(LINE) == {each for each in ids(written(tmp_path, added)) if "/jump/" not in each}


def test_obligations_are_listed_with_their_reasons():
    listing = specc("obligations", LINE, "--only", "Line/advance/subtype/2").out
    assert "`at(t) + 1` has the type Section" in listing
    assert "forall at : map Train to Section &" in listing


def entries():
    return set(Path(os.environ["SPECC_CACHE_DIR"]).glob("unsat/*/*"))


def test_cache_keeps_queries_so_that_an_edit_adds_only_its_own(tmp_path):
    specc("prove", LINE, "--no-cache")
    assert entries() == set()
    specc("prove", LINE)
    first = entries()
    specc("prove", written(tmp_path, "-- Moved down a line.\n" + LINE.read_text()))
    assert entries() == first
    specc(
        "prove",
        written(tmp_path, LINE.read_text().replace("aspect(1) <> <red>", "aspect(1) = <green>")),
    )
    assert 0 < len(entries() - first) <= 3


def test_warm_cache_does_not_hide_a_fault():
    assert [specc("prove", path).code for path in (CROSSING, FAULTY, FAULTY)] == [0, 1, 1]


def test_cache_that_cannot_be_written_changes_nothing(tmp_path, monkeypatch):
    monkeypatch.setenv("SPECC_CACHE_DIR", str(written(tmp_path, "not a folder")))
    assert specc("prove", CROSSING).code == 0


@pytest.mark.parametrize(
    ("model", "satisfiable"),
    [(LINE, []), (FAULTY, ["Crossing.open_gate.invariant.protected.smt2"])],
)
def test_exported_queries_are_unsat_just_where_obligations_hold(tmp_path, model, satisfiable):
    assert specc("export", "smt2", model, "-o", tmp_path / "out").code == 0
    answers = {}
    for path in (tmp_path / "out").iterdir():
        solver = z3.Solver()
        solver.from_string(path.read_text())
        answers[path.name] = solver.check()
    assert len(answers) == specc("prove", model, "--json").json["summary"]["total"]
    assert [name for name, answer in answers.items() if answer != z3.unsat] == satisfiable


def test_ctrl_c_reports_what_is_known_and_leaves_no_process(tmp_path):
    model = written(tmp_path, HARD + " lemmas easy: 1 < 2;")
    arguments = ["-m", "specc", "prove", str(model), "--timeout", "600", "-j", "2"]
    environment = {**os.environ, "NO_COLOR": "1", "TERM": "xterm"}
    child = pexpect.spawn(sys.executable, arguments, env=environment, encoding="utf-8", timeout=60)
    child.expect("1/2")
    child.sendintr()
    child.expect("1 proved, 1 unknown .*interrupted")
    child.expect(pexpect.EOF)
    assert "Traceback" not in child.before
    assert child.wait() == 130
    with pytest.raises(ProcessLookupError):
        os.killpg(child.pid, signal.SIGCONT)


@pytest.mark.slow
@pytest.mark.parametrize("ending", [signal.SIGKILL, signal.SIGTERM])
def test_workers_end_when_the_command_is_killed(ending, tmp_path):
    model = written(tmp_path, HARD + " lemmas easy: 1 < 2;")
    arguments = ["-m", "specc", "prove", str(model), "--timeout", "600", "-j", "2"]
    environment = {**os.environ, "TERM": "xterm"}
    child = pexpect.spawn(
        sys.executable, arguments, env=environment, ignore_sighup=True, timeout=60
    )
    child.expect("1/2")
    child.kill(ending)
    # The terminal stays open for as long as any worker has it.
    child.expect(pexpect.EOF)
    assert not child.isalive()
