import pytest
from lsp_client import Editor

WRONG = '\ufeffmachine 駅 lemmas 𠮷 "𠮷\u2028": 無い𠮷;\r\n  二 "𠮷𠮷": 1 = 謎;\r\n'


@pytest.mark.parametrize("encoding", ["utf-8", "utf-16", "utf-32"])
def test_columns_in_the_agreed_encoding(folder, encoding):
    editor = Editor(encoding)
    assert editor.capabilities["positionEncoding"] == encoding
    uri = editor.write(folder / "駅.specc", WRONG)
    assert [editor.text_of(WRONG, d["range"]) for d in editor.diagnostics(uri)] == ["無い𠮷", "謎"]
    assert editor.text_of(WRONG, editor.at("hover", uri, "lemmas ^𠮷")["range"]) == "𠮷"
    assert editor.quit() == 0


def test_importers_follow_unsaved_text(editor, folder):
    (folder / "a.specc").write_text("machine A constants N = 1;")
    text = 'import "a.specc";\nmachine B lemmas l: N = 1;'
    b = editor.write(folder / "b.specc", text)
    assert editor.diagnostics(b) == []
    a = editor.write(folder / "a.specc", "machine A constants M = 1;")
    assert "unknown name 'N'" in editor.diagnostics(b)[0]["message"]
    editor.write(a, "machine A\nconstants N = ;")
    (found,) = editor.diagnostics(b)
    assert editor.text_of(text, found["range"]) == '"a.specc"'
    assert found["message"].startswith("a.specc:2: ")
    assert found["relatedInformation"][0]["location"]["uri"] == a
    editor.close(a)
    assert editor.diagnostics(b) == []


def test_an_import_that_appears_on_disk(editor, folder):
    b = editor.write(folder / "b.specc", 'import "a.specc"; machine B')
    assert "no file" in editor.diagnostics(b)[0]["message"]
    (folder / "a.specc").write_text("machine A")
    editor.notify("workspace/didChangeWatchedFiles", changes=[])
    assert editor.diagnostics(b) == []


def test_vdm_files_are_taken_together_only_as_needed(editor, folder):
    files = {
        "a_other": "types Speed = bool; values top = true;",
        "b_types": "types Speed = nat inv s == s < most;",
        "c_values": "values most = 300;",
        "d_broken": "values x = ;",
        "e_module": "module M exports all definitions values v = 1; end M",
    }
    for name, text in files.items():
        (folder / f"{name}.vdmsl").write_text(text)
    flat = editor.write(folder / "main.vdmsl", "values top : Speed = 100;")
    assert editor.diagnostics(flat) == []
    text = "module N imports from M all exports all definitions values w = M`v + most; end N"
    (found,) = editor.diagnostics(editor.write(folder / "n.vdmsl", text))
    assert "unknown name 'most'" in found["message"]


@pytest.mark.parametrize(
    ("language", "text"), [("specc", "machine M constants a = b;"), ("vdmsl", "values a = b;")]
)
def test_untitled(editor, language, text):
    uri = editor.write("untitled:Untitled-1", text, language)
    assert "unknown name 'b'" in editor.diagnostics(uri)[0]["message"]
    assert editor.at("definition", uri, "^a = b")["uri"] == uri


@pytest.mark.parametrize("suffix", ["specc", "vdmsl"])
@pytest.mark.parametrize(
    "text",
    ["", "\0\ud800", "(" * 5000, '"', "/*", "？" * 99, 'import "\\x00"; machine M', "state ."],
    ids=range(8),
)
def test_nonsense_is_answered(editor, folder, text, suffix):
    uri = editor.write(folder / f"m.{suffix}", text)
    (found, *_) = editor.diagnostics(uri)
    assert "specc itself" not in found["message"]
    asked = {"textDocument": {"uri": uri}}
    for position in ({"line": 0, "character": 9}, {"line": 99, "character": 99}):
        assert editor.request("textDocument/hover", position=position, **asked) is None
        editor.request("textDocument/completion", position=position, **asked)
    editor.request("textDocument/documentSymbol", **asked)


def test_bad_messages_are_survived(editor, folder):
    editor.send(b"{not json\xff")
    editor.notify("textDocument/didOpen", textDocument=3)
    editor.save("file:///never/opened.specc")
    assert editor.diagnostics(editor.write(folder / "m.specc", "machine M")) == []


def test_formatting(editor, folder):
    def edits(text):
        document = {"uri": editor.write(folder / "m.specc", text)}
        options = {"tabSize": 2, "insertSpaces": True}
        return editor.request("textDocument/formatting", textDocument=document, options=options)

    (edit,) = edits("\ufeffmachine M\r\nconstants\r\n      𠮷   =  1;  -- 一")
    assert edit["range"] == {
        "start": {"line": 0, "character": 1},
        "end": {"line": 2, "character": 22},
    }
    assert "\r\n  𠮷 = 1;" in edit["newText"]
    assert edits(edit["newText"]) == []
    assert edits("machine M constants   a = ;") == []
