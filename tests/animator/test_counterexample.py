import pytest
from commandline import CROSSING, FAULTY, script, specc, written

from specc._animator import counterexample
from specc._checker.loader import load_text
from specc._prover.prove import Options, prove

START = "machine M state x : nat; invariants low: x < 1000;"


@pytest.mark.parametrize(
    ("model", "said"),
    [
        (FAULTY.read_text(), "invariant protected is violated"),
        (f"{START} init x :in set {{1, 2000}}", "invariant low is violated"),
        (f"{START} init x := 0 operations go() do x :| x >= x~ end", "invariant low is violated"),
        (
            f"{START} init x := 0 operations go() do x := let n in set {{0, 5000}} in n end",
            "invariant low is violated",
        ),
        (f"{START} init x := 0 operations go() : real do return 1 / (x - 7) end", "zero"),
        (f"{START} lemmas wrong: x < 10; init x := 0", "expectation failed"),
        ("machine M functions f(n : nat) : nat == n post RESULT <> 77;", "postcondition"),
        (
            """machine M types T = given default 1; constants n : nat default 1;
               state s : set of T; invariants few: card s <= 2 or n < 5; init s := {}
               operations add(t : T) do s := s union {t} end""",
            "invariant few is violated",
        ),
    ],
    ids=["step", "init", "choice", "let-be", "undefined", "lemma", "function", "settings"],
)
def test_a_counterexample_replays_into_its_violation(tmp_path, model, said):
    report = prove([load_text(model).machine], Options(jobs=1))
    (refuted,) = [each for each in report.results if each.counterexample]
    ran = script(tmp_path, model, "\n".join(counterexample.script(refuted)))
    assert ran.code == 1
    assert said in ran.out + ran.err


def test_the_repl_proves_and_opens(tmp_path):
    ran = script(tmp_path, FAULTY, ":prove\n:open 1\n:back\n:expect gate = <closed>", "--json")
    assert ran.code == 1
    assert [each["name"] for each in ran.json["violations"]] == ["protected"]
    assert ran.json["trace"] == [":put gate = <closed>, signal = <stop>, train = <island>"]
    assert script(tmp_path, CROSSING, ":prove").code == 0
    assert script(tmp_path, CROSSING, ":open").code == 2


def test_a_counterexample_opens_from_the_command_line(tmp_path):
    options = ["--script", written(tmp_path, "", "empty"), "--json", "--counterexample"]
    ran = specc("animate", FAULTY, *options, "*open_gate*")
    assert (ran.code, ran.json["trace"][-1]) == (1, "open_gate()")
    assert specc("animate", FAULTY, *options, "nothing").code == 2
