"""Cells, our own columns, YAML, and files that are no control table."""

from dataclasses import replace
from pathlib import Path

import openpyxl
import pytest

from specc._railway.table import Bearing, Kind, Lie, Route
from specc._railway.tables.grammar import UnreadableError, parse, written
from specc._railway.tables.reading import read_table
from specc._railway.tables.spelling import duration, normalised
from specc._source.diagnostics import InputError

EXAMPLES = Path(__file__).parents[2] / "examples" / "stations"
JUNCTION = (EXAMPLES / "junction.csv").read_text()
TERMINUS = (EXAMPLES / "terminus.yml").read_text()


@pytest.fixture
def read(tmp_path):
    def read(text, old="", new="", suffix=".csv"):
        assert old in text
        file = tmp_path / f"table{suffix}"
        file.write_text(text.replace(old, new, 1), encoding="utf-8")
        return read_table(file)

    return read


def found(table):
    return [(each.rule, each.severity, each.row) for each in table.findings]


def is_blocked(table):
    return any(each.bearing is Bearing.ANY for each in table.not_modelled)


@pytest.mark.parametrize(
    ("typed", "meant"),
    [
        ("㉑ ⑪ 22", "(21) (11) 22"),
        ("㉑㉒", "(21) (22)"),
        ("❷ ⑵ ㊿", "(2) (2) (50)"),
        ("21\u20dd 22", "(21) 22"),
        ("21 22\u20dd", "21 (22)"),
        ("2\u20dd1\u20dd", "(21)"),
        ("⑪L ○21", "(11L) (21)"),
        ("（２１）　２２ｲＴ", "(21) 22イT"),
        ("22T、23T及び24T", "22T 23T 24T"),
        ("{A B但し(1R) 2}C", "{A B 但 (1R) 2} C"),
        ("{((3L))または((4L)) 但 98N}", "{{((3L)) 又は ((4L))} 但 98N}"),
        ("{A 但 {1 又は (2)}}", "{A 但 {1 又は (2)}}"),
        ("[[｢11L｣]]", "[[「11L」]]"),
        ("XT 90 s", "XT 90s"),
        ("((60 秒))", "((60秒))"),
    ],
)
def test_cells_are_read_however_they_are_typed(typed, meant):
    assert written(parse(normalised(typed))) == meant


@pytest.mark.parametrize("text", ["(21", "21)", "(21]", "()", "但 21", "A 又は", "(" * 5000])
def test_broken_cells_are_refused(text):
    with pytest.raises(UnreadableError):
        parse(text)


def test_durations():
    assert [duration(x) for x in ("90s", "1分30秒", "2min", "90T", "")] == [90, 90, 120, None, None]


def test_a_row_of_our_own_columns(read):
    table = read(JUNCTION)
    assert table.routes["2L"] == Route(
        name="2L",
        kind=Kind.MAIN,
        row=4,
        signal="2L",
        origin="1RCT",
        path=("22bT", "21T", "2LT"),
        detected=("22bT", "21T", "2LT"),
        points={"22": Lie.NORMAL, "21": Lie.NORMAL},
        conflicts=("11RC",),
        releases=(("22bT",), ("21T",)),
        approach=("1RCT",),
        seconds=90,
        heading=-1,
    )
    assert [x.signal for x in table.routes.values()] == ["1R", "1R", "2L", "11R", "11R", "12L"]
    assert table.points["22"].detectors == ("22aT", "22bT")
    assert (table.findings, table.not_modelled) == ((), ())


def test_optional_columns_and_kinds(read):
    table = read(
        "Kind,Name,From,To,Tracks,Also clear,Signal,Approach locking\n"
        "Call-on,in,A,C,B,,S1,30\n"
        "shunt,1Ra,C,A,B A,F,,\n"
        ",1Rb,F,A,B A,,,F 0s\n"
    )
    first, second, third = table.routes.values()
    assert (first.kind, first.signal, first.path) == (Kind.CALL_ON, "S1", ("B", "C"))
    assert (first.detected, first.approach, first.seconds) == (("B",), ("A",), 30)
    assert (second.path, second.detected) == (("B", "A"), ("B", "A", "F"))
    assert (third.kind, third.approach) == (Kind.SHUNT, ())
    assert second.signal != third.signal


@pytest.mark.parametrize("tracks", ["22bT 2LT", "21T 2LT", "22bT 21T", ""])
def test_a_circuit_missing_from_tracks_stays_on_the_path(read, tracks):
    route = read(JUNCTION, "22bT 21T 2LT", tracks).routes["2L"]
    assert (route.path, route.detected) == (("22bT", "21T", "2LT"), tuple(tracks.split()))


@pytest.mark.parametrize(
    ("old", "new", "rule", "row"),
    [
        ("22 21,11RC", "22 29,11RC", "unknown-name", 4),
        ("22 21,11RC", "22 21,11RX", "unknown-name", 4),
        ("22 21,11RC", "22 21,11RC DT", "misplaced-name", 4),
        ("22 21,11RC", "22,21 11RC", "misplaced-name", 4),
        ("22 21,11RC", "22 21 (21),11RC", "duplicate-name", 4),
        ("(22bT)(21T)", "(22bT)(29T)", "unknown-name", 4),
        ("22bT 21T 2LT", "22bT 2LT 21T", "misplaced-name", 4),
        (",,,,,21T", ",,,,,21T 29T", "unknown-name", 8),
        ("route,1RC", "route,1RB", "duplicate-name", 3),
        ("22 21,11RC", "22 (21,11RC", "unreadable", 4),
        ("(22bT)(21T)", "((22bT))(21T)", "unreadable", 4),
        ("route,1RB", "rote,1RB", "unreadable", 2),
        ("1RB,XT", "1RB,", "unreadable", 2),
        ("XT 90s", "XT 90s 30s", "unreadable", 2),
    ],
)
def test_slips_in_our_own_columns(read, old, new, rule, row):
    table = read(JUNCTION, old, new)
    assert found(table) == [(rule, "error", row)]
    assert is_blocked(table) == (rule == "unreadable")


