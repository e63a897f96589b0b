"""What the signalling panel asks of the interlocking, and how it words a refusal."""

from random import Random

import pytest
from commandline import EXAMPLES, written

from specc._animator.session import Session
from specc._animator.steps import as_written
from specc._model import build
from specc._railway.generic import generic
from specc._railway.station import load_station
from specc._ui.web.station.diagram import accident_sites
from specc._ui.web.station.refusals import REASONS, REQUESTS, reason_for
from specc._ui.web.station.situation import Observer
from specc._ui.web.station.working import Accident, Refused, Working

JUNCTION = EXAMPLES / "stations" / "junction.csv"


def worked(orders, path=JUNCTION):
    station = load_station(path)
    session = Session(station.specification, station.settings)
    session.start()
    working = Working(station, session, Observer(station.specification))
    for order in filter(None, orders.split(", ")):
        working.whole(*order.split())
    return station, session, working


def test_every_conjunct_of_every_guard_has_its_words():
    operations = generic().machine.operations
    conjuncts = [as_written(x) for each in operations for x in build.conjuncts(each.guard)]
    assert set(REQUESTS) == {each.name for each in operations}
    assert set(map(reason_for, conjuncts)) == set(REASONS.values())


@pytest.mark.parametrize(
    ("orders", "sentence"),
    [
        ("set_route 2L, set_route 11RC", "11RC cannot be set: it conflicts with 2L (set)."),
        (
            "set_route 1RB, set_route 1RC",
            "1RC cannot be set: it needs points 22 reverse,"
            " and they are locked normal by route 1RB.",
        ),
        (
            "arrive XT, set_route 1RB, move_on Train1, throw 22",
            "Points 22 cannot be thrown: they are locked normal by route 1RB and Train1 in 22aT.",
        ),
        ("set_route 1RB, arrive 1RBT", "No train can appear in 1RBT: it is locked by route 1RB."),
        ("arrive 21T", "No train can appear in 21T: no route begins or ends there."),
        ("arrive XT, move_on Train1", "Train1 cannot move on: no route is set from XT."),
        (
            "arrive XT, arrive 1RCT, set_route 1RC, move_on Train1",
            "Train1 cannot take 1RC: the signal is at stop,"
            " as 1RCT is occupied by Train2 and points 22 are moving.",
        ),
        (
            "arrive XT, set_route 1RB, lengthen Train1, release 1RB",
            "1RB cannot be released: 22aT is occupied by Train1.",
        ),
        (
            "arrive XT, set_route 1RB, cancel_route 1RB, set_route 1RB",
            "1RB cannot be set: it is approach locked already.",
        ),
        (
            "arrive XT, arrive DT, arrive 2LT",
            "All 2 trains are in the station. --set Train=N gives more.",
        ),
    ],
)
def test_refusals(orders, sentence):
    with pytest.raises(Refused) as refused:
        worked(orders)
    assert str(refused.value) == sentence


def test_a_run_is_made_of_ordinary_steps():
    _, session, working = worked("arrive XT, set_route 1RB, run Train1")
    assert [step.line for step in session.steps[3:]] == [
        'accept(Train1, "1RB")',
        *["advance(Train1)", "draw_up(Train1)"] * 2,
        'release("1RB")',
    ]
    assert working.behind("Train1") == "22aT"


def test_any_order_is_carried_out_or_refused_in_words():
    station, session, working = worked("")
    random = Random(1)
    routes, trains = [*station.table.routes, "{r}"], ["Train1", "Train2"]
    names = {"arrive": list(station.plan.middles)}
    names |= dict.fromkeys(["throw", "settle"], ("21", "22", "9"))
    names |= dict.fromkeys(["set_route", "cancel_route", "time_out", "release"], routes)
    verbs = [*REQUESTS, "move_on", "lengthen", "run"]
    for _ in range(3000):
        verb = random.choice(verbs)
        route = random.choice(routes) if verb == "accept" else ""
        try:
            working.whole(verb, random.choice(names.get(verb, trains)), route)
        except Refused as refused:
            assert " set dom " not in str(refused)
    assert {step.call.operation.name for step in session.steps[1:]} >= {"advance", "release"}


def test_points_that_move_under_a_train_are_marked_where_it_stands(tmp_path):
    table = JUNCTION.read_text().replace("points,22,,,,,22aT 22bT", "points,22,,,,,22bT")
    path = written(tmp_path, table, "table.csv")
    station, session, working = worked("arrive XT, set_route 1RB, move_on Train1", path)
    with pytest.raises(Accident):
        working.whole("throw", "22")
    assert accident_sites(station, session.step) == ["22aT"]
