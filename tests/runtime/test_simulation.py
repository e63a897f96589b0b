import pytest
from composed import BEST_CODE, model

from specc._checker.loader import load
from specc._prover.solving import SmtSolver
from specc._runtime.errors import Undecided, Unmatched
from specc._runtime.runtime import Runtime


def stepped(folder, abstract, concrete, *, link="x + y = z", solver=True, result=""):
    """One step from x = y = z = 0, where the abstract state is x and y, and the concrete z."""
    top = f"""import "dial.specc"; machine A includes d : Dial; state x, y : nat;
      init x := 0 || y := 0 operations go(){result} {abstract} end"""
    text = f"""import "a.specc"; refinement R refines A state z : nat; invariants link: {link};
      init z := 0 operations go(){result} do {concrete} end"""
    dial = "machine Dial state v : nat; init v := 0 operations turn() writes v post v > v~ end"
    machine = load([model(folder, text, a=top, dial=dial)])[0].machine
    runtime = Runtime(machine, solver=SmtSolver() if solver else None)
    return runtime.run(machine.operations[0], (), runtime.initial().found[0].state)


@pytest.mark.parametrize(
    ("abstract", "expected"),
    [
        ("do x := 5000", (5000, 0)),
        ("do x :in set {1, ..., 9000}", (5000, 0)),
        ("do x :| x > x~", (5000, 0)),
        ("writes y post y > y~", (0, 5000)),
        ("do x :| true; x := x + 1; y := 7", (4993, 7)),
        ("do x :| true || y := x + 7", (4993, 7)),
        ("do x :| true; if x > 10 then y := x else y := 1 end", (2500, 2500)),
        ("do select when true then x := 1 when true then y :| y > 9 end", (0, 5000)),
        ("do any n : nat where n > 2 then var m : nat := 2 * n; x := m end", (5000, 0)),
        ("do x := let n in set {1, 5000} in n", (5000, 0)),
    ],
)
def test_the_abstract_outcome_that_keeps_the_link_is_found(tmp_path, abstract, expected):
    outcomes = stepped(tmp_path, abstract, "z := 5000")
    assert outcomes.errors == []
    assert [each.state for each in outcomes.found] == [(0, *expected, 5000)]


def test_the_link_reaches_into_a_called_operation(tmp_path):
    outcomes = stepped(tmp_path, "do d.turn()", "z := 5000", link="d.v = z")
    assert outcomes.found[0].state == (5000, 0, 0, 5000)


def test_the_result_picks_among_endless_outcomes(tmp_path):
    outcomes = stepped(tmp_path, "post RESULT > 9", "return 5000", result=" : nat")
    assert outcomes.found[0].result == 5000


def test_a_link_that_is_undefined_of_one_candidate_does_not_hide_another(tmp_path):
    outcomes = stepped(tmp_path, "do x :in set {1, 2}", "z := 4", link="z = 2 * x div (x - 1)")
    assert outcomes.found[0].state == (0, 2, 0, 4)


def test_each_concrete_outcome_is_matched_or_reported(tmp_path):
    outcomes = stepped(tmp_path, "do x :in set {1, 3}", "z :in set {1, 2, 3}")
    assert [each.state for each in outcomes.found] == [(0, 1, 0, 1), (0, 3, 0, 3)]
    assert [each.clause.name for each in outcomes.errors] == ["link"]


@pytest.mark.parametrize(
    ("abstract", "concrete", "said"),
    [
        ("do x := 1; return 1", "z := 2; return 1", "no outcome of A.go keeps the invariant link"),
        ("do x :| x > 9; return 1", "z := 2; return 1", "keeps the invariant link"),
        ("when x > 0 do return 1", "return 1", "the guard of A.go is false"),
        ("do return 1", "return 2", "the result is 2, where that of A.go is 1"),
        ("post RESULT > 9", "return 2", "no outcome of A.go has the result 2"),
        ("do select when x > 0 then return 1 end", "return 1", "A.go is blocked"),
    ],
)
def test_a_step_with_no_match_is_a_violation(tmp_path, abstract, concrete, said):
    outcomes = stepped(tmp_path, abstract, concrete, result=" : nat")
    (error,) = outcomes.errors
    assert (outcomes.found, type(error)) == ([], Unmatched)
    assert said in error.message


@pytest.mark.parametrize(
    "abstract",
    [
        "do x :| true; for all i in set {1} do x := x + i end",
        "do x := let n : nat be st n > 0 in n",
    ],
)
def test_a_match_that_may_have_been_missed_is_undecided(tmp_path, abstract):
    outcomes = stepped(tmp_path, abstract, "z := 5000", solver=False)
    assert [type(each) for each in outcomes.errors] == [Undecided]
    assert not outcomes.complete


def test_a_chain_runs_at_every_level(tmp_path):
    machine = load([model(tmp_path, BEST_CODE)])[0].machine
    runtime = Runtime(machine)
    state = runtime.initial().found[0].state
    for number in (5, 3):
        (outcome,) = runtime.run(machine.operations[0], (number,), state).found
        state = outcome.state
    assert state == (frozenset({3, 5}), 2, 5, 2, 5)


def test_an_abstract_init_is_chosen_to_match(tmp_path):
    text = """import "a.specc"; refinement R refines A
      state z : nat; invariants link: x = 2 * z; init z := 4000"""
    machine = load([model(tmp_path, text, a="machine A state x : nat;")])[0].machine
    assert Runtime(machine, solver=SmtSolver()).initial().found[0].state == (8000, 4000)
