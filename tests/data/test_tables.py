import pytest
from commandline import specc
from data_files import errors, load, model, saved, value, workbook

R = "Id = seq of char; R :: top_speed : nat note : [Id];"
OWN = "Id = seq of char; R :: next : Id id : Id n : nat;"
BOTH = '{"a" |-> mk_R(1, "x"), "b" |-> mk_R(2, nil)}'


@pytest.mark.parametrize(
    "text",
    [
        "id,top_speed,note\na,1,x\nb,2,\n",
        "NOTE , Top Speed,circuit\nx,1,a\n,2,b",
        "ｉｄ\tＴｏｐＳｐｅｅｄ\tnote\r\na\t１\tx\r\nb\t2\r\n",
        "sep=;\nid;top-speed;note\na;1;x\nb;2;",
        'Speeds, by circuit\n\n,id,top_speed,note,\n\n,"a" , 1,x,\n,,,,\n,b,2,,\n',
        "id,top speed (km/h),note\na,1,x\nid,top speed (km/h),note\nb,2,",
    ],
)
def test_one_table_saved_in_many_ways(tmp_path, text):
    assert value(tmp_path, "map Id to R", text, R) == BOTH


@pytest.mark.parametrize("encoding", ["cp932", "utf-16", "utf-8-sig", "euc_jp"])
def test_encodings(tmp_path, encoding):
    path = tmp_path / "db.csv"
    path.write_bytes("軌道回路の一覧\n名称,長さ\nのぼり,１２\n".encode(encoding))
    found = value(tmp_path, "seq of R", path, "R :: 名称 : seq of char 長さ : nat;")
    assert found == '[mk_R("のぼり", 12)]'


@pytest.mark.parametrize(
    ("type_", "types", "text", "expected"),
    [
        ("map Id to R", OWN, "next,n,id\nb,1,a", '{"a" |-> mk_R("b", "a", 1)}'),
        ("map Id to R", OWN, "next,n,id,key\nb,1,a,c", '{"c" |-> mk_R("b", "a", 1)}'),
        ("map Id to R", "Id = nat; R :: a : Id b : Id;", "a,b\n1,2", "{1 |-> mk_R(1, 2)}"),
        (
            "map K to R",
            "K :: a : nat b : nat; R :: c : nat;",
            "c,b,a\n3,2,1",
            "{mk_K(1, 2) |-> mk_R(3)}",
        ),
        ("map (nat * nat) to bool", "", "a,b,c\n1,2,y", "{mk_(1, 2) |-> true}"),
        ("map Id to Size", "Id = nat; Size = nat;", "size,id\n5,1", "{1 |-> 5}"),
        ("map token to nat", "", "length,circuit\n5,a", '{mk_token("a") |-> 5}'),
        ("map token to nat", "", "Lengths\nwhat,long\na,5", '{mk_token("a") |-> 5}'),
        ("map token to nat", "", "a,5", '{mk_token("a") |-> 5}'),
        ("seq of nat", "", "speed\n3\n1", "[3, 1]"),
        ("seq of nat", "", "3\n1", "[3, 1]"),
        ("seq of real", "", "speed\n3,5\n1", "[3.5, 1]"),
        ("seq of seq of char", "", "Stations\n\nname\nA\nB", '["A", "B"]'),
        ("set of (nat * bool)", "", "from,to\n1,y", "{mk_(1, true)}"),
        ("map nat to set of nat", "", "a,b\n1,2\n2,\n1,3", "{1 |-> {2, 3}, 2 |-> {}}"),
        ("map nat to map nat to nat", "", "a,b,c\n1,2,3\n1,4,5", "{1 |-> {2 |-> 3, 4 |-> 5}}"),
        ("map nat to seq of R", "R :: x : nat;", "k,x\n1,3\n1,2", "{1 |-> [mk_R(3), mk_R(2)]}"),
        ("R", "R :: a : nat b : nat;", "b,a\n2,1", "mk_R(1, 2)"),
        ("R", "R :: a : nat b : nat;", "name,value\na,1\nb,2", "mk_R(1, 2)"),
        ("nat", "", "5", "5"),
        ("seq of R", "R :: a : nat;", "a\n", "[]"),
        (
            "seq of R",
            "P :: km : nat m : nat; R :: at : [P] ends : nat * nat;",
            "at.km,At M,ends.2,ends.1\n1,2,4,3\n,,6,5",
            "[mk_R(mk_P(1, 2), mk_(3, 4)), mk_R(nil, mk_(5, 6))]",
        ),
        (
            "seq of R",
            "P :: km : nat m : nat; R :: id : nat at : P;",
            "id,at,\n,km,m\n1,2,3",
            "[mk_R(1, mk_P(2, 3))]",
        ),
        (
            "seq of (A | B)",
            "A :: id : nat x : nat; B :: id : nat y : nat;",
            "id,x,y\n1,2,\n3,,4",
            "[mk_A(1, 2), mk_B(3, 4)]",
        ),
    ],
)
def test_shapes(tmp_path, type_, types, text, expected):
    assert value(tmp_path, type_, text, types) == expected


