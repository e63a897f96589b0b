"""Awkward text goes into each thing that specc generates, and comes out as the same text."""

import csv
import json
import re
import shutil
from pathlib import Path
from xml.etree import ElementTree

import openpyxl
import pygraphviz
import pytest
import z3
from commandline import EXAMPLES, script, specc, written
from compiled import STRICT, compile_c

from specc._model.printer import show_text

TEXTS = [
    "a\"b'c",
    "a\\",
    "\\N\\n\\u0041",
    "a\nb\rc",
    "*/ x /* -- y",
    "??/",
    "|) (assert false) ;",
    '<script>&amp;]]><img src="f">',
    "[bold]{0}{{x}}%s",
    "${types} $\\alpha$",
    "=1+1",
    "a;=1+1;b",
    "#N/A",
    "_x000D__x0041_",
    "!!python/name:os.sep",
    "../up/x",
    "\x1b[2J\x07\u202e\u2028",
    "\uffff",
    "nil",
    "end",
    "踏切①𠮷",
]
# All of them at once, for the commands that take longer.
WHOLE = " ".join(TEXTS)
FILE = "a\"'\\ $x$ <&> *] -- ??(\n\x1b[2J;=1"
# The language allows these, and Python, C, SMT-LIB, DOT or a file system means something by them.
NAMES = ["class", "__import__", "None", "k0", "v1", "x'", "x_", "struct", "NULL", "main", "ite"]
NAMES += ["distinct", "Int", "store", "digraph", "CON", "con", "信号", "軌道"]
SET = "{" + ", ".join(map(show_text, TEXTS)) + "}"
STRINGS = f"""machine Strings
types Row :: text : seq of char   tags : set of seq of char;
constants
  texts : set of seq of char default {SET};
  rows : set of Row default {{mk_Row(t, {{t, "x"}}) | t in set {SET}}};
assumptions none {show_text(WHOLE)}: forall t in set texts & t <> "" or rows = {{}};
state s : seq of char; n : nat;
invariants short {show_text(WHOLE)}: s <> {show_text(WHOLE)};
views all_texts: for all t in set texts do node t end end
init s := "" || n := 0
operations
  put(t : seq of char) when t in set texts do s := t end
  spoil() do s := {show_text(WHOLE)} end
"""


