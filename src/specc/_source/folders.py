"""The files that a path stands for."""

import os
from pathlib import Path

from specc._source.reads import note_lookup

SPECC, VDM = ".specc", ".vdmsl"


def is_vdm(path: Path) -> bool:
    return path.suffix.lower() in (VDM, ".vdm")


def look_up(path: Path) -> list[Path]:
    """The models below a folder, or a file itself, or nothing."""
    found = _models_below(path) if os.path.isdir(path) else [path] * os.path.isfile(path)
    note_lookup(path, found)
    return found


def _models_below(path: Path) -> list[Path]:
    found = []
    for folder, folders, names in os.walk(path):
        # Hidden entries are a tool's, such as `.venv` or macOS's `._model.specc`.
        folders[:] = [name for name in folders if not name.startswith(".")]
        found += [Path(folder, name) for name in names if not name.startswith(".")]
    return sorted(file for file in found if file.suffix.lower() in (SPECC, VDM))
