"""States, transitions, violations and limits."""

import os
import sys
from itertools import count

import pexpect
import pytest
from commandline import CROSSING, EXAMPLES, FAULTY, LINE, TALLY, specc, written
from composed import BUFFER, PAIR
from explorer.exploring import counts, explore, replayed, statuses, traces

from specc._explorer import engines, moves, sliced
from specc._explorer.findings import Fault, Path

ROOT = EXAMPLES.parent
TRAIN9 = ROOT / "bench/trains/train9.specc"

FAULTS = """
machine Faults
types Small = nat inv n == n <= 3;
state x : Small; m : map Small to bool;
invariants low: x < 3; known: x = 2 => m(x);
transitions gentle: x <= x~ + 1;
init x := 0 || m := {|->}
operations
  up() when x < 3 do x := x + 1 post x <> 2 end
  jump() when x = 1 do x :in set {2, 3} end
  ask(k : Small) when x = 1 and m(k) do skip end
  burst() when x = 3 do x := x + 1 end
  never() when x > 3 do skip end
"""

COUNTER = """
machine Counter
state n : nat;
invariants {invariant};
init n := 0
operations step() do n := n + 2 end
"""


@pytest.mark.parametrize(
    ("model", "expected"),
    [
        (CROSSING, (6, 9)),
        (LINE, (21, 34)),
        (EXAMPLES / "lever.specc", (2, 2)),
        (EXAMPLES / "frame.specc", (11, 35)),
        (ROOT / "specs/block/direction_levers", (5, 8)),
        (TRAIN9, (24_635, 55_368)),
    ],
    ids=lambda each: getattr(each, "stem", ""),
)
def test_counts(tmp_path, model, expected):
    ran = explore(tmp_path, model)
    assert (ran.code, counts(ran), ran.json["complete"], traces(ran)) == (0, expected, True, {})


def test_a_trace_is_printed_with_what_changed():
    ran = specc("explore", FAULTY)
    assert ran.code == 1
    assert "5  open_gate()\n       gate: <closed> -> <open>\n" in ran.out
    assert "protected    violated in 5 steps" in ran.out


@pytest.mark.parametrize("engine", ["auto", "bdd"])
def test_each_kind_of_violation_has_a_shortest_trace_that_replays(tmp_path, engine):
    ran = explore(tmp_path, FAULTS, "--engine", engine)
    assert {key: len(trace) for key, trace in traces(ran).items()} == {
        ("invariant", "low"): 2,
        ("invariant", "known"): 2,
        ("transition", "gentle"): 2,
        ("postcondition", "up"): 2,
        ("failure", "ask"): 2,
        ("deadlock", "deadlock"): 2,
        ("type", "burst"): 3,
    }
    assert traces(ran)["transition", "gentle"] == ["up()", "jump() where x = 3"]
    assert (ran.code, counts(ran)) == (1, (4, 5))
    assert ran.json["never_fired"] == ["ask", "burst", "never"]
    for violation in ran.json["violations"]:
        assert replayed(tmp_path, FAULTS, violation).code == 1


def test_deadlocks_can_be_allowed(tmp_path):
    model = (
        "machine Once state b : bool; init b := false operations go() when not b do b := true end"
    )
    assert traces(explore(tmp_path, model)) == {("deadlock", "deadlock"): ["go()"]}
    assert explore(tmp_path, model, "--no-deadlock").code == 0


def test_results_tell_transitions_apart_and_choices_do_not(tmp_path):
    model = """machine M operations
      roll() : nat do any n in set {1, ..., 300} then return n mod 3 end end"""
    assert counts(explore(tmp_path, model)) == (1, 3)


def test_a_trace_picks_an_outcome_beyond_those_that_the_repl_lists(tmp_path):
    model = """machine M state n : nat; invariants safe: n <> 399; init n :in set {0, ..., 299}
      operations go() when n = 299 do n :in set {0, ..., 399} end"""
    (violation,) = explore(tmp_path, model, "--no-deadlock").json["violations"]
    assert (violation["start"], violation["trace"]) == (
        ":reset where n = 299",
        ["go() where n = 399"],
    )


def test_saved_traces_carry_the_settings(tmp_path):
    model = written(
        tmp_path,
        """machine M constants top : nat default 9; state n : nat; invariants 安全: n < top;
        init n :in set {0, 1} operations go() do n := (n + 1) mod 5 end""",
    )
    ran = explore(tmp_path, model, "--set", "top=3", "--traces", tmp_path / "out")
    (saved,) = ran.json["files"]
    replay = specc("animate", model, "--script", saved, "--json")
    assert replay.json["trace"] == [":set top = 3", ":reset where n = 1", "go()", "go()"]
    assert [each["name"] for each in replay.json["violations"]] == ["安全"]


@pytest.mark.parametrize(
    ("init", "kind"), [("n := 1 div 0", "failure"), ("any k in set {} then n := k end", "failure")]
)
def test_a_machine_that_cannot_start(tmp_path, init, kind):
    ran = explore(tmp_path, f"machine M state n : int; init {init}")
    assert (ran.code, counts(ran), traces(ran)) == (1, (0, 0), {(kind, "init"): []})


def test_bad_settings_are_bad_input(tmp_path):
    unset = "machine M constants c : nat; state n : nat; init n := 0 operations go() do n := c end"
    assert explore(tmp_path, unset).code == 2
    assert explore(tmp_path, EXAMPLES / "speed.specc", "--set", "top=2000").code == 2


