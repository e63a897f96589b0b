import pytest
from runtime.running import Model, table

from specc._checker.loader import load_text
from specc._model.expressions import Bind
from specc._runtime.errors import Undecided
from specc._runtime.notation import order_key, show_value
from specc._runtime.runtime import Runtime, Solutions

DECLARATIONS = """
types
  Train = given default 2;
  Colour = <red> | <green>;
  Section = nat1 inv s == s <= sections;
  Even = Section inv e == e mod 2 = 0;
  Wide = int inv w == -1000000000000 <= w and w <= 1000000000000;
  Stretch :: first : Section  last : Section inv s == s.first < s.last;
  List = [Cell];
  Cell :: item : bool  rest : List;
constants
  sections : nat1 default 3;
functions
  pick(s : set of int) : int == let x in set s in x;
  any_below(n : Section) : nat post RESULT < n;
"""

VALUES = r"""
forall x in set {0, 1, 2} & 2 / x > 1                       -- false
exists x in set {0, 1, 2} & 2 / x > 1                       -- true
exists1 x in seq [1, 1, 2] & x = 1                          -- true
exists1 x, y in set {1, 2} & x <> y                         -- false
forall x in set {1} \ {1} & false                           -- true
[x * x | x in set {3, -1, 2}]                               -- [1, 4, 9]
[x | x in seq [3, 1, 3] & x > 1]                            -- [3, 3]
{x + y | x, y in set {1, 2}, z : bool & z}                  -- {2, 3, 4}
{a | mk_(a, 1) in set {mk_(5, 1), mk_(6, 2)}}               -- {5}
let x in set {3, 1, 2} be st x > 1 in x                     -- 2
let x in set {<ERROR>, 3} in x                              -- 3
{x | x : Even}                                              -- {2}
{s | s : Stretch & s.last = 3}                              -- {mk_Stretch(1, 3), mk_Stretch(2, 3)}
{x | x : [Colour | bool]}                                   -- {<green>, <red>, false, true, nil}
card {m | m : map Train to Section}                         -- 16
card {m | m : inmap Train to Section}                       -- 13
card {s | s : set1 of (Train * Colour)}                     -- 15
{x | x : int & x * x < 10 and -9 <= x and x < 9}            -- {-3, -2, -1, 0, 1, 2, 3}
{x | x : nat & x in set {-1, 0.5, 2}}                       -- {2}
{mk_(x, y) | x : int, y : nat & y < 2 and x = y - 5}        -- {mk_(-5, 0), mk_(-4, 1)}
let x : int, y : nat be st y < 3 and x = -y in [x, y]       -- [-2, 2]
iota w : Wide & w = 123456789                               -- 123456789
{s | s : set of nat & s subset {-1, 1}}                     -- {{}, {1}}
forall n : nat & n < 1000 => n * n < 1000000                -- true
forall n : nat & n >= 1000 or n * n < 1000000               -- true
forall n : nat & n * n <> 49                                -- false
exists s : seq of bool & len s = 3                          -- true
exists l : List & l <> nil and l.rest <> nil                -- true
exists x, y : int & x * y = -6 and x + y = 1                -- true
exists1 n : nat & n > 3                                     -- false
let n : nat be st n * n > 50 in n                           -- 8
let n : int be st n * n = 9 in n                            -- -3
let n : int be st n < 5 in n                                -- 0
let t : token be st t not in set {mk_token(1)} in t         -- mk_token(2)
[10 ** 11 in set {1, ..., 10 ** 12}, 0.5 in set {0, ..., 10 ** 30}] -- [true, false]
[card {1, ..., 10 ** 20}, card power {1, ..., 64} div 2 ** 63] -- [100000000000000000000, 2]
[{5} in set power {1, ..., 99}, {5} subset {1, ..., 10 ** 20}] -- [true, true]
exists x in set {1, ..., 10 ** 20} & x * x = 81             -- true
let x in set {1, ..., 10 ** 20} be st x > 6 in x            -- 7
exists s in set power {1, ..., 99} & card s = 3             -- true
"""


@pytest.fixture(scope="module")
def model():
    return Model(DECLARATIONS)


@pytest.mark.parametrize(("text", "shown"), table(VALUES))
def test_value(model, text, shown):
    assert model.show(text) == shown


