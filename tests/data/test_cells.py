import pytest
from data_files import errors, value

TYPES = "P :: x : nat y : seq of char; Q :: z : bool; Train = given;"


def one_cell(text, delimiter=","):
    return f'key{delimiter}value\n1{delimiter}"{text.replace(chr(34), chr(34) * 2)}"\n'


@pytest.mark.parametrize(
    ("type_", "text", "expected"),
    [
        ("int", " −１２ ", "-12"),
        ("nat", "007", "7"),
        ("nat", "12.0", "12"),
        ("nat", "1,234,567", "1234567"),
        ("real", "0.1", "0.1"),
        ("real", "0,125", "0.125"),
        ("real", "1.250", "1.25"),
        ("real", "1.234,5", "1234.5"),
        ("real", "1 234,5", "1234.5"),
        ("real", "1E-2", "0.01"),
        ("rat", "-1/3", "-1/3"),
        ("bool", "TRUE", "true"),
        ("bool", "×", "false"),
        ("<up> | <down>", "<up>", "<up>"),
        ("<up> | <far_down>", "Far down", "<far_down>"),
        ("<a> | <A>", "A", "<A>"),
        ("<1RT> | <007>", "１ＲＴ", "<1RT>"),
        ("seq of char", "007", '"007"'),
        ("seq of char", "1E2", '"1E2"'),
        ("seq of char", "a, b", '"a, b"'),
        ("seq of char", '" a "', '" a "'),
        ("char", "x", "'x'"),
        ("token", "Ｔ１", 'mk_token("T1")'),
        ("token", "mk_token(12)", "mk_token(12)"),
        ("[nat]", "", "nil"),
        ("[seq of char]", "", "nil"),
        ("nat | seq of char", "007", '"007"'),
        ("nat | seq of char", "7", "7"),
        ("bool | seq of char", "no", '"no"'),
        ("nat | <none>", "none", "<none>"),
        ("seq of nat", "1 2  3", "[1, 2, 3]"),
        ("seq of nat", "1,2", "[1, 2]"),
        ("seq of nat", "100,200", "[100, 200]"),
        ("seq of nat", "1, 200", "[1, 200]"),
        ("seq of nat", "1 200", "[1, 200]"),
        ("seq of nat", "1,2,3", "[1, 2, 3]"),
        ("seq of nat", "[1,200]", "[1, 200]"),
        ("seq of nat", "1 000; 2 000", "[1000, 2000]"),
        ("seq of seq of char", "1,050", '["1", "050"]'),
        ("seq of nat", "1; 2;", "[1, 2]"),
        ("seq of nat", "1\n2", "[1, 2]"),
        ("set of nat", "{2, 1}", "{1, 2}"),
        ("set of nat", "", "{}"),
        ("seq of real", "1,5; 2,5", "[1.5, 2.5]"),
        ("seq of real", "1.5,2.5", "[1.5, 2.5]"),
        ("seq of seq of char", "Shin Osaka、Kyoto", '["Shin Osaka", "Kyoto"]'),
        ("seq of seq of char", "22 (21)", '["22", "(21)"]'),
        ("seq of set of nat", "(1 2)(3)", "[{1, 2}, {3}]"),
        ("seq of set of nat", "(1 2)", "[{1, 2}]"),
        ("map nat to bool", "1: yes 2: no", "{1 |-> true, 2 |-> false}"),
        ("map nat to bool", "{1 |-> true}", "{1 |-> true}"),
        ("map nat to bool", "{|->}", "{|->}"),
        ("set of (nat * bool)", "(1, yes), mk_(2, no)", "{mk_(1, true), mk_(2, false)}"),
        ("seq of P", '[mk_P(1, "a, b"), (2, c)]', '[mk_P(1, "a, b"), mk_P(2, "c")]'),
        ("P | Q", "mk_Q(true)", "mk_Q(true)"),
        ("seq of Train", "x y x", "[Train1, Train2, Train1]"),
    ],
)
def test_value(tmp_path, type_, text, expected):
    found = value(tmp_path, f"map nat to ({type_})", one_cell(text), TYPES)
    assert found == f"{{1 |-> {expected}}}"


@pytest.mark.parametrize(
    ("type_", "text", "words"),
    [
        ("nat", "-1", "'-1' is not of type nat"),
        ("nat", "1.5", "not of type nat"),
        ("nat", "", "there is no value"),
        ("nat", "1,200", "ambiguous"),
        ("nat", "1.000", "ambiguous"),
        ("real", "1,234", "ambiguous"),
        ("real", "1e999999999", "too long"),
        ("real", "NaN", "not of type real"),
        ("real", "50%", "not of type real"),
        ("seq of real", "1,5", "ambiguous"),
        ("set of nat", "1,200", "one number or several"),
        ("seq of int", "-12,345,678", "one number or several"),
        ("seq of nat", "100,050", "one number or several"),
        ("seq of nat", "1,200; 3,400", "one number or several"),
        ("seq of nat", "1\u00a0200", "one number or several"),
        ("seq of real", "1 000", "one number or several"),
        ("seq of real", "1,250.5", "one number or several"),
        ("seq of real", "1.250,5", "one number or several"),
        ("seq of nat", "1,,2", "empty member"),
        ("seq of nat", "[1, 2", "brackets"),
        ("bool", "maybe", "not of type bool"),
        ("<up> | <down>", "upp", "not of type <up> | <down>"),
        ("token", "", "there is no value"),
        ("map nat to nat", "1: 2, 1: 3", "duplicate key 1"),
        ("nat * nat", "1 2 3", "2 parts, not 3"),
    ],
)
def test_error_names_the_cell(tmp_path, type_, text, words):
    (message,) = errors(tmp_path, f"map nat to ({type_})", one_cell(text), TYPES)
    assert message.startswith("cell B2 (value): ")
    assert words in message


def test_semicolons_bring_decimal_commas(tmp_path):
    assert value(tmp_path, "map nat to real", "k;v\n1;1,250\n2;0,5") == "{1 |-> 1.25, 2 |-> 0.5}"
    assert "ambiguous" in errors(tmp_path, "map nat to real", "k;v\n1;1.250\n2;0,5")[0]
    assert "ambiguous" in errors(tmp_path, "map nat to real", "k;v\n1;1.250")[0]


def test_one_number_can_settle_the_separator_of_thousands(tmp_path):
    found = value(tmp_path, "map nat to real", 'k,v\n"1,200","1,380.5"')
    assert found == "{1200 |-> 1380.5}"