def test_vdm_state_invariants_are_checked_after_each_assignment(tmp_path):
    model = written(
        tmp_path,
        """state S of n : nat inv s == s.n < 2 init s == s = mk_S(0) end
        operations up : () ==> () up() == (n := n + 1; n := n - 1; n := n + 1)""",
        "m.vdmsl",
    )
    ran = explore(tmp_path, model, "--no-deadlock")
    assert [(kind, trace) for (kind, _), trace in traces(ran).items()] == [
        ("invariant", ["up()", "up()"])
    ]


def test_the_invariants_of_instances_are_checked(tmp_path):
    written(tmp_path, BUFFER.replace("count <= twice", "count < 2"), "buffer.specc")
    ran = explore(tmp_path, PAIR, "--engine", "runtime")
    assert traces(ran)["invariant", "a.bounded"] == ["fill(2)"]


def test_a_step_that_the_abstract_machine_cannot_match(tmp_path):
    text = "{head} state n : nat; init n := 0 operations go() do n := (n + 1) mod {size} end"
    written(tmp_path, text.format(head="machine A", size=3), "a.specc")
    ran = explore(tmp_path, text.format(head='import "a.specc"; refinement R refines A', size=4))
    assert traces(ran)["refinement", "same_n"] == ["go()"] * 3


@pytest.mark.parametrize("engine", ["auto", "explicit", "runtime"])
def test_the_limit_on_states(tmp_path, engine):
    ran = explore(tmp_path, LINE, "--engine", engine, "--max-states", 20)
    assert (ran.code, counts(ran), ran.json["complete"]) == (3, (None, None), False)
    assert (ran.json["visited"], ran.json["stopped"]) == (20, "states")
    assert explore(tmp_path, LINE, "--engine", engine, "--max-states", 21).code == 0


@pytest.mark.parametrize(
    ("option", "stop"),
    [("--max-depth=3", "depth"), ("--timeout=1e-9", "time"), ("--max-memory=1", "memory")],
)
def test_other_limits(tmp_path, option, stop):
    ran = explore(tmp_path, FAULTY, option)
    assert (ran.code, ran.json["stopped"], counts(ran)) == (3, stop, (None, None))
    assert f"Stopped at the limit on {stop}" in specc("explore", FAULTY, option).out


def test_an_interrupted_search_reports_what_it_knows(tmp_path, monkeypatch):
    runs, calls = moves.Moves.runs, count()

    def interrupted(self, state):
        if next(calls) == 20:
            raise KeyboardInterrupt
        return runs(self, state)

    monkeypatch.setattr(moves.Moves, "runs", interrupted)
    ran = explore(tmp_path, COUNTER.format(invariant="low: n < 4 properties up: EF (n = 8)"))
    assert (ran.json["stopped"], ran.json["visited"]) == ("interrupt", 21)
    assert (traces(ran), statuses(ran)) == ({("invariant", "low"): ["step()"] * 2}, {"up": "holds"})


def test_a_bounded_parameter_is_reported(tmp_path):
    model = "machine M state n : nat; init n := 0 operations put(k : nat) do n := k end"
    ran = explore(tmp_path, model, "--engine", "explicit", "--max-calls", 3)
    assert (ran.code, counts(ran), ran.json["visited"]) == (3, (None, None), 3)
    assert "put" in ran.json["gaps"][0]


def test_a_guard_may_make_a_parameter_finite(tmp_path):
    model = """machine M state n : int; init n := 0
      operations put(k : int) when k * k = 1000000 do n := k end"""
    assert counts(explore(tmp_path, model)) == (3, 6)


def test_outcomes_that_cannot_be_listed_are_reported(tmp_path):
    ran = explore(tmp_path, TALLY, "--max-states", 5)
    assert ran.code == 3
    assert "leap" in ran.json["gaps"][0]


def test_induction_settles_an_infinite_machine(tmp_path, monkeypatch):
    monkeypatch.setattr(engines, "SAMPLED_STATES", 500)
    monkeypatch.setattr(engines, "LISTED_STATES", 500)
    ran = explore(tmp_path, COUNTER.format(invariant="even: n mod 2 = 0"))
    assert (ran.code, counts(ran), ran.json["complete"]) == (0, (None, None), True)


def test_a_fault_behind_a_large_argument_is_found(tmp_path):
    model = """machine M state n : nat; invariants safe: n <> 123456; init n := 0
      operations put(k : nat) do n := k end"""
    assert traces(explore(tmp_path, model)) == {("invariant", "safe"): ["put(123456)"]}


def test_findings_that_the_runtime_does_not_confirm_are_dropped(tmp_path, monkeypatch):
    search = sliced.search

    def lying(question, system):
        findings = search(question, system)
        findings.faults.append(Fault("invariant", "separated", Path(system.initial[0])))
        return findings

    monkeypatch.setattr(sliced, "search", lying)
    monkeypatch.setattr(engines, "_FIRST_STATES", 2)
    ran = explore(tmp_path, LINE)
    assert (ran.code, counts(ran)) == (0, (21, 34))
    assert "did not confirm" in ran.json["declined"]["explicit"]


def test_a_terminal_shows_progress_and_ctrl_c_prints_what_is_known(tmp_path):
    model = written(tmp_path, COUNTER.format(invariant="low: n < 4"))
    options = ["--engine", "runtime", "--max-states", str(10**9)]
    arguments = ["-m", "specc", "explore", str(model), *options]
    environment = os.environ | {"TERM": "xterm", "NO_COLOR": "1"}
    child = pexpect.spawn(sys.executable, arguments, env=environment, encoding="utf-8", timeout=60)
    child.expect(r"exploring \(explicit\): [\d,]+ states")
    child.sendintr()
    child.expect("violated in 2 steps")
    child.expect("Interrupted, having covered")
    child.expect(pexpect.EOF)
    assert child.wait() == 1