@pytest.mark.parametrize(
    "form",
    [
        "forall x in set S & m(x) = 1",
        "exists x in set S & m(x) = 2",
        "exists1 x in set S & m(x) = 2",
        "{m(x) | x in set S}",
        "{x |-> m(x) | x in set S}",
        "iota x in set S & m(x) = 1",
    ],
)
def test_the_least_undefined_candidate_is_reported(model, form):
    error = model.error(
        f"let S = elems \"qwertyuiopsdfghjklzxcvbnma\", m = {{'a' |-> 1}} in {form}"
    )
    assert error.message == "'b' is not in the domain of {'a' |-> 1}"


@pytest.mark.parametrize(
    "text", ["forall n : nat & n + 1 > n", "{n | n : nat & n > 2}", "iota n : int & n * 2 = 6"]
)
def test_an_infinite_search_is_undecided(model, text):
    assert model.error(text, Undecided).span.text == text


def test_what_may_yet_be_false_is_not_called_undefined(model):
    model.error("forall x in set {0, 1} & 1 / x = 1 and forall n : nat & n + x > n", Undecided)


@pytest.mark.parametrize(
    "type_", ["set of Section", "map Colour to [bool]", "Section | Even | Colour", "bool * Stretch"]
)
def test_finite_types_come_in_order(model, type_):
    binder = model.parse(f"exists x : {type_} & true")
    found = model.runtime.solutions(binder.binds, binder.predicate, {}, 1000)
    assert found.complete
    assert found.values == sorted(set(found.values), key=order_key)


def test_solutions_say_whether_there_are_more(model):
    binder = model.parse("exists s : Section & s > 1")
    solutions = model.runtime.solutions
    assert solutions(binder.binds, binder.predicate, {}, 2) == Solutions([(2,), (3,)], True)
    assert solutions(binder.binds, binder.predicate, {}, 1) == Solutions([(2,)], False)


@pytest.mark.parametrize(
    ("text", "shown"),
    table("""
    [pick({1, 2}), pick({2, 1}), pick({3, 4})] -- [1, 1, 3] [1, 1, 4] [2, 2, 3] [2, 2, 4]
    any_below(3)                               -- 0 1 2
    if pick({1, 2}) = 1 then 0 else pick({5, 6}) -- 0 5 6
    """),
)
def test_each_choice(model, text, shown):
    expr, runtime = model.parse(text), model.runtime
    values = runtime.each_choice(lambda: runtime.evaluate(expr), 10)
    assert " ".join(map(show_value, values)) == shown
    assert shown.startswith(model.show(text))


class ListingSolver:
    """Knows the integers up to 2000, and offers the greatest first."""

    def solutions(self, runtime, binds, predicate, variables, limit):
        rows = [
            (n,)
            for n in range(2000, -1, -1)
            if runtime.evaluate(predicate, {**variables, binds[0].name: n})
        ]
        return Solutions(rows[:limit], len(rows) <= limit)


@pytest.mark.parametrize(
    ("text", "shown"),
    table("""
    let k = 1500 in let n : nat be st n > k in n    -- 1501
    exists n : nat & n * 2 = 7                      -- false
    iota n : nat & n * 2 = 3000                     -- 1500
    {n | n : nat & n * (n - 1000) = 0}              -- {0, 1000}
    """),
)
def test_the_solver_takes_over_from_small_values(text, shown):
    assert Model(solver=ListingSolver()).show(text) == shown


def test_the_solver_is_not_taken_on_trust():
    class WrongSolver:
        def solutions(self, *_):
            return Solutions([(1000,)], True)

    Model(solver=WrongSolver()).error("exists n : nat & n * 2 = 7", Undecided)


def test_a_definition_in_a_guard_bounds_the_arguments():
    text = """
        machine M
        state left : set of seq of char;
        definitions waits(name : seq of char) == name in set left;
        init left := {"up", "down"}
        operations serve(name : seq of char) when waits(name) do left := left \\ {name} end
    """
    specification = load_text(text)
    (serve,) = specification.machine.operations
    binds = [Bind(each.name, each.type, None) for each in serve.parameters]
    state = {"left": frozenset({tuple("up"), tuple("down")})}
    found = Runtime(specification.machine).solutions(binds, serve.guard, state, 10)
    assert (found.values, found.complete) == ([(tuple("down"),), (tuple("up"),)], True)
