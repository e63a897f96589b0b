import random
import re
from itertools import combinations, pairwise
from pathlib import Path
from xml.etree import ElementTree

import pytest

from specc._cli.main import main
from specc._railway.relays.altering.alteration import compare
from specc._railway.relays.altering.combined import NEW_STAGE, OLD_STAGE
from specc._railway.relays.circuits import Circuit, Contact, Wiring, conducts, parallel, series
from specc._ui.schematics import files
from specc._ui.schematics.layout import HALF_WIDTHS, Draughtsman

EXAMPLES = Path(__file__).parents[2] / "examples" / "relays"
ALTERATION = [EXAMPLES / "before.relay", EXAMPLES / "after.relay", "--rename", "ATR=1ATR"]


def draw(*arguments):
    return main(["relay", "draw", *map(str, arguments)])


def texts(path):
    return [each.text for each in ElementTree.parse(path).iterfind(".//{*}text")]


def test_an_alteration_has_its_colours_marks_and_names(tmp_path):
    assert draw(*ALTERATION, "-o", tmp_path / "a.svg") == 0
    wanted = {"+22NKR", "−23NKR", "+jumper", "−jumper", "(was ATR)", "−60 s", "+90 s", "−23WLR"}
    assert wanted <= set(texts(tmp_path / "a.svg"))
    svg = (tmp_path / "a.svg").read_text(encoding="utf-8")
    assert "stroke: #d7191c" in svg
    assert re.search(r"stroke-dasharray[^\"]*#d9a400", svg)


def test_only(tmp_path):
    assert draw(*ALTERATION, "--only", "*WLR", "--changed", "-o", tmp_path / "a.svg") == 0
    assert "21WLR" in texts(tmp_path / "a.svg")
    assert "1RAHR" not in texts(tmp_path / "a.svg")


def test_names_stay_text(tmp_path):
    source = tmp_path / "$a_b$ <&>.relay"
    source.write_text("場内HR = _x_1 and not 軌道R\nY = false\nZ = true", encoding="utf-8")
    assert draw(source, "-o", tmp_path / "a.svg") == 0
    assert {source.name, "場内HR", "_x_1", "軌道R", "not fed"} <= set(texts(tmp_path / "a.svg"))
    assert draw(source, "-o", tmp_path / "a.png") == 0
    assert (tmp_path / "a.png").read_bytes().startswith(b"\x89PNG")


def test_a_long_pdf_has_pages(tmp_path):
    (tmp_path / "a.relay").write_text("\n".join(f"X{n} = A" for n in range(25)))
    assert draw(tmp_path / "a.relay", "-o", tmp_path / "a.pdf") == 0
    assert len(re.findall(rb"/Type /Page\b", (tmp_path / "a.pdf").read_bytes())) == 3


@pytest.mark.parametrize(
    ("options", "message"),
    [
        (["-o", "a.dxf"], "names no drawing format"),
        (["-o", "a.svg", "--only", "Q*"], "no circuit is for a relay that matches"),
        (["-o", "a.svg", "--changed"], "are for an alteration"),
    ],
)
def test_refusals(options, message, tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    assert draw(EXAMPLES / "before.relay", *options) == 2
    assert message in capsys.readouterr().err


def test_a_missing_extra(tmp_path, monkeypatch, capsys):
    monkeypatch.setattr(files, "find_spec", lambda name: None)
    assert draw(EXAMPLES / "before.relay", "-o", tmp_path / "a.svg") == 2
    assert "specc-rail[relay]" in capsys.readouterr().err


def network(chance, size):
    if size == 1:
        return Contact(chance.choice("ABCDEF"), chance.random() < 0.5)
    left = chance.randint(1, size - 1)
    join = chance.choice([series, series, parallel])
    return join([network(chance, left), network(chance, size - left)])


def touch(a, b):
    """Each is the rectangle between two corners."""
    return all(
        min(p[n] for p in a) <= max(p[n] for p in b)
        and min(p[n] for p in b) <= max(p[n] for p in a)
        for n in (0, 1)
    )


def ink_conducts(box, stage, up):
    """Follows the lines on the paper, through whatever they touch."""
    names = {(label.at[0], label.at[1] + 10.5): label.text[-1] for label in box.labels}
    lines = [line for way, fate in box.wires if stage in fate for line in pairwise(way)]
    for (x, y), kind, fate in box.symbols:
        if kind != "dot" and stage in fate and (names[x, y] in up) == (kind == "front"):
            lines.append(((x - HALF_WIDTHS[kind], y), (x + HALF_WIDTHS[kind], y)))
    live = [((0, 0),)]
    for each in live:
        live += [line for line in lines if touch(each, line)]
        lines = [line for line in lines if not touch(each, line)]
    return any(touch(each, [(box.width, box.exit)]) for each in live)


@pytest.mark.parametrize("seed", range(8))
def test_the_ink_is_the_circuit_and_nothing_overlaps(seed):
    chance = random.Random(seed)
    old, new = network(chance, 10), network(chance, 10)
    wirings = (Wiring({"X": Circuit("X", each)}) for each in (old, new))
    alteration = compare(*wirings, {}, as_written=True)
    box = Draughtsman(alteration, lambda text: 6 * len(text)).network(
        alteration.changes[0].wired, 260
    )
    assert box.width <= 260
    for _ in range(6):
        up = set(chance.sample("ABCDEF", 3))
        assert ink_conducts(box, OLD_STAGE, up) == conducts(old, up)
        assert ink_conducts(box, NEW_STAGE, up) == conducts(new, up)
    words = [
        ((x - 3 * len(label.text), y - 7), (x + 3 * len(label.text), y + 2))
        for label in box.labels
        for x, y in [label.at]
    ]
    lines = [line for way, _ in box.wires for line in pairwise(way)]
    assert not any(touch(a, b) for a, b in combinations(words, 2))
    assert not any(touch(word, line) for word in words for line in lines)
