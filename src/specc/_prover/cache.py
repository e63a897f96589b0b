"""The solver's answers, kept by the content of the query and the solver's version.

An entry is an empty file whose name holds the hash and the answer. So there is nothing in it to
damage or to run, and any number of runs can share the folder. It may be deleted at any time.
"""

import os
from contextlib import suppress
from hashlib import sha256
from pathlib import Path

from platformdirs import user_cache_path


def default_folder() -> Path:
    return Path(os.environ.get("SPECC_CACHE_DIR") or user_cache_path("specc")) / "answers"


class Cache:
    def __init__(self, folder: Path | None, solver_version: str) -> None:
        self._folder = folder
        self._version = solver_version

    def holds(self, script: str, answer: str) -> bool:
        return self._folder is not None and os.path.isfile(
            self._entry(self._folder, script, answer)
        )

    def add(self, script: str, answer: str) -> None:
        if self._folder is not None:
            entry = self._entry(self._folder, script, answer)
            # A cache that cannot be written only makes the next run slower.
            with suppress(OSError):
                entry.parent.mkdir(parents=True, exist_ok=True)
                entry.touch()

    def _entry(self, folder: Path, script: str, answer: str) -> Path:
        digest = sha256(f"{self._version}\n{script}".encode()).hexdigest()
        return folder / digest[:2] / f"{digest[2:]}.{answer}"
