import pytest

BASE = """machine Base
types
  -- What a signal *shows*.
  Aspect = <stop> | <進行>;
  Train :: speed : nat  head : Place;
  Place :: km : real  track : nat1;
constants
  LIMIT : nat = 120;  -- 最高速度
functions
  braking(v : nat) : nat == v * v pre v <= LIMIT;
state
  lamp : bool;
init lamp := false
operations
  light() do lamp := true end
"""
LINE = """import "基本 部品.specc";
machine Line
includes
  up : Base;
state
  trains : seq of Train;
  𠮷田 : Aspect;
definitions
  count == len trains;
invariants
  slow "No train is too fast": forall t in seq trains & t.speed <= LIMIT;
  lit: 𠮷田 = <進行> => up.lamp;
init
  trains := [] || 𠮷田 := <stop>
operations
  add(new : Train)
    when braking(new.speed) > count
    do var spare : nat := 0;
       let mk_Train(v, place) = new in spare := v + place.track;
       trains(1).head.km := 0;
       trains(1).head := mk_Place(0, 1);
       up.light()
    post len trains >= len trains~
  end
"""


@pytest.fixture
def line(editor, folder):
    (folder / "基本 部品.specc").write_bytes(BASE.replace("\n", "\r\n").encode("cp932"))
    return editor.write(folder / "line.specc", LINE)


@pytest.mark.parametrize(
    ("place", "shown", "declared"),
    [
        ("^t.speed", "t : Train", "forall ^t in"),
        ("forall ^t in", "t : Train", "forall ^t in"),
        ("t.sp^eed", "speed : nat", ":: ^speed"),
        ("<= LIMIT^;", "LIMIT : nat = 120\n```\nconstant: 最高速度", "^LIMIT : nat"),
        ("^braking(new", "braking(v : nat) : nat", "^braking(v"),
        ("braking(^new", "new : Train", "add(^new"),
        ("> ^count", "count : nat", "^count =="),
        ("in ^spare :=", "spare : nat", "var ^spare"),
        (":= ^v +", "v : nat", "Train(^v,"),
        ("^mk_Train", "Train ::\n  speed : nat", "^Train ::"),
        ("^mk_Place(0", "Place ::", "^Place ::"),
        ("head.^km :=", "km : real", ":: ^km"),
        ("𠮷^田 = <", "𠮷田 : Aspect", "^𠮷田 : Aspect"),
        (": ^Aspect", "<stop> | <進行>\n```\ntype: What a signal \\*shows\\*.", "^Aspect ="),
        ("= <^進行>", "Aspect = ", "^Aspect ="),
        ("up.^lamp", "up.lamp : bool", "^lamp : bool"),
        ("^up.lamp", "up : Base", "^up : Base"),
        ("up.^light", "up.light()", "^light() do"),
        ("up : ^Base", "machine Base", "machine ^Base"),
        ("^trains~", "trains : seq of Train", "^trains : seq"),
        ("^slow", "No train is too fast", "^slow"),
        ("^add(", "add(new : Train)", "^add("),
        ('import "^基本', "基本 部品.specc", "^machine Base"),
    ],
)
def test_hover_and_definition(editor, folder, line, place, shown, declared):
    assert shown in editor.at("hover", line, place)["contents"]["value"]
    piece = declared.replace("^", "")
    uri, text = (line, LINE) if piece in LINE else ((folder / "基本 部品.specc").as_uri(), BASE)
    found = editor.at("definition", line, place)
    start = editor.position(text, text.index(piece) + declared.index("^"))
    assert (found["uri"], found["range"]["start"]) == (uri, start)


def test_names_survive_errors_elsewhere(editor, folder, line):
    editor.write(folder / "基本 部品.specc", BASE.replace("v * v", "v * true"))
    editor.write(line, LINE.replace("len trains;", "len (trains +;"))
    assert "speed : nat" in editor.at("hover", line, "t.sp^eed")["contents"]["value"]
    assert editor.at("hover", line, "^forall") is None