@pytest.fixture(autouse=True)
def model(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    return written(Path(), STRINGS, f"{FILE}.specc")


def run(*arguments, code=0):
    ran = specc(*arguments)
    assert ran.code == code, ran.err
    if "--json" not in arguments:
        assert_inert(ran.out)
    assert_inert(ran.err)
    return ran


def assert_inert(text):
    assert not re.search("[\x00-\x09\x0b-\x1f\x7f-\x9f\u202e\u2028]", text)


def lettering(path):
    """The lines of text in an SVG, which must neither run nor fetch anything."""
    root = ElementTree.parse(path).getroot()
    assert not {each.tag.split("}")[1] for each in root.iter()} & {"script", "image", "a", "img"}
    return {"".join(each.itertext()) for each in root.iterfind(".//{*}text")}


def visible(texts):
    return {each for each in texts if each.isprintable()}


def is_formula(cell):
    """Also to a spreadsheet that cuts rows at semicolons."""
    return re.search(r"(^|;)\s*[=+@]", cell)


def cells(path):
    with open(path, encoding="utf-8-sig", newline="") as file:
        return [cell for row in csv.reader(file) for cell in row]


def test_the_runtime_keeps_strings_and_names():
    for text in TEXTS:
        ran = run("eval", EXAMPLES / "speed.specc", f"[c | c in seq {show_text(text)}]")
        assert ran.out == show_text(text) + "\n"
    constants = "".join(f"{name} = {n};" for n, name in enumerate(NAMES))
    named = written(Path(), f"machine exec constants {constants}")
    assert json.loads(run("eval", named, f"[{', '.join(NAMES)}]").out) == [*range(len(NAMES))]


def test_messages_do_not_act_on_a_terminal(model):
    run("animate", model, "--script", written(Path(), "spoil()\n", "t"), code=1)
    run("obligations", model)
    run("check", written(Path(), f"machine M {WHOLE}", f"{FILE}2.specc"), code=2)
    run("format", "--check", model, code=1)
    run("eval", model, "1", "--data", f"texts={written(Path(), WHOLE, f'{FILE}.json')}", code=2)


@pytest.mark.parametrize("suffix", [".csv", ".tsv", ".xlsx", ".json", ".yaml", ""])
@pytest.mark.parametrize("name", ["texts", "rows"])
def test_data_files_read_back_and_hold_no_formula(model, name, suffix):
    ran = script(Path(), model, f":write out{suffix} {name}")
    assert ran.code == 0, ran.err
    assert run("eval", model, name, "--data", f"{name}=out{suffix}") == run("eval", model, name)
    if suffix == ".xlsx":
        book = openpyxl.load_workbook("out.xlsx")
        assert {cell.data_type for sheet in book for row in sheet for cell in row} == {"s"}
    elif suffix == ".csv":
        assert not [*filter(is_formula, cells("out.csv"))]


def test_a_saved_trace_replays(model):
    data = written(Path(), json.dumps(TEXTS), f"{FILE}.json")
    lines = "".join(f"put({show_text(each)})\n" for each in TEXTS) + ":save saved.trace"
    first = script(Path(), model, lines, "--data", f"texts={data}", "--json").json
    again = run("animate", model, "--script", "saved.trace", "--json").json
    assert (again["trace"], again["state"]) == (first["trace"], first["state"])
    assert len(again["trace"]) > len(TEXTS)


def test_the_traces_of_a_search_stay_in_their_folder_and_replay(model):
    (path,) = run("explore", model, "--traces", "out", "--json", code=1).json["files"]
    assert Path(path).parent == Path("out")
    found = run("animate", model, "--script", path, "--json", code=1).json
    assert found["state"]["s"] == show_text(WHOLE)


def test_pictures(model):
    run("draw", model, "-o", "out.svg")
    assert lettering("out.svg") >= visible(TEXTS)
    run("draw", model, "-o", "out.dot")
    graph = pygraphviz.AGraph("out.dot")
    assert (len(graph.nodes()), graph.edges()) == (len(TEXTS), [])
    assert {key for node in graph for key in node.attr} <= {"label", "shape", "style", "fillcolor"}
    once = written(Path(), STRINGS.replace("when t in", 'when s = "" and t in'))
    run("draw", once, "--graph", "--onto", "s", "-o", "graph.svg", code=1)
    assert any(show_text(TEXTS[7]) in each for each in lettering("graph.svg"))


def test_plots_and_their_tables(model):
    points = "{t |-> mk_(len t, 1) | t in set texts}"
    run("plot", model, points, "--title", WHOLE, "-o", "out.svg")
    assert lettering("out.svg") >= visible(TEXTS)
    run("plot", model, points, "--label", "＝1+1", "-o", "out.csv")
    assert {each.replace("'=", "=") for each in cells("out.csv")} >= visible(TEXTS)
    assert "'＝1+1" in cells("out.csv") and not [*filter(is_formula, cells("out.csv"))]
    lines = written(Path(), "".join(f"put({show_text(each)})\n" for each in TEXTS), "t")
    for name in ("run.svg", "run.csv"):
        run("plot", model, "n", "--script", lines, "--label", WHOLE, "-o", name)
    assert any(TEXTS[9] in each for each in lettering("run.svg"))
    assert not [*filter(is_formula, cells("run.csv"))]


def test_the_report_of_a_validation():
    rule = f"none {show_text(WHOLE)}: forall t in set texts & t = []"
    model = written(Path(), f"machine M constants texts : set of seq of char assumptions {rule}")
    data = written(Path(), json.dumps(TEXTS, indent=0), f"{FILE}.json")
    run("validate", model, "--data", f"texts={data}", "--csv", "out.csv", code=1)
    found = cells("out.csv")
    assert found.count("none") == len(TEXTS) and not [*filter(is_formula, found)]


def test_proofs_and_their_reports():
    rule = f"invariants low {show_text(WHOLE)}: n = 0 views v: node {show_text(WHOLE)} end"
    text = f"machine M state n : nat {rule} init n := 0 operations up() do n := 1 end"
    model = written(Path(), text, f"{FILE}.specc")
    run("prove", model, "-j1", "--junit", "r.xml", "--html", "r.html", code=1)
    (failure,) = ElementTree.parse("r.xml").iterfind(".//failure")
    assert all(each in failure.text for each in visible(TEXTS))
    assert not re.search('<script|<img src="f"|\x1b', Path("r.html").read_text("utf-8"))


def answers(folder):
    found = {}
    for path in Path(folder).iterdir():
        solver = z3.Solver()
        solver.from_file(str(path))
        found[path.name] = str(solver.check())
    return found


def test_smt_lib_keeps_strings_and_names_apart(model):
    run("export", "smt2", model, "--only", "*spoil*", "-o", "strings")
    assert set(answers("strings").values()) == {"sat"}
    # Were two names or strings to become one, `apart` would fail, or an equation would hold.
    quotes = " | ".join(f"<{name}>" for name in NAMES if "'" not in name)
    clauses = "".join(f"{name}: {name} = {NAMES[n - 1]};" for n, name in enumerate(NAMES) if n)
    text = f"""machine Array types Q = {quotes};
        constants {"".join(f"{name} : Q;" for name in NAMES)}
        lemmas apart: card {SET} = {len(TEXTS)} and <信号> <> <軌道>;"""
    run("export", "smt2", written(Path(), text), "--only", "*apart*", "-o", "true")
    assert set(answers("true").values()) == {"unsat"}
    run(
        "export", "smt2", written(Path(), text.split("lemmas")[0] + "lemmas " + clauses), "-o", "no"
    )
    false = [each for name, each in answers("no").items() if "lemma" in name]
    assert false == ["sat"] * (len(NAMES) - 1)


def test_c_keeps_text_in_its_comments():
    state = f"state {', '.join(NAMES)} : bool init {' || '.join(f'{x} := true' for x in NAMES)}"
    harmless = f"is_short({show_text(WHOLE)})"
    operations = "operations include(define : bool) do class := define end"
    written(
        Path(),
        f"""machine stdio functions is_short(t : seq of char) : bool == len t < 999;
            constants note : seq of char default {show_text(WHOLE)};
            state on : bool init on := true
            operations include(define : bool) pre {harmless} and note <> "" do on := define end""",
        "abstract.specc",
    )
    header = 'import "abstract.specc"; implementation stdint refines stdio'
    text = f"{header} {state} invariants same {show_text(WHOLE)}: on = class {operations}"
    path = written(Path(), text, f"{FILE}.specc")
    files = run("export", "c", path, "--unproved", "-o", "out", "--json").json["files"]
    compile_c("out", *STRICT, "-c", *(Path(x).name for x in files if x.endswith(".c")))
    whole = "".join(Path(each).read_text("utf-8") for each in files)
    assert "assert false" in whole
    assert "assert false" not in re.sub(r"(?s)/\*.*?\*/", "", whole)


def renamed_station(folder, names, source):
    """A station's table, with these names for two of its routes."""
    with (EXAMPLES / "stations" / source).open(encoding="utf-8", newline="") as file:
        rows = [*csv.DictReader(file)]
    new = dict(zip(["2L", "1RB"], names, strict=True))
    path = folder / f"{FILE}.csv"
    with path.open("w", encoding="utf-8", newline="") as file:
        writer = csv.DictWriter(file, rows[0])
        writer.writeheader()
        writer.writerows(x | {"name": new.get(x["name"], x["name"])} for x in rows)
    return path


# A table's own notation gives a meaning to spaces and brackets.
ROUTES = ["a\"'\\--/*$types{0}", "<b>&\x1b=1\u202e;*/|"]


def test_the_machines_and_circuits_made_from_a_table():
    table = renamed_station(Path(), ROUTES, "junction.csv")
    run("station", "export", table, "-o", "station.specc")
    wanted = "{" + ", ".join(map(show_text, ROUTES)) + "}"
    assert run("eval", "station.specc", f"{wanted} subset dom table").out == "true\n"
    run("relay", "generate", table, "-o", "relays.specc")
    run("check", "relays.specc")
    Path("printed.relay").write_text(run("relay", "generate", table).out, "utf-8")
    shutil.copy("printed.relay", f"{FILE}.relay")
    run("relay", "draw", "printed.relay", f"{FILE}.relay", "--only", "*b_*HR", "-o", "out.svg")
    assert any("$x$ <&>" in each for each in lettering("out.svg"))


def test_the_script_of_an_accident():
    table = renamed_station(Path(), ROUTES, "junction_faulty.csv")
    run("station", "verify", table, "--trace", "accident.trace", code=1)
    assert any(show_text(x) in Path("accident.trace").read_text("utf-8") for x in ROUTES)
    assert run("animate", table, "--script", "accident.trace", "--json", code=1).json["violations"]
