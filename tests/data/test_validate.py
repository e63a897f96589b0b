import csv
import io
from pathlib import Path

import pytest
from commandline import EXAMPLES, specc, written
from data_files import model, saved, workbook

TYPES = "Id = seq of char; C :: size : int next : [Id] tags : seq of nat;"
CIRCUITS = "id,size,next,tags\na,5,b,1\nb,0,z,2 2\n\nc,5,b,1\nd,-1,,3\n"


def validate(folder, type_, files, rules="", types=TYPES, name="db.csv", options=("--json",)):
    path = model(folder, type_, types, rules)
    return specc("validate", path, "--data", f"db={saved(folder, files, name)}", *options)


def found(ran):
    assert ran.code == (1 if ran.json["violations"] else 0), ran.err
    return [(each["clause"], each["rows"]) for each in ran.json["violations"]]


@pytest.mark.parametrize(
    ("rule", "rows"),
    [
        ("forall c in set rng db & c.size < 9", []),
        ("forall k in set dom db & db(k).size > 0", [[3], [6]]),
        ("forall c in set rng db & c.size <> 5", [[2, 5]]),
        ("forall c in set rng db & c.size > 0 and c.next <> nil", [[3], [6], [6]]),
        ("forall mk_C(size, -, -) in set rng db & size > 0", [[3], [6]]),
        ("not exists k in set dom db & db(k).size = 0", [[3]]),
        ("forall a, b in set dom db & a <> b => db(a).size <> db(b).size", [[2, 5]]),
        ("forall a in set dom db & forall b in set dom db \\ {a} & db(a) <> db(b)", [[2, 5]]),
        ("forall a, b in set dom db & db(a).size >= 0 and db(b).size >= 0", [[6]]),
        ("let ok = {1} in forall k in set dom db & elems db(k).tags subset ok", [[3], [6]]),
        ("card dom db > 0 => positive(db)", [[3], [6]]),
        ("forall n in set {c.size | c in set rng db} & n > 0", [[3], [6]]),
        ("forall n in set dunion {elems c.tags | c in set rng db} & n < 3", [[6]]),
        ("card {db(k).size | k in set dom db} = card dom db", [[2, 5]]),
        ("{c.next | c in set rng db & c.next <> nil} subset dom db", [[3]]),
        ("exists1 k in set dom db & db(k).size = 5", [[2, 5]]),
        ('db("d").size > 0', [[6]]),
        ("card dom db > 9", [[]]),
        ("forall c in set rng db & c.next <> nil => db(c.next).size > 0", [[2, 3, 5], [3]]),
        ("forall a, b in set dom db & 10 / db(a).size > db(b).size - 99", [[3]]),
        (
            "forall c in set rng db & c.next = nil or c.next in set dom db and db(c.next).size < 9",
            [[3]],
        ),
    ],
)
def test_rows_at_fault(tmp_path, rule, rows):
    positive = "positive(m : map Id to C) : bool == forall k in set dom m & m(k).size > 0;"
    ran = validate(
        tmp_path, "map Id to C", CIRCUITS, f"assumptions r: {rule}; functions {positive}"
    )
    assert found(ran) == [("r", each) for each in rows]


def test_equal_rows_of_a_sequence_are_told_apart(tmp_path):
    rules = "assumptions rising: forall i in set inds db & i > 1 => db(i - 1) < db(i);"
    ran = validate(tmp_path, "seq of Low", "n\n9\n1\n9\n1\n2", rules, "Low = nat inv n == n < 9;")
    assert found(ran) == [("Low", [2]), ("Low", [4]), ("rising", [2, 3]), ("rising", [4, 5])]


NESTED = """
Size = nat inv n == n > 0;
Circuit :: size : Size tags : seq1 of nat;
Area :: most : nat circuits : map nat to Circuit
inv a == forall c in set rng a.circuits & c.size <= a.most;
"""


def test_types_at_every_depth(tmp_path):
    tables = {
        "db.csv": "area,most\n1,5\n2,9",
        "circuits.csv": "area,id,size,tags\n1,1,7,1\n2,1,7,\n2,2,0,1",
    }
    ran = validate(tmp_path, "map nat to Area", tables, types=NESTED)
    assert sorted(found(ran)) == [("Area", [2]), ("Circuit", [3]), ("Size", [4])]
    assert {Path(each["file"]).name for each in ran.json["violations"]} == {"circuits.csv"}


def test_lines_of_a_document(tmp_path):
    text = """1:
      most: 5
      circuits:
        1:
          tags: [1]
          size: 0
        2: {size: 7, tags: [1]}"""
    ran = validate(tmp_path, "map nat to Area", text, types=NESTED, name="db.yaml")
    assert found(ran) == [("Size", [6]), ("Area", [7])]


