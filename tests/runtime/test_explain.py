import pytest
from runtime.running import Model, table

from specc._model.printer import show_expr
from specc._runtime.explain import why_false
from specc._runtime.notation import show_value

MACHINE = """
types
  Train = given default 3;
  Section = nat1 inv s == s mod 2 = 1 and s <= top;
constants
  top : nat default 5;
functions
  apart(a : int, b : int) : bool == a <> b and abs (a - b) > 1;
state
  at : map Train to int;
  n : int;
definitions
  clear(place : int) == place not in set rng at;
init
  at := {t |-> 2 | t : Train} || n := 4
"""

# A condition, the conjunct at fault, the bindings and the values.
CASES = """
n > 0 and n + 1 < top and false -- n + 1 < top -- none -- n + 1 = 5; top = 5; n = 4
n > 0 => n > 1 and n > 9        -- n > 9       -- none -- n = 4
if n > 0 then n < 0 else true   -- n < 0       -- none -- n = 4
let m = n * 2 in m < 3          -- m < 3       -- m = 8 -- none
n < 0 or n > top                -- n < 0 or n > top -- none -- n = 4; top = 5
not (n < 0 or n = 4)            -- not n = 4   -- none -- n = 4
not exists k in set {5, 6} & k > n -- not k > n -- k = 5 -- n = 4
exists k in set {1, n} & k > 7  -- exists k in set {1, n} & k > 7 -- none -- {1, n} = {1, 4}; n = 4
forall k in set {0, 3} & 3 / k > 1 -- 3 / k > 1 -- k = 3 -- 3 / k = 1
forall k : nat & k < n          -- k < n       -- k = 4 -- n = 4
forall mk_(a, b) in set {mk_(n, 5)} & a > b -- a > b -- a = 4; b = 5 -- none
apart(n, 3)                     -- abs (a - b) > 1 -- a = 4; b = 3 -- abs (a - b) = 1
not apart(n, 9)                 -- not apart(n, 9) -- none -- n = 4
forall k in set {3} & apart(k, k) -- a <> b    -- k = 3; a = 3; b = 3 -- none
forall b in set {3} & apart(b, n) -- apart(b, n) -- b = 3 -- n = 4
is_({n + 3, 1}, set of Section) -- s <= top    -- s = 7 -- top = 5
"""


def explained(text, **state):
    model = Model(MACHINE)
    found = why_false(model.runtime, model.parse(text), model.variables(**state))
    bindings = [f"{name} = {show_value(value)}" for name, value in found.bindings.items()]
    values = [f"{show_expr(expr)} = {show_value(value)}" for expr, value in found.values]
    return show_expr(found.conjunct), "; ".join(bindings) or "none", "; ".join(values) or "none"


@pytest.mark.parametrize(("text", "conjunct", "bindings", "values"), table(CASES))
def test_explanation(text, conjunct, bindings, values):
    assert explained(text) == (conjunct, bindings, values)


def test_the_least_witness_of_a_forall():
    text = "forall a, b in set dom at & a <> b => at(a) <> at(b)"
    assert explained(text, at="{Train3 |-> 1, Train2 |-> 1}") == (
        "at(a) <> at(b)",
        "a = Train2; b = Train3",
        "at(a) = 1; at(b) = 1; at = {Train2 |-> 1, Train3 |-> 1}",
    )


def test_a_definition_is_opened():
    assert explained("clear(n - 2)", at="{Train1 |-> 2}") == (
        "place not in set rng at",
        "place = 2",
        "rng at = {2}; at = {Train1 |-> 2}",
    )
