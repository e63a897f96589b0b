"""The queries that the solver has found unsatisfiable, kept by their content and its version.

An entry is an empty file named after the hash. So there is nothing in it to damage or to run, and
any number of runs can share the folder. It may be deleted at any time.
"""

import os
import shutil
from contextlib import suppress
from hashlib import sha256
from pathlib import Path

from platformdirs import user_cache_path


def _root() -> Path:
    return Path(os.environ.get("SPECC_CACHE_DIR") or user_cache_path("specc"))


def default_folder() -> Path:
    return _root() / "unsat"


def reports_folder() -> Path:
    """Where whole reports are kept, and what is proved of each machine."""
    return _root() / "runs"


class Cache:
    def __init__(self, folder: Path | None, solver_version: str) -> None:
        self._folder = folder
        self._version = solver_version
        self._of_this_run: set[Path] = set()

    def holds(self, script: str) -> bool:
        entry = self._entry(script)
        stored = self._folder is not None and os.path.isfile(self._folder / entry)
        return stored or entry in self._of_this_run

    def add(self, script: str) -> None:
        self._of_this_run.add(self._entry(script))
        if self._folder is not None:
            entry = self._folder / self._entry(script)
            # A cache that cannot be written only makes the next run slower.
            with suppress(OSError):
                entry.parent.mkdir(parents=True, exist_ok=True)
                entry.touch()

    def discard(self, script: str) -> None:
        """Any report that was kept may rest on it, so those go too."""
        shutil.rmtree(reports_folder(), ignore_errors=True)
        self._of_this_run.discard(self._entry(script))
        if self._folder is not None:
            with suppress(OSError):
                (self._folder / self._entry(script)).unlink()

    def _entry(self, script: str) -> Path:
        digest = sha256(f"{self._version}\n{script}".encode()).hexdigest()
        return Path(digest[:2], digest[2:])
