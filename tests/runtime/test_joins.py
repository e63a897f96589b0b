"""Indexes and kept values: they save evaluations, and change no outcome."""

import os
from itertools import product
from random import Random

import pytest
from runtime.conditions import TABLES, Conditions
from runtime.running import Model, table

from specc._runtime import limits
from specc._runtime.errors import EvaluationError, Undefined
from specc._runtime.notation import show_value
from specc._runtime.reuse import Ledger
from specc._runtime.runtime import Runtime
from specc._runtime.traits import Traits

CASES = int(os.environ.get("SPECC_CASES", "100"))
SIZE = 400
LINE = f"""
types
  Row :: k : nat  j : nat  spare : [nat]  ends : set of nat  way : seq of nat;
  Id  :: area : nat  name : nat;
  Database :: rows : map nat to Row  size : nat;
state
  m : map nat to Row;
  S : set of Row;
  s : seq of Row;
  ids : set of Id;
  owner : map nat to nat;
  db : Database;
functions
  row(n : nat) : Row ==
    mk_Row(n, n + 1, if n mod 2 = 0 then nil else n, {{n, n + 1}}, [n, n + 1]);
  meet(t : map nat to Row, a, b : nat) : bool == t(a).k = t(b).j
    pre a in set dom t and b in set dom t;
  common(p, q : Row) : set of nat == p.ends inter q.ends;
  has(t : map nat to Row, n : nat) : bool == exists q in set rng t & q.k = n;
  holds(d : Database, n : nat) : bool == exists q in set dom d.rows & d.rows(q).k = n;
  keys(t : set of Row) : set of nat == {{q.k | q in set t}};
  end_of(p : Row, up : bool) : nat == if up then p.k else p.j;
  endless(n : nat) : nat == endless(n + 1);
definitions
  alike(a, b : nat) == m(a).k = m(b).k;
  used == dunion {{q.ends | q in set S}};
  reach(p : Row) == {{p.k, ..., p.j}};
init
  var t : map nat to Row := {{n |-> row(n) | n in set {{1, ..., {SIZE}}}}};
  m := t || S := rng t || s := [t(n) | n in set dom t] || db := mk_Database(t, 1)
  || ids := {{mk_Id(n mod 20, n) | n in set dom t}} || owner := {{n |-> n div 2 | n in set dom t}}
operations
  tally() : nat
    do var n : nat := 0;
      for all p in set S do if p.j in set {{q.k | q in set S}} then n := n + 1 end end;
      return n
  end
"""


class Ticks:
    """Counts the turns of loops and the calls, each of which ticks once."""

    def __init__(self):
        self.count = 0

    def __next__(self):
        self.count += 1
        return False


@pytest.fixture(scope="module")
def line():
    model = Model(LINE, seconds=120)
    model.start = model.variables()
    model.ticks = Ticks()
    compiler = model.runtime._compiler
    compiler.meter.ticks = compiler.program.namespace["ticks"] = model.ticks
    return model


def assert_linear(line, action):
    line.ticks.count = 0
    result = action()
    assert 0 < line.ticks.count < SIZE * SIZE / 8
    return result


