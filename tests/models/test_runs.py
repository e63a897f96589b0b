"""The models move: their scripts, their pictures and the states that they reach."""

from pathlib import Path

import pytest
from commandline import EXAMPLES, script, specc

from specc._animator.enabled import Menu
from specc._animator.stepper import Stepper
from specc._checker.loader import load
from specc._runtime.notation import show_value
from specc._runtime.runtime import Settings

ROOT = Path(__file__).parents[2]
# A model made of several files has a test file of its own.
SPECS = [
    ROOT / "specs" / folder / f"{Path(folder).name}.specc"
    for folder in ("block/direction_levers", "block/double_track", "interlocking")
]
DOUBLE_TRACK = ROOT / "specs/block/double_track/double_track.specc"
LEVERS = ROOT / "specs/block/direction_levers/direction_levers.specc"
INTERLOCKING = ROOT / "specs/interlocking/interlocking.specc"
SAFE = [*SPECS, EXAMPLES / "track_circuits.specc"]
ACCIDENTS = {
    EXAMPLES / "bare_railway.specc": "no_collision",
    EXAMPLES / "double_track_faulty.specc": "one_train_per_section",
    EXAMPLES / "direction_levers_faulty.specc": "one_starting_lever",
    EXAMPLES / "interlocking_faulty.specc": "no_collision",
}


def stem(path):
    return path.stem


def violations(model, trace):
    ran = specc("animate", model, "--script", trace, "--json")
    assert ran.code == 1
    return {(each["kind"], each["name"]) for each in ran.json["violations"]}


def moves(model):
    """Each reachable state, with the states that one call leads to."""
    [specification] = load([model])
    stepper = Stepper(specification.machine, Settings())
    menu, graph = Menu(stepper), {}
    waiting = [outcome.state for outcome in stepper.initial().outcomes]
    while waiting:
        state = waiting.pop()
        if state not in graph:
            calls = [call for offer in menu.offers(state, 100) for call in offer.calls]
            graph[state] = {o.state for c in calls for o in stepper.outcomes(c, state).outcomes}
            waiting += graph[state]
    return graph


@pytest.mark.parametrize("model", SAFE, ids=stem)
def test_a_script_passes(model):
    ran = specc("animate", model, "--script", model.with_suffix(".trace"))
    assert (ran.code, ran.err) == (0, "")


@pytest.mark.parametrize("model", ACCIDENTS, ids=stem)
def test_a_script_reaches_the_accident(model):
    found = violations(model, model.with_suffix(".trace"))
    assert ("invariant", ACCIDENTS[model]) in found
    assert {kind for kind, _ in found} <= {"invariant", "transition"}


@pytest.mark.parametrize(
    ("model", "operation"),
    [(DOUBLE_TRACK, "enter"), (LEVERS, "take_line"), (INTERLOCKING, "set_route")],
    ids=["double_track", "direction_levers", "interlocking"],
)
def test_the_sound_model_refuses_the_accident(model, operation):
    found = violations(model, EXAMPLES / f"{model.stem}_faulty.trace")
    assert {each for each in found if each[0] != "expectation"} == {("guard", operation)}


@pytest.mark.parametrize("model", [*SAFE, *ACCIDENTS], ids=stem)
def test_every_view_draws_before_and_after_the_script(model, tmp_path):
    [specification] = load([model])
    assert specification.machine.views
    trace = model.with_suffix(".trace").read_text(encoding="utf-8")
    names = [view.name for view in specification.machine.views]

    def drawing(moment):
        return "".join(f":view {name}\n:draw {tmp_path / name}-{moment}.svg\n" for name in names)

    ran = script(tmp_path, model, drawing("before") + trace + drawing("after"))
    assert ran.code == (model in ACCIDENTS)
    assert len(list(tmp_path.glob("*.svg"))) == 2 * len(names)


