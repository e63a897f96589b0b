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
    """Raises `OSError` rather than pass over a folder, whose models would then go unchecked."""

    def refuse(error: OSError) -> None:
        raise error

    found, entered = [], [Path(os.path.realpath(path))]
    for folder, folders, names in os.walk(path, onerror=refuse, followlinks=True):
        for name in sorted(folders):
            target = Path(os.path.realpath(Path(folder, name)))
            is_link = os.path.islink(Path(folder, name))
            # A link back up, or to what is gone through anyway.
            is_covered = entered[0].is_relative_to(target) or target in entered
            # Hidden entries are a tool's, such as `.venv` or macOS's `._model.specc`.
            if name.startswith(".") or (is_link and is_covered):
                folders.remove(name)
            elif is_link:
                entered.append(target)
        found += [Path(folder, name) for name in names if not name.startswith(".")]
    return sorted(file for file in found if file.suffix.lower() in (SPECC, VDM))
