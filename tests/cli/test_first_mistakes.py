"""What someone new is likely to type, and what they are told."""

import pytest
from commandline import CROSSING, EXAMPLES, LINE, script, specc, written


def test_validate_does_not_pass_a_faulty_control_table():
    ran = specc("validate", EXAMPLES / "stations" / "junction_faulty.csv")
    assert (ran.code, ran.out) == (2, "")
    assert "specc station" in ran.err


@pytest.mark.parametrize(
    ("model", "line", "hint"),
    [
        (LINE, "enter(train1)", "did you mean 'Train1'?"),
        (LINE, "enter", "call it: enter(...)"),
        (CROSSING, "arrive", "call it: arrive()"),
        (CROSSING, "help", "did you mean ':help'?"),
        (CROSSING, "state", "did you mean ':state'?"),
        (CROSSING, "exit", "did you mean ':quit'?"),
        ("machine M operations reset() do skip end", "reset", "call it: reset()"),
    ],
)
def test_a_slip_at_the_prompt_has_a_hint(tmp_path, model, line, hint):
    ran = script(tmp_path, model, line)
    assert ran.code == 2
    assert hint in ran.err


def test_code_that_calls_an_exact_function_is_at_fault_and_not_the_function(tmp_path):
    half = "functions half(n : nat) : real == n / 2;"
    head = "operations big(n : nat) : bool do return half(n) > 9 end"
    written(tmp_path, f"machine A {half} {head}", "a.specc")
    code = written(tmp_path, f'import "a.specc"; implementation I refines A {head}', "i.specc")
    (error,) = specc("check", code, "--json").json["diagnostics"]
    assert error["file"] == str(code)
    assert "cannot call 'half', whose result has the type real" in error["message"]
