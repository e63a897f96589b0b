"""Whatever goes wrong while a command writes, old files survive and the verdict is given."""

import errno
import os
import shutil
import signal
import stat
import threading
from itertools import count
from pathlib import Path

import pytest
from capped import hampered
from commandline import CROSSING, EXAMPLES, FAULTY, SPEED, script, specc, written

from specc._source.writing import write_atomically, write_together

LOOP, JUNCTION = EXAMPLES / "stations/loop.csv", EXAMPLES / "stations/junction_faulty.csv"
TABLES = """machine Tables
types Part :: start : nat   speed : nat;   Row :: id : nat   parts : seq of Part;
constants rows : set of Row default {mk_Row(1, [mk_Part(0, 25)])};   ids : set of nat default {1};
"""
INPUTS = {
    "tables.specc": TABLES,
    "ids.csv": "id\n1\n2\n",
    "rows.csv": "n\n1\n2\n",
    "count.specc": "machine Count state x : nat init x := 0 operations put(n : nat) do x := n end",
    "old.relay": "input A B\nX = A and B or A\n",
    "new.relay": "input A B\nX = A or B\n",
    **{f"{name}.trace": f":{name} out/f.{end}\n" for name, end in (("save", "t"), ("draw", "dot"))},
    "write.trace": ":write out/tables rows\n",
}
# Each writes into `out`. With it goes what it must print even if it cannot.
COMMANDS = {
    "save": (["animate", CROSSING, "--script", "save.trace"], ""),
    ":draw": (["animate", CROSSING, "--script", "draw.trace"], ""),
    "write": (["animate", "tables.specc", "--script", "write.trace"], ""),
    "drive": (["animate", "count.specc", "--drive", "put=rows.csv", "-o", "out/f.csv"], "2 rows"),
    "draw": (["draw", CROSSING, "-o", "out/f.dot"], ""),
    "plot": (["plot", SPEED, "d", "--over", "d in set {1, 2}", "-o", "out/f.csv"], ""),
    "explore": (["explore", FAULTY, "--traces", "out"], "violat"),
    "validate": (["validate", "tables.specc", "--csv", "out/f.csv"], "no violations"),
    "verify": (["station", "verify", JUNCTION, "--trace", "out/f.trace"], "unsafe"),
    "station": (["station", "export", LOOP, "-o", "out/f.specc"], ""),
    "generate": (["relay", "generate", LOOP, "-o", "out/f.relay"], ""),
    "minimise": (["relay", "minimise", "old.relay", "-o", "out/f.relay"], "X"),
    "compare": (["relay", "compare", "old.relay", "new.relay", "-o", "out/f.svg"], "X"),
    "c": (["export", "c", EXAMPLES / "speed_search.specc", "--unproved", "-o", "out"], ""),
    "smt2": (["export", "smt2", CROSSING, "-o", "out"], ""),
}


