"""The files that reports go to. None is left holding the verdicts of an earlier run."""

import os
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from dataclasses import dataclass, replace
from pathlib import Path

from specc._source.diagnostics import Diagnostic, InputError
from specc._source.reads import Reads, recording
from specc._source.writing import protect_inputs, write_atomically, write_together
from specc._ui.failures import interpret
from specc._ui.reports.junit import junit_failure, junit_report
from specc._ui.reports.page import page_failure, page_report
from specc._ui.reports.run import Provenance, Run

_MODELS = (".specc", ".vdmsl", ".vdm")
_UNFINISHED = Diagnostic("the run has not finished: it is still going, or it was killed")


@dataclass
class Destinations:
    junit: Path | None
    html: Path | None
    provenance: Provenance

    @contextmanager
    def reporting_failure(self) -> Iterator[None]:
        """Records the files that are read, and writes whatever stops the run as its report."""
        try:
            with recording(Reads(self.provenance.digests)):
                yield
        except (Exception, KeyboardInterrupt) as error:
            why = (
                interpret(error)[1] if isinstance(error, Exception) else [Diagnostic("interrupted")]
            )
            for path in self._paths():
                with suppress(InputError, OSError):
                    # An error may leave inputs unread, and so unknown: the path may be one of them.
                    if not path.is_file() or _is_report(path):
                        self._write_failure(path, why)
            raise

    def claim(self) -> None:
        """Before the proving: refuses a bad destination, and replaces any earlier report."""
        paths = self._paths()
        if len({os.path.realpath(each) for each in paths}) < len(paths):
            raise InputError(Diagnostic("--junit and --html name the same file"))
        for path in paths:
            # What is sent down a pipe cannot be replaced later.
            if os.path.isfile(path) or os.path.isdir(path) or not os.path.exists(path):
                self._write_failure(path, [_UNFINISHED])

    def write(self, run: Run) -> Run:
        """Gives the run back, as interrupted if Ctrl-C came while its pictures were drawn."""
        page = b""
        try:
            if self.html:
                page = page_report(self.provenance, run)
        except KeyboardInterrupt:
            run = replace(run, report=replace(run.report, interrupted=True))
            page = page_report(self.provenance, run, pictures=False)
        files = {self.junit: junit_report(self.provenance, run)} if self.junit else {}
        write_together(files | ({self.html: page} if self.html else {}))
        return run

    def _paths(self) -> list[Path]:
        return [each for each in (self.junit, self.html) if each]

    def _write_failure(self, path: Path, diagnostics: Sequence[Diagnostic]) -> None:
        if any(Path(each).suffix.lower() in _MODELS for each in (path, os.path.realpath(path))):
            hint = "--junit and --html each take the name of the file to write"
            raise InputError(Diagnostic(f"{path} is a name for a model, not a report", hint=hint))
        if os.path.isfile(path):
            protect_inputs(path, [*self.provenance.paths, *self.provenance.digests])
        render = junit_failure if path == self.junit else page_failure
        write_atomically(path, render(self.provenance, diagnostics))


def _is_report(path: Path) -> bool:
    with path.open("rb") as file:
        return path.suffix.lower() in (".xml", ".html") or file.read(1) in (b"<", b"")
