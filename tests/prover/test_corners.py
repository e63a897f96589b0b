"""False statements that a careless encoding, or a missing obligation, lets through."""

import pytest
from proving import failures_in

SECTION = "types Section = nat1 inv s == s <= n; constants n : nat default 0;"

# A model without its first line, and an obligation that must not be proved.
SPECC = {
    "a guard is not known outside its quantifier": (
        """functions get(m : map nat to nat, k : nat) : nat pre k in set dom m post RESULT = m(k);
        bad(s : set of nat, m : map nat to nat) : nat == get(m ++ {1 |-> 5}, 1)
          pre 1 in set dom m and s subset dom m
            and forall k in set s \\ {1} & get(m ++ {1 |-> 5}, k) >= 0
          post m(1) = 5;""",
        "bad/postcondition",
    ),
    "an unassigned local may have an empty type": (
        f"""{SECTION} operations op() : nat
        do var last : Section;
        for all i in set {{1, ..., n}} do last := i end; return 10 div n end""",
        "op/division",
    ),
    "reals are rational": ("lemmas root: exists x : rat & x * x = 2;", "root/lemma"),
    "a type parameter may be empty": ("functions some[@T]() : @T post true;", "some/feasibility"),
    "a type parameter may hold anything": (
        "functions f[@T](x : @T, b : bool) : bool == is_(if b then x else 1, @T) post RESULT = b;",
        "f/postcondition",
    ),
    "an invariant is not assumed of what it is deciding": (
        """types T = nat inv t == f(t) and t > 0;
        functions f(x : T) : bool == 10 div x >= 0;""",
        "f/division",
    ),
    "nor of that inside a sequence": (
        """types T = nat inv t == f(t) and t > 0;
        functions f(x : T) : bool == g([x]); g(s : seq1 of T) : bool == 10 div hd s >= 0;""",
        "f/subtype",
    ),
    "nor of that in a lambda": (
        "types T = nat inv t == (lambda y : T & 10 div y >= 0)(t) and t > 0;",
        "T/subtype",
    ),
    "a lemma does not define what it calls": (
        """functions f(x : nat) : nat == if x = 0 then undefined else 1;
        lemmas l: forall x in set {0, ..., 20} & f(x) = 1 => x > 0;""",
        "f/unreachable",
    ),
    "contracts do not prove each other through types": (
        """types A = nat inv a == g({}) >= 0; B = nat inv b == f({}) >= 0;
        functions f(s : set of A) : nat post RESULT < 0; g(s : set of B) : nat post RESULT < 0;""",
        "f/feasibility",
    ),
    "a function can reach itself through a record": (
        "types R :: f : R -> nat; functions w(r : R) : nat == r.f(r) + 1;",
        "R/termination",
    ),
    "a measure is evaluated even without recursion": (
        "functions f(x : nat) : nat == x measure 1 div (x - x);",
        "f/division",
    ),
}
COUNTER = "state S of i : int init s == s = mk_S(0) end operations "
VDM = {
    "a condition can undo a round": (
        COUNTER
        + """dec : () ==> bool dec() == (i := i - 1; return true);
        spin : () ==> () spin() == while i < 10 and dec() do i := i + 1""",
        "spin/termination",
    ),
    "a loop reads what is unassigned": (
        COUNTER
        + """op : set of nat ==> ()
        op(s) == (dcl n : int; for all x in set s do n := n + 1)""",
        "op/assigned",
    ),
    "a choice reads what is unassigned": (
        COUNTER + "op : () ==> () op() == (dcl s : set of nat; let x in set {1} union s in skip)",
        "op/assigned",
    ),
    "long operations recur": (
        COUNTER + f"a : () ==> () a() == ({'i := i + 1; ' * 700} b()) post false;"
        "b : () ==> () b() == a()",
        "a/termination",
    ),
    "an instance has its type's own equality": (
        """types R :: a : nat  b :- nat;
        functions same[@T] : @T * @T * (@T -> nat) -> bool
        same(x, y, g) == x = y => g(x) = g(y) post RESULT;
        t : () -> bool t() == same[R](mk_R(1, 1), mk_R(1, 2), lambda r : R & r.b);""",
        "same[R]/postcondition",
    ),
}


@pytest.mark.parametrize(("model", "obligation"), SPECC.values(), ids=SPECC)
def test_false_obligation_is_not_proved(model, obligation):
    assert obligation in failures_in(f"machine M {model}", timeout=1)


@pytest.mark.parametrize(("model", "obligation"), VDM.values(), ids=VDM)
def test_false_vdm_obligation_is_not_proved(model, obligation):
    assert obligation in failures_in(model, "model.vdmsl", timeout=1)


def test_string_within_a_recursive_type():
    model = """machine M types Tree = seq of char | Node; Node :: left : Tree  right : Tree;
    functions f(s : seq of char) : bool == is_(s, Tree) post RESULT;"""
    assert failures_in(model) == {}


def test_counterexample_beside_a_local_function():
    model = "machine M operations op() do let f = lambda y : nat & y in assert f(0) = 5 end"
    assert failures_in(model) == {"op/assertion": "refuted"}


def test_only_reports_a_failed_assertion_that_it_took_for_granted():
    model = "machine M operations op(n : nat) : nat do assert n > 0; return n post RESULT > 0 end"
    assert failures_in(model, only=("*/postcondition",)) == {"op/assertion": "refuted"}
