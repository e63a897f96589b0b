"""Each limit is refused with a place, within caps on memory and time, and is as the manual says."""

import io
import os
import re
import subprocess
import zipfile
from pathlib import Path
from pkgutil import resolve_name

import openpyxl
import pytest
from capped import capped
from commandline import CROSSING, EXAMPLES, written

MB = 2**20
MODEL = """machine M
constants xs : seq of nat default [];
functions endless(n : nat) : nat == endless(n + 1) + 1;
state x : nat
init x := 0
operations put(n : nat) do x := n end
"""
# The file goes in the place of `{}`.
READERS = {
    "model.specc": "check {}",
    "model.vdmsl": "check {}",
    "formatted.specc": "format {}",
    "script.trace": "animate m.specc --script {}",
    "circuits.relay": "relay minimise {}",
    "data.csv": "validate m.specc --data xs={}",
    "data.json": "validate m.specc --data xs={}",
    "data.yaml": "validate m.specc --data xs={}",
    "data.xlsx": "validate m.specc --data xs={}",
    "rows.csv": "animate m.specc --drive put={}",
    "table.csv": "station check {}",
    "table.yml": "station check {}",
    "positions.csv": "station export junction.csv -o out.specc --positions {}",
}


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    written(tmp_path, MODEL, "m.specc")
    Path("junction.csv").symlink_to(EXAMPLES / "stations/junction.csv")


def read(name, **caps):
    return capped(*READERS[name].format(name).split(), **caps)


def assert_refused(ran, place, words=""):
    assert ran.code == 2, ran.err[:500]
    assert re.search(rf"^{re.escape(place)}.*:\d+: error: .*{words}", ran.err, re.M), ran.err[:500]


@pytest.mark.parametrize("name", READERS)
def test_a_huge_file(name):
    with open(name, "wb") as sparse:
        sparse.truncate(4096 * MB)
    assert_refused(read(name), name, "too large|cannot read this as a workbook")


@pytest.mark.parametrize("kind", ["device", "pipe"])
@pytest.mark.parametrize("name", ["model.specc", "circuits.relay", "data.xlsx", "table.csv"])
def test_a_file_with_no_end(name, kind):
    os.symlink("/dev/zero", name) if kind == "device" else os.mkfifo(name)
    assert_refused(read(name), name, "not an ordinary file")


@pytest.mark.parametrize("command", [["format", "-"], ["animate", CROSSING]])
def test_standard_input_with_no_end(command):
    assert_refused(capped(*command, stdin="/dev/zero"), "<stdin>", "the limit is")


def test_a_piped_script_with_no_end():
    os.mkfifo("script.trace")
    with subprocess.Popen(["sh", "-c", "exec yes :state > script.trace"]) as feeder:
        try:
            assert_refused(read("script.trace"), "script.trace", "too large")
        finally:
            feeder.kill()


def constant(expression):
    return f"machine M constants c = {expression};"


def laughs(first, levels):
    more = (f"a{n}: &a{n} [{', '.join([f'*a{n - 1}'] * 10)}]" for n in range(1, levels))
    return "\n".join([f"a0: &a0 {first}", *more])


DEEP = 30_000
TEXTS = {
    "brackets": ("model.specc", lambda: constant("(" * DEEP + "1" + ")" * DEEP), "nested too"),
    "sum": ("model.specc", lambda: constant("1" + " + 1" * 1001), "nested too"),
    "prefixes": ("model.specc", lambda: constant("not " * DEEP + "true"), "nested too"),
    "lets": ("model.vdmsl", lambda: "values c = " + "let a = 1 in " * 1001 + "a", "nested too"),
    "types": (
        "model.specc",
        lambda: "machine M types T = " + "set of " * 8000 + "nat",
        "nested too",
    ),
    "statements": (
        "formatted.specc",
        lambda: "machine M init " + "if true then " * 5000 + "skip" + " end" * 5000,
        "nested too",
    ),
    "digits": ("model.specc", lambda: constant("9" * MB), "too long"),
    "exponent": ("model.specc", lambda: constant("1e999999999"), "too long"),
    "returns": ("model.specc", lambda: "\r" * 200_000 + "machine", ""),
    "script": ("script.trace", lambda: "[" * DEEP, "nested too"),
    "contacts": ("circuits.relay", lambda: "X = " + "(" * DEEP + "A" + ")" * DEEP, "nested more"),
    "cells": ("data.csv", lambda: ("1," * 999 + "1\n") * 10_001, "10,000,000 cells"),
    "columns": ("data.csv", lambda: ",".join(f"c{n}" for n in range(1001)) + "\n1", "1,000 col"),
    "cell": ("data.csv", lambda: "xs\n" + "[" * DEEP + "]" * DEEP, ""),
    "cell digits": ("data.csv", lambda: "xs\n" + "9" * MB, ""),
    "cell exponent": ("data.json", lambda: "[1e999999999]", ""),
    "json depth": ("data.json", lambda: "[" * MB, "nested more"),
    "yaml depth": ("table.yml", lambda: "[" * DEEP, "nest"),
    "aliases": ("table.yml", lambda: laughs("x", 30), "1,000,000 values"),
    "long aliases": ("data.yaml", lambda: laughs("x" * MB, 5), "128 MB"),
    "merges": ("data.yaml", lambda: "".join(f"<<: {{k{n}: 1}}\n" for n in range(5000)), ""),
}


