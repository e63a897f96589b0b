"""The page of any machine, in Chromium."""

import pytest
from browsing import answered, chromium, click, enter, opened
from commandline import LINE, TALLY, specc, written

MARKUP = "<img src=x onerror=alert(1)>&amp;上り本線"
LAMP = f"""
machine 信号灯
state 点灯 : bool; note : seq of char;
invariants dark "{MARKUP}": not 点灯;
init 点灯 := false || note := "{MARKUP}"
operations light() do 点灯 := true end
views lamp: node 1 with label = note end
"""


@pytest.fixture(scope="module")
def browser():
    with chromium() as running:
        yield running


def test_stepping_undoing_saving_and_replaying(browser, tmp_path):
    with opened(browser, LINE) as page:
        click(page, "[aria-label='enter(Train1)']")
        page.press("[aria-label='advance(Train1)']", "Enter")
        answered(page)
        assert "at(Train1): 1 -> 2" in page.inner_text("#state .changed")
        assert "Train1" in page.text_content("#canvas")

        enter(page, "leave(Train1)")
        assert "leave(Train1) is refused" in page.inner_text("#notice")
        assert "at(t) = 2" in page.inner_text("#notice")
        enter(page, "aspect(1)")
        assert page.inner_text("#output").endswith("<yellow>")

        click(page, "#undo")
        assert page.inner_text("#notice") == "Step 1 of 2: enter(Train1)"
        click(page, "#redo")
        with page.expect_download() as download:
            page.click("#save")
        trace = tmp_path / download.value.suggested_filename
        download.value.save_as(trace)
        ran = specc("animate", LINE, "--script", trace, "--json")
        assert ran.json["state"] == {"at": "{Train1 |-> 2}"}

        click(page, "#reset")
        assert page.locator("#history li").count() == 1
        page.set_input_files("#file", trace)
        page.wait_for_selector("#history .undone")
        page.click("#play")
        page.wait_for_selector("#notice:text('Step 2 of 2')")
        click(page, "#history li:first-child button")
        assert page.inner_text("#state td") == "{|->}"


def test_choosing_an_outcome(browser, tmp_path):
    with opened(browser, written(tmp_path, TALLY)) as page:
        click(page, "[aria-label='pull()']")
        assert page.locator("#picks button").count() == 3
        assert page.locator("#history li").count() == 1
        click(page, "#picks :text('pulls = 2')")
        assert page.inner_text("#notice") == "Step 1 of 1: pull() where pulls = 2 and RESULT = 20"


@pytest.mark.slow
def test_views_violations_and_text_that_stays_text(browser, tmp_path):
    with opened(browser, written(tmp_path, LAMP)) as page:
        assert page.inner_text("h1") == "信号灯"
        assert page.text_content("#canvas") == MARKUP
        assert page.inner_text("#invariants .holds") == f"dark {MARKUP}"
        click(page, "[aria-label='light()']")
        assert MARKUP in page.inner_text("#invariants .violated")
        page.select_option("#views", "default")
        answered(page)
        assert "点灯true" in page.text_content("#canvas")
        assert page.locator("img, #canvas a").count() == 0