def test_all_errors_come_in_one_run(tmp_path):
    text = "id,top_speed,note,remark\na,x,,\n\na,1,,\n,2,,\nc,-1,,,stray"
    assert errors(tmp_path, "map Id to R", text, R) == [
        "cell D1 (remark): unknown column 'remark'",
        "cell B2 (top_speed): 'x' is not of type nat",
        'cell A4 (id): duplicate key "a": it is also in cell A2',
        "cell A5 (id): this row has no 'id', its key",
        "cell E6: 'stray' is in a column with no header",
        "cell B6 (top_speed): '-1' is not of type nat",
    ]


@pytest.mark.parametrize(
    ("type_", "types", "text", "words"),
    [
        ("map Id to R", OWN, "id,next,n,remark\na,b,1,c", "unknown column 'remark'"),
        ("map Id to R", OWN, "remark,id,next,n\nc,a,b,1", "unknown column 'remark'"),
        ("map Id to R", "Id = nat; R :: a : Id b : Id;", "b,a\n1,2", "not evident"),
        ("map nat to R", "R :: a : bool b : nat;", "a,b\ny,2", "not evident"),
        ("seq of R", R, "note\nx", "there is no column 'top_speed'"),
        ("seq of R", R, "note,top_speed,Note\nx,1,y", "repeats the column in cell A1"),
        ("seq of R", R, 'note,top_speed\n"x,1\ny,2', "quotation marks"),
        ("map nat to set of nat", "", "a,b\n1,2 3\n1,4", "duplicate key 1"),
        ("seq of R", R, "", "empty"),
    ],
)
def test_refusals(tmp_path, type_, types, text, words):
    (message,) = errors(tmp_path, type_, text, types)
    assert words in message


def test_what_is_passed_over_is_said(tmp_path):
    ran = load(tmp_path, "set of R", "Title\ntop_speed,\n1\n1", R)
    assert ran.json["value"] == "{mk_R(1, nil)}"
    for words in ("taken as a title", "no column 'note', so it is nil", "already has"):
        assert words in ran.err


LINE = """
Id = seq of char;
Limit :: speed : nat;
Circuit :: length : nat limits : seq of Limit;
Area :: open : bool circuits : map Id to Circuit;
Line :: areas : map Id to Area;
"""
TABLES = {
    "areas.csv": "area,open\nN,y\nS,n",
    "circuits.csv": "area,id,length\nN,1T,5\nS,1T,6",
    "limits.csv": "speed,circuit,area\n80,1T,S\n45,1T,S",
}
WHOLE = (
    'mk_Line({"N" |-> mk_Area(true, {"1T" |-> mk_Circuit(5, [])}), '
    '"S" |-> mk_Area(false, {"1T" |-> mk_Circuit(6, [mk_Limit(80), mk_Limit(45)])})})'
)


