import pytest
from commandline import LINE
from prompt_toolkit.completion import CompleteEvent
from prompt_toolkit.document import Document

from specc._animator.session import Session
from specc._checker.loader import load_text
from specc._runtime.runtime import Settings
from specc._ui.repl.commands import COMMANDS
from specc._ui.repl.completion import LineCompleter
from specc._ui.repl.display import Consoles, silent_console
from specc._ui.repl.highlighting import LineLexer
from specc._ui.repl.shell import Options, Shell


@pytest.fixture(scope="module")
def completer():
    specification = load_text(LINE.read_text())
    session = Session(specification, Settings())
    session.start()
    consoles = Consoles(*[silent_console()] * 3)
    return LineCompleter(Shell(session, COMMANDS, consoles, Options(lambda: specification)))


@pytest.mark.parametrize(
    ("typed", "lines"),
    [
        ("", ["enter(Train1)", "enter(Train2)"]),
        (":re", [":reset", ":refuse", ":reload"]),
        ("adv", ["advance("]),
        ("enter(", ["enter(Train1)", "enter(Train2)"]),
        (":why a", [":why advance("]),
        (":why leave(Train", [":why leave(Train1", ":why leave(Train2"]),
        (":expect aspect(1) = <g", [":expect aspect(1) = <green>"]),
        ("1 + sec", ["1 + sections"]),
        (":set ", [":set Train", ":set sections"]),
    ],
)
def test_completions(completer, typed, lines):
    found = completer.get_completions(Document(typed), CompleteEvent())
    completed = [typed[: len(typed) + each.start_position] + each.text for each in found]
    assert [line for line in completed if not line.endswith("(Train")] == lines


def test_highlighting_keeps_the_text():
    line = ':why go(<1RT>, "a -- b") and 踏切 -- note'
    parts = LineLexer(["and"], ["go"]).lex_document(Document(line))(0)
    assert "".join(text for _, text in parts) == line
    coloured = [text for style, text in parts if style]
    assert coloured == [":why", "go", "<1RT>", '"a -- b"', "and", "-- note"]
