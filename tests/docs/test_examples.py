"""Runs the examples in the README and the docs.

A `specc` block that holds a whole machine must check, and one marked `proved` must prove. An
`eval` block has lines `EXPR  -- VALUE`. `console` and `repl PATH` blocks show input and the output
that follows, where `...` stands for any text and times may differ.
"""

import re
from pathlib import Path

import pytest
from commandline import specc, written
from pages import assert_command, assert_links, assert_session, blocks_in, exchanges

ROOT = Path(__file__).parents[2]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


def blocks(*languages):
    for page in PAGES:
        for line, language, mark, body in blocks_in(page):
            if language in languages:
                yield pytest.param(language, mark, body, id=f"{page.name}:{line}")


MODELS = [
    each
    for each in blocks("specc", "vdmsl")
    if each.values[0] == "vdmsl"
    or re.search(r"^(machine|refinement|implementation) ", each.values[2], re.MULTILINE)
]


@pytest.mark.parametrize(("language", "mark", "body"), MODELS)
def test_model(tmp_path, language, mark, body):
    for imported in re.findall(r'^import "(.*)"', body, re.MULTILINE):
        written(tmp_path, (ROOT / "examples" / imported).read_text(encoding="utf-8"), imported)
    ran = specc(
        "prove" if mark == "proved" else "check", written(tmp_path, body, f"page.{language}")
    )
    assert ran.code == 0, ran.out + ran.err


@pytest.mark.parametrize(("language", "mark", "body"), list(blocks("eval")))
def test_values(tmp_path, language, mark, body):
    model = written(tmp_path, "machine Empty")
    for line in filter(None, body.splitlines()):
        expression, _, value = line.rpartition(" -- ")
        assert specc("eval", model, expression).out.strip() == value.strip(), line


@pytest.fixture
def project(tmp_path, monkeypatch):
    """A folder that looks like the project's, in which examples may write files."""
    for name in ("examples", "specs"):
        (tmp_path / name).symlink_to(ROOT / name)
    monkeypatch.chdir(tmp_path)
    return tmp_path


@pytest.mark.slow
@pytest.mark.parametrize(("language", "mark", "body"), list(blocks("console")))
def test_commands(project, language, mark, body):
    for command, expected in exchanges(body, "$ specc "):
        assert_command(command, expected)


@pytest.mark.parametrize(("language", "mark", "body"), list(blocks("repl")))
def test_sessions(project, monkeypatch, language, mark, body):
    assert_session(monkeypatch, mark, body)


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links(page):
    assert_links(page)


def test_the_readme_shows_its_model_and_picture_as_they_are(project):
    shown = next(body for _, language, _, body in blocks_in(PAGES[0]) if language == "specc")
    model = (ROOT / "examples" / "block.specc").read_text(encoding="utf-8")
    assert model.partition("views")[0].split() == shown.split()
    specc("draw", "examples/block.specc", "--script", "examples/block.trace", "-o", "block.svg")
    drawn, kept = (
        re.findall(r'<title>.*?</title>|stroke="\w+"', path.read_text(encoding="utf-8"))
        for path in (project / "block.svg", ROOT / "docs" / "pictures" / "block.svg")
    )
    assert drawn == kept
