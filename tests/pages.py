"""Reading the examples in a Markdown page, and comparing them with what really happens."""

import io
import re
import shlex
import textwrap

from commandline import specc

FENCE = re.compile(r"^ *```(\w+) *([^\n]*)\n(.*?)^ *```$", re.MULTILINE | re.DOTALL)


def blocks_in(page):
    """The line, language, mark and body of each."""
    text = page.read_text(encoding="utf-8")
    for found in FENCE.finditer(text):
        yield text.count("\n", 0, found.start()) + 1, found[1], found[2], textwrap.dedent(found[3])


def assert_shows(output, expected):
    def plain(text):
        return re.sub(r"\b\d+\.\d s\b", "0 s", " ".join(text.split()))

    parts = re.split(r"(?<!, ) ?\.\.\. ?", plain(expected))
    assert re.fullmatch(".*".join(map(re.escape, parts)), plain(output)), output


def exchanges(body, prompt):
    _, *parts = re.split(rf"^{re.escape(prompt)}", body, flags=re.MULTILINE)
    assert parts
    return [part.partition("\n")[::2] for part in parts]


def assert_command(command, expected):
    ran = specc(*shlex.split(command, comments=True))
    assert_shows(ran.err + ran.out, expected)


def assert_session(monkeypatch, mark, body):
    typed = "".join(f"{line}\n" for line, _ in exchanges(body, "> "))
    monkeypatch.setattr("sys.stdin", io.TextIOWrapper(io.BytesIO(typed.encode())))
    ran = specc("animate", *shlex.split(mark))
    assert_shows(ran.out, "..." + body)


def assert_links(page):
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