@pytest.mark.parametrize(
    ("text", "value"),
    table(f"""
    forall a, b in set dom m & a <> b and m(a).k = m(b).k => false -- true
    forall a, b in set dom m & a <> b => m(a).k <> m(b).k -- true
    forall a in set dom m & forall b in set dom m & a = b or not alike(a, b) -- true
    forall a in set dom m & forall b in set dom m \\ {{a}} & m(a).k <> m(b).k -- true
    forall a in set dom m & let n = m(a).k in forall b in set dom m & m(b).k = n => a = b -- true
    forall a, b in set dom m & let p = m(a), q = m(b) in p.k < q.k => p.j <> q.j -- true
    forall a, b in set dom m & meet(m, a, b) => a = b + 1 -- true
    forall a, b in set dom m & if m(a).k = m(b).k then a = b else true -- true
    forall i, j in set inds s & i < j => s(i).k <> s(j).k -- true
    forall p, q in seq s & p.k = q.k => p = q -- true
    forall p, q in set elems s & mk_(p.k, p.j) = mk_(q.k, q.j) => p = q -- true
    forall p, q in set S & mk_(p.k, q.j) = mk_(q.k, p.j) => p = q -- true
    forall p, q in set S & p.k mod 2 = q.k mod 2 and p.j = q.j => p = q -- true
    forall p, q in set S & p.k + q.k > 0 and p.j = q.j => p = q -- true
    forall p, q in set S & p.k = q.j or p.j = q.k => abs (p.k - q.k) = 1 -- true
    forall p, q in set S & p.k > q.j => p.ends inter q.ends = {{}} -- true
    forall p, q in set S & card common(p, q) > 0 => abs (p.k - q.k) < 2 -- true
    forall p, q in set S & p.k > q.j => forall n in set p.ends & n not in set q.ends -- true
    forall p, q in set S & p.k > q.j => reach(p) inter reach(q) = {{}} -- true
    forall p, q in set S & p.spare <> nil and q.spare <> nil and p.spare + 1 = q.spare => false
      -- true
    forall p, q in set S, up : bool & end_of(p, up) = end_of(q, up) => p = q -- true
    forall up : bool, p, q in set S & end_of(p, up) = end_of(q, up) => p = q -- true
    forall a, b, c in set dom m & a <> b and b <> c and m(a).k = m(b).j and m(b).k = m(c).j => a > c
      -- true
    forall mk_Row(k, -, -, -, -), mk_Row(-, j, -, -, -) in set S & k = j => k > 1 -- true
    forall p in set S & exists q in set S & q.k = p.k -- true
    forall p in set S & exists1 q in set S & q.k = p.k -- true
    forall p in set S & exists1 q in seq s & q.k = p.k -- true
    forall p in set S & exists q in set S & p.j in set elems q.way -- true
    forall p in set S & exists q in set S & q.k in set p.ends -- true
    forall p in set S & exists q in set S & exists n in seq q.way & n = p.j -- true
    forall p in set S & exists q in set S & q.k mod 2 = p.k mod 2 -- true
    forall i in set ids & exists n in set dom m & mk_Id(i.area, n) = i -- true
    forall p in set S & card {{q | q in set S & q.k = p.k}} < 2 -- true
    forall p in set S & card {{q | q in set S \\ {{p}} & q.k = p.k}} = 0 -- true
    forall p in set S & len [q | q in seq s & p.k in set q.ends] < 3 -- true
    forall p in set S & len [a | a in set dom m & m(a).k = p.k] = 1 -- true
    forall p in set S & {{q.k |-> q | q in set S & q.k = p.k}} = {{p.k |-> p}} -- true
    forall p in set S & p = iota q in set S & q.k = p.k -- true
    forall p in set S & let q in set S be st q.k = p.k in q = p -- true
    forall p in set S & has(m, p.k) and holds(db, p.k) -- true
    forall p in set S & p.k in set keys(S) and p.j in set used -- true
    forall p in set S & p.k <= max({{q.k | q in set S}}) -- true
    forall p in set S & exists q in set {{r | r in set S & r.k > 0}} & q.k = p.k -- true
    forall n in set rng owner & card dom (owner :> {{n}}) in set {{1, 2}} -- true
    card {{mk_(p, q) | p, q in set S & p.k = q.j}} -- {SIZE - 1}
    tally() -- {SIZE - 1}
    """),
)
def test_a_rule_over_pairs_takes_about_linear_work(line, text, value):
    expr = line.parse(text)
    assert show_value(assert_linear(line, lambda: line.runtime.evaluate(expr, line.start))) == value


def test_solutions_come_by_index_and_in_order(line):
    pairs = line.parse("exists a, b in set dom m & a <> b and m(a).ends inter m(b).ends <> {}")
    search = (pairs.binds, pairs.predicate, line.start, 10 * SIZE)
    found = assert_linear(line, lambda: line.runtime.solutions(*search))
    assert found.values == sorted(
        (a, b) for a in line.start["m"] for b in (a - 1, a + 1) if 0 < b <= SIZE
    )


