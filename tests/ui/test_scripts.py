import subprocess
import sys
from types import SimpleNamespace

import pytest
from commandline import CROSSING, EXAMPLES, FAULTY, LINE, SPEED, TALLY, script, specc, written


def test_the_example_script_passes():
    ran = specc("animate", CROSSING, "--script", EXAMPLES / "crossing.trace")
    assert ran.code == 0
    assert "> arrive()\n  train: <away> -> <approach>\n" in ran.out


@pytest.mark.parametrize(
    ("lines", "code", "said"),
    [
        (":expect gate = <closed>", 1, "gate = <open>"),
        (":refuse arrive()", 1, "but it is enabled"),
        ("enter()", 1, "enter() is refused"),
        (":why clear_signal()", 0, "gate = <open>"),
        (":why arrive()", 0, "arrive() is enabled"),
        (":refuse entre()", 2, "run.trace:1:9"),
        (":refuse enter(1)", 2, "run.trace:1:"),
        (":refuse false", 2, "expected a call"),
        ("\n-- note\n  :stat", 2, "run.trace:3:3"),
        (":expect 1", 2, "run.trace:1:9"),
        (":expect", 2, ":expect EXPR"),
        (":state now", 2, "takes nothing"),
        (":back two", 2, "whole number"),
        ("gate where true", 2, "error"),
        ("(gate) where true", 2, "only a call"),
        (":load run.trace", 2, "loads itself"),
        (":load nowhere", 2, "there is no file"),
        (":save model.specc", 2, "model.trace"),
        (":put gait = <open>", 2, "did you mean 'gate'?"),
        (":put train = <island>", 1, "invariant protected is violated"),
        (":quit\nnonsense(", 0, ""),
        (":inv", 0, "holds  interlocked"),
        (":ops", 0, "  arrive()\n  close_gate()\n"),
        ("arrive()\n:back\n:trace", 0, "*   0  :reset\n    1  arrive()\n"),
        (":help", 0, ":find EXPR"),
        ("-- specc trace, format 2\n", 2, "format 2"),
        (":find gate = <open> and train = <island>", 1, "none of the 6 states"),
    ],
)
def test_lines(tmp_path, lines, code, said):
    ran = script(tmp_path, CROSSING, lines)
    assert ran.code == code
    assert said in ran.out + ran.err


@pytest.mark.parametrize("call", ["advance(Train3)", "advance(train1)", "advance()"])
def test_a_mistyped_argument_is_no_refusal(tmp_path, call):
    assert script(tmp_path, LINE, f":refuse {call}").code == 2


def test_a_script_goes_on_after_a_failed_expectation_but_not_after_a_refusal(tmp_path):
    ran = script(tmp_path, CROSSING, ":expect false\narrive()\nleave()\nclose_gate()", "--json")
    assert ran.json["trace"] == [":reset", "arrive()"]
    assert [each["kind"] for each in ran.json["violations"]] == ["expectation", "guard"]
    assert "run.trace:3:1: the script stops here" in ran.err


def test_find_walks_a_shortest_way_and_checks_it(tmp_path):
    ran = script(tmp_path, FAULTY, ":find gate = <open> and train = <island>", "--json")
    assert ran.code == 1
    assert ran.json["trace"][3:] == ["clear_signal()", "enter()", "open_gate()"]
    assert [each["name"] for each in ran.json["violations"]] == ["protected"]


def test_find_passes_over_states_in_which_the_goal_is_undefined(tmp_path):
    ran = script(tmp_path, LINE, ":find at(Train2) = 3", "--json")
    assert (ran.code, ran.json["state"]) == (0, {"at": "{Train2 |-> 3}"})


def test_a_search_that_is_cut_short_is_undecided(tmp_path):
    assert script(tmp_path, LINE, ":find false", "--max-states", "20").code == 3
    assert script(tmp_path, LINE, ":find false", "--max-states", "21").code == 1


def test_random_steps_repeat_for_a_seed(tmp_path):
    def trace(line):
        return script(tmp_path, LINE, line, "--json").json["trace"]

    assert len(trace(":random 30")) == 31
    assert trace(":random 30") == trace(":random 30 seed 0") != trace(":random 30 seed 1")


def test_random_steps_stop_at_a_violation(tmp_path):
    ran = script(tmp_path, FAULTY, ":random 1000", "--json")
    assert (ran.code, ran.json["trace"][-1], len(ran.json["violations"])) == (1, "open_gate()", 1)


def test_an_unpicked_choice_takes_the_first_and_says_so(tmp_path):
    ran = script(tmp_path, TALLY, "pull()")
    assert "took the first of 2 initial states: where pulls = 0" in ran.out
    assert "took the first of 3 outcomes: where pulls = 1 and RESULT = 10" in ran.out


def test_a_saved_trace_records_picks_by_value(tmp_path):
    saved = tmp_path / "saved.trace"
    script(
        tmp_path, TALLY, f":reset where pulls > 0\npull() where pulls = pulls~ + 2\n:save {saved}"
    )
    assert saved.read_text().splitlines() == [
        "-- specc trace, format 1",
        ":reset where pulls = 1",
        "pull() where pulls = 3 and RESULT = 30",
    ]
    assert script(tmp_path, TALLY, saved.read_text(), "--json").json["state"] == {"pulls": "3"}


