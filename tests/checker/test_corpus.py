"""Other people's VDM-SL, from the folder that SPECC_CORPUS names."""

import csv

import pytest
from checker.checking import assert_well_formed, evaluated

from specc._checker.loader import load
from specc._source.diagnostics import InputError


def models(corpus, loads):
    with (corpus / "vdmsl" / "vdmj.tsv").open(encoding="utf-8") as table:
        rows = list(csv.DictReader(table, delimiter="\t"))
    return [corpus / "vdmsl" / row["model"] for row in rows if row["loads"] == loads]


@pytest.mark.slow
def test_every_model_that_vdmj_loads_passes_check(corpus):
    folders = models(corpus, "yes")
    assert folders
    for folder in folders:
        (specification,) = load([folder])
        assert_well_formed(specification.machine)


def test_the_faulty_model_gets_all_its_syntax_errors_at_once(corpus):
    with pytest.raises(InputError) as caught:
        load([corpus / "vdmsl" / "AlarmErr"])
    assert [each.span.line for each in caught.value.diagnostics] == [21, 37, 37, 45]


@pytest.mark.slow
def test_every_expression_test_gives_true(corpus):
    results = {}
    for path in (corpus / "expressions").glob("*.vdmsl"):
        (specification,) = load([path])
        assert_well_formed(specification.machine)
        results[path.stem] = evaluated(specification, path.with_suffix(".assert").read_text())
    assert results
    assert [name for name, result in results.items() if result != "true"] == []
