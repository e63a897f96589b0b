"""The report of the last `specc prove`, given again if nothing that it came from has changed.

This runs before the parser or the solver is imported, which would take most of the time.
"""

import json
import os
import re
import shutil
import sys
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress
from hashlib import sha256
from importlib.util import find_spec
from pathlib import Path

import specc
from specc._prover.cache import reports_folder
from specc._source.diagnostics import InputError
from specc._source.folders import look_up
from specc._source.reads import Reads, recording
from specc._source.shipped import shipped
from specc._ui import exit_codes
from specc._ui.files import write_atomically

_LIBRARIES = ("z3", "textx", "arpeggio", "mpmath", "rich")
_CODE = (".py", ".tx", ".vdmsl")
_DISPLAY = ("NO_COLOR", "FORCE_COLOR", "TERM", "COLORTERM", "TTY_COMPATIBLE")
_LARGEST_ENTRY = 200 * 2**20
_CONTROL = re.compile(r"\x1b(?!\[[0-9;]*m)|[\x00-\x08\x0b-\x1a\x1c-\x1f]")
_NOTE = "note: nothing has changed, so this is the last run's report; --no-cache proves afresh\n"


class Memory:
    """Of one command line. An entry is JSON, after a line with its checksum."""

    def __init__(self, arguments: Sequence[str]) -> None:
        self._arguments = arguments
        self._reads = Reads(digests={})
        # Taken now, so that a run is never filed under code that was installed while it ran.
        self._setting = json.dumps([*_installation(), *self._invocation()]).encode()

    def replay(self) -> int | None:
        """Prints the report and gives its exit code, if there is one that still holds."""
        try:
            if not self._path.is_file() or self._path.stat().st_size > _LARGEST_ENTRY:
                return None
            checksum, _, body = self._path.read_bytes().partition(b"\n")
            if checksum != self._checksum(body):
                return None
            entry = json.loads(body)
            if not _is_current(entry["lookups"], entry["digests"]):
                return None
            notes, report = (_CONTROL.sub("", entry[each]) for each in ("notes", "report"))
            code = int(entry["code"])
        except (OSError, ValueError, KeyError, TypeError):
            return None
        is_worth_saying = sys.stderr.isatty() or entry.get("undecided")
        with suppress(OSError):
            sys.stderr.write(notes + _NOTE * bool(is_worth_saying))
        sys.stdout.write(report)
        return code if code in (exit_codes.OK, exit_codes.VIOLATED) else exit_codes.UNDECIDED

    @contextmanager
    def watching(self) -> Iterator[None]:
        """Notes the files that are looked for meanwhile, and those that are read as they were."""
        with recording(self._reads):
            yield

    def keep(self, code: int, notes: str, report: str, *, undecided: bool) -> None:
        """Failing only makes the next run slower."""
        outcome = {"code": code, "notes": notes, "report": report, "undecided": undecided}
        sources = {"lookups": self._reads.lookups, "digests": self._reads.digests}
        body = json.dumps(sources | outcome).encode()
        with suppress(OSError, InputError):
            self._path.parent.mkdir(parents=True, exist_ok=True)
            # Anything else in its place might never let the write end.
            if self._path.is_file() or not os.path.lexists(self._path):
                write_atomically(self._path, self._checksum(body) + b"\n" + body)

    @property
    def _path(self) -> Path:
        return reports_folder() / sha256(json.dumps(self._invocation()).encode()).hexdigest()

    def _checksum(self, body: bytes) -> bytes:
        return sha256(self._setting + b"\n" + body).hexdigest().encode()

    def _invocation(self) -> list[object]:
        terminals = [sys.stdout.isatty(), sys.stderr.isatty(), shutil.get_terminal_size().columns]
        return [
            list(self._arguments),
            os.path.realpath("."),
            terminals,
            [*map(os.getenv, _DISPLAY)],
        ]


def _installation() -> Iterator[object]:
    """Changes whenever specc's code does, or that of a library which bears on the report."""
    files = [str(spec.origin) for spec in map(find_spec, _LIBRARIES) if spec]
    for root in (Path(specc.__file__).parent, shipped("dsl")):
        for folder, folders, names in os.walk(root):
            folders[:] = sorted(name for name in folders if name != "__pycache__")
            files += (os.path.join(folder, x) for x in sorted(names) if x.endswith(_CODE))
    yield sys.version
    for file in files:
        with suppress(OSError):
            status = os.stat(file)
            yield file, status.st_size, status.st_mtime_ns


def _is_current(lookups: Mapping[str, list[str]], digests: Mapping[str, str]) -> bool:
    with recording(Reads()) as now:
        for path in lookups:
            look_up(Path(path))
    return now.lookups == lookups and all(
        os.path.isfile(file) and sha256(Path(file).read_bytes()).hexdigest() == digest
        for file, digest in digests.items()
    )
