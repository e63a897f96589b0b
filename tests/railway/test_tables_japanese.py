"""The Japanese notation, on `loop.csv` with cells changed."""

import csv
import random
import re
from dataclasses import replace
from itertools import pairwise
from pathlib import Path

import openpyxl
import pytest

from specc._railway.table import Bearing, Kind, Lie, Route
from specc._railway.tables.reading import read_table
from specc._source.diagnostics import InputError

LOOP = Path(__file__).parents[2] / "examples" / "stations" / "loop.csv"
KIND, FROM, DASH, TO, _, LEVER, SUFFIX, POINTS, LOCKS, CONTROL, LOCKING, APPROACH, TIME = range(13)
ROWS = {name: route.row for name, route in read_table(LOOP).routes.items()}


def cells():
    return list(csv.reader(LOOP.read_text(encoding="utf-8").splitlines()))


@pytest.fixture
def save(tmp_path):
    def save(rows, encoding="utf-8"):
        with (tmp_path / "loop.csv").open("w", encoding=encoding, newline="") as file:
            csv.writer(file).writerows(rows)
        return read_table(tmp_path / "loop.csv")

    return save


@pytest.fixture
def changed(save):
    def changed(*changes, more=()):
        rows = cells()
        for route, column, text in changes:
            rows[ROWS[route] - 1][column] = text
        return save([*rows, *(line.split(",") for line in more)])

    return changed


def found(table):
    return [(each.rule, each.severity, *each.routes) for each in table.findings]


def omitted(table, route):
    return {each.text: each.bearing for each in table.not_modelled if each.routes == (route,)}


def meaning(table):
    routes = [replace(route, row=0) for route in table.routes.values()]
    points = {name: each.detectors for name, each in table.points.items()}
    weighty = [(x.text, x.bearing) for x in table.not_modelled if x.bearing is not Bearing.NONE]
    return routes, points, found(table), weighty, table.conventions, table.labels


def test_the_example():
    table = read_table(LOOP)
    assert " ".join(table.routes) == "1RA 1RB 1RZ 2LA 2LB 3L 4L 5R 6R 11R 12L"
    assert table.routes["2LB"] == Route(
        name="2LB",
        kind=Kind.MAIN,
        row=8,
        signal="2L",
        origin="E1T",
        path=("ET", "52T", "53T", "BT"),
        detected=("ET", "52T", "53T", "BT"),
        points={"52": Lie.REVERSE, "53": Lie.NORMAL},
        conflicts=("1RB", "6R", "12L"),
        releases=(("ET", "52T"), ("53T",)),
        approach=("E2T", "E1T"),
        seconds=90,
        heading=-1,
    )
    call_on = table.routes["1RZ"]
    assert (call_on.kind, call_on.way) == (Kind.CALL_ON, ("W1T", "WT", "51T", "AT"))
    assert (call_on.detected, call_on.approach) == (("WT", "51T"), ("W1T",))
    assert call_on.conflicts_by_lever == {"1RA", "1RB"}
    assert (table.routes["12L"].kind, table.labels["ST"]) == (Kind.SHUNT, "側線")
    assert [x.lever for x in table.not_modelled if x.routes == ("3L",)] == [("8", "L")]
    assert "Trains come from 松原方 only while direction lever 8 is at R." in table.conventions
    assert table.findings == ()


def wide(text):
    return re.sub("[!-~]", lambda found: chr(ord(found[0]) + 0xFEE0), text).replace(" ", "\u3000")


@pytest.mark.parametrize(
    ("retype", "encoding"),
    [
        (wide, "utf-8-sig"),
        (str, "cp932"),
        (lambda text: f" {text}\u3000", "utf-16"),
        (lambda text: text.replace("同上", "〃"), "utf-8"),
        (lambda text: text.replace("同上", "同\u3000上"), "utf-8"),
        (lambda text: text.replace("同上", ""), "utf-8"),
        (lambda text: re.sub(r"\((5.)\)", "\\1\u20dd", text), "utf-8"),
        (lambda text: re.sub(r"^\((5.)\)$", r"-\1", text), "utf-8"),
        (lambda text: text.replace("(8L)", "⑧L").replace("(W)", "Ⓦ"), "utf-8"),
    ],
)
def test_typing_changes_nothing(save, retype, encoding):
    table = save([list(map(retype, row)) for row in cells()], encoding)
    assert meaning(table) == meaning(read_table(LOOP))


def test_titles_footers_and_moved_columns_change_nothing(save):
    header, *rows = cells()
    rows[ROWS["1RB"] - 2][APPROACH] = "松竹鉄道株式会社"
    rows = [["連動図表"], [], header, *rows[:7], header, *rows[7:], ["2024年4月1日 改正"]]
    moved = [["", *row[:CONTROL], *row[LOCKING:], *row[CONTROL:LOCKING], ""] for row in rows]
    assert meaning(save(moved)) == meaning(read_table(LOOP))