@pytest.mark.parametrize("case", TEXTS)
def test_text_beyond_a_limit(case):
    name, text, words = TEXTS[case]
    Path(name).write_bytes(text().encode())
    assert_refused(read(name), name, words)


@pytest.mark.parametrize("name", ["data.json", "data.yaml"])
def test_too_many_values_in_a_document(name):
    Path(name).write_text(str([1] * 2000))
    ran = read(name, lowered={"specc._data.formats.documents:MAX_NODES": 1000})
    assert_refused(ran, name, "there are more than")


def test_a_long_chain_of_imports():
    for n in range(110):
        Path(f"{n}.specc").write_text(f'import "{n + 1}.specc"; machine M{n}')
    assert_refused(capped("check", "0.specc"), "", "imports are nested")


def test_a_cell_of_a_control_table_that_is_nested_deeply():
    text = Path("junction.csv").read_text().replace(",(22),", f",{'(' * DEEP}22{')' * DEEP},")
    Path("table.csv").write_text(text)
    ran = read("table.csv")
    assert ran.code == 1 and "nested more than 20 deep" in ran.out


def workbook(rows, after="", prologue="", padding=0):
    """`data.xlsx`, with this XML for its sheet."""
    plain = io.BytesIO()
    openpyxl.Workbook().save(plain)
    sheet = "xl/worksheets/sheet1.xml"
    with (
        zipfile.ZipFile(plain) as old,
        zipfile.ZipFile("data.xlsx", "w", zipfile.ZIP_DEFLATED, compresslevel=1) as new,
    ):
        for name in set(old.namelist()) - {sheet}:
            new.writestr(name, old.read(name))
        with new.open(sheet, "w") as xml:
            space = "http://schemas.openxmlformats.org/spreadsheetml/2006/main"
            body = f'<dimension ref="A1"/><sheetData>{rows}</sheetData>{after}'
            xml.write(f'{prologue}<worksheet xmlns="{space}">{body}</worksheet>'.encode())
            for _ in range(padding):
                xml.write(b" " * MB)


def row(number, text="1", column="A"):
    cell = f'<c r="{column}{number}" t="inlineStr"><is><t>{text}</t></is></c>'
    return f'<row r="{number}">{cell}</row>'


def merged(reference):
    return f'<mergeCells><mergeCell ref="{reference}"/></mergeCells>'


ENTITIES = "".join(f'<!ENTITY e{n} "{f"&e{n - 1};" * 10}">' for n in range(1, 12))
WORKBOOKS = {
    "packed": ({"rows": row(1), "padding": 513}, "512 MB"),
    "merged": ({"rows": row(1), "after": merged("A1:XFD1048576")}, "10,000,000 cells"),
    "copied": ({"rows": row(1, "x" * 30_000), "after": merged("A1:A100000")}, "512 MB"),
    "rows": ({"rows": row(10**9)}, "1,048,576 rows"),
    "entities": (
        {"rows": row(1, "&e11;"), "prologue": f'<!DOCTYPE w [<!ENTITY e0 "x">{ENTITIES}]>'},
        "cannot read this as a workbook",
    ),
    "other file": (
        {"rows": row(1, "&e;"), "prologue": '<!DOCTYPE w [<!ENTITY e SYSTEM "m.specc">]>'},
        "cannot read this as a workbook",
    ),
}


@pytest.mark.parametrize("case", WORKBOOKS)
def test_a_workbook_beyond_a_limit(case):
    parts, words = WORKBOOKS[case]
    workbook(**parts)
    assert_refused(read("data.xlsx"), "data.xlsx", words)


def test_a_workbook_that_is_mostly_gaps():
    workbook("".join(row(n, column="XFD") for n in range(1, 100)))
    ran = read("data.xlsx", lowered={"specc._data.formats.workbook:MAX_SPANNED": 100_000})
    assert_refused(ran, "data.xlsx", "span more than")


def test_empty_cells_do_not_count():
    Path("data.csv").write_text(
        "".join(f"{first}{',' * 500}\n" for first in ["xs", "1", *[""] * 30])
    )
    assert read("data.csv", lowered={"specc._data.formats.delimited:MAX_NODES": 1000}).code == 0


