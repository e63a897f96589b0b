"""Circuits from a control table, and the machine that runs them with trains."""

import pytest
from commandline import EXAMPLES, specc, written

from specc._railway.relays.reading import wiring_of
from specc._source.decoding import read_source

JUNCTION, LOOP = (EXAMPLES / "stations" / name for name in ("junction.csv", "loop.csv"))


def circuits(table):
    report = specc("relay", "generate", table, "--json").json
    return {each["relay"]: each["expression"] for each in report["circuits"]}


def machine(folder, old="", new="", table=JUNCTION):
    text = specc("relay", "generate", table).out
    assert old in text
    edited, model = written(folder, text.replace(old, new, 1), "edited.relay"), folder / "m.specc"
    ran = specc("relay", "generate", table, "--circuits", edited, "-o", model)
    assert ran.code == 0, ran.err
    return model


def failures(report):
    failed = [each for each in report["properties"] if each["status"] == "fails"]
    return {each["name"] for each in (*report["violations"], *failed)}


def test_the_sticks_of_a_section_follow_each_other():
    found = circuits(JUNCTION)
    assert found["22bTLSR"] == "2LASR and (22bTR or 22bTLSR)"
    assert found["21TLSR"] == "22bTLSR and 12LASR and (21TR or 21TLSR)"
    assert found["22bTRSR"] == "(22aTRSR or 22NKR) and (21TRSR or 21RKR) and (22bTR or 22bTRSR)"


def test_routes_that_exclude_each_other_share_an_approach_stick():
    assert {each for each in circuits(JUNCTION) if each.endswith("ASR")} == {
        *("1RASR", "2LASR", "11RASR", "12LASR")
    }


def test_the_circuits_read_back(tmp_path):
    assert specc("relay", "generate", LOOP, "-o", tmp_path / "loop.relay").code == 0
    wiring = wiring_of(read_source(tmp_path / "loop.relay")[0])
    assert list(wiring.circuits) == list(circuits(LOOP))
    assert set(wiring.timers) == {each for each in wiring.circuits if each.endswith("TER")}


@pytest.mark.slow
def test_kawamura_s_properties_hold_and_every_route_can_be_set(tmp_path):
    ran = specc("explore", machine(tmp_path), "--json")
    statuses = {each["name"]: each["status"] for each in ran.json["properties"]}
    assert statuses == dict.fromkeys(
        [
            *("signal_proves_points", "still_under_train", "no_collision"),
            *("every_route", "relays_settle"),
        ],
        "holds",
    )
    assert (ran.code, ran.json["states"]) == (0, 742_066)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("old", "new", "accident"),
    [
        ("22bTR and 1RCTR", "22bTR", "no_collision"),
        ("21NWR = 21WLR and ", "21NWR = ", "still_under_train"),
    ],
)
def test_a_contact_removed(tmp_path, old, new, accident):
    report = specc("explore", machine(tmp_path, old, new), "--json", "--max-depth", 18).json
    assert accident in failures(report)


def test_a_train_runs_through_on_the_relays(tmp_path):
    lines = """
        arrive(Train1, <XT>)
        reverse_lever(<1RC>)
        :find clear(<1RC>) and settled
        :expect lies(<22>, <reverse>) and not on(<22WLR>)
        accept(Train1, <1RC>)
        restore_lever(<1RC>)
        :find settled
        :expect not clear(<1RC>) and not on(<1RASR>)
        :refuse time_out(<1RTER>)
        advance(Train1)
        :find settled
        :expect on(<1RASR>) and not on(<22aTRSR>) and not on(<22bTRSR>)
    """
    ran = specc("animate", machine(tmp_path), "--script", written(tmp_path, lines, "run.trace"))
    assert ran.code == 0, ran.out + ran.err


def test_edited_circuits_must_fit_the_table(tmp_path):
    edited = written(tmp_path, "1RBHR = 1RBLV and 22aTRR\nXTR = 1RBLV\n", "edited.relay")
    ran = specc("relay", "generate", JUNCTION, "--circuits", edited, "-o", tmp_path / "m.specc")
    assert ran.code == 2
    assert "edited.relay:1:19: error: '22aTRR' has no circuit" in ran.err
    assert "edited.relay:2:1: error: 'XTR' is worked from outside" in ran.err
    assert "no circuit for 2LHR" in ran.err


def test_names_that_are_no_relay_s_are_made_into_ones(tmp_path):
    text = JUNCTION.read_text().replace("1RBT", "a>b").replace("DT", "a<b").replace("12L,", "or,")
    table = written(tmp_path, text.replace(",12L", ",or"), "odd.csv")
    assert specc("check", machine(tmp_path, table=table)).code == 0
    assert {"a_bR", "a_bR_2"} <= set(wiring_of(read_source(tmp_path / "edited.relay")[0]).inputs)


def test_a_faulty_table_gives_circuits_and_a_warning():
    ran = specc("relay", "generate", EXAMPLES / "stations" / "junction_faulty.csv")
    assert ran.code == 0
    assert "\n2LASR = not 2LCR and not 2LHR\n" in ran.out
    assert "the table has 1 error" in ran.err
