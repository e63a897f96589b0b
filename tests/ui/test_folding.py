from specc._checker.loader import load_text
from specc._runtime.runtime import Runtime
from specc._source.spans import Source
from specc._ui.folding import folded

MODEL = load_text("machine M types Path :: name : seq of char  limits : map nat to set of nat;")


def value_of(text):
    return Runtime(MODEL.machine).evaluate(MODEL.expression(Source("", text)))


def test_short_value_stays_on_its_line():
    assert folded("x = ", value_of('mk_Path("a", {|->})')) == ['x = mk_Path("a", {|->})']


def test_long_value_names_its_fields_and_reads_back_equal():
    value = value_of('{mk_Path("up main", {k |-> {1, ..., 9} | k in set {1, 2, 3}})}')
    lines = folded("", value)
    assert lines[:4] == ["{", "  mk_Path(", '    "up main",  -- name', "    {  -- limits"]
    assert value_of("\n".join(lines)) == value
