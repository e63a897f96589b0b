"""Runs the examples in the README and the docs.

A `specc` block that holds a whole machine must check, and one marked `proved` must prove. An
`eval` block has lines `EXPR  -- VALUE`. `console` and `repl PATH` blocks show input and the output
that follows, where `...` stands for any text and times may differ.
"""

import io
import re
import shlex
import textwrap
from pathlib import Path

import pytest
from commandline import specc, written

ROOT = Path(__file__).parents[2]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
FENCE = re.compile(r"^ *```(\w+) *([^\n]*)\n(.*?)^ *```$", re.MULTILINE | re.DOTALL)


def blocks(*languages):
    for page in PAGES:
        text = page.read_text(encoding="utf-8")
        for found in FENCE.finditer(text):
            if found[1] in languages:
                line = text.count("\n", 0, found.start()) + 1
                body = textwrap.dedent(found[3])
                yield pytest.param(found[1], found[2], body, id=f"{page.name}:{line}")


def assert_shows(output, expected):
    def plain(text):
        return re.sub(r"\b\d+\.\d s\b", "0 s", " ".join(text.split()))

    parts = re.split(r"(?<!, ) ?\.\.\. ?", plain(expected))
    assert re.fullmatch(".*".join(map(re.escape, parts)), plain(output)), output


def exchanges(body, prompt):
    _, *parts = re.split(rf"^{re.escape(prompt)}", body, flags=re.MULTILINE)
    assert parts
    return [part.partition("\n")[::2] for part in parts]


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


@pytest.mark.parametrize(("language", "mark", "body"), list(blocks("console")))
def test_commands(project, language, mark, body):
    for command, expected in exchanges(body, "$ specc "):
        ran = specc(*shlex.split(command, comments=True))
        assert_shows(ran.err + ran.out, expected)


@pytest.mark.parametrize(("language", "mark", "body"), list(blocks("repl")))
def test_sessions(project, monkeypatch, language, mark, body):
    typed = "".join(f"{line}\n" for line, _ in exchanges(body, "> "))
    monkeypatch.setattr("sys.stdin", io.TextIOWrapper(io.BytesIO(typed.encode())))
    ran = specc("animate", *shlex.split(mark))
    assert_shows(ran.out, "..." + body)


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links(page):
    for target, anchor in re.findall(
        r"\]\((?!https?:)([^)#\s]*)#?([^)\s]*)\)", page.read_text(encoding="utf-8")
    ):
        path = page.parent / target if target else page
        assert path.exists(), target
        if anchor:
            headings = re.findall(r"^#+ (.*)", path.read_text(encoding="utf-8"), re.MULTILINE)
            assert anchor in [
                re.sub(r"[^\w -]", "", each.lower()).replace(" ", "-") for each in headings
            ]
