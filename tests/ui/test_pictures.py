import xml.etree.ElementTree as ET

import pytest
from commandline import CROSSING, EXAMPLES, LINE, script, specc, written

SVG = "{http://www.w3.org/2000/svg}"


def with_view(body):
    return f"machine M state s : seq of char; init s := [] views plan: {body} end"


def draw(folder, model, *options, name="out.svg"):
    path = written(folder, model) if isinstance(model, str) else model
    return specc("draw", path, "-o", folder / name, *options)


def texts(path):
    return [each.text for each in ET.parse(path).iter(f"{SVG}text")]


@pytest.mark.parametrize(
    ("name", "start"),
    [("a.svg", b"<?xml"), ("a.PNG", b"\x89PNG"), ("a.pdf", b"%PDF"), ("a.dot", b"digraph")],
)
def test_formats(tmp_path, name, start):
    assert draw(tmp_path, CROSSING, name=name).code == 0
    assert (tmp_path / name).read_bytes().startswith(start)
    assert [each.name for each in tmp_path.iterdir()] == [name]


@pytest.mark.parametrize("name", ["a.jpg", "a", "missing/a.svg"])
def test_a_file_that_cannot_be_written(tmp_path, name):
    ran = draw(tmp_path, CROSSING, name=name)
    assert ran.code == 2
    assert name in ran.err


def test_the_default_view_shows_the_state_after_a_script(tmp_path):
    draw(tmp_path, CROSSING, "--script", EXAMPLES / "crossing.trace")
    assert texts(tmp_path / "out.svg")[-4:] == ["signal", "<proceed>", "train", "<approach>"]


def test_the_default_view_draws_a_map_as_arrows(tmp_path):
    draw(tmp_path, LINE, "--script", written(tmp_path, "enter(Train2)", "t"), name="a.dot")
    assert "n0 -> n1 [label=at]" in (tmp_path / "a.dot").read_text()


def test_pinned_nodes_are_exactly_where_they_are_put(tmp_path):
    places = [(0, 0), (0.1, 0), (3, -1.5), (-2, 4)]
    nodes = (f"node {i} with at = mk_{place};" for i, place in enumerate(places))
    assert draw(tmp_path, with_view(" ".join(nodes) + " edge 0 -> 2")).code == 0
    dots = ET.parse(tmp_path / "out.svg").iter(f"{SVG}ellipse")
    centres = [(float(dot.get("cx")) / 72, -float(dot.get("cy")) / 72) for dot in dots]
    origin = centres[0]
    drawn = [(round(x - origin[0], 2), round(y - origin[1], 2)) for x, y in centres]
    assert sorted(drawn) == sorted(places)


def test_the_label_of_a_track_stays_above_its_middle(tmp_path):
    ends = "node 1 with at = mk_(0, 0); node 2 with at = mk_(2, 0);"
    draw(tmp_path, with_view(f'{ends} edge 2 -> 1 with label = "1T"'), name="a.dot")
    assert 'pos="1.0000,0.1486!"' in (tmp_path / "a.dot").read_text()


def test_labels(tmp_path):
    body = 'node <1RT>; node 2 with label = ["to ", <X>, 3]; edge <1RT> -> {1} with label = 0.5'
    draw(tmp_path, with_view(body))
    assert sorted(texts(tmp_path / "out.svg")) == ["0.5", "1RT", "to X3", "{1}"]


@pytest.mark.parametrize(
    "text",
    ["<b>x</b>", '<<img src="f"/>>', 'a"];b[', "\\N\\l\\", '\\"', "&amp;&#65;", "踏切 {a|b}"],
)
def test_text_stays_text(tmp_path, text):
    literal = '"' + text.replace("\\", "\\\\").replace('"', '\\"') + '"'
    lines = written(tmp_path, f":put s = {literal}", "t")
    model = with_view("node s; edge s -> s with label = s")
    draw(tmp_path, model, "--script", lines)
    assert texts(tmp_path / "out.svg") == [text, text]
    draw(tmp_path, model, "--script", lines, "--view", "default")
    assert texts(tmp_path / "out.svg") == ["M", "s", literal]


@pytest.mark.parametrize(
    ("body", "said"),
    [
        ("node 1 with fill = <gren>", "did you mean 'green'?"),
        ('node 1 with shape = "epsf"', "is not a shape"),
        ("node 1 with colur = <red>", "colour"),
        ("node 1 with size = -1", "not a number from 0"),
        ("node 1 with at = mk_(0, 0); edge 1 -> 2", "ends at 2, which is not a node"),
    ],
)
def test_a_faulty_view_is_explained(tmp_path, body, said):
    ran = draw(tmp_path, with_view(body))
    assert ran.code == 2
    assert said in ran.err
    assert not (tmp_path / "out.svg").exists()


def test_a_mistyped_view(tmp_path):
    assert "did you mean 'plan'?" in draw(tmp_path, with_view("node 1"), "--view", "plna").err


def test_a_watched_picture_follows_the_state(tmp_path):
    picture = tmp_path / "now.svg"
    script(tmp_path, CROSSING, "arrive()\nclose_gate()\n:back", "--watch", picture)
    assert texts(picture)[2::2] == ["<open>", "<stop>", "<approach>"]
    script(tmp_path, CROSSING, f":watch {picture}\nclose_gate()\n:watch off\narrive()")
    assert texts(picture)[2::2] == ["<closed>", "<stop>", "<away>"]
