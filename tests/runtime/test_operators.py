import pytest
from runtime.running import Model, table

DECLARATIONS = """
types
  Train = given default 2;
  Small = nat inv n == n <= 3;
  Point :: x : int  y : Small;
  Label :: text : seq of char  x : int;
  Tree = [Node];
  Node :: left : Tree  item : int  right : Tree;
functions
  half(n : int) : int == n div 2 pre n mod 2 = 0;
  wrong(n : int) : int == n post RESULT > n;
  size(t : Tree) : nat == if t = nil then 0 else size(t.left) + 1 + size(t.right);
  factorial(n : nat) : nat1 == if n = 0 then 1 else n * factorial(n - 1) measure n;
  climb(n : nat) : nat == if n > 5 then n else climb(n + 1) measure n;
  root(n : nat) : nat post RESULT * RESULT <= n and (RESULT + 1) ** 2 > n;
  below(n : Small) : Small post RESULT < n;
  ints(s : seq of int) : seq of int == s;
  set_of(s : set of int) : set of int == s;
"""

VALUES = r"""
[7 div 2, -7 div 2, 7 div -2, -7 div -2, 0 div -2]  -- [3, -3, -3, 3, 0]
[7 rem 2, -7 rem 2, 7 rem -2, -7 rem -2, 0 rem -2]  -- [1, -1, 1, -1, 0]
[7 mod 2, -7 mod 2, 7 mod -2, -7 mod -2]            -- [1, 1, -1, -1]
[1 / 3, 1 / 4, 6 / 3, 0.1 + 0.2, 1 / 3 * 3]         -- [1/3, 0.25, 2, 0.3, 1]
[2 ** 10, 2 ** -2, 0 ** 0, (-2) ** 3, 0.5 ** -1]    -- [1024, 0.25, 1, -8, 2]
[floor -1.5, floor 1.5, abs -2.5, - 3]              -- [-2, 1, 2.5, -3]
[is_nat(0.5 + 0.5), is_nat(sum([0.5, 0.5])), is_int(0.5)] -- [true, true, false]
[max({1, 2.5}), min([3, -1]), sum({1, 2, 2}), sum([1, 2, 2])] -- [2.5, -1, 3, 5]
[false and 1 / 0 = 1, true or 1 / 0 = 1, false => 1 / 0 = 1] -- [false, true, true]
[true <=> true, false <=> true, not true]           -- [true, false, false]
card {1, true, 0, false, 1.0}                       -- 4
card {mk_(1, 2), [1, 2], {1, 2}, mk_Point(1, 2), {1 |-> 2}} -- 5
card {{}, [], {|->}, "", nil}                       -- 4
[{1, 2} union {3}, {1, 2} inter {2, 3}, {1, 2} \ {2}] -- [{1, 2, 3}, {2}, {1}]
[{1} subset {1}, {1} psubset {1}, {1} psubset {1, 2}] -- [true, false, true]
[{1.5, ..., 4.5}, {3, ..., 1}, {-1.5, ..., -1}]     -- [{2, 3, 4}, {}, {-1}]
power {1, 2}                                        -- {{}, {1}, {1, 2}, {2}}
[dunion {{1}, {2}}, dinter {{1, 2}, {2, 3}}]        -- [{1, 2}, {2}]
mk_(hd [1, 2], tl [1, 2], len [1], elems [1, 1], inds [5, 6]) -- mk_(1, [2], 1, {1}, {1, 2})
[reverse "abc", "a" ^ "b", conc ["a", "", "bc"]]    -- ["cba", "ab", "abc"]
["abcd"(2, ..., 3), "abcd"(-1, ..., 9), "abcd"(1.5, ..., 2.5)] -- ["bc", "abcd", "b"]
["abcd"(3, ..., 2), "abcd"(1, ..., -1), "abcd"(1, ..., 0)] -- [[], [], []]
"abc" ++ {2 |-> 'x'}                                -- "axc"
{1 |-> 2, 1 |-> 2} ++ {1 |-> 3, 4 |-> 5}            -- {1 |-> 3, 4 |-> 5}
merge {{1 |-> 2}, {1 |-> 2, 3 |-> 4}} munion {1 |-> 2} -- {1 |-> 2, 3 |-> 4}
let m = {1 |-> 2, 3 |-> 4} in [{1, 9} <: m, {1, 9} <-: m] -- [{1 |-> 2}, {3 |-> 4}]
let m = {1 |-> 2, 3 |-> 4} in [m :> {2}, m :-> {2}] -- [{1 |-> 2}, {3 |-> 4}]
[inverse {1 |-> 2}, {2 |-> 5} comp {1 |-> 2}]       -- [{2 |-> 1}, {1 |-> 5}]
[{1 |-> 2} ** 0, {1 |-> 2} ** 1]                    -- [{1 |-> 1}, {1 |-> 2}]
{0 |-> 1, 1 |-> 2, 2 |-> 0} ** (10 ** 30 + 1)       -- {0 |-> 2, 1 |-> 0, 2 |-> 1}
{{1, 2} |-> 3}({2, 1})                              -- 3
mu(mk_Point(1, 2), y |-> 3)                         -- mk_Point(1, 3)
[p.x | p in seq [mk_Point(1, 2), mk_Label("a", 3)]] -- [1, 3]
mk_(1, 'a').#2                                      -- 'a'
[mk_token(1) = mk_token(1), mk_token(1) = mk_token(true)] -- [true, false]
[is_({1, 4}, set of Small), is_({1 |-> 2, 2 |-> 2}, inmap nat to nat)] -- [false, false]
[is_(ints([]), seq1 of int), is_(Train2, Train), is_(mk_(1, 3), nat * Small)] -- [false, true, true]
size(mk_Node(mk_Node(nil, 1, nil), 2, nil))         -- 2
factorial(20)                                       -- 2432902008176640000
[root(24), root(25), below(3)]                      -- [4, 5, 0]
[pre_half(3), post_wrong(1, 2), inv_Small(4)]       -- [false, true, false]
[f(10) | f in seq [lambda x : int & x + n | n in set {1, 2}]] -- [11, 12]
let f = lambda x : int & x * 2 in [(f ** 3)(1), (f ** 0)(1), (f comp half)(4)] -- [8, 1, 4]
[pre_(half, 3), pre_(half ** 2, 6), pre_(half ** 2, 8)] -- [false, false, true]
let mk_(a, [b] ^ c, {d}) = mk_(1, [2, 3], {4}) in [a, b, d] ^ c -- [1, 2, 4, 3]
cases mk_(1, 2): mk_(a, a) -> 0, mk_(a, (1 + 1)) -> a, others -> 9 end -- 1
cases {1 |-> 2}: {|->} -> 0, {k |-> v} -> k + v end -- 3
cases {1, 2}: {a} union b -> {a} union b end        -- {1, 2}
"""