def offered(editor, uri, old, new, text=LINE):
    editor.write(uri, text.replace(old, new.replace("^", "")))
    return [each["label"] for each in editor.at("completion", uri, new)]


@pytest.mark.parametrize(
    ("old", "new", "labels"),
    [
        ("& t.speed <= LIMIT;", "& t.^", ["speed", "head"]),
        ("& t.speed <= LIMIT;", "& (if t.head.^", ["km", "track"]),
        ("& t.speed <= LIMIT;", "& card {u | u in seq trains & u.he^", ["speed", "head"]),
        ("trains(1).head.km := 0;", "trains(2).head.^", ["km", "track"]),
        ("braking(new.speed) > count", "braking(new.^", ["speed", "head"]),
        ("= <進行> => up.lamp;", "= <^", ["<stop>", "<進行>"]),
        ("up.light()", "if true then 𠮷田 := <s^", ["<stop>", "<進行>"]),
        ("up.lamp;", "up.lamp; -- t.^", []),
        ("is too fast", "is.^ too fast", []),
    ],
)
def test_completion_of_unfinished_text(editor, line, old, new, labels):
    assert offered(editor, line, old, new) == labels


def test_completion_offers_what_is_in_scope(editor, line):
    names = offered(editor, line, "spare := v + place.track;", "spare := max({1, ^")
    assert set(names[:4]) == {"place", "v", "spare", "new"}
    assert {"trains", "LIMIT", "braking", "mk_Train", "up", "forall", "sqrt"} <= set(names)
    assert "t" not in names
    types = offered(editor, line, "𠮷田 : Aspect;", "𠮷田 : map nat to ^")
    assert {"Aspect", "nat"} <= set(types)
    assert "trains" not in types
    assert {"lamp", "light"} <= set(offered(editor, line, "up.light()", "if true then up.^"))
    assert "machine" in offered(editor, line, LINE, "mach^")


def test_outline_leaves_out_only_what_is_broken(editor, line):
    editor.write(line, LINE.replace("=> up.lamp;", "=> ("))
    (machine,) = editor.request("textDocument/documentSymbol", textDocument={"uri": line})
    parts = {each["name"]: each["detail"] for each in machine["children"]}
    assert list(parts) == ["up", "trains", "𠮷田", "count", "slow", "init", "add"]
    assert (machine["name"], parts["slow"]) == ("Line", "No train is too fast")


TRACK = """module Track
exports all
definitions
types Circuit :: length : nat;
functions
  twice : nat -> nat
  twice(n) == 2 * n;
end Track
"""
YARD = """module Yard
imports from Track types Circuit renamed C functions twice
exports all
definitions
functions
  size(c : C) r : nat
  post r = Track`twice(c.length);
end Yard
"""


def test_names_across_modules(editor, folder):
    (folder / "parts.vdmsl").write_text(TRACK)
    uri = editor.write(folder / "yard.vdmsl", YARD)
    for place, line in [("`^twice", 5), ("c.^length", 3), (": ^C)", 3), ("from ^Track", 0)]:
        found = editor.at("definition", uri, place)
        assert found["uri"] == (folder / "parts.vdmsl").as_uri()
        assert found["range"]["start"]["line"] == line
    assert "twice(n : nat)" in editor.at("hover", uri, "functions ^twice")["contents"]["value"]
    parts = editor.write(folder / "parts.vdmsl", TRACK)
    assert "twice(n : nat)" in editor.at("hover", parts, "^twice(n) ==")["contents"]["value"]
    assert "r : nat" in editor.at("hover", uri, "post ^r")["contents"]["value"]
    assert offered(editor, uri, "c.length);", "c.^", YARD) == ["length"]
    assert "Track`twice" in offered(editor, uri, "Track`twice(c.length);", "Track`^", YARD)
