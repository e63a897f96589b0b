"""Other people's VDM-SL, with its real faults and with those that Terada reports put back."""

import re

import pytest
from proving import failures, proved

from specc._checker.loader import load
from specc._prover.prove import Options, prove
from specc._runtime.notation import show_value


def atc_text(corpus):
    (path,) = (corpus / "vdmsl" / "ATC").glob("*.vdmsl")
    return path.read_text(encoding="latin-1")


@pytest.mark.slow
def test_atc_proves_wholly(corpus):
    report = proved(atc_text(corpus), "atc.vdmsl", jobs=2)
    assert failures(report) == {}
    assert len(report.results) > 400
    assert report.warnings == []


# The function at fault, a pattern whose first match after it is the place, and what goes there.
FAULTS = {
    "postcondition on the old value": ("Del_TrackC", "Del_TrackC", r"RESULT", "ar"),
    "missing precondition": ("Add_Route", "Add_Route", r"Exists_ATC\w+\(.*?\) and", ""),
    "detection rule": ("Del_Joint", "TD_Used_for_NonInsulated_TrackC :", r"\) => td", ") <=> td"),
    "line-level precondition": (
        "Line_Del_TrackC",
        "Line_Del_TrackC",
        r"forall c [^;]*?<> tcid",
        "true",
    ),
}


@pytest.mark.slow
@pytest.mark.parametrize(("owner", "anchor", "pattern", "fault"), FAULTS.values(), ids=FAULTS)
def test_atc_fault_is_refuted_readably(corpus, owner, anchor, pattern, fault):
    before, anchor, after = atc_text(corpus).partition(f"\n{anchor}")
    text = before + anchor + re.sub(pattern, fault, after, count=1)
    report = proved(text, "atc.vdmsl", only=(f"*/{owner}/*",))
    assert set(failures(report).values()) == {"refuted"}
    for found in filter(None, (result.counterexample for result in report.results)):
        assert sum(len(show_value(each)) for each in found.arguments) < 2000


def test_metro_can_move_with_its_doors_open(corpus):
    (specification,) = load([corpus / "vdmsl" / "metro"])
    report = prove([specification.machine], Options(only=("*/Accelerate/*",), cache=False))
    refuted = [result.obligation for result in report.results if result.status != "proved"]
    assert [(each.module, each.kind) for each in refuted] == [("Metro2", "invariant")]
