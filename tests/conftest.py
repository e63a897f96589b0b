import os
import sys
from pathlib import Path

import pytest

sys.setrecursionlimit(20_000)


@pytest.fixture(autouse=True)
def private_folders(tmp_path_factory, monkeypatch):
    """Keeps tests away from the user's cache and prompt history, and from each other's."""
    home = tmp_path_factory.mktemp("home")
    monkeypatch.setenv("SPECC_CACHE_DIR", str(home / "cache"))
    monkeypatch.setenv("XDG_STATE_HOME", str(home / "state"))


@pytest.fixture
def corpus():
    if not os.environ.get("SPECC_CORPUS"):
        pytest.skip("SPECC_CORPUS is not set")
    return Path(os.environ["SPECC_CORPUS"])
