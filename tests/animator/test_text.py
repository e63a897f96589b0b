import pytest

from specc._animator import text
from specc._source.spans import Source, Span


def whole(line):
    return Span(Source("t", line), 0, len(line))


@pytest.mark.parametrize(
    ("line", "code"),
    [
        (" f(1) -- why ", "f(1)"),
        ('f("--") --', 'f("--")'),
        ("""f('"') -- " """, """f('"')"""),
        ("x' + y' -- it's", "x' + y'"),
        ("-- all", ""),
    ],
)
def test_comments(line, code):
    assert text.without_comment(whole(line)).text == code


def test_commas_within_brackets_and_strings_do_not_split():
    parts = text.split(whole("""a = {1, 2}, b = "(,", c = ','"""), ",")
    assert [each.text for each in parts] == ["a = {1, 2}", 'b = "(,"', "c = ','"]


def test_where_is_a_pick_only_after_a_call():
    call, pick = text.split_pick(whole('f("where") where x = <where>'))
    assert (call.text, pick.text) == ('f("where")', "x = <where>")
    assert text.split_pick(whole("1 + where"))[1] is None


def test_a_file_name_may_hold_two_hyphens():
    word, rest = text.split_command(whole(":save a--b.trace -- kept"))
    assert (word.text, rest.text) == (":save", "a--b.trace")
