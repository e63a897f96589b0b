"""Nothing is called proved on the strength of something false, circular or empty."""

import pytest
from proving import failures, failures_in, proved


def test_false_lemma_proves_nothing():
    model = """machine M state x : nat; invariants low: x < 5; lemmas wish: x = 0;
    init x := 0 operations step() do x := x + 1 end"""
    assert failures_in(model) == {"wish/lemma": "refuted", "step/invariant/low": "refuted"}


def test_only_still_proves_the_lemmas_that_it_uses():
    model = """machine M state x : nat; invariants low: x < 5; lemmas wish: x = 0;
    init x := 0 operations step() do x := x + 1 end"""
    assert failures_in(model, only=("*/step/*",))["step/invariant/low"] == "refuted"


def test_lemma_cannot_help_to_establish_the_invariant_that_it_follows_from():
    model = """machine M constants n : nat default 0; state x : nat; invariants big: n > 5;
    lemmas again: n > 5; init x := 0"""
    assert failures_in(model)["init/initialisation/big"] == "refuted"


@pytest.mark.parametrize("measure", ["", "measure n"])
def test_endless_recursion_proves_nothing(measure):
    model = f"""machine M functions f(n : nat) : nat == f(n) + 1 {measure};
    g(n : nat) : bool == f(n) < 0 post RESULT;"""
    found = failures_in(model, timeout=1)
    assert found["f/termination"] == ("refuted" if measure else "unknown")
    assert found["g/postcondition"] == "unknown"


def test_endless_recursion_does_not_meet_its_own_contract():
    model = "machine M functions f(n : nat) : nat == f(n) post false measure n;"
    assert failures_in(model, timeout=1) == {
        "f/termination": "refuted",
        "f/postcondition": "unknown",
    }


def test_call_that_is_never_made_gives_no_induction_hypothesis():
    model = """machine M functions
    f(n : nat) : nat == if n >= 0 then 0 else f(n) post RESULT = 1 measure n;"""
    assert failures_in(model) == {"f/postcondition": "refuted"}


def test_false_contract_is_not_used():
    model = """machine M functions
    f(n : nat) : nat == if n = 0 then 0 else f(n - 1) post RESULT = 1 measure n;
    g(n : nat) : nat == f(n) post RESULT = 1;"""
    assert failures_in(model) == {"f/postcondition": "refuted", "g/postcondition": "refuted"}


def test_infeasible_function_proves_nothing():
    model = "machine M functions f(n : nat) : nat post RESULT < 0; lemmas absurd: f(1) = f(1) + 1;"
    assert failures_in(model, timeout=1) == {"f/feasibility": "refuted", "absurd/lemma": "unknown"}


def test_mutual_recursion_needs_a_falling_measure():
    model = """machine M functions
    even(n : nat) : bool == n = 0 or odd(n - 1) post RESULT = (n mod 2 = 0) measure n;
    odd(n : nat) : bool == n > 0 and even({}) post RESULT = (n mod 2 = 1) measure n;"""
    assert failures_in(model.format("n - 1")) == {}
    assert failures_in(model.format("n + 1"), timeout=1)["odd/termination"] == "refuted"


def test_evident_measure_is_guessed():
    model = """machine M functions
    f(s : seq of nat, n : nat) : nat == if s = [] then n else f(tl s, n + hd s);"""
    report = proved(model)
    assert failures(report) == {}
    assert "termination" in {result.obligation.kind for result in report.results}


def test_contradictory_assumptions_prove_nothing():
    model = """machine M constants n : nat; assumptions big: n > 5; small: n < 3;
    state x : nat; invariants never: false; init x := 0"""
    expected = {"assumptions/consistency": "refuted", "init/initialisation/never": "unknown"}
    assert failures_in(model) == expected
    assert failures_in(model, only=("*/init/*",)) == expected


def test_assumptions_that_only_an_infinite_set_meets_are_not_called_consistent():
    model = """machine M constants s : set of nat;
    assumptions endless: 0 in set s and forall n in set s & n + 1 in set s;"""
    assert "assumptions/consistency" in failures_in(model, timeout=1)


def test_assumptions_are_consistent_though_there_is_no_default():
    model = "machine M types T = given; constants a : T; b : T; assumptions two: a <> b;"
    assert failures_in(model) == {}


def test_what_nothing_satisfies_is_reported():
    model = """machine M types None = nat inv n == n < 0;
    functions f(n : nat) : nat == n pre n < 0;
    state x : nat; invariants low: x < 5; init x := 0
    operations stuck() when x > 7 do x := 9 end  fine() do skip end"""
    assert [warning.message for warning in proved(model).warnings] == [
        "no value has the type None",
        "no arguments meet the precondition of f",
        "stuck can never run in a state that meets the invariants",
    ]


def test_bounded_search_is_no_proof():
    model = "machine M functions f(s : seq of nat) : bool == len s < 5000 post RESULT;"
    assert failures_in(model, timeout=2) == {"f/postcondition": "unknown"}


def test_loop_without_an_invariant_is_never_refuted_on_a_guess():
    model = """machine M operations op(n : nat) : nat
    do var i : nat := 0; while i < n do i := i + 1 end; return i post RESULT = n end"""
    assert failures_in(model, timeout=1) == {"op/postcondition": "unknown"}


def test_infinite_comprehension_is_not_counted():
    model = "machine M lemmas absurd: max({n | n : nat}) < 0;"
    found = failures_in(model, timeout=1)
    assert (found["absurd/finite"], found["absurd/lemma"]) == ("unknown", "unknown")


def test_undefined_expression_is_one_fault_and_hides_no_other():
    model = """machine M state x : nat; m : map nat to nat;
    invariants low: x < 9 and forall v in set rng m & v < 9;
    init x := 0 || m := {{|->}} operations op(k : nat) do x := {} end"""
    assert failures_in(model.format("m(k)")) == {"op/domain": "refuted"}
    assert failures_in(model.format("m(k) + 1")) == {
        "op/domain": "refuted",
        "op/invariant/low": "refuted",
    }
