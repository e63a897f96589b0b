"""The two ways in which a command reports: one JSON object, or text."""

import json
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from typing import Any

from specc._source.diagnostics import Diagnostic, InputError
from specc._ui import exit_codes
from specc._ui.console import counted, make_console
from specc._ui.diagnostics import diagnostic_json, show_diagnostics

JSON_FORMAT = 1


def json_text(content: Mapping[str, object]) -> str:
    return json.dumps({"format": JSON_FORMAT, **content}, ensure_ascii=False, indent=2)


def print_json(content: Mapping[str, object]) -> None:
    print(json_text(content))


class Saving:
    """The files that go with a verdict. If they cannot be written, the verdict is still given."""

    def __init__(self) -> None:
        self.failed = False
        self._code = exit_codes.OK
        self._errors: Sequence[Diagnostic] = ()

    @contextmanager
    def attempt(self) -> Iterator[None]:
        try:
            yield
        except InputError as error:
            self._fail(exit_codes.BAD_INPUT, error.diagnostics)
        except KeyboardInterrupt:
            self._fail(exit_codes.INTERRUPTED, [Diagnostic("interrupted")])

    def _fail(self, code: int, errors: Sequence[Diagnostic]) -> None:
        self.failed, self._code, self._errors = True, code, errors
        report_failure(errors, as_json=False)

    def print_json(self, content: Mapping[str, Any]) -> None:
        if self.failed:
            errors = [*content.get("diagnostics", ()), *map(diagnostic_json, self._errors)]
            content = {**content, "ok": False, "diagnostics": errors}
        print_json(content)

    def exit_code(self, verdict: int) -> int:
        return self._code or verdict


def report_failure(diagnostics: Sequence[Diagnostic], *, as_json: bool) -> None:
    """Says why a command stopped: always on standard error, and as JSON too if that was asked."""
    console = make_console(stderr=True)
    show_diagnostics(console, diagnostics)
    errors = sum(each.severity == "error" for each in diagnostics)
    if errors > 1:
        console.print(counted(errors, "error"))
    if as_json:
        print_json({"ok": False, "diagnostics": [diagnostic_json(each) for each in diagnostics]})
