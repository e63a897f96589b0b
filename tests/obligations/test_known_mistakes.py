"""Mistakes that other obligation generators have shipped."""

from pathlib import Path

import pytest
from proving import failures_in

from specc._checker.loader import load
from specc._model.subtyping import is_subtype
from specc._model.types import BOOL
from specc._obligations.notation import show_obligation
from specc._obligations.selection import obligations_of
from specc._source.spans import Source

ROOT = Path(__file__).parents[2]
PAIR = """
state Pair of low : nat  high : nat
  inv mk_Pair(low, high) == low <= high
  init p == p = mk_Pair(0, 0)
end
functions
  half : nat -> nat
  half(n) == n div 2;
operations
  op : int ==> ()
  op(n) == {}
"""
BROKEN = {"op/invariant/inv_Pair": "refuted"}


def vdm(body):
    return failures_in(PAIR.format(body), "pair.vdmsl")


def test_invariant_obligation_sees_the_assignment():
    assert vdm("low := low + 1") == BROKEN
    assert vdm("high := high + 1") == {}


def test_invariant_holds_after_each_assignment():
    assert vdm("(low := low + 1; high := high + 1)") == BROKEN
    assert vdm("(high := high + 1; low := low + 1)") == {}


def test_atomic_is_neither_a_tautology_nor_a_sequence():
    assert vdm("atomic (low := low + 2; high := high + 1)") == BROKEN
    assert vdm("atomic (low := high; high := low)") == BROKEN
    assert vdm("atomic (low := low + 1; high := high + 1)") == {}


def test_let_context_is_kept():
    assert vdm("let d = high + 1 in low := high div d") == {}
    assert vdm("let d = high + 1 in let d = d - 1 in low := high div d") == {
        "op/division": "refuted"
    }


def test_argument_must_have_the_parameter_type():
    assert vdm("high := high + abs half(n)") == {"op/subtype": "refuted"}
    assert vdm("high := high + half(abs n)") == {}


def test_old_value_is_not_the_new_one():
    assert vdm("high := high + 1 post high = high~") == {"op/postcondition": "refuted"}
    assert vdm("high := high + 1 post high = high~ + 1") == {}


def test_unassigned_local_may_not_be_read():
    assert vdm("(dcl k : nat; if n > 0 then k := n; high := high + k)") == {
        "op/assigned": "refuted"
    }


def test_unsupported_construct_costs_only_its_own_definition():
    found = vdm("(high := high + 1; exit 1); other : () ==> () other() == high := high + 1")
    assert set(found.values()) == {"unknown"}
    assert all(name.startswith("op/") for name in found)


def assert_obligations_type_check(path):
    for specification in load([path]):
        for obligation in obligations_of([specification.machine]):
            if obligation.machine is specification.machine:
                text = Source(obligation.id, "\n".join(show_obligation(obligation)))
                assert is_subtype(specification.expression(text).type, BOOL)


@pytest.mark.parametrize("name", ["line", "lever", "speed", "crossing", "track_circuits"])
def test_printed_obligations_type_check(name):
    assert_obligations_type_check(ROOT / "examples" / f"{name}.specc")


@pytest.mark.parametrize(
    "name", ["metro", "Alarm", "LUHN", "cashdispenser", "dwarf", "Tic-tac-toe"]
)
def test_printed_obligations_of_the_corpus_type_check(corpus, name):
    assert_obligations_type_check(corpus / "vdmsl" / name)