UNDEFINED = r"""
2 + 1 / 0               -- division    -- 1 / 0     -- division by zero in 1 / 0
5 mod 0                 -- division    -- 5 mod 0   -- division by zero in 5 mod 0
0 ** -1                 -- exponent    -- 0 ** -1   -- 0 has no negative power such as -1
1 div 0 + 2 rem 0       -- division    -- 1 div 0   -- division by zero in 1 div 0
{Train1 |-> 3}(Train2)  -- domain      -- {Train1 |-> 3}(Train2)
    -- Train2 is not in the domain of {Train1 |-> 3}
{1 |-> {2 |-> 3}}(1)(4) -- domain      -- {1 |-> {2 |-> 3}}(1)(4)
    -- 4 is not in the domain of {2 |-> 3}
{1 |-> {2 |-> 3}}(5)(2) -- domain      -- {1 |-> {2 |-> 3}}(5)
    -- 5 is not in the domain of {1 |-> {2 |-> 3}}
"ab"(3)                 -- index       -- "ab"(3)   -- 3 is not an index of "ab"
[1] ++ {2 |-> 1}        -- index       -- [1] ++ {2 |-> 1} -- 2 is not an index of [1]
1 + hd ints([])         -- empty       -- hd ints([]) -- hd of [] is undefined
max(set_of({}))         -- empty       -- max(set_of({})) -- max of {} is undefined
{1 |-> 3, 1 |-> 2}      -- compatible  -- {1 |-> 3, 1 |-> 2} -- 1 would map to both 2 and 3
half(3)                 -- precondition  -- half(3)   -- the precondition of half(3) is false
let f = half in f(3)    -- precondition  -- half      -- the precondition of half(3) is false
wrong(3)                -- postcondition -- RESULT > n
    -- the postcondition of wrong(3) is false of the result 3
climb(1)                -- measure     -- climb(n + 1)
    -- the measure of climb(2) is 2, which is not below its caller's 1
below(0)                -- feasibility -- below(0)
    -- no result satisfies the postcondition of below(0)
mk_Point(1, 2 + 2)      -- subtype     -- 2 + 2     -- 4 breaks the invariant of Small
factorial(1 - 2)        -- subtype     -- 1 - 2     -- -1 is not of type nat
Train3                  -- subtype     -- Train3    -- there is no Train3: the size of Train is 2
"""