@pytest.fixture(autouse=True)
def out(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for name, text in INPUTS.items():
        written(tmp_path, text, name)
    Path("out").mkdir()
    return Path("out")


def contents(folder):
    return {path: path.read_bytes() for path in folder.rglob("*") if path.is_file()}


def before_call(monkeypatch, name, number, act):
    """Has `act` happen just before that call of a function of `os`."""
    real, calls = getattr(os, name), count(1)

    def replacement(*arguments):
        if next(calls) == number:
            act()
        return real(*arguments)

    monkeypatch.setattr(os, name, replacement)


def fill_disk():
    raise OSError(errno.ENOSPC, os.strerror(errno.ENOSPC))


def old_files(command, out):
    assert specc(*command).code in (0, 1)
    for path in contents(out):
        path.write_text("old")
    return contents(out)


@pytest.mark.parametrize("name", COMMANDS)
def test_a_disk_that_fills_at_the_last_file(out, monkeypatch, name):
    command, verdict = COMMANDS[name]
    old = old_files(command, out)
    before_call(monkeypatch, "fsync", len(old), fill_disk)
    ran = specc(*command)
    assert (ran.code, contents(out)) == (2, old)
    assert "cannot write out/" in ran.err and "No space left" in ran.err
    assert verdict in ran.out and "--load out/" not in ran.out
    assert not any(word in ran.out.lower() for word in ("wrote", "saved", "drew", "plotted"))


@pytest.mark.parametrize(("name", "key"), [("explore", "violations"), ("minimise", "circuits")])
def test_json_has_both_the_verdict_and_the_failure(monkeypatch, name, key):
    before_call(monkeypatch, "fsync", 1, fill_disk)
    found = specc(*COMMANDS[name][0], "--json").json
    assert found[key] and not found["ok"] and not found.get("files")
    assert "No space left" in found["diagnostics"][-1]["message"]


def test_prove_gives_its_verdicts_though_its_reports_find_no_room(out, monkeypatch):
    # The first two writes say that the run has not finished.
    before_call(monkeypatch, "fsync", 4, fill_disk)
    ran = specc("prove", SPEED, "-j1", "--junit", "out/r.xml", "--html", "out/r.html")
    assert ran.code == 2 and "proved" in ran.out
    assert [b"No space left" in each for each in contents(out).values()] == [True, True]


def test_a_copy_of_the_course_that_failed_can_be_made_again(out, monkeypatch):
    before_call(monkeypatch, "fsync", 3, fill_disk)
    assert (specc("course", "copy", out).code, contents(out)) == (2, {})


@pytest.mark.parametrize("are_old", [True, False])
def test_a_rename_that_fails_undoes_the_others(out, monkeypatch, are_old):
    command = COMMANDS["c"][0]
    old = old_files(command, out) if are_old else {}
    before_call(monkeypatch, "replace", 2, fill_disk)
    assert (specc(*command).code, contents(out)) == (2, old)


@pytest.mark.parametrize(("call", "are_kept"), [("fsync", True), ("replace", False)])
def test_ctrl_c_leaves_all_old_or_all_new(out, monkeypatch, call, are_kept):
    command = COMMANDS["c"][0]
    old = old_files(command, out)
    before_call(monkeypatch, call, 2, lambda: signal.raise_signal(signal.SIGINT))
    assert specc(*command).code == 130
    assert {path: each == b"old" for path, each in contents(out).items()} == dict.fromkeys(
        old, are_kept
    )


def test_ctrl_c_while_saving_keeps_the_verdict(monkeypatch):
    before_call(monkeypatch, "fsync", 1, lambda: signal.raise_signal(signal.SIGINT))
    ran = specc(*COMMANDS["explore"][0])
    assert ran.code == 130 and "violat" in ran.out


@pytest.mark.parametrize(("call", "content"), [("fsync", b"old"), ("replace", b"new")])
def test_sigterm_ends_the_process_once_the_files_agree(out, call, content):
    paths = [written(out, "old", name) for name in "ab"]
    if (child := os.fork()) == 0:
        try:
            signal.signal(signal.SIGTERM, signal.SIG_DFL)
            before_call(pytest.MonkeyPatch(), call, 2, lambda: os.kill(os.getpid(), signal.SIGTERM))
            write_together(dict.fromkeys(paths, b"new"))
        finally:
            os._exit(0)
    assert os.waitstatus_to_exitcode(os.waitpid(child, 0)[1]) == -signal.SIGTERM
    assert contents(out) == dict.fromkeys(paths, content)


def test_a_second_run_waits_for_the_renames_of_the_first(out, monkeypatch):
    paths = [out / "a", out / "b"]
    second = threading.Thread(target=write_together, args=[dict.fromkeys(paths, b"second")])

    def overtake():
        second.start()
        second.join(0.3)

    before_call(monkeypatch, "replace", 2, overtake)
    write_together(dict.fromkeys(paths, b"first"))
    second.join()
    assert contents(out) == dict.fromkeys(paths, b"second")


@pytest.mark.parametrize("obstacle", ["read-only", "a folder"])
def test_one_file_that_cannot_be_replaced_keeps_the_other(out, obstacle):
    command = COMMANDS["c"][0]
    old_files(command, out)
    (source,) = out.glob("*.c")
    if obstacle == "a folder":
        source.unlink()
        source.mkdir()
    else:
        source.chmod(0o444)
    old, ran = contents(out), specc(*command)
    assert (ran.code, contents(out)) == (2, old)
    assert f"cannot write {source}: it is {obstacle}" in ran.err


@pytest.mark.parametrize("name", ["save", "write", "draw", "explore", "validate", "c"])
def test_a_file_where_the_folder_should_be(out, name):
    out.rmdir()
    out.write_text("mine")
    ran = specc(*COMMANDS[name][0])
    assert (ran.code, out.read_text()) == (2, "mine")
    assert "cannot write out" in ran.err


@pytest.mark.parametrize("name", ["format", "c"])
def test_a_folder_that_is_read_only(out, name):
    shutil.copy("count.specc", out)
    old = contents(out)
    out.chmod(0o555)
    ran = hampered(*(["format", out] if name == "format" else COMMANDS[name][0]), unprivileged=True)
    out.chmod(0o755)
    assert (ran.code, contents(out)) == (2, old)
    assert "Permission denied" in ran.err


def test_a_home_that_is_missing(monkeypatch):
    for name in ("SPECC_CACHE_DIR", "XDG_STATE_HOME", "XDG_CACHE_HOME"):
        monkeypatch.delenv(name, raising=False)
    monkeypatch.setenv("HOME", str(Path("ids.csv", "home").absolute()))
    assert specc("prove", SPEED, "-j1").code == 0
    ran = script(Path(), CROSSING, ":draw\n")
    assert ran.code == 2 and "cannot write" in ran.err and ":draw FILE" in ran.err


@pytest.mark.parametrize(
    "command",
    [
        ["plot", "tables.specc", "--data", "ids=ids.csv", "d", "--over", "d in set ids", "-o"],
        ["validate", "tables.specc", "--data", "ids=ids.csv", "--csv"],
        ["animate", "count.specc", "--drive", "put=rows.csv", "-o"],
        ["station", "export", "loop.csv", "-o"],
        ["relay", "generate", "loop.csv", "-o"],
        ["relay", "minimise", "old.relay", "-o"],
    ],
)
def test_an_input_is_not_overwritten_under_another_name(command):
    shutil.copy(LOOP, "loop.csv")
    name = next(x for x in command if x.endswith((".csv", ".relay"))).split("=")[-1]
    Path("link.csv").symlink_to(name)
    old, ran = contents(Path()), specc(*command, "link.csv")
    assert (ran.code, contents(Path())) == (2, old)
    assert "which is being read" in ran.err


@pytest.mark.parametrize("line", [":save ids.csv", ":write ids.csv {3}"])
def test_the_repl_does_not_overwrite_its_data(line):
    ran = script(Path(), TABLES, f":data ids = ids.csv\n{line}\n")
    assert (ran.code, Path("ids.csv").read_text()) == (2, INPUTS["ids.csv"])


def test_a_trace_that_was_loaded_can_be_saved_again():
    written(Path(), "put(1)\n", "kept.trace")
    ran = script(Path(), Path("count.specc"), ":load kept.trace\nput(2)\n:save kept.trace\n")
    assert ran.code == 0 and "put(1)\nput(2)" in Path("kept.trace").read_text()


def test_a_private_file_is_private_while_it_is_written(out, monkeypatch):
    path, modes = written(out, "old"), set()
    path.chmod(0o600)
    before_call(
        monkeypatch, "fsync", 1, lambda: modes.update(x.stat().st_mode for x in out.iterdir())
    )
    write_atomically(path, b"new")
    assert modes == {stat.S_IFREG | 0o600}


def test_a_limit_on_the_size_of_files(out):
    command = COMMANDS["c"][0]
    old, ran = old_files(command, out), hampered(*command, file_bytes=100)
    assert (ran.code, contents(out)) == (2, old)
    assert "File too large" in ran.err


def test_a_workbook_that_finds_no_room_while_it_is_built(out):
    written(Path(), ":write out/f.xlsx {1, ..., 2000}\n", "big.trace")
    ran = hampered("animate", "tables.specc", "--script", "big.trace", file_bytes=1000)
    assert (ran.code, contents(out)) == (2, {})
    assert "cannot write out/f.xlsx: File too large" in ran.err


@pytest.mark.parametrize(
    "command",
    [
        ["--help"],
        ["check", "missing.specc", "--json"],
        ["eval", SPEED, "{1, ..., 9000}"],
        ["animate", CROSSING, "--script", EXAMPLES / "crossing.trace"],
    ],
)
def test_standard_output_that_is_full(command):
    with open("/dev/full", "wb") as full:
        ran = hampered(*command, stdout=full)
    assert ran.code == 2
    assert ran.err.endswith(": No space left on device\n")


def test_unbuffered_output_that_is_cut_short(monkeypatch):
    monkeypatch.setenv("PYTHONUNBUFFERED", "1")
    with open("log", "wb") as log:
        assert hampered("format", "--diff", "count.specc", stdout=log, file_bytes=50).code == 2


def test_a_warning_that_finds_no_room_does_not_cost_the_result():
    Path("latin.specc").write_bytes("machine Café".encode("latin-1"))
    with open("/dev/full", "wb") as full:
        ran = hampered("check", "latin.specc", stderr=full)
    assert ran.code == 0 and "Café" in ran.out


@pytest.mark.parametrize(("closed", "code"), [(1, 2), (2, 0)])
def test_a_standard_stream_that_is_closed(closed, code):
    assert hampered("format", "count.specc", closed=closed).code == code


def test_writing_to_standard_output_by_name_adds_to_a_log():
    path = written(Path(), "earlier\n", "log")
    with path.open("ab") as log:
        assert hampered(*COMMANDS["validate"][0][:-1], "/dev/stdout", stdout=log).code == 0
    assert path.read_text("utf-8").startswith("earlier\n\ufeffclause,")