def test_a_column_parted_from_its_header_is_refused(save):
    with pytest.raises(InputError, match="a column of places"):
        save([row[::-1] for row in cells()])


def test_a_workbook_with_merged_cells_and_numbers(tmp_path):
    book = openpyxl.Workbook()
    header, *rows = cells()
    for row in [header, [""] * POINTS + ["転てつ器", "信号機"], *rows]:
        book.active.append([int(text) if text.isdigit() else text or None for text in row])
    merged = "A1:D2 E1:E2 F1:G2 H1:I1 J1:J2 K1:K2 L1:M2 A5:A6 B5:B7 F5:F6 L5:L6 M5:M6 A19:D19"
    for reference in merged.split():
        book.active.merge_cells(reference)
    book.save(tmp_path / "loop.xlsx")
    assert meaning(read_table(tmp_path / "loop.xlsx")) == meaning(read_table(LOOP))


@pytest.mark.parametrize(
    ("route", "column", "text", "path"),
    [
        ("2LB", CONTROL, "ET 53T BT", "ET 52T 53T BT"),
        ("2LB", CONTROL, "ET 52T 53T", "ET 52T 53T BT"),
        ("2LB", CONTROL, "ET 52T 53T AT", "ET 52T 53T BT"),
        ("2LB", LOCKING, "(ET 52T)", "ET 52T 53T BT"),
        ("2LB", LOCKING, "(53T)(ET 52T)", "ET 52T 53T BT"),
        ("2LB", CONTROL, "ET 52T 53T BT 51T", "ET 52T 53T BT"),
        ("2LA", CONTROL, "ET 52T 53T AT", "ET 52T AT"),
        ("2LA", CONTROL, "ET 52T {53T 但(53)} AT", "ET 52T AT"),
        ("5R", CONTROL, "52T ET 53T", "52T ET"),
        ("5R", CONTROL, "52T", "52T ET"),
        ("1RZ", LOCKING, "(WT 51T)", "WT 51T AT"),
    ],
)
def test_the_path_survives_slips_overlaps_and_fouling(changed, route, column, text, path):
    assert changed((route, column, text)).routes[route].path == tuple(path.split())


def test_a_route_to_a_line_ends_where_its_neighbour_does(changed):
    table = changed(("3L", CONTROL, "51T"), ("3L", LOCKING, "(51T)"))
    assert (table.routes["3L"].path, table.routes["3L"].detected) == (("51T", "WT"), ("51T",))


@pytest.mark.parametrize(
    ("text", "approach", "bearing"),
    [
        ("{WT 51T 但(1RA)} AT", ("AT",), Bearing.NONE),
        ("{WT 51T AT 但(1RA)}", (), Bearing.CANCELLING),
        ("{WT 51T 但(1RA)}", (), Bearing.CANCELLING),
        ("{51T AT 但 52}", ("51T", "AT"), None),
        ("BT", ("BT",), None),
        ("", ("AT",), None),
    ],
)
def test_approach_locking_never_moves_the_origin(changed, text, approach, bearing):
    table = changed(("5R", APPROACH, text))
    assert (table.routes["5R"].origin, table.routes["5R"].approach) == ("AT", approach)
    assert [x for cell, x in omitted(table, "5R").items() if "但" in cell] == [bearing][
        : bool(bearing)
    ]


def test_other_rows_show_a_nearer_circuit_on_the_line(changed):
    table = changed(("1RA", APPROACH, "W2T"), ("5R", APPROACH, "{W2T W1T 但(1RA)} AT"))
    assert (table.routes["1RB"].origin, table.routes["1RB"].approach) == ("W1T", ("W2T",))


def test_only_the_inward_position_of_a_direction_lever_is_assumed(changed):
    assert changed(("1RA", APPROACH, "{W2T W1T 但(8L)}")).routes["1RA"].approach == ()


def test_no_time_is_no_approach_locking(changed):
    assert changed(("5R", TIME, "((0秒))")).routes["5R"].approach == ()


def test_conditional_locks(changed):
    table = changed(("6R", LOCKS, "(9R) {2LB 但(52)} {4L 但 52} {1R 51 但(8R)} {3L 又は 5R}"))
    assert table.routes["6R"].conflicts == ("2LB",)
    assert "51" not in table.routes["6R"].points
    assert [(x.bearing, x.names) for x in table.not_modelled if x.row == ROWS["6R"]][1:] == [
        (Bearing.SETTING, {"3L", "5R"}),
        (Bearing.NONE, set()),
        (Bearing.SETTING, {"1RA", "1RB", "51"}),
    ]


