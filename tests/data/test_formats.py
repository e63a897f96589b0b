import datetime
import zipfile

import pytest
from data_files import errors, load, value, workbook

R = "Id = seq of char; R :: x : real tags : set of Id;"
EXPECTED = '{"007" |-> mk_R(0.1, {"1E2", "no"}), "on" |-> mk_R(1.25, {})}'


@pytest.mark.parametrize(
    ("name", "text"),
    [
        ("db.json", '{"007": {"x": 0.1, "tags": [1E2, "no"]}, "on": {"X": 1.250, "tags": []}}'),
        ("db.json", '[{"id": "007", "x": 1e-1, "tags": "1E2 no"}, {"x": "5/4", "id": "on"}]'),
        (
            "db.json",
            '{"db": [{"id": "007", "x": 0.1, "tags": ["1E2", "no"]}, {"id": "on", "x": 1.25}]}',
        ),
        ("db.jsonl", '{"id": "007", "x": 0.1, "tags": "1E2 no"}\n\n{"id": "on", "x": 1.25}\n'),
        ("db.yaml", "007: &d\n  x: 0.1\n  tags: [1E2, no]\non:\n  <<: *d\n  x: 1.250\n  tags:\n"),
        ("db.yml", "---\n- {id: 007, x: .1, tags: [1E2, no]}\n- id: on\n  x: 1.25\n"),
    ],
)
def test_documents(tmp_path, name, text):
    assert value(tmp_path, "map Id to R", text, R, name) == EXPECTED


def test_related_tables_in_a_document(tmp_path):
    types = "Area :: lengths : seq of nat; Line :: n : nat areas : map nat to Area;"
    text = "n: 1\nareas: [{area: 5}]\nlengths: [{area: 5, length: 7}]"
    assert value(tmp_path, "Line", text, types, "db.yaml") == "mk_Line(1, {5 |-> mk_Area([7])})"


LAUGHS = "a0: &a0 [1, 1]\n" + "".join(f"a{i + 1}: &a{i + 1} [*a{i}, *a{i}]\n" for i in range(40))


@pytest.mark.parametrize(
    ("name", "text", "line", "words"),
    [
        ("db.json", '{"a": {"x": 1, "tags": []},\n"a": {"x": 1, "tags": []}}', 2, "duplicate key"),
        ("db.json", '{"a": {"x": 1, "tags": [],\n"x": 2}}', 2, "given twice"),
        ("db.json", '{"a": {"tags": [],\n"x": NaN}}', 2, "not of type real"),
        ("db.json", '{"a": {"tags": [], "x": 1,\n"y": 1}}', 2, "unknown key 'y'"),
        ("db.json", '{"a":\n}', 2, "not valid JSON"),
        ("db.json", "[" * 100_000, 1, "nest"),
        ("db.json", "", 1, "empty"),
        ("db.yaml", "a:\n  x: [1", 3, "not valid YAML"),
        ("db.yaml", "a: !!python/object/apply:os.getcwd []", 1, "tag"),
        ("db.yaml", "a: &a [*a]", 1, "alias"),
        ("db.yaml", LAUGHS, 18, "aliases expand"),
        ("db.yaml", "[" * 100_000, 1, "nest"),
        ("db.yaml", "{}\n---\n{}", 3, "second document"),
        ("db.xlsx", "id,x", 1, "cannot read this as a workbook"),
        ("db.ods", "", 1, "kind of file"),
    ],
    ids=lambda each: str(each)[:20],
)
def test_refusals(tmp_path, name, text, line, words):
    ran = load(tmp_path, "map Id to R", text, R, name)
    (found,) = ran.json["diagnostics"]
    assert (ran.code, found["file"], found["line"]) == (2, str(tmp_path / name), line)
    assert words in found["message"]


def test_workbook_as_people_keep_one(tmp_path):
    rows = [
        ["Circuits"],
        [],
        ["id", "x", "tags"],
        [7, 0.3 - 0.2, "1E2"],
        [None, None, "no"],
        ["on", 1.25],
    ]
    path = workbook(
        tmp_path, {"Sheet1": rows, "Empty": []}, ["A1:C1", "A4:A5", "B4:B5"], {"A4": "000"}
    )
    assert value(tmp_path, "map Id to R", path, R) == EXPECTED


def test_merged_cells_fill_their_rows(tmp_path):
    rows = [["id", "at", None], [None, "km", "m"], [1, 5, 6], [2, None, 7]]
    path = workbook(tmp_path, {"S": rows}, ["A1:A2", "B1:C1", "B3:B4"])
    found = value(tmp_path, "seq of R", path, "P :: km : nat m : nat; R :: id : nat at : P;")
    assert found == "[mk_R(1, mk_P(5, 6)), mk_R(2, mk_P(5, 7))]"


def test_cells_that_a_spreadsheet_has_spoilt(tmp_path):
    rows = [["id", "x", "tags"], [100, "=1+1"], ["a", "#N/A"], ["b", datetime.date(2020, 1, 2)]]
    found = errors(
        tmp_path, "map Id to R", workbook(tmp_path, {"S": rows}, (), {"A2": "0.00E+00"}), R
    )
    assert [each.partition(":")[0] for each in found] == [
        f"sheet 'S', cell {cell}" for cell in ("A2 (id)", "B2 (x)", "B3 (x)", "B4 (x)")
    ]


def test_picking_a_sheet(tmp_path):
    path = workbook(tmp_path, {"Up": [["x"], [1]], "Down": [["x"], [2]], "Notes": [["see"]]})
    assert "not evident which table" in errors(tmp_path, "seq of R", path, "R :: x : nat;")[0]
    assert (
        value(tmp_path, "seq of R", path.with_name("db.xlsx#down"), "R :: x : nat;") == "[mk_R(2)]"
    )
    assert "no sheet 'Dwn'" in errors(tmp_path, "seq of nat", path.with_name("db.xlsx#Dwn"))[0]


def test_workbooks_that_would_fill_the_memory(tmp_path, monkeypatch):
    path = workbook(tmp_path, {"S": [["x"], [1]]}, ["A2:B2"])
    with zipfile.ZipFile(path) as archive:
        entries = {name: archive.read(name) for name in archive.namelist()}
    with zipfile.ZipFile(path, "w") as archive:
        for name, content in entries.items():
            archive.writestr(name, content.replace(b'"A2:B2"', b'"A2:XFD1048576"'))
    assert "more than 10,000,000 cells" in errors(tmp_path, "seq of nat", path)[0]
    monkeypatch.setattr("specc._data.formats.workbook.MAX_UNPACKED_BYTES", 1000)
    assert "unpacks to more than" in errors(tmp_path, "seq of nat", path)[0]
