"""Traces and state graphs as pictures."""

import pytest
from commandline import CROSSING, EXAMPLES, FAULTY, LINE, specc, written


def drawn(folder, model, *options):
    ran = specc("draw", model, "-o", folder / "out.dot", *options)
    return ran.code, (folder / "out.dot").read_text(encoding="utf-8")


def test_a_strip_has_a_frame_for_each_state(tmp_path):
    specc("explore", FAULTY, "--traces", tmp_path)
    code, dot = drawn(tmp_path, FAULTY, "--trace", tmp_path / "invariant-protected.trace")
    assert (code, dot.count("subgraph cluster")) == (1, 6)
    assert r"5. open_gate()\ninvariant protected is violated" in dot


def test_a_strip_of_plans(tmp_path):
    model = EXAMPLES / "double_track_faulty.specc"
    _, dot = drawn(tmp_path, model, "--trace", model.with_suffix(".trace"))
    assert "1. enter(Train1)" in dot
    assert dot.count('label="8T"') == 6


def test_a_strip_ends_before_a_call_that_fails(tmp_path):
    model = "machine M state n : nat; init n := 1 operations down() do n := n - 1 end"
    trace = written(tmp_path, "down()\ndown()", "run.trace")
    code, dot = drawn(tmp_path, written(tmp_path, model), "--trace", trace)
    assert (code, dot.count("subgraph cluster")) == (1, 2)


def test_the_whole_graph(tmp_path):
    code, dot = drawn(tmp_path, CROSSING, "--graph")
    assert (code, dot.count("gate = "), dot.count("() ")) == (0, 6, 9)
    code, dot = drawn(tmp_path, FAULTY, "--graph")
    assert (code, dot.count("violates protected")) == (1, 1)


def test_a_projection(tmp_path):
    code, dot = drawn(tmp_path, LINE, "--onto", "card dom at")
    assert (code, dot.count("card dom at = ")) == (0, 3)
    assert r"card dom at = 2\n(12 states)" in dot
    assert "advance" not in dot
    assert "at(Train1) = undefined" in drawn(tmp_path, LINE, "--onto", "at(Train1)")[1]


def test_a_part_of_the_graph_says_so(tmp_path):
    code, dot = drawn(tmp_path, LINE, "--graph", "--max-states", 4)
    assert code == 3
    assert "only 4 states" in dot
    assert "dashed" in dot


@pytest.mark.parametrize(
    "options",
    [["--graph", "--set", "Train=9"], ["--onto", "nothing"], ["--onto", "at", "--script", "x"]],
)
def test_graphs_that_cannot_be_drawn(tmp_path, options):
    assert specc("draw", LINE, "-o", tmp_path / "out.svg", *options).code == 2
    assert not (tmp_path / "out.svg").exists()


@pytest.mark.parametrize("option", [["--graph"], ["--trace", EXAMPLES / "crossing.trace"]])
def test_graphviz_lays_them_out(tmp_path, option):
    assert specc("draw", CROSSING, "-o", tmp_path / "out.svg", *option).code == 0
    assert "close_gate()" in (tmp_path / "out.svg").read_text()
