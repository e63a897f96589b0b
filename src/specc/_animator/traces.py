"""Trace files: REPL lines beneath a comment that names their format."""

import re
from collections.abc import Iterable

from specc._source.diagnostics import Diagnostic, InputError
from specc._source.spans import Source, Span

FORMAT = 1
_HEADER = re.compile(r"\s*-- specc trace, format (\d+)")


def trace_text(lines: Iterable[str]) -> str:
    return "\n".join([f"-- specc trace, format {FORMAT}", *lines, ""])


def check_format(source: Source) -> None:
    """A script needs no header, but one that names a later format is not guessed at."""
    header = _HEADER.match(source.text)
    if header and int(header[1]) > FORMAT:
        message = f"this trace is in format {header[1]}, and this specc reads format {FORMAT}"
        raise InputError(Diagnostic(message, Span(source, *header.span(1)), "upgrade specc"))
