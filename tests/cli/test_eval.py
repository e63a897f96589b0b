import pytest
from commandline import CROSSING, FAULTY, LINE, SPEED, specc, written


@pytest.mark.parametrize(
    ("arguments", "value"),
    [
        ([SPEED, "permitted(1000)"], "31"),
        ([SPEED, "permitted(1000) + permitted(4)"], "33"),
        ([SPEED, "permitted(1000)", "--set", "top=20"], "20"),
        ([SPEED, "-top"], "-160"),
        ([SPEED, "-(1)", "--set", "top=2"], "-1"),
        ([SPEED, "10 ** 5000"], "1" + "0" * 5000),
        ([SPEED, '"[red]:smile:"'], '"[red]:smile:"'),
        ([CROSSING, "gate"], "<open>"),
        ([CROSSING, "arrive()"], "()"),
        ([LINE, "{t | t : Train}", "--set", "Train = 3"], "{Train1, Train2, Train3}"),
    ],
)
def test_prints_the_value_alone(arguments, value):
    ran = specc("eval", *arguments)
    assert (ran.code, ran.out, ran.err) == (0, value + "\n", "")


@pytest.mark.parametrize(
    ("arguments", "code", "said"),
    [
        ([SPEED, "1 / 0"], 1, "<expression>:1:"),
        ([SPEED, "permitted(2000000)"], 1, "room = 2000000"),
        ([SPEED, "1 + permitted(2000000)"], 1, "precondition"),
        ([FAULTY, "enter()"], 1, "enter() is refused"),
        ([SPEED, "tpo"], 2, "'top'"),
        ([SPEED, "1", "--set", "tpo=1"], 2, "did you mean 'top'?"),
        ([SPEED, "1", "--set", "top"], 2, "NAME = VALUE"),
        ([SPEED, "1", "--set", "top=true"], 2, "--set:1:5"),
        ([SPEED, "1", "--set", "top=0"], 2, "nat1"),
        ([SPEED, "top", "--set", "top=2000"], 2, "assumption plausible is violated"),
        ([LINE, "1", "--set", "Train=0"], 2, "whole number"),
    ],
)
def test_failures(arguments, code, said):
    ran = specc("eval", *arguments)
    assert (ran.code, ran.out) == (code, "")
    assert said in ran.err


UNSET = """
machine M
types Place = nat inv p == p <= last;
constants last : nat; home : Place default 0; fixed : nat = 1;
functions forever(n : nat) : nat == forever(n + 1);
state x : nat;
invariants small: x < 10;
init x := last
operations add() : nat do x := x + 5; return x end
"""


@pytest.mark.parametrize(
    ("arguments", "code", "said"),
    [
        (["fixed + 1"], 0, "2\n"),
        (["x"], 2, "--set last="),
        (["home", "--set", "home=7", "--set", "last=8"], 0, "7\n"),
        (["home", "--set", "home=9", "--set", "last=8"], 2, "not of type Place"),
        (["fixed", "--set", "fixed=2"], 2, "'fixed' is fixed"),
        (["forever(0)"], 2, "error"),
        (["add()", "--set", "last=5"], 1, "invariant small is violated"),
        (["[add(), add()]", "--set", "last=0"], 1, "invariant small is violated"),
    ],
)
def test_settings_and_checks(tmp_path, arguments, code, said):
    ran = specc("eval", written(tmp_path, UNSET), *arguments)
    assert ran.code == code
    assert said in ran.out + ran.err


def test_json():
    ran = specc("eval", SPEED, "permitted(1000)", "--json")
    assert ran.json == {"format": 1, "ok": True, "value": "31", "violations": []}
