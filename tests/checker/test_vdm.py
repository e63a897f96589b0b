import pytest
from checker.checking import VDM, evaluated, loaded, only_error, value

from specc._model.printer import show_expr
from specc._runtime.errors import Undecided, Undefined

BANK = """
types Pair :: a : nat  b : nat inv p == p.a = p.b;
state S of
  low : nat
  high : nat
  pair : Pair
  log : seq of nat
inv mk_S(l, h, -, -) == l <= h
init s == s = mk_S(1, 2, mk_Pair(0, 0), [])
end
operations
  pure peek : () ==> nat  peek() == return low;
  note : nat ==> ()  note(n) == log := log ^ [n];
  up(n : nat) was : nat, now : nat
    ext wr high rd low
    pre n > low
    post high = high~ + n and was = high~ and now = high;
  risky(n : nat) r : nat
    ext rd low  pre n > 0  post r = n  errs ZERO : n = 0 -> r = 99;
  o : () ==> ?  o() == %s
"""


def run(body):
    return value("o()", BANK % body, VDM)


@pytest.mark.parametrize(
    ("body", "expected"),
    [
        ("(dcl a : nat := 1, b : nat; dcl c : nat := undefined; b := a + peek(); return b)", "2"),
        ("(atomic (low := high + 5; high := low + 9); return [low, high])", "[7, 10]"),
        ("(atomic (pair.a := 1; pair.b := 1); return pair)", "mk_Pair(1, 1)"),
        ("(S := mk_S(8, 9, pair, log); S.high := 10; return S)", "mk_S(8, 10, mk_Pair(0, 0), [])"),
        (
            "(for i = 1 to 3 do note(i); for i = 9 to 4 by -2 do note(i); return log)",
            "[1, 2, 3, 9, 7, 5]",
        ),
        ("(for i = 3 to 1 do note(i); for x in reverse [1, 2] do note(x); return log)", "[2, 1]"),
        ("(for all mk_(x, -) in set {mk_(2, 0), mk_(1, 0)} do note(x); return log)", "[1, 2]"),
        ("(for x : nat in [4] do note(x); while len log < 2 do note(0); return log)", "[4, 0]"),
        (
            "(||(note(1), note(2)); ||(note(3), note(4), note(5), note(6)); return log)",
            "[1, 2, 3, 4, 5, 6]",
        ),
        ("(cases low: 5 -> note(5) end; if low = 0 then note(0); return log)", "[]"),
        ("def mk_(a, b) = up(3) in let x in set {a, b} be st x > 2 in return x", "5"),
        ("(peek(); return 9)", "1"),
        ("([ext wr high post high = high~ + 1]; return high)", "3"),
        ("return [risky(0), risky(4)]", "[99, 4]"),
        ("return [pre_up(1, S), post_up(3, mk_(2, 5), S, mu(S, high |-> 5))]", "[false, true]"),
        ('(IO`println("hello"); return [MATH`fac(4), MATH`sqrt(6.25)])', "[24, 2.5]"),
        ("return VDMUtil`set2seq[nat]({2, 1})", "[1, 2]"),
        ("return (if true then 1 else <one>) + 2 ** (4 / 2)", "5"),
    ],
)
def test_result(body, expected):
    assert run(body) == expected


@pytest.mark.parametrize(
    "body",
    [
        "(low := 5; high := 6; return 0)",
        "(atomic (low := 5; high := 4); return 0)",
        "(pair.a := 1; pair.b := 1; return 0)",
        "(atomic (pair.a := 1; pair.b := 2); return 0)",
        "([ext wr low post low = 3]; return 0)",
        "(dcl a : nat; return a)",
        "skip",
        "error",
    ],
)
def test_failure(body):
    with pytest.raises(Undefined):
        run(body)


@pytest.mark.parametrize(
    ("body", "marked"),
    [
        ("exit <oops>", "exit"),
        ("trap mk_(a, -) with return a in return 1", "trap"),
        ("always note(1) in return 1", "always"),
        ("tixe {<a> |-> return 1, - : nat |-> skip} in return 2", "tixe"),
        ("is not yet specified", "is not yet specified"),
    ],
)
def test_what_is_left_out_is_named_and_costs_only_its_own_definition(body, marked):
    specification = loaded(BANK % body, VDM)
    assert [note.span.text for note in specification.notes] == [marked]
    assert evaluated(specification, "peek()") == "1"
    with pytest.raises(Undecided):
        evaluated(specification, "o()")


def test_a_fractional_power_is_unknown_and_not_a_fault():
    with pytest.raises(Undecided):
        run("return 2 ** 0.5")


def test_the_math_library_gives_what_specc_gives():
    found = run("return [MATH`sqrt(2), MATH`sin(1), MATH`log(100), MATH`acot(1)]")
    assert found == "[1.414213562373095048, 0.841470984807896506, 2, 0.785398163397448309]"


def test_the_state_invariant_is_a_clause_over_the_variables():
    machine = loaded(BANK % "skip", VDM).machine
    assert machine.stepwise
    assert show_expr(machine.invariants[0].condition) == "low <= high"


def test_an_implicit_init_includes_the_invariant():
    text = "state S of n : nat inv s == s.n > 2 init s == s.n < 4 end"
    assert value("n", text, VDM) == "3"


