import pytest
from commandline import EXAMPLES, script, specc
from data_files import model, saved, value

TYPES = """
Id = seq of char; Train = given default 3;
P :: km : real side : <up> | <down>;
Limit :: start : nat speed : [nat];
Circuit :: id : Id at : P limits : seq of Limit joints : set of token;
Area :: name : [Id] circuits : map Id to Circuit;
Line :: version : nat areas : map Id to Area;
Tree :: label : nat children : seq of Tree;
"""
AREAS = """{"007" |-> mk_Area(nil, {|->}), "N" |-> mk_Area("", {
  "1E2" |-> mk_Circuit("=a", mk_P(1.125, <up>), [mk_Limit(2, nil), mk_Limit(1, 5)],
    {mk_token("a")}),
  " x" |-> mk_Circuit("no", mk_P(-1/3, <down>), [], {mk_token(1), mk_token("b c")})})}"""
VALUES = [
    ("Line", f"mk_Line(1, {AREAS})"),
    ("map Id to Area", AREAS),
    ("seq of Id", r'["value", "", "nil", "a,b", "a;b", "\"q\"", "x\ny", "#N/A", "１", "_x0041_"]'),
    ("seq of [nat]", "[nil, 123456789012345678901234567890]"),
    ("seq of [Id]", '["nil", nil]'),
    ("seq of set of nat", "[{}, {1, 2}]"),
    ("set of (nat * char)", "{mk_(1, 'a'), mk_(2, ',')}"),
    ("map P to map nat to bool", "{mk_P(0.1, <up>) |-> {1 |-> true}, mk_P(2, <up>) |-> {|->}}"),
    ("seq of (nat | Id | <a>)", '[7, "7", "007", <a>, "b"]'),
    ("seq of Train", "[Train3, Train1]"),
    ("Tree", "mk_Tree(1, [mk_Tree(2, [mk_Tree(3, [])])])"),
    ("seq of Limit", "[]"),
    ("real", "0.1"),
]


@pytest.mark.parametrize(("type_", "text"), VALUES, ids=[each[0] for each in VALUES])
def test_a_written_value_reads_back_equal(tmp_path, type_, text):
    path, setting = model(tmp_path, type_, TYPES), f"db={' '.join(text.splitlines())}"
    files = [
        tmp_path / f"out{suffix}" for suffix in (".csv", ".tsv", ".xlsx", ".json", ".yaml", "")
    ]
    ran = script(tmp_path, path, "".join(f":write {each} db\n" for each in files), "--set", setting)
    assert ran.code == 0, ran.err
    expected = specc("eval", path, "db", "--set", setting).out.strip()
    assert [value(tmp_path, type_, each, TYPES) for each in files] == [expected] * len(files)


def test_members_are_written_by_their_names(tmp_path):
    data, out = saved(tmp_path, "train\nShin Kaisoku\nHikari"), tmp_path / "out.csv"
    lines = f":data db = db.csv\n:data\n:write {out} reverse db"
    ran = script(tmp_path, model(tmp_path, "seq of Train", TYPES), lines)
    assert f"db is from {data}\n  Train1 is Shin Kaisoku" in ran.out
    assert out.read_text("utf-8-sig").split("\n")[1:3] == ['"Hikari"', '"Shin Kaisoku"']


def test_a_saved_session_replays_with_its_data(tmp_path):
    site, trace = EXAMPLES / "data" / "site.specc", tmp_path / "kept" / "saved.trace"
    trace.parent.mkdir()
    lines = f":reload\n:expect card dom routes = 2\n:save {trace}"
    assert script(tmp_path, site, lines, "--data", site.with_suffix("")).code == 0
    assert ":data routes = ../" in trace.read_text()
    ran = script(tmp_path, site, f':load {trace}\n:expect circuits("007").length = 95')
    assert ran.code == 0, ran.err
