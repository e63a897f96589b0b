"""The files that a path stands for, and a record of what each path led to."""

import os
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from pathlib import Path

SPECC, VDM = ".specc", ".vdmsl"
_lookups: ContextVar[dict[str, list[str]] | None] = ContextVar("lookups", default=None)


@contextmanager
def recording_lookups(lookups: dict[str, list[str]]) -> Iterator[None]:
    token = _lookups.set(lookups)
    try:
        yield
    finally:
        _lookups.reset(token)


def look_up(path: Path) -> list[Path]:
    """The models below a folder, or a file itself, or nothing."""
    found = _models_below(path) if os.path.isdir(path) else [path] * os.path.isfile(path)
    if (lookups := _lookups.get()) is not None:
        lookups[str(path)] = [name for x in found for name in (str(x), os.path.realpath(x))]
    return found


def _models_below(path: Path) -> list[Path]:
    found = []
    for folder, folders, names in os.walk(path):
        # Hidden entries are a tool's, such as `.venv` or macOS's `._model.specc`.
        folders[:] = [name for name in folders if not name.startswith(".")]
        found += [Path(folder, name) for name in names if not name.startswith(".")]
    return sorted(file for file in found if file.suffix.lower() in (SPECC, VDM))