def test_a_misspelt_column_is_not_passed_over(read):
    assert is_blocked(read(JUNCTION, "conflicts", "conflcts"))


def test_titles_remarks_and_the_order_of_columns_change_nothing(read):
    rows = [["", *reversed(line.split(",")), "note"] for line in JUNCTION.splitlines()]
    table = read("\n".join(["Junction", *map(",".join, rows)]))
    routes = [replace(route, row=route.row - 1) for route in table.routes.values()]
    assert routes == list(read(JUNCTION).routes.values())
    assert (found(table), is_blocked(table)) == ([], False)


def test_a_route_never_waits_for_its_own_origin(read):
    table = read(JUNCTION, "22aT 1RBT", "XT 22aT 1RBT")
    assert table.routes["1RB"].detected == table.routes["1RB"].path == ("22aT", "1RBT")
    assert [(x.text, x.bearing) for x in table.not_modelled] == [("XT", Bearing.SETTING)]


def test_yaml(read):
    table = read(TERMINUS, suffix=".yml")
    assert table.routes["1"] == Route(
        name="1",
        kind=Kind.MAIN,
        row=9,
        signal="home",
        origin="line",
        path=("approach", "throat", "platform2"),
        detected=("approach", "throat", "platform2"),
        points={"point1": Lie.REVERSE},
        conflicts=("0", "2", "3"),
        releases=(("approach", "throat", "platform2"),),
        approach=("line",),
    )
    assert [table.routes[x].origin for x in "23"] == ["platform1", "platform2"]
    assert (table.points["point1"].detectors, table.findings) == (None, ())


def test_a_signal_in_a_path_is_no_segment_but_shows_its_origin(read):
    table = read(
        "- {id: a, source: s1, destination: s3, path: [x, s2, y]}\n"
        "- {id: b, source: s2, destination: s3, path: [y], conflicts: }",
        suffix=".yaml",
    )
    assert [route.way for route in table.routes.values()] == [("before_s1", "x", "y"), ("x", "y")]


@pytest.mark.parametrize(
    ("old", "new", "finding", "blocked"),
    [
        ("[{id: 1}, ", "[{id: 9}, ", ("unknown-name", "error"), False),
        ("position: normal", "position: left", ("unreadable", "error"), True),
        ("conflicts:", "conflict:", ("unreadable", "error"), True),
        ("source: home", "source: home\n    source: home", ("unreadable", "error"), True),
        ("source: home", "source: home\n    Path: [platform1]", ("unreadable", "error"), True),
        ("position: normal", "position: reverse, position: normal", ("unreadable", "error"), True),
        ("{id: platform1}", "{id: throat, ID: platform1}", ("unreadable", "error"), True),
        ("{id: platform1}", "{id: platform1}, {id: throat}", ("duplicate-name", "warning"), True),
    ],
)
def test_slips_in_yaml(read, old, new, finding, blocked):
    table = read(TERMINUS, old, new, ".yml")
    assert (found(table), is_blocked(table)) == ([(*finding, 3)], blocked)


@pytest.mark.parametrize(
    ("text", "suffix", "message"),
    [
        ("", ".csv", "no row is its header"),
        ("a,b\n1,2", ".csv", "no row is its header"),
        (JUNCTION.splitlines()[0], ".csv", "has no routes"),
        (
            "\nkind,name,from,to\n",
            ".csv",
            "2:1: error: row 2: this header has no column for tracks",
        ),
        ("kind,name,from,to,tracks,to", ".csv", "a second column 'to'"),
        ("a: 1", ".yml", "not a control table"),
        ("interlocking-table:", ".yml", "has no routes"),
        ("x", ".xlsx", "cannot read this as a workbook"),
        ("{}", ".json", "not a control table"),
    ],
)
def test_what_is_no_control_table_is_refused(read, text, suffix, message):
    with pytest.raises(InputError, match=message):
        read(text, suffix=suffix)


def test_a_workbook_holds_one_table(tmp_path):
    book, file = openpyxl.Workbook(), tmp_path / "book.xlsx"
    book.active.append(["Cover"])
    sheet = book.create_sheet("Table")
    for line in JUNCTION.splitlines():
        sheet.append(line.split(","))
    book.save(file)
    table = read_table(file)
    assert (len(table.routes), len(table.notes)) == (6, 1)
    book.copy_worksheet(sheet)
    book.save(file)
    with pytest.raises(InputError, match="a second control table"):
        read_table(file)


def test_every_route_of_the_corpus_is_read(corpus):
    sizes = {"TH58": 16, "TH59": 4, "TH62": 8, "TH65": 85, "TH67": 20, "TH70": 7, "TH76": 8}
    files = {f"japanese/{name}.csv": size for name, size in sizes.items()}
    for name, size in {**files, "swtbahn/lite.yml": 75, "swtbahn/full.yml": 162}.items():
        table = read_table(corpus / "stations" / name)
        errors = [each.rule for each in table.findings if each.severity == "error"]
        assert (len(table.routes), is_blocked(table)) == (size, False)
        assert errors == (["misplaced-name"] if name[9:13] in ("TH58", "TH76") else [])
