import pytest
from commandline import CROSSING, LINE, TALLY

from specc._animator import reading
from specc._animator.changes import Change, changes
from specc._animator.session import Session
from specc._animator.steps import Rejected
from specc._checker.loader import load_text
from specc._runtime.runtime import Settings
from specc._source.spans import Source, Span


def started(text):
    session = Session(load_text(text), Settings())
    session.start()
    return session


def perform(session, line):
    invocation = reading.read_invocation(
        session.specification, Span(Source("t", line), 0, len(line))
    )
    return session.perform(reading.call_of(session.runtime, invocation, session.state))


def enabled(session):
    return [str(call) for offer in session.menu.offers(session.state, 50) for call in offer.calls]


def test_enabled_calls_have_their_arguments():
    session = started(LINE.read_text())
    assert enabled(session) == ["enter(Train1)", "enter(Train2)"]
    perform(session, "enter(Train2)")
    assert enabled(session) == ["advance(Train2)"]


def test_a_call_whose_body_blocks_is_not_enabled():
    session = started(TALLY.partition("  leap")[0])
    for _ in range(3):
        assert enabled(session) == ["pull()"]
        perform(session, "pull()")
    assert enabled(session) == []
    with pytest.raises(Rejected, match="is refused"):
        perform(session, "pull()")


def test_a_new_step_replaces_the_undone_ones_and_a_refused_one_does_not():
    session = started(CROSSING.read_text())
    perform(session, "arrive()")
    assert session.move(-5) == 1
    with pytest.raises(Rejected):
        perform(session, "enter()")
    assert len(session.steps) == 2
    perform(session, "close_gate()")
    assert session.lines() == [":reset", "close_gate()"]
    assert session.move(1) == 0


def test_changes_go_down_to_entries_fields_and_members():
    session = started("""
        machine M
        types R :: held : set of nat  age : nat;
        state m : map nat to R; s : seq of nat;
        init m := {1 |-> mk_R({1, 2}, 0), 2 |-> mk_R({}, 0)} || s := [1, 2]
        operations go() do m := {1 |-> mk_R({2, 3}, 0)} || s := [1, 5] end
    """)
    before = session.state
    perform(session, "go()")
    assert changes(session.machine, before, session.state) == [
        Change("m(1).held", "members", frozenset({1}), frozenset({3})),
        Change("m(2)", "removed", before[0][2]),
        Change("s(2)", "replaced", 2, 5),
    ]


CHECKED = """
    machine M
    types Small = nat inv n == n < 10;
    state x : Small;
    invariants low: x < 5; defined: 1 / (x - 4) <> 0;
    transitions rising: x >= x~;
    init x := 1
    operations
      put(n : nat) do x := n end
      twice() : nat do return x + x + 1 post RESULT = 2 * x end
"""


@pytest.mark.parametrize(
    ("line", "expected"),
    [
        ("put(2)", []),
        ("put(7)", [("invariant", "low")]),
        ("put(4)", [("invariant", "defined")]),
        ("put(0)", [("transition", "rising")]),
        ("twice()", [("postcondition", "twice")]),
    ],
)
def test_every_step_is_checked(line, expected):
    step = perform(started(CHECKED), line)
    assert [(each.kind, each.name) for each in step.problems] == expected


def test_a_broken_type_invariant_makes_no_step():
    session = started(CHECKED)
    with pytest.raises(Rejected, match="failed") as raised:
        perform(session, "put(12)")
    assert "Small" in raised.value.problems[0].message
    assert session.state == (1,)


def test_a_list_that_is_out_of_time_names_the_operations_left():
    session = started(TALLY)
    offers = list(session.menu.samples(session.state, seconds=0))
    assert [each.operation.name for each in offers] == ["pull", "leap"]
    assert all("took too long" in each.error.message for each in offers)
