"""Writing a file so that a reader sees either all of the old one or all of the new."""

import os
import shutil
from collections.abc import Iterable
from pathlib import Path

from specc._source.diagnostics import Diagnostic, InputError


def write_atomically(path: Path, content: bytes) -> None:
    try:
        if path.exists() and not path.is_file():
            # A device or a pipe must not be replaced.
            path.write_bytes(content)
        else:
            _replace(Path(os.path.realpath(path)), content)
    except (OSError, ValueError) as error:
        reason = getattr(error, "strerror", None) or error
        raise InputError(Diagnostic(f"cannot write {path}: {reason}")) from error


def protect_inputs(output: Path, inputs: Iterable[str | Path]) -> None:
    if output.exists() and any(os.path.exists(each) and output.samefile(each) for each in inputs):
        raise InputError(Diagnostic(f"this would overwrite {output}, which is being read"))


def _replace(path: Path, content: bytes) -> None:
    temporary = path.with_name(f".specc-{os.urandom(6).hex()}.tmp")
    try:
        temporary.write_bytes(content)
        if path.exists():
            shutil.copymode(path, temporary)
        temporary.replace(path)
    finally:
        temporary.unlink(missing_ok=True)
