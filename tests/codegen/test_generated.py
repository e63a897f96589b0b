"""Random expressions, full of the coincidences of which compilers warn."""

from random import Random

import pytest
from codegen.comparing import compare
from compiled import Compiled
from generated.random_text import seeds

from specc._checker.loader import load_text

_HEAD = """
machine Generated
types
  Small = int inv n == abs n <= 9;
  Aspect = <red> | <yellow> | <green>;
  Row = seq of Small inv s == len s = 3;
constants
  zero : nat default 0;
  minus : int default -1;
state
  x, y : Small;
  p, q : bool;
  lamp : Aspect;
  row : Row;
functions
  same(a : Aspect) : Aspect == a;
init
  x := 0 || y := 1 || p := true || q := false || lamp := <red> || row := [1, -2, 3]
operations
  put(a, b : Small, c, d : bool, l : Aspect, r : Row)
    do x := a || y := b || p := c || q := d || lamp := l || row := r
  end
"""
_LEAVES = {
    "I": "x y a zero minus 0 1 -1 2 row(1) len~row",
    "B": "p q b true false",
    "Q": "lamp <red> <green> same(lamp)",
}
# A lower-case letter in brackets repeats the last part of that kind.
_FORMS = {
    "I": [
        "I + I",
        "I - I",
        "I - [i]",
        "I * I",
        "-I",
        "abs I",
        "if I = 0 then I else x div [first]",
        "if I <> 0 then y rem [i] else 0",
        "if I <> 0 then a mod [i] else 1",
        "if I in set inds row then row([i]) else 0",
        "if B then I else I",
        "max({I, I})",
        "let v = I in v + I",
        "cases Q: <red> -> I, <yellow>, <green> -> I end",
    ],
    "B": [
        *(f"I {op} {other}" for op in ("=", "<>", "<", ">=") for other in ("I", "[i]")),
        *(f"B {op} {other}" for op in ("and", "or", "=>", "<=>", "<>") for other in ("B", "[b]")),
        "not B",
        "Q = lamp",
        "Q <> same(Q)",
        "I in set {I, I}",
        "I not in set {I, ..., I}",
        "x = 1 and x = 2 or p and not p",
        "forall v in set {I mod 3, ..., I mod 4} & v < I or B",
        "exists v, w in set inds row & row(v) < row(w) + I and B",
        "if B then B else B",
    ],
    "Q": ["same(if B then Q else Q)", "let v : Aspect = Q in v"],
}


def expression(random, kind, depth):
    if depth == 0 or random.random() < 0.15:
        return random.choice(_LEAVES[kind].split()).replace("~", " ")
    text, parts = "", {}
    for char in random.choice(_FORMS[kind]):
        if char in _FORMS:
            part = parts[f"[{char.lower()}]"] = f"({expression(random, char, depth - 1)})"
            parts.setdefault("[first]", part)
        text += part if char in _FORMS else char
    for mark, part in parts.items():
        text = text.replace(mark, part)
    return text


@pytest.mark.parametrize("seed", seeds(1))
def test_generated_expressions_compile_cleanly_and_agree(tmp_path, seed):
    random = Random(seed)
    operations = [
        f"f{n}(a : Small, b : bool) : {type_} do return {expression(random, kind, 1 + n % 3)} end"
        for n, (kind, type_) in enumerate([("I", "int"), ("B", "bool")] * 30)
    ]
    program = Compiled(load_text(_HEAD + "\n".join(operations)), tmp_path)
    assert compare(program, runs=1, steps=600, seed=seed)
