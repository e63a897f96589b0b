import pytest
from commandline import EXAMPLES, SPEED, specc, written
from compiled import STRICT, compile_c

from specc._smt import second_solver

SEARCH = EXAMPLES / "speed_search.specc"
ABSTRACT = "machine A {} operations next(n : nat) : nat pre n <= {} do return n + 1 end"
CONCRETE = """import "a.specc"; implementation {} refines A {}
operations next(n : nat) : nat do return {} end"""


def model(folder, *, abstract="", bound="9", concrete="", result="n + 1", name="I"):
    written(folder, ABSTRACT.format(abstract, bound), "a.specc")
    return written(folder, CONCRETE.format(name, concrete, result), f"{name}.specc")


def export(path, folder, *options):
    return specc("export", "c", path, "-o", folder / "out", *options)


def test_a_proved_implementation_is_written_with_its_contract(tmp_path):
    ran = export(SEARCH, tmp_path, "--set", "top=100", "--json")
    names = [tmp_path / "out" / f"SpeedSearch.{suffix}" for suffix in "hc"]
    assert (ran.code, ran.json["files"]) == (0, list(map(str, names)))
    header, source = (each.read_text() for each in names)
    assert "#define SpeedSearch_top 100\n" in header
    assert "Precondition: room <= 1000000\n */\nint32_t SpeedSearch_permitted(" in header
    assert "NOT PROVED" not in header + source


@pytest.mark.parametrize(
    "fault",
    [{"result": "n + 2"}, {"bound": "2147483647"}, {"abstract": "lemmas wrong: 1 = 2;"}],
    ids=["result", "overflow", "abstract machine"],
)
def test_nothing_is_written_for_what_is_refuted_unless_asked(tmp_path, fault):
    path = model(tmp_path, **fault)
    ran = export(path, tmp_path, "--json")
    assert (ran.code, ran.json["files"], ran.json["summary"]["refuted"] > 0) == (1, [], True)
    assert "--unproved" in ran.err
    assert not (tmp_path / "out").exists()
    assert export(path, tmp_path, "--unproved").code == 0
    for name in ("I.h", "I.c"):
        assert "NOT PROVED" in (tmp_path / "out" / name).read_text().splitlines()[1]


def test_nothing_is_written_for_what_is_unknown(tmp_path):
    cubes = "lemmas cubes: forall a, b, c : nat1 & a * a * a + b * b * b <> c * c * c;"
    assert export(model(tmp_path, abstract=cubes), tmp_path, "--timeout", "0.3").code == 3
    assert not (tmp_path / "out").exists()


def test_a_cross_check_is_made_and_a_disagreement_stops_the_export(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    path = model(tmp_path)
    with monkeypatch.context() as patch:
        patch.setattr(second_solver, "check", lambda *_: "sat")
        ran = export(path, tmp_path, "--cross-check", "-j1")
    assert (ran.code, "DISAGREEMENT" in ran.err) == (70, True), ran.err
    assert not (tmp_path / "out").exists()
    ran = export(path, tmp_path, "--cross-check", "-j1")
    assert (ran.code, "no disagreement" in ran.err) == (0, True), ran.err


def test_a_folder_gives_every_implementation_and_they_link_together(tmp_path):
    for name in ("One", "Two"):
        model(tmp_path, name=name, concrete="types T = <a>; state t : T; init t := <a>")
    assert export(tmp_path, tmp_path).code == 0
    written(tmp_path / "out", '#include "One.h"\n#include "Two.h"\nint main(void) {}\n', "main.c")
    compile_c(tmp_path / "out", *STRICT, "One.c", "Two.c", "main.c")


@pytest.mark.parametrize(
    ("path", "options", "message"),
    [
        (SPEED, [], "Speed is a machine, not an implementation"),
        (EXAMPLES.parent / "specs/block/double_track", [], "there is no implementation in"),
        (SEARCH, ["--set", "top=2000"], "assumption plausible is violated"),
        (SEARCH, ["--set", "top=2000", "--unproved"], "assumption plausible is violated"),
        (SEARCH, ["--only", "*"], "--only is only for"),
        (SEARCH, ["--junit", "r.xml"], "only for 'prove'"),
        (SEARCH, ["--html", "r.html"], "only for 'prove'"),
        (SEARCH, ["--cross-check", "--unproved"], "only for an export that proves"),
    ],
)
def test_bad_usage(tmp_path, path, options, message):
    ran = export(path, tmp_path, *options)
    assert (ran.code, message in ran.err) == (2, True), ran.err
    assert not (tmp_path / "out").exists()


def test_an_assumption_that_bears_on_the_code_needs_all_its_values(tmp_path):
    constants = """constants top : nat default 5; limit : nat; apart : nat;
        assumptions low: top <= limit; small: limit <= 99; other: apart > 0;"""
    path = model(tmp_path, abstract=constants, bound="top")
    ran = export(path, tmp_path, "--set", "top=2147483647")
    assert (ran.code, "--set limit=" in ran.err) == (2, True)
    assert export(path, tmp_path, "--set", "limit=50").code == 0


@pytest.mark.parametrize(
    ("size", "message"), [("10**6", "too many to export"), ("10**30", "does not fit in 32 bits")]
)
def test_sizes_are_limited(tmp_path, size, message):
    array = """constants size : nat default 1; types Row = seq of bool inv s == len s = size;
        state row : Row; init row := [true | i in set {1, ..., size}]"""
    ran = export(model(tmp_path, concrete=array), tmp_path, "--unproved", "--set", f"size={size}")
    assert (ran.code, message in ran.err) == (2, True), ran.err


def test_an_assumption_about_a_given_sets_size_needs_all_its_values(tmp_path):
    get = "operations get() : nat do return n * 100000000 end"
    abstract = """machine G types Train = given default 2; constants k : nat; n : nat = card Train;
    assumptions few: k > 0 and card Train <= 10;"""
    written(tmp_path, abstract + get, "g.specc")
    model = written(tmp_path, 'import "g.specc"; implementation Code refines G ' + get)
    export = ["export", "c", model, "-o", tmp_path / "out"]
    ran = specc(*export, "--set", "Train=100")
    assert ran.code == 2 and "k has no" in ran.err.replace("'", "")
    assert specc(*export, "--set", "Train=10", "--set", "k=1").code == 0
