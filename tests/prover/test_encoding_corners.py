"""Axioms hold on every path, so they must be true of undefined expressions and of odd unions."""

import pytest
from proving import failures_in

# A function `f` whose postcondition is false.
FALSE = {
    "empty sequences have different heads": """
    starts(all_ : set of seq1 of nat, n : nat) : set of seq of nat ==
      {r(1, ..., n) | r in set all_};
    f(routes : set of seq1 of nat, n : nat) : nat ==
      if n = 0 then 0 else card {hd p | p in set starts(routes, n)}
      post n = 0 => forall a, b in set routes & hd a = hd b;""",
    "restricted maps keep their values": """
    f(all_ : set of map nat to nat, keep : set of nat, k : nat) : nat ==
      if k in set keep then sum([m(k) | m in set {keep <: r | r in set all_}]) else 0
      pre forall r in set all_ & k in set dom r
      post k not in set keep => forall a, b in set all_ & a(k) = b(k);""",
    "a filtered set is handed to a recursive function": """
    size(s : set of seq of nat) : nat ==
      if s = {} then 0 else let p in set s in 1 + size(s \\ {p}) measure card s;
    f(a, b : seq1 of nat, n : nat) : nat ==
      if n = 0 then 0
      else size({p | p in set {a(1, ..., n)} & hd p > 0})
        + size({p | p in set {b(1, ..., n)} & hd p = 0})
      post n = 0 and hd a > 0 => hd b > 0;""",
    "two nils hide different numbers": """
    speeds(all_, stopped : set of nat) : set of [nat] ==
      {if t in set stopped then nil else t | t in set all_};
    f(trains, stopped : set of nat) : nat ==
      let found = speeds(trains, stopped) in
      if nil in set found then 0 else card {v + 1 | v in set found}
      post trains subset stopped => card trains <= 1;""",
    "an argument on a path not taken lacks its type": """
    speeds(all_, stopped : set of nat) : set of [nat] ==
      {if t in set stopped then nil else t | t in set all_};
    kinds(s : set of nat) : nat == card {v + 1 | v in set s};
    f(trains, stopped : set of nat) : nat ==
      let found = speeds(trains, stopped) in if nil in set found then 0 else kinds(found)
      post trains subset stopped => card trains <= 1;""",
    "equal keys give different values": """
    f(a, b : seq1 of nat, n : nat, m : map seq of nat to nat) : nat ==
      if n = 0 then 0 else card rng (m ++ {p |-> hd p | p in set {a(1, ..., n), b(1, ..., n)}})
      post n = 0 and m = {|->} => hd a = hd b;""",
    "maps do not compose": """
    f(m : map nat to nat, k : nat, c : bool) : nat ==
      if c then card rng (({1 |-> 5, 2 |-> 6} comp {i |-> i | i in set {3, k}}) ++ m) else 0
      pre not c post k = 3 => m <> {|->};""",
    "a type parameter's value may equal a number": """
    wide[@T](x : @T) : @T | nat == x; one[@T]() : @T | nat == 1;
    f[@T](x : @T, n : nat1) : bool ==
      [[a = b | b in seq [one[@T]() | i in set {1, ..., n}]]
        | a in seq [wide[@T](x) | j in set {1, ..., n}]](1)(1)
      post not RESULT;""",
    "a function of one of two types is handed to a recursive one": """
    walk(g : (nat * nat -> nat) | (nat * nat -> bool), k : nat) : nat ==
      if k = 0 then 0 else walk(g, k - 1) measure k;
    f(k : nat) : nat == walk(lambda a : nat, b : nat & a + b, k) post RESULT > 0;""",
    **{
        f"a literal member is folded in {body}": f"""
        f(s : set of nat, c : bool) : nat ==
          if c then card {{{body} | i in set s union {{3}}}} else 0 pre not c post s <> {{3}};"""
        for body in ("[5, 6](i)", "{1 |-> 5, 2 |-> 6}(i)", "(if i = 3 then undefined else 5)")
    },
    "a set is not the sequence of its union": """
    pick(b : bool) : set of nat | seq of nat == if b then {1} else [2];
    f(b : bool) : bool == forall x in set pick(b) & x = 2 pre b post RESULT;""",
    "nor in a sequence comprehension": """
    pick(b : bool) : set of nat | seq of nat == if b then {1} else [2];
    f(b : bool) : seq of nat == [x | x in set pick(b)] pre b post RESULT = [2];""",
    "an optional function is iterated": """
    step(b : bool) : [nat -> nat] == if b then lambda x : nat & x + 1 else nil;
    f(b : bool) : bool == (step(b) ** 2)(1) <> 3 pre b post RESULT;""",
    "a function has one of two types": """
    f(g : (nat -> nat) | (nat -> bool)) : bool == g(1) <> 1 post RESULT;""",
    "a call at a type parameter cannot be run": """
    g[@T](n : nat) : bool == if n = 0 then is_(1, @T) else g[@T](n - 1) measure n;
    f[@T]() : bool == g[@T](0) post RESULT;""",
    **{
        f"a type parameter's value may be in {members}": f"""
        wide[@T](x : @T) : @T | nat | set of nat == x;
        f[@T](x : @T) : bool == wide[@T](x) in set {members} post not RESULT;"""
        for members in ("{1, ..., 3}", "power {1}")
    },
}


@pytest.mark.parametrize("functions", FALSE.values(), ids=FALSE)
def test_false_postcondition_is_not_proved(functions):
    assert "f/postcondition" in failures_in(f"machine M functions {functions}", timeout=1)


def test_an_undefined_comprehension_does_not_make_the_hypotheses_contradictory():
    model = """machine M state x : nat; invariants
    few: forall n : nat1 & card {hd p | p in set {[i](1, ..., n) | i in set {1, ..., 20}}} >= x - x;
    small: x <= 1; init x := 0 operations up() do x := x + 1 end"""
    assert "up/invariant/small" in failures_in(model, only=("*/small",), timeout=1)


def test_a_comprehension_that_is_always_defined_still_sees_how_its_members_were_made():
    model = """machine M functions
    f(q : seq of seq of nat, a, b : nat) : nat == [sum(x) | x in seq [[a, b]] ^ q](1)
      post RESULT = a + b;"""
    assert failures_in(model) == {}
