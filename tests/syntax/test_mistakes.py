import pytest

from specc._source.diagnostics import InputError
from specc._source.spans import Source
from specc._syntax.parser import parse_machine, parse_modules


def errors(text, parse=parse_machine):
    with pytest.raises(InputError) as caught:
        parse(Source("model", text))
    return caught.value.diagnostics


@pytest.mark.parametrize(
    ("text", "marked", "said"),
    [
        ("invariants i: a == b", "==", "equality is written '='"),
        ("invariants i: a != b", "!", "'<>'"),
        ("invariants i: a && b", "&", "write 'and'"),
        ("constants s = {1..4}", ".", "{1, ..., 9}"),
        ("constants s = {1...n}", "...", "{1, ..., 9}"),
        ("invariants i: a in {b}", "in", "'in set'"),
        ("invariants i: (a;", ";", "the '(' at line 1, column 25 is still open"),
        ("invariants i: if a then b;", ";", "always has an 'else'"),
        ("invariants a > 0", ">", "starts with its name"),
        ("invariants i: a +", "", "expected an expression, but the text ends here"),
        ("state x : nat；", "；", "write ';' instead"),
        ("invariants i: x ≦ １", "≦", "write '<=' instead"),
        ("state end : nat", "end", "'end' is a reserved word"),
        ("state state : nat", "state", "'state' is a reserved word"),
        ("constants len = 3", "len", "'len' is a reserved word"),
        ("operations select() do skip end", "select", "'select' is a reserved word"),
        ("state x : nat;\ninvarients\n a: x > 0", "a", "meant to be 'invariants'"),
        ("types T = <a> <b>", "<b>", "separated by '|'"),
        ("types R :: a : nat, b : nat", ",", "no comma"),
        ("operations o(x) do skip end", ")", "give its type"),
        ("operations o() do x = 1 end", "=", "an assignment is written ':='"),
        ("operations o() do if a then skip end", "", "closes with 'end'"),
        ("operations o() do x end", "x", "not a statement"),
        ("operations o() when a end", "o", "needs a 'do' or a 'post'"),
        ("operations o() pre a pre b do skip end", "pre", "only one 'pre'"),
        ("/* open", "/*", "never closed"),
        ('constants s = "open', '"', "never closed"),
        ("constants s = 'ab'", "'", "exactly one character"),
        ('constants s = "\\q"', '"\\q"', "not an escape"),
        ("constants n = 1e999999999", "1e999999999", "too long"),
        ("constants m = {1 |-> 2, 3}", "3", "key |-> value"),
        ("constants mk_x = 1", "mk_x", "cannot start with 'mk_'"),
        ("types T = given default 0", "0", "1 or more"),
    ],
)
def test_a_mistake_is_marked_and_explained(text, marked, said):
    error = errors(f"machine M {text}")[0]
    assert error.span.text == marked
    assert said in f"{error.message} {error.hint}"


def test_a_file_starts_with_its_machine():
    assert errors("types T = nat")[0].message == "expected 'machine' and its name"


def test_all_the_errors_of_a_machine_come_at_once():
    text = """machine M
types
  A = <a> <b>;
  B = nat
  C = set nat;
state x : ; y : nat； z : nat;
init x := ; y := 1
operations
  one()
    do x := 1 +; y := 2;
       if a then b := 1 end
  end
  two() do skip
  three() do x = 1 end
  four() do skip end
"""
    assert [each.span.line for each in errors(text)] == [3, 5, 5, 6, 6, 7, 10, 14, 14]


def test_all_the_errors_of_several_modules_come_at_once():
    text = """module A
imports from B types T renamed
exports all
definitions
functions
  f: nat -> nat
  f(x) == x +;
  g(x : nat) r nat post r = x
operations
  o: () ==> ()
  o() == (dcl a : nat := ; skip;
    a := 1);
  p() post (true
end A
module B exports all definitions values
  a = 1 2
end B"""
    assert [each.span.line for each in errors(text, parse_modules)] == [3, 7, 8, 11, 14, 16]


@pytest.mark.parametrize(
    ("text", "said"),
    [
        ("module A definitions", "has no 'end A'"),
        ("module A definitions end B", "expected 'end A'"),
        ("functions f: nat -> nat g(x) == x", "expected 'f' again"),
        ("functions f: nat -> nat f(x, y) == x", "has 1 parameter"),
        ("functions f: nat -> nat f(x)(y) == x", "no '->'"),
    ],
)
def test_mistakes_in_the_shape_of_a_module(text, said):
    assert said in errors(text, parse_modules)[0].message


@pytest.mark.parametrize(
    "opening",
    [
        "(if a then b else c + ",
        "{1 |-> ",
        "f(",
        "let f(x : nat) : nat == ",
        "[x | x in set ",
        "forall x : T & x = ",
    ],
)
def test_a_deep_mistake_is_not_tried_over_and_over(opening):
    assert errors(f"machine M constants c = {opening * 60} *")[0].span.text == "*"


@pytest.mark.parametrize("opening", ["(", "not ", "if a then ", "let x = 1 in "])
def test_absurd_nesting_is_refused(opening):
    (error,) = errors(f"machine M constants c = {opening * 10_000} 1")
    assert "nested too deeply" in error.message
