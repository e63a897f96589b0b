import re

import pytest

from specc._codegen.names import Names, file_stem
from specc._codegen.text import comment


@pytest.mark.parametrize("text", ["a */ b", "/*/", "**//**", "???/", "a \\", "a\\\nb", "\u202e\0"])
def test_text_stays_inside_its_comment(text):
    for lines in (comment(text), comment(text, "x" * 95 + text)):
        whole = "\n".join(lines)
        assert whole.index("*/", 2) == len(whole) - 2
        assert not re.search(r"/\*|\?\?|\\\s*\n|[\0\u202e]", whole[2:])


def test_names_are_safe_and_distinct():
    names = Names("M")
    written = [
        "speed",
        "up.position",
        "up_position",
        "int",
        "EOF",
        "size_t",
        "_X",
        "é",
        "信",
        "M_f",
    ]
    assert [names.plain(each) for each in written] == [
        *("speed", "up_position", "up_position_2", "int_", "EOF_", "size_t_", "X_", "e"),
        *("u4FE1", "xM_f"),
    ]


def test_a_file_cannot_hide_a_standard_header_or_another_file():
    assert file_stem("String", []) == "String2"
    assert file_stem("LINE", ["Line"]) == "LINE2"
    assert file_stem("踏切", []) == "u8E0Fu5207"
