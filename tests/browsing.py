"""Running `specc animate --web` as a user does, and opening its page in Chromium."""

import shutil
import subprocess
import sys
from contextlib import contextmanager

import pytest

_MAIN = "import sys; from specc._cli.main import main; sys.exit(main())"
COMMAND = [sys.executable, "-c", _MAIN, "animate", "--web"]
_BROWSERS = ("chromium", "chromium-browser", "google-chrome")


@contextmanager
def serving(*arguments, cwd=None):
    """The process, with its address as `url`."""
    command = [*COMMAND, *map(str, arguments)]
    pipes = dict.fromkeys(("stdout", "stderr"), subprocess.PIPE)
    with subprocess.Popen(command, cwd=cwd, text=True, stdin=subprocess.DEVNULL, **pipes) as server:
        try:
            server.url = server.stdout.readline().strip()
            assert server.url, server.stderr.read()
            yield server
        finally:
            server.kill()


@contextmanager
def chromium():
    path = next(filter(None, map(shutil.which, _BROWSERS)), None)
    if path is None:
        pytest.skip("no Chromium is on PATH")
    from playwright.sync_api import sync_playwright

    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=path, args=["--disable-gpu"])


@contextmanager
def opened(browser, *arguments):
    """The page. It must raise no error, break no policy, and ask nothing of another server."""
    with serving(*arguments) as server:
        page = browser.new_page(viewport={"width": 1400, "height": 860})
        page.set_default_timeout(30_000)
        faults = []
        page.on("pageerror", lambda error: faults.append(error))
        page.on("console", lambda said: said.type == "error" and faults.append(said.text))
        page.on("request", lambda asked: asked.url.startswith(server.url) or faults.append(asked))
        page.goto(server.url)
        page.wait_for_selector("#notice:not(:empty)")
        try:
            yield page
        finally:
            page.close()
        assert faults == []


def answered(page):
    page.wait_for_selector("body:not(.busy)")


def click(page, selector, **how):
    page.click(selector, **how)
    answered(page)


def enter(page, line):
    page.fill("#line", line)
    page.press("#line", "Enter")
    answered(page)