def test_a_timer_may_release_only_the_berth(changed):
    table = changed(
        ("2LB", LOCKING, "(ET 52T)({53T 但 30秒})({BT 但 30秒})({51T 但 30秒})"),
        ("2LB", CONTROL, "ET 52T 53T BT 51T"),
    )
    assert table.routes["2LB"].releases == (("ET", "52T"), ("53T",), ("BT",))
    assert list(omitted(table, "2LB").values()) == [Bearing.ANY, Bearing.NONE, Bearing.RELEASING]


def test_an_inner_signal_ends_the_path_of_the_route_that_it_waits_for(changed):
    inner = "場内信号機,53T,-,2番線,,7L,(B),,,BT ((2L2)),,53T,((30秒))"
    table = changed(more=[inner])
    assert (table.routes["2LB"].path[-1], table.routes["2LB"].detected[-1]) == ("53T", "BT")
    assert (omitted(table, "7L"), found(table)) == ({"((2L2))": Bearing.SETTING}, [])


def test_abbreviations(changed):
    table = changed(("2LB", SUFFIX, "SB"), ("6R", LOCKS, "(9R) 2LB 1R1 4LW"))
    assert table.routes["6R"].conflicts == ("2LSB", "1RA", "4L")


def test_rows_of_other_kinds(changed):
    table = changed(
        ("11R", POINTS, "(53) W61"),
        ("11R", LOCKS, "4L 12L (71)"),
        more=[
            "電気鎖錠器,,,,,W61,,,,ST,,,",
            "中継信号機,松原方,-,1番線,,1RR,,,,((1RA)),,,",
            "照査てこ,,,,,71,N,,,,,,",
            ",,,,,,R,11R,,,,,",
            "入換標識,,,,,,,,,,,,",
            ",側線,-,車庫線,,13R,(K),,,,,,",
        ],
    )
    assert (table.points["W61"].detectors, found(table)) == (("ST",), [])
    assert [x.lever for x in table.not_modelled if x.routes == ("11R",)] == [("71", "R")]
    assert list(table.routes)[-2:] == ["12L", "13R"]
    assert (table.routes["13R"].kind, table.routes["13R"].way) == (Kind.SHUNT, ("ST", "車庫線"))


def test_a_row_that_sets_points_must_say_where_it_runs(changed):
    table = changed(("11R", CONTROL, ""), ("11R", LOCKING, ""))
    assert omitted(table, "11R") == {"53": Bearing.ANY}


@pytest.mark.parametrize(
    ("column", "text", "rule", "severity"),
    [
        (POINTS, "53 (52) 59", "unknown-name", "error"),
        (LOCKS, "(9R) 2LC", "unknown-name", "error"),
        (LOCKS, "(9R) 51T", "misplaced-name", "error"),
        (LOCKS, "(9R) 53T", "misplaced-name", "warning"),
        (LOCKS, "2LB 4L", "direction-not-locked", "warning"),
        (CONTROL, "53T 52T ET ((7R))", "unknown-name", "error"),
        (CONTROL, "53T 52T 59T ET", "unknown-name", "warning"),
        (CONTROL, "53T 52T ET}", "unreadable", "error"),
        (LOCKING, "(53T)(59T)(ET)", "unknown-name", "error"),
        (APPROACH, "廃止", "unreadable", "error"),
    ],
)
def test_slips(changed, column, text, rule, severity):
    table = changed(("6R", column, text))
    assert found(table) == [(rule, severity, "6R")]
    assert (Bearing.ANY in omitted(table, "6R").values()) == (rule == "unreadable")


def test_any_cell_anywhere_still_gives_routes_that_can_be_run(save):
    chance = random.Random(1)
    texts = sorted({text for row in cells()[1:] for text in row} | {"〃", "((", "但", "{AT 但 BT}"})
    for _ in range(60):
        rows = cells()
        for _ in range(4):
            chance.choice(rows[1:])[chance.randrange(TIME + 1)] = chance.choice(texts)
        table = save(rows)
        for route in table.routes.values():
            assert route.path
            assert len(set(route.way)) == len(route.way)
            assert set(route.conflicts) <= table.routes.keys() - {route.name}
            assert route.points.keys() <= table.points.keys()


@pytest.mark.parametrize("kind", ["転てつ器", "方向てこ", "謎"])
def test_a_route_under_the_wrong_kind_is_not_lost(changed, kind):
    table = changed(("6R", KIND, kind))
    assert (list(table.routes), found(table)) == (list(ROWS), [("unreadable", "error")])


def test_a_ditto_mark_may_stand_for_any_cell(save):
    rows = cells()
    marked = [
        ["〃" if text == over else text for text, over in zip(row, above, strict=True)]
        for above, row in pairwise(rows[1:])
    ]
    assert meaning(save([*rows[:2], *marked])) == meaning(read_table(LOOP))
