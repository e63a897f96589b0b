import os
import subprocess
import sys

import pytest
from commandline import CROSSING, LINE, SPEED, specc, written

from specc import __version__
from specc._cli import check

COMMAND = [sys.executable, "-m", "specc"]


def test_help_loads_nothing_heavy():
    ran = subprocess.run(
        [sys.executable, "-X", "importtime", *COMMAND[1:], "--help"], capture_output=True, text=True
    )
    imported = {line.split("|")[-1].strip() for line in ran.stderr.splitlines()}
    assert "animate" in ran.stdout
    assert "argparse" in imported
    assert not imported & {"rich", "textx", "z3", "prompt_toolkit"}


def test_version(capsys):
    ran = subprocess.run([*COMMAND, "--version"], capture_output=True, text=True)
    assert ran.stdout == f"specc {__version__}\n"


def test_a_mistyped_command_gets_a_hint():
    ran = specc("chek", CROSSING)
    assert ran.code == 2
    assert "did you mean 'check'?" in ran.err


@pytest.mark.parametrize(
    "arguments",
    [["check"], ["check", "missing.specc"], ["eval", SPEED, "1 +"], ["draw", SPEED], ["nothing"]],
)
def test_an_error_is_one_json_object_too(arguments):
    ran = specc(*arguments, "--json")
    assert (ran.code, ran.json["format"], ran.json["ok"]) == (2, 1, False)
    assert ran.json["diagnostics"][0]["message"]


def test_check_takes_paths_on_both_sides_of_an_option():
    ran = specc("check", CROSSING, "--json", LINE)
    assert [each["name"] for each in ran.json["models"]] == ["Crossing", "Line"]


def test_check_reports_every_error_with_its_place(tmp_path):
    path = written(tmp_path, "machine M\nconstants\n  a : nat = b;\n  c : bool = 1;\n")
    ran = specc("check", path, "--json")
    assert ran.code == 2
    assert [(d["line"], d["column"]) for d in ran.json["diagnostics"]] == [(3, 13), (4, 14)]
    assert f"{path}:3:13: error" in ran.err


@pytest.mark.parametrize(("error", "code"), [(KeyError("x"), 70), (KeyboardInterrupt(), 130)])
def test_no_traceback_unless_asked(monkeypatch, error, code):
    def fail(args):
        raise error

    monkeypatch.setattr(check, "run", fail)
    monkeypatch.delenv("SPECC_DEBUG", raising=False)
    ran = specc("check", CROSSING)
    assert ran.code == code
    assert "Traceback" not in ran.err
    monkeypatch.setenv("SPECC_DEBUG", "1")
    assert ("Traceback" in specc("check", CROSSING).err) == (code == 70)


def test_japanese_in_an_ascii_locale():
    locale = {"LC_ALL": "C", "PYTHONCOERCECLOCALE": "0", "PYTHONUTF8": "0"}
    ran = subprocess.run(
        [*COMMAND, "eval", SPEED, '"踏切"'], capture_output=True, env=os.environ | locale
    )
    assert ran.stdout.decode() == '"踏切"\n'


def test_a_closed_pipe_is_quiet():
    command = [*COMMAND, "eval", SPEED, "{1, ..., 50000}"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.PIPE) as process:
        process.stdout.close()
        assert process.stderr.read() == b""
    assert process.returncode == 141
