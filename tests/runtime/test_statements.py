import pytest
from runtime.running import Model, table

from specc._runtime.errors import MissingValue, Undecided
from specc._runtime.notation import show_value
from specc._runtime.runtime import Runtime, Settings

MACHINE = """
state
  x : int;
  y : int;
init
  x := 1; y := x + 1
operations
  bump(n : int) : int
    pre n > 0
    do x := x + n; return x
    post x = x~ + n
  end
  sloppy() do x := x + 1 post x = x~ end
  guarded() when x > 1 do y := 0 end
  rise() writes x post x > x~ and x < 4 end
  seek(least : int) : int do any n : nat then x := n - least; guarded(); return n end end
  spread() : int do x :in set {1, 2, 3}; guarded(); return x end
"""

# The outcomes of each body are pairs [x, y].
OUTCOMES = """
x := y || y := x                                        -- [2, 1]
x := y; y := x                                          -- [2, 2]
(x := 5; x := x + y) || y := x                          -- [7, 1]
y := x || (var r : int := bump(3); skip)                -- [4, 1]
(var r : int := bump(3); skip) || y := x                -- [4, 1]
y := bump(2)                                            -- [3, 3]
if x > 1 then x := 0 elseif y > 1 then y := 0 else skip end -- [1, 0]
cases y: 1 -> x := 10, n -> x := n * 10 end             -- [20, 2]
x :in set {3, 1, 2}                                     -- [1, 2] [2, 2] [3, 2]
x :in set {1, 2} || y :in set {x, 5}                    -- [1, 1] [1, 5] [2, 1] [2, 5]
x :| x > x~ and x <= y + 1                              -- [2, 2] [3, 2]
x :in set {1, 2, 3}; x := x mod 2                       -- [1, 2] [0, 2]
select when x = 1 then y := 7 when x = 2 then y := 8 when true then y := 9 end -- [1, 7] [1, 9]
any n : nat where n < 3 then select when n <> 1 then x := n end end -- [0, 2] [2, 2]
x :in set {1, 2}; guarded()                             -- [2, 0]
rise()                                                  -- [2, 2] [3, 2]
while x < 5 invariant y = 2 * x variant 5 - x do x := x + 1; y := y + 2 end -- [5, 10]
for all n in set {3, 1, 2} do x := x * 10 + n end       -- [1123, 2]
for all n in seq [3, 1, 3] do x := x * 10 + n end       -- [1313, 2]
for all n in set {x, y} do x := 0; y := y + n end       -- [0, 5]
for all n in seq [4, 4] invariant x = 1 + sum(done) do x := x + n end -- [9, 2]
for all n in set {4, 5} do x := n; return end; y := 0   -- [4, 2]
var n : int; n := 4; x := n                             -- [4, 2]
"""

FAULTS = """
assert x > y                                            -- assertion
x :in set {1} \\ {x}                                    -- feasibility
x := 5; rise()                                          -- feasibility
y := bump(0)                                            -- precondition
sloppy()                                                -- postcondition
while x < 3 invariant x > 1 variant 3 - x do x := x + 1 end -- loop-invariant
while x < 3 invariant x < 3 variant 3 - x do x := x + 1 end -- loop-invariant
while x < 3 variant 0 - x do x := x + 1 end             -- variant
while x < 3 variant 2 - x do x := x + 1 end             -- variant
while x < 3 variant y do x := x + 1 end                 -- variant
for all n in set {1, 2} invariant card done < 2 do skip end -- loop-invariant
"""


def outcomes_of(body, **options):
    return Model(f"{MACHINE}\n  test() do {body} end").run("test", **options)


def shown(outcomes):
    return " ".join(show_value(each.state) for each in outcomes.found)


@pytest.mark.parametrize(("body", "states"), table(OUTCOMES))
def test_outcomes(body, states):
    outcomes = outcomes_of(body)
    assert (shown(outcomes), outcomes.errors, outcomes.complete) == (states, [], True)


@pytest.mark.parametrize(("body", "kind"), table(FAULTS))
def test_faults(body, kind):
    outcomes = outcomes_of(body)
    assert (outcomes.found, [error.kind for error in outcomes.errors]) == ([], [kind])


@pytest.mark.parametrize("body", ["guarded()", "any n in set {1} where n > x then skip end"])
def test_a_blocked_operation_has_no_outcome_and_no_error(body):
    outcomes = outcomes_of(body)
    assert (outcomes.found, outcomes.errors, outcomes.complete) == ([], [], True)


def test_one_failing_run_does_not_hide_the_others():
    outcomes = outcomes_of("x :in set {0, 1, 2}; y := 2 div x")
    assert shown(outcomes) == "[1, 2] [2, 1]"
    assert [error.span.text for error in outcomes.errors] == ["2 div x"]


@pytest.mark.parametrize(
    ("body", "states", "complete"),
    [
        ("x :in set {1, 2}", "[1, 2] [2, 2]", True),
        ("x :in set {1, 2, 3}", "[1, 2] [2, 2]", False),
        ("any n : nat where n > 4 then x := n end", "[5, 2] [6, 2]", False),
    ],
)
def test_the_limit_on_outcomes(body, states, complete):
    outcomes = outcomes_of(body, limit=2)
    assert (shown(outcomes), outcomes.complete) == (states, complete)


def test_an_expression_sees_the_effects_of_its_calls():
    model = Model(MACHINE)
    assert model.show("[x, bump(1), x, bump(2)]") == "[1, 2, 2, 4]"
    assert model.show("[bump(n) | n in set {2, 1}]") == "[2, 4]"
    assert model.show("spread()") == "2"
    assert model.error("guarded()").kind == "blocked"


def test_a_call_is_not_said_to_be_blocked_while_choices_are_left():
    model = Model(MACHINE)
    assert model.show("seek(3)") == "5"
    model.error("seek(1000)", Undecided)


def test_init_may_choose():
    model = Model("state x : nat; y : nat; init x :in set {2, 1}; y := x * 2")
    assert shown(model.runtime.initial()) == "[1, 2] [2, 4]"


def test_a_local_cannot_be_read_before_it_is_assigned():
    text = """
    operations
      get : bool ==> nat
      get(b) == (dcl n : nat; if b then n := 4; return card {n | i in set {1} & b or i = 1});
    """
    model = Model(text, "model.vdmsl")
    assert model.show("get(true)") == "1"
    assert model.error("get(false)").message == "n has no value yet"


def test_settings_replace_defaults():
    model = Model("types T = given; constants n : nat; m : nat default 2; k = n + m;")
    assert "--set n=VALUE" in model.error("k", MissingValue).message
    assert "--set T=SIZE" in model.error("{t | t : T}", MissingValue).message
    n, _, k = model.machine.constants
    runtime = Runtime(model.machine, Settings({n: 5}, {model.machine.given_sets()[0]: 3}))
    assert runtime.constant(k) == 7
    assert show_value(runtime.evaluate(model.parse("{t | t : T}"))) == "{T1, T2, T3}"


def test_vdm_checks_the_invariant_after_each_assignment():
    text = """
    state S of a : nat  b : nat inv s == s.a = s.b init s == s = mk_S(0, 0) end
    operations
      apart : () ==> () apart() == (a := 1; b := 1);
      together : () ==> nat together() == (atomic (a := 1; b := 1); return a + b);
    """
    model = Model(text, "model.vdmsl")
    assert model.show("together()") == "2"
    error = model.error("apart()")
    assert (error.kind, error.clause) == ("invariant", model.machine.invariants[0])
