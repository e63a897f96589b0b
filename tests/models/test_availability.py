"""Availability: its proof, the figures of the thesis, other people's logs, and its chart."""

import csv
import random
import shutil
from pathlib import Path

import pytest
from commandline import script, specc, written

MODEL = Path(__file__).parents[2] / "specs" / "availability"
CONSTRUCTED = ("--data", MODEL / "constructed")
LOG = "date,equipment,cause,minutes,note\n"
MEASURES = "name,equipment,cause,removes,shortens\n"


def failures(*arguments):
    # Far more time than any obligation needs, so that a busy machine changes no verdict.
    ran = specc("prove", *arguments, "--json", "--timeout", "60", "-j", "1")
    assert ran.json["obligations"]
    assert ran.json["warnings"] == []
    return {o["id"]: o["status"] for o in ran.json["obligations"] if o["status"] != "proved"}


def value(expression, *options, model=MODEL):
    ran = specc("eval", model, expression, *options)
    assert (ran.code, ran.err) == (0, "")
    return ran.out.strip()


def own(folder, log, measures="", header=LOG):
    written(folder, header + log, "log.csv")
    written(folder, MEASURES + measures, "measures.csv")
    files = (f"--data={name}={folder / name}.csv" for name in ("log", "measures"))
    return (*files, "--set", "hours=100", "--set", "passengers=10")


@pytest.mark.slow
def test_it_proves_with_no_warning():
    assert failures(MODEL) == {}


@pytest.mark.slow
@pytest.mark.parametrize(
    ("file", "old", "new", "lemma"),
    [
        ("availability", "stoppage(log) <= hours", "true", "bounded"),
        ("failures", "minutes >= 0", "minutes >= -1", "bounded"),
        ("failures", "f in seq failures]) / 60", "f in seq failures]) / (1 + len failures)",
         "removal_helps"),
        ("failures", "100 - shortening", "100 + shortening", "measures_help"),
        ("failures", "== 1 - stopped / period", "== period / (period + stopped)", "textbook"),
    ],
)  # fmt: skip
def test_a_seeded_fault_is_refuted(tmp_path, file, old, new, lemma):
    path = shutil.copytree(MODEL, tmp_path / "availability") / f"{file}.specc"
    text = path.read_text(encoding="utf-8")
    assert text.count(old) == 1
    path.write_text(text.replace(old, new), encoding="utf-8")
    found = failures(path.parent, "--only", f"*/{lemma}/lemma")
    assert [status for id_, status in found.items() if f"/{lemma}/" in id_] == ["refuted"]


def test_the_line_and_its_targets_are_those_of_the_thesis():
    line = "len log, stoppage(log), percent(availability(log, hours), 2)"
    targets = "percent(target(25), 2), percent(target(50), 2), percent(target(90), 3)"
    found = value(f"[{line}, round(delayed(log) / 1e6, 2), {targets}]", *CONSTRUCTED)
    assert found == "[34, 31.4, 99.93, 1.84, 99.95, 99.97, 99.993]"
    assert value("goal", *CONSTRUCTED) == "mk_Goal(23.55, 99.948, 1379874)"


@pytest.mark.parametrize(
    ("chosen", "expected"),
    [
        ('"check wiring", "clarify specification"', "32, 22.4, 99.95, true"),
        ('"diagnose wear", "guard turnouts", "monitor points"', "28, 27.6, 99.94, false"),
        ('"check wiring", "monitor points"', "30, 23.2, 99.95, true"),
    ],
)
def test_the_countermeasures_do_what_the_thesis_says(chosen, expected):
    parts = "len left, stoppage(left), percent(availability(left, hours), 2), meets(chosen, 25)"
    expression = f"let chosen = {{{chosen}}}, left = after(chosen) in mk_({parts})"
    assert value(expression, *CONSTRUCTED) == f"mk_({expected})"


@pytest.mark.parametrize(
    ("recovery", "expected"),
    [
        (30, "5435, 99.983, 93.71, 3639.1, 99.988, 95.79, 36.3, 100, 99.96"),
        (10, "1835, 99.994, 97.88, 1239.1, 99.996, 98.57, 36.3, 100, 99.96"),
    ],
)
def test_the_slips_cost_what_the_thesis_says(recovery, expected):
    each = "[by_design(d).#1, by_design(d).#2, percent(over(d, 24), 2)]"
    options = (f"--data=slips={MODEL / 'constructed_slips.csv'}", f"--set=recovery={recovery}")
    expression = f"[len slips] ^ conc [{each} | d in set dom by_design]"
    assert value(expression, *options, model=MODEL / "slips.specc") == f"[51, {expected}]"


def test_a_japanese_log_counts_identical_failures_twice(tmp_path):
    log = ",転てつ機,凍結,60,\n" * 2 + "2024-01-05,軌道回路,,180,雷\n"
    measures = "融雪器,転てつ機,凍結,はい,\n予備品,軌道回路,,いいえ,50\n誤記,転轍機,,はい,\n"
    options = own(tmp_path, log, measures)
    assert value('mk_(line, by_kind("転てつ機"), by_measure("予備品"))', *options) == (
        "mk_(mk_Figures(3, 5, 100, 95, 4380), mk_Figures(2, 2, 60, 98, 1752), "
        "mk_Figures(3, 3.5, 70, 96.5, 3066))"
    )
    assert value("[idle, smallest(0), smallest(40), smallest(70), smallest(71)]", *options) == (
        '[{"誤記"}, {}, {"融雪器"}, {"予備品", "融雪器"}, nil]'
    )


