"""`prove --cross-check`. Workers are forked, so they inherit the solvers that a test patches."""

import os
import sys
import tempfile
from pathlib import Path
from xml.etree import ElementTree

import pytest
from commandline import CROSSING, EXAMPLES, specc, written
from proving import proved

import specc as api
from specc._checker.loader import load_text
from specc._prover.cache import Cache
from specc._prover.proofs import Proof
from specc._prover.prove import Options, prove
from specc._smt import second_solver, solver

SPECS = EXAMPLES.parent / "specs"
TRUE = """
machine M
constants limit : nat;
assumptions roomy: limit > 5;
state n : nat; marks : set of nat;
invariants low: n <= limit and forall m in set marks & m <= n;
lemmas plain: 1 < 2;
init n := 0 || marks := {}
operations step() when n < limit do marks := marks union {n} || n := n + 1 end
"""
KEPT = "M/step/invariant/low"
# The second follows from the first, which is false.
FALSE = """
machine M
constants c : int;
lemmas wrong: c <> 7777; leaning: 2 * c <> 15554; apart: c > 9 => c > 8;
"""

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="workers are not forked")


@pytest.fixture(autouse=True)
def own_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def outcomes(report):
    return {
        x.obligation.id: (x.status, x.verdict.cross_check and x.verdict.cross_check.status)
        for x in report.results
    }


def lie(patch, when):
    """Makes Z3 answer unsat to the scripts that `when` picks."""
    start, check = solver.Solver.__init__, solver.Solver.check

    def started(self, script, effort):
        start(self, script, effort)
        self.lies = when(script)

    patch.setattr(solver.Solver, "__init__", started)
    patch.setattr(solver.Solver, "check", lambda s, *x: "unsat" if s.lies else check(s, *x))


@pytest.fixture
def poisoned(tmp_path):
    """A model with a false lemma that the cache holds as proved."""
    path = written(tmp_path, FALSE)
    with pytest.MonkeyPatch.context() as patch:
        lie(patch, lambda script: "7777" in script and "15554" not in script and "<=" not in script)
        assert specc("prove", path, "-j1", "--only", "*/wrong/*").code == 0
    return path


def test_each_proof_is_confirmed_or_has_no_query():
    found = outcomes(proved(TRUE, cross_check=True))
    assert found[KEPT] == ("proved", "confirmed")
    assert found["M/plain/lemma"] == found["M/assumptions/consistency"] == ("proved", "no query")


def logged(monkeypatch, path, owner, name):
    original = getattr(owner, name)

    def logging(*arguments):
        with path.open("a") as file:
            file.write(next(x for x in arguments if isinstance(x, str)) + "\0")
        return original(*arguments)

    monkeypatch.setattr(owner, name, logging)
    return lambda: set(path.read_text().split("\0")[:-1])


@pytest.mark.parametrize("cached", [False, True])
def test_cvc5_gets_the_very_query(tmp_path, monkeypatch, cached):
    stored = logged(monkeypatch, tmp_path / "z3", Cache, "add")
    asked = logged(monkeypatch, tmp_path / "cvc5", second_solver, "check")
    if cached:
        proved(TRUE, cache=True, only=(KEPT,))
    report = proved(TRUE, cache=True, only=(KEPT,), cross_check=True)
    assert outcomes(report) == {KEPT: ("proved", "confirmed")}
    assert asked() and asked() <= stored()


@pytest.mark.parametrize("way", ["in_turn", "one_by_one"])
def test_one_false_claim_among_true_ones_is_found(monkeypatch, way):

    for other in {"all_at_once", "in_turn", "one_by_one"} - {way}:
        monkeypatch.setattr(Proof, other, lambda *_: False)
    lie(monkeypatch, lambda _: True)
    text = "machine M constants c : nat; lemmas l: c > -11 and c <> 7777 and c > -22;"
    (result,) = proved(text, cross_check=True, only=("*/lemma",)).results[-1:]
    query = result.verdict.cross_check.query
    assert result.status == "unknown"
    assert "7777" in query and "(- 22)" not in query


def test_a_disagreement_withdraws_the_proof_and_what_rests_on_it(poisoned):
    assert specc("prove", poisoned, "-j1").code == 0
    ran = specc("prove", poisoned, "-j1", "--cross-check", "--json")
    found = {x["owner"]: x for x in ran.json["obligations"]}
    assert ran.code == 70
    assert found["wrong"]["status"] == "unknown"
    assert found["wrong"]["cross_check"]["status"] == "disagreement"
    assert (found["leaning"]["status"], found["leaning"]["cross_check"]) == ("refuted", None)
    assert found["apart"]["cross_check"]["status"] == "confirmed"
    assert ran.json["cross_check"]["disagreement"] == 1
    saved = Path(found["wrong"]["cross_check"]["query_file"]).read_text()
    assert saved.startswith("; M/wrong/lemma\n") and saved.endswith("(check-sat)\n")
    assert solver.Solver(saved, solver.Effort(0, 5)).check() == "sat"
    # The bad entry has left the cache.
    again = specc("prove", poisoned, "-j1", "--json").json["obligations"]
    assert next(x["status"] for x in again if x["owner"] == "wrong") == "refuted"


