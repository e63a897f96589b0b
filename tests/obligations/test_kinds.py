"""Each kind of obligation fails on a faulty model, and only on that one."""

import pytest
from proving import failures_in

# A function's parameters, result and body; a precondition that mends it; the kind that fails.
PARTIAL = [
    ("a, b : int", "real", "a / b", "b <> 0", "division"),
    ("a, b : int", "int", "a mod b", "b > 0", "division"),
    ("a, b : int", "real", "a ** b", "a <> 0", "division"),
    ("s : seq of int", "int", "hd s", "s <> []", "nonempty"),
    ("s : seq of int", "seq of int", "tl s", "len s > 0", "nonempty"),
    ("s : set of int", "int", "max(s)", "s <> {}", "nonempty"),
    ("s : set of set of int", "set of int", "dinter s", "s <> {}", "nonempty"),
    ("s : seq of int, i : nat1", "int", "s(i)", "i <= len s", "index"),
    ("s : seq of int, i : nat1", "seq of int", "s ++ {i |-> 0}", "i <= len s", "index"),
    ("m : map int to int", "int", "m(1)", "1 in set dom m", "domain"),
    ("m, n : map int to int", "map int to int", "m comp n", "rng n subset dom m", "domain"),
    ("m : map int to int", "map int to int", "m ** 2", "rng m subset dom m", "domain"),
    (
        "m, n : map int to int",
        "map int to int",
        "m munion n",
        "dom m inter dom n = {}",
        "compatible",
    ),
    ("m, n : map int to int", "map int to int", "merge {m, n}", "m = n", "compatible"),
    ("a, b : int", "map int to int", "{a |-> 1, b |-> 2}", "a < b", "compatible"),
    (
        "s : set of int",
        "map int to int",
        "{abs x |-> x | x in set s}",
        "forall x in set s & x > 0",
        "compatible",
    ),
    ("a, b : int", "map int to int", "inverse {1 |-> a, 2 |-> b}", "a <> b", "injective"),
    ("s : set of int", "int", "let x in set s be st x > 0 in x", "1 in set s", "choice"),
    ("s : set of int", "int", "iota x in set s & x > 0", "s = {0, 4}", "unique"),
    ("a : int", "nat", "a", "a >= 0", "subtype"),
    ("a : [int]", "int", "a + 1", "a <> nil", "subtype"),
    ("a : nat", "Even", "a", "a mod 4 = 0", "subtype"),
    ("a, b : nat", "Span", "mk_Span(a, b)", "a < b", "subtype"),
    ("s : Span", "Span", "mu(s, low |-> 5)", "s.low > 5", "subtype"),
    ("a : nat", "set of Even", "{a}", "a = 2", "subtype"),
    ("a : int", "nat", "double(a)", "a > 0", "subtype"),
    ("a : nat", "nat", "lower(a)", "a > 3", "precondition"),
    ("a : nat", "nat", "cases a : 0 -> 1, 1 -> 0 end", "a < 2", "cases"),
    ("s : seq of nat", "nat", "let [x] = s in x", "len s = 1", "pattern"),
    ("a : nat", "nat", "if a = 0 then undefined else a", "a > 0", "unreachable"),
    ("a : int", "real", "let b = a - 1 in let a = b in 1 / a", "a > 1", "division"),
    ("a : int", "bool", "1 / a > 0 and a <> 0", "a <> 0", "division"),
    ("s : set of int", "bool", "exists x in set s & 1 / x > 0", "0 not in set s", "division"),
]
FUNCTION = """
machine M
types
  Even = nat inv n == n mod 2 = 0;
  Span :: low : nat  high : nat  inv s == s.low <= s.high;
functions
  double(n : nat) : nat == 2 * n;
  lower(n : nat) : nat == n - 1 pre n > 0;
  f({}) : {} == {} pre {};
"""


@pytest.mark.parametrize(("parameters", "result", "body", "pre", "kind"), PARTIAL)
def test_partial_expression(parameters, result, body, pre, kind):
    assert failures_in(FUNCTION.format(parameters, result, body, "true")) == {
        f"f/{kind}": "refuted"
    }
    assert failures_in(FUNCTION.format(parameters, result, body, pre)) == {}


MACHINE = """
machine M
state
  x : nat;  y : nat;  m : map nat to nat;  s : set of nat;
invariants
  ordered: x <= y;
init
  x := 0 || y := 0 || m := {{|->}} || s := {{}}
operations
  lower() pre x > 0 do x := x - 1 end
  op(n : nat) {} end
"""
COUNT = "do var i : nat := 0; while i < n invariant {} variant {} do i := i + 1 end; assert i = n"

