"""Copying the course, with the models and pages that it refers to, out of the package."""

import os
import shutil
from dataclasses import dataclass, field
from pathlib import Path

from specc._source.diagnostics import Diagnostic, InputError
from specc._source.shipped import shipped

# They keep their places, so that every relative import and link holds in the copy.
FOLDERS = ("examples", "specs", "docs")
COURSE = Path("examples", "course")


@dataclass
class Copy:
    written: list[Path] = field(default_factory=list)
    # Those that were there already.
    kept: list[Path] = field(default_factory=list)


def copy_course(target: Path) -> Copy:
    """Writes only the files that are missing."""
    copy = Copy()
    for origin, file in _files(target):
        try:
            if os.path.lexists(file):
                copy.kept.append(file)
                continue
            file.parent.mkdir(parents=True, exist_ok=True)
            # Not its mode, since an installed package may be read-only.
            shutil.copyfile(origin, file)
            copy.written.append(file)
        except OSError as error:
            raise InputError(Diagnostic(f"cannot write {file}: {error.strerror}")) from error
    return copy


def _files(target: Path) -> list[tuple[Path, Path]]:
    found = []
    for name in FOLDERS:
        folder = shipped(name)
        if target.resolve().is_relative_to(folder.resolve()):
            raise InputError(Diagnostic(f"{target} is inside {folder}, which is being copied"))
        inner = (each.relative_to(folder) for each in sorted(folder.rglob("*")) if each.is_file())
        visible = (each for each in inner if not any(x.startswith(".") for x in each.parts))
        found += [(folder / each, target / name / each) for each in visible]
    return found