def test_a_disagreement_is_loud_in_every_report_even_outside_only(poisoned):
    options = ("--only", "*/leaning/*", "--junit", "r.xml", "--html", "r.html")
    ran = specc("prove", poisoned, "-j1", "--cross-check", *options)
    (saved,) = Path().glob("specc-disagreement-*.smt2")
    assert ran.code == 70
    assert "DISAGREEMENT M/wrong/lemma" in ran.out and saved.name in ran.out
    failure = ElementTree.parse("r.xml").find(".//testcase[@name='M/wrong/lemma']/failure")
    assert failure.get("type") == "disagreement" and saved.name in failure.text
    page = Path("r.html").read_text()
    assert "The solvers disagree" in page and saved.name in page


def test_a_query_that_cannot_be_saved_is_still_a_disagreement(poisoned, monkeypatch):
    def full(*_):
        raise OSError("No space left on device")

    monkeypatch.setattr(tempfile, "mkstemp", full)
    ran = specc("prove", poisoned, "-j1", "--cross-check")
    assert ran.code == 70 and "could not be saved" in ran.out


def spin(*_):
    while True:
        pass


def reject(*_):
    raise solver.SolverError("no such symbol")


@pytest.mark.parametrize(
    ("answer", "reason"),
    [
        (lambda *_: "unknown", "cvc5 gave up"),
        (lambda *_: os._exit(1), "cvc5's process died"),
        (spin, "cvc5 did not decide it in 0.5 s"),
        (reject, "cvc5 failed: no such symbol"),
    ],
)
def test_no_answer_costs_no_verdict_and_is_listed(tmp_path, monkeypatch, answer, reason):
    monkeypatch.setattr(second_solver, "check", answer)
    options = ("--only", KEPT, "--timeout", "0.5", "--junit", "r.xml", "--html", "r.html")
    ran = specc("prove", written(tmp_path, TRUE), "-j1", "--cross-check", *options)
    assert ran.code == 0
    assert f"not confirmed {KEPT}  {reason}" in ran.out
    assert f"not confirmed: {reason}" in Path("r.xml").read_text()
    assert "Not confirmed: 1 obligation" in Path("r.html").read_text()


def test_an_irrational_witness_confirms_nothing(monkeypatch):
    lie(monkeypatch, lambda script: "*" in script)
    text = "machine M lemmas root: exists x : real & x * x = 2;"
    found = outcomes(proved(text, cross_check=True, timeout=0.5, only=("*/root/*",)))
    assert found["M/root/lemma"] == ("proved", "not confirmed")


def test_an_interrupt_leaves_the_rest_not_confirmed():
    def stop(result, *_):
        if result.verdict.cross_check:
            raise KeyboardInterrupt

    report = prove([load_text(TRUE, "m.specc").machine], Options(jobs=1, cross_check=True), stop)
    assert report.interrupted
    assert outcomes(report)[KEPT] == ("proved", "not confirmed")


def test_a_missing_cvc5_is_said_before_any_work(monkeypatch):
    monkeypatch.setitem(sys.modules, "cvc5", None)
    ran = specc("prove", "absent.specc", "--cross-check", "--junit", "r.xml")
    assert ran.code == 2 and "specc-rail[cross-check]" in ran.err
    assert "needs cvc5" in Path("r.xml").read_text()
    with pytest.raises(api.Error, match="needs cvc5"):
        api.load(CROSSING).prove(cross_check=True)
    plain = specc("prove", CROSSING, "-j1", "--json")
    assert (plain.code, plain.json["cross_check"]) == (0, None)


def test_the_reports_name_cvc5_s_version(tmp_path):
    options = ("--cross-check", "-j1", "--junit", "r.xml", "--html", "r.html")
    ran = specc("prove", written(tmp_path, TRUE), *options)
    for text in (ran.out, Path("r.xml").read_text(), Path("r.html").read_text()):
        assert f"cvc5 {second_solver.version()}" in text and "no disagreement" in text


def test_the_python_interface(poisoned):
    proof = api.load(poisoned).prove(cross_check=True, jobs=1)
    found = {each.owner: each.cross_check for each in proof.obligations}
    assert not proof
    assert (found["wrong"], found["leaning"], found["apart"]) == ("disagreement", None, "confirmed")


@pytest.mark.parametrize(
    "model", [EXAMPLES / "line.specc", SPECS / "odometry" / "correction.specc"]
)
def test_exported_files_are_strict_smt_lib(tmp_path, model):
    assert specc("export", "smt2", model, "-o", "out").code == 0
    files = list(Path("out").glob("*.smt2"))
    assert files
    for path in files:
        script = path.read_text().replace("(set-logic ALL)", "").replace("(check-sat)", "")
        assert second_solver.check(script, {}, 1) != "sat"