def test_an_empty_log_is_always_available(tmp_path):
    options = own(tmp_path, "", "a,b,,yes,\n")
    found = value("mk_(line, by_kind, plan)", *options)
    assert found == "mk_(mk_Figures(0, 0, nil, 100, 0), {|->}, {})"
    assert specc("plot", MODEL, "chart", *options, "--log=xy", "-o", tmp_path / "c.svg").code == 0


def test_the_best_single_measure_need_not_be_in_the_plan(tmp_path):
    log = "".join(f",{kind},,10,\n" for kind in "abcdef")
    covers = {"most": "abde", "left": "abc", "right": "def"}
    measures = "".join(f"{m},{kind},,yes,\n" for m in covers for kind in covers[m])
    assert value("smallest(100)", *own(tmp_path, log, measures)) == '{"left", "right"}'


@pytest.mark.parametrize("seed", range(4))
def test_the_plan_is_as_small_as_any_subset_that_meets_the_target(tmp_path, seed):
    pick = random.Random(seed).choice
    log = "".join(f",{pick('abcd')},{pick('xy')},{pick(range(90))},\n" for _ in range(15))
    effects = ("yes,", "no,30", "no,50", "no,80")
    rows = {f"m{n // 2},{pick('abcd')},{pick(['x', 'y', ''])},{pick(effects)}\n" for n in range(14)}
    agrees = """
        let left = {s |-> availability(after(s), hours) | s in set power dom measures} in
        forall cut in set {5 * n | n in set {0, ..., 20}} &
          let good = {s | s in set dom left & left(s) >= target(cut)}, found = smallest(cut) in
          if good = {} then found = nil
          else found in set good and card found = min({card s | s in set good})"""
    assert value(agrees, *own(tmp_path, log, "".join(sorted(rows)))) == "true"


@pytest.mark.parametrize("command", ["validate", "eval", "animate", "plot", "draw"])
@pytest.mark.parametrize(
    ("header", "log", "words"),
    [
        (LOG, ",a,,5,\n,a,,-5,\n", ("row 3", "minutes = -5")),
        ("equipment,cause\n", "a,b\n", ("row 1", "no column 'minutes'")),
    ],
)
def test_a_fault_in_the_log_is_told_by_row(tmp_path, command, header, log, words):
    picture = ("-o", tmp_path / "p.svg")
    rest = {
        "eval": ("line",),
        "animate": ("--script", written(tmp_path, "line\n", "run.trace")),
        "plot": ("chart", *picture),
        "draw": picture,
    }
    ran = specc(command, MODEL, *rest.get(command, ()), *own(tmp_path, log, header=header))
    assert ran.code == (1 if (command, header) == ("validate", LOG) else 2)
    assert all(each in ran.out + ran.err for each in ("log.csv", *words))


def test_a_row_of_totals_is_not_taken_for_a_failure(tmp_path):
    ran = specc("eval", MODEL, "line", *own(tmp_path, ",a,,5,\nTotal,,,5,\n"))
    assert (ran.code, "log.csv:3:" in ran.err) == (2, True)


def test_equipment_is_not_taken_for_the_missing_names_of_measures(tmp_path):
    file = written(tmp_path, "equipment,cause,removes,shortens\na,,yes,\n", "m.csv")
    ran = specc("eval", MODEL, "measures", f"--data=measures={file}")
    assert (ran.code, "no column 'name'" in ran.err) == (2, True)


def test_the_figures_can_be_written_as_a_table(tmp_path):
    assert script(tmp_path, MODEL, f":write {tmp_path}/k.csv by_kind\n", *CONSTRUCTED).code == 0
    assert "interlocking,4,10.7,160.5,99.9764," in (tmp_path / "k.csv").read_text("utf-8-sig")


@pytest.mark.parametrize("cut", [25, 90])
def test_each_curve_of_the_chart_keeps_its_availability(tmp_path, cut):
    file = tmp_path / "chart.csv"
    ran = specc("plot", MODEL, "chart", *CONSTRUCTED, f"--set=reduction={cut}", "-o", file)
    assert ran.code == 0
    rows = list(csv.reader(file.read_text(encoding="utf-8").splitlines()))[1:]
    assert ["equipment", "interlocking", "160.5", "4"] in rows
    assert ["line after measure", "check wiring", "46", "33"] in rows
    curves = [row for row in rows if row[0] in ("equal availability", "target")]
    assert {"", "99.95", "99.99"} <= {name for _, name, _, _ in curves}
    for _, name, minutes, count in curves:
        lost = 100 - float(name) if name else 31.4 * (100 - cut) / 45300
        assert float(minutes) * float(count) / 60 / 453 == pytest.approx(lost)
