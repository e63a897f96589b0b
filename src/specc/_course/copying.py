"""What a copy of the course holds: the lessons, and the models and pages that they refer to."""

import os
from dataclasses import dataclass, field
from pathlib import Path

from specc._source.diagnostics import Diagnostic, InputError
from specc._source.shipped import shipped

# They keep their places, so that every relative import and link holds in the copy.
FOLDERS = ("examples", "specs", "docs")
COURSE = Path("examples", "course")


@dataclass
class Copy:
    missing: dict[Path, bytes] = field(default_factory=dict)
    # Those that were there already.
    kept: list[Path] = field(default_factory=list)


def plan_copy(target: Path) -> Copy:
    copy = Copy()
    for origin, file in _files(target):
        if os.path.lexists(file):
            copy.kept.append(file)
        else:
            copy.missing[file] = origin.read_bytes()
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