# A faulty operation, what fails in it, and the operation mended.
OPERATIONS = [
    ("do x := n", "invariant/ordered", "do x := n; y := x"),
    ("do x := y || y := x", "invariant/ordered", "do x := y; y := x"),
    ("do if n > 5 then x := y + 1 end", "invariant/ordered", "do if n < 0 then x := y + 1 end"),
    ("do y := y + 1 post y = y~", "postcondition", "do y := y + 1 post y = y~ + 1"),
    ("do x := x - 1", "subtype", "when x > 0 do x := x - 1"),
    ("do lower()", "precondition", "do if x > 0 then lower() end"),
    ("do x :in set {z | z in set s & z <= y}", "feasibility", "do x :in set {0, ..., y}"),
    ("do x :| x < x~", "feasibility", "do x :| x <= x~"),
    ("writes x post x < x~", "feasibility", "writes s post s = s~ union {n}"),
    ("writes x post x >= x~", "invariant/ordered", "writes x, y post x = y and y > y~"),
    (
        "do any k in set s then x := k end",
        "invariant/ordered",
        "do any k in set s where k < y then x := k end",
    ),
    (
        "do select when true then x := 0 when n > 0 then y := 0 end",
        "invariant/ordered",
        "do select when true then x := 0 when x = 0 then y := 0 end",
    ),
    ("do assert n > 0", "assertion", "pre n > 1 do assert n > 0"),
    (
        ": nat do if n > 0 then return 1 end; return 0 post RESULT = 0",
        "postcondition",
        ": nat do if n > 0 then return 1 end; y := y + 1; return 0 post RESULT = 0 <=> y > y~",
    ),
    (COUNT.format("true", "abs (n - i)"), "assertion", COUNT.format("i <= n", "n - i")),
    (COUNT.format("i <= n", "n"), "loop-variant/2", COUNT.format("i <= n", "n - i")),
    (COUNT.format("i <= n", "n - i - 1"), "loop-variant", COUNT.format("i <= n", "n - i + 1")),
    (COUNT.format("i <= n and n > 0", "n - i"), "loop-invariant", COUNT.format("i <= n", "n - i")),
    (
        COUNT.format("i <= n and i < 3", "n - i"),
        "loop-invariant/2",
        COUNT.format("i <= n", "n - i"),
    ),
    (
        "do for all k in set s do m(k) := n end post dom m = s",
        "postcondition",
        "do for all k in set s do m(k) := n end post forall k in set s & m(k) = n",
    ),
    (
        "do for all k in set s do x := x + k end",
        "invariant/ordered",
        "do for all k in set s do y := y + k end",
    ),
    (
        "do for all k in set {1, 2} do y := x + k end post y = x + 2",
        "postcondition",
        "do for all k in set {1, 2} do y := x + k end post y > x",
    ),
    (
        "do for all k in set s invariant x <= y do y := max({y, k}) end post s subset {0, ..., y}",
        "postcondition",
        "do for all k in set s invariant x <= y and done subset {0, ..., y} do y := max({y, k}) end"
        " post s subset {0, ..., y}",
    ),
]


@pytest.mark.parametrize(("faulty", "failing", "mended"), OPERATIONS)
def test_operation(faulty, failing, mended):
    assert failures_in(MACHINE.format(faulty)) == {f"op/{failing}": "refuted"}
    assert failures_in(MACHINE.format(mended)) == {}


def test_init_must_establish_each_invariant():
    model = "machine M state x : nat; invariants low: x < 5; high: x > 0; init x :in set {0, 1}"
    assert failures_in(model) == {"init/initialisation/high": "refuted"}


def test_init_may_not_block():
    model = "machine M state x : nat; init any n in set {1} where n > 1 then x := n end"
    assert failures_in(model) == {"init/feasibility": "refuted"}


def test_transition_rule_binds_an_operation_that_writes_none_of_its_variables():
    model = """machine M state t : nat; transitions ticks: t > t~; init t := 0
    operations tick() do t := t + 1 end idle() do skip end"""
    assert failures_in(model) == {"idle/transition/ticks": "refuted"}


def test_invariant_may_lean_only_on_those_before_it():
    model = "machine M state x : nat; invariants {}; {}; init x := 1"
    assert failures_in(model.format("a: x > 0", "b: 1 / x > 0")) == {}
    assert failures_in(model.format("b: 1 / x > 0", "a: x > 0")) == {"b/division": "refuted"}


def test_proofs_hold_beyond_the_default():
    model = (
        "machine M constants n : nat default 3; state x : nat; invariants low: x < 9; init x := n"
    )
    assert failures_in(model) == {"init/initialisation/low": "refuted"}


def test_type_that_is_empty_in_one_branch_does_not_excuse_the_other():
    model = """machine M types None = nat inv n == n < 0; state x : nat; invariants zero: x = 0;
    init x := 0
    operations op(b : bool) do if b then any n : None then skip end else x := 1 end end"""
    assert failures_in(model) == {"op/invariant/zero": "refuted"}


def test_forty_branches_in_a_row():
    branches = "; ".join(
        f"if {i} in set s then y := y + 1; s := s union {{y}} end" for i in range(40)
    )
    assert failures_in(MACHINE.format(f"do {branches} post s~ subset s")) == {}