KINDS = r"""
"ab"(1 - 1)                          -- index
"ab"(1 - 2)                          -- index
tl ints([])                          -- empty
dinter {s | s in set {{1}} & false}  -- empty
{1 |-> 2} munion {1 |-> 3}           -- compatible
merge {{1 |-> 2}, {1 |-> 3}}         -- compatible
{x mod 2 |-> x | x in set {1, 3}}    -- compatible
inverse {1 |-> 2, 3 |-> 2}           -- injective
{1 |-> 2} comp {1 |-> 3}             -- composition
{1 |-> 2} ** 2                       -- composition
iota x in set {1, 2} & x > 0         -- iota
iota x in set {1, 2} & x > 2         -- iota
let x in set {1} be st x > 1 in x    -- choice
cases 1 + 1: 1 -> 0 end              -- cases
let [x] = ints([1, 2]) in x          -- pattern
"""


@pytest.fixture(scope="module")
def model():
    return Model(DECLARATIONS)


@pytest.mark.parametrize(("text", "shown"), table(VALUES))
def test_value(model, text, shown):
    assert model.show(text) == shown


@pytest.mark.parametrize(("text", "kind", "place", "message"), table(UNDEFINED))
def test_error_says_where_and_why(model, text, kind, place, message):
    error = model.error(text)
    assert (error.kind, error.span.text, error.message) == (kind, place, message)


@pytest.mark.parametrize(("text", "kind"), table(KINDS))
def test_undefined(model, text, kind):
    assert model.error(text).kind == kind


def test_a_misfit_names_the_part_at_fault(model):
    error = model.error("let s : set of Small = set_of({1, 9, 5}) in s")
    assert error.message == (
        "5 breaks the invariant of Small, so {1, 5, 9} is not of type set of Small"
    )


def test_long_values_are_abbreviated_in_messages(model):
    message = model.error("{x |-> x | x in set {1, ..., 100}}(0)").message
    assert message.startswith("0 is not in the domain of {1 |-> 1, 2 |-> 2")
    assert message.endswith("...")
    assert len(message) < 150
    message = model.error("{x |-> x | x in set {1, ..., 5000}}(0)").message
    assert message == "0 is not in the domain of a map of 5,000 keys"


def test_a_failed_call_leaves_no_measure_behind(model):
    model.error("climb(1)")
    assert model.show("climb(6)") == "6"


def test_unchecked_skips_contracts_and_invariants_but_not_partial_operators():
    model = Model(DECLARATIONS, checked=False)
    assert model.show("[half(3), wrong(3), climb(1), mk_Point(1, 2 + 2).y]") == "[1, 3, 6, 4]"
    assert model.show("is_(mk_Point(1, 2 + 2), Point)") == "false"
    assert model.error("half(1 / 2)").kind == "subtype"
    assert model.error("half(hd [true, 1])").kind == "subtype"
    assert model.error("1 / 0").kind == "division"
