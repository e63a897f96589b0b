import pytest
from commandline import EXAMPLES, script, specc
from composed import BEST, BUFFER, PAIR, model


def run(folder, text, lines, *options, **others):
    return script(folder, model(folder, text, **others), lines, *options)


def test_the_binary_search_gives_the_highest_speed():
    ran = specc("eval", EXAMPLES / "speed_search.specc", "permitted(1000)")
    assert (ran.code, ran.out) == (0, "31\n")


def test_instances_run_with_their_own_constants(tmp_path):
    ran = run(tmp_path, PAIR, "fill(9)\n:expect n = 5 and a.full and b.count = 0\nlook()\n:inv")
    assert ran.code == 0
    assert "RESULT = 2" in ran.out
    assert "holds  b.bounded" in ran.out


def test_an_instances_invariant_is_checked(tmp_path):
    buffer = BUFFER.replace("count <= twice", "count < 4")
    ran = run(tmp_path, PAIR, "fill(4)", buffer=buffer)
    assert ran.code == 1
    assert "invariant a.bounded is violated" in ran.out + ran.err


def test_an_instances_assumption_is_checked(tmp_path):
    ran = run(tmp_path, PAIR.replace("size = 5", "size = 11"), ":state")
    assert ran.code == 2
    assert "assumption a.small is violated" in ran.err


@pytest.mark.parametrize("declared", ["size  : nat1;", "size  : nat1 default 99;"])
def test_a_constant_that_every_instance_replaces_needs_no_good_default(tmp_path, declared):
    buffer = BUFFER.replace("size  : nat1 default 3;", declared)
    assert run(tmp_path, PAIR, "fill(1)\n:random 3", buffer=buffer).code == 0


def test_a_constant_that_is_still_read_is_held_to_its_assumptions(tmp_path):
    buffer = BUFFER.replace("default 3", "default 99")
    ran = run(tmp_path, PAIR.replace("(size = k + 1)", ""), ":state", buffer=buffer)
    assert "assumption small is violated" in ran.err


def test_an_instances_values_read_back(tmp_path):
    lines = """:put a.slots = {mk_Slot(5)}, a.cell = mk_a.Cell(4)
        :expect a.slots = {mk_Slot(5)}
        :put b.slots = {mk_Slot(5)}"""
    ran = run(tmp_path, PAIR, lines)
    assert ran.code == 2
    assert "run.trace:3" in ran.err


def test_an_instance_is_not_called_from_the_prompt(tmp_path):
    assert "only the operations of Pair" in run(tmp_path, PAIR, "a.add(1)").err


def test_a_pick_reaches_into_an_instance(tmp_path):
    text = 'import "dial.specc"; machine M includes d : Dial;'
    ran = run(tmp_path, text, ":reset where d.v = 5000", dial="machine Dial state v : nat;")
    assert "d.v = 5000" in ran.out


def test_abstract_changes_are_shown_when_asked_for(tmp_path):
    ran = run(tmp_path, BEST, "add(3)\n:abstract on\nadd(1)\n:state")
    assert ran.out.endswith(
        "> add(3)\n  best: 0 -> 3\n  calls: 0 -> 1\n"
        "> :abstract on\n"
        "> add(1)\n  calls: 1 -> 2\n  abstract items: gained {1}\n  abstract Bag.calls: 1 -> 2\n"
        "> :state\n  best  = 3\n  calls = 2\n"
        "  abstract, in Bag:\n    items     = {1, 3}\n    Bag.calls = 2\n"
    )


@pytest.mark.parametrize(
    ("lines", "code", "said"),
    [
        (":abstract", 0, "items     = {}"),
        (":abstract maybe", 2, "':abstract on'"),
        ("add(15)", 1, "its precondition is false"),
        (":refuse top()", 0, ""),
        (":put items = {4}, best = 4\ntop()", 0, "RESULT = 4"),
        (":put Bag.calls = 4", 1, "same_calls is violated"),
        (":find 7 in set items", 0, "add(7)"),
        ("add(3)\n:expect top() = 3", 0, ""),
        ("mk_(add(1), 2)", 2, "must stand alone"),
        (":view", 0, "* all_items"),
    ],
)
def test_a_line_for_a_refinement(tmp_path, lines, code, said):
    ran = run(tmp_path, BEST, lines)
    assert ran.code == code
    assert said in ran.out + ran.err


def test_a_wrong_refinement_is_a_violation_with_its_values(tmp_path):
    ran = run(tmp_path, BEST.replace("n > best", "n > 0"), "add(3)\nadd(2)", "--json")
    (violation,) = ran.json["violations"]
    assert (ran.code, violation["kind"], violation["name"]) == (1, "refinement", "largest")
    assert violation["values"]["items"] == "{2, 3}"
    assert ran.json["trace"] == [":reset", "add(3)", "add(2)"]


def test_a_saved_session_replays_into_the_call_that_failed(tmp_path, monkeypatch):
    path, saved = model(tmp_path, BEST.replace("n > best", "n > 0")), tmp_path / "saved.trace"
    (tmp_path / "typed").write_text(f"add(3)\nadd(2)\n:save {saved}\n", encoding="utf-8")
    with (tmp_path / "typed").open(encoding="utf-8") as typed:
        monkeypatch.setattr("sys.stdin", typed)
        specc("animate", path)
    ran = specc("animate", path, "--script", saved)
    assert ran.code == 1
    assert "the refinement is violated" in ran.out + ran.err


def test_the_counterexample_of_a_refinement_replays(tmp_path):
    wrong = BEST.replace("return best", "return best + 1")
    ran = run(tmp_path, wrong, ":prove *top*\n:open")
    assert "top() failed: the refinement is violated" in ran.out + ran.err


def test_open_goes_into_an_imported_machine_and_reload_returns(tmp_path):
    dial = """machine Dial state v : nat; invariants low: v < 2; init v := 0
      operations turn() do v := v + 1 end"""
    text = 'import "dial.specc"; machine M includes d : Dial;'
    ran = run(tmp_path, text, ":prove\n:open\n:expect v = 2\n:reload\n:expect d.v = 0", dial=dial)
    assert ran.code == 1
    assert "now in Dial" in ran.out
    assert "expectation failed" not in ran.out + ran.err
    assert "error" not in ran.err


@pytest.mark.parametrize(
    ("text", "line", "view"), [(BEST, "add(4)", []), (PAIR, "fill(4)", ["--view", "a.level"])]
)
def test_the_views_of_copies_are_drawn(tmp_path, text, line, view):
    picture = tmp_path / "state.dot"
    assert run(tmp_path, text, f"{line}\n:draw {picture}", *view).code == 0
    assert "label=4" in picture.read_text(encoding="utf-8").replace('"', "")


def test_why_shows_the_guard_of_a_callee_that_blocks(tmp_path):
    model = """machine M state x : nat; init x := 0 operations
    lower(by : nat) when by > 0 and x >= by do x := x - by end
    twice() do x := 3; lower(2); lower(2) end"""
    shown = script(tmp_path, model, ":why twice()").out
    assert "it calls lower(2), whose guard is false" in shown
    assert "x = 1" in shown
