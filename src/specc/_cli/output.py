"""The two ways in which a command reports: one JSON object, or text."""

import json
from collections.abc import Mapping, Sequence

from specc._source.diagnostics import Diagnostic
from specc._ui.console import counted, make_console
from specc._ui.diagnostics import diagnostic_json, show_diagnostics

JSON_FORMAT = 1


def print_json(content: Mapping[str, object]) -> None:
    print(json.dumps({"format": JSON_FORMAT, **content}, ensure_ascii=False, indent=2))


def report_failure(diagnostics: Sequence[Diagnostic], *, as_json: bool) -> None:
    """Says why a command stopped: always on standard error, and as JSON too if that was asked."""
    console = make_console(stderr=True)
    show_diagnostics(console, diagnostics)
    errors = sum(each.severity == "error" for each in diagnostics)
    if errors > 1:
        console.print(counted(errors, "error"))
    if as_json:
        print_json({"ok": False, "diagnostics": [diagnostic_json(each) for each in diagnostics]})
