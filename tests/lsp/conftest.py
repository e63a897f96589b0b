import os

import pytest
from lsp_client import Editor


@pytest.fixture(scope="session")
def running(tmp_path_factory):
    folder = tmp_path_factory.mktemp("server")
    editor = Editor(env={**os.environ, "SPECC_CACHE_DIR": str(folder)}, rootUri=folder.as_uri())
    yield editor
    assert editor.quit() == 0


@pytest.fixture
def editor(running):
    """One server does for most tests, as starting it takes a second."""
    yield running
    for uri in list(running.texts):
        running.close(uri)
    running.seen.clear()


@pytest.fixture
def folder(tmp_path):
    (path := tmp_path / "連動 図表 #1").mkdir()
    return path
