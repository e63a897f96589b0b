"""The circuit of a machine has the states, transitions and faults that the machine has."""

import pytest

from specc._checker.loader import load_text
from specc._explorer.budget import Budget, Limits
from specc._explorer.findings import Declined, Question
from specc._explorer.sliced import search
from specc._finite.system import NotFinite, lower
from specc._runtime.runtime import Runtime


def searched(text):
    runtime = Runtime(load_text(f"machine M {text}").machine)
    return search(Question(runtime, Budget(Limits()), deadlock=False), lower(runtime))


# A machine, its states and its transitions.
COUNTS = {
    "a counter beyond what sampling sees": (
        "state n : nat; init n := 0 operations up() when n < 700 do n := n + 1 end",
        701,
        700,
    ),
    "strings as keys": (
        """constants names : set of seq of char = {"1R", "2L"};
        state up : set of seq of char; init up := {}
        operations pull(r : seq of char) when r in set names \\ up do up := up union {r} end""",
        4,
        4,
    ),
    "a queue": (
        """state q : seq of bool; init q := [] operations
        push(b : bool) when len q < 2 do q := q ^ [b] end  pop() when q <> [] do q := tl q end""",
        7,
        12,
    ),
    "two choices with one outcome are one transition": (
        """state b : bool; init b := false
        operations op() do any n in set {1, 2, 3} then b := n > 1 end end""",
        2,
        4,
    ),
    "two results are two": (
        "operations op() : nat do any n in set {1, 2, 3} then return n div 2 end end",
        1,
        2,
    ),
    "a choice in one branch": (
        """state n : nat; init n := 0
        operations op() do if n = 0 then n :in set {1, 2} else n := 0 end end""",
        3,
        4,
    ),
    "a loop runs in ascending order, and `let` takes the least": (
        """state n : nat; init n := 0 operations op() when n = 0 or n = 3
        do for all k in set {3, 1, 2} do n := k end; n := n + (let k in set {n - 3, 5} in k) end""",
        2,
        2,
    ),
    "records, optionals and negative quotients": (
        """types P :: x : int  y : [bool]; state p : P; init p := mk_P(-7, nil)
        operations halve() do p := mk_P(p.x div 2, p.x rem 2 < 0) end""",
        5,
        5,
    ),
}


@pytest.mark.parametrize(("text", "states", "transitions"), COUNTS.values(), ids=COUNTS)
def test_counts(text, states, transitions):
    findings = searched(text)
    assert (findings.states, findings.transitions, findings.faults) == (states, transitions, [])


def test_what_is_undefined_inside_a_function_is_a_failure_with_no_next_state():
    findings = searched("""functions share(n : nat) : nat == 6 div n;
    state n : nat; init n := 2 operations down() when share(n) > 0 do n := n - 1 end""")
    assert [(f.kind, f.name, len(f.path.steps)) for f in findings.faults] == [
        ("failure", "down", 2)
    ]
    assert (findings.states, findings.transitions) == (3, 2)


def test_state_that_never_stops_growing_is_declined():
    with pytest.raises(Declined, match="values"):
        searched("state n : nat; init n := 0 operations up() do n := n + 1 end")


def test_while_loop_is_refused():
    with pytest.raises(NotFinite, match="cannot be unrolled"):
        searched("state n : nat; init n := 0 operations op() do while n < 3 do n := n + 1 end end")


@pytest.mark.parametrize(
    "text",
    [
        """functions f(n : nat) : nat == if n = 0 then 1 div n else f(n - 1) measure n;
        state b : bool; init b := false
        operations op() when f(if b then 1 else 2) > 0 do skip end""",
        """types T = int inv t == 6 div t > 0; state s : set of T; init s := {}
        operations op(n : bool) do s := {if n then 0 else 1} end""",
    ],
)
def test_what_no_alarm_could_watch_is_refused(text):
    with pytest.raises(NotFinite):
        searched(text)


@pytest.mark.parametrize(
    "operation",
    [
        "op() when exists k in set {1, 2} & m(k) do skip end",
        "op(v : nat) when v in set {m(2) = true, 5} do skip end",
    ],
)
def test_undefined_part_that_a_run_might_get_by_is_left_to_the_runtime(operation):
    with pytest.raises(Declined, match="undefined"):
        searched(f"state m : map nat to bool; init m := {{1 |-> true}} operations {operation}")


@pytest.mark.parametrize(
    "operations",
    [
        "op(v : nat) when v <= 5 do assert v <= 2 end",
        "op(v : nat) when v <= 5 do assert v = 1 end",
        "op() do any v : nat where v <= 5 then assert v in set {0, 1} end end",
        "inner(w : nat) pre w <= 2 do skip end  op(v : nat) when v <= 5 do inner(v) end",
        "op(v : nat) when v <= 5 do select when 1 div (4 - v) >= 0 and v <= 2 then skip end end",
    ],
)
def test_a_check_in_the_body_does_not_narrow_the_values_tried(operations):
    findings = searched(f"state b : bool; init b := false operations {operations}")
    assert [(each.kind, each.name) for each in findings.faults] == [("failure", "op")]


def test_argument_bounded_only_by_an_assertion_is_refused():
    with pytest.raises(NotFinite, match="too many values"):
        searched("state b : bool; init b := false operations op(v : nat) do assert v <= 2 end")


@pytest.mark.parametrize("measure", ["1 div n", "n - 1"])
def test_measure_of_a_function_that_does_not_recur_is_checked(measure):
    findings = searched(f"""functions same(n : nat) : nat == n measure {measure};
    state n : nat; init n := 1 operations down() when same(n) > 0 do n := n - 1 end""")
    assert [(each.kind, each.name) for each in findings.faults] == [("failure", "down")]


@pytest.mark.parametrize(
    "operation",
    [
        "op() do any b in set {is_({x}, set of K)} then skip end end",
        "op() when fits(x) do skip end",
        "op() do let unused = is_({x}, set of K) in skip end",
    ],
)
def test_undefined_type_invariant_is_refused_wherever_the_type_is_tested(operation):
    with pytest.raises(NotFinite, match="may be undefined"):
        searched(f"""types K = bool inv k == 6 div (if k then 1 else 0) > 0;
        functions fits(n : bool) : bool == is_({{n}}, set of K);
        state x : bool; init x := true operations down() do x := false end {operation}""")
