"""What `prove` says of whether a refutation can happen."""

import subprocess
import sys

from commandline import CROSSING, FAULTY, specc, written

WEAK = """
machine Weak
constants top : nat default 5;
state a, b, taken : bool; n : nat;
invariants safe: n < 100 and not (a and b); roomy: n < 7;
init a := false || b := false || taken := false || n := 0
operations
  take() when not taken do a := true || taken := true end
  other() when not taken do b := true || taken := true end
  fill() when top < 100 do n := top end
"""


def reachability(*arguments):
    obligations = specc("prove", "--json", *arguments).json["obligations"]
    return {each["owner"]: each["reachability"] for each in obligations if each["reachability"]}


def test_a_real_fault_comes_with_its_trace():
    trace = ["arrive()", "close_gate()", "clear_signal()", "enter()", "open_gate()"]
    ((owner, found),) = reachability(FAULTY).items()
    assert (owner, found["status"], found["trace"]) == ("open_gate", "reachable", trace)
    assert "reachable, like this" in specc("prove", FAULTY).out
    assert reachability(FAULTY, "--no-reach") == {}


def test_a_weak_invariant_is_shown_with_what_to_rule_out(tmp_path):
    model = written(tmp_path, WEAK)
    found = reachability(model)["take"]
    assert (found["status"], found["complete"], found["visited"]) == ("not reached", True, 6)
    assert found["conjuncts"] == ["not (a and b)"]
    assert found["unseen"] == ["b = true", "taken = false"]
    assert "not reached: the invariant may need strengthening" in specc("prove", model).out


def test_the_search_runs_at_the_constants_that_are_set(tmp_path):
    model = written(tmp_path, WEAK)
    assert reachability(model)["fill"]["status"] == "not reached"
    assert "has other constants" in specc("prove", model).out
    assert reachability(model, "--set", "top=8")["fill"]["trace"] == ["fill()"]


def test_a_machine_that_cannot_run_is_not_tried(tmp_path):
    found = reachability(written(tmp_path, WEAK.replace(" default 5", "")))["take"]
    assert found["status"] == "not tried"
    assert "--set top" in found["reason"]


def test_a_fault_of_init(tmp_path):
    model = "machine M state n : nat; invariants low: n < 2; init n :in set {1, 2}"
    found = reachability(written(tmp_path, model))["init"]
    assert (found["start"], found["trace"]) == (":reset where n = 2", [])


def test_commands_load_no_more_than_they_need():
    def loaded(*arguments):
        code = "import sys; from specc._cli.main import main; main(); print(*sys.modules)"
        command = [sys.executable, "-c", code, *arguments]
        return subprocess.run(command, capture_output=True, text=True, check=True).stdout.split()

    assert "specc._explorer" not in loaded("prove", CROSSING)
    assert not {"z3", "numpy", "oxidd"}.intersection(loaded("explore", CROSSING))