def test_related_tables(tmp_path):
    assert value(tmp_path, "Line", TABLES, LINE) == WHOLE
    sheets = {
        name[:-4].title(): [x.split(",") for x in text.split()] for name, text in TABLES.items()
    }
    assert value(tmp_path, "Line", workbook(tmp_path, sheets), LINE) == WHOLE
    assert value(tmp_path, "map Id to Area", TABLES, LINE) == WHOLE[len("mk_Line(") : -1]


@pytest.mark.parametrize(
    ("limits", "words"),
    [
        ("area,circuit,speed\nS,2T,80", 'no parent row has area "S" and id "2T"'),
        ("circuit,speed\n1T,80", "could belong to row 2 or to row 3"),
        ("speed\n80", "no column says to which row of 'circuits'"),
    ],
)
def test_rows_must_have_one_parent(tmp_path, limits, words):
    (message,) = errors(tmp_path, "Line", TABLES | {"limits.csv": limits}, LINE)
    assert words in message


def test_parents_in_a_sequence(tmp_path):
    types = "Step :: name : nat; Route :: name : nat steps : seq of Step;"
    tables = {"routes.csv": "name\n1\n2", "steps.csv": "route,name\n2,7", "notes.csv": "x\n1"}
    ran = load(tmp_path, "seq of Route", tables, types)
    assert ran.json["value"] == "[mk_Route(1, []), mk_Route(2, [mk_Step(7)])]"
    assert "notes.csv:1:1: warning: this is not read" in ran.err


def test_given_sets_take_their_size_from_all_the_data(tmp_path):
    path = model(tmp_path, "seq of Train", "Train = given default 9;", "more : set of Train;")
    folder = saved(
        tmp_path, {"db.csv": "train\nHikari\nKodama", "more.csv": "train\nKodama\nNozomi"}
    )
    ran = specc("eval", path, "mk_(card Train, db, more)", "--data", folder)
    assert ran.out == "mk_(3, [Train1, Train2], {Train2, Train3})\n"
    assert specc("eval", path, "db", "--data", folder, "--set", "Train=2").code == 2
    assert specc("eval", path, "card Train", "--data", folder, "--set", "Train=5").out == "5\n"


def test_members_keep_their_own_numbers(tmp_path):
    types = "Train = given default 3;"
    assert value(tmp_path, "seq of Train", "train\nTrain3\nTrain1", types) == "[Train3, Train1]"
    assert value(tmp_path, "seq of Train", "train\nTrain900", types) == "[Train1]"


@pytest.mark.parametrize(
    ("type_", "text", "count"),
    [
        ("map Id to R", "a,1,x\nb,2,\nid,top_speed,note\nz,3,", 2),
        ("map Id to R", "Speeds\na,1,x\n\nid,top_speed,note\nz,3,", 1),
        ("seq of Id", "a\nid\nz", 1),
    ],
)
def test_data_above_the_header_is_no_title(tmp_path, type_, text, count):
    found = errors(tmp_path, type_, text, R)
    assert ["above the header, but fits" in each for each in found] == [True] * count


def test_a_title_that_is_set_apart_may_fit(tmp_path):
    assert value(tmp_path, "seq of Id", "Circuits\n\nid\nz", R) == '["z"]'


@pytest.mark.parametrize("name", ["all.json", "all.yaml"])
def test_an_unread_top_level_key_is_warned_of(tmp_path, name):
    path = model(tmp_path, "seq of nat", rest="n : nat;")
    data = saved(tmp_path, '{"n": 3, "db": [0, 2], "extra": 4, "more": 5}', name)
    ran = specc("eval", path, "mk_(n, db)", "--data", data)
    assert ran.out.strip() == "mk_(3, [0, 2])"
    assert ran.err.count("warning: this is not read") == 2
    assert "after it: 'extra'" in " ".join(ran.err.split())
    assert "warning" not in specc("eval", path, "n", "--data", f"{data}#n").err