FUNCTIONS = """
types
  Time :: hour : nat  label :- seq of char ord a < b == a.hour < b.hour;
  Angle = int eq a = b == a mod 360 = b mod 360;
  Boxed = compose Box of nat bool end | <none>;
values
  mk_(one, {two, three}) = mk_(1, {2, 3});
  early = mk_Time(1, "a"); late = mk_Time(2, "b"); turn : Angle = 360
functions
  add : nat -> nat -> nat
  add(a)(b) == if a = 0 then b else add(a - 1)(b + 1)
  pre b < 9  post RESULT = a + b  measure first;
  first : nat * nat +> nat  first(a, -) == a;
  split(n : nat) q : nat, r : nat == mk_(n div 2, n mod 2) post 2 * q + r = n;
  least[@T] : @T * @T -> @T  least(a, b) == if a < b then a else b;
  grow[@T] : @T * nat -> nat  grow(x, n) == if n = 0 then 0 else grow[seq of @T]([x], n - 1)
"""


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("[one, two + three]", "[1, 5]"),
        ("let plus = add(2) in [plus(3), add(1)(1)]", "[5, 2]"),
        ("[pre_add(1)(9), post_add(1)(1, 2)]", "[false, true]"),
        ("split(7)", "mk_(3, 1)"),
        ("[least[nat](2, 1), least[Time](late, early).hour, grow[nat](1, 2)]", "[1, 1, 0]"),
        ('[early < late, late <= mk_Time(2, "c"), early = mk_Time(1, "z")]', "[true, true, true]"),
        ("[max_Time(early, late).hour, turn = 0, turn <> 720]", "[2, true, false]"),
        ("let mk_Box(n, -) : Boxed = mk_Box(4, true) in n", "4"),
    ],
)
def test_definitions(text, expected):
    assert value(text, FUNCTIONS, VDM) == expected


def test_a_set_of_values_with_their_own_equality_is_not_guessed_at():
    with pytest.raises(Undecided):
        value('card {early, mk_Time(1, "z")}', FUNCTIONS, VDM)


MODULES = """
module A
imports from B types R renamed Row  values size  functions f renamed g  operations tick
exports all
definitions
types R :: n : nat
values size = B`size + 1; row : Row = mk_Row(g(1)); same = mk_B`R(2)
state S of count : nat init s == s = mk_S(10) end
operations both : () ==> nat  both() == return count + B`tick() %s
end A
module B
exports types struct R  values size : nat  functions f : nat -> nat  operations tick : () ==> nat
definitions
types R :: n : nat inv r == r.n > 0
values size = 1; secret = 2
functions f : nat -> nat  f(n) == n + 1 pre n > 0
state S of count : nat init s == s = mk_S(0) end
operations tick : () ==> nat  tick() == (count := count + 1; return count)
end B
"""


def test_modules_become_one_machine():
    specification = loaded(MODULES % "+ (if B`pre_f(1) and B`inv_R(row) then 0 else 9)", VDM)
    machine = specification.machine
    assert [(each.name, each.module) for each in machine.constants[:2]] == [
        ("A`size", "A"),
        ("row", "A"),
    ]
    assert [each.name for each in machine.state] == ["A`count", "B`count"]
    assert [each.module for each in machine.initialisers] == ["A", "B"]
    shown = evaluated(specification, "mk_(both(), A`size, row = same, B`secret, mk_B`R(3))")
    assert shown == "mk_(11, 2, true, 2, mk_B`R(3))"


@pytest.mark.parametrize(
    ("text", "marked", "said"),
    [
        (MODULES % "+ B`secret", "B`secret", "B does not export it"),
        (MODULES % "+ B`count", "B`count", "B does not export it"),
        (MODULES % "+ tick()", "tick", "did you mean 'B`tick'?"),
        (
            (MODULES % "").replace("values size  f", "values size; secret  f"),
            "secret",
            "does not export",
        ),
        ("module A imports from Z all end A", "Z", "no module 'Z'"),
        ("module A exports values gone : nat end A", "gone", "has no value"),
        ("module A end A module A end A", "A", "declared twice"),
        ("values a : nat = true", "true", "must be nat"),
        ("values a : nat = b; b : nat = a", "a", "in terms of itself"),
        ("state S of n : nat end functions f : () -> nat f() == n", "n", "cannot read the state"),
    ],
    ids=lambda each: each[-30:],
)
def test_errors(text, marked, said):
    found, message, hint = only_error(text, VDM)
    assert found == marked
    assert said in f"{message} {hint}"


def test_a_stub_of_a_library_is_replaced():
    stub = "module MATH definitions functions fac(n : nat) r : nat == is not yet specified end MATH"
    assert (
        value(
            "a",
            f"module A imports from MATH all definitions values a = MATH`fac(3) end A {stub}",
            VDM,
        )
        == "6"
    )


def test_the_replacement_of_a_stub_is_noted():
    stub = """module MATH definitions values pi = 3
        functions sin(x : real) r : real == is not yet specified end MATH"""
    (note,) = loaded(stub, VDM).notes
    assert (note.span.text, note.severity) == ("MATH", "note")


@pytest.mark.parametrize("unspecified", [("read_track", "drive_point"), ("print", "echo")])
def test_a_module_of_ones_own_with_the_name_of_a_library_is_kept(unspecified):
    operations = "; ".join(f"{name}(n : nat) == is not yet specified" for name in unspecified)
    text = f"""module IO definitions functions f(n : nat) r : nat == n + 1
        operations {operations} end IO"""
    assert value("f(1)", text, VDM) == "2"


def test_pre_of_a_composition_is_read_as_other_tools_read_it():
    text = """functions f(n : nat) r : nat == n pre n > 4; g(n : nat) r : nat == n
        values a = pre_(g comp f, 3)"""
    specification = loaded(text, VDM)
    assert evaluated(specification, "a") == "true"
    assert [note.severity for note in specification.notes] == ["warning"]
