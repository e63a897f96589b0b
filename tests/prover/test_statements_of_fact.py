"""Each true claim is proved and each false one refuted, over unknown values of every type."""

import pytest
from proving import failures_in

MODEL = """
machine Claims
types
  Train = given default 2;
  Colour = <red> | <yellow> | <green>;
  Point :: x : int  y : int;
  Span :: low : nat  high : nat  inv s == s.low <= s.high;
  Leaf :: value : int;
  Fork :: left : Tree  right : Tree;
  Tree = Leaf | Fork;
functions
  length(s : seq of int) : nat == if s = [] then 0 else 1 + length(tl s)
    post RESULT = len s measure len s;
  factorial(n : nat) : nat1 == if n = 0 then 1 else n * factorial(n - 1) measure n;
  leaves(t : Tree) : nat1 ==
    cases t : mk_Leaf(-) -> 1, mk_Fork(l, r) -> leaves(l) + leaves(r) end;
  above(n : int) : int post RESULT > n;
  claim({parameters}) : bool == {claim} post RESULT;
"""
INTS, SETS = "a, b, c : int", "s, t : set of int, a, b : int"
SEQS, MAPS = "s, t : seq of int, a : int", "m, n : map int to int, a, b : int"

TRUE = [
    (INTS, "b <> 0 => a = b * (a div b) + a rem b"),
    (INTS, "a < 0 => a div 2 >= a / 2 and a rem 2 <= 0 and a mod 2 >= 0 and a mod -2 <= 0"),
    (INTS, "a * a >= 0 and a ** 2 = a * a and abs a >= a"),
    (INTS, "0 <= a and a <= b and c > 0 => a * a div c <= b * b div c"),
    ("r : real", "floor r <= r and r < floor r + 1"),
    ("n : nat", "2 ** n > 0"),
    (SETS, "s inter t subset s union t and (s \\ t) inter t = {}"),
    (SETS, "a not in set s => card (s union {a}) = card s + 1"),
    (SETS, "s subset t => card s <= card t"),
    (SETS, "s psubset t => card s < card t"),
    (SETS, "s subset t and card s = card t => s = t"),
    (SETS, "card (s union t) = card s + card t - card (s inter t)"),
    (SETS, "card s = 0 <=> s = {}"),
    (SETS, "a >= 0 and s subset {1, ..., a} => card s <= a"),
    (SETS, "a >= 0 and s = {1, ..., a} => card s = a"),
    (SETS, "card {x + 1 | x in set s} = card s"),
    (SETS, "a in set s => min(s) <= a and a <= max(s)"),
    (SETS, "a not in set s => sum(s union {a}) = sum(s) + a"),
    (SETS, "s in set power (s union t)"),
    (SETS, "dunion {s, t} = s union t and dinter {s, t} = s inter t"),
    (SETS, "s <> {} => (let x in set s in x) in set s"),
    (SETS, "s = {a} => (iota x in set s & true) = a"),
    (SETS, "elems [x | x in set s] = s and len [x | x in set s] = card s"),
    (SEQS, "len (s ^ t) = len s + len t and elems (s ^ t) = elems s union elems t"),
    (SEQS, "s <> [] => [hd s] ^ tl s = s"),
    (SEQS, "reverse reverse s = s and card elems s <= len s"),
    (SEQS, "sum(s ^ [a]) = sum(s) + a"),
    (SEQS, "s <> [] => sum(s) = hd s + sum(tl s)"),
    (SEQS, "(forall x in seq s & x >= 0) => sum(s) >= 0"),
    (SEQS, "len [x | x in seq s & x > a] <= len s"),
    (SEQS, "forall x in seq [y | y in seq s & y > a] & x > a"),
    (
        SEQS,
        "a in set inds s => (s ++ {a |-> 0})(a) = 0 and s(1, ..., a) ^ s(a + 1, ..., len s) = s",
    ),
    (SEQS, "conc [s, t] = s ^ t and length(s ^ t) = length(s) + length(t)"),
    (MAPS, "dom (m ++ n) = dom m union dom n and (m ++ {a |-> b})(a) = b"),
    (MAPS, "({a} <: m) munion ({a} <-: m) = m and (m :> {a}) ++ (m :-> {a}) = m"),
    (MAPS, "card rng m <= card dom m"),
    (
        MAPS,
        "a in set dom m => sum([(m ++ {a |-> m(a) + 1})(k) | k in set dom m])"
        " = sum([m(k) | k in set dom m]) + 1",
    ),
    ("m : inmap int to int", "forall k in set dom m & (inverse m)(m(k)) = k"),
    (
        "m : map (set of int) to nat, s, t : set of int",
        "s union t in set dom m => m(s union t) = m(t union s)",
    ),
    (
        "m : map Point to set of Point, p : Point",
        "p in set dom m => m(mk_Point(p.x, p.y)) subset dunion rng m",
    ),
    ("p : Point", "mu(p, x |-> 1).y = p.y and mk_(p.x, 1).#2 = 1"),
    ("s : Span", "s.high - s.low >= 0"),
    ("c : Colour", "c <> <red> and c <> <green> => c = <yellow>"),
    ("s : set of Colour", "card s <= 3"),
    ("s : set of Train", "card s <= card {t | t : Train}"),
    ("v : [nat | bool]", "v <> nil and not is_bool(v) => v >= 0"),
    ("s : set of (nat | bool)", "true in set s and 1 in set s => card s >= 2"),
    (INTS, "mk_token(a) = mk_token(b) <=> a = b"),
    ("k : token", 'k = mk_token("a") => k <> mk_token("b") and k <> mk_token(1)'),
    ("n : nat", "factorial(n + 1) = (n + 1) * factorial(n) and factorial(5) = 120"),
    ("t : Tree", "leaves(mk_Fork(t, t)) >= 2"),
    (INTS, "above(a) > a and above(a) = above(a)"),
    (INTS, "(lambda x : int & x + a)(b) = a + b"),
    (SETS, "exists n : nat & n not in set s"),
    (SETS, "s <> {} => exists n : int & n in set s and forall x in set s & n <= x"),
    ("s : set of token, k : token", "exists j : token & j not in set s and j <> k"),
    ("s : seq of seq of nat", "forall x in seq conc s & x >= 0"),
    (SETS, "exists u : set of int & a in set u and s subset u"),
]

