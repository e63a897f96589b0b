import pickle

import pytest
from runtime.running import Model

from specc._runtime.notation import ascending, show_briefly, show_value, to_expr

# In ascending order.
VALUES = [
    *[r"'\''", "'a'", "'あ'", "-1/3", "0", "0.125", "2", "10", "<a>", "<b>", "T2", "T10"],
    *["[]", r'"a\"\n"', '"b"', "[1]", "[1, 'a']", "[2]", "false", "true"],
    *["mk_(1, 2)", "mk_(2, 1)", "mk_Empty()", "mk_R(nil)", "mk_token([1])", "nil"],
    *["{}", "{1}", "{1, 2}", "{2}", "{|->}", "{1 |-> {}}", "{1 |-> {1}, 2 |-> {}}", "{2 |-> 0}"],
]


@pytest.fixture(scope="module")
def model():
    return Model("types T = given default 10; R :: item : [nat]; Empty :: ;")


@pytest.mark.parametrize("text", VALUES)
def test_a_value_reads_back(model, text):
    value = model.value(text)
    assert show_value(value) == text
    assert model.runtime.evaluate(to_expr(value)) == value
    assert model.runtime.belongs(value, to_expr(value).type)


def test_the_order_of_values(model):
    values = [model.value(text) for text in VALUES]
    assert ascending(set(values)) == values


def test_a_function_shows_what_it_captured(model):
    shown = model.show("let n = 2 in lambda x : int & x + n")
    assert model.show(f"({shown})(1)") == "3"


def test_values_survive_pickling_with_their_declarations(model):
    text = "{T1 |-> mk_(<a>, true)}"
    original = model.value(text)
    first, second = pickle.loads(pickle.dumps([original, model.value(text)]))
    assert (first, show_value(first)) == (second, text)


def test_very_deep_values_can_be_shown():
    value = ()
    for _ in range(30_000):
        value = (value,)
    assert show_value(value) == "[" * 30_001 + "]" * 30_001
    assert show_briefly(value, 5) == "[[[[[..."