def test_a_pick_must_be_an_outcome(tmp_path):
    assert script(tmp_path, TALLY, "pull() where pulls = 4").code == 1
    assert script(tmp_path, TALLY, "leap() where pulls = 0").code == 1


def test_a_pick_is_found_among_infinitely_many_outcomes(tmp_path):
    ran = script(tmp_path, TALLY, "leap() where pulls = 123456", "--json")
    assert (ran.code, ran.json["trace"][-1]) == (0, "leap() where pulls = 123456")


def test_a_pick_reaches_any_candidate_of_let_be(tmp_path):
    model = "machine M state x : nat; init x := 0 operations "
    model += "go() do x := let n in set {1, 2} in n end"
    assert script(tmp_path, model, "go()", "--json").json["trace"][-1] == "go()"
    assert script(tmp_path, model, "go() where x = 2", "--json").json["state"] == {"x": "2"}


def test_settings_are_saved_and_need_hold_only_together(tmp_path):
    model = """
        machine M
        constants low : nat default 1; high : nat default 2;
        assumptions ordered: low < high;
        state x : nat;
        init x := high
    """
    saved = tmp_path / "saved.trace"
    assert script(tmp_path, model, ":set low = 5").code == 2
    assert script(tmp_path, model, f":set high = 9\n:save {saved}", "--set", "low=5").code == 0
    assert script(tmp_path, model, saved.read_text() + ":expect x = 9 and low = 5").code == 0


def test_too_many_calls_are_called_a_sample(tmp_path):
    ran = script(tmp_path, SPEED, ":ops\n:expect permitted(1000) = 31")
    assert ran.code == 0
    assert "permitted(0)" in ran.out
    assert "(only a sample)" in ran.out


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "shift_jis", "euc_jp"])
def test_a_script_may_be_in_any_encoding(tmp_path, encoding):
    model = written(tmp_path, "machine M state 信号 : bool; init 信号 := true")
    trace = tmp_path / "t.trace"
    trace.write_bytes("-- 進行を確かめる\r\n\u3000:expect\u3000信号\r\n".encode(encoding))
    assert specc("animate", model, "--script", trace).code == 0


def test_a_script_may_come_through_a_pipe():
    command = [sys.executable, "-m", "specc", "animate", CROSSING, "--script", "/dev/stdin"]
    ran = subprocess.run(command, input="arrive()\nleave()\n", capture_output=True, text=True)
    assert ran.returncode == 1
    assert "/dev/stdin:2:1: the script stops here" in ran.stderr


MODULES = """
module A exports all definitions
values step : nat = 2
state S of n : nat inv s == s.n < 5 init s == s = mk_S(0) end
operations
  add : nat ==> nat
  add(k) == (n := n + k * step; return n);
end A
module B exports all definitions
state T of m : nat init t == t.m in set {1, 2} end
operations
  grow() ext wr m : nat post m > m~;
end B
"""


def test_vdm_modules_save_and_replay(tmp_path):
    model, saved = written(tmp_path, MODULES, "m.vdmsl"), tmp_path / "saved.trace"
    lines = ":reset where B`m = 2\nA`add(1)\n:put A`n = 1\n"
    lines += f"B`grow() where B`m = m~ + 40\n:save {saved}"
    first = script(tmp_path, model, lines, "--json")
    assert (first.code, first.json["state"]) == (0, {"n": "1", "m": "42"})
    assert script(tmp_path, model, saved.read_text(), "--json").json == first.json
    broken = script(tmp_path, model, "A`add(3)", "--json")
    assert (broken.code, broken.json["violations"][0]["kind"]) == (1, "invariant")


def piped(monkeypatch, lines, *arguments):
    pending = iter(lines)
    pipe = SimpleNamespace(readline=lambda size: next(pending, b""))
    monkeypatch.setattr(sys, "stdin", SimpleNamespace(buffer=pipe, isatty=lambda: False))
    return specc("animate", *arguments)


def test_a_pipe_outlives_a_bad_line(monkeypatch):
    ran = piped(monkeypatch, [b"arrive()\n", b"\xff\n", b"oops(\n", b"train"], CROSSING)
    assert ran.code == 2
    assert "<stdin>:2:1" in ran.err
    assert "<stdin>:3:" in ran.err
    assert "enabled:  close_gate()\n" in ran.out
    assert ran.out.endswith("<approach>\n")


def test_reload_replays_the_trace_and_survives_broken_text(monkeypatch, tmp_path):
    text = CROSSING.read_text()
    model = written(tmp_path, text)

    def lines():
        yield b"arrive()\nclose_gate()\nclear_signal()\n:back\n"
        written(tmp_path, "machine")
        yield b":reload\n:expect gate = <closed>\n"
        written(tmp_path, text.replace("do gate := <closed>", "do skip"))
        yield b":reload\n:expect gate = <open>\n"

    ran = piped(monkeypatch, lines(), model, "--json")
    assert ran.json["violations"] == []
    assert ran.json["trace"] == [":reset", "arrive()", "close_gate()"]
    assert "the model as it was" in ran.err
    assert "have left the trace:\n  clear_signal()\n" in ran.err