FALSE = [
    (INTS, "a div 2 <= a / 2"),
    (INTS, "b <> 0 => a mod b >= 0"),
    (INTS, "b <> 0 => a rem b = a mod b"),
    ("r : real", "floor r = r"),
    (SETS, "card (s union {a}) = card s + 1"),
    (SETS, "card (s union t) = card s + card t"),
    (SETS, "card s < 7"),
    (SETS, "card {x * x | x in set s} = card s"),
    (SETS, "sum(s union {a}) = sum(s) + a"),
    (SETS, "s <> {} => (let x in set s in x) = min(s)"),
    (SETS, "(let x in set {a, b} in x) = (let y in set {a, b} in y)"),
    (SETS, "forall u in set power s & u <> s"),
    (SEQS, "s ^ t = t ^ s"),
    (SEQS, "card elems s = len s"),
    (SEQS, "sum(s) = sum(elems s)"),
    (SEQS, "length(s) < 3"),
    (MAPS, "m ++ n = n ++ m"),
    (MAPS, "card rng m = card dom m"),
    ("m : map (set of int) to nat", "forall a, b in set dom m & a inter b = {} or a = b"),
    ("s : Span", "s.low < s.high"),
    ("a, b, c : Train", "a = b or b = c or a = c"),
    ("a : Train", "exists b : Train & a <> b"),
    ("v : [nat | bool]", "is_nat(v) or is_bool(v)"),
    ("a, b : token", "a = b"),
    ("s : set of token", "exists k : token & k in set s"),
    ("s : seq of seq of nat", "conc s = conc reverse s"),
    ("n : nat", "factorial(n) < 6"),
    ("n : nat", "n < 50 => factorial(n) < 10 ** 20"),
    ("t : Tree", "leaves(t) = 1"),
    (INTS, "above(a) = a + 1"),
    ("n : nat", "exists k : nat & k * 2 = n"),
]


@pytest.mark.parametrize(("parameters", "claim"), TRUE)
def test_true_claim_is_proved(parameters, claim):
    model = MODEL.format(parameters=parameters, claim=claim)
    assert failures_in(model, only=("*/claim/*",)) == {}


@pytest.mark.parametrize(("parameters", "claim"), FALSE)
def test_false_claim_is_refuted(parameters, claim):
    model = MODEL.format(parameters=parameters, claim=claim)
    assert failures_in(model, only=("*/claim/*",)) == {"claim/postcondition": "refuted"}


MONOTONIC = """machine M constants k : nat1; functions
  cost(v : nat) : nat == v * k div 7 + v * v div k;
  best(room, top : nat) : nat == max({{v | v in set {{0, ..., top}} & cost(v) <= room}});
  claim(room, top, v : nat) : bool == v <= top and cost(v) > room => best(room, top) {}
    post RESULT;"""


def test_monotonicity_under_quantifiers():
    assert failures_in(MONOTONIC.format("< v")) == {}
    assert failures_in(MONOTONIC.format("< v - 1")) == {"claim/postcondition": "refuted"}
