import pytest
from checker.checking import diagnostics, loaded, only_error

DECLARATIONS = """
types Gate = <open> | <closed>; Train = given; R :: size : nat  gate : Gate;
state gate : Gate; n : nat; m : map nat to R;
"""


def check(text, marked, said):
    found, message, hint = only_error(text)
    assert found == marked
    assert said in f"{message} {hint}"


@pytest.mark.parametrize(
    ("text", "marked", "said"),
    [
        ("gate = <opne>", "gate = <opne>", "did you mean <open>?"),
        ("gate in set {<open>, <clsed>}", "<clsed>", "did you mean <closed>?"),
        ("gate = open", "open", "did you mean the quote <open>?"),
        ("gat.x(1) + 1 = hd [n]", "gat", "did you mean 'gate'?"),
        ("m(1).sise > 0", "sise", "did you mean 'size'?"),
        ("m(gate).size > 0", "gate", "the keys are nat"),
        ("n", "n", "must be bool"),
        ("n = nil", "n = nil", "can never be equal"),
        ("0 < n < 3", "0 < n", "do not chain"),
        ("gate + 1", "gate", "'+' needs a number"),
        ("card m = 0", "m", "'dom' gives the keys"),
        ("n(1)", "n", "needs a map"),
        ("n~ = n", "n~", "old values are for"),
        ("mk_R(1) = m(1)", "mk_R(1)", "has 2 fields"),
        ("mk_Gate(1)", "mk_Gate", "not a record type"),
        ("mu(m(1), size |-> true) = m(1)", "true", "the field 'size' must be nat"),
        ("cases gate: <shut> -> true end", "<shut>", "can never match"),
        ("let mk_(a, b) = n in a.x and b", "mk_(a, b)", "matches a tuple"),
        ("forall a, a in set {1} & true", "a", "bound twice"),
        ("exists t : Train & t = Train1", "Train1", "cannot name a member"),
        ("exists t : Trian & true", "Trian", "did you mean 'Train'?"),
        ("AG (n > 0)", "AG", "'properties' only"),
        ("Gate = {}", "Gate", "a type, not a value"),
        ("max(1, 2) = 2", "max(1, 2)", "a set or a sequence"),
    ],
)
def test_in_an_expression(text, marked, said):
    check(f"{DECLARATIONS} invariants i: {text}", marked, said)


@pytest.mark.parametrize(
    ("text", "marked", "said"),
    [
        ("do k := 1", "k", "cannot be assigned"),
        ("do for all x in set {1} do x := 1 end", "x", "cannot be assigned"),
        (
            "do gate := if k > 0 then <open> else <shut>",
            "<shut>",
            "the choices are <open>, <closed>",
        ),
        ("do m(k) := 1", "1", "must be R"),
        ("do n := 1 || (skip; n := 2)", "n := 2", "both change 'n'"),
        ("do n := 1 || reset()", "reset()", "both change 'n'"),
        ("writes gate do reset()", "reset()", "'writes' does not list"),
        ("do o(k)", "o", "calls itself"),
        ("do rest()", "rest", "did you mean 'reset'?"),
        ("do n := read() + 1", "read()", "cannot be called here"),
        ("when read() > 0 do skip", "read()", "cannot be called here"),
        ("do n := reset()", "reset()", "must be nat"),
        ("do return 1", "1", "no result type"),
        (": nat do if k > 0 then return 1 end", "o", "without returning"),
        (": nat do return 1 || return 2", "return 2", "only one side"),
        ("do var x : nat; if k > 0 then x := 1 end; n := x", "x", "before it is given a value"),
        ("do var x : nat; x := 1 || n := x", "x", "before it is given a value"),
        ("do var x : nat; while n > 0 do x := 1 end; n := x", "x", "before it is given a value"),
        ("do skip post RESULT = 1", "RESULT", "has a result"),
    ],
)
def test_in_an_operation(text, marked, said):
    others = "reset() do n := 0 end  read() : nat do return n end"
    check(f"{DECLARATIONS} operations {others} o(k : nat) {text} end", marked, said)


@pytest.mark.parametrize(
    ("text", "marked", "said"),
    [
        ("types T = T", "T", "no finite value"),
        ("types R :: next : R * nat", "R", "no finite value"),
        ("types T = nat; T = int", "T", "declared twice"),
        ("types R :: a : nat  a : nat", "a", "declared twice"),
        ("constants x = 1 state x : nat", "x", "declared twice"),
        ("invariants i: true lemmas i: true", "i", "declared twice"),
        ("constants a = b; b = a", "a", "in terms of itself"),
        ("constants a : nat = f() functions f() : nat == a + 1", "a", "'a' needs 'f' needs 'a'"),
        ("types T = nat inv x == x < c constants c : T = 1", "c", "'c' needs 'inv_T' needs 'c'"),
        ("definitions d == e; e == d", "d", "in terms of itself"),
        ("state x : nat functions f() : nat == x", "x", "cannot read the state"),
        ("state x : nat types T = nat inv t == t < x", "x", "cannot read the state"),
        ("state x : nat definitions d == x assumptions a: d > 0", "d", "cannot use the definition"),
        ("functions f[@T](x : @T) : @T == x + 1", "x", "needs a number"),
        ("functions f[@T](x : @T) : @T == x constants c = f(1)", "f", "polymorphic"),
        ("functions f(x : @T) : nat == 1", "@T", "unknown type variable"),
        ("state x, y : nat init x := 1", "init", "without giving 'y' a value"),
        ("state x : nat init x := x + 1", "x", "before it is given a value"),
        ("state x : nat init up() operations up() do x := x + 1 end", "x", "before it is given"),
        ("views v: node 1 with colur = <red> end", "colur", "did you mean 'colour'?"),
        ("views v: edge 1 -> 2 with width = <thick> end", "<thick>", "must be real"),
        ("views v: node 1 with fill = 3 end", "3", "a quote or a string"),
        pytest.param("constants c = " + " + ".join(["1"] * 1500), "c", "too deeply", id="chain"),
    ],
)
def test_in_a_declaration(text, marked, said):
    check(text, marked, said)


def test_all_type_errors_come_in_one_run_and_in_order():
    found = diagnostics("operations o() do a := 1 end functions f() : nat == b types T = C")
    assert [each.span.text for each in found] == ["a", "b", "C"]


def test_a_japanese_name_gets_a_hint():
    assert only_error("state 信号機 : bool invariants i: 信号")[2] == "did you mean '信号機'?"


def test_an_implicit_operation_that_forgets_writes_is_warned_of():
    (note,) = loaded("state n : nat operations up() post n = n~ + 1 end").notes
    assert (note.severity, note.span.text) == ("warning", "n~")