@pytest.mark.parametrize(
    ("expression", "words"),
    [
        ("endless(0)", "recursion|deep"),
        ("{1, ..., 10 ** 7}", "too large"),
        ("power {1, ..., 40}", "too large"),
        ("10 ** 10 ** 10", ""),
        ("[{1, ..., 10 ** 6} union {-n} | n in set {1, ..., 1000}]", "too large"),
    ],
)
def test_an_evaluation_that_runs_away(expression, words):
    assert_refused(capped("eval", "m.specc", expression, megabytes=100), "", f"({words})")


def test_an_evaluation_that_grows_is_stopped_before_the_system_stops_it():
    grows = "[{1, ..., 10 ** 5} union {-n} | n in set {1, ..., 10000}]"
    ran = capped("eval", "m.specc", grows, lowered={"specc._runtime.limits:MEMORY_BYTES": 10**7})
    assert_refused(ran, "", "needs more than")


def test_a_slow_step_does_not_outlast_the_time_for_a_search():
    slow = "machine M state x : nat init x := 0 operations spin() do while true do skip end end"
    arguments = ["explore", written(Path(), slow), "--timeout", 0.1]
    ran = capped(*arguments, seconds=5, lowered={"specc._explorer.budget:_OVERRUN_SECONDS": 0.1})
    assert ran.code == 3 and "--timeout" in ran.out


# The first column of each row in the manual, and the constants that its figures stand for.
STATED = {
    "a model, a script or a file of circuits": "_source.decoding:MAX_BYTES",
    "a line on standard input": "_source.decoding:MAX_BYTES",
    "nested brackets in a model": "_syntax.scanner:MAX_BRACKETS",
    "levels in one definition": "_checker.scope:MAX_DEPTH",
    "nested imports": "_checker.loader:MAX_IMPORT_DEPTH",
    "digits in a number": "_syntax.literals:MAX_DIGITS",
    "syntax errors given for one file": "_syntax.scanner:MAX_ERRORS",
    "nested brackets in a circuit": "_railway.relays.syntax:MAX_NESTING",
    "a CSV, JSON or YAML file": "_data.nodes:MAX_BYTES",
    "a workbook": "_data.formats.workbook:MAX_UNPACKED_BYTES",
    "cells that are not empty": "_data.nodes:MAX_NODES",
    "cells that a workbook spans": "_data.formats.workbook:MAX_SPANNED",
    "rows of a sheet": "_data.formats.workbook:MAX_ROWS",
    "columns": "_data.headers:_MOST_COLUMNS",
    "nesting in JSON or YAML": "_data.nodes:MAX_DEPTH",
    "values that YAML's aliases add": "_data.formats.documents:MAX_ALIASED",
    "nested brackets in a cell of a control table": "_railway.tables.grammar:_MAX_DEPTH",
    "seconds": "_runtime.limits:SECONDS",
    "bytes of further memory": "_runtime.limits:MEMORY_BYTES",
    "members of a set": "_runtime.limits:ITEMS",
    "members of a given set": "_animator.settings:_LARGEST_GIVEN_SET",
    "candidates of a comprehension": "_runtime.limits:CANDIDATES",
    "nested calls": "_runtime.limits:RECURSION_DEPTH",
    "values within values": "_runtime.limits:NESTING",
    "bits in a result of arithmetic": "_runtime.limits:INTEGER_BITS",
    "bits in a denominator": "_runtime.limits:DENOMINATOR_BITS",
    "states for `:find`": "_animator.search:DEFAULT_MAX_STATES",
    "seconds for `:find`": "_animator.search:_SECONDS",
    "seconds for `explore`": "_explorer.budget:DEFAULT_SECONDS",
    "megabytes for `explore`": "_explorer.budget:DEFAULT_MEGABYTES",
    "seconds for each obligation": "_prover.prove:DEFAULT_TIMEOUT",
    "seconds for each rule of `validate`": "_cli.validate:_DEFAULT_TIMEOUT",
    "witnesses of a quantifier": "_data.validation.witnesses:_MOST_WITNESSES",
    "routes or pairs reported": "_railway.breaches:MOST_BREACHES",
    "digits in a denominator of a driven run": "_animator.rounding:MOST_DIGITS",
    "points of a plot's range": "_animator.sampling:MOST_POINTS",
    "nodes of a state graph": "_cli.draw:_MOST_NODES",
    "arrows of a state graph": "_cli.draw:_MOST_ARROWS",
    "elements of an array in C": "_codegen.unit:LARGEST_ARRAY",
}


def test_the_manual_states_the_limits_of_the_code():
    page = (EXAMPLES.parent / "docs/limits.md").read_text("utf-8")
    rows = re.findall(r"^\| (.+?) \| ([\d,]+)( MB)? \|", page, re.M)
    assert len(rows) == len(STATED)
    for (what, figure, unit), (start, name) in zip(rows, STATED.items(), strict=True):
        stated = int(figure.replace(",", "")) * (MB if unit else 1)
        assert (what[: len(start)], stated) == (start, resolve_name(f"specc.{name}"))
