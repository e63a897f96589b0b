import pytest

from specc._railway.relays.circuits import GAP, WIRE
from specc._railway.relays.equivalence import Logic
from specc._railway.relays.reading import wiring_of
from specc._railway.relays.writing import show_network, wiring_text
from specc._source.decoding import read_source
from specc._source.diagnostics import InputError
from specc._source.spans import Source


def read(text):
    return wiring_of(Source("f", text))


def network(text):
    return read(f"X = {text}").circuits["X"].network


def errors(text):
    with pytest.raises(InputError) as caught:
        read(text)
    return caught.value.diagnostics


@pytest.mark.parametrize(
    ("text", "shown"),
    [
        ("A or B and not C", "A or (B and not C)"),
        ("not (A or B and not C)", "not A and (not B or C)"),
        ("not not A", "A"),
        ("A and A", "A and A"),
        ("A and true or not true", "A"),
        ("(A -- one\n\n or B) and # two\n C\n or D", "((A or B) and C) or D"),
        ("22イTR and ２２ｲTR", "22イTR and 22イTR"),
        ("1R-A.2 and B' and c_1--note", "1R-A.2 and B' and c_1"),
        ("（Ａ\u3000ｏｒ OR） and timer", "(Ａ or OR) and timer"),
        ("X or A", "X or A"),
    ],
)
def test_expressions(text, shown):
    assert show_network(network(text)) == shown
    assert network(shown) == network(text)


def test_constants():
    assert (network("true"), network("A and false")) == (WIRE, GAP)


def test_what_is_written_reads_back():
    wiring = read("input A, B C\nexclusive A B C\ntimer T 90 s\nT = A or not B\nU = true")
    text = wiring_text(wiring, {"U": "two\nlines"})
    assert text == (
        "-- specc circuits, format 1\ninput A B C\nexclusive A B C\ntimer T 90s\n\n"
        "T = A or not B\n\n-- two\n-- lines\nU = true\n"
    )
    assert wiring_text(read(text), {"U": "two\nlines"}) == text


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp932", "euc_jp"])
def test_encodings(tmp_path, encoding):
    path = tmp_path / "f.txt"
    path.write_bytes("-- 場内信号機の回路です\r\n上りHR = 22イTR\r\n".encode(encoding))
    assert show_network(wiring_of(read_source(path)[0]).circuits["上りHR"].network) == "22イTR"


@pytest.mark.parametrize(
    ("text", "place", "words"),
    [
        ("", "1:1", "no circuits"),
        ("X = A and\nY = B", "1:10", "expected the name of a relay"),
        ("X = (A or B\nY = B", "1:5", "never closed"),
        ("X = A)", "1:6", "found ')'"),
        ("X = A B", "1:7", "expected 'and', 'or'"),
        ("X A", "1:3", "expected '='"),
        ("X = A\nX = B", "2:1", "already has a circuit, on line 1"),
        ("input A\nX = A and B", "2:11", "unknown relay 'B'"),
        ("input A X\nX = A", "1:9", "is an input, but has a circuit"),
        ("X = A\nexclusive A B", "2:13", "unknown relay 'B'"),
        ("X = A\nexclusive A", "2:12", "a second relay"),
        ("X = A\ntimer Y 3s", "2:7", "unknown relay 'Y'"),
        ("X = A\ntimer X 3", "2:9", "whole seconds"),
        ("X = A\ntimer X 3s\ntimer X 4s", "3:7", "already has a timer"),
        ("X = A\nexclusive A A", "2:13", "cannot exclude itself"),
        ("X = true\nY = A or not A\nexclusive X Y", "3:1", "no steady state"),
        ("X = A and B\nexclusive X A", "2:11", "never let 'X' stay up"),
        ("X = " + "(" * 5000 + "A" + ")" * 5000, "1:55", "nested more than 50"),
        ("-- specc circuits, format 2\nX = A", "1:27", "format 2"),
    ],
    ids=lambda value: value[:30],
)
def test_located_errors(text, place, words):
    (error,) = errors(text)
    assert str(error.span) == f"f:{place}"
    assert words in error.message


def test_all_errors_come_in_one_run_with_hints():
    found = errors("X = 21NKR & B\nY = 21RKR\nexclusive 21NKR 21RKP\nY = B AND C\n")
    assert [(each.span.line, each.hint) for each in found] == [
        (1, "write 'and' for '&'"),
        (3, "did you mean '21RKR'?"),
        (4, "write 'and' for 'AND'"),
    ]


@pytest.mark.parametrize(
    "text",
    [
        "N = A and not R\nR = B and not N\nexclusive N R",
        "F = not F\nG = A\nexclusive F G",
        "X = A and not A\nY = B\nexclusive X Y",
    ],
)
def test_facts_that_are_not_at_fault(text):
    assert read(text).exclusive


def test_difference():
    difference = Logic().difference
    old, new = network("N and (S or R)"), network("N and S")
    assert difference(old, new, []) == {"N": True, "S": False, "R": True}
    assert difference(old, new, [("N", "Q", "R")]) is None
    assert difference(old, new, [("N", "Q"), ("Q", "R")]) is not None
    assert difference(WIRE, GAP, []) == {}
