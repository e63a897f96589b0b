"""JSON that is kept in the cache, and is worthless once what it came from has changed."""

import json
import os
import sys
from collections.abc import Iterator
from contextlib import suppress
from functools import cache
from hashlib import sha256
from importlib.util import find_spec
from pathlib import Path
from typing import Any

import specc
from specc._source.diagnostics import InputError
from specc._source.shipped import shipped
from specc._source.writing import write_atomically

_LIBRARIES = ("z3", "textx", "arpeggio", "mpmath", "rich")
_CODE = (".py", ".tx", ".vdmsl")
_LARGEST = 200 * 2**20


class Record:
    """The file is found by `name`. Its checksum also covers `origin` and the installation."""

    def __init__(self, folder: Path, name: object, origin: object = None) -> None:
        self._path = folder / sha256(json.dumps(name).encode()).hexdigest()
        self._setting = json.dumps([_installation(), name, origin]).encode()

    def read(self) -> Any:
        """None if it is missing, damaged or of something else."""
        with suppress(OSError, ValueError):
            if self._path.is_file() and self._path.stat().st_size <= _LARGEST:
                checksum, _, body = self._path.read_bytes().partition(b"\n")
                if checksum == self._checksum(body):
                    return json.loads(body)
        return None

    def write(self, content: object) -> None:
        """Failing only makes the next run slower."""
        body = json.dumps(content).encode()
        with suppress(OSError, InputError):
            self._path.parent.mkdir(parents=True, exist_ok=True)
            # Anything else in its place might never let the write end.
            if self._path.is_file() or not os.path.lexists(self._path):
                write_atomically(self._path, self._checksum(body) + b"\n" + body)

    def _checksum(self, body: bytes) -> bytes:
        return sha256(self._setting + b"\n" + body).hexdigest().encode()


@cache
def _installation() -> list[object]:
    """Taken once, so that a run is not filed under code that was installed while it ran."""
    return [sys.version, *_stamps()]


def _stamps() -> Iterator[object]:
    """They change whenever specc's code does, or that of a library which bears on a report."""
    files = [str(spec.origin) for spec in map(find_spec, _LIBRARIES) if spec]
    for root in (Path(specc.__file__).parent, shipped("dsl")):
        for folder, folders, names in os.walk(root):
            folders[:] = sorted(name for name in folders if name != "__pycache__")
            files += (os.path.join(folder, x) for x in sorted(names) if x.endswith(_CODE))
    for file in files:
        with suppress(OSError):
            status = os.stat(file)
            yield file, status.st_size, status.st_mtime_ns
