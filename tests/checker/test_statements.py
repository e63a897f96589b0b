import pytest
from checker.checking import evaluated, loaded

from specc._model import statements as s
from specc._model.printer import show_expr
from specc._runtime.notation import show_value
from specc._runtime.runtime import Runtime

MACHINE = """
types R :: f : nat  g : seq of nat inv r == r.f < 9;
state a, b : nat; m : map nat to R;
definitions total == a + b; above(k : nat) == total > k;
init a := 1 || b := 2 || m := {1 |-> mk_R(1, [1, 2])}
operations
  bump(by : nat) : nat do a := a + by || return a end
  o() %s end
"""


def outcomes(text):
    """What each way of running `o` changes, and its result; then the kinds of its failures."""
    machine = loaded(MACHINE % text).machine
    runtime = Runtime(machine)
    before = runtime.initial().found[0].state
    ran = runtime.run(machine.operations[1], (), before)
    shown = []
    for outcome in ran.found:
        changes = zip(machine.state, before, outcome.state, strict=True)
        parts = [f"{v.name}={show_value(new)}" for v, old, new in changes if old != new]
        shown.append(" ".join(parts + ([f"-> {outcome.result}"] if text[0] == ":" else [])))
    return shown + [error.kind for error in ran.errors]


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("do a := b || b := a", ["a=2 b=1"]),
        ("do a := b; b := a + 1;", ["a=2 b=3"]),
        ("do (a := 5; a := a + 1) || b := a", ["a=6 b=1"]),
        ("do m(1).g(2) := 7", ["m={1 |-> mk_R(1, [1, 7])}"]),
        ("do m(1).f := 9", ["subtype"]),
        ("do a := a - b", ["subtype"]),
        ("do m(1).f :in set {2, 3}", ["m={1 |-> mk_R(2, [1, 2])}", "m={1 |-> mk_R(3, [1, 2])}"]),
        ("do a, b :| a = b~ and b = a~", ["a=2 b=1"]),
        ("do a := 4; a :| a = a~ + b~", ["a=6"]),
        ("do var x : nat := 3; x :| x = x~ + 1; a := x", ["a=4"]),
        ("do a :| a < 4 and above(4)", ["a=3"]),
        ("do if a > 1 then a := 0 elseif b > 1 then b := 0 end", ["b=0"]),
        ("do cases mk_(a, b): mk_(2, -) -> skip, mk_(x, y) -> a := y; b := x end", ["a=2 b=1"]),
        ("do cases a: 2 -> skip end", ["cases"]),
        ("do select when a = 1 then a := 5 when b = 2 then b := 5 else a := 9 end", ["a=5", "b=5"]),
        ("do select when a = 0 then skip else a := 9 end", ["a=9"]),
        ("do select when a = 0 then skip end", []),
        ("do any x in set {1, 2, 3} where x > a then a := x end", ["a=2", "a=3"]),
        ("do any x in set {1} where x > a then a := x end", []),
        ("do let x = a in a := b; b := x", ["a=2 b=1"]),
        ("do let {x, y} = {7, 8} in a := x || b := y", ["a=7 b=8", "a=8 b=7"]),
        ("do var a : nat := 7; b := a", ["b=7"]),
        ("do while a < 5 invariant a <= 5 variant 5 - a do a := a + 1 end", ["a=5"]),
        ("do for all x in seq [3, 4] invariant a = 1 + sum(done) do a := a + x end", ["a=8"]),
        ("do for all mk_(x, 1) in set {mk_(5, 1), mk_(6, 2)} do a := x end", ["a=5"]),
        ("do assert a > b", ["assertion"]),
        ("do bump(2); b := bump(1)", ["a=4 b=3"]),
        (": nat do var x : nat := bump(1); return bump(x)", ["a=3 -> 2"]),
        (": nat do b := 0 || if a = 1 then a := 5; return b else return 0 end", ["a=5 b=0 -> 2"]),
        ("do if a = 1 then return end; a := 5", [""]),
        ("post a = a~ + b writes a", ["a=3"]),
        (": nat writes a post RESULT = a~ and a = 0", ["a=0 -> 1"]),
    ],
)
def test_outcomes(text, expected):
    assert outcomes(text) == expected


def test_an_implicit_operation_chooses_primed_copies():
    operation = loaded(MACHINE % ": nat writes a post a > a~ and RESULT = b").machine.operations[1]
    assert operation.implicit
    assert isinstance(operation.body, s.Choose) and not operation.body.blocking
    assert show_expr(operation.body.predicate) == "a' > a and RESULT' = b"
    assert show_expr(operation.post) == "a > a~ and RESULT = b"


def test_without_init_the_state_starts_as_anything():
    machine = loaded("state a, b : bool").machine
    assert len(Runtime(machine).initial().found) == 4


def test_init_may_call_an_operation():
    specification = loaded("state a : nat init reset() operations reset do a := 3 end")
    assert evaluated(specification, "a") == "3"


def test_an_operation_may_share_its_name_with_a_value():
    specification = loaded(
        "state free : nat init free := 1 operations free() : nat do return free + 1 end"
    )
    assert [evaluated(specification, text) for text in ("free", "free()")] == ["1", "2"]


def test_a_view_lists_its_nodes_and_edges():
    machine = loaded(
        """views v "Two joints":
          for all node in set {1, 2}, up : bool & up do node node with color = <red>; end
          let with = 2 in
          if with = 1 then node 0
          elseif with = 2 then edge 1 -> with with label = "x", arrow = true end
        end"""
    ).machine
    assert machine.views[0].description == "Two joints"
    assert show_value(Runtime(machine).evaluate(machine.views[0].elements)) == (
        "[mk_([1], {<colour> |-> <red>}), mk_([2], {<colour> |-> <red>}),"
        ' mk_([1, 2], {<arrow> |-> true, <label> |-> "x"})]'
    )
