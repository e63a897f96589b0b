import codecs
import io
import os
import stat
import sys

import pytest
from commandline import specc, written

from specc._cli.main import main

MESSY = "machine 駅 -- 信号機の現示です\nstate x:Missing;"
TIDY = "machine 駅  -- 信号機の現示です\n\nstate\n  x : Missing;\n"


def from_input(monkeypatch, data):
    monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BytesIO(data)))


def test_a_folder_is_formatted_in_spite_of_type_errors_and_missing_imports(tmp_path):
    model = written(tmp_path, f'import "absent.specc"; {MESSY}')
    module = written(tmp_path, "values x=1", "flat.vdmsl")
    other = written(tmp_path, "x=1", "notes.txt")
    ran = specc("format", tmp_path, model)
    assert (ran.code, ran.out.splitlines()[-1]) == (0, "2 files formatted, 0 unchanged")
    assert model.read_text("utf-8") == f'import "absent.specc";\n\n{TIDY}'
    assert (module.read_text(), other.read_text()) == ("values\n  x = 1\n", "x=1")


def test_check_and_diff_write_nothing(tmp_path):
    model = written(tmp_path, MESSY)
    checked, shown = specc("format", "--check", model), specc("format", "--diff", model)
    assert (checked.code, shown.code) == (1, 0)
    assert f"would change  {model}" in checked.out
    assert "-state x:Missing;\n\\ No newline at end of file\n" in shown.out
    assert "+  x : Missing;\n" in shown.out
    assert model.read_text("utf-8") == MESSY
    assert specc("format", "--check", written(tmp_path, TIDY)).code == 0


def test_a_file_with_an_error_is_left_and_the_others_are_done(tmp_path):
    broken = written(tmp_path, "machine M\nstate   x : ;", "a.specc")
    good = written(tmp_path, MESSY, "b.specc")
    ran = specc("format", broken, tmp_path / "absent.specc", good, "--json")
    assert (ran.code, ran.json["ok"]) == (2, False)
    assert f"{broken}:2:13: error" in ran.err
    assert [(each["ok"], each["changed"]) for each in ran.json["files"]] == [
        (False, False),
        (False, False),
        (True, True),
    ]
    assert ran.json["diagnostics"][0]["line"] == 2
    assert (broken.read_text(), good.read_text("utf-8")) == ("machine M\nstate   x : ;", TIDY)


def test_an_empty_folder_is_an_error(tmp_path):
    ran = specc("format", tmp_path)
    assert ran.code == 2
    assert "has no .specc or .vdmsl file" in ran.err


@pytest.mark.parametrize("ending", ["\n", "\r\n", "\r"])
@pytest.mark.parametrize(
    ("mark", "codec", "named"),
    [
        (b"", "cp932", None),
        (b"", "cp932", "shift-jis"),
        (b"", "euc_jp", None),
        (b"", "utf-16-le", None),
        (b"", "utf-8", "utf-8-sig"),
        (codecs.BOM_UTF8, "utf-8", None),
        (codecs.BOM_UTF16_LE, "utf-16-le", None),
        (codecs.BOM_UTF16_BE, "utf-16-be", "utf-16"),
    ],
)
def test_the_encoding_and_line_endings_stay(tmp_path, mark, codec, named, ending):
    path = tmp_path / "model.specc"
    path.write_bytes(mark + MESSY.replace("\n", ending).encode(codec))
    assert specc("format", path, *(["--encoding", named] if named else [])).code == 0
    assert path.read_bytes() == mark + TIDY.replace("\n", ending).encode(codec)


def test_bytes_that_would_not_come_back_are_refused(tmp_path):
    # Shift-JIS has more than one code for this character.
    data = MESSY.encode("cp932") + b"\n-- \x87\x90"
    path = tmp_path / "model.specc"
    path.write_bytes(data)
    ran = specc("format", path)
    assert (ran.code, path.read_bytes()) == (2, data)
    assert f"{path}:3:4: error: saving this file again would change the bytes" in ran.err


@pytest.mark.skipif(sys.platform == "win32", reason="needs POSIX links and modes")
def test_links_and_permissions_stay_and_a_tidy_file_is_not_touched(tmp_path):
    model, link = written(tmp_path, MESSY), tmp_path / "link.specc"
    model.chmod(0o640)
    link.symlink_to(model)
    assert specc("format", link).code == 0
    assert link.is_symlink()
    assert (model.read_text("utf-8"), stat.S_IMODE(model.stat().st_mode)) == (TIDY, 0o640)
    os.utime(model, (1, 1))
    assert specc("format", model).code == 0
    assert model.stat().st_mtime == 1


def test_a_read_only_file_is_left(tmp_path):
    model = written(tmp_path, MESSY)
    model.chmod(0o444)
    ran = specc("format", model)
    assert (ran.code, model.read_text("utf-8")) == (2, MESSY)
    assert "read-only" in ran.err


@pytest.mark.parametrize(("text", "tidy"), [(MESSY, TIDY), ("values x=1", "values\n  x = 1\n")])
def test_standard_input_goes_to_standard_output(monkeypatch, capsysbinary, text, tidy):
    from_input(monkeypatch, text.encode("cp932"))
    assert main(["format", "-"]) == 0
    assert capsysbinary.readouterr().out == tidy.encode("cp932")
    from_input(monkeypatch, text.encode())
    assert specc("format", "-", "--json").json["files"][0]["text"] == tidy


def test_faulty_standard_input_gives_no_text(monkeypatch):
    from_input(monkeypatch, b"module M definitions\nvalues x = ; end M")
    ran = specc("format", "-")
    assert (ran.code, ran.out) == (2, "")
    assert "<stdin>:2:" in ran.err