def test_a_constant_made_of_data(tmp_path):
    types = "Site :: sizes : seq of nat inv s == forall n in seq s.sizes & n > 0;"
    rules = "site : Site = mk_Site(db); assumptions low: forall n in set elems site.sizes & n < 9;"
    assert found(validate(tmp_path, "seq of nat", "n\n0\n9", rules, types)) == [
        ("Site", [2]),
        ("low", [3]),
    ]


def test_one_bad_cell_is_told_once(tmp_path):
    rules = """assumptions
      known "It exists": forall c in set rng db & c.next <> nil => c.next in set dom db;
      small: forall c in set rng db & c.next <> nil => db(c.next).size < 9;"""
    (only,) = validate(tmp_path, "map Id to C", CIRCUITS, rules).json["violations"]
    assert (only["clause"], only["rows"], only["follow_on"]) == ("known", [3], ["small"])
    assert only["message"].startswith("It exists: c.next in set dom db is false")
    assert 'c.next = "z"' in only["message"]


def test_members_go_by_the_names_in_the_data(tmp_path):
    rules = "assumptions r: forall t in set dom db & db(t) > 0;"
    path = workbook(tmp_path, {"Fleet": [["train", "cars"], ["Kodama", 8], ["Hikari", 0]]})
    (only,) = validate(tmp_path, "map Train to nat", path, rules, "Train = given;").json[
        "violations"
    ]
    assert (only["sheet"], only["rows"], only["values"]["t"]) == ("Fleet", [3], "Hikari")


def test_csv_keeps_text_as_text(tmp_path):
    rules = 'assumptions r "=1+1": forall k in set dom db & -db(k) < 0;'
    ran = validate(tmp_path, "map Id to nat", 'id,n\n"a;=b\x1b",0', rules, options=["--csv"])
    assert ran.code == 1
    assert ran.out.startswith("\ufeffclause,")
    (row,) = csv.DictReader(io.StringIO(ran.out[1:]))
    assert (row["description"], row["rows"]) == ("'=1+1", "2")
    assert row["message"].startswith("'-db(k) < 0")
    assert ";=" not in ran.out
    assert "\x1b" not in ran.out


def test_csv_never_replaces_the_data(tmp_path):
    ran = validate(tmp_path, "seq of nat", "n\n1", options=["--csv", tmp_path / "db.csv"])
    assert (ran.code, (tmp_path / "db.csv").read_text()) == (2, "n\n1")


def test_a_rule_that_cannot_be_decided(tmp_path):
    rules = "assumptions r: endless(1); functions endless(n : nat) : bool == endless(n + 1);"
    ran = validate(tmp_path, "seq of nat", "n\n1", rules)
    assert (ran.code, ran.json["violations"][0]["undecided"]) == (3, True)


def test_missing_data_is_asked_for():
    ran = specc("validate", EXAMPLES / "data" / "site.specc")
    assert ran.code == 2
    assert "--data" in ran.err


def test_data_never_narrows_a_proof(tmp_path):
    path = written(tmp_path, "machine M constants db : seq of nat; lemmas short: len db < 2;")
    ran = specc("prove", path, "--no-cache", "-j", "1", "--data", f"db={saved(tmp_path, '1')}")
    assert ran.code == 1


@pytest.mark.parametrize(
    ("claim", "rows"),
    [
        ("a <> b => db(db(a)) <> db(db(b))", [[9], [300]]),
        ("db(a) = b => db(db(b)) > 0", [[9], [300]]),
    ],
)
def test_undefined_pairs_in_a_long_table(tmp_path, claim, rows):
    lines = (f"{i},{1000 + i if i in (9, 300) else i + 1 if i < 400 else 2}" for i in range(2, 401))
    rules = f"assumptions r: forall a, b in set dom db & {claim};"
    ran = validate(tmp_path, "map nat to nat", "\n".join(["id,next", *lines]), rules)
    assert found(ran) == [("r", each) for each in rows]


def including(folder, instances):
    inner = "machine W constants k : nat default 1; j : nat default 0; assumptions lt: k < j;"
    written(folder, inner, "w.specc")
    return written(folder, f'import "w.specc"; machine V includes {instances}')


@pytest.mark.parametrize(
    ("instances", "options", "broken"),
    [
        ("a : W(k = 0, j = 1);", [], []),
        ("a : W(k = 0, j = 1); b : W;", [], ["lt"]),
        ("a : W(k = 0, j = 1);", ["--set", "j=1"], ["lt"]),
        ("a : W(k = 0, j = 1);", ["--set", "j=2"], []),
        ("a : W(k = 0);", ["--set", "j=1"], []),
        ("a : W(k = 0);", ["--set", "j=0"], ["a.lt"]),
    ],
)
def test_given_and_shared_constants_meet_their_assumptions(tmp_path, instances, options, broken):
    path = including(tmp_path, instances)
    assert [clause for clause, _ in found(specc("validate", path, "--json", *options))] == broken
    assert (specc("eval", path, "1", *options).code != 0) == bool(broken)
