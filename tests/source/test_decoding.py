import pytest

from specc._source.decoding import MAX_BYTES, read_source
from specc._source.diagnostics import InputError

TEXT = "-- 踏切の遮断機は、列車がいる間は閉じる。\nmachine 踏切\nstate 信号 : <停止> | <進行>;\n"


def read(folder, data, encoding=None):
    path = folder / "model.specc"
    path.write_bytes(data)
    source, notes = read_source(path, encoding)
    return source.text, [note.message for note in notes]


def refusal(folder, data, encoding=None):
    with pytest.raises(InputError) as caught:
        read(folder, data, encoding)
    (error,) = caught.value.diagnostics
    assert error.span.source.path.endswith("model.specc")
    return error


@pytest.mark.parametrize("ending", ["\n", "\r\n", "\r"])
@pytest.mark.parametrize(
    "encoding",
    [
        "utf-8",
        "utf-8-sig",
        "utf-16",
        "utf-16-le",
        "utf-16-be",
        "utf-32",
        "cp932",
        "euc_jp",
        "iso2022_jp",
    ],
)
def test_each_way_of_saving_gives_the_same_text(tmp_path, encoding, ending):
    assert read(tmp_path, TEXT.replace("\n", ending).encode(encoding)) == (TEXT, [])


@pytest.mark.parametrize("encoding", ["cp932", "euc_jp"])
@pytest.mark.parametrize("word", ["駅", "閉塞", "表示", "ｼﾝｺﾞｳ機", "22イT", "22ﾛT"])
def test_a_little_japanese_is_read_rightly_and_the_doubt_is_said(tmp_path, encoding, word):
    text = f"machine M -- {word}\n"
    found, notes = read(tmp_path, text.encode(encoding))
    assert found == text
    assert all("uncertain" in note for note in notes)


@pytest.mark.parametrize("word", ["café", "Müller, Größe", "Århus Sø", "éléphant"])
def test_western_text_is_the_last_resort(tmp_path, word):
    text = f"machine M -- {word}\n"
    assert read(tmp_path, text.encode("latin-1")) == (
        text,
        ["the encoding is uncertain: this file was read as Latin-1"],
    )


@pytest.mark.parametrize(
    ("words", "encoding"),
    [
        ("열차가 있는 동안 건널목 차단기는 닫혀 있다.", "cp949"),
        ("궤도회로, 신호기, 선로전환기, 똠방각하", "cp949"),
        ("列车通过时，道口栏杆保持关闭。", "gbk"),
        ("列車通過時，道口欄杆保持關閉。", "gbk"),
    ],
)
def test_korean_and_chinese_are_not_taken_for_japanese_in_silence(tmp_path, words, encoding):
    text = f"machine M -- {words}\n" * 20
    assert "uncertain" in read(tmp_path, text.encode(encoding))[1][0]
    assert read(tmp_path, text.encode(encoding), encoding) == (text, [])


def test_a_named_encoding_is_obeyed(tmp_path):
    assert read(tmp_path, "①駅".encode("cp932"), "shift-jis") == ("①駅", [])
    assert read(tmp_path, "é".encode(), "latin-1") == ("Ã©", [])


def test_a_wrong_encoding_is_located(tmp_path):
    error = refusal(tmp_path, "machine M\n-- 駅".encode("cp932"), "utf-8")
    assert (error.span.line, error.span.column) == (2, 4)


@pytest.mark.parametrize("name", ["klingon", "hex", "a\0"])
def test_an_unknown_encoding_is_refused(tmp_path, name):
    assert "no text encoding" in refusal(tmp_path, b"00", name).message


@pytest.mark.parametrize("data", [bytes(range(256)), b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR", bytes(64)])
def test_binary_files_are_refused(tmp_path, data):
    assert "binary" in refusal(tmp_path, data).message


def test_a_huge_file_is_refused(tmp_path):
    assert "too large" in refusal(tmp_path, b" " * (MAX_BYTES + 1)).message


def test_what_is_not_a_readable_file_is_refused(tmp_path):
    with pytest.raises(InputError, match="cannot read"):
        read_source(tmp_path / "missing.specc")
    with pytest.raises(InputError, match="not an ordinary file"):
        read_source(tmp_path)
