import sys
import time
from pathlib import Path

import pytest
from lsp_client import Editor

COUNTER = """machine Counter
state n : nat;
invariants
  small "二以下": n <= 2;
init n := 0
operations
  up() when n < 3 do n := n + 1 end
"""
HARD = "machine Hard lemmas " + "".join(
    f"l{n}: forall a, b, c : nat1 & a*a*a + b*b*b <> {n**3} * c*c*c;" for n in range(1, 30)
)


def test_refuted_on_save_and_forgotten_on_edit(editor, folder):
    uri = editor.write(folder / "counter.specc", COUNTER)
    summary, (found,) = editor.proved(uri)
    assert summary.endswith("1 refuted")
    assert (found["severity"], found["code"]) == (1, "Counter/up/invariant/small")
    assert editor.text_of(COUNTER, found["range"]) == "small"
    assert found["message"].endswith('"二以下"\nbefore: n = 2\ncall: up()\nafter: n = 3')
    editor.write(uri, COUNTER.replace("n < 3", "n < 2"))
    assert editor.diagnostics(uri) == []


def test_what_an_import_fails_is_shown_at_the_import(editor, folder):
    (folder / "counter.specc").write_bytes(COUNTER.encode("cp932"))
    text = 'import "counter.specc"; machine Top'
    _, (found,) = editor.proved(editor.write(folder / "top.specc", text))
    assert editor.text_of(text, found["range"]) == '"counter.specc"'
    assert found["message"].startswith("counter.specc:4: refuted")


def test_unknown_is_milder(editor, folder):
    text = "operations op : nat ==> nat op(n) == trap - with return 0 in exit n post RESULT = 0;"
    _, found = editor.proved(editor.write(folder / "m.vdmsl", text))
    unknown = [each for each in found if each["message"].startswith("unknown")]
    assert {each["severity"] for each in unknown} == {3}


def descendants(pid):
    try:
        lists = [each.read_text() for each in Path(f"/proc/{pid}/task").glob("*/children")]
    except OSError:
        return []
    return [each for child in " ".join(lists).split() for each in (child, *descendants(child))]


def is_running(pid):
    try:
        return Path(f"/proc/{pid}/stat").read_text().rpartition(")")[2].split()[0] != "Z"
    except OSError:
        return False


def eventually(condition):
    deadline = time.monotonic() + 60
    while not (found := condition()):
        assert time.monotonic() < deadline
        time.sleep(0.05)
    return found


def start_long_proof(editor, folder):
    editor.save(uri := editor.write(folder / "hard.specc", HARD))
    eventually(lambda: len(descendants(editor.process.pid)) > 1)
    return uri, descendants(editor.process.pid)


needs_proc = pytest.mark.skipif(sys.platform != "linux", reason="reads /proc")


@needs_proc
def test_an_edit_cancels_the_proof(editor, folder):
    uri, processes = start_long_proof(editor, folder)
    assert "a : nat1" in editor.at("hover", uri, "& ^a")["contents"]["value"]
    editor.write(uri, "machine Hard")
    assert editor.diagnostics(uri) == []
    eventually(lambda: not any(map(is_running, processes)))


@pytest.mark.slow
@needs_proc
@pytest.mark.parametrize("ending", ["exit", "end of input", "kill"])
def test_no_process_outlives_the_server(folder, ending):
    editor = Editor()
    _, processes = start_long_proof(editor, folder)
    {"exit": editor.quit, "end of input": editor.process.stdin.close, "kill": editor.process.kill}[
        ending
    ]()
    editor.process.wait(60)
    eventually(lambda: not any(map(is_running, processes)))
