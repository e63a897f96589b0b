"""The public Python interface."""

import base64
import doctest
import re
import subprocess
import sys
from fractions import Fraction
from pathlib import Path

import pytest

import specc

ROOT = Path(__file__).parents[1]
COUNTER = """
machine Counter
types
  Pair :: left : nat  class : bool;
constants
  top   : nat default 2;
  gains : map (seq of char) to real default {|->};
state
  n : nat;
  note : seq of char;
invariants
  small "<b>small</b>": n <= top;
properties
  rises: EF n = top;
init
  n :in set {0, 1} || note := "<script>"
operations
  up() : nat when n <= top do n := n + 1; return n end
  odd() : nat when n = 0 do return 1 div n end
"""


@pytest.fixture
def counter():
    return specc.parse(COUNTER)


def test_the_manual_s_examples(monkeypatch):
    monkeypatch.chdir(ROOT)
    found = doctest.testfile(str(ROOT / "docs" / "python.md"), module_relative=False)
    assert found.attempted and not found.failed


def test_every_public_name_is_in_the_manual():
    manual = (ROOT / "docs" / "python.md").read_text(encoding="utf-8")
    classes = [getattr(specc, name) for name in specc.__all__ if name[0].isupper()]
    members = {name for each in classes for name in vars(each) if not name.startswith("_")}
    names = {*members, *specc.__all__} - {"__version__"}
    assert [name for name in names if not re.search(rf"[`.]{name}\b", manual)] == []


def test_importing_loads_nothing_heavy():
    code = "import specc, sys; specc.parse('machine M'); print('z3' in sys.modules)"
    assert subprocess.check_output([sys.executable, "-c", code], text=True) == "False\n"


def test_a_state_never_changes(counter):
    first = counter.start()
    second = first.step("up()")
    assert (first["n"], second["n"], second.result) == (0, 1, 1)
    assert first.step("up()") == second
    assert (first.eval("up()"), first["n"]) == (1, 0)


def test_a_trace_replays_from_the_right_initial_state(counter):
    found = {each.name: each for each in counter.explore(deadlock=False).violations}
    assert found["small"].trace == (":reset where n = 1", "up()", "up()")
    reached = counter.start().step(*found["small"].trace)
    assert reached.violations == (found["small"],)
    assert counter.start("n = 1").step("up()", "up()").trace == reached.trace


def test_a_refusal_is_told_from_a_failure_and_from_bad_input(counter):
    with pytest.raises(specc.Refused, match="odd"):
        counter.start("n = 1").step("odd()")
    for line, words in [("odd()", "division by zero"), ("down()", "unknown name"), ("n", "a call")]:
        with pytest.raises(specc.Error, match=words) as caught:
            counter.start().step(line)
        assert type(caught.value) is specc.Error


def test_results_are_true_only_if_everything_holds(counter):
    assert specc.load(ROOT / "examples" / "crossing.specc").prove()
    assert specc.load(ROOT / "examples" / "crossing.specc").explore()
    assert not specc.load(ROOT / "examples" / "crossing.specc").explore(
        max_states=2, engine="explicit"
    )
    proof = counter.prove(only="*/up/*")
    assert not proof and not proof.unknown
    assert proof.refuted[0].clause == "small" and "n" in proof.refuted[0].counterexample
    assert "1 refuted" in repr(proof)
    assert counter.explore().properties["rises"].status == "holds"


def test_a_pattern_that_matches_nothing_is_no_proof(counter):
    with pytest.raises(specc.Error):
        counter.prove(only="nothing")


def test_values_cross_in_both_directions():
    model = specc.parse(COUNTER, constants={"top": 5, "gains": {'"上り"': 0.1, '"b"': 1e-7}})
    assert model.eval("gains") == {"上り": Fraction(1, 10), "b": Fraction(1, 10**7)}
    assert model.eval("mk_({top}, [true, nil], <a>, 'c')") == ({5}, (True, None), "<a>", "c")
    assert model.eval("mk_Pair(1, false)").left == 1
    assert model.eval("{{1 |-> 2}}") == frozenset([model.eval("{1 |-> 2}")])


def test_data_and_tables_load():
    folder = ROOT / "specs" / "availability"
    assert specc.load(folder, data=folder / "constructed").eval("line").failures == 34
    slips = specc.load(folder / "slips.specc", data={"slips": folder / "constructed_slips.csv"})
    assert slips.eval("by_design")["<as_built>"][0] == 5435
    assert specc.load(ROOT / "examples" / "stations" / "junction.csv").start().enabled()


def test_bad_input_is_located():
    with pytest.raises(specc.Error, match=r"a\.specc:2:11: error: unknown type"):
        specc.parse("machine M\nstate x : nut;\ninit x := 0", name="a.specc")
    with pytest.raises(specc.Error, match="no such file"):
        specc.load("missing.specc")
    with pytest.raises(specc.Error, match="no constant"):
        specc.parse(COUNTER, constants={"tip": 1})
    with pytest.raises(ValueError, match="timeout"):
        specc.parse(COUNTER).prove(timeout=0)


def test_a_notebook_gets_the_picture_with_text_kept_as_text(counter):
    page = counter.start("n = 1").step("up()", "up()")._repr_html_()
    picture = base64.b64decode(re.search(r"base64,([^\"]*)", page)[1]).decode()
    assert "<svg" in picture and "&lt;script&gt;" in picture
    assert "small" in page and "<script>" not in page + picture


def test_the_interpreter_s_limits_are_put_back(counter):
    before = sys.getrecursionlimit(), sys.get_int_max_str_digits()
    sys.setrecursionlimit(2_000)
    try:
        assert counter.eval("(" * 150 + "1" + ")" * 150) == 1
        assert (sys.getrecursionlimit(), sys.get_int_max_str_digits()) == (2_000, before[1])
    finally:
        sys.setrecursionlimit(before[0])


def test_a_list_of_calls_must_be_spread(counter):
    with pytest.raises(TypeError, match="step"):
        counter.start().step(["up()"])
