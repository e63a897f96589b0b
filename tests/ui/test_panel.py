"""The signalling panel, in Chromium."""

import pytest
from browsing import answered, chromium, click, enter, opened
from commandline import EXAMPLES, written

JUNCTION = EXAMPLES / "stations" / "junction.csv"


@pytest.fixture(scope="module")
def browser():
    with chromium() as running:
        yield running


def control(kind, name):
    return f"[data-kind='{kind}'][data-name='{name}']"


def press(page, kind, name, **how):
    click(page, control(kind, name), **how)
    return page.inner_text("#notice")


def listed(page, name):
    return page.locator(f"#{name} li > span").all_inner_texts()


def test_a_train_is_signalled_through_the_junction(browser):
    with opened(browser, JUNCTION) as page:
        assert press(page, "circuit", "XT") == "Train1 appears in XT"
        press(page, "signal", "1R")
        press(page, "circuit", "1RCT")
        page.wait_for_selector(control("signal", "1R") + ".proceed")
        assert page.get_attribute(control("points", "22"), "aria-label") == (
            "points 22, reverse locked"
        )
        assert page.locator(".rail.locked").count() > 0
        assert page.locator(".rail.locked.open").count() == 0
        assert "locked reverse by route 1RC" in press(page, "signal", "2L")

        press(page, "train", "Train1")
        assert listed(page, "trains") == ["Train1 in 22aT"]
        assert page.locator(".signal.proceed").count() == 0
        click(page, "#undo")
        assert listed(page, "trains") == ["Train1 in XT"]
        assert listed(page, "routes") == ["1RC set, signal clear"]

        press(page, "train", "Train1", button="right")
        click(page, "#menu :text('Run')")
        assert (listed(page, "trains"), listed(page, "routes")) == (["Train1 in 1RCT"], [])
        assert page.locator(".rail.locked").count() == 0

        click(page, "#verify")
        assert page.inner_text("#verdict .status") == "safe"


def test_approach_locking_runs_out(browser, tmp_path):
    table = written(tmp_path, JUNCTION.read_text().replace("90s", "2s"), "table.csv")
    with opened(browser, table) as page:
        page.check("#manual")
        press(page, "circuit", "1RCT")
        press(page, "signal", "2L")
        press(page, "signal", "2L")
        assert listed(page, "routes") == ["2L approach locked"]
        assert page.text_content(control("signal", "2L") + " .timer") == "2 s"
        page.uncheck("#manual")
        page.wait_for_selector(".rail.timing", state="detached")
        assert "approach locking of 2L runs out" in page.inner_text("#notice")


def test_single_steps_by_keyboard_and_other_views(browser):
    with opened(browser, JUNCTION) as page:
        page.check("#manual")
        page.fill("#find", "１１Ｒ")
        page.keyboard.press("Enter")
        page.wait_for_selector(control("signal", "11R") + ":focus")
        for key in ("Enter", "ArrowDown", "Enter"):
            page.keyboard.press(key)
        answered(page)
        assert listed(page, "routes") == ["11RD set, at stop: points 21 are moving"]
        assert press(page, "points", "21") == "points 21 come to rest"

        page.select_option("#views", "default")
        click(page, """[aria-label='cancel_route("11RD")']""")
        page.select_option("#views", "panel")
        answered(page)
        assert listed(page, "routes") == []

        enter(page, ":put lie = {|->}")
        assert page.input_value("#views") != "panel"
        click(page, "#undo")
        assert page.input_value("#views") == "panel"


def test_an_accident_is_replayed_and_names_stay_text(browser, tmp_path):
    name = "<b>上り線</b>"
    table = JUNCTION.read_text().replace("(21),11RD,21T 2LT", "(21),11RD,21T")
    with opened(browser, written(tmp_path, table.replace("2LT", name), "table.csv")) as page:
        assert page.text_content(control("circuit", name)) == name
        page.click("#verify")
        page.wait_for_selector("#play:text('Pause')")
        assert page.inner_text("#verdict .status") == "unsafe"
        assert f"12L runs over {name}" in page.inner_text("#verdict")
        click(page, "#end")
        assert f"enters {name}: it collides with" in page.inner_text("#notice")
        place = page.get_attribute(control("circuit", name), "transform")
        assert page.get_attribute(".accident", "transform") == place


@pytest.mark.slow
def test_a_real_station(browser, corpus):
    with opened(browser, corpus / "stations" / "japanese" / "TH65.csv") as page:
        press(page, "circuit", "3RT")
        press(page, "signal", "8R")
        page.wait_for_selector(control("signal", "8R") + ".proceed")
        assert "enters" in press(page, "train", "Train1")