def test_the_levers_reach_five_states_in_a_row():
    def frames(west, east):
        west, east = (", ".join(f"<{word}>" for word in each.split()) for each in (west, east))
        return f"{{<East> |-> mk_Frame({east}), <West> |-> mk_Frame({west})}}"

    row = [
        frames("right reverse lit", "right normal lit"),
        frames("right normal dark", "right normal lit"),
        frames("left normal dark", "right normal dark"),
        frames("left normal lit", "left normal dark"),
        frames("left normal lit", "left reverse lit"),
    ]
    found = {
        row.index(show_value(frame)) + 1: {row.index(show_value(each)) + 1 for [each] in after}
        for [frame], after in moves(LEVERS).items()
    }
    assert found == {1: {2}, 2: {1, 3}, 3: {2, 4}, 4: {3, 5}, 5: {4}}


def test_a_long_train_holds_every_section_under_it(tmp_path):
    lines = """
        :set circuits = 5
        :set signals = {1, 2, 3, 4, 5}
        :set longest = 3
        enter(Train1)
        advance(Train1)
        advance(Train1)
        :refuse advance(Train1)
        draw_up(Train1)
        advance(Train1)
        :expect [aspect(s) | s in set signals] = [<yellow>, <red>, <red>, <red>, <green>]
    """
    assert script(tmp_path, DOUBLE_TRACK, lines).code == 0


# Route A runs over two sets of points, and B crosses it at the first.
LADDER = """{
    "A" |-> mk_Row("W", ["1T", "2T", "E"], {"1" |-> <normal>, "2" |-> <normal>}, {}),
    "B" |-> mk_Row("W", ["1T", "S"], {"1" |-> <reverse>}, {})}""".replace("\n", "")


def test_another_station_is_released_section_by_section(tmp_path):
    lines = """
        arrive(Train1, "W")
        set_route("A")
        accept(Train1, "A")
        advance(Train1)
        draw_up(Train1)
        advance(Train1)
        :refuse release("A")
        draw_up(Train1)
        :refuse set_route("B")
        release("A")
        :expect held("A") = {"2T", "E"} and movable("1") and route_locked("2")
        :refuse release("A")
        set_route("B")
        :expect lie = {"1" |-> <reverse>, "2" |-> <normal>}
    """
    station = [f"table={LADDER}", 'detectors={"1" |-> {"1T"}, "2" |-> {"2T"}}', 'boundary={"W"}']
    drawing = f":view routes\n:draw {tmp_path / 'routes.svg'}\n"
    ran = script(tmp_path, INTERLOCKING, lines + drawing, *(f"--set={each}" for each in station))
    assert (ran.code, ran.err) == (0, "")


@pytest.mark.parametrize(
    ("assumption", "edits"),
    [
        ("known_points", {'{"11" |-> <normal>},  {}': '{"11" |-> <normal>, "9" |-> <normal>}, {}'}),
        ("mutual_conflicts", {'{"2L", "4L"}': '{"2L"}'}),
        ("no_loops", {'["11T", "1RT"]': '["11T", "1RT", "11T"]'}),
        ("points_listed", {'"22" |-> {"21T"}': '"22" |-> {"21T", "1RT"}'}),
        # The table as Terada gives it: nothing keeps 1L and 2L from meeting in 4LT.
        ("kept_apart", {'{"2L", "4L"}': '{"4L"}', '<normal>},  {"1L"})': "<normal>}, {})"}),
        # 1R and 1L part at points 11, and meet again beyond 1RT.
        ("apart_until_passed", {'["11T", "1RT"]': '["11T", "1RT", "4LT"]'}),
    ],
)
def test_a_slip_in_the_table_breaks_an_assumption(assumption, edits, tmp_path):
    text = INTERLOCKING.read_text(encoding="utf-8")
    for old, new in edits.items():
        assert text.count(old) == 1
        text = text.replace(old, new)
    ran = script(tmp_path, text, ":state")
    assert ran.code == 2
    assert assumption in ran.err
