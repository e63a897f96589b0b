import pytest
from commandline import specc, written

from specc._checker.loader import load_text
from specc._model.implementable import violations

MACHINE = """
machine M
types
  Row = seq of int inv s == len s = 3;
  Loose = seq of int inv s == len s <= 3;
  Gaps = map nat to int inv m == dom m = {1, 5};
  R :: f : int;
constants
  table = [1, 2];
  origin = mk_R(0);
functions
  down(n : nat) : nat == if n = 0 then 0 else down(n - 1) measure n;
  some(n : nat) : nat post RESULT > n;
  half(n : int) : int == floor (n / 2);
state
  x : int;
  a, b : Row;
init
  x := 0 || a := [0, 0, 0] || b := [0, 0, 0]
operations
  op(n : nat) %s end
"""


def found(clauses):
    return violations(load_text(MACHINE % clauses).machine)


@pytest.mark.parametrize(
    ("body", "place", "message", "hint"),
    [
        ("select when true then skip end", "select when true then skip end", "'select'", "if"),
        ("any k : nat then x := k end", "any k : nat then x := k end", "'any'", ":="),
        ("x :in set {1}", "x :in set {1}", "':in'", ":="),
        ("x :| x > 0", "x :| x > 0", "':|'", ":="),
        ("x := let k in set {1} in k", "let k in set {1} in k", "let be st", "loop"),
        ("x := iota k in set {1} & true", "iota k in set {1} & true", "iota", "loop"),
        ("x := n / 2", "n / 2", "'/'", "div"),
        ("x := half(n)", "floor (n / 2)", "'floor'", "div"),
        ("x := 2 ** (n - 1)", "2 ** (n - 1)", "may be negative", "nat"),
        ("x := card {n}", "card {n}", "'card'", "loop"),
        ("x := max(a)", "max(a)", "'max'", "list the values"),
        ("x := down(n)", "down(n - 1)", "recursively", "while"),
        ("x := some(n)", "some(n)", "implicit function", "body"),
        ("x := table(1)", "table", "seq1 of nat1", "len s = n"),
        ("x := mu(origin, f |-> 2).f", "mu(origin, f |-> 2).f", "records", "separate"),
        ("var r : real := 1; x := r + r", "r", "'r', of type real", "integers"),
        ("var s : set of nat := {}; skip", "s", "set of nat", "array of booleans"),
        ("var s : Loose := []; x := s(1)", "s", "Loose", "fixes its indices"),
        ("var m : Gaps; skip", "m", "Gaps", "fixes its indices"),
        ("var o : [nat] := nil; skip", "o", "[nat]", "integers"),
        ("if a = b then skip end", "a = b", "whole arrays", "forall"),
        ("if is_nat(x) then skip end", "is_nat(x)", "test a type", "comparisons"),
        ("if x in set elems a then skip end", "elems a", "collection", "{a, ..., b}"),
        ("if forall k : nat & k >= 0 then skip end", "k", "the type nat", "{a, ..., b}"),
        ("for all k in seq a do x := k end", "a", "collection", "inds"),
        ("a := tl a ^ [1]", "tl a ^ [1]", "'^'", "loop"),
        ("a := a ++ {i |-> 0 | i in set {1}}", "a ++ {i |-> 0 | i in set {1}}", "'++'", "a(i)"),
    ],
)
def test_each_fault_is_reported_once_with_advice(body, place, message, hint):
    (fault,) = found(f"do {body}")
    assert fault.span.text == place
    assert message in fault.message
    assert hint in fault.hint


def test_a_guard_is_code_and_an_implicit_operation_has_none():
    assert [each.span.text for each in found("when card {n} = 1 do skip")] == ["card {n}"]
    assert [each.span.text for each in found("writes x post x > 0")] == ["op"]


def test_what_is_not_code_may_say_anything():
    body = "assert a = b; while x < 0 invariant card {x} = 1 variant down(abs x) do x := 0 end"
    assert found(f"pre some(n) > 0 post x / 2 in set elems a do {body}") == []


def test_an_instance_is_checked_as_far_as_it_is_called(tmp_path):
    part = """machine Part state n : nat; init n := 0
        operations
          loose() do n :in set {1} end
          guarded() when n = 0 do skip end
    """
    written(tmp_path, part, "part.specc")
    written(tmp_path, "machine A operations go() do skip end", "a.specc")

    def check(rest):
        head = (
            'import "a.specc"; import "part.specc"; implementation I refines A includes p : Part;'
        )
        return specc("check", written(tmp_path, head + rest))

    assert check("operations go() do p.guarded() end").code == 0
    called = check("operations go() do p.loose() end")
    assert (called.code, "part.specc:3:22" in called.err) == (2, True)
    assert "from 'init'" in check("init p.guarded() operations go() do skip end").err
