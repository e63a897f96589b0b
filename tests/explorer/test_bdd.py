"""Decision diagrams on state spaces that are too large to list, and at their limits."""

from itertools import count

import pytest
from explorer.asking import depths, question, verdicts

from specc._explorer.bdd import reach, space
from specc._explorer.bdd.engine import search
from specc._explorer.budget import Budget, LimitReached
from specc._explorer.findings import Declined
from specc._finite.system import lower

# Levers 1 to 3 each lock one at the far end.
LEVERS = """types Lever = nat1 inv n == n <= 60;
state reversed : set of Lever;
invariants locked: not ({1, 60} subset reversed); few: not ({2, ..., 30} subset reversed);
init reversed := {}
operations
  pull(l : Lever)
    when l not in set reversed and (l in set {1, 2, 3, 58, 59, 60} => 61 - l not in set reversed)
    do reversed := reversed union {l} end
  restore(l : Lever) when l in set reversed do reversed := reversed \\ {l} end
  force() when {1, 60} subset reversed do reversed := {} end
"""
STATES = 3**3 * 2**54
# A free lever can always move. A locking pair has four moves in its three states.
TRANSITIONS = 54 * STATES + 3 * 4 * STATES // 3


def searched(text, **options):
    asked = question(text, **options)
    return search(asked, lower(asked.runtime))


def test_counts_are_exact_beyond_the_precision_of_a_float():
    findings = searched(LEVERS, deadlock=True)
    assert (findings.complete, findings.states, findings.transitions) == (True, STATES, TRANSITIONS)
    assert depths(findings) == {("invariant", "few"): 29}
    assert {each.name for each in findings.fired} == {"pull", "restore"}


def test_an_odd_count_keeps_its_last_digit():
    findings = searched("""types K = nat1 inv k == k <= 40; Aspect = <red> | <yellow> | <green>;
    state shows : map K to Aspect; init shows := {k |-> <red> | k in set {1, ..., 40}}
    operations show(k : K, a : Aspect) do shows(k) := a end""")
    assert (findings.states, findings.transitions) == (3**40, 120 * 3**40)


@pytest.mark.parametrize(("fairness", "status"), [("", "fails"), ("fair each pull;", "holds")])
def test_properties_and_fairness(fairness, status):
    findings = searched(f"""{LEVERS} properties
    home: AG EF reversed = {{}};  both: EF {{1, 60}} subset reversed;
    far: E[7 not in set reversed U {{20, ..., 29}} subset reversed];
    pulled: AF 9 in set reversed; {fairness}""")
    assert verdicts(findings) == {
        "home": "holds",
        "both": "fails",
        "far": "holds",
        "pulled": status,
    }
    assert len(findings.verdicts["far"].path.steps) == 10
    if lasso := findings.verdicts["pulled"].path:
        assert lasso.states[lasso.loop] == lasso.states[-1]
        assert all(9 not in state[0] for state in lasso.states)


def test_every_kind_of_fault_has_a_shortest_trace():
    findings = searched(
        """state n : nat; transitions gentle: n <= n~ + 2; init n := 0 operations
        up() when n < 9 do n := n + 1 post n <> 5 end
        leap() when n = 3 do n := 7 end  share() when n < 9 do n := n + 0 * (1 div (8 - n)) end""",
        deadlock=True,
    )
    assert depths(findings) == {
        ("transition", "gentle"): 4,
        ("postcondition", "up"): 5,
        ("failure", "share"): 6,
        ("deadlock", "deadlock"): 6,
    }


def test_two_choices_with_one_outcome_are_one_transition():
    findings = searched("""state b : bool; init b := false
    operations op() do any n in set {1, 2, 3} then b := n > 1 end end""")
    assert (findings.states, findings.transitions) == (2, 4)


def test_the_layout_widens_for_a_counter_but_not_for_ever():
    counter = "state n : nat; init n := 0 operations up() {} do n := n + 1 end"
    assert searched(counter.format("when n < 700")).states == 701
    with pytest.raises(Declined, match="values"):
        searched(counter.format(""))


@pytest.mark.parametrize(("limit", "stop"), [({"depth": 1}, "depth"), ({"states": 99}, "states")])
def test_a_limit_keeps_whole_layers(limit, stop):
    properties = "properties one: EF 5 in set reversed; two: AG not ({5, 6} subset reversed);"
    findings = searched(LEVERS + properties, **limit)
    assert (findings.complete, findings.stopped, findings.depth) == (False, stop, 1)
    assert (findings.states, findings.transitions) == (61, 60)
    assert verdicts(findings) == {"one": "holds", "two": "unknown"}


@pytest.mark.parametrize(
    ("error", "stop"),
    [(KeyboardInterrupt(), "interrupt"), (LimitReached("time"), "time"), (MemoryError(), "memory")],
)
def test_a_search_that_is_stopped_gives_what_it_found(monkeypatch, error, stop):
    looks = count()
    monkeypatch.setattr(reach, "orders", lambda system, _: [list(range(system.circuit.width))])

    def look(_budget, _findings):
        if next(looks) == 350:
            raise error

    monkeypatch.setattr(Budget, "look", look)
    findings = searched(LEVERS)
    assert (findings.complete, findings.stopped) == (False, stop)
    assert 1 < findings.states < STATES


def test_running_out_of_nodes_is_a_limit(monkeypatch):
    monkeypatch.setattr(space, "_MOST_NODES", 300)
    findings = searched(LEVERS)
    assert (findings.complete, findings.stopped) == (False, "memory")


def test_orders_that_take_turns_give_the_same_answer(monkeypatch):
    monkeypatch.setattr(reach, "_FIRST_TURN_SECONDS", 1e-4)
    findings = searched(LEVERS)
    assert (findings.complete, findings.states, findings.transitions) == (True, STATES, TRANSITIONS)
