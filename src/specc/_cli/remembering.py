"""The report of the last `specc prove`, given again if nothing that it came from has changed.

This runs before the parser or the solver is imported, which would take most of the time.
"""

import os
import re
import shutil
import sys
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress
from hashlib import sha256
from pathlib import Path

from specc._prover.cache import reports_folder
from specc._prover.records import Record
from specc._source.folders import look_up
from specc._source.reads import Reads, recording
from specc._ui import exit_codes

_DISPLAY = ("NO_COLOR", "FORCE_COLOR", "TERM", "COLORTERM", "TTY_COMPATIBLE")
_CONTROL = re.compile(r"\x1b(?!\[[0-9;]*m)|[\x00-\x08\x0b-\x1a\x1c-\x1f]")
_NOTE = "note: nothing has changed, so this is the last run's report; --no-cache proves afresh\n"


class Memory:
    """Of one command line."""

    def __init__(self, arguments: Sequence[str]) -> None:
        self._reads = Reads(digests={})
        self._record = Record(reports_folder(), _invocation(arguments))

    def replay(self) -> int | None:
        """Prints the report and gives its exit code, if there is one that still holds."""
        entry = self._record.read()
        try:
            if not (entry and _is_current(entry["lookups"], entry["digests"])):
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
        outcome = {"code": code, "notes": notes, "report": report, "undecided": undecided}
        sources = {"lookups": self._reads.lookups, "digests": self._reads.digests}
        self._record.write(sources | outcome)


def _invocation(arguments: Sequence[str]) -> list[object]:
    terminals = [sys.stdout.isatty(), sys.stderr.isatty(), shutil.get_terminal_size().columns]
    return [list(arguments), os.path.realpath("."), terminals, [*map(os.getenv, _DISPLAY)]]


def _is_current(lookups: Mapping[str, list[str]], digests: Mapping[str, str]) -> bool:
    with recording(Reads()) as now:
        for path in lookups:
            look_up(Path(path))
    return now.lookups == lookups and all(
        os.path.isfile(file) and sha256(Path(file).read_bytes()).hexdigest() == digest
        for file, digest in digests.items()
    )