def test_an_index_lasts_from_one_evaluation_to_the_next(line):
    expr = line.parse("{q.k | q in set rng m & q.j = db.size}")
    rows, database = line.start["m"], line.start["db"]
    states = [{"m": rows, "db": type(database)((*database[:2], n))} for n in rows]
    found = assert_linear(line, lambda: [line.runtime.evaluate(expr, each) for each in states])
    assert found == [frozenset({n - 1} - {0}) for n in rows]


def test_one_undefined_key_is_reported_and_does_not_cost_the_index(line):
    expr = line.parse("forall a, b in set dom m & a <> b => m(a).k <> m(b + 1).j - 2")
    with pytest.raises(Undefined, match=f"{SIZE + 1} is not in the domain"):
        line.ticks.count = 0
        line.runtime.evaluate(expr, line.start)
    assert line.ticks.count < SIZE * SIZE / 8


def test_a_key_that_the_condition_never_reaches_may_run_away(line):
    expr = line.parse("forall a, b in set dom m & a + b = 0 => endless(b) <> a")
    assert show_value(line.runtime.evaluate(expr, line.start)) == "true"


def test_nothing_is_kept_from_one_choice_to_the_next():
    model = Model("functions pick() : nat == let n in set {1, 2} in n;")
    expr = model.parse("{k * pick() | k in set {1, 10}}")
    found = model.runtime.each_choice(lambda: show_value(model.runtime.evaluate(expr)), 10)
    assert list(found) == ["{1, 10}", "{2, 20}"]


def test_a_kept_call_still_has_its_measure_checked():
    model = Model("""functions f(n : nat) : nat ==
        if n < 2 then 0 else sum([if k = 1 then f(1) else f(n - 1) | k in seq [1, 2]])
        measure if n = 2 then 0 else n;""")
    assert model.error("f(3)").kind == "measure"


def test_a_kept_value_follows_the_state():
    model = Model("""state s : set of nat; init s := {}
        operations grow() : seq of nat do var seen : seq of nat := [];
          for all n in set {1, 2, 3} do s := s union {n}; seen := seen ^ [sum(s)] end; return seen
        end""")
    assert model.show("grow()") == "[1, 3, 6]"


def outcome(action, *arguments):
    try:
        return action(*arguments)
    except EvaluationError as error:
        return type(error), error.message, error.span


def outcomes(runtime, rules, states):
    for (text, expr), state in product(rules, states):
        yield text, state, outcome(runtime.evaluate, expr, state)
        if text.startswith("exists "):
            yield text, state, outcome(runtime.solutions, expr.binds, expr.predicate, state, 3)


@pytest.mark.parametrize("checked", [True, False])
def test_generated_rules_mean_the_same_with_every_index_and_with_none(monkeypatch, checked):
    conditions, model = Conditions(Random(checked)), Model(TABLES)
    rules = [(text, model.parse(text)) for text in (conditions.rule() for _ in range(CASES))]
    states = [model.variables(**conditions.state()) for _ in range(6)]
    monkeypatch.setattr(limits, "LARGE_COLLECTION", 0)
    monkeypatch.setattr(limits, "SCANS_BEFORE_INDEX", 0)
    indexed = list(outcomes(Runtime(model.machine, checked=checked), rules, states))
    monkeypatch.setattr(limits, "LARGE_COLLECTION", 10**9)
    monkeypatch.setattr(Traits, "is_steady", lambda *_: False)
    plain = outcomes(Runtime(model.machine, checked=checked), rules, states)
    for found, expected in zip(indexed, plain, strict=True):
        assert found == expected


def test_the_ledger_forgets_what_was_used_longest_ago(monkeypatch):
    monkeypatch.setattr(limits, "KEPT_ITEMS", 2_000)
    ledger, (used, idle, *others) = Ledger(), [tuple(range(n, n + 100)) for n in range(50)]
    first = [ledger.derived(frozenset, each) for each in (used, idle)]
    for other in others:
        assert ledger.derived(frozenset, other) == frozenset(other)
        assert ledger.derived(frozenset, used) is first[0]
    assert ledger.derived(frozenset, idle) is not first[1]
